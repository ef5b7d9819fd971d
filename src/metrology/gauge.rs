//! The instrument: stylus, levelling and filters, with buffers that serve trace after trace.

use std::ops::Range;

use super::Settings;
use super::elements::Lobes;
use super::filter::{Gaussian, REACH_IN_CUTOFFS};
use super::reading::Reading;
use crate::numeric::kernels::{dilate, level};
use crate::numeric::lanes::{LANES, Samples};
use crate::words::{figure, plain};

/// Where the sections lie in a trace, in samples.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub spacing_um: f64,
    /// The length of the whole trace.
    pub points: usize,
    /// The first sample of the first section.
    pub start: usize,
    /// The length of a section.
    pub section: usize,
    pub sections: usize,
    /// The ends of the stretch that the Rk family is taken over.
    core: [usize; 2],
}

impl Layout {
    /// The fewest samples that make a section.
    pub(crate) const LEAST_SECTION: usize = 16;

    /// A trace with a run-in and a run-out that keep the filter's end effects out of the sections.
    pub(crate) fn simulated(settings: &Settings, spacing_um: f64) -> Self {
        let section = (1e3 * settings.cutoff_mm / spacing_um).round() as usize;
        let start = ((REACH_IN_CUTOFFS * section as f64) as usize).next_multiple_of(LANES);
        let points = 2 * start + settings.sections * section;
        Self {
            spacing_um,
            points,
            start,
            section,
            sections: settings.sections,
            core: [start, points - start],
        }
    }

    /// The layout of a measured trace, which loses λc/2 at each end to the filter.
    pub(crate) fn measured(
        settings: &Settings,
        spacing_um: f64,
        points: usize,
    ) -> Result<Self, String> {
        let (cutoff_mm, sections) = (settings.cutoff_mm, settings.sections);
        let cutoff = 1e3 * cutoff_mm / spacing_um;
        if cutoff < Self::LEAST_SECTION as f64 {
            return Err(format!(
                "too few points: a section of {} mm spans {cutoff:.1}, and needs {}",
                plain(cutoff_mm),
                Self::LEAST_SECTION
            ));
        }
        if Self::room(settings, spacing_um, points) < sections {
            let needed_mm = (sections as f64 + f64::from(settings.is_filtering())) * cutoff_mm;
            let ends = if settings.is_filtering() {
                ", with λc/2 at each end for the filter"
            } else {
                ""
            };
            return Err(format!(
                "the trace is too short for its cut-off: it is {} mm long, and {sections} × {} mm needs {} mm{ends}",
                figure(points as f64 * spacing_um / 1e3),
                plain(cutoff_mm),
                plain(needed_mm)
            ));
        }
        let start = Self::run_in(settings, spacing_um);
        let section = ((points - 2 * start) / sections).min(cutoff.round() as usize);
        // The Rk family's filter runs twice, and so loses λc at each end if the trace can spare it.
        let length = sections * section;
        let core = match settings.prefiltered || points < 3 * section {
            true => [start, start + length],
            false => [section, (section + length).min(points - section)],
        };
        Ok(Self { spacing_um, points, start, section, sections, core })
    }

    /// The most sections that a measured trace holds.
    pub(crate) fn room(settings: &Settings, spacing_um: f64, points: usize) -> usize {
        // Instruments round a section down to whole samples, so one sample short will do.
        let section = (1e3 * settings.cutoff_mm / spacing_um - 1.0).ceil().max(1.0) as usize;
        points.saturating_sub(Self::run_in(settings, spacing_um).saturating_mul(2)) / section
    }

    fn run_in(settings: &Settings, spacing_um: f64) -> usize {
        let half_cutoff = (500.0 * settings.cutoff_mm / spacing_um).round() as usize;
        if settings.is_filtering() { half_cutoff } else { 0 }
    }

    pub(super) fn core(&self) -> Range<usize> {
        self.core[0]..self.core[1]
    }

    /// The samples of the evaluation length.
    pub(crate) fn evaluated(&self) -> Range<usize> {
        self.start..self.start + self.sections * self.section
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Gauge {
    pub(super) settings: Settings,
    pub(super) layout: Layout,
    /// The underside of the stylus, or nothing for a sharp one.
    stylus: Vec<f32>,
    short: Option<Gaussian>,
    pub(super) long: Option<Gaussian>,
    pub(super) primary: Samples,
    /// The range of the mean line over the evaluation length.
    pub(super) wt_um: f64,
    pub(super) roughness: Samples,
    pub(super) lobes: Lobes,
    /// The apexes of ISO 21920, then the heights and the mean line of the Rk family.
    pub(super) scratch: [Vec<f32>; 3],
}

impl Gauge {
    pub(crate) fn new(settings: &Settings, layout: Layout) -> Self {
        let filter = |cutoff_um: f64| Gaussian::new(cutoff_um / layout.spacing_um, layout.points);
        let long = !settings.prefiltered;
        let short = settings.is_filtering() && settings.short_cutoff_um > 0.0;
        Self {
            settings: settings.clone(),
            layout,
            stylus: Vec::new(),
            short: short.then(|| filter(settings.short_cutoff_um)),
            long: long.then(|| filter(1e3 * settings.cutoff_mm)),
            primary: Samples::zeros(layout.points),
            wt_um: 0.0,
            roughness: Samples::zeros(layout.points),
            lobes: Lobes::default(),
            scratch: Default::default(),
        }
    }

    /// Traces with a ball of this radius, for a surface that no stylus has touched yet.
    pub(crate) fn with_stylus(mut self, radius_um: f64) -> Self {
        let reach = (radius_um / self.layout.spacing_um) as i64;
        let underside = |k: i64| {
            let offset_um = k as f64 * self.layout.spacing_um;
            ((radius_um.powi(2) - offset_um.powi(2)).max(0.0).sqrt() - radius_um) as f32
        };
        self.stylus =
            if reach > 0 { (-reach..=reach).map(underside).collect() } else { Vec::new() };
        self
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    /// The heights in µm, to be filled in before each call of [`Self::read`].
    pub(crate) fn trace_mut(&mut self) -> &mut [f32] {
        &mut self.primary
    }

    /// Levels and filters the trace, and gives its parameters.
    pub(crate) fn read(&mut self) -> Reading<'_> {
        self.filter();
        self.reading()
    }

    /// The parameters of a trace that has been filtered.
    pub(crate) fn reading(&mut self) -> Reading<'_> {
        Reading::new(self)
    }

    pub(crate) fn filter(&mut self) {
        let Some(long) = &mut self.long else {
            self.roughness.copy_from_slice(&self.primary);
            return;
        };
        if !self.stylus.is_empty() {
            let reach = (self.stylus.len() / 2).min(self.layout.points);
            self.roughness[..reach].copy_from_slice(&self.primary[..reach]);
            dilate(&self.primary, &self.stylus, &mut self.roughness[reach..]);
            std::mem::swap(&mut self.primary, &mut self.roughness);
        }
        level(&mut self.primary);
        if let Some(short) = &mut self.short {
            short.smooth(&self.primary, &mut self.roughness);
            std::mem::swap(&mut self.primary, &mut self.roughness);
        }
        let evaluated = self.layout.evaluated();
        self.wt_um = long.subtract(&self.primary, evaluated.clone(), &mut self.roughness);
        if self.settings.standard.is_gost() {
            let roughness = &mut self.roughness[evaluated.clone()];
            roughness.copy_from_slice(&self.primary[evaluated]);
            roughness.chunks_mut(self.layout.section).for_each(level);
        }
    }

    /// The whole levelled trace after λs, once read.
    pub(crate) fn primary(&self) -> &[f32] {
        &self.primary
    }

    /// The mean line under the whole trace, once read.
    pub(crate) fn waviness(&self) -> Vec<f32> {
        let mut waviness = vec![0.0; self.layout.points];
        if let Some(mut long) = self.long.clone() {
            long.smooth(&self.primary, &mut waviness);
        }
        waviness
    }

    /// The material-ratio curve of the Rk family, highest first, once one of them has been read.
    pub(crate) fn sorted_for_core(&self) -> &[f32] {
        &self.scratch[1][self.layout.core()]
    }

    /// The roughness over the evaluation length, once read.
    pub(crate) fn roughness(&self) -> &[f32] {
        &self.roughness[self.layout.evaluated()]
    }
}

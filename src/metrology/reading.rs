//! The parameters of a filtered trace, by the rules of each standard.

use super::elements::{Extent, Threshold, local_peak_spacing, sliding_range};
use super::material::{Core, ratio_percent};
use super::{Gauge, Parameter, Standard};
use crate::numeric::kernels::{Summary, add_scaled, range, summary};
use crate::numeric::mean;

/// A profile under this Rq is flat but for rounding, and has no shape to describe.
pub(crate) const FLAT_UM: f64 = 1e-6;

/// One trace's parameters. The costly ones are computed when first asked for.
pub(crate) struct Reading<'a> {
    gauge: &'a mut Gauge,
    /// Ra, Rq, Rsk and Rku.
    amplitude: [f64; 4],
    heights: Heights,
    lobes_found: bool,
    core: Option<Core>,
}

/// Peak and valley heights, from each section's extremes.
#[derive(Debug, Clone, Copy)]
struct Heights {
    mean_peak: f64,
    mean_valley: f64,
    largest_range: f64,
    top: f64,
    bottom: f64,
}

impl Heights {
    fn of(ranges: impl ExactSizeIterator<Item = (f64, f64)>) -> Self {
        let share = (ranges.len() as f64).recip();
        let (top, bottom) = (f64::NEG_INFINITY, f64::INFINITY);
        let none = Self { mean_peak: 0.0, mean_valley: 0.0, largest_range: 0.0, top, bottom };
        ranges.fold(none, |so_far, (low, high)| Self {
            mean_peak: so_far.mean_peak + share * high,
            mean_valley: so_far.mean_valley - share * low,
            largest_range: so_far.largest_range.max(high - low),
            top: so_far.top.max(high),
            bottom: so_far.bottom.min(low),
        })
    }
}

/// Ra, Rq, Rsk and Rku of a stretch with these moments.
fn amplitude([absolute, square, cube, fourth]: [f64; 4]) -> [f64; 4] {
    let rq = square.sqrt();
    let scale = if rq > FLAT_UM { rq } else { f64::NAN };
    [absolute, rq, cube / scale.powi(3), fourth / scale.powi(4)]
}

/// The mean of four values over the sections.
fn averaged(sections: impl Iterator<Item = [f64; 4]> + Clone) -> [f64; 4] {
    std::array::from_fn(|i| mean(sections.clone().map(|values| values[i])))
}

/// The root-mean-square rise per sample, by the seven-point derivative that instruments use.
fn rms_step(z: &[f32]) -> f64 {
    let step = |z: &[f32]| (45.0 * (z[4] - z[2]) - 9.0 * (z[5] - z[1]) + (z[6] - z[0])) / 60.0;
    mean(z.windows(7).map(|z| f64::from(step(z)).powi(2))).sqrt()
}

impl<'a> Reading<'a> {
    pub(super) fn new(gauge: &'a mut Gauge) -> Self {
        let (z, section) = (&gauge.roughness[gauge.layout.evaluated()], gauge.layout.section);
        let by_apex = gauge.settings.standard == Standard::Iso21920;
        let sections: Vec<Summary> = z.chunks(section).map(summary).collect();
        let mut heights = Heights::of(sections.iter().map(|section| section.range));
        if by_apex {
            // A peak belongs to the section that holds its apex, so only the apexes are kept.
            let apexes = &mut gauge.scratch[0];
            apexes.clear();
            apexes.resize(z.len(), 0.0);
            gauge.lobes.find(z);
            gauge.lobes.apexes(z).for_each(|(at, height)| apexes[at] = height);
            heights = Heights {
                top: heights.top,
                bottom: heights.bottom,
                ..Heights::of(apexes.chunks(section).map(range))
            };
        }
        let moments = sections.iter().map(|section| section.moments);
        let amplitude =
            if by_apex { amplitude(averaged(moments)) } else { averaged(moments.map(amplitude)) };
        Self { gauge, amplitude, heights, lobes_found: by_apex, core: None }
    }

    /// NaN where the parameter is undefined.
    pub(crate) fn value(&mut self, parameter: Parameter) -> f64 {
        let (gauge, heights) = (&*self.gauge, self.heights);
        let (z, layout, settings) = (gauge.roughness(), gauge.layout, &gauge.settings);
        let primary = &gauge.primary[layout.evaluated()];
        let spread = |(low, high): (f64, f64)| high - low;
        let (rz, rt) = (heights.mean_peak + heights.mean_valley, heights.top - heights.bottom);
        use Parameter::*;
        match parameter {
            Wa | Wt | Pa | Pq | Pt if settings.prefiltered => f64::NAN,
            RSm | Sm | Rc | S if self.amplitude[1] <= FLAT_UM => f64::NAN,
            Ra => self.amplitude[0],
            Rq => self.amplitude[1],
            Rsk => self.amplitude[2],
            Rku => self.amplitude[3],
            Rz if settings.standard == Standard::Gost2789 => self.ten_point_height(),
            Rz => rz,
            Rp => heights.mean_peak,
            Rv => heights.mean_valley,
            Rmax if settings.standard == Standard::Gost2789Amended => rt,
            Rmax => heights.largest_range,
            Rt => rt,
            Rzx if settings.standard == Standard::Iso21920 => {
                sliding_range(&gauge.scratch[0], layout.section)
            }
            Rzx => sliding_range(z, layout.section),
            RSm | Sm => self.elements(Extent::WidthInSamples) * layout.spacing_um,
            Rc => self.elements(Extent::Height),
            S => local_peak_spacing(z, 0.1 * rz as f32) * layout.spacing_um,
            Rdq => {
                let by_section = settings.standard != Standard::Iso21920;
                let length = if by_section { layout.section } else { z.len() };
                // The derivative reaches three samples into the neighbouring sections.
                let stretch =
                    |start: usize| &z[start.saturating_sub(3)..z.len().min(start + length + 3)];
                mean((0..z.len()).step_by(length).map(stretch).map(rms_step)) / layout.spacing_um
            }
            Rmr => ratio_percent(z, heights.top - settings.rmr_depth_um.unwrap_or(0.5 * rt)),
            Tp => mean(z.chunks(layout.section).map(|z| {
                let (low, high) = range(z);
                ratio_percent(z, high - (high - low) * settings.tp_depth_percent / 100.0)
            })),
            Rk => self.core().rk,
            Rpk => self.core().rpk,
            Rvk => self.core().rvk,
            Mr1 => self.core().mr1_percent,
            Mr2 => self.core().mr2_percent,
            Wa => summary(&gauge.waviness()[layout.evaluated()]).moments[0],
            Wt => gauge.wt_um,
            Pa => summary(primary).moments[0],
            Pq => summary(primary).moments[1].sqrt(),
            Pt => spread(range(primary)),
            Sa | Sq | Sz | Roundness => f64::NAN,
        }
    }

    fn ten_point_height(&mut self) -> f64 {
        let Gauge { roughness, layout, lobes, .. } = &mut *self.gauge;
        self.lobes_found = false;
        mean(roughness[layout.evaluated()].chunks(layout.section).map(|z| {
            lobes.find(z);
            lobes.ten_point_height(z)
        }))
    }

    fn elements(&mut self, extent: Extent) -> f64 {
        let Gauge { roughness, layout, lobes, settings, .. } = &mut *self.gauge;
        let z = &roughness[layout.evaluated()];
        if !std::mem::replace(&mut self.lobes_found, true) {
            lobes.find(z);
        }
        let (peak, valley) = (0.1 * self.heights.mean_peak, 0.1 * self.heights.mean_valley);
        if settings.standard != Standard::Iso21920 {
            let (size, width_samples) = (peak + valley, 0.01 * layout.section as f64);
            return lobes.elements(
                z,
                Threshold { peak: size, valley: size, width_samples },
                false,
                extent,
            );
        }
        let least = Threshold { peak, valley, width_samples: 0.0 };
        0.5 * (lobes.elements(z, least, false, extent) + lobes.elements(z, least, true, extent))
    }

    /// The Rk family, about the mean line of ISO 13565-1, which deep valleys do not pull down.
    pub(crate) fn core(&mut self) -> Core {
        let Gauge { primary, layout, long, scratch: [_, z, mean_line], .. } = &mut *self.gauge;
        *self.core.get_or_insert_with(|| {
            z.clear();
            z.extend_from_slice(primary);
            if let Some(long) = long {
                mean_line.resize(z.len(), 0.0);
                long.smooth(z, mean_line);
                z.iter_mut().zip(&*mean_line).for_each(|(z, first_line)| *z = z.max(*first_line));
                long.smooth(z, mean_line);
                z.copy_from_slice(primary);
                add_scaled(z, -1.0, mean_line);
            }
            Core::of(&mut z[layout.core()])
        })
    }
}

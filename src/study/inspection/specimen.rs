//! One file, read and evaluated.

use std::path::Path;

use indexmap::IndexMap;
use serde::Serialize;

use super::comparison::Marks;
use super::survey::{self, Survey};
use super::verdict::Evidence;
use super::{MOST_PLOTTED, Request, conditions, figures};
use crate::error::{Error, Result};
use crate::figure::Figure;
use crate::formats::Input;
use crate::formats::profile::{self, Trace};
use crate::metrology::{Parameter, Settings, Standard};
use crate::numeric::round_significant;
use crate::words::with_digits;

#[derive(Debug, Serialize)]
pub(crate) struct Specimen {
    pub file: String,
    pub file_format: &'static str,
    pub points: usize,
    /// Of an areal map, whose `points` are those of one row.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<usize>,
    pub spacing_um: f64,
    pub standard: &'static str,
    pub filter: &'static str,
    pub cutoff_mm: f64,
    pub short_cutoff_um: f64,
    pub sections: usize,
    pub evaluation_length_mm: f64,
    /// `None` for half of Rt.
    pub(super) rmr_depth_um: Option<f64>,
    pub(super) tp_depth_percent: f64,
    /// NaN, which JSON writes as null, where one is undefined.
    pub(super) parameters: IndexMap<&'static str, f64>,
    /// The parameters by which Irwin's test sets this profile apart.
    pub outlier_in: Vec<&'static str>,
    /// The limited parameters whose value, if it is within the limit, does not show that it is met.
    pub in_doubt: Vec<&'static str>,
    /// Estimated only for a comparison.
    pub marks: Option<Marks>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// Its place among the files given, from 1.
    #[serde(skip)]
    pub number: usize,
    #[serde(skip)]
    pub settings: Settings,
    #[serde(skip)]
    pub figures: Vec<Figure>,
}

impl Specimen {
    pub(super) fn examine(input: &Input, number: usize, request: &Request) -> Result<Self> {
        let (path, limits) = (input.name(), &request.limits[..]);
        let refuse = |problem| Error::file(path, None, problem);
        let mut trace = match profile::read(input, &request.hints) {
            Err(error) if request.hints.row.is_none() && request.reference.is_none() => {
                let map = profile::read_map(input, &request.hints)?.ok_or(error)?;
                return Self::of_map(map, input, number, request);
            }
            trace => trace?,
        };
        if let Some(limit) = limits.iter().find(|limit| Parameter::AREAL.contains(&limit.parameter))
        {
            return Err(refuse(format!(
                "gives a profile, and {} needs a whole areal map",
                limit.parameter.name()
            )));
        }
        let simulated =
            request.reference.map(|config| config.evaluation.clone()).unwrap_or_default();
        let (settings, reads_low) =
            conditions::settle(&mut trace, &request.choices, &simulated, limits).map_err(refuse)?;
        let Trace { profile, format, mut warnings, notes, .. } = trace;

        let mut gauge = profile.gauge(&settings).map_err(refuse)?;
        let mut reading = gauge.read();
        // The gauge works in single precision, so further digits would be noise.
        let value = |&p: &Parameter| (p.name(), round_significant(reading.value(p), 7));
        let parameters: IndexMap<_, _> = Parameter::ALL.iter().map(value).collect();
        let core = reading.core();
        if settings.standard == Standard::Gost2789 && parameters["Rz"].is_nan() {
            warnings.push("GOST's Rz is undefined: a base length holds fewer than five peaks and five valleys; try a longer --cutoff-mm".to_owned());
        }

        let layout = gauge.layout();
        let dead = survey::dead_flat(&profile, layout, parameters["Rq"])
            .or_else(|| survey::dead_stretch(&profile, layout).filter(|_| !limits.is_empty()));
        let doubts_all = reads_low || dead.is_some();
        warnings.extend(dead);
        let surveyed = limits.iter().map(|limit| limit.parameter).chain([Parameter::Ra]);
        let reported: Vec<_> = surveyed.map(|p| (p, parameters[p as usize])).collect();
        let surveys = Survey::of(&profile, &settings, layout, &reported, !limits.is_empty())
            .map_err(refuse)?;
        let (mut in_doubt, mut rough_stretches) = (Vec::new(), Vec::new());
        for (limit, survey) in limits.iter().zip(&surveys) {
            let (name, over) = (limit.parameter.name(), survey.over(limit));
            if survey.values[0].is_nan() {
                warnings.push(format!("{name} is undefined, and so cannot meet its limit"));
            }
            in_doubt.extend((doubts_all || over.is_some()).then_some(name));
            rough_stretches.extend(over);
        }
        if rough_stretches.is_empty() {
            rough_stretches.extend(surveys.last().and_then(Survey::far_rougher));
        }
        warnings.append(&mut rough_stretches);

        let figures = (request.with_figures && number <= MOST_PLOTTED)
            .then(|| figures::of_profile(&gauge, core, limits.iter().zip(&surveys), number));
        Ok(Self {
            file: path.display().to_string(),
            file_format: format,
            points: profile.heights_um.len(),
            rows: None,
            spacing_um: profile.spacing_um,
            standard: settings.standard.name(),
            filter: match (settings.prefiltered, settings.is_filtering()) {
                (true, _) => "prefiltered",
                (_, true) => "gaussian",
                (_, false) => "none",
            },
            cutoff_mm: settings.cutoff_mm,
            short_cutoff_um: settings.short_cutoff_um,
            sections: settings.sections,
            evaluation_length_mm: round_significant(
                layout.evaluated().len() as f64 * profile.spacing_um / 1e3,
                7,
            ),
            parameters,
            rmr_depth_um: settings.rmr_depth_um,
            tp_depth_percent: settings.tp_depth_percent,
            outlier_in: Vec::new(),
            in_doubt,
            marks: request.reference.and_then(|_| Marks::of(&profile)),
            warnings,
            notes,
            number,
            figures: figures.unwrap_or_default(),
            settings,
        })
    }

    /// NaN where the parameter is undefined.
    pub(crate) fn value(&self, parameter: Parameter) -> f64 {
        self.parameters.get(parameter.name()).copied().unwrap_or(f64::NAN)
    }

    /// The parameters that it has: those of a profile, or of a map.
    pub(crate) fn kinds(&self) -> &'static [Parameter] {
        if self.rows.is_some() { &Parameter::AREAL } else { Parameter::ALL }
    }

    pub(super) fn evidence(&self, parameter: Parameter) -> Evidence {
        let is_doubtful = self.in_doubt.contains(&parameter.name());
        Evidence { value: self.value(parameter), is_doubtful }
    }

    /// The file's name without its folder.
    pub(crate) fn name(&self) -> String {
        Path::new(&self.file).file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    /// The standard, filter, lengths and spacing in one line.
    pub(crate) fn conditions(&self) -> String {
        let settings = match self.rows {
            Some(_) if self.settings.prefiltered => "ISO 25178-2, already filtered".to_owned(),
            Some(_) => format!("ISO 25178-2, levelled, areal Gaussian at {} mm", self.cutoff_mm),
            None => self.settings.describe(),
        };
        format!("{settings}, spacing {} µm", with_digits(self.spacing_um, 3))
    }
}

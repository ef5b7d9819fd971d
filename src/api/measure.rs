//! What do my measured profiles give?

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::calibration::Calibration;
use crate::config::{Config, Units};
use crate::error::{Error, Result};
use crate::formats::Input;
use crate::formats::listing::profiles_in;
use crate::formats::profile::Hints;
use crate::metrology::{Parameter, Standard};
use crate::report::Page;
use crate::report::pages::measure::{page, profiles_csv};
use crate::stats::bounds::Assurance;
use crate::study::document::Preamble;
use crate::study::inspection::comparison::Reference;
use crate::study::inspection::{Choices, Inspection, Limit, Refusal, Request, Rule, Status};
use crate::words::{listed, plain};

/// The options of [`measure`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MeasureOptions {
    /// Without it, the file's, else ISO 4287.
    pub standard: Option<Standard>,
    /// λc, or GOST's base length. Without it, the file's, else the standard's table.
    pub cutoff_mm: Option<f64>,
    /// λs; 0 turns it off. Without it, the standard's table.
    pub short_cutoff_um: Option<f64>,
    /// Without it, the file's, else 5 or as many as fit.
    pub sections: Option<usize>,
    /// The heights are a roughness profile already.
    pub prefiltered: bool,
    /// The heights still need the filter, whatever the file says.
    pub unfiltered: bool,
    /// The depth at which Rmr is read. Without it, half of Rt.
    pub rmr_depth_um: Option<f64>,
    /// The depth at which tp is read. Without it, 50.
    pub tp_depth_percent: Option<f64>,
    /// The unit of x in a file of plain columns, such as `"mm"`.
    pub x_unit: Option<String>,
    /// The unit of its heights.
    pub z_unit: Option<String>,
    /// The distance between its points, if it has no x.
    pub spacing_um: Option<f64>,
    /// The column of its heights, counted from 1.
    pub z_column: Option<usize>,
    /// The line of an areal map, counted from 1.
    pub row: Option<usize>,
    /// Upper limits, such as `("Ra", 1.6)`, `("Ra_uin", 63.0)`, or `("grade", 7.0)` for N7.
    pub limits: Vec<(String, f64)>,
    /// Without it, the standard's own.
    pub rule: Option<Rule>,
    /// Refuse to go on if there is no limit.
    pub require_limit: bool,
    /// How sure the bounds on the series are. Without it, 0.95.
    pub confidence: Option<f64>,
    /// The share of parts that they take in. Without it, 0.95.
    pub coverage: Option<f64>,
    /// Simulate this config, and set the measured values beside it.
    pub compare: Option<Config>,
    /// With `compare`, also place each value against what this expects of a measured part.
    pub calibration: Option<Calibration>,
    /// Leave each profile's plots out of the report, which saves time and memory.
    pub no_plots: bool,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Evaluates measured profiles. A file that is refused does not stop the others.
///
/// A folder, or a path with `*` or `?`, stands for the profiles in it.
///
/// ```
/// use profilogram::{MeasureOptions, Profile};
///
/// // A sine of amplitude 1 µm has Ra = 2/π.
/// let sine = (0..9600).map(|i| (f64::from(i) * std::f64::consts::PI / 200.0).cos());
/// let profile = Profile::new(0.5, sine.collect())?;
/// let measured = profilogram::measure([profile], &MeasureOptions::default())?;
/// assert!((measured.values("Ra").unwrap()[0] - 0.6366).abs() < 0.001);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn measure(
    profiles: impl IntoIterator<Item = impl Into<Input>>,
    options: &MeasureOptions,
) -> Result<Measured> {
    options.check_ranges()?;
    if options.calibration.is_some() && options.compare.is_none() {
        return Err(Error::Request(
            "--calibration needs --compare, with the config of the cut".to_owned(),
        ));
    }
    let (inputs, unfound) = expanded(profiles.into_iter().map(Into::into));
    let reference = options.compare.clone().map(Reference::new).transpose()?;
    let request = Request {
        hints: options.hints()?,
        choices: options.choices(),
        limits: options.limits(reference.as_ref())?,
        rule: options.rule,
        assurance: Assurance {
            confidence: options.confidence.unwrap_or(0.95),
            coverage: options.coverage.unwrap_or(0.95),
        },
        reference: reference.as_ref(),
        with_figures: !options.no_plots,
    };
    let monitor = &options.monitor;
    let mut document =
        Inspection::of(&inputs, unfound, &request, &monitor.stage(inputs.len() as u64, "files"))?;
    if let (Some(reference), Some(first)) = (&reference, document.profiles.first()) {
        let batch = reference.batch_like(&first.settings)?;
        let progress = monitor.stage(batch.trials(), "trials");
        document.compare(reference, &batch, options.calibration.as_ref(), &progress)?;
    }
    Ok(Measured { document })
}

/// The files that the inputs stand for, and the folders and wildcards that stand for none.
///
/// A file that two of them take in is one part, and so counts once.
fn expanded(given: impl Iterator<Item = Input>) -> (Vec<Input>, Vec<Refusal>) {
    let given: Vec<Input> = given.collect();
    let identity = |path: &Path| path.canonicalize().unwrap_or(path.to_owned());
    let mut seen: HashSet<_> = given.iter().filter_map(Input::path).map(identity).collect();
    let (mut inputs, mut unfound) = (Vec::new(), Vec::new());
    for input in given {
        match input.path().and_then(profiles_in) {
            None => inputs.push(input),
            Some(Ok(files)) => {
                inputs.extend(
                    files.iter().filter(|file| seen.insert(identity(file))).map(Input::from),
                );
            }
            Some(Err(error)) => unfound.push(Refusal::of(&input, &error)),
        }
    }
    (inputs, unfound)
}

impl MeasureOptions {
    fn check_ranges(&self) -> Result<()> {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        let ranges: [(&str, Option<f64>, RangeInclusive<f64>); 10] = [
            ("--cutoff-mm", self.cutoff_mm, 1e-5..=1e3),
            ("--short-cutoff-um", self.short_cutoff_um, 0.0..=1e3),
            ("--sections", count(self.sections), 1.0..=u32::MAX.into()),
            ("--rmr-depth-um", self.rmr_depth_um, 0.0..=1e4),
            ("--tp-depth-percent", self.tp_depth_percent, 0.0..=100.0),
            ("--spacing-um", self.spacing_um, 1e-6..=1e6),
            ("--z-column", count(self.z_column), 1.0..=u16::MAX.into()),
            ("--row", count(self.row), 1.0..=u32::MAX.into()),
            ("--confidence", self.confidence, 0.5..=0.9999),
            ("--coverage", self.coverage, 0.5..=0.9999),
        ];
        for (flag, value, range) in ranges {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let [low, high, value] = [*range.start(), *range.end(), value].map(plain);
                return Err(Error::Request(format!(
                    "{flag} must be from {low} to {high}, found {value}"
                )));
            }
        }
        if self.prefiltered && self.unfiltered {
            return Err(Error::Request("give --prefiltered or --unfiltered, not both".to_owned()));
        }
        if self.short_cutoff_um.zip(self.cutoff_mm).is_some_and(|(um, mm)| um >= 1e3 * mm) {
            return Err(Error::Request(
                "--short-cutoff-um must be shorter than --cutoff-mm".to_owned(),
            ));
        }
        Ok(())
    }

    fn choices(&self) -> Choices {
        Choices {
            standard: self.standard,
            cutoff_mm: self.cutoff_mm,
            short_cutoff_um: self.short_cutoff_um,
            sections: self.sections,
            prefiltered: self.prefiltered,
            rmr_depth_um: self.rmr_depth_um,
            tp_depth_percent: self.tp_depth_percent,
        }
    }

    fn hints(&self) -> Result<Hints> {
        let unit = |flag: &str, name: &Option<String>| {
            let parsed = name.as_deref().map(str::parse).transpose();
            parsed.map_err(|problem| Error::Request(format!("{flag}: {problem}")))
        };
        Ok(Hints {
            x_unit: unit("--x-unit", &self.x_unit)?,
            z_unit: unit("--z-unit", &self.z_unit)?,
            spacing_um: self.spacing_um,
            z_column: self.z_column.map(|number| number - 1),
            row: self.row.map(|number| number - 1),
            unfiltered: self.unfiltered,
            ..Hints::default()
        })
    }

    /// Its own limits, and those of the compared config on other parameters.
    fn limits(&self, reference: Option<&Reference>) -> Result<Vec<Limit>> {
        let has = |limits: &[Limit], limit: &Limit| {
            limits.iter().any(|other| other.parameter == limit.parameter)
        };
        let is_in_inches =
            self.compare.as_ref().is_some_and(|config| config.units() == Units::Inch);
        let mut limits = Vec::new();
        for (name, upper) in &self.limits {
            let limit = Limit::new(name, *upper)
                .map_err(|problem| Error::Request(format!("--limit: {problem}")))?;
            if has(&limits, &limit) {
                return Err(Error::Request(format!(
                    "--limit names {} twice",
                    limit.parameter.name()
                )));
            }
            limits.push(if is_in_inches { limit.metric() } else { limit });
        }
        for limit in reference.iter().flat_map(|config| &config.limits) {
            if !has(&limits, limit) {
                limits.push(*limit);
            }
        }
        if limits.is_empty() && (self.require_limit || self.rule.is_some()) {
            return Err(Error::Request(
                "--fail-on-limit and --rule need a limit, such as --limit Ra=1.6".to_owned(),
            ));
        }
        Ok(limits)
    }
}

impl FromStr for Standard {
    type Err = Error;

    /// By its name in configs and flags, such as `iso21920`.
    fn from_str(name: &str) -> Result<Self> {
        let unknown = || format!("the standards are {}", listed(Self::NAMES, "and"));
        Self::named(name).ok_or_else(|| Error::Request(unknown()))
    }
}

/// The parameters of measured profiles, their scatter, and a verdict on each limit.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Measured {
    document: Inspection,
}

impl Measured {
    /// The names of the files that gave a result.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.document.profiles.iter().map(|specimen| specimen.file.as_str())
    }

    /// A parameter such as `"Ra"` for each of those files; NaN where it is undefined.
    pub fn values(&self, parameter: &str) -> Option<Vec<f64>> {
        Some(self.document.values(Parameter::of_any_kind(parameter)?))
    }

    /// Why each of the other files was refused.
    pub fn refusals(&self) -> impl Iterator<Item = &str> {
        self.document.refused.iter().map(|refusal| refusal.error.as_str())
    }

    /// Whether every file gave a result, and every limit is met: neither missed nor undecided.
    pub fn meets_limits(&self) -> bool {
        let Inspection { profiles, refused, .. } = &self.document;
        let is_met = self.document.status().is_none_or(|status| status == Status::Met);
        !profiles.is_empty() && refused.is_empty() && is_met
    }
}

impl Answer for Measured {}

impl Content for Measured {
    fn preamble(&self) -> &Preamble {
        &self.document.preamble
    }

    fn name(&self) -> String {
        "measure".to_owned()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![("profiles.csv", profiles_csv(&self.document))])
    }

    fn page(&self) -> Page {
        match self.document.profiles.is_empty() {
            true => Page { answer: vec!["No file gave a result.".to_owned()], ..Page::default() },
            false => page(&self.document),
        }
    }
}

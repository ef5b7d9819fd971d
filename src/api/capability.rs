//! Is the process that made these parts capable?

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::error::{Error, Result};
use crate::formats::Input;
use crate::formats::cuts::{CutTable, Mapping, Readings};
use crate::report::Page;
use crate::report::pages::capability::{page, parts_csv};
use crate::stats::bounds::Assurance;
use crate::stats::sample::Statistics;
use crate::study::capability::{Criteria, Study, Target, key_names, study};
use crate::study::document::Preamble;
use crate::study::inspection::Limit;
use crate::study::verdict::Status;
use crate::words::{listed, plain};

/// The options of [`capability`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CapabilityOptions {
    /// Upper limits, such as `("Ra", 1.6)`, `("Ra_uin", 63.0)` or `("grade", 7.0)`.
    pub limits: Vec<(String, f64)>,
    /// What a column holds and its header, as in `("part", "Tag")`, where that is not plain.
    pub columns: Vec<(String, String)>,
    /// A header and a value, as in `("Feed", "0.2")`: only the rows that have it are taken.
    pub only: Vec<(String, String)>,
    /// Refuse to go on if there is no limit.
    pub require_limit: bool,
    /// What the lower bound of Ppk must reach; 1.33 if `None`.
    pub required_ppk: Option<f64>,
    /// How sure the bounds are; 0.95 if `None`.
    pub confidence: Option<f64>,
    /// The share of parts that the Wilks bounds and that of a drift take in; 0.95 if `None`.
    pub coverage: Option<f64>,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Judges a process by a table of its parts' readings, in the order of their making.
///
/// ```
/// use profilogram::{CapabilityOptions, Input};
///
/// let parts = Input::bytes("parts.csv", "Ra\n1.0\n1.2\n1.1\n");
/// let mut options = CapabilityOptions::default();
/// options.limits.push(("Ra".to_owned(), 1.7));
/// let capability = profilogram::capability(parts, &options)?;
///
/// // The limit is six standard deviations over the mean, but three parts prove little.
/// assert!((capability.ppk("Ra").unwrap() - 2.0).abs() < 1e-9);
/// assert!(!capability.is_capable());
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn capability(table: impl Into<Input>, options: &CapabilityOptions) -> Result<Capability> {
    let (targets, criteria) = (options.targets()?, options.criteria()?);
    let mapping = Mapping {
        columns: options.columns.clone(),
        only: options.only.clone(),
        outputs: targets.iter().map(|target| target.output).collect(),
        ..Mapping::default()
    };
    let table = CutTable::read(&table.into(), &mapping, &key_names(), Readings::OfParts)?;
    let progress = options.monitor.stage(table.entries.len() as u64, "rows");
    Ok(Capability { document: study(&table, &targets, criteria, &progress)? })
}

impl CapabilityOptions {
    fn targets(&self) -> Result<Vec<Target>> {
        let refuse = |problem: String| Error::Request(format!("--limit: {problem}"));
        if self.require_limit && self.limits.is_empty() {
            return Err(Error::Request(
                "--fail-unless-proven needs a limit, such as --limit Ra=1.6".to_owned(),
            ));
        }
        let mut targets: Vec<Target> = Vec::new();
        for (name, upper) in &self.limits {
            let Limit { parameter, upper, .. } = Limit::new(name, *upper).map_err(refuse)?;
            let (output, possible) = (parameter.name(), Mapping::possible_outputs());
            if !possible.clone().any(|known| known == output) {
                return Err(refuse(format!(
                    "a table gives {}, and not {output}",
                    listed(possible, "or")
                )));
            } else if targets.iter().any(|target| target.output == output) {
                return Err(refuse(format!("{output} is given twice")));
            }
            let states_unit = name.contains('_') || name.trim().eq_ignore_ascii_case("grade");
            let is_in_inches = name.trim().to_lowercase().ends_with("in");
            targets.push(Target { output, upper, states_unit, is_in_inches });
        }
        Ok(targets)
    }

    fn criteria(&self) -> Result<Criteria> {
        let within = |flag: &str, value: f64, (least, most): (f64, f64)| match (least..=most)
            .contains(&value)
        {
            true => Ok(value),
            false => Err(Error::Request(format!(
                "{flag} must be from {least} to {most}, found {}",
                plain(value)
            ))),
        };
        let usual = Assurance::default();
        let assurance = Assurance {
            confidence: within(
                "--confidence",
                self.confidence.unwrap_or(usual.confidence),
                (0.5, 0.9999),
            )?,
            coverage: within(
                "--coverage",
                self.coverage.unwrap_or(usual.coverage),
                (0.5, 0.99999),
            )?,
        };
        let required_ppk =
            within("--required-ppk", self.required_ppk.unwrap_or(1.33), (0.1, 10.0))?;
        Ok(Criteria { assurance, required_ppk })
    }
}

/// A process's indices, bounds and drift, by output such as `"Ra"`.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Capability {
    document: Study,
}

impl Capability {
    /// Whether there are limits, and the parts show the process to be steady and capable of each.
    pub fn is_capable(&self) -> bool {
        self.document.status == Some(Status::Met)
    }

    /// The mean, the scatter and the Student, Wilks and Irwin bounds over the parts.
    pub fn statistics(&self, output: &str) -> Option<&Statistics> {
        Some(&self.document.outputs.get(output)?.series.statistics)
    }

    /// Cpk, from the scatter between one part and the next.
    pub fn cpk(&self, output: &str) -> Option<f64> {
        self.document.outputs.get(output)?.series.indices.cpk
    }

    /// Ppk, from the scatter of all parts.
    pub fn ppk(&self, output: &str) -> Option<f64> {
        self.document.outputs.get(output)?.series.indices.ppk
    }

    /// What the true Ppk is at least, at the stated confidence.
    pub fn ppk_lower(&self, output: &str) -> Option<f64> {
        self.document.outputs.get(output)?.series.indices.ppk_lower
    }

    /// After how many parts to change the insert, if the output rises.
    pub fn change_after_parts(&self, output: &str) -> Option<u64> {
        self.document.outputs.get(output)?.series.change_after_parts
    }
}

impl Answer for Capability {}

impl Content for Capability {
    fn preamble(&self) -> &Preamble {
        &self.document.preamble
    }

    fn name(&self) -> String {
        "capability".to_owned()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![("capability.csv", parts_csv(&self.document))])
    }

    fn page(&self) -> Page {
        page(&self.document)
    }
}

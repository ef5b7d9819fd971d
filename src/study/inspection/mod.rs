//! Measured profiles: their parameters, their scatter, and a verdict against limits.

pub(crate) mod comparison;
mod conditions;
mod cutoff;
mod figures;
mod limit;
mod map;
mod marks;
mod specimen;
mod spectrum;
mod survey;
mod verdict;

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

use self::comparison::{Comparison, Reference};
pub(crate) use self::conditions::Choices;
pub(crate) use self::figures::has_width;
pub(crate) use self::limit::Limit;
pub(crate) use self::specimen::Specimen;
use self::verdict::Evidence;
pub use self::verdict::Rule;
pub(crate) use self::verdict::{Status, Verdict};
use crate::batch::Progress;
use crate::error::{Error, Result};
use crate::formats::Input;
use crate::formats::profile::Hints;
use crate::metrology::{Parameter, Standard};
use crate::stats::bounds::{Assurance, Sides};
use crate::stats::sample::{Statistics, irwin_outliers};
use crate::study::document::Preamble;
use crate::words::listed;

/// Only this many profiles get plots of their own, which bounds a report's size.
pub(crate) const MOST_PLOTTED: usize = 12;

pub(crate) struct Request<'a> {
    pub hints: Hints,
    pub choices: Choices,
    pub limits: Vec<Limit>,
    pub rule: Option<Rule>,
    pub assurance: Assurance,
    pub reference: Option<&'a Reference>,
    pub with_figures: bool,
}

/// The document that `measure` writes.
#[derive(Debug, Serialize)]
pub(crate) struct Inspection {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub profiles: Vec<Specimen>,
    pub refused: Vec<Refusal>,
    /// Each parameter's statistics over the profiles, if there are several.
    pub series: IndexMap<&'static str, Statistics>,
    pub limits: IndexMap<&'static str, Verdict>,
    pub comparison: Option<Comparison>,
    #[serde(skip)]
    pub assurance: Assurance,
}

/// A file that gave no result.
#[derive(Debug, Serialize)]
pub(crate) struct Refusal {
    pub file: String,
    /// The cause, with the file and the line.
    pub error: String,
}

impl Refusal {
    pub(crate) fn of(input: &Input, error: &Error) -> Self {
        Self { file: input.name().display().to_string(), error: error.to_string() }
    }
}

impl Inspection {
    /// Evaluates each file. One that is refused joins those `refused` so far, and stops no other.
    pub(crate) fn of(
        inputs: &[Input],
        mut refused: Vec<Refusal>,
        request: &Request,
        progress: Progress,
    ) -> Result<Self> {
        let examine = |(index, input): (usize, &Input)| {
            let refusal = |error| Refusal::of(input, &error);
            let outcome = Specimen::examine(input, index + 1, request).map_err(refusal);
            progress(1).map(|()| outcome)
        };
        let mut profiles = Vec::new();
        for outcome in inputs.par_iter().enumerate().map(examine).collect::<Result<Vec<_>>>()? {
            match outcome {
                Ok(specimen) => profiles.push(specimen),
                Err(refusal) => refused.push(refusal),
            }
        }
        let mut inspection = Self {
            preamble: Preamble::new(Vec::new(), Vec::new()),
            profiles,
            refused,
            series: IndexMap::new(),
            limits: IndexMap::new(),
            comparison: None,
            assurance: request.assurance,
        };
        inspection.preamble =
            Preamble::new(inspection.gathered_warnings(), inspection.shared_notes());
        inspection.judge(request);
        if inspection.profiles.len() > 1 {
            inspection.describe_series();
        }
        Ok(inspection)
    }

    /// One parameter of every profile; NaN where it is undefined.
    pub(crate) fn values(&self, parameter: Parameter) -> Vec<f64> {
        self.profiles.iter().map(|specimen| specimen.value(parameter)).collect()
    }

    /// The parameters that are screened and plotted: Ra, Rz and those with a limit.
    pub(crate) fn watched(&self) -> Vec<Parameter> {
        let is_watched = |p: &Parameter| {
            matches!(p, Parameter::Ra | Parameter::Rz | Parameter::Sa)
                || self.limits.contains_key(p.name())
        };
        self.kinds().into_iter().filter(is_watched).collect()
    }

    /// The parameters that any of its files has. Those of a profile, if it has no file.
    pub(crate) fn kinds(&self) -> Vec<Parameter> {
        let kinds = || {
            self.profiles
                .iter()
                .map(Specimen::kinds)
                .chain(self.profiles.is_empty().then_some(Parameter::ALL))
        };
        Parameter::EVERY
            .iter()
            .copied()
            .filter(|parameter| kinds().any(|kinds| kinds.contains(parameter)))
            .collect()
    }

    /// The conditions that all the profiles were evaluated under, if they share them.
    pub(crate) fn shared_conditions(&self) -> Option<String> {
        let (first, others) = self.profiles.split_first()?;
        let conditions = first.conditions();
        others.iter().all(|other| other.conditions() == conditions).then_some(conditions)
    }

    /// That of the worst limit, if there is any.
    pub(crate) fn status(&self) -> Option<Status> {
        self.limits.values().map(|verdict| verdict.status).max()
    }

    /// A refused file may be of a part that is over the limit.
    fn judge(&mut self, request: &Request) {
        // The 16 % rule is ISO 4288's, and is for profiles.
        let standards = self.profiles.iter().map(|specimen| {
            specimen.rows.map_or(specimen.settings.standard, |_| Standard::Iso21920)
        });
        let rule = request.rule.unwrap_or(Rule::usual_under(standards));
        for &limit in &request.limits {
            let evidence = self.profiles.iter().map(|specimen| specimen.evidence(limit.parameter));
            let evidence: Vec<_> =
                evidence.chain(self.refused.iter().map(|_| Evidence::NONE)).collect();
            self.limits.insert(limit.parameter.name(), Verdict::of(&evidence, limit, rule));
        }
    }

    /// The notes that hold for every profile.
    fn shared_notes(&self) -> Vec<String> {
        let is_shared =
            |note: &&String| self.profiles.iter().all(|other| other.notes.contains(note));
        self.profiles
            .iter()
            .take(1)
            .flat_map(|first| &first.notes)
            .filter(is_shared)
            .cloned()
            .collect()
    }

    /// The profiles' warnings, each said once with the files that it concerns.
    fn gathered_warnings(&self) -> Vec<String> {
        let mut files: IndexMap<&str, Vec<&str>> = IndexMap::new();
        for Specimen { file, warnings, .. } in &self.profiles {
            warnings.iter().for_each(|warning| files.entry(warning).or_default().push(file));
        }
        let with_files = |(remark, files): (&str, Vec<&str>)| match files[..] {
            _ if files.len() == self.profiles.len() + self.refused.len() => remark.to_owned(),
            [first, _, _, _, ..] => format!("{first} and {} more: {remark}", files.len() - 1),
            _ => format!("{}: {remark}", listed(files, "and")),
        };
        files.into_iter().map(with_files).collect()
    }

    fn describe_series(&mut self) {
        let assurance = self.assurance;
        let describe = |&p: &Parameter| {
            (p.name(), Statistics::of(self.values(p), p.unit(), Some(assurance)).within(p.range()))
        };
        self.series = self.kinds().iter().map(describe).collect();

        for parameter in self.watched() {
            for index in irwin_outliers(&self.values(parameter), assurance.confidence) {
                self.profiles[index].outlier_in.push(parameter.name());
            }
        }
        let Preamble { warnings, notes, .. } = &mut self.preamble;
        for Specimen { file, outlier_in, .. } in
            self.profiles.iter().filter(|s| !s.outlier_in.is_empty())
        {
            warnings.push(format!(
                "{file}: Irwin's test sets its {} apart from the series; it is kept in",
                listed(outlier_in, "and")
            ));
        }
        let basis = |specimen: &Specimen| (specimen.settings.standard, specimen.cutoff_mm);
        if self.profiles.iter().any(|specimen| basis(specimen) != basis(&self.profiles[0])) {
            warnings.push("the statistics mix profiles of different standards or cut-offs; --standard and --cutoff-mm make them alike".to_owned());
        }
        if (self.profiles.len() as u64) < assurance.wilks_minimum(Sides::Two) {
            notes.push(format!("A {}.", assurance.wilks_minimum_in_words("profiles")));
        }
    }
}

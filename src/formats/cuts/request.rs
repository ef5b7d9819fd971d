//! What a command wants of a table, and what the user says of it.

use super::vocabulary::{QUANTITIES, Quantity, Unit};
use crate::process::inch::{inch_name, metric_name};
use crate::words::suggestion;

/// The outputs that are read unless others are asked for.
const USUAL_OUTPUTS: [&str; 3] = ["Ra", "Rz", "Rmax"];

/// What the user says of a table, beyond its headers.
#[derive(Debug, Clone, Default)]
pub(crate) struct Mapping {
    /// What a column holds, and its header.
    pub columns: Vec<(String, String)>,
    /// The headers of further factors.
    pub factors: Vec<String>,
    /// The further factors of a calibration, which are read if the table has them.
    pub wanted: Vec<String>,
    /// The outputs to read, in place of Ra, Rz and Rmax.
    pub outputs: Vec<&'static str>,
    /// A header and a value: rows with another value there are left out.
    pub only: Vec<(String, String)>,
}

impl Mapping {
    /// Every output that a table can give.
    pub(crate) fn possible_outputs() -> impl Iterator<Item = &'static str> + Clone {
        QUANTITIES.iter().filter(|quantity| quantity.is_output()).map(|quantity| quantity.target)
    }

    pub(super) fn outputs(&self) -> &[&'static str] {
        if self.outputs.is_empty() { &USUAL_OUTPUTS } else { &self.outputs }
    }
}

/// Whether a table must hold measurements.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Readings {
    /// And no unused column may tell its cuts apart.
    Required,
    /// Required, of parts that should all be from one cut. The caller sees to that.
    OfParts,
    /// A row may also leave them blank.
    Optional,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Request<'a> {
    pub mapping: &'a Mapping,
    /// The names of the config keys that a column may set.
    pub keys: &'a [String],
    pub readings: Readings,
}

impl<'a> Request<'a> {
    pub(super) fn takes(&self, quantity: &Quantity) -> bool {
        self.mapping.outputs().contains(&quantity.target)
            || self.keys.iter().any(|key| key == quantity.target)
    }

    /// The key that `name` stands for, with its unit if it is an inch spelling.
    pub(super) fn key(&self, name: &str) -> Option<(&'a str, Option<Unit>)> {
        self.metric_key(name).map(|key| (key, None)).or_else(|| {
            let (metric, unit) = metric_name(&name.to_lowercase())?;
            Some((self.metric_key(&metric)?, Some(unit.into())))
        })
    }

    /// The key that is named in full, or without its table if that leaves no doubt.
    fn metric_key(&self, name: &str) -> Option<&'a str> {
        // A lone word such as `material` is more often the user's own label than a config value.
        let is_short = |key: &&str| {
            name.contains('_')
                && key.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(name))
        };
        let keys = || self.keys.iter().map(String::as_str);
        let short: Vec<&str> = keys().filter(is_short).collect();
        keys()
            .find(|key| key.eq_ignore_ascii_case(name))
            .or(short.first().copied().filter(|_| short.len() == 1))
    }

    /// "; did you mean …?" among the keys and `others`, in either system of units.
    pub(super) fn suggestion(&self, typed: &str, others: &[String]) -> String {
        let metric = || self.keys.iter().chain(others).cloned();
        suggestion(typed, metric().chain(metric().filter_map(|name| Some(inch_name(&name)?.0))))
    }
}

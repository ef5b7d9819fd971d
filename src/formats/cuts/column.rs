//! A column of a table, and how it was understood.

use std::fmt;

use serde::{Serialize, Serializer};

use super::header::Header;
use super::vocabulary::{Phrase, Quantity, Range, Unit};
use crate::process::inch::inch_name;

/// What a column is used for.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Role {
    /// It overrides this config key.
    Key(String),
    /// It holds readings of this output.
    Output(&'static str),
    /// It is a further factor, with this name.
    Factor(String),
    /// It tells cuts at the same conditions apart.
    Cut,
    /// It tells separate parts apart: rows that agree in it are readings of one part.
    Part,
    Unused,
}

/// How a role was found, from the weakest way to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// A lone letter, which its values speak against.
    Letter,
    Values,
    /// A unit or a symbol, among words that are not known.
    Mark,
    NumberedHeader,
    Header,
    Flag,
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub header: String,
    pub role: Role,
    /// What a flag calls it, as a word of the shell.
    pub handle: String,
    pub(super) evidence: Evidence,
    /// An unused column keeps it if another column says the same better.
    pub(super) quantity: Option<&'static Quantity>,
    pub(super) phrase: Phrase,
    /// Its least and greatest positive number, as they are written.
    pub(super) values: Range,
    /// For a feed per minute, the column of the spindle speed.
    pub(super) divisor: Option<usize>,
}

impl Column {
    pub(super) fn unused(header: &Header, index: usize) -> Self {
        Self {
            header: header.title(index),
            role: Role::Unused,
            handle: header.handle(index),
            evidence: Evidence::Values,
            quantity: None,
            phrase: Phrase::default(),
            values: header.values(index),
            divisor: None,
        }
    }

    pub(super) fn in_role(&self, role: Role, evidence: Evidence) -> Self {
        Self { role, evidence, quantity: None, phrase: Phrase::default(), ..self.clone() }
    }

    pub(super) fn holding(
        &self,
        quantity: &'static Quantity,
        phrase: Phrase,
        evidence: Evidence,
    ) -> Self {
        let Quantity { target, .. } = *quantity;
        let role =
            if quantity.is_output() { Role::Output(target) } else { Role::Key(target.to_owned()) };
        Self { role, evidence, quantity: Some(quantity), phrase, ..self.clone() }
    }

    pub(super) fn in_unit(mut self, unit: Option<Unit>) -> Self {
        self.phrase.unit = unit;
        self
    }

    pub(super) fn holds(&self, target: &str) -> bool {
        self.quantity.is_some_and(|quantity| quantity.target == target)
    }

    pub(super) fn is_per_minute(&self) -> bool {
        self.quantity.is_some_and(Quantity::is_per_minute)
    }

    /// Whether a flag says to leave it out.
    pub(super) fn is_ignored(&self) -> bool {
        self.role == Role::Unused && self.evidence == Evidence::Flag
    }

    /// Whether its header or a flag gives its unit.
    pub(crate) fn states_unit(&self) -> bool {
        self.phrase.unit.is_some()
    }

    /// Whether its header or a flag gives it a unit of the inch system.
    pub(crate) fn is_in_inches(&self) -> bool {
        self.phrase.unit.is_some_and(Unit::is_inch)
    }

    /// One of its numbers, in the unit of its key.
    pub(super) fn convert(&self, number: f64) -> f64 {
        self.phrase.unit.map_or(number, |unit| unit.convert(number))
    }

    /// The flag that says that it holds `name`.
    pub(crate) fn flag(&self, name: &str) -> String {
        format!("--column {name}={}", self.handle)
    }

    /// The flag that says that it holds a key or an output, in the column's own system of units.
    pub(super) fn flag_for(&self, target: &str) -> String {
        let is_inch = self.is_in_inches() || super::vocabulary::ends_in_inches(&self.header);
        self.flag(&name_of(target, is_inch))
    }
}

/// What `--column` calls a key or an output.
pub(super) fn name_of(target: &str, in_inches: bool) -> String {
    let metric = if target.contains('.') { target.to_owned() } else { format!("{target}_um") };
    inch_name(&metric).filter(|_| in_inches).map_or(metric, |(name, _)| name)
}

impl fmt::Display for Column {
    /// How the column was understood.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.role {
            Role::Key(key) => f.write_str(key)?,
            Role::Output(name) => write!(f, "measured {name}")?,
            Role::Factor(_) => f.write_str("a further factor")?,
            Role::Cut => f.write_str("the cut that a reading belongs to")?,
            Role::Part => f.write_str("the part that a reading belongs to")?,
            Role::Unused => return f.write_str("not used"),
        }
        match (self.phrase.unit, self.quantity) {
            (Some(unit), _) => write!(f, ", in {}", unit.symbol)?,
            (None, Some(quantity)) => write!(f, ", taken to be in {}", quantity.units[0].symbol)?,
            (None, None) => {}
        }
        if self.divisor.is_some() {
            f.write_str(", divided by the spindle speed")?;
        }
        f.write_str(match self.evidence {
            Evidence::Values => " (a guess from its values)",
            Evidence::Mark => " (by its unit or symbol)",
            _ => "",
        })
    }
}

impl Serialize for Column {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map([("header", self.header.clone()), ("meaning", self.to_string())])
    }
}

//! From the rows of a table to parts with factors.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::OUTPUTS;
use super::cuts::{Measured, Part};
use super::factors::{self, DEPTH, FEED, MATERIAL, RADIUS, SPEED, SPINDLE};
use super::model::{Factor, Scale, Span};
use super::simulation::Simulation;
use crate::error::Result;
use crate::formats::cuts::Level;
use crate::formats::cuts::{CutTable, Role};
use crate::formats::excerpt;

/// A factor, with its level in each entry of the table.
type Varied = (Factor, Vec<Level>);
/// An entry's levels, its names of cut and part, and its index.
type Identity<'a> = (Vec<Level>, Vec<Option<&'a Level>>, usize);

/// The factors, and the parts in an order that does not depend on that of the rows.
pub(super) fn gather(
    table: &CutTable,
    simulation: &Simulation,
) -> Result<(Vec<Factor>, Vec<Part>)> {
    let mut varied = of_keys(table, simulation);
    let mut further: Vec<Varied> = (0..table.columns.len())
        .filter_map(|column| of_column(table, column).transpose())
        .collect::<Result<_>>()?;
    further.sort_by(|a, b| a.0.name.cmp(&b.0.name));
    varied.extend(further);

    let identifiers = table.having(|role| matches!(role, Role::Cut | Role::Part));
    let identity = |entry: usize| {
        let levels: Vec<Level> = varied.iter().map(|(_, levels)| levels[entry].clone()).collect();
        let names = identifiers.iter().map(|&column| table.entries[entry].values[column].as_ref());
        (levels, names.collect::<Vec<_>>(), entry)
    };
    let mut entries: Vec<_> = (0..table.entries.len()).map(identity).collect();
    entries.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    let part = |readings: &[Identity]| {
        let (levels, _, first) = &readings[0];
        let entries = || readings.iter().map(|&(.., entry)| &table.entries[entry]);
        let measured = |(output, _): (&str, f64)| {
            let readings_um: Vec<f64> =
                entries().flat_map(|entry| table.readings(entry, output)).collect();
            let simulated = *simulation.of_entry(*first).outputs.get(output)?;
            (!readings_um.is_empty())
                .then(|| (output.to_owned(), Measured { readings_um, simulated }))
        };
        Part {
            rows: entries().map(|entry| entry.line).collect(),
            levels: levels.clone(),
            outputs: OUTPUTS.into_iter().filter_map(measured).collect(),
        }
    };
    let mut parts: Vec<Part> =
        entries.chunk_by(|a, b| (&a.0, &a.1) == (&b.0, &b.1)).map(part).collect();
    // The parts of one cut stay in the order of making, which shows a drift.
    parts
        .chunk_by_mut(|a, b| a.levels == b.levels)
        .for_each(|cut| cut.sort_by_key(|part| part.rows[0]));
    Ok((varied.into_iter().map(|(factor, _)| factor).collect(), parts))
}

/// The usual factors that the config or the table gives, and every other key that a column sets.
///
/// One that never varies still counts: it is what widens the band when a later cut differs in it.
fn of_keys(table: &CutTable, simulation: &Simulation) -> Vec<Varied> {
    let levels = |key: &str| -> Option<Vec<Level>> {
        (0..table.entries.len())
            .map(|entry| simulation.of_entry(entry).settings.get(key).cloned())
            .collect()
    };
    let speed = if levels(SPEED).is_some() { SPEED } else { SPINDLE };
    let usual = [FEED, speed, DEPTH, RADIUS, MATERIAL];
    let mut others: Vec<&str> =
        table.keys().filter(|key| !usual.contains(key) && *key != SPINDLE).collect();
    others.sort_unstable();
    let varied = |key: &str| {
        let levels = levels(key)?;
        let scale = match Span::of(levels.iter()) {
            Span::Labels(_) => Scale::Labels,
            Span::Numbers { low, .. } if low > 0.0 && usual.contains(&key) => Scale::Logarithmic,
            Span::Numbers { .. } => Scale::Linear,
        };
        Some((factors::of_key(key, scale), levels))
    };
    usual.into_iter().chain(others).filter_map(varied).collect()
}

/// The further factor in a column, if it holds one: numbers if most cells are, and else labels.
fn of_column(table: &CutTable, column: usize) -> Result<Option<Varied>> {
    let Role::Factor(name) = &table.columns[column].role else { return Ok(None) };
    let cells =
        || table.entries.iter().filter_map(|entry| Some((entry, entry.values[column].as_ref()?)));
    let labels: Vec<_> = cells().filter(|(_, level)| level.number().is_none()).collect();
    // Names such as 1045, 4140 and C45 mix digits and text too, but the same text then comes again.
    let is_lone = |label: &Level| labels.iter().filter(|(_, other)| *other == label).count() == 1;
    let is_slip =
        |label: &Level| is_lone(label) || !label.to_string().contains(|c: char| c.is_ascii_digit());
    match labels.iter().find(|(_, label)| 2 * labels.len() < table.entries.len() && is_slip(label))
    {
        Some((entry, label)) => {
            let (label, name) = (excerpt(&label.to_string()), excerpt(name));
            Err(table
                .fault(entry, format!("{label} is not a number, as most of the column {name} is")))
        }
        None if labels.is_empty() => Ok(Some((
            factors::of_key(name, Scale::Linear),
            cells().map(|(_, level)| level.clone()).collect(),
        ))),
        None => {
            let mut spellings = HashMap::new();
            let first_spelling = |(_, level): (_, &Level)| {
                let label = level.to_string();
                spellings.entry(label.to_lowercase()).or_insert(Level::Label(label)).clone()
            };
            Ok(Some((factors::of_key(name, Scale::Labels), cells().map(first_spelling).collect())))
        }
    }
}

/// Warns of labels that differ only in punctuation or accents, as a slip or a wrong encoding makes them.
pub(super) fn lookalike_labels(factors: &[Factor], parts: &[Part]) -> Vec<String> {
    let mut warnings = Vec::new();
    for (index, factor) in factors.iter().enumerate() {
        let Span::Labels(labels) = Span::of(parts.iter().map(|part| &part.levels[index])) else {
            continue;
        };
        let mut by_letters = HashMap::new();
        for label in labels.iter().map(Level::to_string) {
            let letters = label.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_lowercase();
            let has_letters = letters.contains(char::is_alphabetic);
            if let Some(twin) = by_letters.insert(letters, excerpt(&label)).filter(|_| has_letters)
            {
                let (label, name) = (excerpt(&label), excerpt(&factor.name));
                warnings.push(format!("{twin} and {label} count as two labels of {name}; spell them alike if they are one"));
            }
        }
    }
    warnings
}

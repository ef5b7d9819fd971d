//! Frequency responses from a tap test: tables, and Universal Files.

mod record;
mod table;
#[cfg(test)]
mod tests;
mod unit;
mod universal;

use std::ops::RangeInclusive;

use self::record::Record;
use self::unit::{Unit, hertz_within};
use super::{Fault, Input, excerpt, text};
use crate::error::{Error, Result};
use crate::mechanics::modal_fit::Response;
use crate::words::plain;

const MOST_BYTES: u64 = 64 << 20;
/// The frequencies that a config's mode may have. Other lines are left out.
const FREQUENCIES_HZ: RangeInclusive<f64> = 1.0..=100_000.0;
/// Values beyond these sizes are damage, and their squares would overflow.
const SIZES: RangeInclusive<f64> = 1e-40..=1e40;
const SOME_UNITS: &str = "m/N, um/N, in/lbf, m/s/N, m/s2/N or g/N";

/// What the user says of a file.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Hints<'a> {
    pub unit: Option<&'a str>,
    pub frequency_unit: Option<&'a str>,
    pub record: Option<usize>,
}

/// A response, and what the user should know of how it was read.
#[derive(Debug, Clone)]
pub(crate) struct Reading {
    pub response: Response,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

pub(crate) fn read(input: &Input, hints: Hints) -> Result<Reading> {
    let unit = given("--unit", hints.unit, Unit::within, SOME_UNITS)?;
    let hertz = given("--frequency-unit", hints.frequency_unit, hertz_within, "Hz, kHz or rad/s")?;
    record(&input.read(MOST_BYTES)?, hints.record)
        .and_then(|record| in_our_units(record, unit, hertz))
        .map_err(|fault| fault.in_file(input.name()))
}

fn given<T>(
    flag: &str,
    text: Option<&str>,
    parse: fn(&str) -> Option<T>,
    examples: &str,
) -> Result<Option<T>> {
    let unknown = |text| {
        Error::Request(format!("{flag} takes a unit such as {examples}; found {}", excerpt(text)))
    };
    text.map(|text| parse(text).ok_or_else(|| unknown(text))).transpose()
}

fn record(bytes: &[u8], asked: Option<usize>) -> Result<Record, Fault> {
    if universal::is_universal(bytes) {
        return universal::read(bytes, asked);
    }
    // An editor may have saved one with a byte-order mark, or in UTF-16.
    if universal::is_universal(text::decode(&bytes[..bytes.len().min(400)]).as_bytes()) {
        return universal::read(text::decode(bytes).as_bytes(), asked);
    }
    table::read(bytes, MOST_BYTES, asked)
}

/// The user's word on a unit goes before the file's.
fn in_our_units(record: Record, unit: Option<Unit>, hertz: Option<f64>) -> Result<Reading, Fault> {
    let Record { mut lines, mut warnings, notes, .. } = record;
    match (unit, record.unit, record.unit_doubt) {
        (None, _, Some(doubt)) => warnings.push(format!("{doubt}. --unit settles it.")),
        (Some(given), Some(own), None) if !given.is_same_as(own) => {
            warnings.push("--unit was followed, though the file states another unit.".to_owned())
        }
        _ => {}
    }
    let unit = unit.or(record.unit).ok_or_else(|| {
        let place = Some(&record.unit_text).filter(|text| !text.is_empty());
        let place = place.map_or(String::new(), |text| format!(" in {}", excerpt(text)));
        Fault::new(format!(
            "states no unit of motion per force{place}; give one with --unit, such as {SOME_UNITS}"
        ))
    })?;
    match (hertz, record.hertz) {
        (None, None) => warnings.push(
            "The frequency has no unit, and was taken as Hz. --frequency-unit settles it."
                .to_owned(),
        ),
        (Some(given), Some(own)) if given != own => warnings
            .push("--frequency-unit was followed, though the file states another unit.".to_owned()),
        _ => {}
    }
    let hertz = hertz.or(record.hertz).unwrap_or(1.0);
    lines.iter_mut().for_each(|line| *line = (line.0 * hertz, line.1 * unit.si * 1e6));
    // Analysers fill the lines beyond their band with zeros.
    lines.retain(|(hz, value)| FREQUENCIES_HZ.contains(hz) && value.norm() != 0.0);
    if let Some((hz, _)) = lines.iter().find(|(_, value)| !SIZES.contains(&value.norm())) {
        return Err(Fault::new(format!("has a value that no response has at {} Hz", plain(*hz))));
    }
    if lines.is_sorted_by(|a, b| a.0 >= b.0) {
        lines.reverse();
    }
    if let Some(pair) = lines.windows(2).find(|pair| pair[0].0 > pair[1].0) {
        return Err(Fault::new(format!(
            "goes back from {} to {} Hz; it must hold one response, in order of frequency",
            plain(pair[0].0),
            plain(pair[1].0)
        )));
    }
    Ok(Reading { response: Response { motion: unit.motion, lines }, warnings, notes })
}

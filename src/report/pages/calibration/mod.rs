//! The reports on a calibration and on its predictions.

pub(crate) mod fit;
mod plots;
pub(crate) mod prediction;

use crate::calibration::{Estimate, nameable_slots};
use crate::formats::cuts::{Column, Level};
use crate::process::{PROCESSES, Slot};
use crate::report::Table;
use crate::words::{banded, listed, with_digits};

/// Three digits: no band is narrow enough to need more.
fn short(value: impl Into<Option<f64>>) -> String {
    with_digits(value.into().unwrap_or(f64::NAN), 3)
}

fn median(estimate: Estimate) -> String {
    let [median, _] = banded(estimate.median, estimate.band);
    median
}

fn band(estimate: Estimate) -> String {
    let [_, band] = banded(estimate.median, estimate.band);
    band
}

fn slot_named(name: &str) -> Option<Slot> {
    let keys = PROCESSES.iter().flat_map(|process| process.keys());
    keys.flat_map(nameable_slots).find(|slot| slot.to_string() == name)
}

/// A config key's label and unit, or a further factor's own header.
fn title(factor: &str) -> String {
    slot_named(factor).map_or(factor.to_owned(), Slot::title)
}

/// The same within a sentence, and without the unit.
fn label(factor: &str) -> String {
    match slot_named(factor) {
        Some(slot) if slot.key.repeated => {
            format!("{} {}", slot.key.label.to_lowercase(), slot.row + 1)
        }
        Some(slot) => slot.key.label.to_lowercase(),
        None => factor.to_owned(),
    }
}

fn unit(factor: &str) -> &'static str {
    slot_named(factor).map_or("", |slot| slot.key.unit())
}

/// "feed 0.2 mm/rev and Wear 0.1".
fn settings<'a>(levels: impl IntoIterator<Item = (&'a String, &'a Level)>) -> String {
    let setting = |(factor, level): (&String, &Level)| {
        format!("{} {level} {}", label(factor), unit(factor)).trim_end().to_owned()
    };
    listed(levels.into_iter().map(setting), "and")
}

fn columns_table(columns: &[Column]) -> Table {
    let row = |column: &Column| vec![column.header.clone(), column.to_string()];
    Table::new(["Column", "Understood as"], columns.iter().map(row))
}

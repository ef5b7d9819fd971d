//! A table of measured parts as it is understood, for a program that keeps its own list of them.

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

use super::measurement::read_table;
use crate::calibration::OUTPUTS;
use crate::config::Config;
use crate::error::Result;
use crate::formats::Input;
use crate::formats::cuts::{Column, Entry, Level, Role};

/// A table's `rows`, `columns` and `warnings`, in metric units. It is there to be serialised.
#[derive(Debug, Serialize)]
pub struct Readings {
    rows: Vec<Row>,
    columns: Vec<Column>,
    warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Row {
    /// Counted from 0. Rows that share it are readings of one part.
    part: usize,
    /// The config keys that the row sets.
    inputs: IndexMap<String, Level>,
    readings_um: IndexMap<&'static str, Vec<f64>>,
}

/// Reads a table as [`Measurement::table`](crate::Measurement::table) does, and fits nothing.
///
/// ```
/// use profilogram::{Config, Input};
///
/// let table = Input::bytes("parts.csv", "Piece;Vorschub;Ra [µin]\nA;0,1;50\nA;0,1;40\nB;0,1;45");
/// let read = serde_json::to_value(profilogram::readings(&Config::parse("")?, table)?)?;
/// assert_eq!(read["rows"][0]["readings_um"]["Ra"][0], 1.27);
/// assert_eq!(read["rows"][1]["inputs"]["cut.feed_mm"], 0.1);
/// assert_eq!([&read["rows"][1]["part"], &read["rows"][2]["part"]], [0, 1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn readings(config: &Config, table: impl Into<Input>) -> Result<Readings> {
    let table = read_table(config, &table.into(), None)?;
    let identifying = table.having(|role| matches!(role, Role::Key(_) | Role::Cut | Role::Part));
    let mut parts = IndexSet::new();
    let row = |entry: &Entry| {
        let identity: Vec<_> = identifying.iter().map(|&column| &entry.values[column]).collect();
        let input = |(column, value): (&Column, &Option<Level>)| match &column.role {
            Role::Key(key) => Some((key.clone(), value.clone()?)),
            _ => None,
        };
        let readings = OUTPUTS.iter().map(|&(output, _)| (output, table.readings(entry, output)));
        Row {
            part: parts.insert_full(format!("{identity:?}")).0,
            inputs: table.columns.iter().zip(&entry.values).filter_map(input).collect(),
            readings_um: readings.filter(|(_, values)| !values.is_empty()).collect(),
        }
    };
    let rows = table.entries.iter().map(row).collect();
    Ok(Readings { rows, columns: table.columns, warnings: table.warnings })
}

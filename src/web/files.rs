//! Files that come to the page: the config that it starts from, and those dropped on it.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;
use serde_json::{Value, json};

use super::questions::{Hints, Question};
use crate::{Answer, Config, Error, Input, MeasureOptions, Monitor, Result, measure, readings};

/// What the form holds before anything is typed.
#[derive(Debug, Serialize)]
pub(crate) struct Start {
    /// Tells the browser's drafts apart by the config that they began with.
    id: u32,
    values: Vec<(String, String)>,
}

impl Start {
    pub(crate) fn of(path: Option<&Path>) -> Result<Self> {
        let config =
            path.map_or_else(|| Config::parse(include_str!("start.toml")), Config::load)?;
        let path = path.and_then(|path| path.canonicalize().ok()).unwrap_or_default();
        Ok(Self {
            id: crc32fast::hash(path.as_os_str().as_encoded_bytes()),
            values: config.values(),
        })
    }
}

/// A config gives `values`, a table its `readings`, and an instrument's file what was `measured`.
pub(super) fn read(question: &Question, monitor: Monitor) -> Result<Value> {
    let (name, encoded) = &question.file;
    let bytes = BASE64_STANDARD.decode(encoded);
    let file = Input::bytes(name, bytes.map_err(|error| Error::Request(error.to_string()))?);
    if name.to_lowercase().ends_with(".toml") {
        return Ok(json!({ "values": Config::read(file)?.values() }));
    }
    let config = question.config()?;
    let table = readings(&config, file.clone());
    let Hints { x_unit, z_unit, spacing_um, z_column, row } = question.hints.clone();
    let hinted = MeasureOptions { x_unit, z_unit, spacing_um, z_column, row, ..Default::default() };
    let options = MeasureOptions { compare: Some(config), no_plots: true, monitor, ..hinted };
    let measured = measure([file], &options)?;
    let profile = json!(measured);
    // An instrument's own format may list Ra in its head, and a long table may pass for heights.
    let format = profile["profiles"][0]["file_format"].as_str();
    let may_be_table = format.is_none_or(|format| format.contains("columns"));
    match (table, format) {
        (Ok(table), _) if may_be_table => Ok(json!({ "readings": table })),
        (Err(fault), _) if may_be_table && is_in_a_row(&fault) => Err(fault),
        (Err(as_table), None) => Err(Error::Request(format!(
            "it is neither a table of readings nor a profile.\nAs a table: {as_table}\nAs a profile: {}",
            measured.refusals().next().unwrap_or_default()
        ))),
        _ => Ok(json!({ "measured": profile, "digest": measured.digest(&[])? })),
    }
}

/// A table's rows are read only under a header that names a reading, so then it is no profile.
fn is_in_a_row(fault: &Error) -> bool {
    matches!(fault, Error::File { problem, .. } if problem.starts_with("row"))
}

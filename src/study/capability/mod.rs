//! What the measured parts of one cut say of the process that made them.

mod parts;
mod series;
mod verdict;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;

pub(crate) use self::parts::Part;
pub(crate) use self::series::{Series, horizon};
pub(crate) use self::verdict::Verdict;
use super::document::Preamble;
use super::verdict::Status;
use crate::batch::Progress;
use crate::calibration::row_list;
use crate::config::Units;
use crate::error::{Error, Result};
use crate::formats::cuts::{Column, CutTable, Role};
use crate::process::PROCESSES;
use crate::stats::bounds::Assurance;
use crate::words::{counted, plain};

/// A trend through fewer parts leaves nothing to judge it by.
const FEWEST_PARTS: usize = 3;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Criteria {
    pub assurance: Assurance,
    /// What the lower bound of Ppk must reach.
    pub required_ppk: f64,
}

/// An upper limit on an output, in µm.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    pub output: &'static str,
    pub upper: f64,
    /// Whether the user gave its unit.
    pub states_unit: bool,
    pub is_in_inches: bool,
}

#[derive(Debug, Serialize)]
pub(crate) struct Study {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub table: String,
    pub columns: Vec<Column>,
    pub rows: usize,
    pub confidence: f64,
    pub coverage: f64,
    #[serde(rename = "required_Ppk")]
    pub required_ppk: f64,
    /// The worst of the outputs'; `None` without limits.
    pub status: Option<Status>,
    pub outputs: IndexMap<&'static str, Judged>,
    #[serde(skip)]
    pub parts: Vec<Part>,
    /// Those of the limits, or without any those of the readings.
    #[serde(skip)]
    pub units: Units,
}

#[derive(Debug, Serialize)]
pub(crate) struct Judged {
    #[serde(flatten)]
    pub series: Series,
    pub verdict: Option<Verdict>,
}

/// The keys that tell one cut from another. How a part was measured is none of them.
pub(crate) fn key_names() -> Vec<String> {
    let keys = PROCESSES.iter().flat_map(|process| process.keys());
    let of_cut = keys.filter(|key| key.parts().0 != "measurement");
    of_cut.map(|key| key.row(0).to_string()).collect::<IndexSet<_>>().into_iter().collect()
}

/// Studies each output that the table was read for. `progress` counts its rows.
pub(crate) fn study(
    table: &CutTable,
    targets: &[Target],
    criteria: Criteria,
    progress: Progress,
) -> Result<Study> {
    let (parts, order) = parts::gather(table);
    let refuse = |problem: String| {
        let lines: Vec<usize> = table.entries.iter().map(|entry| entry.line).collect();
        Error::file(&table.path, lines.last().copied(), format!("{}: {problem}", row_list(&lines)))
    };
    if parts.len() < FEWEST_PARTS {
        return Err(refuse(too_few(table, parts.len())));
    }
    let (mixed, unnamed) = (verdict::mixed_cuts(table), verdict::unnamed_parts(table));
    let mut warnings = table.warnings.clone();
    let read = table.columns.iter().filter_map(|column| match column.role {
        Role::Output(name) => Some(name),
        _ => None,
    });
    let mut outputs = IndexMap::new();
    for name in targets.iter().map(|target| target.output).chain(read).collect::<IndexSet<_>>() {
        let target = targets.iter().find(|target| target.output == name);
        let series = Series::of(table, &parts, name, target.map(|target| target.upper), criteria);
        let mut series = series.ok_or_else(|| refuse(all_equal(table, &parts[0], name)))?;
        if mixed.is_some() {
            // A plan of cuts rises and falls with its settings, and not with wear.
            (series.drift_per_part, series.change_after_parts) = (None, None);
        }
        let units = target.and_then(|target| verdict::mixed_units(table, &series, target));
        warnings.extend(units.iter().map(|reason| reason.text.clone()));
        let doubts = mixed.iter().chain(&unnamed).cloned().chain(units).collect();
        outputs
            .insert(name, Judged { verdict: Verdict::of(name, &series, doubts, criteria), series });
    }
    progress(table.entries.len() as u64)?;
    warnings.extend(mixed.into_iter().chain(unnamed).map(|reason| reason.text));
    warnings.extend(((parts.len() as u64) < verdict::FEWEST_TO_PROVE).then(|| {
        format!(
            "{} parts are too few to show the shape of the scatter, on which the bounds rest",
            parts.len()
        )
    }));
    let Assurance { confidence, coverage } = criteria.assurance;
    let is_averaged = parts.len() < table.entries.len()
        || table.having(|role| matches!(role, Role::Output(_))).len() > outputs.len();
    let notes = [
        is_averaged.then(|| "Each part counts once, with the mean of its readings.".to_owned()),
        order,
        outputs
            .values()
            .any(|judged| judged.series.statistics.wilks.is_none())
            .then(|| format!("A {}.", criteria.assurance.wilks_minimum_in_words("parts"))),
    ];
    let is_in_inches = match targets {
        [] => table
            .columns
            .iter()
            .any(|column| matches!(column.role, Role::Output(_)) && column.is_in_inches()),
        _ => targets.iter().any(|target| target.is_in_inches),
    };
    Ok(Study {
        preamble: Preamble::new(warnings, notes.into_iter().flatten().collect()),
        table: table.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        columns: table.columns.clone(),
        rows: table.entries.len(),
        confidence,
        coverage,
        required_ppk: criteria.required_ppk,
        status: outputs
            .values()
            .filter_map(|judged| Some(judged.verdict.as_ref()?.status))
            .max_by_key(|&status| status as u8),
        outputs,
        parts,
        units: if is_in_inches { Units::Inch } else { Units::Metric },
    })
}

fn too_few(table: &CutTable, parts: usize) -> String {
    let names = table.having(|role| matches!(role, Role::Part | Role::Cut));
    let flags: Vec<String> =
        names.iter().map(|&index| table.columns[index].flag("ignore")).collect();
    let hint = match table.entries.len() >= FEWEST_PARTS {
        true => format!("; if each row is a part of its own, give `{}`", flags.join(" ")),
        false => String::new(),
    };
    format!(
        "too few parts to tell: there are readings of {}, and it takes {FEWEST_PARTS}{hint}",
        counted(parts as u64, "part")
    )
}

fn all_equal(table: &CutTable, first: &Part, output: &str) -> String {
    let readings = first.entries.iter().flat_map(|entry| table.readings(entry, output));
    format!(
        "the parts are all equal, at {output} {} µm, so their scatter is unknown; record more digits",
        plain(crate::numeric::mean(readings))
    )
}

//! What measured cuts say of a lathe, and how well that predicts them.

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::Serialize;

use super::document::Preamble;
use crate::batch::Progress;
use crate::calibration::{Calibration, Explorer, Findings, Fit, NextCut, Validation};
use crate::config::{Config, keys};
use crate::error::Result;
use crate::formats::cuts::{Column, CutTable, Level, Role};
use crate::words::counted;

/// With fewer cuts than this, the priors weigh as much as the measurements.
const FEW_CUTS: usize = 4;

/// How good a calibration is, and what it says: the document that `summary.json` holds.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Assessment {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub columns: Vec<Column>,
    pub rows: usize,
    /// Those at distinct conditions, or as many as a `cut` column names.
    pub cuts: usize,
    pub parts: usize,
    /// The share of measurements that every band claims to hold.
    pub coverage: f64,
    /// Its keys are the factors, in the order of every list of levels.
    pub typical_cut: IndexMap<String, Level>,
    pub outputs: IndexMap<&'static str, OutputAssessment>,
    pub next_cuts: Vec<NextCut>,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct OutputAssessment {
    #[serde(flatten)]
    pub findings: Findings,
    #[serde(flatten)]
    pub validation: Validation,
}

/// `progress` counts the rows as they are simulated.
pub(crate) fn calibrate(
    config: &Config,
    table: &CutTable,
    progress: Progress,
) -> Result<(Calibration, Assessment)> {
    let (calibration, warnings) = Calibration::fit(config, table, None, progress)?;
    let (rows, parts) = (table.entries.len(), calibration.part_count());
    let has = |wanted: Role| !table.having(|role| *role == wanted).is_empty();
    let cuts = if has(Role::Cut) && !has(Role::Part) { parts } else { calibration.cut_count() };
    let coverage = config.number(&keys::COVERAGE)?;
    let explorer = Explorer { calibration: &calibration, config, table, coverage };
    let assess = |fit: &Fit| {
        progress(0)?;
        let validation = Validation::of(&calibration, fit, coverage);
        Ok((fit.output, OutputAssessment { findings: explorer.findings(fit), validation }))
    };
    let outputs: Vec<_> = calibration.fits.par_iter().map(assess).collect::<Result<_>>()?;
    let assessment = Assessment {
        preamble: Preamble::new(warnings, notes(rows, &calibration)),
        columns: table.columns.clone(),
        rows,
        cuts,
        parts,
        coverage,
        typical_cut: explorer.named(&explorer.typical_cut()),
        outputs: outputs.into_iter().collect(),
        next_cuts: explorer.next_cuts(&calibration.fits[0]),
    };
    Ok((calibration, assessment))
}

fn notes(rows: usize, calibration: &Calibration) -> Vec<String> {
    let (parts, cuts) = (calibration.part_count(), calibration.cut_count());
    let repeated = format!(
        "Rows at equal conditions count as readings of one part, unless a column such as `Part` tells them apart: {rows} rows make {}.",
        counted(parts as u64, "part")
    );
    let few = format!(
        "With only {}, the bands of other cuts rest mostly on what is usual for lathes, and are wide.",
        counted(cuts as u64, "cut")
    );
    [(rows > parts, repeated), (cuts < FEW_CUTS, few)]
        .into_iter()
        .filter_map(|(holds, note)| holds.then_some(note))
        .collect()
}

//! `calibration.json`: the cuts and the posterior draws, from which a fit is rebuilt exactly.
//!
//! The priors are not needed again, so they may change between releases. The equations in
//! `model` are part of the format: changing them takes a new format number.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::cuts::{Cut, Measured, Series};
use super::factors::{MOST_FACTORS, MOST_LABELS};
use super::model::{Draw, Factor, Model, Span};
use super::{Calibration, Fit, OUTPUTS};
use crate::error::{Error, Result};
use crate::formats::cuts::Level;
use crate::formats::export::json;
use crate::formats::{Input, text};

const FORMAT: u64 = 1;
const KIND: &str = "calibration";
const MOST_BYTES: u64 = 64 << 20;
const MOST_DRAWS: usize = 2000;

/// What is read first, so that another kind of file or a later format gets its own message.
#[derive(Deserialize)]
struct Label {
    kind: Option<String>,
    format: Option<u64>,
}

#[derive(Serialize, Deserialize)]
struct Stored {
    format: u64,
    kind: String,
    version: String,
    table: String,
    setup: BTreeMap<String, Level>,
    factors: Vec<Factor>,
    cuts: Vec<Cut>,
    draws: BTreeMap<String, Vec<Draw>>,
}

impl Calibration {
    /// Reads a file that `calibrate` wrote, or the one in a folder that it wrote.
    pub fn load(input: impl Into<Input>) -> Result<Self> {
        let mut input = input.into();
        if let Some(folder) = input.path().filter(|path| path.is_dir()) {
            input = folder.join(Self::FILE_NAME).into();
        }
        Self::from_json(&text::decode(&input.read(MOST_BYTES)?))
            .map_err(|problem| Error::file(input.name(), None, problem))
    }

    pub(crate) const FILE_NAME: &str = "calibration.json";

    /// The content of `calibration.json`.
    pub fn to_json(&self) -> Result<String> {
        json(&Stored {
            format: FORMAT,
            kind: KIND.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            table: self.table.clone(),
            setup: self.setup.clone(),
            factors: self.factors.clone(),
            cuts: self.cuts.clone(),
            draws: self
                .fits
                .iter()
                .map(|fit| (fit.output.to_owned(), fit.model.draws().to_vec()))
                .collect(),
        })
    }

    fn from_json(json: &str) -> Result<Self, String> {
        let foreign = format!("is not the {} that `calibrate` writes", Self::FILE_NAME);
        let label: Label =
            serde_json::from_str(json).map_err(|error| format!("{foreign}: {error}"))?;
        match (label.kind.as_deref(), label.format) {
            (Some(KIND), Some(FORMAT)) => {}
            (_, Some(format)) if format > FORMAT => {
                return Err(format!(
                    "has format {format}, and this release reads format {FORMAT}; update profilogram, or calibrate again"
                ));
            }
            _ => return Err(foreign),
        }
        let stored: Stored =
            serde_json::from_str(json).map_err(|error| format!("is damaged: {error}"))?;
        stored.restore().ok_or_else(|| {
            "is damaged: its cuts and its draws make no model; calibrate again".to_owned()
        })
    }
}

impl Stored {
    fn restore(mut self) -> Option<Calibration> {
        if !self.is_sound() {
            return None;
        }
        let mut fits = Vec::new();
        for (output, _) in OUTPUTS {
            let Some(draws) = self.draws.remove(output) else { continue };
            let series = Series::of(&self.cuts, output)?;
            fits.push(Fit::new(
                output,
                Model::restore(&self.factors, &series.observations(), draws)?,
                &series,
            ));
        }
        let Self { table, setup, factors, cuts, .. } = self;
        (!fits.is_empty()).then_some(Calibration { table, setup, factors, cuts, fits })
    }

    /// The checks that the model does not make itself.
    fn is_sound(&self) -> bool {
        let is_size = |value: f64| (0.0..1e9).contains(&value);
        let is_measured = |Measured { readings_um, simulated }: &Measured| {
            !readings_um.is_empty()
                && readings_um.iter().all(|&reading| reading > 0.0 && is_size(reading))
                && is_size(simulated.median_um)
                && is_size(simulated.sd_um)
        };
        let is_cut = |cut: &Cut| {
            !cut.rows.is_empty()
                && cut.levels.len() == self.factors.len()
                && cut.outputs.values().all(is_measured)
        };
        let is_factor = |(index, factor): (usize, &Factor)| {
            let span = Span::of(self.cuts.iter().map(|cut| &cut.levels[index]));
            is_size(factor.slope)
                && factor.length > 1e-3
                && !matches!(span, Span::Labels(labels) if labels.len() > MOST_LABELS)
        };
        self.factors.len() <= MOST_FACTORS
            && self.cuts.iter().all(is_cut)
            && self.factors.iter().enumerate().all(is_factor)
            && self.draws.values().all(|draws| draws.len() <= MOST_DRAWS)
    }
}

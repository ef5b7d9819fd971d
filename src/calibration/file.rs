//! `calibration.json`: the cuts and the posterior draws, from which a fit is rebuilt exactly.
//!
//! The priors are not needed again, so they may change between releases. The equations in
//! `model` are part of the format: changing them takes a new format number.
//!
//! Format 1 is the same model with four amplitudes fixed, and with no two parts at one cut.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::cuts::{Measured, Part, Series, by_cut};
use super::factors::{MOST_FACTORS, MOST_LABELS};
use super::model::{Draw, Factor, Model, Span};
use super::setup::Setup;
use super::{Calibration, Fit, OUTPUTS};
use crate::error::{Error, Result};
use crate::formats::cuts::Level;
use crate::formats::export::json;
use crate::formats::{Input, text};

const FORMAT: u64 = 2;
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
    setup: Setup,
    factors: Vec<Factor>,
    #[serde(rename = "cuts")]
    parts: Vec<Part>,
    draws: BTreeMap<String, Vec<Draw>>,
    /// Only in the copy that a result keeps, which a merge or a report must judge by again.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    fixed: BTreeMap<String, Level>,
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
            parts: self.parts.clone(),
            fixed: self.fixed.clone(),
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
            (Some(KIND), Some(1..=FORMAT)) => {}
            (_, Some(format)) if format > FORMAT => {
                return Err(format!(
                    "has format {format}, and this release reads formats up to {FORMAT}; update profilogram, or calibrate again"
                ));
            }
            _ => return Err(foreign),
        }
        let stored = match label.format {
            Some(1) => serde_json::from_str(json).map(upgraded).and_then(serde_json::from_value),
            _ => serde_json::from_str(json),
        };
        let stored: Stored = stored.map_err(|error| format!("is damaged: {error}"))?;
        stored.restore().ok_or_else(|| {
            "is damaged: its cuts and its draws make no model; calibrate again".to_owned()
        })
    }
}

/// A file of format 1, with the amplitudes that it left unsaid in each draw.
fn upgraded(mut file: Value) -> Value {
    let outputs = file.get_mut("draws").and_then(Value::as_object_mut);
    let draws = outputs.into_iter().flatten().filter_map(|(_, draws)| draws.as_array_mut());
    for draw in draws.flatten().filter_map(Value::as_object_mut) {
        let size = |name| draw.get(name).and_then(Value::as_f64).unwrap_or_default();
        let fixed = [
            ("offset_mean", 0.0),
            ("offset_sd", 0.6),
            ("gain_mean", 1.0 - 0.5 * size("gain_sd")),
            ("part_sd", size("scatter_sd")),
        ];
        draw.extend(fixed.map(|(name, value)| (name.to_owned(), value.into())));
    }
    file
}

impl Stored {
    fn restore(mut self) -> Option<Calibration> {
        if !self.is_sound() {
            return None;
        }
        // Format 1 took repeats for unrelated cuts, so its draws do not fit them.
        let is_outdated = self.format == 1 && by_cut(&self.parts).count() < self.parts.len();
        let mut fits = Vec::new();
        for (output, ratio_to_ra) in OUTPUTS {
            let Some(draws) = self.draws.remove(output) else { continue };
            let series = Series::of(&self.parts, output);
            let model = match is_outdated {
                true => Model::fit(&self.factors, &series.observations(), ratio_to_ra),
                false => Model::restore(&self.factors, &series.observations(), draws),
            };
            fits.push(Fit::new(output, model?, &series));
        }
        let Self { table, setup, factors, parts, fixed, .. } = self;
        (!fits.is_empty()).then_some(Calibration { table, setup, factors, parts, fits, fixed })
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
        let is_part = |part: &Part| {
            !part.rows.is_empty()
                && part.levels.len() == self.factors.len()
                && part.outputs.values().all(is_measured)
        };
        let is_factor = |(index, factor): (usize, &Factor)| {
            let span = Span::of(self.parts.iter().map(|part| &part.levels[index]));
            is_size(factor.slope)
                && factor.exponent.abs() < 10.0
                && factor.length > 1e-3
                && !matches!(span, Span::Labels(labels) if labels.len() > MOST_LABELS)
        };
        self.factors.len() <= MOST_FACTORS
            && self.parts.iter().all(is_part)
            && self.factors.iter().enumerate().all(is_factor)
            && self.draws.values().all(|draws| draws.len() <= MOST_DRAWS)
    }
}

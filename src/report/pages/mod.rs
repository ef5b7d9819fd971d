//! What each command's report says.

pub(crate) mod batch;
pub(crate) mod calibration;
pub(crate) mod capability;
mod cut;
pub(crate) mod measure;
pub(crate) mod modes;
pub(crate) mod optimize;
mod real_lathe;
mod ruler;
mod scatter;
pub(crate) mod sensitivity;
pub(crate) mod stability;
pub(crate) mod sweep;
mod sweep_plots;
mod sweep_real;
mod verdict;

use super::Page;
use crate::config::Config;
use crate::study::document::Preamble;

impl Page {
    /// A page on a config, with a result's warnings and notes.
    pub(crate) fn about(config: &Config, subtitle: String, preamble: &Preamble) -> Self {
        Self {
            title: config.title.clone(),
            subtitle,
            warnings: preamble.warnings.clone(),
            notes: preamble.notes.clone(),
            fields: config.report(),
            settings: cut::in_full(config),
            units: config.units(),
            ..Self::default()
        }
    }
}

/// A value from a JSON document, as one would type it.
fn value_in_words(value: &serde_json::Value) -> String {
    value
        .as_f64()
        .map(crate::words::plain)
        .or(value.as_str().map(str::to_owned))
        .unwrap_or("–".to_owned())
}

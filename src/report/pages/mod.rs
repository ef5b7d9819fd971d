//! What each command's report says.

pub(crate) mod batch;
pub(crate) mod calibration;
pub(crate) mod measure;
mod scatter;
pub(crate) mod sweep;
mod sweep_plots;

use super::Page;
use crate::config::Config;
use crate::study::summary::Preamble;

impl Page {
    /// A page on a config, with a result's warnings and notes.
    pub(crate) fn about(config: &Config, subtitle: String, preamble: &Preamble) -> Self {
        Self {
            title: config.title.clone(),
            subtitle,
            warnings: preamble.warnings.clone(),
            notes: preamble.notes.clone(),
            config: Some(config.to_toml()),
            ..Self::default()
        }
    }
}

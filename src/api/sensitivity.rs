//! What causes the scatter?

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::batch::case::Case;
use crate::config::Config;
use crate::error::Result;
use crate::report::Page;
use crate::report::pages::sensitivity::{page, table_csv};
use crate::study::document::Preamble;
use crate::study::sensitivity::{self as study, Design};

/// The options of [`sensitivity`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SensitivityOptions {
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Shares each output's variance out among the random inputs and the process's own noise.
///
/// ```
/// use profilogram::{Config, SensitivityOptions};
///
/// let config = Config::parse(
///     "cut.feed_mm = { normal = { mean = 0.2, sd = 0.002 } }
///      tool.nose_radius_mm = { normal = { mean = 0.8, sd = 0.016 } }",
/// )?;
/// let shares = profilogram::sensitivity(&config, &SensitivityOptions::default())?;
///
/// // Ra goes with s²/r, so 1 % of the feed weighs as much as 2 % of the radius.
/// assert!((shares.total_index("Ra", "cut.feed_mm").unwrap() - 0.5).abs() < 0.05);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn sensitivity(config: &Config, options: &SensitivityOptions) -> Result<Sensitivity> {
    let design = Design::prepare(config)?;
    let document = design.run(&options.monitor.stage(design.trials(), "trials"))?;
    Ok(Sensitivity { document, config: config.clone(), case: design.case })
}

/// The Sobol indices of a config. Its factors are the random keys, and `"noise"`.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Sensitivity {
    document: study::Sensitivity,
    #[serde(skip)]
    config: Config,
    #[serde(skip)]
    case: Case,
}

impl Sensitivity {
    /// The share of an output's variance that a factor causes alone.
    pub fn first_index(&self, output: &str, factor: &str) -> Option<f64> {
        Some(self.document.outputs.get(output)?.get(factor)?.first)
    }

    /// The share that it has any part in.
    pub fn total_index(&self, output: &str, factor: &str) -> Option<f64> {
        Some(self.document.outputs.get(output)?.get(factor)?.total)
    }
}

impl Answer for Sensitivity {}

impl Content for Sensitivity {
    fn preamble(&self) -> &Preamble {
        &self.document.preamble
    }

    fn name(&self) -> String {
        self.config.name()
    }

    fn config(&self) -> Option<&Config> {
        Some(&self.config)
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![("sensitivity.csv", table_csv(&self.document))])
    }

    fn page(&self) -> Page {
        page(&self.config, &self.case, &self.document)
    }
}

//! What is the fastest cut that passes?

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::Result;
use crate::report::Page;
use crate::report::pages::optimize::{page, table_csv};
use crate::study::document::Preamble;
use crate::study::optimize::{self as study, Problem};

/// The options of [`optimize`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Judge by what will be measured on a part, as this calibration has it.
    pub calibration: Option<Calibration>,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Finds the fastest cut that meets the limits and does not chatter.
///
/// ```
/// use profilogram::{Config, OptimizeOptions};
///
/// let config = Config::parse(
///     r#"tool.nose_radius_mm = 0.8
///        limits.Ra_um = 1.6
///        optimize."cut.feed_mm" = { from = 0.05, to = 0.4 }"#,
/// )?;
/// let optimum = profilogram::optimize(&config, &OptimizeOptions::default())?;
///
/// // The textbook's Ra = 0.0321·s²/r gives 0.2 mm.
/// assert!((optimum.value("cut.feed_mm").unwrap() - 0.2).abs() < 0.002);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn optimize(config: &Config, options: &OptimizeOptions) -> Result<Optimum> {
    let calibration = options.calibration.clone();
    let problem = Problem::prepare(config, calibration.as_ref())?;
    let document = problem.solve(&options.monitor.stage(problem.scans(), "scans"))?;
    Ok(Optimum { document, config: config.clone(), calibration })
}

/// The fastest cut that passes, or why there is none.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Optimum {
    document: study::Optimum,
    #[serde(skip)]
    config: Config,
    #[serde(skip)]
    calibration: Option<Calibration>,
}

impl Optimum {
    /// The config of the best cut, if any passes.
    pub fn best(&self) -> Option<Config> {
        Some(self.document.best.as_ref()?.config.without_studies())
    }

    /// The number that the best cut has for a key that was varied.
    pub fn value(&self, key: &str) -> Option<f64> {
        self.document.best.as_ref()?.inputs.get(key)?.as_f64()
    }
}

impl Answer for Optimum {}

impl Content for Optimum {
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
        let best = self.best().map(|best| ("best.toml", best.to_toml()));
        Ok([("candidates.csv", table_csv(&self.config, &self.document))]
            .into_iter()
            .chain(best)
            .collect())
    }

    fn page(&self) -> Page {
        page(&self.config, &self.document, None)
    }

    fn full_page(&self) -> Result<Page> {
        let around = self.document.sweep_through(self.calibration.as_ref());
        Ok(page(
            &self.config,
            &self.document,
            around.as_ref().map(|(sweep, summary)| (sweep, summary)),
        ))
    }
}

//! What is the fastest cut that passes?

use serde::Serialize;

use super::answer::{Answer, Content};
use super::measurement::calibrated;
use super::{Measurement, Monitor};
use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::Result;
use crate::report::Page;
use crate::report::pages::optimize::{add_sections, page, table_csv};
use crate::store::folder::CALIBRATION;
use crate::study::document::Preamble;
use crate::study::optimize::{self as study, Problem, with_something_to_vary};
use crate::study::verdict::{RealLathe, Verdict};

/// The options of [`optimize`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// Judge by what will be measured on a part, as this calibration has it.
    pub calibration: Option<Calibration>,
    /// Measured parts, which are added to that calibration or make one.
    pub measured: Vec<Measurement>,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Finds the fastest cut that meets the limits and does not chatter.
///
/// Without `[optimize]` it varies the feed. Without measurements its answer is only a first trial.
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
    let config = with_something_to_vary(config)?;
    let (calibration, warnings) =
        calibrated(&config, options.calibration.as_ref(), &options.measured, &options.monitor)?;
    let problem = Problem::prepare(&config, calibration.as_ref())?;
    let mut document = problem.solve(&options.monitor.stage(problem.scans(), "scans"))?;
    document.preamble.warnings.extend(warnings);
    // Whoever is measuring parts needs a cut to go on with, as the first trial was one.
    if document.best.is_none() && !options.measured.is_empty() {
        document.best.clone_from(&document.next_trial);
    }
    Ok(Optimum { document, config, calibration })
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
    pub(crate) const NEXT_TRIAL: &str = "next.toml";

    /// Whether the best cut meets its limits on a real machine.
    pub fn verdict(&self) -> Option<&Verdict> {
        Some(&self.document.best.as_ref()?.judgement.verdict)
    }

    /// What to expect of the best cut on a real machine.
    pub fn real_lathe(&self) -> Option<&RealLathe> {
        self.document.best.as_ref()?.judgement.real_lathe.as_ref()
    }

    /// The calibration that it was judged by, with any measured parts in it.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.calibration.as_ref()
    }

    /// The config of the cut to make and measure next, if any would gain something.
    pub fn next_trial(&self) -> Option<Config> {
        let unproven = self.document.best.as_ref().filter(|best| !best.judgement.verdict.is_met());
        Some(self.document.next_trial.as_ref().or(unproven)?.config.without_studies())
    }

    /// The rule of `--fail-on-limit`, which asks less than the verdict does.
    pub fn is_shown_to_pass(&self) -> bool {
        self.document.best.as_ref().is_some_and(|best| best.passes)
    }

    /// The config of the best cut, if there is one.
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
        let mut files = vec![("candidates.csv", table_csv(&self.config, &self.document))];
        files.extend(self.best().map(|best| ("best.toml", best.to_toml())));
        files.extend(self.next_trial().map(|next| (Self::NEXT_TRIAL, next.to_toml())));
        if let Some(calibration) = &self.calibration {
            files.push((CALIBRATION, calibration.to_json()?));
        }
        Ok(files)
    }

    fn page(&self) -> Page {
        page(&self.config, &self.document)
    }

    fn full_page(&self) -> Result<Page> {
        let (mut page, around) = (self.page(), self.document.sweep_through(self.calibration()));
        add_sections(&mut page, &self.document, around.as_ref(), self.calibration());
        Ok(page)
    }
}

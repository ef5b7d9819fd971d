//! Where does it chatter?

use serde::Serialize;

use super::Monitor;
use super::answer::{Answer, Content};
use crate::config::Config;
use crate::error::Result;
use crate::report::Page;
use crate::report::pages::stability::{lobes_csv, page, table_csv};
use crate::study::document::Preamble;
use crate::study::stability::{self as study, Lobes};

/// The options of [`stability`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StabilityOptions {
    /// Chart the speed alone, which is quicker.
    pub speed_only: bool,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

/// Charts the chatter margin over the spindle speed and one more key.
///
/// ```
/// use profilogram::{Config, StabilityOptions};
///
/// let config = Config::parse(
///     "cut = { feed_mm = 0.2, depth_mm = 1, spindle_rpm = 1500 }
///      tool.nose_radius_mm = 0.8
///      force.radial_n = 150
///      machine.modes = [{ frequency_hz = 600, stiffness_n_um = 12, damping_ratio = 0.03 }]",
/// )?;
/// let chart = profilogram::stability(&config, &StabilityOptions::default())?;
/// assert!(chart.chatter_margin() < 1.0);
/// assert_eq!(chart.axes().next().unwrap().0, "cut.spindle_rpm");
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn stability(config: &Config, options: &StabilityOptions) -> Result<Stability> {
    let lobes = Lobes::prepare(config, if options.speed_only { 1 } else { 2 })?;
    let document = lobes.run(&options.monitor.stage(lobes.rows(), "rows of the chart"))?;
    Ok(Stability { document, config: config.clone(), lobes })
}

/// A chart of the chatter margin. Under 1 the cut chatters.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Stability {
    document: study::Stability,
    #[serde(skip)]
    config: Config,
    #[serde(skip)]
    lobes: Lobes,
}

impl Stability {
    /// The margin of the configured cut.
    pub fn chatter_margin(&self) -> f64 {
        self.document.configured.chatter_margin
    }

    /// The frequency at which the configured cut chatters, or would under more force.
    pub fn chatter_frequency_hz(&self) -> Option<f64> {
        Some(self.document.configured.chatter_frequency_hz).filter(|hz| !hz.is_nan())
    }

    /// The deepest cut that is steady at every charted speed.
    ///
    /// `None` if no depth chatters, or if the config fixes the force, so that it does not follow
    /// the depth.
    pub fn limiting_depth_mm(&self) -> Option<f64> {
        self.document.limiting_depth_mm
    }

    /// The depth at which chatter begins at each speed, or infinity. Empty under a fixed force.
    pub fn limiting_depths_mm(&self) -> &[f64] {
        &self.document.limiting_depths_mm
    }

    /// The key and the values of each axis, the speed first.
    pub fn axes(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.document.axes.iter().map(|axis| (axis.key.as_str(), &axis.values[..]))
    }

    /// By the second axis, then by the speed. NaN is an impossible cut.
    pub fn margins(&self) -> &[Vec<f64>] {
        &self.document.chatter_margin
    }
}

impl Answer for Stability {}

impl Content for Stability {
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
        Ok(vec![
            ("stability.csv", table_csv(&self.document)),
            ("lobes.csv", lobes_csv(&self.document)),
        ])
    }

    fn page(&self) -> Page {
        page(&self.config, &self.lobes, &self.document)
    }
}

//! What to make of a run's trials.

use super::export::Export;
use crate::api::measurement::calibrated;
use crate::api::{Measurement, Monitor};
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::{Error, Result};

/// The options of [`run_with`](crate::run_with) and [`run_in`](crate::run_in).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// Judge by what will be measured on a part, as this calibration has it.
    pub calibration: Option<Calibration>,
    /// Measured parts, which are added to that calibration or make one.
    pub measured: Vec<Measurement>,
    /// Further files to save.
    pub exports: Vec<Export>,
    /// Refuse a config that has no limit, or whose trials could not bound one.
    pub require_limit: bool,
    /// Go on with the run that is in the folder, or extend it to more trials.
    pub resume: bool,
    /// The warnings about the measurements, once they are in the calibration.
    pub(crate) warnings: Vec<String>,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

impl RunOptions {
    /// The config's cases, and these options with the measurements in their calibration.
    ///
    /// It refuses now what could not be done once the trials have run.
    pub(super) fn prepare(&self, config: &Config) -> Result<(Sweep, Self)> {
        let sweep = Sweep::prepare(config)?;
        self.suited_to(&sweep).map(|options| (sweep, options))
    }

    pub(super) fn suited_to(&self, sweep: &Sweep) -> Result<Self> {
        if self.exports.contains(&Export::Parquet) && !cfg!(feature = "parquet") {
            return Err(Error::Request(
                "this build has no Parquet; install it with `--features parquet`".to_owned(),
            ));
        }
        if (self.calibration.is_some() || !self.measured.is_empty())
            && sweep.first().output("Ra").is_none()
        {
            return Err(sweep.config.error(format!(
                "the process \"{}\" gives no roughness for --calibration or --measured to act on",
                sweep.config.process.name
            )));
        }
        if self.require_limit && sweep.config.limits.is_empty() {
            return Err(sweep
                .config
                .error("--fail-on-limit needs a limit, such as `Ra_um = 1.6` under [limits]"));
        }
        if self.require_limit && sweep.cases().any(|(_, case)| case.batch.latin) {
            return Err(sweep
                .config
                .error("--fail-on-limit needs a bound, which a Latin hypercube does not give"));
        }
        let (calibration, warnings) =
            calibrated(&sweep.config, self.calibration.as_ref(), &self.measured, &self.monitor)?;
        Ok(Self { calibration, warnings, measured: Vec::new(), ..self.clone() })
    }
}

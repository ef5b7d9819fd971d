//! What to make of a run's trials.

use super::export::Export;
use crate::api::Monitor;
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
    /// Further files to save.
    pub exports: Vec<Export>,
    /// Refuse a config that has no limit, or whose trials could not bound one.
    pub require_limit: bool,
    /// Go on with the run that is in the folder, or extend it to more trials.
    pub resume: bool,
    /// Hears of the progress, and can stop the work.
    pub monitor: Monitor,
}

impl RunOptions {
    /// The config's cases. It refuses now what could not be done once their trials have run.
    pub(super) fn prepare(&self, config: &Config) -> Result<Sweep> {
        let sweep = Sweep::prepare(config)?;
        if self.exports.contains(&Export::Parquet) && !cfg!(feature = "parquet") {
            return Err(Error::Request(
                "this build has no Parquet; install it with `--features parquet`".to_owned(),
            ));
        }
        if self.calibration.is_some() && sweep.first().output("Ra").is_none() {
            return Err(sweep.config.error(format!(
                "the process \"{}\" gives no roughness for --calibration to act on",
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
        Ok(sweep)
    }
}

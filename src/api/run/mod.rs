//! Will this cut meet the drawing?

mod durable;
mod export;
mod options;
mod outcome;
mod table;
mod typical;

use std::sync::Arc;

pub use self::durable::{ShardReceipt, merge, run_in, run_shard};
pub use self::export::Export;
pub use self::options::RunOptions;
pub use self::outcome::Run;
pub use self::table::Column;
use crate::batch::ledger::InMemory;
use crate::batch::schedule::run_all;
use crate::config::Config;
use crate::error::Result;
use crate::study::summary::Summary;

/// Runs a config's batch, or every case of its sweep, and keeps only the statistics.
///
/// ```
/// let config = profilogram::Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
/// let summary = profilogram::run(&config)?;
///
/// // The textbook's 0.0321·s²/r gives 1.605 µm.
/// let ra = summary.cases()[0].output("Ra").unwrap();
/// assert!((ra.mean.unwrap() - 1.605).abs() < 0.01);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn run(config: &Config) -> Result<Summary> {
    run_with(config, &RunOptions::default()).map(|run| run.summary)
}

/// As [`run`], with options. It keeps the trials in memory, at about 80 bytes each.
///
/// ```
/// use profilogram::{Config, RunOptions};
///
/// let config = Config::parse(
///     "cut.feed_mm = { uniform = { min = 0.1, max = 0.2 } }
///      tool.nose_radius_mm = 0.8",
/// )?;
/// let run = profilogram::run_with(&config, &RunOptions::default())?;
/// let (feeds, ras) = (run.column("cut.feed_mm")?, run.column("Ra_um")?);
/// assert!((ras[0] / (32.1 * feeds[0] * feeds[0] / 0.8) - 1.0).abs() < 0.02);
/// assert_eq!(run.profile()?.unwrap().spacing_um(), 0.5);
/// # Ok::<(), profilogram::Error>(())
/// ```
pub fn run_with(config: &Config, options: &RunOptions) -> Result<Run> {
    let ((sweep, options), ledger) = (options.prepare(config)?, InMemory::default());
    let counts = run_all(&sweep, &ledger, &options.monitor.stage(sweep.trials(), "trials"))?;
    let counts: Vec<u64> = counts.iter().map(|trials| trials.count).collect();
    Run::of(sweep, Arc::new(ledger), &counts, options, None)
}

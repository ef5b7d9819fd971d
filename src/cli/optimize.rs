//! `optimize`: finds the fastest cut that meets the limits.

use std::path::PathBuf;

use super::Exit;
use super::console::Progress;
use super::flags::{ConfigFlags, OutputFlags};
use crate::error::Result;
use crate::report::pages::optimize::{page, table_csv};
use crate::study::optimize::Problem;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,

    /// Judge the limits by a measured part, with this file from `calibrate`
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,

    /// Exit with status 3 if no cut passes
    #[arg(long)]
    fail_on_limit: bool,
}

pub(super) fn run(Args { config, output, calibration, fail_on_limit }: Args) -> Result<Exit> {
    let config = config.load()?;
    let calibration = output.calibration(calibration.as_deref())?;
    let problem = Problem::prepare(&config, calibration.as_ref())?;
    let folder = output.folder_for(&config)?;
    let progress = Progress::new(problem.scans(), "scans", output.show.quiet);
    let result = problem.solve(&|done| progress.advance(done))?;
    let around = result
        .candidates
        .first()
        .filter(|_| !output.show.no_report)
        .and_then(|cut| problem.sweep_through(cut));
    drop(progress);

    folder.write("candidates.csv", table_csv(&config, &result))?;
    if let Some(best) = &result.best {
        folder.write("best.toml", best.config.without_studies().to_toml())?;
    }
    output.show.deliver(
        &folder,
        &result,
        &page(&config, &result, around.as_ref().map(|(sweep, summary)| (sweep, summary))),
    )?;
    Ok(if fail_on_limit && result.best.is_none() { Exit::LimitNotMet } else { Exit::Done })
}

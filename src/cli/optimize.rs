//! `optimize`: finds the fastest cut that meets the limits.

use std::path::PathBuf;

use super::Exit;
use super::flags::{ConfigFlags, OutputFlags};
use crate::{OptimizeOptions, Result, optimize};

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
    let (optimum, _) =
        output.answer(|monitor| optimize(&config, &OptimizeOptions { calibration, monitor }))?;
    Ok(if fail_on_limit && optimum.best().is_none() { Exit::LimitNotMet } else { Exit::Done })
}

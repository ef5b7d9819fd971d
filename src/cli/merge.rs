//! `merge` and `report`: the commands that work from a folder's stored trials.

use std::path::PathBuf;

use super::Exit;
use super::flags::ShowFlags;
use super::run::ResultFlags;
use crate::{Answer, Calibration, Destination, Result, Run, RunOptions, merge};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The --out that the shards shared
    dir: PathBuf,

    #[command(flatten)]
    show: ShowFlags,

    #[command(flatten)]
    results: ResultFlags,
}

#[derive(Debug, clap::Args)]
pub(super) struct ReportArgs {
    /// The folder of a finished run
    dir: PathBuf,

    /// Print the stored summary in place of the table
    #[arg(long)]
    json: bool,

    /// Show nothing on stderr but warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

pub(super) fn run(Args { dir, show, results }: Args) -> Result<Exit> {
    let calibration = results.judging.calibration.as_ref().map(Calibration::load).transpose()?;
    let destination = Destination { no_report: show.no_report, ..Destination::at(dir) };
    results.conclude(&merge(&destination, &RunOptions { calibration, ..results.options()? })?, show)
}

pub(super) fn report(ReportArgs { dir, json, quiet }: ReportArgs) -> Result<Exit> {
    let run = Run::open(&dir)?;
    run.save(&Destination::at(&dir))?;
    ShowFlags { json, no_report: false, quiet }.print(&run, &dir).map(|()| Exit::Done)
}

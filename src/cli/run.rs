//! `run`: simulates a batch, a sweep, or one shard of either.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Exit;
use super::console::{self, ProgressLine};
use super::flags::{ConfigFlags, OutputFlags, ShowFlags};
use crate::words::shell_word;
use crate::{Export, Result, Run, RunOptions, Shard, run_in, run_shard};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    results: ResultFlags,

    /// Go on with the run in --out, or extend it to more trials
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,

    /// Run only share I of N; `merge` joins them
    #[arg(long, value_name = "I/N", requires = "out")]
    shard: Option<Shard>,
}

/// What to make of the trials.
#[derive(Debug, clap::Args)]
pub(super) struct ResultFlags {
    /// Exit with status 3 unless the trials show that every limit is met
    #[arg(long)]
    fail_on_limit: bool,

    /// Give the bands of a measured part, and judge the limits by them, with this file from `calibrate`
    #[arg(long, value_name = "FILE")]
    pub calibration: Option<PathBuf>,

    /// Also write the median trial's profile as x3p or smd, its height map as areal X3P, or all trials as parquet
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', ignore_case = true, value_parser = export())]
    export: Vec<Export>,
}

fn export() -> impl TypedValueParser<Value = Export> {
    PossibleValuesParser::new(Export::ALL.map(Export::name)).try_map(|name| {
        let found =
            Export::ALL.into_iter().find(|export| export.name().eq_ignore_ascii_case(&name));
        found.ok_or("no such format")
    })
}

impl ResultFlags {
    pub(super) fn options(&self) -> RunOptions {
        let (exports, require_limit) = (self.export.clone(), self.fail_on_limit);
        RunOptions { exports, require_limit, ..RunOptions::default() }
    }

    /// Prints a run that is saved, and gives its exit status.
    pub(super) fn conclude(&self, run: &Run, show: ShowFlags) -> Result<Exit> {
        run.folder().map(|folder| show.print(run, folder)).transpose()?;
        Ok(if run.summary().cases().iter().all(|case| case.failed_trials() == case.trials()) {
            Exit::Failed
        } else if self.fail_on_limit && !run.meets_limits() {
            Exit::LimitNotMet
        } else {
            Exit::Done
        })
    }
}

pub(super) fn run(Args { config, output, results, resume, shard }: Args) -> Result<Exit> {
    let (config, destination) = (config.load()?, output.destination());
    let calibration = output.calibration(results.calibration.as_deref())?;
    let progress = ProgressLine::new(output.show.quiet).stopping_on_signal();
    let options =
        RunOptions { calibration, resume, monitor: progress.monitor(), ..results.options() };
    let Some(shard) = shard else {
        let run = run_in(&config, &destination, &options)?;
        drop(progress);
        return results.conclude(&run, output.show);
    };
    let receipt = run_shard(&config, shard, &destination, &options)?;
    drop(progress);
    console::warn(receipt.warnings());
    let (trials, folder) = (receipt.trials(), shell_word(receipt.folder()));
    match output.show.json {
        true => console::print_json(&receipt)?,
        false => console::print(format_args!(
            "Shard {shard} is done, with {trials} trials. When all are: profilogram merge {folder}\n"
        ))?,
    }
    Ok(Exit::Done)
}

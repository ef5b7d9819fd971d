//! `run`: simulates a batch, a sweep, or one shard of either.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Exit;
use super::console::{self, ProgressLine};
use super::flags::{ConfigFlags, OutputFlags, ShowFlags};
use super::judging::{JudgingFlags, tell_next_command};
use crate::api::CONFIG_FILE;
use crate::shell::shell_word;
use crate::{Export, Result, Run, RunOptions, Shard, run_in, run_shard};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,

    /// Go on with the run in --out, or extend it to more trials
    #[arg(long, requires = "out", conflicts_with = "force")]
    resume: bool,

    /// Run only share I of N; `merge` joins them
    #[arg(long, value_name = "I/N", requires = "out")]
    shard: Option<Shard>,

    #[command(flatten)]
    results: ResultFlags,
}

/// What to make of the trials.
#[derive(Debug, clap::Args)]
pub(super) struct ResultFlags {
    /// Also write the median trial's profile as x3p or smd, its height map as areal X3P, or all trials as parquet
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', ignore_case = true, value_parser = export())]
    export: Vec<Export>,

    #[command(flatten)]
    pub judging: JudgingFlags,
}

fn export() -> impl TypedValueParser<Value = Export> {
    PossibleValuesParser::new(Export::ALL.map(Export::name)).try_map(|name| name.parse::<Export>())
}

impl ResultFlags {
    pub(super) fn options(&self) -> Result<RunOptions> {
        let (exports, require_limit) = (self.export.clone(), self.judging.fail_on_limit);
        Ok(RunOptions {
            exports,
            require_limit,
            measured: self.judging.measured()?,
            ..RunOptions::default()
        })
    }

    /// Prints a run that is saved, and gives its exit status.
    pub(super) fn conclude(&self, run: &Run, show: ShowFlags) -> Result<Exit> {
        if let Some(folder) = run.folder() {
            show.print(run, folder)?;
            if let Some(flags) = run.next_part_flags().filter(|_| !show.quiet) {
                tell_next_command(
                    "run",
                    &folder.join(CONFIG_FILE),
                    folder,
                    run.calibration().is_some(),
                    &flags,
                );
            }
        }
        let cases = run.summary().cases();
        Ok(match cases.iter().all(|case| case.failed_trials() == case.trials()) {
            true => Exit::Failed,
            false => self
                .judging
                .exit(run.is_shown_to_pass(), cases.iter().all(|case| case.verdict().is_met())),
        })
    }
}

pub(super) fn run(Args { config, output, results, resume, shard }: Args) -> Result<Exit> {
    let (config, calibration) = config
        .load_with(output.destination().calibration(results.judging.calibration.as_deref())?)?;
    let destination = output.destination();
    let progress = ProgressLine::new(output.show.quiet).stopping_on_signal();
    let options =
        RunOptions { calibration, resume, monitor: progress.monitor(), ..results.options()? };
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
        true => console::print(receipt.to_json()?)?,
        false => console::print(format_args!(
            "Shard {shard} is done, with {trials} trials. When all are: profilogram merge {folder}\n"
        ))?,
    }
    Ok(Exit::Done)
}

//! The command line, with a file for each command.

mod calibrate;
mod capability;
mod check;
mod console;
mod flags;
mod init;
mod judging;
mod measure;
mod merge;
mod modes;
mod optimize;
mod predict;
mod run;
mod sensitivity;
#[cfg(feature = "serve")]
mod serve;
mod slurm;
mod stability;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, Subcommand};

use crate::api;
use crate::error::{Error, Result};

/// Predicts the roughness of machined surfaces, with error bands that hold.
#[derive(Debug, Parser)]
#[command(
    name = "profilogram",
    version,
    after_help = "To start: profilogram init > cut.toml, then profilogram run cut.toml"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Threads to work on [default: one per core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Open the workbench: a page that goes from a drawing to a proven feed
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    /// Simulate a batch, or every case of a sweep
    Run(run::Args),
    /// Validate a config; print its resolved values and the expected time
    Check(check::Args),
    /// Print a commented config
    Init(init::Args),
    /// Evaluate measured profiles
    Measure(measure::Args),
    /// Rank the causes of scatter
    Sensitivity(sensitivity::Args),
    /// Find the fastest cut that meets the limits
    Optimize(optimize::Args),
    /// Chart the chatter margin
    Stability(stability::Args),
    /// Fit the modes of a tap test, and print them for a config
    Modes(modes::Args),
    /// Fit the model to measured cuts
    Calibrate(calibrate::Args),
    /// Predict each row of a table of cuts, with a band
    Predict(predict::Args),
    /// Judge a process by its measured parts: Cpk, Ppk, control charts and drift
    Capability(capability::Args),
    /// Print a script for sbatch that runs a config as a job array
    Slurm(slurm::Args),
    /// Join the shards in a folder into ordinary results
    Merge(merge::Args),
    /// Draw a run's report again from its stored results
    Report(merge::ReportArgs),
}

/// How a command ended.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    LimitNotMet = 3,
}

/// Runs the command line on `arguments`, and returns its exit status. It prints, and takes signals.
///
/// This is for a program that stands in for the `profilogram` command. Its `launcher` is the path
/// and any arguments that start it again, for the scripts that `slurm` writes.
pub fn command_line(launcher: (PathBuf, &[&str]), arguments: Vec<OsString>) -> u8 {
    let cli = match Cli::try_parse_from(["profilogram".into()].into_iter().chain(arguments)) {
        Ok(cli) => cli,
        // Clap gives the help and the version this way too.
        Err(error) => {
            let _ = error.print();
            return error.exit_code() as u8;
        }
    };
    let exit = dispatch(cli, launcher).unwrap_or_else(|error| {
        console::tell(format_args!("error: {error}"));
        if error.is_bad_input() { Exit::BadInput } else { Exit::Failed }
    });
    exit as u8
}

fn dispatch(cli: Cli, launcher: (PathBuf, &[&str])) -> Result<Exit> {
    api::check::vector_path()?;
    console::survive_file_size_limit();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.threads.unwrap_or(0).into()).build();
    // The command itself runs in the pool, so that `--threads 1` is one thread.
    pool.map_err(|error| Error::Failed(format!("cannot start the threads: {error}")))?.install(
        || match cli.command {
            #[cfg(feature = "serve")]
            Command::Serve(args) => serve::run(args),
            Command::Run(args) => run::run(args),
            Command::Check(args) => check::run(args),
            Command::Init(args) => init::run(args),
            Command::Measure(args) => measure::run(args),
            Command::Sensitivity(args) => sensitivity::run(args),
            Command::Optimize(args) => optimize::run(args),
            Command::Stability(args) => stability::run(args),
            Command::Modes(args) => modes::run(args),
            Command::Calibrate(args) => calibrate::run(args),
            Command::Predict(args) => predict::run(args),
            Command::Capability(args) => capability::run(args),
            Command::Slurm(args) => slurm::run(args, launcher),
            Command::Merge(args) => merge::run(args),
            Command::Report(args) => merge::report(args),
        },
    )
}

//! `run`: simulates a batch, a sweep, or one shard of either.

use serde_json::json;

use super::Exit;
use super::console::{self, Progress, shell_word};
use super::flags::{ConfigFlags, OutputFlags, json};
use super::results::{ResultFlags, share_calibration};
use crate::config::keys::PRECISION;
use crate::error::{Error, Result};
use crate::store::folder::{Folder, Reuse};
use crate::store::journal::{CONFIG, Journal, Start};
use crate::study::batch::{Shard, run_all, run_jobs};
use crate::study::summary::Preamble;
use crate::study::sweep::Sweep;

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

pub(super) fn run(args: Args) -> Result<Exit> {
    let config = args.config.load()?;
    let mut sweep = Sweep::prepare(&config)?;
    sweep.calibration = args.output.calibration(args.results.calibration.as_deref())?;
    let results = args.results.check(&sweep)?;
    if args.shard.is_some() {
        check_shardable(&sweep)?;
    }
    args.output.spare(&config)?;
    let folder = match &args.output.out {
        Some(path) if args.resume || args.shard.is_some() => Folder::open(path, Reuse::Join)?,
        _ => args.output.folder(&config.name())?,
    };
    let start = match (args.resume, args.output.force && args.shard.is_some()) {
        (true, _) => Start::Resume,
        (_, true) => Start::Over,
        _ => Start::Fresh,
    };
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let journal = Journal::open(&folder, &config, shard, start)?;
    share_calibration(&mut sweep, &folder, shard)?;

    let (show, total) = (args.output.show, shard.jobs(&sweep).map(|job| job.count as u64).sum());
    let progress = Progress::new(total, "trials", show.quiet).stopping_on_signal();
    let resumable = |error| {
        Error::Failed(format!(
            "{error}\n  the finished trials are kept; to go on: {}",
            command(&folder, args.shard, "--resume")
        ))
    };
    if args.shard.is_none() {
        let all = run_all(&sweep, &journal, &|done| progress.advance(done)).map_err(resumable)?;
        drop(progress);
        return results.conclude(&folder, &sweep, &all, show).map_err(resumable);
    }
    run_jobs(&sweep, shard.jobs(&sweep), &journal, &|done| progress.advance(done))
        .map_err(resumable)?;
    drop(progress);
    let preamble = Preamble::new(sweep.warnings(), Vec::new());
    let mut document = json!(preamble);
    (document["shard"], document["trials"]) = (json!(shard), json!(total));
    console::warn(&preamble.warnings);
    let words = format!(
        "Shard {shard} is done, with {total} trials. When all are: profilogram merge {}\n",
        shell_word(folder.path())
    );
    console::print(if show.json { json(&document)? } else { words }).map(|()| Exit::Done)
}

pub(super) fn check_shardable(sweep: &Sweep) -> Result<()> {
    match sweep.cases().any(|(_, case)| case.batch.precision.is_some()) {
        true => Err(sweep.config.error(format!(
            "`{}` needs all trials so far to know when to stop, so it cannot be run in shards",
            PRECISION.name
        ))),
        false => Ok(()),
    }
}

/// The command that runs a folder's own config again.
pub(super) fn command(folder: &Folder, shard: Option<Shard>, flag: &str) -> String {
    let shard = shard.map(|shard| format!(" --shard {shard}")).unwrap_or_default();
    format!(
        "profilogram run {} --out {}{shard} {flag}",
        shell_word(folder.file(CONFIG)),
        shell_word(folder.path())
    )
}

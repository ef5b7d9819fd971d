//! `merge` and `report`: the commands that work from a folder's stored trials.

use std::path::{Path, PathBuf};

use super::Exit;
use super::console::shell_word;
use super::flags::{SUMMARY, ShowFlags};
use super::results::{self, ResultFlags};
use super::run::command;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::text::{decode, read_limited};
use crate::store::folder::Folder;
use crate::store::journal::CONFIG;
use crate::store::shards::{Gathered, Remedy, gather};
use crate::study::batch::Shard;
use crate::study::calibration::Calibration;
use crate::study::ledger::Trials;
use crate::study::summary::{FORMAT, Summary};
use crate::study::sweep::Sweep;

/// Past this many faults, the rest are counted.
const FAULTS_SHOWN: usize = 20;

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

fn open(dir: &Path) -> Result<(Folder, Sweep)> {
    let folder = Folder::at(dir);
    if !folder.file(CONFIG).is_file() {
        return Err(Error::Request(format!(
            "{} is not the folder of a run: it has no {CONFIG}",
            dir.display()
        )));
    }
    let config = Config::load(folder.file(CONFIG))?;
    Ok((folder, Sweep::prepare(&config)?))
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let (folder, mut sweep) = open(&args.dir)?;
    sweep.calibration = args.results.calibration.as_deref().map(Calibration::load).transpose()?;
    let results = args.results.check(&sweep)?;
    super::run::check_shardable(&sweep)?;
    let gathered = gather(&folder, &sweep)?;

    if !gathered.faults.is_empty() {
        return Err(explain(&folder, &gathered));
    }
    results::share_calibration(&mut sweep, &folder, Shard::WHOLE)?;
    let all = Trials::all(&sweep, &gathered.journal, |_, case| case.batch.trials);
    results.conclude(&folder, &sweep, &all, args.show)
}

/// Names the faults, and gives the commands that mend just those.
fn explain(folder: &Folder, Gathered { faults, engine, .. }: &Gathered) -> Error {
    let mut lines = vec![format!("the shards in {} are not complete", folder.path().display())];
    lines.extend(faults.iter().take(FAULTS_SHOWN).map(|fault| fault.description.clone()));
    lines.extend(
        (faults.len() > FAULTS_SHOWN)
            .then(|| format!("… and {} more", faults.len() - FAULTS_SHOWN)),
    );
    lines.push("to mend that, run:".to_owned());
    let mut tasks = Vec::new();
    for (index, fault) in faults.iter().enumerate() {
        let remedy = match &fault.remedy {
            Remedy::Remove(path) => format!("rm -- {}", shell_word(path)),
            Remedy::Restart(shard) => command(folder, Some(*shard), "--force"),
            Remedy::Resume(shard) => {
                tasks.push(shard.number.to_string());
                command(folder, Some(*shard), "--resume")
            }
        };
        lines.extend((index < FAULTS_SHOWN).then(|| format!("  {remedy}")));
    }
    if tasks.len() == faults.len() {
        lines.push(format!(
            "or on Slurm, with the same script: sbatch --array={} SCRIPT",
            tasks.join(",")
        ));
    }
    if engine != env!("CARGO_PKG_VERSION") {
        lines.push(format!("use version {engine} for that, which ran the other shards"));
    }
    Error::Request(lines.join("\n  "))
}

pub(super) fn report(args: ReportArgs) -> Result<Exit> {
    let (folder, sweep) = open(&args.dir)?;
    let path = folder.file(SUMMARY);
    if !path.exists() {
        return Err(Error::Request(format!(
            "{} has no {SUMMARY}; finish the run with --resume, or merge its shards",
            args.dir.display()
        )));
    }
    let text = decode(&read_limited(&path, 1 << 30)?).into_owned();
    let unreadable = |error: serde_json::Error| {
        Error::file(&path, Some(error.line()), format!("is not the summary of a run: {error}"))
    };
    let document: serde_json::Value = serde_json::from_str(&text).map_err(unreadable)?;
    if document["cases"].is_null() {
        return Err(Error::file(
            &path,
            None,
            "is not from `run`; for any other command's report, run that command again",
        ));
    }
    if document["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
        return Err(Error::file(
            &path,
            None,
            "has a newer format than this version reads; upgrade profilogram",
        ));
    }
    let summary: Summary = serde_json::from_str(&text).map_err(unreadable)?;
    if !summary.fits(&sweep) {
        return Err(Error::file(
            &path,
            None,
            format!("does not have the cases and outputs of {CONFIG}"),
        ));
    }

    let gathered = gather(&folder, &sweep)?;
    let all = Trials::all(&sweep, &gathered.journal, |index, _| summary.cases[index].trials);
    if !all.iter().all(|trials| trials.is_stored()) {
        return Err(explain(&folder, &gathered));
    }
    let show = ShowFlags { json: args.json, no_report: false, quiet: args.quiet };
    let mut page = results::page(&sweep, &all, &summary, results::exhibit(&all, &summary)?, show)?;
    if gathered.engine != env!("CARGO_PKG_VERSION") {
        page.notes.push(format!("The numbers are as version {} stored them. The pictures of one part are simulated anew, and may show another.", gathered.engine));
    }
    show.write_report(&folder, &page)?;
    show.print(&folder, &text, &page).map(|()| Exit::Done)
}

//! Runs that keep their trials on disk as they go: whole, in shards, merged, and opened again.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::Serialize;

use super::options::RunOptions;
use super::outcome::Run;
use super::typical::Typical;
use crate::api::Destination;
use crate::batch::schedule::{run_all, run_jobs};
use crate::batch::shard::Shard;
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::export::json;
use crate::store::folder::{CALIBRATION, Folder, Reuse};
use crate::store::journal::{Journal, Start};
use crate::store::sequel::{adopt_chunks, check_earlier};
use crate::store::shards::{explain, rerun_command};
use crate::store::summary::{StoredRun, read_summary};
use crate::study::document::Preamble;
use crate::study::summary::Summary;

/// Runs a config in a folder, and saves its results there. A stopped run can be resumed.
///
/// ```
/// use profilogram::{Config, Destination, Run, RunOptions};
///
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path();
/// let mut config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
/// let (folder, mut options) = (Destination::at(path), RunOptions::default());
/// profilogram::run_in(&config, &folder, &options)?;
///
/// config.set("batch.trials", "1500")?;
/// options.resume = true;
/// profilogram::run_in(&config, &folder, &options)?;
/// assert_eq!(Run::open(path)?.column("Ra_um")?.len(), 1500);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run_in(config: &Config, destination: &Destination, options: &RunOptions) -> Result<Run> {
    let (mut sweep, options) = options.prepare(config)?;
    let (folder, journal) = start(&mut sweep, None, destination, &options)?;
    let (options, journal) =
        (share_calibration(&options, &folder, Shard::WHOLE)?, Arc::new(journal));
    let finish = || {
        let all = run_all(&sweep, &*journal, &options.monitor.stage(sweep.trials(), "trials"))?;
        let counts: Vec<u64> = all.iter().map(|trials| trials.count).collect();
        let kept = Some((folder.clone(), journal.foreign.clone()));
        let run = Run::of(sweep, journal.clone(), &counts, options, kept)?;
        run.conclude(&folder, destination.no_report).map(|_| run)
    };
    let run = finish().map_err(|error| resumable(error, &folder, None));
    journal.close();
    run
}

/// What one shard did. It serialises to the JSON that the command prints.
#[derive(Debug, Serialize)]
pub struct ShardReceipt {
    #[serde(flatten)]
    preamble: Preamble,
    shard: Shard,
    trials: u64,
    #[serde(skip)]
    folder: PathBuf,
}

impl ShardReceipt {
    /// The trials that fell to the shard.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// The folder that holds them.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// What the user should mend or mistrust.
    pub fn warnings(&self) -> &[String] {
        &self.preamble.warnings
    }

    /// The JSON that the command prints.
    pub fn to_json(&self) -> Result<String> {
        json(self)
    }
}

/// Runs one share of a config, in a folder that the other shards use too. [`merge`] joins them.
///
/// ```
/// use profilogram::{Config, Destination, RunOptions};
///
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path();
/// let config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8\nbatch.trials = 3000")?;
/// let (folder, options) = (Destination::at(path), RunOptions::default());
/// let first = profilogram::run_shard(&config, "1/2".parse()?, &folder, &options)?;
/// let second = profilogram::run_shard(&config, "2/2".parse()?, &folder, &options)?;
/// assert_eq!(first.trials() + second.trials(), 3000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn run_shard(
    config: &Config,
    shard: Shard,
    destination: &Destination,
    options: &RunOptions,
) -> Result<ShardReceipt> {
    let (mut sweep, options) = options.prepare(config)?;
    sweep.check_shardable()?;
    let (folder, journal) = start(&mut sweep, Some(shard), destination, &options)?;
    share_calibration(&options, &folder, shard)?;
    let trials = shard.jobs(&sweep).map(|job| job.count as u64).sum();
    run_jobs(&sweep, shard.jobs(&sweep), &journal, &options.monitor.stage(trials, "trials"))
        .map_err(|error| resumable(error, &folder, Some(shard)))?;
    let preamble = Preamble::new(sweep.warnings(), Vec::new());
    Ok(ShardReceipt { preamble, shard, trials, folder: folder.path().to_owned() })
}

/// Joins the shards in a folder, and saves the results there.
///
/// If any is missing or damaged, the error gives the commands that mend it.
///
/// ```
/// use profilogram::{Config, Destination, RunOptions};
///
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path();
/// let config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
/// let (folder, options) = (Destination::at(path), RunOptions::default());
/// profilogram::run_shard(&config, "1/2".parse()?, &folder, &options)?;
/// let too_early = profilogram::merge(&folder, &options).err().unwrap();
/// assert!(too_early.to_string().contains("shard 2/2 is missing"));
///
/// profilogram::run_shard(&config, "2/2".parse()?, &folder, &options)?;
/// assert_eq!(profilogram::merge(&folder, &options)?.summary(), &profilogram::run(&config)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn merge(destination: &Destination, options: &RunOptions) -> Result<Run> {
    let path = destination.path.as_ref();
    let folder = Folder::at(
        path.ok_or_else(|| Error::Request("a merge needs the shards' folder".to_owned()))?,
    );
    let StoredRun { sweep, gathered, correction } = StoredRun::read(&folder)?;
    let options = options.suited_to(&sweep)?;
    sweep.check_shardable()?;
    if !gathered.faults.is_empty() {
        return Err(explain(&folder, &gathered));
    }
    let options = share_calibration(&options, &folder, Shard::WHOLE)?;
    let counts: Vec<u64> = sweep.cases().map(|(_, case)| case.batch.trials).collect();
    let kept = Some((folder.clone(), gathered.journal.foreign.clone()));
    let mut run = Run::of(sweep, Arc::new(gathered.journal), &counts, options, kept)?;
    correction.inspect(|correction| run.summary.discredit(correction));
    run.conclude(&folder, destination.no_report).map(|_| run)
}

impl Run {
    /// Opens the folder of a finished run, with the numbers that are stored there.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let folder = Folder::at(path.as_ref());
        let StoredRun { sweep, gathered, correction } = StoredRun::read(&folder)?;
        let (summary, text) = read_summary(&folder, &sweep)?;
        let incomplete = explain(&folder, &gathered);
        let mut run = Self {
            summary,
            sweep,
            foreign: gathered.journal.foreign.clone(),
            typical: Typical::OWN,
            ledger: Arc::new(gathered.journal),
            options: share_calibration(&RunOptions::default(), &folder, Shard::WHOLE)?,
            folder: Some(folder),
            stored: Some(text),
            exhibit: OnceLock::new(),
        };
        if !run.trials().iter().all(|trials| trials.is_stored()) {
            return Err(incomplete);
        }
        // A summary from before there were verdicts gets them from its stored trials.
        if !run.sweep.config.limits.is_empty()
            && run.summary.cases.iter().all(|case| case.verdict.status.is_none())
        {
            let judged = Summary::of(&run.sweep, &run.trials(), run.calibration())?;
            for (case, judged) in run.summary.cases.iter_mut().zip(judged.cases) {
                (case.real_lathe, case.verdict) = (judged.real_lathe, judged.verdict);
            }
        }
        run.find_typical()?;
        correction.inspect(|correction| run.summary.discredit(correction));
        Ok(run)
    }
}

/// Opens the folder, and in it the chunk file of a shard or of the whole run.
fn start(
    sweep: &mut Sweep,
    shard: Option<Shard>,
    destination: &Destination,
    options: &RunOptions,
) -> Result<(Folder, Journal)> {
    destination.spare(&sweep.config)?;
    let folder = match &destination.path {
        Some(path) if options.resume || shard.is_some() => Folder::open(path, Reuse::Join)?,
        _ => destination.open(&sweep.config.name())?,
    };
    let start = match (options.resume, destination.force && shard.is_some()) {
        (true, _) => Start::Resume,
        (_, true) => Start::Over,
        _ => Start::Fresh,
    };
    let earlier = adopt_chunks(&folder, sweep)?;
    if start != Start::Over {
        check_earlier(&folder, sweep, &earlier)?;
    }
    let journal = Journal::open(&folder, &sweep.config, shard.unwrap_or(Shard::WHOLE), start)?;
    Ok((folder, journal))
}

/// Stores the options' calibration with the run, or else takes up the one that is stored.
fn share_calibration(options: &RunOptions, folder: &Folder, shard: Shard) -> Result<RunOptions> {
    let (mut options, stored) = (options.clone(), folder.file(CALIBRATION));
    match &options.calibration {
        Some(calibration) => folder.shared_by(shard).write(CALIBRATION, calibration.to_json()?)?,
        None if stored.exists() => options.calibration = Some(Calibration::load(stored)?),
        None => {}
    }
    Ok(options)
}

fn resumable(error: Error, folder: &Folder, shard: Option<Shard>) -> Error {
    let command = rerun_command(folder, shard, "--resume");
    let advice = format!("\n  the finished trials are kept; to go on: {command}");
    match error {
        Error::Cancelled { .. } => Error::Cancelled { advice },
        error => Error::Failed(format!("{error}{advice}")),
    }
}

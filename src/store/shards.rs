//! Gathers the shards of a folder, and says what is wrong with each that cannot be used.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use rayon::prelude::*;

use super::folder::{CONFIG, Folder};
use super::journal::{Journal, Scan};
use super::record::Header;
use crate::batch::ledger::{Ledger, Trials};
use crate::batch::shard::Shard;
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::shell::{Shell, shell_word};
use crate::study::document::Maker;

/// Past this many faults, the rest are counted.
const FAULTS_SHOWN: usize = 20;

/// A shard or a file that stands in the way of a merge.
#[derive(Debug)]
pub(crate) struct Fault {
    pub description: String,
    pub remedy: Remedy,
}

#[derive(Debug)]
pub(crate) enum Remedy {
    Resume(Shard),
    /// Run the shard again from its start.
    Restart(Shard),
    Remove(PathBuf),
}

/// The sound chunks of a folder.
#[derive(Debug)]
pub(crate) struct Gathered {
    pub journal: Journal,
    pub faults: Vec<Fault>,
    /// The build that began most of the shards.
    maker: Maker,
}

/// The value that occurs most often.
fn commonest<T: Ord>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(value, _)| value)
}

/// The `sweep` is of the folder's `config`.
pub(super) fn gather(folder: &Folder, config: &Config, sweep: &Sweep) -> Result<Gathered> {
    let scans: Vec<(PathBuf, Scan)> = folder
        .chunk_files()?
        .into_par_iter()
        .map(|path| Scan::of(&path).map(|scan| (path, scan)))
        .collect::<Result<_>>()?;
    let mut expected = Header::new(config, Shard::WHOLE);
    let headers = scans.iter().filter_map(|(_, scan)| scan.header.as_ref());
    let runs = |header: &Header| (header.shard.count.clamp(1, Shard::MOST), header.maker.clone());
    let of_this_config = commonest(
        headers.clone().filter(|header| expected.changed_setting(header).is_none()).map(runs),
    );
    let Some((count, maker)) = of_this_config.or_else(|| commonest(headers.map(runs))) else {
        return Err(Error::Request(format!(
            "{} holds no readable shards",
            folder.path().display()
        )));
    };
    (expected.shard.count, expected.maker) = (count, maker.clone());

    let shard = |number| Shard { number, count };
    let proper: BTreeMap<PathBuf, u64> =
        (1..=count).map(|number| (folder.chunk_file(shard(number)), number)).collect();
    let (mut journal, mut faults) = (Journal::default(), Vec::new());
    // Each shard that has a file, with whether that is damaged; `None` once it has a fault.
    let mut found: BTreeMap<u64, Option<bool>> = BTreeMap::new();
    let (named, strays): (Vec<_>, _) =
        scans.into_iter().partition(|(path, _)| proper.contains_key(path));
    for (path, scan) in named.into_iter().chain(strays) {
        let (name, place) = (
            path.file_name().unwrap_or_default().display().to_string(),
            proper.get(&path).copied(),
        );
        let problem = match &scan.header {
            None => Err("is damaged at its start".to_owned()),
            Some(header) => match (expected.difference(header), header.shard.number) {
                (Some(difference), _) => Err(format!("is foreign: {difference}")),
                (None, number)
                    if found.contains_key(&number)
                        || place.is_some_and(|place| place != number) =>
                {
                    Err(format!("is a duplicate of shard {}", header.shard))
                }
                (None, number) => Ok(number),
            },
        };
        match (problem, place) {
            (Ok(number), _) => {
                found.insert(number, Some(scan.is_damaged));
                journal.add(path, scan);
            }
            (Err(problem), Some(number)) => {
                found.insert(number, None);
                faults.push(Fault {
                    description: format!("shard {} ({name}) {problem}", shard(number)),
                    remedy: Remedy::Restart(shard(number)),
                });
            }
            (Err(problem), None) => faults.push(Fault {
                description: format!("{name} {problem}"),
                remedy: Remedy::Remove(path),
            }),
        }
    }

    let mut lacking: BTreeMap<u64, u64> = BTreeMap::new();
    // Another version may have cut the batch into other chunks, so whole cases are not dealt again.
    let all = Trials::all(sweep, &journal, |_, case| case.batch.trials);
    let whole: BTreeSet<usize> =
        all.iter().filter(|trials| trials.is_stored()).map(|trials| trials.index).collect();
    for (number, job) in Shard::deal(sweep, count)
        .filter(|(_, job)| !whole.contains(&job.case) && !journal.holds(*job))
    {
        *lacking.entry(number).or_default() += job.count as u64;
    }
    for number in 1..=count {
        let problem = match (found.get(&number), lacking.get(&number)) {
            (None, _) => "is missing".to_owned(),
            (Some(Some(true)), Some(trials)) => format!("is damaged, and lacks {trials} trials"),
            (Some(Some(false)), Some(trials)) => {
                format!("is unfinished, and lacks {trials} trials")
            }
            _ => continue,
        };
        faults.push(Fault {
            description: format!("shard {} {problem}", shard(number)),
            remedy: Remedy::Resume(shard(number)),
        });
    }
    Ok(Gathered { journal, faults, maker })
}

/// Names the faults, and gives the commands that mend just those.
pub(crate) fn explain(folder: &Folder, Gathered { faults, maker, .. }: &Gathered) -> Error {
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
            Remedy::Remove(path) => Shell::LOCAL.removal(path),
            Remedy::Restart(shard) => rerun_command(folder, Some(*shard), "--force"),
            Remedy::Resume(shard) => {
                tasks.push(shard.number.to_string());
                rerun_command(folder, Some(*shard), "--resume")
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
    if !maker.is_known() {
        lines.push(format!("use version {} for that, which ran the other shards", maker.version));
    }
    Error::Request(lines.join("\n  "))
}

/// The command that runs a folder's own config again.
pub(crate) fn rerun_command(folder: &Folder, shard: Option<Shard>, flag: &str) -> String {
    let shard = shard.map(|shard| format!(" --shard {shard}")).unwrap_or_default();
    format!(
        "profilogram run {} --out {}{shard} {flag}",
        shell_word(folder.file(CONFIG)),
        shell_word(folder.path())
    )
}

//! Runs the chunks of a sweep in parallel, and keeps them in a ledger.

use std::fmt;
use std::str::FromStr;

use rayon::prelude::*;

use super::case::Case;
use super::ledger::{Job, Ledger, Trials};
use super::sweep::Sweep;
use crate::error::Result;
use crate::stats::bounds::student_t;
use crate::stats::mean_and_sd;

/// A batch that runs to a precision first takes this many trials, so that its SD is to be trusted.
const FIRST_LOOK: u64 = 100;

/// Told of each piece of finished work. An error from it stops the study.
pub(crate) type Progress<'a> = &'a (dyn Fn(u64) -> Result<()> + Sync);

/// Progress that nobody watches.
pub(crate) fn unwatched(_: u64) -> Result<()> {
    Ok(())
}

/// One of `count` shares of a sweep's chunks, numbered from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Shard {
    pub number: u64,
    pub count: u64,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { number: 1, count: 1 };
    pub(crate) const MOST: u64 = 100_000;

    /// Its chunks are dealt out in turn, so they stay its own when the batch is extended.
    pub(crate) fn jobs(self, sweep: &Sweep) -> impl Iterator<Item = Job> + Clone + Send {
        Self::deal(sweep, self.count)
            .filter(move |(number, _)| *number == self.number)
            .map(|(_, job)| job)
    }

    /// Every job, with the number of the shard that it falls to.
    pub(crate) fn deal(
        sweep: &Sweep,
        count: u64,
    ) -> impl Iterator<Item = (u64, Job)> + Clone + Send {
        sweep.cases().flat_map(move |(index, case)| {
            let jobs = Job::all(index, case.batch.trials, case.chunk_size());
            (index as u64..).zip(jobs).map(move |(turn, job)| (turn % count + 1, job))
        })
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = text.split_once('/').and_then(|(number, count)| {
            Some(Self { number: number.trim().parse().ok()?, count: count.trim().parse().ok()? })
        });
        let valid = parsed
            .filter(|shard| (1..=shard.count).contains(&shard.number) && shard.count <= Self::MOST);
        valid.ok_or_else(|| format!("expected I/N with 1 ≤ I ≤ N ≤ {}, such as 2/8", Self::MOST))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// Runs those of `jobs` that the ledger lacks.
pub(crate) fn run_jobs(
    sweep: &Sweep,
    jobs: impl Iterator<Item = Job> + Send,
    ledger: &dyn Ledger,
    progress: Progress,
) -> Result<()> {
    jobs.par_bridge().try_for_each(|job| {
        if let (Ok(case), false) = (&sweep.points[job.case].case, ledger.holds(job)) {
            ledger.put(job, case.run(job.numbers()))?;
        }
        progress(job.count as u64)
    })
}

/// Runs every case to its number of trials or to its precision, and returns their trials.
pub(crate) fn run_all<'a>(
    sweep: &'a Sweep,
    ledger: &'a dyn Ledger,
    progress: Progress,
) -> Result<Vec<Trials<'a>>> {
    let mut all = Trials::all(sweep, ledger, |_, _| 0);
    loop {
        let wanted: Vec<u64> =
            all.par_iter().map(|&trials| trials_wanted(trials)).collect::<Result<_>>()?;
        if all.iter().zip(&wanted).all(|(trials, &wanted)| trials.count == wanted) {
            return Ok(all);
        }
        let more = all.iter().zip(&wanted).flat_map(|(trials, &wanted)| {
            Job::all(trials.index, wanted, trials.case.chunk_size())
                .filter(|job| job.first >= trials.count)
        });
        run_jobs(sweep, more, ledger, progress)?;
        all.iter_mut().zip(wanted).for_each(|(trials, wanted)| trials.count = wanted);
    }
}

/// How many trials a case should have, judged by those that it has.
fn trials_wanted(trials: Trials) -> Result<u64> {
    let Case { batch, .. } = trials.case;
    let Some((output, share)) = batch.precision else { return Ok(batch.trials) };
    let wanted = match trials.count {
        0 => FIRST_LOOK,
        count => {
            let values = trials.column(output)?;
            let defined =
                values.iter().map(|&value| f64::from(value)).filter(|value| !value.is_nan());
            let (n, (mean, sd)) = (defined.clone().count() as u64, mean_and_sd(defined));
            let excess = student_t(n.max(2), batch.assurance.confidence) * sd
                / (n as f64).sqrt()
                / (share * mean.abs());
            // The error falls with the root of the count. A little extra spares another round.
            if excess > 1.0 {
                (count as f64 * (1.05 * excess * excess).min(8.0)) as u64
            } else {
                count
            }
        }
    };
    Ok(wanted.next_multiple_of(trials.case.chunk_size()).min(batch.trials))
}

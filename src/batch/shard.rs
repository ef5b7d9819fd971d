//! Shares of a sweep, for separate processes to run.

use std::fmt;
use std::str::FromStr;

use super::chunk::Job;
use super::sweep::Sweep;

/// One of `count` shares of a sweep's chunks, numbered from 1. It parses from text such as `2/8`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Shard {
    pub(crate) number: u64,
    pub(crate) count: u64,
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

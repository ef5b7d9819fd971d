//! Where finished trials are kept: in memory here, or on disk by `store`.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::case::Case;
use super::chunk::{Chunk, Job};
use super::sweep::Sweep;
use super::unwatched;
use crate::error::Result;
use crate::process::Status;

pub(crate) trait Ledger: Send + Sync {
    /// The number of trials in the stored chunk that starts at trial `first`, or 0.
    fn stored(&self, case: usize, first: u64) -> usize;

    fn put(&self, job: Job, chunk: Chunk) -> Result<()>;

    fn get(&self, job: Job) -> Result<Chunk>;

    /// Appends one column of a chunk, without reading the others.
    fn read_column(&self, job: Job, column: usize, values: &mut Vec<f32>) -> Result<()>;

    /// The trials' statuses alone.
    fn statuses(&self, job: Job) -> Result<Vec<Status>>;

    fn holds(&self, job: Job) -> bool {
        self.stored(job.case, job.first) >= job.count
    }
}

/// The stored trials of one case.
#[derive(Clone, Copy)]
pub(crate) struct Trials<'a> {
    pub ledger: &'a dyn Ledger,
    pub index: usize,
    pub case: &'a Case,
    pub count: u64,
}

impl<'a> Trials<'a> {
    /// The first `count` trials of every case that can run.
    pub(crate) fn all(
        sweep: &'a Sweep,
        ledger: &'a dyn Ledger,
        count: impl Fn(usize, &Case) -> u64,
    ) -> Vec<Self> {
        sweep
            .cases()
            .map(|(index, case)| Self { ledger, index, case, count: count(index, case) })
            .collect()
    }

    /// The chunks as they were stored, whatever size this version would give them.
    pub(crate) fn jobs(self) -> impl Iterator<Item = Job> + Send {
        let job = move |first: u64| {
            let stored = self.ledger.stored(self.index, first) as u64;
            let count = if stored > 0 { stored } else { self.case.chunk_size() };
            (first < self.count).then(|| Job {
                case: self.index,
                first,
                count: count.min(self.count - first) as usize,
            })
        };
        std::iter::successors(job(0), move |before| job(before.numbers().end))
    }

    pub(crate) fn is_stored(self) -> bool {
        self.jobs().all(|job| self.ledger.holds(job))
    }

    /// One output of every trial.
    pub(crate) fn column(self, column: usize) -> Result<Vec<f32>> {
        let mut values = Vec::with_capacity(self.count as usize);
        self.jobs().try_for_each(|job| self.ledger.read_column(job, column, &mut values))?;
        Ok(values)
    }
}

/// Locks a mutex. A panic elsewhere cannot leave a ledger half changed, so poison is ignored.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug, Default)]
pub(crate) struct InMemory(Mutex<HashMap<(usize, u64), Chunk>>);

impl InMemory {
    /// Keeps `chunks` as the trials of a case from the first on, whichever trials they were.
    pub(crate) fn keep<'a>(&'a self, case: &'a Case, chunks: Vec<Chunk>) -> Result<Trials<'a>> {
        let mut first = 0;
        for chunk in chunks {
            let job = Job { case: 0, first, count: chunk.statuses.len() };
            self.put(job, chunk)?;
            first = job.numbers().end;
        }
        Ok(Trials { ledger: self, index: 0, case, count: first })
    }

    /// Runs just enough trials of a case to bound its limits, for a study of many cases.
    pub(crate) fn glance<'a>(&'a self, case: &'a Case) -> Result<Trials<'a>> {
        // A clean batch needs under 4/(1 − coverage) trials at the usual confidence.
        let count =
            ((6.4 / (1.0 - case.batch.assurance.coverage)).round() as u64).min(case.batch.trials);
        self.keep(case, case.run_in_parallel(&Vec::from_iter(0..count), &unwatched)?)
    }

    fn with<T>(&self, job: Job, read: impl FnOnce(&Chunk) -> T) -> Result<T> {
        lock(&self.0)
            .get(&(job.case, job.first))
            .filter(|chunk| chunk.statuses.len() >= job.count)
            .map(read)
            .ok_or_else(|| job.missing())
    }
}

impl Ledger for InMemory {
    fn stored(&self, case: usize, first: u64) -> usize {
        lock(&self.0).get(&(case, first)).map_or(0, |chunk| chunk.statuses.len())
    }

    fn put(&self, job: Job, chunk: Chunk) -> Result<()> {
        lock(&self.0).insert((job.case, job.first), chunk);
        Ok(())
    }

    fn get(&self, job: Job) -> Result<Chunk> {
        self.with(job, |chunk| chunk.clone().truncated(job.count))
    }

    fn read_column(&self, job: Job, column: usize, values: &mut Vec<f32>) -> Result<()> {
        self.with(job, |chunk| values.extend(chunk.values.column(column).iter().take(job.count)))
    }

    fn statuses(&self, job: Job) -> Result<Vec<Status>> {
        self.with(job, |chunk| chunk.statuses[..job.count].to_vec())
    }
}

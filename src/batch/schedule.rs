//! Runs the chunks of a sweep in parallel, and keeps them in a ledger.

use rayon::prelude::*;

use super::Progress;
use super::case::Case;
use super::chunk::Job;
use super::ledger::{Ledger, Trials};
use super::sweep::Sweep;
use crate::error::Result;
use crate::stats::bounds::student_t;
use crate::stats::mean_and_sd;

/// A batch that runs to a precision first takes this many trials, so that its SD is to be trusted.
const FIRST_LOOK: u64 = 100;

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

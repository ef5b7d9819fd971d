//! What the trials alone show about the limits.

use super::{Reason, ReasonCode};
use crate::batch::case::Case;
use crate::batch::ledger::Trials;
use crate::error::Result;
use crate::stats::bounds::clopper_pearson;
use crate::stats::sample::Exceedance;
use crate::words::{counted, percent};

/// More trials than this are not worth suggesting.
const MOST_SUGGESTED: u64 = 10_000_000;

/// Whether a trial's value scraps its part. A part without a value cannot be shown to pass.
///
/// `upper` is `None` where a band for real parts judges the limit in the trials' place.
pub(crate) fn spoils(value: f32, upper: Option<f64>) -> bool {
    value.is_nan() || upper.is_some_and(|upper| f64::from(value) > upper)
}

/// The rule of `--fail-on-limit`: each limit's bound holds, and the cut does not chatter.
pub(crate) fn is_shown_to_pass<'a>(
    mut limits: impl Iterator<Item = &'a Exceedance>,
    chatter_share: f64,
    coverage: f64,
) -> bool {
    chatter_share <= 1.0 - coverage && limits.all(|limit| limit.is_met(coverage))
}

/// The trials that chatter, or that any limit [`spoils`]. `is_banded` says which have a real band.
pub(super) fn count_spoiled(trials: Trials, is_banded: impl Fn(&str) -> bool) -> Result<u64> {
    let (case, mut count) = (trials.case, 0);
    for job in trials.jobs() {
        let mut spoiled: Vec<bool> =
            trials.ledger.statuses(job)?.iter().map(|status| status.chatters).collect();
        for &(index, upper) in &case.limits {
            let (upper, mut values) =
                ((!is_banded(case.outputs()[index].name)).then_some(upper), Vec::new());
            trials.ledger.read_column(job, index, &mut values)?;
            spoiled
                .iter_mut()
                .zip(values)
                .for_each(|(spoiled, value)| *spoiled |= spoils(value, upper));
        }
        count += spoiled.into_iter().filter(|&spoiled| spoiled).count() as u64;
    }
    Ok(count)
}

/// Some of a case's trials, as evidence on the share of such parts.
#[derive(Clone, Copy)]
pub(super) struct Share<'a> {
    pub case: &'a Case,
    pub hits: u64,
    pub trials: u64,
}

impl Share<'_> {
    pub(super) fn found(self) -> f64 {
        self.hits as f64 / self.trials as f64
    }

    fn allowed(self) -> f64 {
        1.0 - self.case.batch.assurance.coverage
    }

    fn interval(self) -> [f64; 2] {
        match self.case.is_random() {
            true => clopper_pearson(self.hits, self.trials, self.case.batch.assurance.confidence),
            false => [self.found(); 2],
        }
    }

    pub(super) fn is_shown_too_large(self) -> bool {
        self.interval()[0] > self.allowed()
    }

    pub(super) fn is_shown_small(self) -> bool {
        self.interval()[1] <= self.allowed() && !(self.case.batch.latin && self.case.is_random())
    }

    /// What would show which side of the allowance it lies on. `what` such parts are or do.
    pub(super) fn too_few_trials(self, what: &str) -> Reason {
        let scaled = |trials: u64| Self {
            hits: (self.found() * trials as f64).round() as u64,
            trials,
            ..self
        };
        let counts = std::iter::successors(Some(self.trials), |count| Some(count + 1 + count / 4));
        let enough = counts
            .take_while(|&count| count <= MOST_SUGGESTED)
            .find(|&count| scaled(count).is_shown_small() || scaled(count).is_shown_too_large());
        let remedy = match enough {
            _ if self.case.batch.latin => {
                "A Latin hypercube gives no bound: add `--set batch.sampling=random`.".to_owned()
            }
            Some(count) => format!("About {count} would settle it: add `--trials {count}`."),
            None => "That is too near the allowance for any batch to settle.".to_owned(),
        };
        let (trials, most) = (counted(self.trials, "trial"), percent(self.interval()[1]));
        Reason::new(
            ReasonCode::TooFewTrials,
            format!("From {trials}, up to {most} of parts may {what}. {remedy}"),
        )
    }
}

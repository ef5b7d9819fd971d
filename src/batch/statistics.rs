//! What the trials of one case show.

use std::borrow::Cow;

use indexmap::IndexMap;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::ledger::Trials;
use crate::error::Result;
use crate::stats::sample::{Exceedance, Statistics};

/// Outputs are summarised side by side only while their values stay under this many.
const VALUES_AT_ONCE: u64 = 20_000_000;

#[derive(Debug, Default)]
pub(crate) struct BatchStatistics {
    pub failed_trials: u64,
    pub first_failure: Option<Failure>,
    pub chatter_share: f64,
    /// The trial whose first output is nearest to the median.
    pub median_trial: Option<u64>,
    pub outputs: IndexMap<String, Statistics>,
    pub limits: IndexMap<String, Exceedance>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Failure {
    pub trial: u64,
    pub reason: String,
}

impl BatchStatistics {
    pub(crate) fn of(trials: Trials) -> Result<Self> {
        let case = trials.case;
        let assurance = (!case.batch.latin).then_some(case.batch.assurance);
        let describe = |index: usize| -> Result<_> {
            let values = trials.column(index)?;
            let limit = case.limits.iter().find(|(limited, _)| *limited == index);
            let confidence = assurance.map(|assurance| assurance.confidence);
            let exceedance = limit
                .map(|&(_, upper)| exceedance(trials, &values, upper, confidence))
                .transpose()?;
            Ok((Statistics::of(values, case.outputs()[index].unit, assurance), exceedance))
        };
        let mut batch = Self::default();
        let indices: Vec<usize> = (0..case.outputs().len()).collect();
        for group in indices.chunks((VALUES_AT_ONCE / trials.count.max(1)).max(1) as usize) {
            let described: Vec<_> =
                group.par_iter().map(|&index| describe(index)).collect::<Result<_>>()?;
            for (&index, (statistics, exceedance)) in group.iter().zip(described) {
                let name = case.outputs()[index].name;
                batch.outputs.insert(name.to_owned(), statistics);
                batch.limits.extend(exceedance.map(|exceedance| (name.to_owned(), exceedance)));
            }
        }
        batch.count_statuses(trials)?;
        if let Some(median) = batch.outputs[0].median {
            let distances =
                trials.column(0)?.into_iter().map(|value| (f64::from(value) - median).abs());
            batch.median_trial =
                (0..).zip(distances).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(number, _)| number);
        }
        Ok(batch)
    }

    fn count_statuses(&mut self, trials: Trials) -> Result<()> {
        let mut chattering = 0u64;
        for job in trials.jobs() {
            for (trial, status) in job.numbers().zip(trials.ledger.statuses(job)?) {
                chattering += u64::from(status.chatters);
                if let Some(reason) = status.failure {
                    self.failed_trials += 1;
                    self.first_failure.get_or_insert(Failure { trial, reason });
                }
            }
        }
        self.chatter_share = chattering as f64 / trials.count as f64;
        Ok(())
    }
}

/// A trial that chatters so hard that it has no value counts as over the limit.
fn exceedance(
    trials: Trials,
    values: &[f32],
    upper: f64,
    confidence: Option<f64>,
) -> Result<Exceedance> {
    let mut values = Cow::Borrowed(values);
    for job in trials.jobs() {
        let range = job.first as usize..job.numbers().end as usize;
        if values[range.clone()].iter().any(|value| value.is_nan()) {
            for (value, status) in
                values.to_mut()[range].iter_mut().zip(trials.ledger.statuses(job)?)
            {
                if value.is_nan() && status.chatters && status.failure.is_none() {
                    *value = f32::INFINITY;
                }
            }
        }
    }
    Ok(Exceedance::of(&values, upper, confidence))
}

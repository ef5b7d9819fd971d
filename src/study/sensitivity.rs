//! Which inputs cause the scatter: Sobol indices, with the process's own noise as one more factor.

use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexMap;
use ndarray::{Array2, Axis, concatenate};
use rayon::prelude::*;
use serde::Serialize;

use super::document::Preamble;
use super::summary::band_note;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::chunk::{Chunk, Job};
use crate::config::{Config, keys};
use crate::error::{Error, Result};
use crate::numeric::seed::Seed;
use crate::process::Invalid;
use crate::stats::sobol::{self, Index};
use crate::words::{listed, percent};

pub(crate) const NOISE: &str = "noise";
const LEAST_BASE: u64 = 32;
/// All results are held in memory, at about 50 bytes a trial.
const MOST_TRIALS: u64 = 20_000_000;

#[derive(Debug, Serialize)]
pub(crate) struct Sensitivity {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub base_trials: u64,
    pub trials: u64,
    pub failed_trials: u64,
    /// By output, then by factor.
    pub outputs: IndexMap<&'static str, IndexMap<String, Index>>,
}

/// A case whose scatter can be shared out.
pub(crate) struct Design {
    pub case: Case,
    warnings: Vec<String>,
}

impl Design {
    pub(crate) fn prepare(config: &Config) -> Result<Self> {
        let case = Case::prepare(config)?;
        if case.sampler.is_correlated() {
            let reason = "Sobol indices share the variance out among independent inputs; a share that correlated ones cause together belongs to \
                          neither. Remove [[correlation]]";
            return Err(config.locate(Invalid::new(&keys::CORRELATION, reason)));
        }
        if !case.is_random() {
            return Err(config.error("nothing in this config is random, so there is no scatter to explain; give some inputs a distribution"));
        }
        let mut warnings = case.warnings([]);
        warnings.extend(config.unused_sweep());
        let design = Self { case, warnings };
        let most = MOST_TRIALS / design.width() as u64;
        if !(LEAST_BASE..=most).contains(&design.case.batch.trials) {
            let message = format!(
                "the base sample, `{}`, must be from {LEAST_BASE} to {most} for this study",
                keys::TRIALS.name
            );
            return Err(config.locate(Invalid::new(&keys::TRIALS, message)));
        }
        Ok(design)
    }

    /// Trials per row: at A, at B, and at A with each input and then the noise taken from B.
    fn width(&self) -> usize {
        self.case.sampler.inputs.len() + 3
    }

    pub(crate) fn trials(&self) -> u64 {
        self.case.batch.trials * self.width() as u64
    }

    fn run_rows(&self, rows: Job) -> Chunk {
        let (inputs, root) =
            (&self.case.sampler.inputs, Seed::new(self.case.batch.seed).named("sobol"));
        let (mut drawn, mut noises) = (Vec::new(), Vec::new());
        for (row, trial) in
            rows.numbers().flat_map(|row| (0..self.width()).map(move |trial| (row, trial)))
        {
            let side = |factor: usize| usize::from(trial == 1 || trial == factor + 2);
            let share = |factor: usize| sobol::point(root, row, 2 * factor + side(factor));
            drawn.extend(
                inputs.iter().enumerate().map(|(factor, input)| {
                    (input.slot, input.distribution.quantile(share(factor)))
                }),
            );
            noises.push(Some(root.nth(2 * row + side(inputs.len()) as u64)));
        }
        self.case.run_drawn(&drawn, &noises)
    }

    pub(crate) fn run(&self, progress: Progress) -> Result<Sensitivity> {
        let (case, base) = (&self.case, self.case.batch.trials);
        let jobs: Vec<Job> =
            Job::all(0, base, case.chunk_size().div_ceil(self.width() as u64)).collect();
        let runaway_trials = AtomicU64::new(0);
        let run = |&job: &Job| {
            let Chunk { values, statuses } = self.run_rows(job);
            let rows = statuses.iter().zip(values.column(0));
            let runaways = rows.filter(|(status, first)| {
                status.chatters && status.failure.is_none() && first.is_nan()
            });
            runaway_trials.fetch_add(runaways.count() as u64, Ordering::Relaxed);
            let failures: Vec<String> =
                statuses.into_iter().filter_map(|status| status.failure).collect();
            progress(values.nrows() as u64)
                .map(|()| (values, (failures.len() as u64, failures.into_iter().next())))
        };
        let (values, failures): (Vec<Array2<f32>>, Vec<_>) =
            jobs.par_iter().map(run).collect::<Result<_>>()?;

        let names =
            || case.sampler.inputs.iter().map(|input| input.name.clone()).chain([NOISE.to_owned()]);
        let indices_of = |output: usize| {
            let columns: Vec<_> = values.iter().map(|chunk| chunk.column(output)).collect();
            let design = concatenate(Axis(0), &columns)
                .ok()?
                .mapv(f64::from)
                .into_shape_with_order((base as usize, self.width()))
                .ok()?;
            let indices = sobol::indices(
                design.view(),
                case.batch.assurance.confidence,
                Seed::new(case.batch.seed).named("bootstrap"),
            )?;
            Some((case.outputs()[output].name, names().zip(indices).collect()))
        };
        let found: Vec<_> =
            (0..case.outputs().len()).into_par_iter().filter_map(indices_of).collect();
        let outputs: IndexMap<_, _> = found.into_iter().collect();

        let (mut warnings, failed_trials) =
            (self.warnings.clone(), failures.iter().map(|(count, _)| count).sum());
        if let Some(reason) = failures.into_iter().find_map(|(_, reason)| reason) {
            let share = percent(failed_trials as f64 / self.trials() as f64);
            warnings.push(format!("{failed_trials} trials failed ({share}), and their rows are left out; the first: {reason}"));
        }
        let runaway_trials = runaway_trials.into_inner();
        if runaway_trials > 0 {
            let share = percent(runaway_trials as f64 / self.trials() as f64);
            warnings.push(format!(
                "{share} of the trials chatter by more than the depth of cut and have no outputs, \
                 so the indices leave out the worst cuts"
            ));
        }
        if outputs.is_empty() {
            let cause = warnings
                .last()
                .filter(|_| failed_trials + runaway_trials > 0)
                .map_or("no output varies with the random inputs", String::as_str);
            return Err(Error::Failed(format!("there is no scatter to explain: {cause}")));
        }
        let left_out: Vec<_> = case
            .outputs()
            .iter()
            .map(|output| output.name)
            .filter(|name| !outputs.contains_key(name))
            .collect();
        let notes = (!left_out.is_empty()).then(|| {
            format!("Left out, as constant or seldom defined: {}.", listed(left_out, "and"))
        });
        let notes = notes.into_iter().chain([band_note(case, None)]).collect();
        Ok(Sensitivity {
            preamble: Preamble::new(warnings, notes),
            base_trials: base,
            trials: self.trials(),
            failed_trials,
            outputs,
        })
    }
}

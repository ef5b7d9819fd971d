//! One config with nothing swept, checked and ready to run trials.

use std::ops::Range;
use std::sync::OnceLock;

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::Progress;
use super::chunk::Chunk;
use super::draw::{Sampler, check_ranges};
use crate::config::{Config, in_both_units, keys};
use crate::error::{Error, Result};
use crate::numeric::lanes::LANES;
use crate::numeric::seed::Seed;
use crate::process::{Exhibit, Inputs, Invalid, Model, Output, Slot, Status, Trial, Value, inch};
use crate::stats::bounds::Assurance;
use crate::words::{listed, percent, plain};

/// A chunk should take about this long: little to lose in a kill, and little to save.
const CHUNK_US: f64 = 20_000.0;

/// The `[batch]` table.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Batch {
    pub trials: u64,
    pub seed: u64,
    pub assurance: Assurance,
    pub ordinates: u64,
    pub latin: bool,
    /// The output whose mean is wanted to within this share, which makes `trials` a cap.
    pub precision: Option<(usize, f64)>,
}

pub(crate) struct Case {
    pub process: &'static str,
    pub model: Box<dyn Model>,
    pub batch: Batch,
    pub sampler: Sampler,
    /// Each limited output's index, and its limit.
    pub limits: Vec<(usize, f64)>,
    /// The size of the chunks that an earlier version has begun it in.
    pub stored_chunk_size: Option<u64>,
    nominal: Vec<(Slot, Value)>,
    limits_by_column: Vec<(String, f64)>,
    /// The one trial of a case in which nothing is random.
    only_trial: OnceLock<Chunk>,
}

impl Case {
    /// Checks that the config's values go together, and that its draws nearly always will.
    pub(crate) fn prepare(config: &Config) -> Result<Self> {
        Self::prepare_with_pilot(config, 1000)
    }

    /// As [`Self::prepare`], trying only `draws` draws: for studies of many similar cases.
    pub(crate) fn prepare_with_pilot(config: &Config, draws: u64) -> Result<Self> {
        let nominal = config.nominal();
        let limits_by_column: Vec<_> =
            config.limits.iter().map(|limit| (limit.column.clone(), limit.upper)).collect();
        let inputs = Inputs::new(&nominal, &[]).with_limits(&limits_by_column);
        let locate = |invalid| config.locate(invalid);
        let prepare = |chosen: &[(Slot, f64)]| {
            (config.process.prepare)(Inputs::new(&nominal, chosen).with_limits(&limits_by_column))
        };
        let model = crate::process::at_own_cutoff(inputs, prepare).map_err(locate)?;
        let case = Self {
            process: config.process.name,
            batch: Batch::read(inputs, model.outputs()).map_err(locate)?,
            sampler: Sampler::new(config, inputs, &model.assumed()).map_err(locate)?,
            limits: limits(config, model.outputs())?,
            model,
            stored_chunk_size: None,
            nominal,
            limits_by_column,
            only_trial: OnceLock::new(),
        };
        case.pilot(draws).map_err(locate)?;
        Ok(case)
    }

    /// Refuses distributions that clash with other inputs in about one trial in 200 or more.
    fn pilot(&self, draws: u64) -> Result<(), Invalid> {
        let mut drawn = Vec::new();
        let clash = |number| {
            drawn.clear();
            self.sampler.draw(Seed::new(0).named("pilot"), number, None, &mut drawn);
            check_ranges(&drawn)
                .ok()
                .and_then(|()| self.model.check(self.inputs_with(&drawn)).err())
        };
        let clashes: Vec<Invalid> =
            (0..draws * u64::from(!self.sampler.inputs.is_empty())).filter_map(clash).collect();
        let Some(example) = clashes.get(4) else { return Ok(()) };
        let share = percent(clashes.len() as f64 / draws as f64);
        let message = format!(
            "about {share} of the draws are impossible; narrow or truncate the distributions. In one: {}",
            example.message
        );
        Err(Invalid::new(example.slot, message))
    }

    /// The nominal inputs.
    pub(crate) fn inputs(&self) -> Inputs<'_> {
        self.inputs_with(&[])
    }

    fn inputs_with<'a>(&'a self, drawn: &'a [(Slot, f64)]) -> Inputs<'a> {
        Inputs::new(&self.nominal, drawn).with_limits(&self.limits_by_column)
    }

    pub(crate) fn outputs(&self) -> &[Output] {
        self.model.outputs()
    }

    /// The index of the output of this name, such as `Ra`.
    pub(crate) fn output(&self, name: &str) -> Option<usize> {
        self.outputs().iter().position(|output| output.name == name)
    }

    /// The value that the process chose for a key, if it chose one.
    pub(crate) fn chosen(&self, slot: Slot) -> Option<f64> {
        self.model.chosen().into_iter().find(|(chosen, _)| *chosen == slot).map(|(_, value)| value)
    }

    /// At the nominal inputs; `None` for a cut that cannot chatter.
    pub(crate) fn chatter_margin(&self) -> Option<f64> {
        self.model.chatter().map(|chatter| chatter.onset().margin)
    }

    /// Whether two trials can differ.
    pub(crate) fn is_random(&self) -> bool {
        !self.sampler.inputs.is_empty() || self.model.workload().noisy
    }

    /// The trials in a chunk. It depends on the config alone, so every machine cuts a batch alike.
    pub(crate) fn chunk_size(&self) -> u64 {
        if let Some(size) = self.stored_chunk_size {
            return size;
        }
        let vectors = CHUNK_US / (LANES as f64 * self.model.workload().cost_us);
        // A batch that runs to a precision stops only between chunks.
        (vectors as u64).clamp(1, if self.batch.precision.is_some() { 8 } else { 64 })
            * LANES as u64
    }

    /// Appends the draws of the batch's trial of this number, and returns the seed of its noise.
    fn draw(&self, number: u64, drawn: &mut Vec<(Slot, f64)>) -> Seed {
        let root = Seed::new(self.batch.seed);
        self.sampler.draw(root, number, self.batch.latin.then_some(self.batch.trials), drawn);
        root.nth(number)
    }

    /// Runs the batch's trials of these numbers.
    pub(crate) fn run(&self, numbers: Range<u64>) -> Chunk {
        self.run_numbered(&Vec::from_iter(numbers))
    }

    /// The same for any trials, on all threads. Only where the chunks part depends on their number.
    pub(crate) fn run_in_parallel(
        &self,
        numbers: &[u64],
        progress: Progress,
    ) -> Result<Vec<Chunk>> {
        let each = numbers.len().div_ceil(rayon::current_num_threads()).next_multiple_of(LANES);
        let jobs = numbers.par_chunks(each.min(self.chunk_size() as usize).clamp(LANES, 8 * LANES));
        jobs.map(|numbers| progress(0).map(|()| self.run_numbered(numbers))).collect()
    }

    fn run_numbered(&self, numbers: &[u64]) -> Chunk {
        let run = |numbers: &[u64]| {
            let mut drawn = Vec::new();
            let noises: Vec<_> =
                numbers.iter().map(|&number| Some(self.draw(number, &mut drawn))).collect();
            self.run_drawn(&drawn, &noises)
        };
        match self.is_random() {
            true => run(numbers),
            false => self.only_trial.get_or_init(|| run(&[0])).repeated(numbers.len()),
        }
    }

    /// Runs one trial for each of `noises`, whose draws lie one after the other in `drawn`.
    pub(crate) fn run_drawn(&self, drawn: &[(Slot, f64)], noises: &[Option<Seed>]) -> Chunk {
        let (width, outputs) = (drawn.len() / noises.len().max(1), self.outputs().len());
        let mut values = Array2::from_elem((noises.len(), outputs + width), f32::NAN);
        let mut statuses = vec![Status::default(); noises.len()];
        let (mut rows, mut trials) = (Vec::new(), Vec::new());
        for (row, &noise) in noises.iter().enumerate() {
            let own = &drawn[row * width..][..width];
            values
                .row_mut(row)
                .iter_mut()
                .skip(outputs)
                .zip(own)
                .for_each(|(cell, (_, value))| *cell = *value as f32);
            match check_ranges(own) {
                Ok(()) => {
                    rows.push(row);
                    trials.push(Trial { inputs: self.inputs_with(own), noise });
                }
                Err(invalid) => statuses[row] = invalid.into(),
            }
        }
        let mut results = Array2::from_elem((trials.len(), outputs), f32::NAN);
        let outcomes = self.model.simulate(&trials, results.view_mut());
        for ((row, result), status) in
            rows.into_iter().zip(results.axis_iter(Axis(0))).zip(outcomes)
        {
            if status.failure.is_none() {
                // Adding zero turns −0 into 0, and one NaN stands for every undefined value.
                values
                    .row_mut(row)
                    .iter_mut()
                    .zip(result)
                    .for_each(|(cell, &x)| *cell = if x.is_finite() { x + 0.0 } else { f32::NAN });
            }
            statuses[row] = status;
        }
        Chunk { values, statuses }
    }

    /// The outputs at the nominal inputs, with no scatter. NaN where one is undefined.
    pub(crate) fn run_nominal(&self) -> Vec<f64> {
        self.run_drawn(&[], &[None]).values.iter().map(|&value| value.into()).collect()
    }

    /// The pictures of the batch's trial of this number.
    pub(crate) fn exhibit(&self, number: u64) -> Result<Exhibit> {
        let mut drawn = Vec::new();
        let noise = Some(self.draw(number, &mut drawn));
        let trial = Trial { inputs: self.inputs_with(&drawn), noise };
        self.model.exhibit(&trial).map_err(|invalid| {
            Error::Failed(format!("trial {number} cannot be shown: {}", invalid.message))
        })
    }

    /// The process's warnings, for a study that also varies the inputs `swept`.
    pub(crate) fn warnings(&self, swept: impl IntoIterator<Item = Slot>) -> Vec<String> {
        let varied: Vec<Slot> =
            swept.into_iter().chain(self.sampler.inputs.iter().map(|input| input.slot)).collect();
        [self.model.warnings(self.inputs()), self.model.cautions(&varied)].concat()
    }
}

impl Batch {
    fn read(inputs: Inputs, outputs: &[Output]) -> Result<Self, Invalid> {
        let latin = inputs.text(&keys::SAMPLING) == Some("latin_hypercube");
        let output = inputs.text(&keys::PRECISION_OUTPUT).map_or(Ok(0), |name| {
            let names = outputs.iter().map(|output| output.name);
            let found = outputs.iter().position(|output| {
                output.name.eq_ignore_ascii_case(name) || output.column() == inch::as_metric(name)
            });
            let message = || {
                format!(
                    "`{}` must be {}, found {name:?}",
                    keys::PRECISION_OUTPUT.name,
                    listed(names, "or")
                )
            };
            found.ok_or_else(|| Invalid::new(&keys::PRECISION_OUTPUT, message()))
        })?;
        let precision = inputs.number(&keys::PRECISION).map(|percent| (output, percent / 100.0));
        if latin && precision.is_some() {
            let message = format!(
                "`{}` needs independent trials, which a Latin hypercube does not give",
                keys::PRECISION.name
            );
            return Err(Invalid::new(&keys::PRECISION, message));
        }
        Ok(Self {
            trials: inputs.count(&keys::TRIALS)?,
            seed: inputs.count(&keys::SEED)?,
            assurance: Assurance {
                confidence: inputs.need(&keys::CONFIDENCE)?,
                coverage: inputs.need(&keys::COVERAGE)?,
            },
            ordinates: inputs.count(&keys::ORDINATES)?,
            latin,
            precision,
        })
    }
}

fn limits(config: &Config, outputs: &[Output]) -> Result<Vec<(usize, f64)>> {
    let columns: Vec<String> = outputs.iter().map(Output::column).collect();
    let index = |limit: &crate::config::Limit| {
        let name = limit.typed.escape_debug();
        let index = columns.iter().position(|column| *column == limit.column).ok_or_else(|| {
            let parameter = crate::metrology::Parameter::EVERY
                .iter()
                .find(|&&parameter| Output::from(parameter).column() == limit.column);
            let advice =
                match parameter.filter(|_| config.slot("measurement.parameters").is_some()) {
                    Some(parameter) => {
                        format!("; add \"{}\" to `measurement.parameters`", parameter.name())
                    }
                    None => config
                        .suggestion(&limit.typed, &[&columns[..], &["grade".to_owned()]].concat()),
                };
            limit.place.error(format!(
                "`limits.{name}` names no output{advice}\n  the outputs are {}",
                in_both_units(&columns)
            ))
        })?;
        if limit.upper <= 0.0 && !outputs[index].unit.is_empty() {
            let typed = inch::metric_name(&limit.typed)
                .map_or(limit.upper, |(_, unit)| unit.to_inch(limit.upper));
            let message = format!("`limits.{name}` must be above 0, found {}", plain(typed));
            return Err(limit.place.error(message).into());
        }
        Ok((index, limit.upper))
    };
    config.limits.iter().map(index).collect()
}

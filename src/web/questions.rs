//! The page's questions on a cut, each in a few calls of the public API.

use serde::Deserialize;
use serde_json::{Value, json};

use crate::{
    Answer, Calibration, CapabilityOptions, Config, Error, Input, Measurement, Monitor,
    OptimizeOptions, Result, Run, RunOptions, StabilityOptions, optimize, run_with, stability,
};

const MOST_TRIALS: u64 = 100_000;
const MOST_TABLES: usize = 16;
const MOST_POINTS: usize = 32;
/// Enough for a band on each point of a curve. The verdict has the config's own trials.
const CURVE_TRIALS: &str = "96";

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(super) struct Question {
    /// A page's name for itself, so that its newer question can cancel its older.
    pub asker: String,
    /// The text of `cut.toml`.
    config: String,
    /// The name and the text of each table of readings.
    tables: Vec<(String, String)>,
    /// A key, and the values at which to plot the cut.
    along: Option<(String, Vec<f64>)>,
    /// Those that the capability is judged by.
    limits: Vec<(String, f64)>,
    /// A file's name, which is only ever shown, and its bytes as Base64.
    pub file: (String, String),
    pub hints: Hints,
}

/// What the user says of a profile whose file leaves it open.
#[derive(Debug, Default, Clone, Deserialize)]
pub(super) struct Hints {
    pub x_unit: Option<String>,
    pub z_unit: Option<String>,
    pub spacing_um: Option<f64>,
    pub z_column: Option<usize>,
    pub row: Option<usize>,
}

impl Question {
    pub(super) fn config(&self) -> Result<Config> {
        let config = Config::read(Input::bytes("cut.toml", &self.config))?;
        for (name, value) in config.values() {
            let is_many = value.parse().is_ok_and(|trials: u64| trials > MOST_TRIALS);
            if name.starts_with("sweep.") || name.starts_with("optimize.batch.") {
                return Err(Error::Request(format!("`{name}` needs the command line")));
            } else if name == "batch.trials" && is_many {
                return Err(Error::Request(format!(
                    "`{name}` may be at most {MOST_TRIALS} here; more need the command line"
                )));
            }
        }
        Ok(config)
    }

    fn tables(&self) -> Result<impl Iterator<Item = Input>> {
        if self.tables.len() > MOST_TABLES {
            let limit = format!("the readings may come in at most {MOST_TABLES} layouts");
            return Err(Error::Request(limit));
        }
        Ok(self.tables.iter().map(|(name, text)| Input::bytes(name, text)))
    }

    fn measured(&self) -> Result<Vec<Measurement>> {
        Ok(self.tables()?.map(Measurement::table).collect())
    }

    fn run(&self, monitor: Monitor) -> Result<Run> {
        let options = RunOptions { measured: self.measured()?, monitor, ..RunOptions::default() };
        run_with(&self.config()?, &options)
    }

    /// The same cut at other feeds, under the calibration of its run.
    fn curves(&self, calibration: Option<Calibration>, monitor: Monitor) -> Result<Value> {
        let Some((key, values)) = &self.along else { return Ok(Value::Null) };
        let mut config = self.config()?;
        if key.starts_with("batch.") || config.values().iter().all(|(given, _)| given != key) {
            return Err(Error::Request("only a value of the cut can be plotted along".to_owned()));
        }
        config.set("batch.trials", CURVE_TRIALS)?;
        let values = &values[..values.len().min(MOST_POINTS)];
        config.set(&format!("sweep.{key}"), &format!("{values:?}"))?;
        let sweep =
            run_with(&config, &RunOptions { calibration, monitor, ..RunOptions::default() })?;
        let has_real_bands = sweep.summary().cases().iter().any(|case| case.real_lathe().is_some());
        let plots: &[&str] =
            if has_real_bands { &["sweep_real", "sweep_chance"] } else { &["sweep_R"] };
        Ok(json!(sweep.digest(plots)?))
    }
}

/// The verdict with the profilogram, and the bands and the chance of passing over the feed.
pub(super) fn answer(question: &Question, monitor: Monitor) -> Result<Value> {
    // Without readings the curves need nothing of the run, and so need not wait for it.
    let early = || question.tables.is_empty().then(|| question.curves(None, monitor.clone()));
    let (run, early) = rayon::join(|| question.run(monitor.clone()), early);
    let run = run?;
    let late = || early.unwrap_or_else(|| question.curves(run.calibration().cloned(), monitor));
    let (digest, curves) = rayon::join(|| run.digest(&["profile", "face"]), late);
    Ok(json!({ "summary": run, "digest": digest?, "curves": curves? }))
}

pub(super) fn lobes(question: &Question, monitor: Monitor) -> Result<Value> {
    let chart = stability(&question.config()?, &StabilityOptions { speed_only: true, monitor })?;
    let plot = if chart.limiting_depths_mm().is_empty() { "margin" } else { "limiting_depth" };
    Ok(json!({ "digest": chart.digest(&[plot])? }))
}

/// Of the one table, whose parts are all from the present cut.
pub(super) fn capability(question: &Question, monitor: Monitor) -> Result<Value> {
    let table = question.tables()?.next();
    let table = table.ok_or_else(|| Error::Request("there are no readings".to_owned()))?;
    let limits = question.limits.clone();
    let options = CapabilityOptions { limits, monitor, ..CapabilityOptions::default() };
    Ok(json!({ "digest": crate::capability(table, &options)?.digest(&["individuals"])? }))
}

pub(super) fn fastest(question: &Question, monitor: Monitor) -> Result<Value> {
    let options = OptimizeOptions { measured: question.measured()?, monitor, calibration: None };
    let optimum = optimize(&question.config()?, &options)?;
    Ok(json!({ "summary": optimum, "digest": optimum.digest(&[])? }))
}

pub(super) fn report(question: &Question, monitor: Monitor) -> Result<Value> {
    Ok(json!({ "html": question.run(monitor)?.report()?.html() }))
}

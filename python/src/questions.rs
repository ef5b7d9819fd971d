//! Each question: its keyword arguments become the library's options.

use profilogram::{
    CalibrateOptions, CapabilityOptions, MeasureOptions, ModesOptions, Monitor, OptimizeOptions,
    PredictOptions, Result, Run, RunOptions, SensitivityOptions, Shard, StabilityOptions, Verdict,
};
use pyo3::prelude::*;

use crate::arguments::{Arguments, Data};
use crate::errors::{InputError, raised};
use crate::outcome::Outcome;
use crate::work::Work;

/// Refuses a folder that could not be saved to before the work, and not after it.
fn ask(
    work: &Work,
    arguments: &Arguments,
    question: impl FnOnce(Monitor) -> Result<Outcome> + Send + 'static,
) -> PyResult<Outcome> {
    let destination = arguments.destination()?;
    work.on(move |monitor| destination.check().and_then(|()| question(monitor)))
}

fn run_options(arguments: &Arguments) -> PyResult<RunOptions> {
    let (mut options, exports) =
        (RunOptions::default(), arguments.or_default::<Vec<String>>("export")?);
    options.exports =
        exports.iter().map(|name| name.parse()).collect::<Result<_>>().map_err(raised)?;
    options.measured = arguments.measured()?;
    options.require_limit = arguments.or_default("fail_on_limit")?;
    options.resume = arguments.or_default("resume")?;
    Ok(options)
}

#[pyfunction]
pub(crate) fn run(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, destination) = (arguments.setup()?, arguments.destination()?);
    let mut options = run_options(&arguments)?;
    work.on(move |monitor| {
        let config;
        ((config, options.calibration), options.monitor) = (setup.load()?, monitor);
        Outcome::of_run(match destination.path {
            Some(_) => profilogram::run_in(&config, &destination, &options)?,
            None => profilogram::run_with(&config, &options)?,
        })
    })
}

/// Returns the JSON that the command prints.
#[pyfunction]
pub(crate) fn run_shard(work: Work, arguments: Arguments) -> PyResult<String> {
    let (setup, destination) = (arguments.setup()?, arguments.destination()?);
    let (mut options, shard) = (run_options(&arguments)?, arguments.parsed::<Shard>("shard")?);
    let shard = shard.ok_or_else(|| InputError::new_err("shard must be given"))?;
    work.on(move |monitor| {
        let config;
        ((config, options.calibration), options.monitor) = (setup.load()?, monitor);
        profilogram::run_shard(&config, shard, &destination, &options)?.to_json()
    })
}

#[pyfunction]
pub(crate) fn merge(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, destination) = (arguments.setup()?, arguments.destination()?);
    let mut options = run_options(&arguments)?;
    work.on(move |monitor| {
        (options.calibration, options.monitor) = (setup.calibration()?, monitor);
        Outcome::of_run(profilogram::merge(&destination, &options)?)
    })
}

#[pyfunction]
pub(crate) fn open_run(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let folder: std::path::PathBuf = arguments.need("out")?;
    work.on(move |_| Outcome::of_run(Run::open(folder)?))
}

#[pyfunction]
pub(crate) fn sensitivity(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, mut options) = (arguments.setup()?, SensitivityOptions::default());
    ask(&work, &arguments, move |monitor| {
        options.monitor = monitor;
        Outcome::of(profilogram::sensitivity(&setup.load()?.0, &options)?)
    })
}

#[pyfunction]
pub(crate) fn stability(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, mut options) = (arguments.setup()?, StabilityOptions::default());
    ask(&work, &arguments, move |monitor| {
        options.monitor = monitor;
        Outcome::of(profilogram::stability(&setup.load()?.0, &options)?)
    })
}

#[pyfunction]
pub(crate) fn optimize(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, mut options) = (arguments.setup()?, OptimizeOptions::default());
    options.measured = arguments.measured()?;
    ask(&work, &arguments, move |monitor| {
        let config;
        ((config, options.calibration), options.monitor) = (setup.load()?, monitor);
        let optimum = profilogram::optimize(&config, &options)?;
        let calibration = optimum.calibration().map(|used| used.to_json()).transpose()?;
        let rules = (optimum.is_shown_to_pass(), optimum.verdict().is_some_and(Verdict::is_met));
        let mut outcome = Outcome::of(optimum)?;
        ((outcome.passes, outcome.is_proven), outcome.calibration) = (rules, calibration);
        Ok(outcome)
    })
}

#[pyfunction]
pub(crate) fn calibrate(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, table) = (arguments.setup()?, arguments.input("table")?);
    let mut options = CalibrateOptions::default();
    options.columns = arguments.or_default("column")?;
    options.factors = arguments.or_default("factor")?;
    ask(&work, &arguments, move |monitor| {
        options.monitor = monitor;
        let fitted = profilogram::calibrate(&setup.load()?.0, table, &options)?;
        let calibration = Some(fitted.calibration().to_json()?);
        let mut outcome = Outcome::of(fitted)?;
        outcome.calibration = calibration;
        Ok(outcome)
    })
}

#[pyfunction]
pub(crate) fn predict(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, table) = (arguments.setup()?, arguments.input("table")?);
    let mut options = PredictOptions::default();
    options.columns = arguments.or_default("column")?;
    ask(&work, &arguments, move |monitor| {
        let config;
        ((config, options.calibration), options.monitor) = (setup.load()?, monitor);
        Outcome::of(profilogram::predict(&config, table, &options)?)
    })
}

#[pyfunction]
pub(crate) fn measure(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (setup, profiles) = (arguments.setup()?, arguments.need::<Vec<Data>>("profiles")?);
    let profiles: Vec<_> =
        profiles.into_iter().map(Data::input).collect::<Result<_>>().map_err(raised)?;
    let mut options = MeasureOptions::default();
    options.standard = arguments.parsed("standard")?;
    options.cutoff_mm = arguments.get("cutoff_mm")?;
    options.short_cutoff_um = arguments.get("short_cutoff_um")?;
    options.sections = arguments.get("sections")?;
    options.prefiltered = arguments.or_default("prefiltered")?;
    options.unfiltered = arguments.or_default("unfiltered")?;
    options.rmr_depth_um = arguments.get("rmr_depth_um")?;
    options.tp_depth_percent = arguments.get("tp_depth_percent")?;
    options.x_unit = arguments.get("x_unit")?;
    options.z_unit = arguments.get("z_unit")?;
    options.spacing_um = arguments.get("spacing_um")?;
    options.z_column = arguments.get("z_column")?;
    options.row = arguments.get("row")?;
    options.limits = arguments.limits()?;
    options.rule = arguments.parsed("rule")?;
    options.require_limit = arguments.or_default("fail_on_limit")?;
    options.confidence = arguments.get("confidence")?;
    options.coverage = arguments.get("coverage")?;
    options.no_plots = arguments.or_default("no_report")?;
    ask(&work, &arguments, move |monitor| {
        options.monitor = monitor;
        (options.compare, options.calibration) = match setup.has_config() {
            true => setup.load().map(|(config, calibration)| (Some(config), calibration))?,
            false => (None, setup.calibration()?),
        };
        let measured = profilogram::measure(profiles, &options)?;
        let passes = measured.meets_limits();
        let mut outcome = Outcome::of(measured)?;
        outcome.passes = passes;
        Ok(outcome)
    })
}

#[pyfunction]
pub(crate) fn capability(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (table, mut options) = (arguments.input("table")?, CapabilityOptions::default());
    options.limits = arguments.limits()?;
    options.columns = arguments.or_default("column")?;
    options.only = arguments.or_default("only")?;
    options.required_ppk = arguments.get("required_ppk")?;
    options.confidence = arguments.get("confidence")?;
    options.coverage = arguments.get("coverage")?;
    options.require_limit =
        arguments.or_default("fail_on_limit")? || arguments.or_default("fail_unless_proven")?;
    ask(&work, &arguments, move |monitor| {
        options.monitor = monitor;
        let capability = profilogram::capability(table, &options)?;
        let is_capable = capability.is_capable();
        let mut outcome = Outcome::of(capability)?;
        (outcome.passes, outcome.is_proven) = (is_capable, is_capable);
        Ok(outcome)
    })
}

#[pyfunction]
pub(crate) fn modes(work: Work, arguments: Arguments) -> PyResult<Outcome> {
    let (response, mut options) = (arguments.input("response")?, ModesOptions::default());
    options.modes = arguments.get("modes")?;
    options.unit = arguments.get("unit")?;
    options.frequency_unit = arguments.get("frequency_unit")?;
    options.record = arguments.get("record")?;
    options.from_hz = arguments.get("from_hz")?;
    options.to_hz = arguments.get("to_hz")?;
    options.negate = arguments.or_default("negate")?;
    ask(&work, &arguments, move |monitor| {
        options.monitor = monitor;
        Outcome::of(profilogram::modes(response, &options)?)
    })
}

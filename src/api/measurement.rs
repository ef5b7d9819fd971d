//! Parts that the user has measured, given with a question.

use std::fmt::Write;

use indexmap::IndexMap;

use super::Monitor;
use crate::calibration::{Calibration, OUTPUTS, key_names};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::cuts::{CutTable, Mapping, Readings};
use crate::formats::{Input, excerpt, number};
use crate::process::inch::metric_name;
use crate::study::verdict::reading_flags;
use crate::words::{listed, plain};

/// What messages and reports call readings that were typed.
const TYPED: &str = "--measured";

/// Measurements that narrow the bands for a real lathe.
#[derive(Debug, Clone)]
pub struct Measurement(Source);

#[derive(Debug, Clone)]
enum Source {
    Parts { output: &'static str, values_um: Vec<f64> },
    Table(Input),
}

impl Measurement {
    /// Parts made at the config's nominal cut, one value a part.
    ///
    /// `output` is `"Ra"`, `"Rz"` or `"Rmax"`, in µm unless it ends in `_uin`.
    ///
    /// ```
    /// use profilogram::{Config, Measurement, RunOptions, Status};
    ///
    /// let config = Config::parse("cut.feed_mm = 0.12\ntool.nose_radius_mm = 0.8\nlimits.Ra_um = 1.6")?;
    /// let status = |options: &RunOptions| {
    ///     profilogram::run_with(&config, options).map(|run| run.summary().cases()[0].verdict().status)
    /// };
    /// let mut options = RunOptions::default();
    /// assert_eq!(status(&options)?, Some(Status::Unproven));
    /// options.measured = vec![Measurement::parts("Ra", [0.81, 0.77, 0.85])?];
    /// assert_eq!(status(&options)?, Some(Status::Met));
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn parts(output: &str, values: impl IntoIterator<Item = f64>) -> Result<Self> {
        let (output, um_per_unit) = named_output(output)?;
        let values: Vec<f64> = values.into_iter().collect();
        match values.iter().find(|value| !(value.is_finite() && **value > 0.0)) {
            Some(value) => {
                Err(refusal(format!("a reading of {output} must be above 0, found {value}")))
            }
            None if values.is_empty() => Err(refusal(format!("{output} has no reading"))),
            None => Ok(Self(Source::Parts {
                output,
                values_um: values.iter().map(|value| value * um_per_unit).collect(),
            })),
        }
    }

    /// A table of cuts, as [`calibrate`](crate::calibrate) reads it.
    pub fn table(table: impl Into<Input>) -> Self {
        Self(Source::Table(table.into()))
    }
}

impl std::str::FromStr for Measurement {
    type Err = Error;

    /// Reads `Ra=1.83,1.79`, or `Ra=1,83;1,79` with decimal commas. Anything else is a table's path.
    fn from_str(text: &str) -> Result<Self> {
        let Some((output, list)) =
            text.split_once('=').filter(|_| !std::path::Path::new(text).exists())
        else {
            return match text.split(',').all(|cell| number::parse(cell.trim()).is_some()) {
                true => Err(refusal(format!("say what was measured, as in Ra={text}"))),
                false => Ok(Self::table(text)),
            };
        };
        let cells: Vec<&str> = match list.contains(';') {
            true => list.split(';').map(str::trim).collect(),
            false => list.split(',').map(str::trim).collect(),
        };
        if !list.contains([';', '.']) && named_output(output)?.1 == 1.0 && pair_as_decimals(&cells)
        {
            let (whole, fraction) = (cells[0], cells[1]);
            return Err(refusal(format!(
                "{} may be {whole}.{fraction}, or two parts; write decimal points, as in {whole}.{fraction} or {whole}.0,{fraction}.0",
                excerpt(&format!("{whole},{fraction}"))
            )));
        }
        let read = |cell: &&str| {
            let value = cell.replace(',', ".").parse::<f64>().ok().or_else(|| number::parse(cell));
            value.ok_or_else(|| refusal(format!("the reading {} is not a number", excerpt(cell))))
        };
        Self::parts(output, cells.iter().map(read).collect::<Result<Vec<_>>>()?)
    }
}

/// Whether whole numbers between commas could as well be numbers with decimal commas.
fn pair_as_decimals(cells: &[&str]) -> bool {
    let is_decimal = |pair: &[&str]| match (pair[0].parse::<u32>(), pair[1].parse::<u32>()) {
        // Two parts from one cut are not half as rough again as each other.
        (Ok(whole), Ok(fraction)) => {
            pair[1].starts_with('0')
                || 2 * whole.max(fraction) as u64 > 3 * whole.min(fraction) as u64
        }
        _ => false,
    };
    cells.len().is_multiple_of(2) && cells.chunks(2).any(is_decimal)
}

/// The output of a name, and the size of its unit.
fn named_output(name: &str) -> Result<(&'static str, f64)> {
    let (metric, size) = metric_name(name.trim())
        .map_or((name.trim().to_owned(), 1.0), |(metric, unit)| (metric, unit.to_metric(1.0)));
    let is_named = |output: &&str| {
        [output.to_string(), format!("{output}_um")]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(&metric))
    };
    let output = OUTPUTS.iter().map(|&(output, _)| output).find(is_named);
    output.map(|output| (output, size)).ok_or_else(|| {
        let outputs = listed(OUTPUTS.map(|(output, _)| output), "or");
        refusal(format!("it takes {outputs}, in µm or as in Ra_uin; found {}", excerpt(name)))
    })
}

fn refusal(problem: String) -> Error {
    Error::Request(format!("{TYPED}: {problem}"))
}

impl Calibration {
    /// Whether `name` is a factor that is no key of the config, such as wear.
    pub(crate) fn has_further_factor(&self, config: &Config, name: &str) -> bool {
        let name = name.trim().to_lowercase();
        self.further_factors(&key_names(config)).iter().any(|factor| factor.to_lowercase() == name)
    }
}

/// The flags that take the next part's readings: one for each limit that can be measured, or Ra.
pub(crate) fn measured_flags(config: &Config) -> String {
    let is_limited =
        |output: &&str| config.limits.iter().any(|limit| limit.column == format!("{output}_um"));
    let limited: Vec<&str> = OUTPUTS.iter().map(|&(output, _)| output).filter(is_limited).collect();
    reading_flags(config, if limited.is_empty() { &["Ra"] } else { &limited })
}

/// The `earlier` calibration with the measurements added, and the warnings about them.
pub(super) fn calibrated(
    config: &Config,
    earlier: Option<&Calibration>,
    measured: &[Measurement],
    monitor: &Monitor,
) -> Result<(Option<Calibration>, Vec<String>)> {
    let (keys, mut calibration, mut warnings) = (key_names(config), earlier.cloned(), Vec::new());
    let (mut tables, mut typed) = (Vec::new(), IndexMap::<&str, Vec<f64>>::new());
    for Measurement(source) in measured {
        match source {
            Source::Table(input) => tables.push(read_table(config, input, earlier)?),
            Source::Parts { output, values_um } => {
                typed.entry(output).or_default().extend(values_um)
            }
        }
    }
    if !typed.is_empty() {
        tables.push(typed_table(&typed, &keys)?);
    }
    for table in tables {
        let progress = monitor.stage(table.entries.len() as u64, "rows simulated");
        let (fitted, remarks) =
            Calibration::fit(&config.without_studies(), &table, calibration.as_ref(), &progress)?;
        calibration = Some(fitted);
        warnings.extend(remarks);
    }
    Ok((calibration, warnings))
}

/// With the columns of any further factors that the `earlier` calibration has.
pub(super) fn read_table(
    config: &Config,
    input: &Input,
    earlier: Option<&Calibration>,
) -> Result<CutTable> {
    let keys = key_names(config);
    let wanted = earlier.map(|earlier| earlier.further_factors(&keys)).unwrap_or_default();
    let mapping = Mapping { wanted, ..Mapping::default() };
    CutTable::read(input, &mapping, &keys, Readings::Required).map_err(without_flags)
}

/// The reader's hints name flags that only `calibrate` and `predict` take.
fn without_flags(mut error: Error) -> Error {
    if let Error::File { problem, .. } = &mut error
        && problem.contains("--")
    {
        *problem += "\n  --measured takes no such flags: rename or delete the column, or give them to `calibrate`, and pass its --calibration";
    }
    error
}

/// A row for each part. The first value of every output belongs to the first part.
fn typed_table(typed: &IndexMap<&str, Vec<f64>>, keys: &[String]) -> Result<CutTable> {
    let parts = typed.values().map(Vec::len).max().unwrap_or(0);
    let mut text =
        typed.keys().fold("Part".to_owned(), |header, output| format!("{header}\t{output}_um"));
    for part in 0..parts {
        let cells = typed.values().map(|values| plain(values[part.min(values.len() - 1)]));
        let _ = write!(text, "\n{}\t{}", part + 1, cells.collect::<Vec<_>>().join("\t"));
    }
    let mut table =
        CutTable::read(&Input::bytes(TYPED, text), &Mapping::default(), keys, Readings::Required)?;
    // The reader takes no blank cells, so those past an output's last value were filled in.
    for (column, values) in (1..).zip(typed.values()) {
        table.entries[values.len()..].iter_mut().for_each(|entry| entry.values[column] = None);
    }
    Ok(table)
}

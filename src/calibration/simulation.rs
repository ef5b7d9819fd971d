//! The simulator as a calibration sees it: settings in, a few roughness values out.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rayon::prelude::*;

use super::OUTPUTS;
use super::cuts::Simulated;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::cuts::Level;
use crate::formats::cuts::{CutTable, Role};
use crate::process::{Fallback, Inputs, Key, Kind, PROCESSES, Slot};
use crate::stats::sample::Statistics;
use crate::words::listed;

/// A median from this many trials is off by a tenth of their standard deviation.
const MOST_TRIALS: u64 = 128;
/// How many rows of an array such as `[[vibration]]` a table's columns can name.
const ARRAY_ROWS: usize = 8;

pub(crate) const PROCESS: &str = "process";

/// The values of a case's keys, by name.
#[derive(Debug, Clone, Default)]
pub(crate) struct Settings {
    /// Those that the config gives, where they differ from the defaults.
    pub given: BTreeMap<String, Level>,
    /// Those that are left at their defaults, or follow from others.
    implied: BTreeMap<String, Level>,
}

impl Settings {
    pub(crate) fn of(case: &Case) -> Self {
        let value = |inputs: Inputs, slot: Slot| match (inputs.number(slot), slot.key.fallback) {
            (Some(number), _) => number.is_finite().then_some(Level::Number(number)),
            (None, Fallback::Count(count)) => Some(Level::Number(count as f64)),
            (None, _) => Some(Level::Label(inputs.text(slot)?.to_owned())),
        };
        let mut settings = Self::default();
        (if case.process == PROCESSES[0].name {
            &mut settings.implied
        } else {
            &mut settings.given
        })
        .insert(PROCESS.to_owned(), Level::Label(case.process.to_owned()));
        for key in PROCESSES.iter().flat_map(|process| process.keys()) {
            for slot in (0..case.inputs().rows(&[key]).max(1)).map(|row| key.row(row)) {
                let Some(level) = value(case.inputs(), slot) else { continue };
                let is_default = value(Inputs::new(&[], &[]), slot).as_ref() == Some(&level);
                (if is_default { &mut settings.implied } else { &mut settings.given })
                    .insert(slot.to_string(), level);
            }
        }
        let derived = case.model.chosen().into_iter();
        settings
            .implied
            .extend(derived.map(|(slot, number)| (slot.to_string(), Level::Number(number))));
        settings
    }

    /// Every value, whether given or not.
    pub(super) fn all(&self) -> impl Iterator<Item = (&String, &Level)> {
        self.implied.iter().chain(&self.given)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Level> {
        self.given.get(name).or_else(|| self.implied.get(name))
    }
}

/// One simulated cut.
#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    /// With the row's values in place.
    pub config: Config,
    pub settings: Settings,
    /// Those of [`OUTPUTS`] that are defined.
    pub outputs: BTreeMap<&'static str, Simulated>,
    pub limits_um: BTreeMap<&'static str, f64>,
    pub coverage: f64,
    pub chatters: bool,
    pub warnings: Vec<String>,
}

impl Outcome {
    /// Simulates `config` with some keys overridden.
    pub(crate) fn of(config: &Config, overrides: &[(&str, &Level)]) -> Result<Self> {
        let mut config = config.clone();
        let varied: Vec<Slot> = overrides.iter().filter_map(|(key, _)| config.slot(key)).collect();
        for (index, slot) in varied.iter().enumerate() {
            if let Some(rival) =
                varied[..index].iter().find(|other| other.key.is_rival_of(slot.key))
            {
                return Err(Error::Request(format!(
                    "`{rival}` and `{slot}` cannot both be given; keep one"
                )));
            }
        }
        for &(key, level) in overrides {
            let is_text = config
                .slot(key)
                .is_some_and(|slot| matches!(slot.key.kind, Kind::Text | Kind::Word(_)));
            let value = match level {
                Level::Number(number) if !is_text => format!("{number:?}"),
                _ => toml::Value::from(level.to_string()).to_string(),
            };
            config.set_by(ORIGIN, key, &value)?;
        }
        let case = Case::prepare_with_pilot(&config, 0)?;
        let trials =
            case.run(0..if case.is_random() { case.batch.trials.min(MOST_TRIALS) } else { 1 });
        let failures: Vec<&String> =
            trials.statuses.iter().filter_map(|status| status.failure.as_ref()).collect();
        if 2 * failures.len() > trials.statuses.len() {
            return Err(Error::Request(format!("most trials fail: {}", failures[0])));
        }
        let simulated = |(output, _): (&'static str, f64)| {
            let values = trials.values.column(case.output(output)?).to_vec();
            Some((output, Simulated::of(&Statistics::of(values, "", None))?))
        };

        Ok(Self {
            settings: Settings::of(&case),
            outputs: OUTPUTS.into_iter().filter_map(simulated).collect(),
            limits_um: case
                .limits
                .iter()
                .map(|&(index, upper)| (case.outputs()[index].name, upper))
                .collect(),
            coverage: case.batch.assurance.coverage,
            chatters: case.chatter_margin().is_some_and(|margin| margin < 1.0),
            warnings: case.warnings(varied),
            config,
        })
    }
}

/// Where a message says that an overriding value came from.
const ORIGIN: &str = "the table";

/// The names of the keys that a table's columns may set.
pub(crate) fn key_names(config: &Config) -> Vec<String> {
    config.process.keys().flat_map(nameable_slots).map(|slot| slot.to_string()).collect()
}

/// A key, or those of its rows that a table's columns can name.
pub(crate) fn nameable_slots(key: &'static Key) -> impl Iterator<Item = Slot> {
    (0..if key.repeated { ARRAY_ROWS } else { 1 }).map(|row| key.row(row))
}

/// The simulation of every row of a table. Rows that set the same values share one.
pub(crate) struct Simulation {
    outcomes: Vec<Outcome>,
    by_entry: Vec<usize>,
}

impl Simulation {
    pub(crate) fn run(config: &Config, table: &CutTable, progress: Progress) -> Result<Self> {
        let overrides = |entry: usize| -> Vec<(&str, &Level)> {
            let cells = table.columns.iter().zip(&table.entries[entry].values);
            cells
                .filter_map(|(column, value)| match &column.role {
                    Role::Key(key) => Some((key.as_str(), value.as_ref()?)),
                    _ => None,
                })
                .collect()
        };
        let (mut distinct, mut firsts, mut by_entry) = (IndexSet::new(), Vec::new(), Vec::new());
        for entry in 0..table.entries.len() {
            let (index, is_new) = distinct.insert_full(format!("{:?}", overrides(entry)));
            by_entry.push(index);
            firsts.extend(is_new.then_some(entry));
        }
        let simulate = |&entry: &usize| {
            progress(1)?;
            Outcome::of(config, &overrides(entry))
                .map_err(|error| table.fault(&table.entries[entry], cause(error)))
        };
        // Collected whole, so that the error is always that of the first row at fault.
        let outcomes: Vec<Result<Outcome>> = firsts.par_iter().map(simulate).collect();
        progress((by_entry.len() - firsts.len()) as u64)?;
        Ok(Self { outcomes: outcomes.into_iter().collect::<Result<_>>()?, by_entry })
    }

    pub(crate) fn of_entry(&self, entry: usize) -> &Outcome {
        &self.outcomes[self.by_entry[entry]]
    }

    pub(crate) fn distinct(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The simulator's warnings, each once and with its rows.
    pub(crate) fn warnings(&self, table: &CutTable) -> Vec<String> {
        by_rows(table, (0..table.entries.len()).map(|entry| &self.of_entry(entry).warnings[..]))
    }
}

/// A fault in the config keeps its line there. One in the table is already placed by its row.
fn cause(error: Error) -> String {
    match error {
        Error::Config(fault) if fault.line().is_none() => fault.message().to_owned(),
        other => other.to_string(),
    }
}

/// Joins the remarks on each entry of a table into one line per remark, which names its rows.
pub(crate) fn by_rows<'a>(
    table: &CutTable,
    remarks: impl Iterator<Item = &'a [String]>,
) -> Vec<String> {
    let mut rows: indexmap::IndexMap<&str, Vec<usize>> = indexmap::IndexMap::new();
    for (entry, remarks) in table.entries.iter().zip(remarks) {
        remarks.iter().for_each(|remark| rows.entry(remark).or_default().push(entry.line));
    }
    let line = |(remark, rows): (&str, Vec<usize>)| match rows.len() == table.entries.len() {
        true => remark.to_owned(),
        false => format!("{}: {remark}", row_list(&rows)),
    };
    rows.into_iter().map(line).collect()
}

/// "row 4", "rows 4 and 7", or "rows 4, 7, 8, 9 and 20 more".
pub(crate) fn row_list(rows: &[usize]) -> String {
    let shown = if rows.len() > 5 { 4 } else { rows.len() };
    let more = (rows.len() > shown).then(|| format!("{} more", rows.len() - shown));
    let list = listed(rows[..shown].iter().map(usize::to_string).chain(more), "and");
    format!("row{} {list}", if rows.len() == 1 { "" } else { "s" })
}

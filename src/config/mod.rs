//! Configs: TOML in, checked values out, each with the place where it stands.

mod distribution;
mod grade;
mod json;
pub(crate) mod keys;
mod read;
#[cfg(test)]
mod reference;
mod source;
#[cfg(test)]
mod tests;
mod unknown;
mod value;
mod write;

use std::path::Path;
use std::sync::Arc;

pub(crate) use self::grade::grade;
use self::source::Source;
pub(crate) use self::unknown::in_both_units;
use crate::error::{ConfigError, Error, Place, Result};
use crate::formats::Input;
use crate::formats::text::decode;
use crate::process::{Inputs, Invalid, Key, Kind, PROCESSES, Process, Slot, Value, inch};
use crate::stats::distribution::Distribution;
use crate::words::plain;

/// The version of the config format that this release writes, and the newest that it reads.
const FORMAT: u64 = 1;
const MOST_BYTES: u64 = 1 << 20;
/// The most rows in an array of tables.
const MOST_ROWS: usize = 32;

/// What to simulate. Each value is checked as it is read; a run checks that they go together.
#[derive(Debug, Clone)]
pub struct Config {
    /// The file, as messages name it.
    pub(crate) file: String,
    /// The heading of its reports.
    pub(crate) title: String,
    /// The units that people read, if the config names them.
    units: Option<Units>,
    pub(crate) process: &'static Process,
    pub(crate) entries: Vec<Entry>,
    pub(crate) limits: Vec<Limit>,
    /// The keys that `run`, `optimize` and `stability` vary.
    pub(crate) sweep: Arc<Vec<Dimension>>,
    pub(crate) optimize: Arc<Vec<Dimension>>,
    pub(crate) stability: Arc<Vec<Dimension>>,
}

/// The units of what people read. JSON and CSV are always metric.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Units {
    #[default]
    Metric,
    Inch,
}

impl Units {
    const NAMES: [&str; 2] = ["metric", "inch"];

    fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub slot: Slot,
    pub setting: Setting,
    pub place: Arc<Place>,
    /// The name that it was typed under, if that is an inch spelling.
    inch_name: Option<String>,
}

impl Entry {
    /// Ties what was typed in inches to the metric key that messages about several keys name.
    fn conversion(&self) -> Option<String> {
        let (name, metric) = (self.inch_name.as_ref()?, self.setting.nominal().as_number()?);
        let typed = inch::metric_name(name)?.1.to_inch(metric);
        Some(format!("\n  `{name}` = {} is `{}` = {}", plain(typed), self.slot, plain(metric)))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Setting {
    Fixed(Value),
    Random(Distribution),
}

impl Setting {
    pub(crate) fn number(number: f64) -> Self {
        Self::Fixed(Value::Number(number))
    }

    /// The value, or a distribution's median.
    pub(crate) fn nominal(&self) -> Value {
        match self {
            Self::Fixed(value) => value.clone(),
            Self::Random(distribution) => Value::Number(distribution.median()),
        }
    }
}

/// An upper limit on an output.
#[derive(Debug, Clone)]
pub(crate) struct Limit {
    /// The output with its unit, such as `Ra_um`.
    pub column: String,
    /// The name that it was given under, such as `Ra_uin` or `grade`.
    pub typed: String,
    pub upper: f64,
    pub place: Arc<Place>,
}

/// A key that a study varies.
#[derive(Debug, Clone)]
pub(crate) struct Dimension {
    pub slot: Slot,
    pub span: Span,
    pub place: Arc<Place>,
}

#[derive(Debug, Clone)]
pub(crate) enum Span {
    Choices(Vec<Setting>),
    /// Only `[optimize]` leaves out the steps.
    Range {
        from: f64,
        to: f64,
        steps: Option<usize>,
    },
}

impl Dimension {
    /// The choices, or the range in even steps.
    pub(crate) fn settings(&self) -> Vec<Setting> {
        match self.span {
            Span::Choices(ref choices) => choices.clone(),
            Span::Range { from, to, steps } => {
                let numbers = crate::numeric::linspace(from, to, steps.unwrap_or(2));
                // Rounding gives 0.15 where the arithmetic gives 0.15000000000000002.
                numbers
                    .map(|x| value::fitted(self.slot.key, crate::numeric::round_significant(x, 12)))
                    .collect()
            }
        }
    }

    /// The value at a share of a range, in even ratios if it is positive, to four digits.
    pub(crate) fn at_share(&self, share: f64) -> Setting {
        let Span::Range { from, to, .. } = self.span else { return self.settings().swap_remove(0) };
        let value =
            if from > 0.0 { from * (to / from).powf(share) } else { from + (to - from) * share };
        Setting::number(crate::numeric::round_significant(value, 4).clamp(from, to))
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        self.place.error(message).into()
    }
}

impl Place {
    pub(crate) fn error(&self, message: impl Into<String>) -> ConfigError {
        ConfigError { message: message.into(), place: self.clone() }
    }
}

fn stem(file: &str) -> String {
    Path::new(file).file_stem().map_or("config".into(), |stem| stem.to_string_lossy().into())
}

impl Config {
    /// Reads a TOML file in any usual encoding.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path)
    }

    /// As [`Self::load`], for a file that may be in memory.
    ///
    /// ```
    /// use profilogram::{Config, Input};
    ///
    /// let config = Config::read(Input::bytes("shaft.toml", "cut.feed_mm = 0.2"))?;
    /// assert!(config.to_toml().contains("title = \"shaft\""));
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn read(file: impl Into<Input>) -> Result<Self> {
        let file = file.into();
        let name = file.name().display().to_string();
        Self::of(&name, &Source::file(&name, &decode(&file.read(MOST_BYTES)?)))
    }

    /// Reads TOML text.
    pub fn parse(text: &str) -> Result<Self> {
        Self::of("config", &Source::file("config", text))
    }

    /// Reads a JSON object that is shaped as the TOML. `null` leaves a key out, and `"inf"` is
    /// infinity.
    ///
    /// ```
    /// use profilogram::Config;
    ///
    /// let config = Config::from_json(r#"{"cut": {"feed_mm": 0.2, "depth_mm": null}}"#)?;
    /// assert_eq!(config.to_toml(), Config::parse("cut.feed_mm = 0.2")?.to_toml());
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn from_json(text: &str) -> Result<Self> {
        let refuse = |problem: String| Place::Named("config".to_owned()).error(problem);
        let document = serde_json::from_str(text)
            .map_err(|error| refuse(format!("this is not valid JSON: {error}")))?;
        let toml = json::as_toml(&document)
            .ok_or_else(|| refuse("a config must be a table of keys and values".to_owned()))?;
        Self::of("config", &Source::generated("config", toml))
    }

    fn of(file: &str, source: &Source) -> Result<Self> {
        let mut config = Self {
            file: file.to_owned(),
            title: stem(file),
            units: None,
            process: PROCESSES[0],
            entries: Vec::new(),
            limits: Vec::new(),
            sweep: Arc::default(),
            optimize: Arc::default(),
            stability: Arc::default(),
        };
        config.absorb(source)?;
        Ok(config)
    }

    /// Sets one key to a value written as in TOML, such as `"0.2"`. Text needs no quotes.
    ///
    /// It replaces a key that says the same another way, and ends a sweep over either. After
    /// an error the config is as it was.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        self.set_by(&format!("--set {key}={value}"), key, value)
    }

    /// As [`Self::set`], for a value that came from `origin`.
    pub(crate) fn set_by(&mut self, origin: &str, key: &str, value: &str) -> Result<()> {
        let mut changed = self.clone();
        let is_text = self.slot(key.trim()).is_some_and(|slot| matches!(slot.key.kind, Kind::Text));
        changed.absorb(&Source::assignment(origin, key, value, is_text))?;
        *self = changed;
        Ok(())
    }

    /// Puts in a setting that is known to fit its key, in place of that key's and its rivals'.
    pub(crate) fn replace(&mut self, slot: Slot, setting: Setting, place: Arc<Place>) {
        self.put(Entry { slot, setting, place, inch_name: None });
    }

    fn put(&mut self, entry: Entry) {
        self.entries.retain(|other| !other.slot.gives_way_to(entry.slot));
        self.entries.push(entry);
    }

    /// This config at one point of a study.
    pub(crate) fn at<'a>(
        &self,
        point: impl IntoIterator<Item = (&'a Dimension, &'a Setting)>,
    ) -> Self {
        let mut config = self.clone();
        for (dimension, setting) in point {
            config.replace(dimension.slot, setting.clone(), dimension.place.clone());
        }
        config
    }

    /// This config, with each key that only `[optimize]` or `[stability]` gives at its first value.
    pub(crate) fn with_open_keys_filled(&self) -> Self {
        let is_given = |slot: Slot| self.entries.iter().any(|entry| entry.slot.gives_way_to(slot));
        let open = self
            .optimize
            .iter()
            .chain(self.stability.iter())
            .filter(|dimension| !is_given(dimension.slot));
        let firsts: Vec<_> =
            open.map(|dimension| (dimension, dimension.settings().swap_remove(0))).collect();
        self.at(firsts.iter().map(|(dimension, setting)| (*dimension, setting)))
    }

    /// This config as one plain batch.
    pub(crate) fn without_studies(&self) -> Self {
        Self {
            sweep: Arc::default(),
            optimize: Arc::default(),
            stability: Arc::default(),
            ..self.clone()
        }
    }

    /// The keys that any of its studies varies.
    fn dimensions(&self) -> impl Iterator<Item = &Dimension> {
        self.sweep.iter().chain(self.optimize.iter()).chain(self.stability.iter())
    }

    /// A warning for a command that runs no sweep, if the config has one.
    pub(crate) fn unused_sweep(&self) -> Option<String> {
        (!self.sweep.is_empty()).then(|| "[sweep] is for `run`, and is passed over here".to_owned())
    }

    /// Every key that this config may have.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &'static Key> + Clone + use<> {
        self.process.keys().chain(keys::of_every_process())
    }

    /// The slot of a name such as `cut.feed_mm` or `vibration.1.frequency_hz`.
    pub(crate) fn slot(&self, name: &str) -> Option<Slot> {
        let (plain, row) = keys::without_row(name);
        let key = self.keys().find(|key| key.name == plain && key.repeated == row.is_some())?;
        row.unwrap_or(1).checked_sub(1).filter(|&row| row < MOST_ROWS).map(|row| key.row(row))
    }

    pub(crate) fn entry(&self, slot: impl Into<Slot>) -> Option<&Entry> {
        let slot = slot.into();
        self.entries.iter().find(|entry| entry.slot == slot)
    }

    /// The given values, with each distribution at its median.
    pub(crate) fn nominal(&self) -> Vec<(Slot, Value)> {
        self.entries.iter().map(|entry| (entry.slot, entry.setting.nominal())).collect()
    }

    /// A key's nominal number, or its default.
    pub(crate) fn number(&self, key: &'static Key) -> Result<f64> {
        Inputs::new(&self.nominal(), &[]).need(key).map_err(|invalid| self.locate(invalid))
    }

    pub(crate) fn units(&self) -> Units {
        self.units.unwrap_or_default()
    }

    /// The label and the text of each field of `[report]` that is filled in.
    pub(crate) fn report(&self) -> Vec<(&'static str, String)> {
        let field = |&key: &&'static Key| Some((key.label, self.entry(key)?.setting.label()));
        let fields = keys::REPORT_KEYS.iter().filter_map(field);
        fields.filter(|(_, text)| !text.trim().is_empty()).collect()
    }

    /// The file's name without its folder and suffix.
    pub(crate) fn name(&self) -> String {
        stem(&self.file)
    }

    /// An error that no one line is to blame for.
    pub(crate) fn error(&self, message: impl Into<String>) -> Error {
        Place::Named(self.file.clone()).error(message).into()
    }

    /// Points at the line of the key at fault, if it has one.
    pub(crate) fn locate(&self, mut invalid: Invalid) -> Error {
        let named = self
            .entries
            .iter()
            .filter(|entry| invalid.message.contains(&format!("`{}`", entry.slot)));
        let conversions: String = named.filter_map(Entry::conversion).collect();
        invalid.message += &conversions;
        match self.entry(invalid.slot) {
            Some(entry) => entry.place.error(invalid.message).into(),
            None => {
                let studies = [
                    ("sweep", &self.sweep),
                    ("optimize", &self.optimize),
                    ("stability", &self.stability),
                ];
                let varying = studies.into_iter().find(|(_, study)| {
                    study.iter().any(|dimension| dimension.slot == invalid.slot)
                });
                let hint = varying.map(|(table, _)| {
                    format!("\n  it stands only under [{table}], which this command does not use")
                });
                self.error(invalid.message + &hint.unwrap_or_default())
            }
        }
    }
}

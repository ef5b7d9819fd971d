//! Writes a config back as TOML, with its defaults, so that it repeats a run.

use std::fmt::{self, Write};

use super::{Config, FORMAT, Setting, Span};
use crate::process::{Fallback, Slot, Value};
use crate::stats::distribution::Law;

/// One line of a resolved config.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    /// The table's header, with its brackets, and the row's number in an array.
    header: (String, usize),
    key: String,
    /// The full name, as `--set` takes it.
    pub name: String,
    pub value: String,
    pub is_default: bool,
}

/// A TOML string on one line, which can stand as a key too.
pub(super) fn quoted(text: &str) -> String {
    match text.contains(char::is_control) {
        true => serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f"),
        false => toml::Value::from(text).to_string(),
    }
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

impl fmt::Display for Value {
    /// As TOML that reads back to the same bits.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number:?}"),
            Self::Count(count) => write!(f, "{count}"),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::List(values) => f.write_str(&list(values)),
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let distribution = match self {
            Self::Fixed(value) => return value.fmt(f),
            Self::Random(distribution) => distribution,
        };
        let cuts = [("min", distribution.min), ("max", distribution.max)];
        let cuts: String = cuts
            .iter()
            .filter_map(|(name, cut)| Some(format!(", {name} = {:?}", (*cut)?)))
            .collect();
        match &distribution.law {
            Law::Normal { mean, sd } => {
                write!(f, "{{ normal = {{ mean = {mean:?}, sd = {sd:?}{cuts} }} }}")
            }
            Law::Lognormal { mean, sd } => {
                write!(f, "{{ lognormal = {{ mean = {mean:?}, sd = {sd:?}{cuts} }} }}")
            }
            Law::Weibull { scale, shape } => {
                write!(f, "{{ weibull = {{ scale = {scale:?}, shape = {shape:?}{cuts} }} }}")
            }
            Law::Uniform { min, max } => {
                write!(f, "{{ uniform = {{ min = {min:?}, max = {max:?} }} }}")
            }
            Law::LogUniform { min, max } => {
                write!(f, "{{ loguniform = {{ min = {min:?}, max = {max:?} }} }}")
            }
            Law::Triangular { min, mode, max } => {
                write!(f, "{{ triangular = {{ min = {min:?}, mode = {mode:?}, max = {max:?} }} }}")
            }
            Law::Choice(values) => write!(f, "{{ choice = {values:?} }}"),
        }
    }
}

impl Setting {
    /// For tables and axes: numbers as typed, and text without quotes.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::Fixed(Value::Number(number)) => crate::words::plain(*number),
            Self::Fixed(Value::Text(text)) => text.clone(),
            _ => self.to_string(),
        }
    }

    /// A number or text as itself. JSON has no infinity and no distribution, so those are TOML text.
    pub(crate) fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Fixed(Value::Number(number)) if number.is_finite() => (*number).into(),
            Self::Fixed(Value::Count(count)) => (*count).into(),
            _ => self.label().into(),
        }
    }
}

impl Config {
    /// As [`Self::all_lines`], without those that only say how to show the result.
    pub(crate) fn lines(&self) -> Vec<Line> {
        let mut lines = self.all_lines();
        lines.retain(|line| line.name != "units" && !line.name.starts_with("report."));
        lines
    }

    /// Every given value, and the defaults of the tables that are in use.
    fn all_lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        let mut push =
            |header: (String, usize), key: String, name: String, value: String, is_default| {
                lines.push(Line { header, key, name, value, is_default });
            };
        for (name, value) in [
            ("format", FORMAT.to_string()),
            ("title", quoted(&self.title)),
            ("process", quoted(self.process.name)),
        ]
        .into_iter()
        .chain(self.units.map(|units| ("units", quoted(units.name()))))
        {
            push(Default::default(), name.to_owned(), name.to_owned(), value, false);
        }
        for slot in self.slots_in_use() {
            let given = self.entry(slot).map(|entry| entry.setting.to_string());
            let default = match slot.key.fallback {
                // Written out, it would read back as given, and take precedence.
                _ if slot.key.deciders.iter().any(|name| self.mentions(name)) => None,
                Fallback::Number(number) => Some(Value::Number(number).to_string()),
                Fallback::Count(count) => Some(count.to_string()),
                Fallback::Word(word) => Some(quoted(word)),
                Fallback::Required | Fallback::Described(_) => None,
            };
            let ((table, key), is_default) = (slot.key.parts(), given.is_none());
            let header =
                if slot.key.repeated { format!("[[{table}]]") } else { format!("[{table}]") };
            if let Some(value) = given.or(default) {
                push((header, slot.row), key.to_owned(), slot.to_string(), value, is_default);
            }
        }
        // `[optimize]` goes first, to join its `probability` above.
        for (table, study) in
            [("optimize", &self.optimize), ("sweep", &self.sweep), ("stability", &self.stability)]
        {
            for dimension in study.iter() {
                let value = match &dimension.span {
                    Span::Choices(choices) => list(choices),
                    Span::Range { from, to, steps: None } => {
                        format!("{{ from = {from:?}, to = {to:?} }}")
                    }
                    Span::Range { from, to, steps: Some(steps) } => {
                        format!("{{ from = {from:?}, to = {to:?}, steps = {steps} }}")
                    }
                };
                let name = dimension.slot.to_string();
                push(
                    (format!("[{table}]"), 0),
                    quoted(&name),
                    format!("{table}.{name}"),
                    value,
                    false,
                );
            }
        }
        for limit in &self.limits {
            let is_bare = limit.column.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
            let key = if is_bare { limit.column.clone() } else { quoted(&limit.column) };
            push(
                ("[limits]".to_owned(), 0),
                key,
                format!("limits.{}", limit.column),
                format!("{:?}", limit.upper),
                false,
            );
        }
        lines
    }

    /// Whether the key of this name is given, or varied by a study.
    fn mentions(&self, name: &str) -> bool {
        let given = self.entries.iter().map(|entry| entry.slot);
        given.chain(self.dimensions().map(|varied| varied.slot)).any(|slot| slot.key.name == name)
    }

    /// All slots of the tables that have a given value, table by table and row by row.
    fn slots_in_use(&self) -> Vec<Slot> {
        let mut tables: Vec<&str> = Vec::new();
        for (table, _) in self.keys().map(|key| key.parts()) {
            if !tables.contains(&table) {
                tables.push(table);
            }
        }
        let mut slots = Vec::new();
        for table in tables {
            let given = self
                .entries
                .iter()
                .map(|entry| entry.slot)
                .filter(|slot| slot.key.parts().0 == table);
            let always = ["batch", "measurement"].contains(&table)
                || table == "optimize" && !self.optimize.is_empty();
            for row in 0..given.map(|slot| slot.row + 1).max().unwrap_or(usize::from(always)) {
                slots.extend(
                    self.keys().filter(|key| key.parts().0 == table).map(|key| key.row(row)),
                );
            }
        }
        slots
    }

    /// Each value that is given, by its metric name: text as it is, and all else as TOML.
    ///
    /// ```
    /// let config = profilogram::Config::parse("cut.feed_ipr = 0.01")?;
    /// assert!(config.values().contains(&("cut.feed_mm".to_owned(), "0.254".to_owned())));
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn values(&self) -> Vec<(String, String)> {
        let given = self.all_lines().into_iter().filter(|line| !line.is_default);
        let bare = |value: String| match value.parse() {
            Ok(toml::Value::String(text)) => text,
            _ => value,
        };
        given.map(|line| (line.name, bare(line.value))).collect()
    }

    /// TOML that repeats this config, with its defaults written out.
    pub fn to_toml(&self) -> String {
        self.to_toml_marking_defaults("")
    }

    /// As [`Self::to_toml`], with `mark` after each default.
    pub(crate) fn to_toml_marking_defaults(&self, mark: &str) -> String {
        let (mut text, mut header) = (String::new(), Default::default());
        for line in self.all_lines() {
            if line.header != header {
                let _ = write!(text, "\n{}\n", line.header.0);
                header = line.header;
            }
            let _ = writeln!(
                text,
                "{} = {}{}",
                line.key,
                line.value,
                if line.is_default { mark } else { "" }
            );
        }
        text
    }
}

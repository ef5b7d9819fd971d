//! Config keys. Each is declared once, and parsing, `--set`, sweeps and the reference follow.

use std::fmt;

use super::inch::InchUnit;
use crate::numeric::round_significant;
use crate::words::{listed, plain, with_unit};

/// Declares keys as statics, and lists them all under the first name. A key's comment is its help.
macro_rules! keys {
    ($list:ident; $($(#[doc = $help:literal])+ $name:ident = $key:expr;)*) => {
        $(pub(crate) static $name: $crate::process::Key = $key.helped(concat!($($help),+));)*
        pub(crate) static $list: &[&$crate::process::Key] = &[$(&$name),*];
    };
}
pub(crate) use keys;

/// The numbers that a key takes.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Range {
    /// From the first to the second, both included.
    Within(f64, f64),
    /// Above zero, up to this.
    Positive(f64),
    /// A radius of curvature: any sign, not zero, and infinite for straight.
    Radius,
}

impl Range {
    /// Positive values under this are a slip of the unit, and would underflow in the formulas.
    const TINY: f64 = 1e-6;

    /// The least and the greatest allowed value.
    pub(crate) fn ends(self) -> (f64, f64) {
        match self {
            Self::Within(low, high) => (low, high),
            Self::Positive(high) => (Self::TINY, high),
            Self::Radius => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    pub(crate) fn holds(self, value: f64) -> bool {
        let (low, high) = self.ends();
        (low..=high).contains(&value) && !(matches!(self, Self::Radius) && value.abs() < Self::TINY)
    }

    /// For a message to someone who typed inches. Its ends are rounded inwards, so both hold.
    pub(crate) fn shown_in(self, unit: Option<InchUnit>) -> Self {
        let Some(unit) = unit else { return self };
        let inwards = |end: f64, sense: f64| {
            let nearest = round_significant(unit.to_inch(end), 4);
            let step = 10f64.powf(nearest.abs().log10().floor() - 3.0);
            if self.holds(unit.to_metric(nearest)) { nearest } else { nearest + sense * step }
        };
        match self {
            Self::Within(low, high) => Self::Within(inwards(low, 1.0), inwards(high, -1.0)),
            Self::Positive(high) => Self::Positive(inwards(high, -1.0)),
            Self::Radius => self,
        }
    }

    /// The words after "must be", for a value that is not in the range. It may be in an inch unit.
    pub(crate) fn complaint(self, value: f64, unit: Option<InchUnit>) -> String {
        let least = Self::Within(Self::TINY, 1.0).shown_in(unit).ends().0;
        match self {
            Self::Positive(_) if value > 0.0 && value < least => {
                format!("at least {}, found {}", plain(least), plain(value))
            }
            _ => format!("{}, found {}", self.shown_in(unit), plain(value)),
        }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Within(low, high) => write!(f, "from {} to {}", plain(low), plain(high)),
            Self::Positive(high) => write!(f, "above 0 and at most {}", plain(high)),
            Self::Radius => write!(f, "a signed radius other than 0, or inf"),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Kind {
    /// A number of the real world, which may be given as a distribution.
    Physical(Range),
    /// A number that is the same in every trial.
    Number(Range),
    /// A whole number, from the first to the second.
    Count(u64, u64),
    /// One of these words, in any letter case.
    Word(&'static [&'static str]),
    /// A list of these words.
    Words(&'static [&'static str]),
    /// Text that the process checks.
    Text,
    /// A list of numbers.
    Numbers(Range),
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |words: &[&str], conjunction| {
            listed(words.iter().map(|word| format!("`{word}`")), conjunction)
        };
        match self {
            Self::Physical(range) | Self::Number(range) => write!(f, "{range}"),
            Self::Count(low, high) => write!(f, "a whole number from {low} to {high}"),
            Self::Word(words) => write!(f, "{}", quoted(words, "or")),
            Self::Words(words) => write!(f, "a list from {}", quoted(words, "and")),
            Self::Text => write!(f, "text"),
            Self::Numbers(range) => write!(f, "a list of numbers {range}"),
        }
    }
}

/// What holds when a key is left out.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Fallback {
    Required,
    Number(f64),
    Count(u64),
    Word(&'static str),
    /// The process decides, as these words say.
    Described(&'static str),
}

/// How names end, and their units. Of two endings that fit, the longer stands first.
const UNITS: [(&str, &str); 21] = [
    (".feed_mm", "mm/rev"),
    ("_n_um", "N/µm"),
    ("_n_mm2", "N/mm²"),
    ("_n_m_rad", "N·m/rad"),
    ("_n_m", "N/m"),
    ("_kg_m3", "kg/m³"),
    ("_m_min", "m/min"),
    ("_mm", "mm"),
    ("_um", "µm"),
    ("_deg", "°"),
    ("_rpm", "rpm"),
    ("_hz", "Hz"),
    ("_gpa", "GPa"),
    ("_mpa", "MPa"),
    ("_kg", "kg"),
    ("_g", "g"),
    ("_n", "N"),
    ("_ms", "ms"),
    ("_min", "min"),
    ("_percent", "%"),
    ("_grade", "mm/s"),
];

#[derive(Debug)]
pub(crate) struct Key {
    /// The table and the key, such as `cut.feed_mm`. The key ends in its unit.
    pub name: &'static str,
    /// What people call it, without the unit.
    pub label: &'static str,
    pub kind: Kind,
    pub help: &'static str,
    pub fallback: Fallback,
    /// Whether its table is an array, such as `[[vibration]]`.
    pub repeated: bool,
    /// Keys that say the same thing another way, and so cannot be given with this one.
    pub rivals: &'static [&'static str],
    /// Keys that, where they are given, decide this one in place of its default.
    pub deciders: &'static [&'static str],
    /// Words that it takes beside those of its kind.
    pub vocabulary: Option<Vocabulary>,
}

/// Words that are too many to list in a message.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Vocabulary {
    pub description: &'static str,
    /// The usual spelling of a typed word, if it is one of them.
    pub find: fn(&str) -> Option<&'static str>,
}

impl Key {
    pub(crate) const fn new(name: &'static str, label: &'static str, kind: Kind) -> Self {
        let fallback = Fallback::Required;
        Self {
            name,
            label,
            kind,
            help: "",
            fallback,
            repeated: false,
            rivals: &[],
            deciders: &[],
            vocabulary: None,
        }
    }

    pub(crate) const fn physical(name: &'static str, label: &'static str, range: Range) -> Self {
        Self::new(name, label, Kind::Physical(range))
    }

    pub(crate) const fn number(name: &'static str, label: &'static str, range: Range) -> Self {
        Self::new(name, label, Kind::Number(range))
    }

    pub(crate) const fn helped(self, help: &'static str) -> Self {
        Self { help: help.trim_ascii(), ..self }
    }

    pub(crate) const fn or(self, value: f64) -> Self {
        Self { fallback: Fallback::Number(value), ..self }
    }

    pub(crate) const fn or_count(self, value: u64) -> Self {
        Self { fallback: Fallback::Count(value), ..self }
    }

    pub(crate) const fn or_word(self, value: &'static str) -> Self {
        Self { fallback: Fallback::Word(value), ..self }
    }

    /// Makes the key optional, and says what holds without it.
    pub(crate) const fn or_else(self, description: &'static str) -> Self {
        Self { fallback: Fallback::Described(description), ..self }
    }

    pub(crate) const fn repeated(self) -> Self {
        Self { repeated: true, ..self }
    }

    pub(crate) const fn instead_of(self, rivals: &'static [&'static str]) -> Self {
        Self { rivals, ..self }
    }

    pub(crate) const fn unless(self, deciders: &'static [&'static str]) -> Self {
        Self { deciders, ..self }
    }

    pub(crate) const fn also(
        self,
        description: &'static str,
        find: fn(&str) -> Option<&'static str>,
    ) -> Self {
        Self { vocabulary: Some(Vocabulary { description, find }), ..self }
    }

    /// The values that it takes, in words.
    pub(crate) fn takes(&self) -> String {
        match self.vocabulary {
            Some(vocabulary) => format!("{}, or {}", self.kind, vocabulary.description),
            None => self.kind.to_string(),
        }
    }

    /// What holds without it, in words. A number is given in `unit`, if there is one.
    pub(crate) fn without_it(&self, unit: Option<InchUnit>) -> String {
        let fallback = match self.fallback {
            Fallback::Required => "needed".to_owned(),
            Fallback::Number(number) => plain(unit.map_or(number, |unit| unit.to_inch(number))),
            Fallback::Count(count) => count.to_string(),
            Fallback::Word(word) => format!("`{word}`"),
            Fallback::Described(words) => words.to_owned(),
        };
        let deciders = self.deciders.iter().map(|name| format!(", or as `{name}` says"));
        fallback + &deciders.collect::<String>()
    }

    pub(crate) fn is_rival_of(&self, other: &Self) -> bool {
        self.rivals.contains(&other.name) || other.rivals.contains(&self.name)
    }

    /// The unit that its name ends in, as people write it; empty for none.
    pub(crate) fn unit(&self) -> &'static str {
        UNITS.iter().find(|(ending, _)| self.name.ends_with(ending)).map_or("", |&(_, unit)| unit)
    }

    /// Its label and unit, for an axis or a column: "Feed, mm/rev".
    pub(crate) fn title(&self) -> String {
        with_unit(self.label, self.unit())
    }

    /// The table's name, and the key's own.
    pub(crate) fn parts(&self) -> (&'static str, &'static str) {
        self.name.rsplit_once('.').unwrap_or(("", self.name))
    }

    /// This key in the given row of its array, counted from 0.
    pub(crate) fn row(&'static self, row: usize) -> Slot {
        Slot { key: self, row }
    }
}

/// A place for a value: a key, and its row if the key repeats.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Slot {
    pub key: &'static Key,
    pub row: usize,
}

impl PartialEq for Slot {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.key, other.key) && self.row == other.row
    }
}

impl Slot {
    /// Whether a value for `other` takes the place of one for this.
    pub(crate) fn gives_way_to(self, other: Self) -> bool {
        self == other || self.key.is_rival_of(other.key)
    }

    /// The key's title, with the row if there may be several.
    pub(crate) fn title(self) -> String {
        match self.key.repeated {
            true => with_unit(&format!("{} {}", self.key.label, self.row + 1), self.key.unit()),
            false => self.key.title(),
        }
    }
}

impl From<&'static Key> for Slot {
    fn from(key: &'static Key) -> Self {
        key.row(0)
    }
}

impl fmt::Display for Slot {
    /// Rows count from 1, as in `vibration.1.frequency_hz`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.key.parts() {
            (table, name) if self.key.repeated => write!(f, "{table}.{}.{name}", self.row + 1),
            _ => f.write_str(self.key.name),
        }
    }
}

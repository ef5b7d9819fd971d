//! Units of length, as files and flags spell them.

use std::fmt;
use std::str::FromStr;

use crate::formats::number::with_suffix;
use crate::formats::{Fault, excerpt};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    symbol: &'static str,
    /// Its length.
    pub um: f64,
}

/// Each unit's symbol, its length in µm, and its other spellings in lower case and the singular.
const UNITS: [(&str, f64, &[&str]); 10] = [
    ("m", 1e6, &["metre", "meter", "м"]),
    ("cm", 1e4, &["centimetre", "centimeter", "см"]),
    ("mm", 1e3, &["millimetre", "millimeter", "мм"]),
    ("µm", 1.0, &["µ", "micron", "micrometre", "micrometer", "mikrometer", "мкм", "микрон", "mkm"]),
    ("nm", 1e-3, &["nanometre", "nanometer", "нм"]),
    ("Å", 1e-4, &["å", "angstrom", "ångström"]),
    ("pm", 1e-6, &["picometre", "picometer"]),
    ("in", 25_400.0, &["inch", "inche", "дюйм"]),
    ("mil", 25.4, &["thou"]),
    ("µin", 0.0254, &["µinch", "µinche", "microinch", "microinche"]),
];

/// The micro sign in Greek, in ASCII, and as wrong code pages garble it.
const MICRO_SIGNS: [&str; 8] = ["âµ", "î¼", "вµ", "μ", "u", "æ", "?", "\u{fffd}"];

impl Unit {
    pub(super) const METRE: Self = Self::listed(0);
    pub(super) const MILLIMETRE: Self = Self::listed(2);
    pub(super) const MICROMETRE: Self = Self::listed(3);
    pub(super) const ANGSTROM: Self = Self::listed(5);
    pub(super) const INCH: Self = Self::listed(7);
    pub(super) const MICROINCH: Self = Self::listed(9);

    const fn listed(index: usize) -> Self {
        Self { symbol: UNITS[index].0, um: UNITS[index].1 }
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..UNITS.len()).map(Self::listed)
    }

    pub(super) fn named(word: &str) -> Option<Self> {
        let mut word = word.trim().to_lowercase();
        let after_micro = MICRO_SIGNS.iter().find_map(|sign| word.strip_prefix(sign));
        if let Some(rest) = after_micro.filter(|rest| !rest.is_empty()) {
            word = format!("µ{rest}");
        }
        // `ms` and `µms` are no plurals.
        let singular =
            word.strip_suffix('s').filter(|stem| stem.chars().count() > 3 || *stem == "mil");
        let word = singular.unwrap_or(&word);
        let is_it =
            |(symbol, _, others): &(&str, f64, &[&str])| *symbol == word || others.contains(&word);
        UNITS.iter().position(is_it).map(Self::listed)
    }

    /// The unit in a field that must hold one.
    pub(super) fn required(word: &str) -> Result<Self, Fault> {
        Self::named(word)
            .ok_or_else(|| Fault::new(format!("{} is not a unit of length", excerpt(word.trim()))))
    }
}

/// Reads a length with its unit, such as `2.5mm`.
pub(super) fn length_um(text: &str) -> Option<f64> {
    let (value, unit) = with_suffix(text)?;
    Some(value * Unit::named(unit)?.um)
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        Self::named(word)
            .ok_or_else(|| "the units are m, cm, mm, um, nm, angstrom, pm, in, mil and uin".into())
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol)
    }
}

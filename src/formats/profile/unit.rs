//! Units of length, as files and flags spell them.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::formats::number::with_suffix;
use crate::formats::{Fault, excerpt};
use crate::metrology::Layout;
use crate::numeric::{extremes, round_significant};
use crate::words::plain;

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

/// Outside these, a unit that was only assumed is more likely wrong than right.
pub(super) const LIKELY_SPACING_UM: RangeInclusive<f64> = 0.025..=50.0;
const LIKELY_RANGE_UM: RangeInclusive<f64> = 0.05..=1000.0;

/// How far two statements of one spacing may differ by their rounding.
pub(super) const SPACING_SLACK: f64 = 0.02;

/// What a file of plain numbers left open, to be checked against the profile that it gave.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Assumed {
    pub x_unit: bool,
    pub z_unit: bool,
    /// The header's, which x or a flag may have outranked.
    pub spacing_um: Option<f64>,
}

impl Assumed {
    /// Says what was assumed, or refuses it if it makes the profile absurd.
    pub(super) fn check(self, spacing_um: f64, heights: &[f64]) -> Result<Vec<String>, Fault> {
        let (x, z, mut warnings) = (self.x_unit, self.z_unit, Vec::new());
        if let Some(stated_um) =
            self.spacing_um.filter(|um| (um / spacing_um - 1.0).abs() > SPACING_SLACK)
        {
            let [used, stated] = [spacing_um, stated_um].map(plain);
            warnings.push(format!(
                "a spacing of {used} µm is used, though the header says {stated} µm"
            ));
        }
        let tilt = (heights[heights.len() - 1] - heights[0]) / (heights.len() - 1).max(1) as f64;
        let (low, high) = extremes(heights.iter().enumerate().map(|(i, z)| z - tilt * i as f64));
        let mut doubts = Vec::new();
        if x && !LIKELY_SPACING_UM.contains(&spacing_um) {
            let spacing_um = round_significant(spacing_um, 3);
            doubts.push(format!(
                "x in mm would put the points {spacing_um} µm apart: give its unit with --x-unit"
            ));
        }
        let can_tell = high > low && heights.len() >= Layout::LEAST_SECTION;
        if z && can_tell && !LIKELY_RANGE_UM.contains(&(high - low)) {
            let range_um = round_significant(high - low, 3);
            doubts.push(format!(
                "z in µm would make the heights span {range_um} µm: give its unit with --z-unit"
            ));
        }
        if !doubts.is_empty() {
            return Err(Fault::new(format!("no unit is stated, and {}", doubts.join("; "))));
        }
        let assumed = match (x, z) {
            (true, true) => "x in mm and z in µm (--x-unit, --z-unit)",
            (true, false) => "x in mm (--x-unit)",
            (false, true) => "z in µm (--z-unit)",
            (false, false) => return Ok(warnings),
        };
        warnings.push(format!("no unit is stated; assumed {assumed}"));
        Ok(warnings)
    }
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

//! The text files of Accretech's Surfcom.
//!
//! `.tx1` is the primary profile and `.tx2` the filtered one. They look alike, so the suffix
//! decides: the set length in mm, the count, then heights in µm. `.tx3` has the settings.

use super::points::{Along, Points};
use super::{Extent, Format, Reader, Source, Stored, Trace, Unit};
use crate::formats::delimited::lines;
use crate::formats::number::{is_number, parse, with_suffix};
use crate::formats::{Fault, text};
use crate::numeric::round_significant;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const SETTINGS: &str = "tx3";
const SETTINGS_LIMIT_BYTES: u64 = 1 << 20;

const CUTOFFS_UM: [f64; 7] = [25.0, 80.0, 250.0, 800.0, 2500.0, 8000.0, 25_000.0];
const SHORT_CUTOFFS_UM: [f64; 5] = [0.25, 0.8, 2.5, 8.0, 25.0];

/// Parts of the labels, which are in the operator's language. Where none fits, the values decide.
const EVALUATION: [&str; 8] = ["eval", "éval", "valut", "avalia", "auswert", "оцен", "評価", "评"];
const CUTOFF: [&str; 10] =
    ["cut", "corte", "coupure", "taglio", "grenzw", "λc", "отсеч", "カットオフ", "截止", "lc"];
const SHORT_CUTOFF: [&str; 2] = ["λs", "ls"];

fn recognises(source: &Source) -> bool {
    match source.suffix().as_str() {
        "tx1" | "tx2" => {
            let is_count = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
            source.head().next().is_some_and(is_number)
                && source.head().nth(1).is_some_and(is_count)
        }
        suffix => suffix == SETTINGS,
    }
}

fn read(source: &Source) -> Result<Trace, Fault> {
    if source.suffix() == SETTINGS {
        return Err(Fault::new(
            "holds only the settings of a Surfcom trace; give the .tx1 or .tx2 beside it",
        ));
    }
    let mut lines = lines(source.text());
    let mut size = || lines.next().and_then(|(_, text)| parse(text)).unwrap_or_default();
    let (set_length, count) = (size(), size());
    Extent::chosen(source.hints, count as usize, 1)?;
    let mut points = Points::default();
    lines.try_for_each(|(line, text)| points.push_word(Some(line), text))?;
    points.expect(count as usize)?;

    let sibling = source.input.sibling(SETTINGS);
    let bytes = sibling.as_ref().and_then(|file| file.read(SETTINGS_LIMIT_BYTES).ok());
    let settings = Settings::parse(&text::decode(bytes.as_deref().unwrap_or_default()));
    if settings.0.iter().any(|length| [Unit::INCH, Unit::MICROINCH].contains(&length.unit)) {
        return Err(Fault::new("was saved in inches, by its .tx3; save it in mm and µm"));
    }
    // A trace may have been stopped before its set length.
    let set_um = set_length * Unit::MILLIMETRE.um;
    let evaluated_um = settings.evaluation_length_um().filter(|&um| um <= 1.001 * set_um);
    let spacing_um = source.hints.spacing_um.unwrap_or(evaluated_um.unwrap_or(set_um) / count);
    let mut trace =
        points.into_trace("Surfcom", Along::Every { spacing_um }, Unit::MICROMETRE.um)?;
    if source.hints.spacing_um.is_some() {
        trace.notes.push("--spacing-um is used in place of the file's length.".to_owned());
    } else if evaluated_um.is_none() {
        trace.warnings.push(
            "no .tx3 beside it gives the evaluation length, so the set length of line 1 is used; \
             if the trace was stopped early, the spacing is wrong (--spacing-um)"
                .to_owned(),
        );
    }
    trace.stored = Stored {
        cutoff_mm: settings.cutoff_um(set_um).map(|um| um / 1e3),
        short_cutoff_um: settings.short_cutoff_um(),
        filtered: source.suffix() == "tx2",
        ..Stored::default()
    };
    if bytes.is_some() && trace.stored.cutoff_mm.is_none() {
        trace.warnings.push("no cut-off was found in the .tx3 (--cutoff-mm)".to_owned());
    }
    Ok(trace)
}

/// A line of the `.tx3` that gives one length.
struct Length {
    label: String,
    um: f64,
    unit: Unit,
    decimals: usize,
}

impl Length {
    fn parse(line: &str) -> Option<Self> {
        let (label, written) = line.split_once('\t')?;
        let (value, unit) = with_suffix(written)?;
        let unit = Unit::named(unit)?;
        let fraction = written.split_once(['.', ',']).map_or("", |(_, fraction)| fraction);
        let decimals = fraction.bytes().take_while(u8::is_ascii_digit).count();
        Some(Self {
            label: label.to_lowercase(),
            um: round_significant(value * unit.um, 9),
            unit,
            decimals,
        })
    }

    fn is_called(&self, parts: &[&str]) -> bool {
        parts.iter().any(|part| self.label.contains(part))
    }

    /// Settings are written with a digit or two, and what was measured with more.
    fn is_measured(&self) -> bool {
        self.decimals > 3
    }
}

struct Settings(Vec<Length>);

impl Settings {
    fn parse(text: &str) -> Self {
        Self(lines(text).filter_map(|(_, line)| Length::parse(line)).collect())
    }

    fn in_unit(&self, unit: Unit) -> impl Iterator<Item = &Length> + Clone {
        self.0.iter().filter(move |length| length.unit == unit)
    }

    fn evaluation_length_um(&self) -> Option<f64> {
        let lengths = self.in_unit(Unit::MILLIMETRE);
        agreed(lengths.clone().filter(|length| length.is_called(&EVALUATION)))
            .or_else(|| agreed(lengths.filter(|length| length.is_measured())))
    }

    fn cutoff_um(&self, set_um: f64) -> Option<f64> {
        let lengths = self
            .in_unit(Unit::MILLIMETRE)
            .filter(|length| CUTOFFS_UM.contains(&length.um) && !length.is_measured());
        agreed(lengths.clone().filter(|length| length.is_called(&CUTOFF)))
            .or_else(|| agreed(lengths.filter(|length| length.um < set_um)))
    }

    fn short_cutoff_um(&self) -> Option<f64> {
        let lengths = self
            .in_unit(Unit::MICROMETRE)
            .filter(|length| SHORT_CUTOFFS_UM.contains(&length.um) && !length.is_measured());
        agreed(lengths.filter(|length| length.is_called(&SHORT_CUTOFF)))
    }
}

/// The value of these lengths, if they have only one.
fn agreed<'a>(mut lengths: impl Iterator<Item = &'a Length>) -> Option<f64> {
    let um = lengths.next()?.um;
    lengths.all(|length| length.um == um).then_some(um)
}

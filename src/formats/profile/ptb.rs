//! The `.pr` of PTB's reference software: a name, a line of sizes, then heights in µm.
//!
//! The second line is `X-Maß = 4.998 X-Auflösung 500 Punkte/Zeile : 2500`: the length in mm, the
//! points per mm, and their count.

use super::points::{Along, Points};
use super::{Extent, Format, Reader, Source, Trace, Unit};
use crate::formats::Fault;
use crate::formats::delimited::lines;
use crate::formats::number::parse;
use crate::words::plain;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

/// The one label that every code page spells alike.
const COUNT: &str = "Punkte/Zeile";

fn recognises(source: &Source) -> bool {
    source.head().take(3).any(|text| text.contains(COUNT))
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let mut lines = lines(source.text()).skip_while(|(_, text)| !text.contains(COUNT));
    let (line, sizes) = lines.next().unwrap_or_default();
    let sizes: Vec<f64> = sizes.split([' ', '\t', '=', ':']).filter_map(parse).take(4).collect();
    let [length_mm, points_per_mm, count] = sizes[..] else {
        return Err(Fault::on_line(line, "expected the length, the points per mm and their count"));
    };
    Extent::chosen(source.hints, count as usize, 1)?;
    let mut points = Points::default();
    for (line, text) in lines {
        text.split_whitespace().try_for_each(|word| points.push_word(Some(line), word))?;
    }
    points.expect(count as usize)?;
    if (length_mm * points_per_mm - count).abs() > 2.0 + 0.01 * count {
        let [count, density, length] = [count, points_per_mm, length_mm].map(plain);
        let problem =
            format!("{count} points at {density} per mm do not make the length of {length} mm");
        return Err(Fault::on_line(line, problem));
    }
    let along = Along::Every { spacing_um: Unit::MILLIMETRE.um / points_per_mm };
    points.into_trace("PTB PR", along, Unit::MICROMETRE.um)
}

//! The workbook of Mitutoyo's Surftest.
//!
//! Its data sheet has no headings: results in column A, settings in B, x in E and z in F.
//! A certificate sheet repeats the settings.

use super::columns::Places;
use super::points::Along;
use super::unit::length_um;
use super::{Format, Reader, Source, Stored, Trace, Unit, columns};
use crate::formats::grid::{Row, Sheet};
use crate::formats::number::{is_number, parse, with_suffix};
use crate::formats::{Fault, excerpt};
use crate::metrology::Standard;
use crate::numeric::round_significant;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const X_COLUMN: usize = 4;
const Z_COLUMN: usize = 5;
const SETTING_ROWS: usize = 100;

fn recognises(source: &Source) -> bool {
    source.sheets().is_ok_and(|sheets| sheets.iter().any(holds_data))
}

fn holds_data(sheet: &Sheet) -> bool {
    sheet.owned_rows().next().is_some_and(|row| {
        let has_result = result_unit(&row).is_some();
        let is_bare = sheet.name.as_deref() == Some("DATA") && row.cell(0).is_empty();
        (has_result || is_bare) && is_number(row.cell(X_COLUMN)) && is_number(row.cell(Z_COLUMN))
    })
}

/// The unit of a result such as `Ra  3.308 µm`.
fn result_unit(row: &Row) -> Option<Unit> {
    let (name, value) = row.cell(0).split_once(' ')?;
    Unit::named(with_suffix(value)?.1).filter(|_| name.starts_with(['R', 'P', 'W']))
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let sheets = source.sheets()?;
    let data = sheets.iter().find(|sheet| holds_data(sheet)).unwrap_or(&sheets[0]);
    let head: Vec<Row> = data.owned_rows().take(SETTING_ROWS).collect();
    let others = sheets.iter().filter(|sheet| sheet.name != data.name);
    let certificate: Vec<Row> =
        others.flat_map(|sheet| sheet.owned_rows().take(SETTING_ROWS)).collect();
    let setting = |code: &str, label: &str| {
        let coded = head.iter().find_map(|row| row.cell(1).strip_prefix(code)?.strip_prefix(' '));
        let mut pairs = certificate.iter().flat_map(|row| row.cells.windows(2));
        coded.or_else(|| pairs.find(|pair| pair[0] == label).map(|pair| &*pair[1])).map(str::trim)
    };

    let (x_unit, z_unit) = match head.iter().find_map(result_unit) {
        Some(Unit::MICROINCH) => (Unit::INCH, Unit::MICROINCH),
        _ => (Unit::MILLIMETRE, Unit::MICROMETRE),
    };
    let places = Places { lines: 1..usize::MAX, x: Some(X_COLUMN), z: Z_COLUMN, validity: None };
    let mut warnings = Vec::new();
    let points = columns::points(data, &places, &mut warnings)?;
    let mut trace =
        points.into_trace("Mitutoyo Surftest", Along::Listed { unit_um: x_unit.um }, z_unit.um)?;
    trace.warnings.extend(warnings);

    let filtered = match setting("CUV", "Profile") {
        Some("R" | "DF") => true,
        Some("P") => false,
        Some(other) => {
            let curve = excerpt(other);
            return Err(Fault::new(format!(
                "holds the curve {curve}; save the R or the P profile"
            )));
        }
        None => {
            trace.warnings.push("the curve is not named; assumed R, which is filtered".to_owned());
            true
        }
    };
    let named_standard = setting("STD", "Standard");
    let standard = named_standard.and_then(standard);
    if let (Some(name), None) = (named_standard, standard) {
        trace
            .warnings
            .push(format!("the instrument's standard, {}, is not supported", excerpt(name)));
    }
    let length = |code, label| setting(code, label).and_then(length_um).filter(|&um| um > 0.0);
    trace.stored = Stored {
        standard,
        cutoff_mm: length("CUT", "Cut-Off").map(|um| round_significant(um / 1e3, 7)),
        // Any profile that the instrument saves has passed its λs.
        short_cutoff_um: if filtered { length("LS", "λs") } else { Some(0.0) },
        sections: setting("N", "N").and_then(parse).map(|n| n as usize).filter(|&n| n > 0),
        filtered,
    };
    Ok(trace)
}

fn standard(name: &str) -> Option<Standard> {
    match name.replace(' ', "").as_str() {
        "ISO1997" | "JIS2001" => Some(Standard::Iso4287),
        name => name.starts_with("ISO21920").then_some(Standard::Iso21920),
    }
}

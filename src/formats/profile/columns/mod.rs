//! Plain columns of text or of a worksheet: heights, with or without x, an index and validity.
//!
//! HFM files are such columns, the third of which marks the valid points.

mod bare_head;
mod header;
mod headings;
mod matrix;
mod raster;
mod roles;
mod typed_units;

use self::header::Header;
use self::matrix::{Matrix, Read};
pub(super) use self::roles::Places;
use self::roles::{Roles, is_comment};
use super::points::{Along, Points, marks_invalid};
use super::unit::{Assumed, SPACING_SLACK};
use super::{Extent, Hints, Scan, Source, Trace, Unit};
use crate::formats::grid::Sheet;
use crate::formats::number::NotANumber;
use crate::formats::{Fault, excerpt};
use crate::words::plain;

const X_IS_OVERRIDDEN: &str = "--spacing-um is used in place of the file's x";

/// A workbook may have a cover or notes, so its longest sheet is taken for the profile.
pub(super) fn read(source: &Source) -> Result<Scan, Fault> {
    let (sheets, hints) = (source.sheets()?, source.hints);
    if let [sheet] = sheets {
        return Table::find(sheet, hints)?.into_scan(hints);
    }
    let lengths: Vec<usize> = sheets.iter().map(|sheet| sheet.text().len()).collect();
    let longest = (0..sheets.len()).rev().max_by_key(|&i| lengths[i]).unwrap_or_default();
    let mut scan = Table::find(&sheets[longest], hints)?.into_scan(hints)?;
    let name = excerpt(sheets[longest].name.as_deref().unwrap_or_default());
    let has_rival = lengths.iter().filter(|&&length| 10 * length > lengths[longest]).count() > 1;
    if has_rival {
        scan.warnings
            .push(format!("of {} sheets only the longest, {name}, was read", sheets.len()));
    } else {
        scan.notes.push(format!("The profile is on the sheet {name}."));
    }
    Ok(scan)
}

/// Reads the columns under the header of a known format, which its own reader answers for.
pub(super) fn read_under_known_header(sheet: &Sheet, hints: &Hints) -> Result<Trace, Fault> {
    let mut table = Table::find(sheet, hints)?;
    let Header { x_unit, z_unit, .. } = table.header;
    table.header = Header { x_unit, z_unit, ..Header::default() };
    table.into_scan(hints)?.into_trace()
}

/// The numbers of a sheet, before their units are settled.
struct Table {
    points: Points,
    extent: Extent,
    /// From row to row of a map: a number, and its unit if that is not the one of x.
    y_step: Option<(f64, Option<Unit>)>,
    header: Header,
    format: &'static str,
    /// Whether numbers stand beside the heights that were not taken for x.
    has_row_numbers: bool,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Table {
    fn find(sheet: &Sheet, hints: &Hints) -> Result<Self, Fault> {
        let converted = typed_units::converted(sheet);
        let (sheet, typed) =
            converted.as_ref().map_or((sheet, &[][..]), |(sheet, units)| (sheet, units));
        let mut format = if sheet.name.is_some() { "xlsx columns" } else { "text columns" };
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        if let Some(matrix) = Matrix::find(sheet, hints) {
            let Read { points, mut header, extent, y_step } = matrix.read(hints, &mut warnings)?;
            header.z_unit = typed.last().copied().flatten().or(header.z_unit);
            let y_step = y_step.map(|step| (step, None));
            return Ok(Self {
                points,
                extent,
                y_step,
                header,
                format,
                has_row_numbers: false,
                notes,
                warnings,
            });
        }
        let Roles { mut places, mut header, numeric, doubtful_line, extent, y_step } =
            Roles::find(sheet, typed, hints)?;
        if numeric > 2 {
            let x = places.x.map(|x| format!(", and x in column {}", x + 1)).unwrap_or_default();
            notes.push(format!("The heights are in column {}{x}.", places.z + 1));
        }
        if sheet.name.is_none() && places.validity.is_some() {
            format = "HFM";
        }
        if hints.spacing_um.is_some() && places.x.take().is_some() {
            warnings.push(X_IS_OVERRIDDEN.to_owned());
        }
        let mut points = points(sheet, &places, &mut warnings)?;
        header.recognise_count(points.len());
        if let Some(line) = doubtful_line.filter(|&line| header.forget_unread(line)) {
            warnings.insert(0, format!("line {line} is only partly numbers, and was passed over"));
        }
        if extent.rows == 1 {
            bare_head::remove(&mut points, &mut notes, &mut warnings);
        }
        Ok(Self {
            points,
            extent,
            y_step,
            header,
            format,
            has_row_numbers: numeric > 1,
            notes,
            warnings,
        })
    }

    fn into_scan(mut self, hints: &Hints) -> Result<Scan, Fault> {
        let has_x = !self.points.positions().is_empty();
        let z_scale = self.z_scale(hints)?;
        let stated_x_unit = self.header.x_unit.filter(|_| has_x);
        let mut stated_units = Vec::new();
        let mut unit = |axis: &str, given: Option<Unit>, stated: Option<Unit>| {
            match (given, stated) {
                (Some(given), Some(stated)) if given != stated => self
                    .warnings
                    .push(format!("--{axis}-unit {given} is used, though the file says {stated}")),
                (None, Some(stated)) => stated_units.push(format!("{axis} in {stated}")),
                _ => {}
            }
            given.or(stated)
        };
        let x_unit = unit("x", hints.x_unit, stated_x_unit);
        let z_unit = unit("z", hints.z_unit, self.header.z_unit);
        if !stated_units.is_empty() {
            self.notes.push(format!("The file gives {}.", stated_units.join(" and ")));
        }
        let stated_um = self.header.spacing_um(hints.x_unit);
        let x_unit_um = x_unit.map(|unit| unit.um).or_else(|| self.x_unit_um_at(stated_um?));
        let along = match has_x {
            true => Along::Listed { unit_um: x_unit_um.unwrap_or(Unit::MILLIMETRE.um) },
            false => Along::Every { spacing_um: self.spacing_um(hints.spacing_um, stated_um)? },
        };

        let y_spacing_um = match (self.y_step, along) {
            (Some((step, Some(unit))), _) => Some(step * unit.um),
            (Some((step, None)), Along::Listed { unit_um }) => Some(step * unit_um),
            _ => None,
        };

        let Self { points, extent, header, format, mut notes, mut warnings, .. } = self;
        header.remark((extent.rows == 1).then_some(points.len()), &mut notes, &mut warnings);
        let assumed = Assumed {
            x_unit: has_x && x_unit_um.is_none(),
            z_unit: z_unit.is_none(),
            spacing_um: stated_um,
        };
        let z_unit_um = z_scale * z_unit.unwrap_or(Unit::MICROMETRE).um;
        Ok(Scan {
            format,
            extent,
            points,
            along,
            y_spacing_um,
            z_unit_um,
            assumed,
            notes,
            warnings,
        })
    }

    /// The header's factor on the heights. Its unit, if it has one, becomes theirs.
    fn z_scale(&mut self, hints: &Hints) -> Result<f64, Fault> {
        const LEAST_MAGNIFICATION: f64 = 20.0;
        let heights = self.points.heights();
        let are_multiples = |of: f64| heights.iter().all(|z| z.is_nan() || z % of == 0.0);
        let are_counts = are_multiples(1.0);
        // Whole numbers in steps of one, with no unit, count the gauge's resolution.
        let has_unit = self.header.z_unit.or(hints.z_unit).is_some();
        let resolution = self
            .header
            .z_resolution
            .filter(|_| are_counts && !has_unit && !are_multiples(2.0) && !are_multiples(5.0));
        let Some(scale) = self.header.z_scale.or(resolution) else { return Ok(1.0) };
        let (factor, line) = (plain(scale.value), scale.line);
        let is_sure = are_counts || scale.value == 1.0;
        let may_be_a_plot_s = match (scale.unit, self.header.z_unit) {
            (Some(own), Some(stated)) => own != stated || !is_sure,
            (Some(_), None) => false,
            (None, _) => scale.value >= LEAST_MAGNIFICATION,
        };
        if may_be_a_plot_s && hints.z_unit.is_some() {
            self.warnings.push(format!("--z-unit is used in place of the scale on line {line}"));
            return Ok(1.0);
        } else if may_be_a_plot_s {
            let problem = "this scale may be the heights' or only a plot's; give the unit of the numbers with --z-unit";
            return Err(Fault::on_line(line, problem));
        }
        self.header.z_unit = scale.unit.or(self.header.z_unit);
        match is_sure {
            true => self.notes.push(format!("The heights are multiplied by {factor}, as line {line} says.")),
            false => self.warnings.push(format!(
                "the heights were multiplied by {factor}, the scale on line {line}; delete it if they have that scale already"
            )),
        }
        Ok(scale.value)
    }

    /// The unit in which x advances by the spacing that the header states.
    fn x_unit_um_at(&self, spacing_um: f64) -> Option<f64> {
        let x = self.points.positions();
        let x = if self.extent.row.is_some() { x } else { x.get(..self.extent.points)? };
        let step = (x.last()? - x.first()?).abs() / (x.len() - 1) as f64;
        let units_um = Unit::all().map(|unit| unit.um).chain((step == 1.0).then_some(spacing_um));
        units_um.into_iter().find(|um| (step * um / spacing_um - 1.0).abs() < SPACING_SLACK)
    }

    /// For heights without x.
    fn spacing_um(&mut self, given_um: Option<f64>, stated_um: Option<f64>) -> Result<f64, Fault> {
        match (
            given_um,
            stated_um,
            self.header.spacing_by_length_um(self.points.len() / self.extent.rows_read().len()),
        ) {
            (Some(um), ..) => Ok(um),
            (_, Some(um), _) => {
                self.notes.push(format!("The header gives a spacing of {} µm.", plain(um)));
                Ok(um)
            }
            (.., Some(um)) => {
                self.warnings.push("no spacing is stated; assumed that the points fill the header's length (--spacing-um)".to_owned());
                Ok(um)
            }
            _ if self.has_row_numbers => Err(Fault::new(
                "has heights and row numbers, but no x; give the spacing with --spacing-um, \
                 or --x-unit if the numbers are positions",
            )),
            _ => Err(Fault::new("has heights but no x; give the spacing with --spacing-um")),
        }
    }
}

/// Reads the rows of numbers. Text may follow them, but may not stand among them.
pub(super) fn points(
    sheet: &Sheet,
    places: &Places,
    warnings: &mut Vec<String>,
) -> Result<Points, Fault> {
    let mut points = Points::default();
    let mut interruption = None;
    let mut last_has_height = true;
    let mut rows = sheet.rows();
    while let Some((line, cells)) = rows.next_row().filter(|(line, _)| *line < places.lines.end) {
        if line < places.lines.start || is_comment(cells[0]) {
            continue;
        }
        let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
        let fault = |axis: &str, at: usize, why: NotANumber| {
            Fault::on_line(line, format!("{axis}: {}", why.explain(cell(at))))
        };
        let x = places.x.map(|at| sheet.number(cell(at)).map_err(|why| fault("x", at, why)));
        let z = sheet.number(cell(places.z)).or_else(|why| match marks_invalid(cell(places.z)) {
            true => Ok(f64::NAN),
            false => Err(fault("z", places.z, why)),
        });
        match (x, z) {
            (Some(Err(fault)), _) | (None, Err(fault)) => _ = interruption.get_or_insert(fault),
            (x, z) => {
                if let Some(fault) = interruption {
                    return Err(fault);
                }
                let is_lost = places.validity.is_some_and(|at| sheet.number(cell(at)) == Ok(0.0));
                points.push(Some(line), x.transpose()?, if is_lost { f64::NAN } else { z? })?;
                last_has_height = !matches!(cell(places.z), "" | "-");
            }
        }
    }
    match (interruption, points.last_line()) {
        (Some(fault), None) => return Err(fault),
        (Some(_), Some(line)) => {
            warnings.push(format!("the text after line {line} was passed over"))
        }
        (None, Some(line)) if !last_has_height && !sheet.text().ends_with(['\n', '\r']) => {
            return Err(Fault::on_line(
                line,
                "the file is truncated: it ends in the middle of a row",
            ));
        }
        _ => {}
    }
    Ok(points)
}

//! A page in inches. Pages are written in metric units, and turned over as a whole.
//!
//! A number is converted where its unit follows it, or ends the title of its column, row or axis.
//! What stands in backticks is for a program, and stays.

use super::{Page, Table};
use crate::config::Units;
use crate::figure::{Axis, Shape};
use crate::numeric::round_significant;
use crate::process::inch::{InchUnit, inch_name};
use crate::words::plain;

/// Each metric unit, with a key that is in it. Of two that start alike, the longer stands first.
const UNITS: [(&str, &str); 4] = [
    ("mm/rev", "cut.feed_mm"),
    ("m/min", "cut.speed_m_min"),
    ("mm", "cut.depth_mm"),
    ("µm", "Ra_um"),
];

impl Page {
    /// The page as its reader wants it.
    pub(crate) fn in_its_units(mut self) -> Self {
        if self.units == Units::Metric {
            return self;
        }
        let pairs = self.cut.iter_mut().chain(&mut self.settings).map(|(_, value)| value);
        self.answer
            .iter_mut()
            .chain(&mut self.warnings)
            .chain(&mut self.notes)
            .chain(pairs)
            .for_each(convert_text);
        self.tables.iter_mut().for_each(convert_table);
        for section in &mut self.sections {
            section.paragraphs.iter_mut().for_each(convert_text);
            section.tables.iter_mut().for_each(convert_table);
            for figure in &mut section.figures {
                let chart = &mut figure.chart;
                let labels = chart.layers.iter_mut().map(|layer| &mut layer.label);
                labels.chain([&mut figure.title, &mut figure.caption]).for_each(convert_text);
                let scales = (convert_axis(&mut chart.x), convert_axis(&mut chart.y));
                for layer in &mut chart.layers {
                    layer.shape.scale(scales);
                    if let Shape::Text(_, text) = &mut layer.shape {
                        convert_text(text);
                    }
                }
                if let Some(heat) = &mut chart.heat {
                    let scale = convert_axis(&mut heat.axis);
                    heat.values *= scale as f32;
                    heat.pivot.iter_mut().for_each(|pivot| pivot.value *= scale);
                }
            }
        }
        self
    }
}

/// The metric unit that `text` starts with: its length, and its inch unit.
fn leading_unit(text: &str) -> Option<(usize, InchUnit)> {
    let is_whole =
        |rest: &str| !rest.starts_with(|c: char| c.is_alphanumeric() || "/·".contains(c));
    let (symbol, key) =
        UNITS.iter().find(|(symbol, _)| text.strip_prefix(symbol).is_some_and(is_whole))?;
    Some((symbol.len(), inch_name(key)?.1))
}

/// Changes the unit that a title such as "Ra, µm" ends in, and returns the new one.
fn convert_title(title: &mut String) -> Option<InchUnit> {
    let (name, symbol) = title.rsplit_once(", ")?;
    let (_, unit) = leading_unit(symbol).filter(|&(length, _)| length == symbol.len())?;
    *title = format!("{name}, {}", unit.symbol);
    Some(unit)
}

/// Sizes get four digits, since 40 mm is no 1.6 in. Heights, feeds and speeds need only three.
fn converted(word: &str, unit: InchUnit) -> Option<String> {
    let value: f64 = word.parse().ok().filter(|value: &f64| value.is_finite())?;
    let digits =
        word.trim_start_matches(['-', '0', '.']).chars().filter(char::is_ascii_digit).count();
    let digits = if unit.symbol == "in" { 4 } else { digits.clamp(3, 4) };
    Some(plain(round_significant(unit.to_inch(value), digits)))
}

/// A cell that holds a number, or two with "to" between them.
fn convert_cell(cell: &mut String, unit: InchUnit) {
    if let Some(numbers) =
        cell.split(" to ").map(|word| converted(word, unit)).collect::<Option<Vec<_>>>()
    {
        *cell = numbers.join(" to ");
    }
}

fn convert_text(text: &mut String) {
    let convert = |prose: &str| {
        let mut words: Vec<String> = prose.split(' ').map(str::to_owned).collect();
        for at in 1..words.len() {
            let Some((length, unit)) = leading_unit(&words[at]) else { continue };
            let number = |word: &str| {
                Some(format!(
                    "{}{}",
                    if word.starts_with('(') { "(" } else { "" },
                    converted(word.trim_start_matches('('), unit)?
                ))
            };
            let Some(last) = number(&words[at - 1]) else { continue };
            if at >= 3
                && words[at - 2] == "to"
                && let Some(first) = number(&words[at - 3])
            {
                words[at - 3] = first;
            }
            (words[at - 1], words[at]) = (last, format!("{}{}", unit.symbol, &words[at][length..]));
        }
        words.join(" ")
    };
    let parts = text
        .split('`')
        .enumerate()
        .map(|(index, part)| if index % 2 == 0 { convert(part) } else { part.to_owned() });
    *text = parts.collect::<Vec<_>>().join("`");
}

fn convert_table(table: &mut Table) {
    let of_columns: Vec<_> = table.header.iter_mut().map(convert_title).collect();
    for row in &mut table.rows {
        let of_row = row.first_mut().and_then(convert_title);
        for (column, cell) in row.iter_mut().enumerate() {
            convert_text(cell);
            if let Some(unit) = of_columns.get(column).copied().flatten().or(of_row) {
                convert_cell(cell, unit);
            }
        }
    }
}

/// Returns the factor on the axis's coordinates.
fn convert_axis(axis: &mut Axis) -> f64 {
    let unit = convert_title(&mut axis.label);
    axis.categories.iter_mut().for_each(|name| match unit {
        Some(unit) => convert_cell(name, unit),
        None => convert_text(name),
    });
    let scale = unit.filter(|_| axis.categories.is_empty()).map_or(1.0, |unit| unit.to_inch(1.0));
    axis.range = axis.range.map(|(from, to)| (scale * from, scale * to));
    scale
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An inch is 25.4 mm, and a foot 0.3048 m.
    #[test]
    fn numbers_follow_their_units_and_code_stays() {
        let mut text = "Ra 1.6002 µm (0.254 to 2.54 µm) at 0.2032 mm/rev and 152.4 m/min, 5 × 0.8 mm, 3 µm/N, `2 mm`.".to_owned();
        convert_text(&mut text);
        assert_eq!(
            text,
            "Ra 63 µin (10 to 100 µin) at 0.008 in/rev and 500 sfm, 5 × 0.0315 in, 3 µm/N, `2 mm`."
        );
    }

    #[test]
    fn a_table_takes_its_units_from_columns_and_rows() {
        let row = |cells: [&str; 3]| cells.map(String::from).to_vec();
        let mut table = Table::new(
            ["", "Feed, mm/rev", "band"],
            [row(["Ra, µm", "0.254", "1.27 to 2.54"]), row(["Rsk", "0.508", "5 %"])],
        );
        convert_table(&mut table);
        assert_eq!(table.header[1], "Feed, in/rev");
        assert_eq!(
            table.rows,
            [row(["Ra, µin", "0.01", "50 to 100"]), row(["Rsk", "0.02", "5 %"])]
        );
    }
}

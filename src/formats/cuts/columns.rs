//! Deciding what each column of a table holds.

use std::fmt;

use serde::{Serialize, Serializer};

use super::header::{Header, unbracketed};
use super::vocabulary::{Phrase, QUANTITIES, Quantity, Unit, names_the_cut, names_the_part, words};
use super::{FEED, SPEED, SPINDLE};
use crate::formats::{excerpt, number};
use crate::numeric::extremes;
use crate::words::{listed, suggestion};

/// What the user says of a table's columns, beyond their headers.
#[derive(Debug, Clone, Default)]
pub(crate) struct Mapping {
    /// What a column holds, and its header.
    pub columns: Vec<(String, String)>,
    /// The headers of further factors.
    pub factors: Vec<String>,
    /// The further factors of a calibration, which are read if the table has them.
    pub wanted: Vec<String>,
}

/// What a column is used for.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Role {
    /// It overrides this config key.
    Key(String),
    /// It holds readings of this output.
    Output(&'static str),
    /// It is a further factor, with this name.
    Factor(String),
    /// It tells cuts at the same conditions apart.
    Cut,
    /// It tells separate parts apart: rows that agree in it are readings of one part.
    Part,
    Unused,
}

/// How a role was found. Of two columns with one role, the later variant wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Values,
    NumberedHeader,
    Header,
    Flag,
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub header: String,
    pub role: Role,
    evidence: Evidence,
    pub(super) quantity: Option<&'static Quantity>,
    stated_unit: Option<&'static Unit>,
}

impl Column {
    fn new(header: String, role: Role, evidence: Evidence) -> Self {
        Self { header, role, evidence, quantity: None, stated_unit: None }
    }

    fn of(
        header: String,
        quantity: &'static Quantity,
        unit: Option<&'static Unit>,
        evidence: Evidence,
    ) -> Self {
        let Quantity { target, .. } = *quantity;
        let role =
            if quantity.is_output() { Role::Output(target) } else { Role::Key(target.to_owned()) };
        Self { header, role, evidence, quantity: Some(quantity), stated_unit: unit }
    }

    fn unuse(&mut self) {
        *self = Self::new(std::mem::take(&mut self.header), Role::Unused, self.evidence);
    }

    /// What one of the column's unit is in that of its key.
    pub(super) fn unit_size(&self) -> f64 {
        self.stated_unit.map_or(1.0, |unit| unit.size)
    }
}

impl fmt::Display for Column {
    /// How the column was understood.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.role {
            Role::Key(key) => f.write_str(key)?,
            Role::Output(name) => write!(f, "measured {name}")?,
            Role::Factor(_) => f.write_str("a further factor")?,
            Role::Cut => f.write_str("the cut that a reading belongs to")?,
            Role::Part => f.write_str("the part that a reading belongs to")?,
            Role::Unused => f.write_str("not used")?,
        }
        match (self.stated_unit, self.quantity) {
            (Some(unit), _) => write!(f, ", in {}", unit.symbol)?,
            (None, Some(quantity)) => write!(f, ", taken to be in {}", quantity.units[0].symbol)?,
            (None, None) => {}
        }
        let is_guess = self.quantity.is_some() && self.evidence == Evidence::Values;
        f.write_str(if is_guess { " (a guess from its values)" } else { "" })
    }
}

impl Serialize for Column {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map([("header", self.header.clone()), ("meaning", self.to_string())])
    }
}

/// Gives every column its role. `keys` are the names of the config's keys.
pub(super) fn understand(
    header: &Header,
    mapping: &Mapping,
    keys: &[String],
) -> Result<Vec<Column>, String> {
    let mut columns: Vec<Column> =
        (0..header.width()).map(|index| recognise(header, index, keys)).collect();
    for name in &mapping.wanted {
        if let [index] = header.matches(name)[..] {
            columns[index] =
                Column::new(header.title(index), Role::Factor(name.clone()), Evidence::Flag);
        }
    }
    for typed in &mapping.factors {
        let index = header.column(typed)?;
        let Column { role, evidence, header: title, .. } = columns[index].clone();
        match role {
            Role::Output(name) => {
                return Err(format!(
                    "{} holds the measured {name}, so it cannot be a factor",
                    excerpt(typed)
                ));
            }
            Role::Key(_) if evidence > Evidence::Values => {}
            _ => columns[index] = Column::new(title.clone(), Role::Factor(title), Evidence::Flag),
        }
    }
    for (name, typed) in &mapping.columns {
        let index = header.column(typed)?;
        columns[index] = assign(header, index, name, keys, &mapping.wanted)?;
    }
    settle_rivals(&mut columns)?;
    for (index, column) in columns.iter().enumerate() {
        if column.role == Role::Unused && column.evidence < Evidence::Flag {
            refuse_near_miss(header, index, &columns, keys)?;
        }
    }
    Ok(columns)
}

/// The key that a header names in full, or without its table if that leaves no doubt.
pub(super) fn key_named<'a>(name: &str, keys: &'a [String]) -> Option<&'a String> {
    // A lone word such as `material` is more often the user's own label than a config value.
    let is_short = |key: &&String| {
        name.contains('_')
            && key.rsplit('.').next().is_some_and(|last| last.eq_ignore_ascii_case(name))
    };
    let short: Vec<&String> = keys.iter().filter(is_short).collect();
    keys.iter()
        .find(|key| key.eq_ignore_ascii_case(name))
        .or(short.first().copied().filter(|_| short.len() == 1))
}

fn of_key(header: String, key: &str, evidence: Evidence) -> Column {
    match QUANTITIES.iter().find(|quantity| quantity.target == key) {
        Some(quantity) => Column::of(header, quantity, quantity.units.first(), evidence),
        None => Column::new(header, Role::Key(key.to_owned()), evidence),
    }
}

/// A column's header as `quantity`: one of its cells must name it, and those below must agree.
fn phrase(header: &Header, index: usize, quantity: &Quantity) -> Option<Phrase> {
    let cells: Vec<&str> = header.cells(index).collect();
    (0..cells.len())
        .find_map(|top| quantity.read(&cells[top..].join(", ")).filter(Phrase::names_it))
}

fn recognise(header: &Header, index: usize, keys: &[String]) -> Column {
    let title = header.title(index);
    if let Some(key) = header.cells(index).find_map(|cell| key_named(cell, keys)) {
        return of_key(title, key, Evidence::Header);
    }
    let values = extremes(
        header
            .body
            .iter()
            .filter_map(|row| number::parse(row.cell(index)))
            .filter(|&value| value > 0.0),
    );
    let candidates =
        QUANTITIES.iter().filter(|q| q.is_output() || keys.iter().any(|key| key == q.target));
    let readings = candidates.filter_map(|quantity| {
        let phrase = phrase(header, index, quantity)?;
        let evidence = match (phrase.is_sure(), phrase.is_numbered) {
            (true, false) => Evidence::Header,
            (true, true) => Evidence::NumberedHeader,
            (false, _) if values.0 <= values.1 && phrase.suits(values) => Evidence::Values,
            (false, _) => return None,
        };
        Some(Column::of(title.clone(), quantity, phrase.unit, evidence))
    });
    readings.min_by_key(|column| std::cmp::Reverse(column.evidence)).unwrap_or_else(|| {
        match names_the_cut(&title) {
            true => Column::new(title.clone(), Role::Cut, Evidence::Header),
            false if names_the_part(&title) => {
                Column::new(title.clone(), Role::Part, Evidence::Header)
            }
            false => Column::new(title.clone(), Role::Unused, Evidence::Values),
        }
    })
}

/// The column that `--column NAME=HEADER` makes. `name` may carry a unit, as `feed_in` does.
fn assign(
    header: &Header,
    index: usize,
    name: &str,
    keys: &[String],
    wanted: &[String],
) -> Result<Column, String> {
    let title = header.title(index);
    let plain = |role| Ok(Column::new(title.clone(), role, Evidence::Flag));
    let key = key_named(name, keys);
    let usual = QUANTITIES.iter().find_map(|quantity| match key {
        Some(key) => (quantity.target == key).then_some((quantity, quantity.units.first())),
        None => quantity
            .read(name)
            .filter(|phrase| phrase.is_sure() || phrase.names_it() && name.len() > 2)
            .map(|phrase| (quantity, phrase.unit)),
    });
    match (usual, key) {
        _ if name.eq_ignore_ascii_case("ignore") => plain(Role::Unused),
        _ if wanted.iter().any(|factor| factor == name) => plain(Role::Factor(name.to_owned())),
        _ if names_the_cut(name) => plain(Role::Cut),
        _ if names_the_part(name) => plain(Role::Part),
        (Some((quantity, unit)), _) => {
            // A unit that the header states describes the numbers, whatever the flag's name ends in.
            let words = words(&title);
            let stated = (1..words.len()).find_map(|from| quantity.unit(&words[from..].concat()));
            if quantity.target == FEED && words.concat().ends_with("min") {
                return Err(unknown_unit(&title, quantity));
            }
            Ok(Column::of(title.clone(), quantity, stated.or(unit), Evidence::Flag))
        }
        (None, Some(key)) => plain(Role::Key(key.clone())),
        (None, None) => {
            let names = ["Ra_um", "Rz_um", "Rmax_um", "cut", "part", "ignore"]
                .into_iter()
                .chain(keys.iter().map(String::as_str));
            Err(format!(
                "`--column` knows nothing called {}{}",
                excerpt(name),
                suggestion(name, names)
            ))
        }
    }
}

/// Leaves each role to the column with the best evidence. Several may hold readings of one output.
fn settle_rivals(columns: &mut [Column]) -> Result<(), String> {
    let is_key =
        |column: &Column, name: &str| matches!(&column.role, Role::Key(key) if key == name);
    let claims: Vec<Column> = columns.to_vec();
    for (index, column) in
        columns.iter_mut().enumerate().filter(|(_, column)| column.role != Role::Unused)
    {
        let others = || {
            claims.iter().enumerate().filter(|&(other, _)| other != index).map(|(_, other)| other)
        };
        // Of the two speeds, the cutting speed is the one that the surface feels.
        let outranks = |other: &Column| match (is_key(column, SPINDLE), is_key(column, SPEED)) {
            (true, _) if is_key(other, SPEED) => other.evidence >= column.evidence,
            (_, true) if is_key(other, SPINDLE) => other.evidence > column.evidence,
            _ => other.role == column.role && other.evidence > column.evidence,
        };
        let is_reading = matches!(
            (&column.role, column.evidence),
            (Role::Output(_), Evidence::NumberedHeader | Evidence::Flag)
        );
        if others().any(outranks) {
            column.unuse();
        } else if let Some(twin) = others().find(|other| {
            other.role == column.role && other.evidence == column.evidence && !is_reading
        }) {
            return Err(format!(
                "{} and {} both read as {column}; set one aside, as with `--column ignore=#{}`",
                excerpt(&column.header),
                excerpt(&twin.header),
                index + 1
            ));
        }
    }
    Ok(())
}

/// Passing over a mistyped key or an unknown unit would silently put the config's value in its place.
fn refuse_near_miss(
    header: &Header,
    index: usize,
    columns: &[Column],
    keys: &[String],
) -> Result<(), String> {
    let title = header.title(index);
    let table = |name: &str| name.split_once('.').map(|(table, _)| table.to_lowercase());
    let looks_like_key = !title.contains(' ') && !title.ends_with('.') && table(&title).is_some();
    if looks_like_key
        && key_named(&title, keys).is_none()
        && keys.iter().any(|key| table(key) == table(&title))
    {
        return Err(format!(
            "the column {} is no config key{}",
            excerpt(&title),
            suggestion(&title, keys)
        ));
    }
    let is_missing = |quantity: &&Quantity| {
        let is_speed = |target| [SPEED, SPINDLE].contains(&target);
        let serves = |found: &Quantity| {
            found == *quantity || is_speed(found.target) && is_speed(quantity.target)
        };
        !columns.iter().filter_map(|column| column.quantity).any(serves)
    };
    let stem = |cell| unbracketed(cell).trim_end_matches("_mm_min");
    let is_named = |quantity: &&Quantity| {
        header
            .cells(index)
            .filter_map(|cell| quantity.read(stem(cell)))
            .any(|phrase| phrase.is_sure())
    };
    match QUANTITIES.iter().filter(is_missing).find(is_named) {
        Some(quantity)
            if quantity.target.contains('.') && !keys.iter().any(|key| key == quantity.target) =>
        {
            Err(format!(
                "the column {} looks like {}, which this process does not have; give it the name of one of its keys, or set it aside with `--column ignore=HEADER`",
                excerpt(&title),
                quantity.target
            ))
        }
        Some(quantity) => Err(unknown_unit(&title, quantity)),
        None => Ok(()),
    }
}

fn unknown_unit(title: &str, quantity: &Quantity) -> String {
    let units = listed(quantity.units.iter().map(|unit| unit.symbol), "or");
    format!(
        "the column {} looks like {}, but is not in {units}; convert it, rename it, or set it aside with `--column ignore=HEADER`",
        excerpt(title),
        quantity.target
    )
}

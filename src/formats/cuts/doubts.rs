//! Signs that a column was not understood as it was meant, each with the flag that settles it.

use super::column::{Column, Evidence, Role, name_of};
use super::header::{Header, unbracketed};
use super::request::{Readings, Request};
use super::vocabulary::{
    HEIGHTS, QUANTITIES, Quantity, Unit, has_unit_of_a_response, is_unit, terms, without_letter,
};
use super::{DEPTH, FEED, SPEED, SPINDLE};
use crate::formats::excerpt;
use crate::words::{listed, plain};

/// A stated unit is doubted only this many times further from the usual values.
const TRUST_IN_A_UNIT: f64 = 4.0;
/// No config takes a feed over this, in mm.
const LARGEST_FEED: f64 = 10.0;

/// Refuses a table in which the config's value would silently take the place of a column's.
pub(super) fn check(header: &Header, columns: &[Column], request: Request) -> Result<(), String> {
    for (index, column) in columns.iter().enumerate() {
        if column.holds(FEED)
            && column.evidence == Evidence::Letter
            && column.values.0 > LARGEST_FEED
        {
            return Err(no_feed_per_turn(column, columns));
        }
        if is_unexplained(column) {
            refuse_mistyped_key(column, request)?;
            header
                .cells(index)
                .try_for_each(|cell| refuse_strange_unit(cell, column, columns, request))?;
        }
    }
    refuse_lack(columns, request)
}

/// Whether a column is unused, and neither a flag nor a better column accounts for that.
pub(super) fn is_unexplained(column: &Column) -> bool {
    column.role == Role::Unused && !column.is_ignored() && column.quantity.is_none()
}

fn is_missing(quantity: &Quantity, columns: &[Column]) -> bool {
    let is_speed = [SPEED, SPINDLE].contains(&quantity.target);
    let serves = |column: &Column| {
        column.holds(quantity.target) || is_speed && (column.holds(SPEED) || column.holds(SPINDLE))
    };
    !columns.iter().any(serves)
}

fn no_feed_per_turn(column: &Column, columns: &[Column]) -> String {
    let has_spindle = columns.iter().any(|column| column.holds(SPINDLE));
    let per_minute =
        format!("if it is in mm/min, say so with `{}`; else ", column.flag("feed_mm_min"));
    format!(
        "the column {} holds {}, which is no feed per revolution; {}set it aside with `{}`",
        excerpt(&column.header),
        span(column),
        if has_spindle { &per_minute } else { "" },
        column.flag("ignore")
    )
}

fn refuse_mistyped_key(column: &Column, request: Request) -> Result<(), String> {
    let title = &column.header;
    let table = |name: &str| name.split_once('.').map(|(table, _)| table.to_lowercase());
    let looks_like_key = !title.contains(' ') && !title.ends_with('.') && table(title).is_some();
    if looks_like_key
        && request.key(title).is_none()
        && request.keys.iter().any(|key| table(key) == table(title))
    {
        return Err(format!(
            "the column {} is no config key{}",
            excerpt(title),
            request.suggestion(title, &[])
        ));
    }
    Ok(())
}

/// Refuses a header cell that names a quantity in a unit that is not known, or to no purpose.
fn refuse_strange_unit(
    cell: &str,
    column: &Column,
    columns: &[Column],
    request: Request,
) -> Result<(), String> {
    let mut name = terms(unbracketed(without_letter(cell)));
    name.pop_if(|last| is_unit(last));
    let is_named = |quantity: &&Quantity| {
        (request.takes(quantity) || !quantity.is_output())
            && is_missing(quantity, columns)
            && quantity.read(&name).is_some_and(|phrase| phrase.is_sure())
    };
    let found =
        QUANTITIES.iter().find(is_named).filter(|_| !has_unit_of_a_response(&column.header));
    let Some(quantity) = found else { return Ok(()) };
    let (title, target, ignore) = (excerpt(&column.header), quantity.target, column.flag("ignore"));
    if !request.takes(quantity) {
        return Err(format!(
            "the column {title} looks like {target}, which this process does not have; \
             give it the name of one of its keys, or set it aside with `{ignore}`"
        ));
    }
    let units = listed(quantity.units.iter().map(|unit| unit.symbol), "or");
    let is_needed = quantity.is_output()
        && !columns.iter().any(|column| matches!(column.role, Role::Output(_)));
    let otherwise =
        if is_needed { String::new() } else { format!(", or set it aside with `{ignore}`") };
    Err(format!(
        "the column {title} looks like {target}, but is not in {units}; convert it and state its unit{otherwise}"
    ))
}

/// Refuses a table that has no readings to use, or no cuts to predict.
fn refuse_lack(columns: &[Column], request: Request) -> Result<(), String> {
    let any = |test: fn(&Role) -> bool| columns.iter().any(|column| test(&column.role));
    let outputs = request.mapping.outputs();
    let (lacks, target) = match request.readings {
        Readings::Optional if any(|role| matches!(role, Role::Key(_) | Role::Factor(_))) => {
            return Ok(());
        }
        Readings::Optional => ("a feed or another config key".to_owned(), FEED),
        _ if request.mapping.outputs.is_empty() && !any(|role| matches!(role, Role::Output(_))) => {
            (listed(outputs, "or"), outputs[0])
        }
        _ => {
            let is_lacking = |output: &&&str| !columns.iter().any(|column| column.holds(output));
            let Some(output) = request.mapping.outputs.iter().find(is_lacking) else {
                return Ok(());
            };
            (output.to_string(), *output)
        }
    };
    let could_be_it = |column: &&Column| match target {
        FEED => suspected(column, columns, request).is_some_and(|quantity| quantity.target == FEED),
        _ => Unit::ending(&column.header, HEIGHTS).is_some_and(|unit| unit.symbol.starts_with('µ')),
    };
    let candidates: Vec<&Column> = columns
        .iter()
        .filter(|column| {
            is_unexplained(column) && !super::vocabulary::names_a_parameter(&column.header)
        })
        .filter(could_be_it)
        .collect();
    let remedy = match candidates[..] {
        [only] => format!(
            "if {} is {target}, say so with `{}`",
            excerpt(&only.header),
            only.flag_for(target)
        ),
        _ => format!("name one, as with `--column {}=HEADER`", name_of(target, false)),
    };
    let headers: Vec<String> =
        columns.iter().take(20).map(|column| excerpt(&column.header)).collect();
    Err(format!("none of the columns {} is {lacks}; {remedy}", headers.join(", ")))
}

/// The quantity that no column gives, and that an unused one may hold by its words or its values.
pub(super) fn suspected(
    column: &Column,
    columns: &[Column],
    request: Request,
) -> Option<&'static Quantity> {
    let terms = terms(without_letter(&column.header));
    let (low, high) = column.values;
    let is_likely = |quantity: &&Quantity| {
        quantity.read(&terms).is_some_and(|phrase| {
            let by_values =
                low < high && !terms.iter().any(|term| term.is("counter setting evaluation"));
            let range = match quantity.target {
                _ if phrase.is_named => quantity.possible,
                FEED if by_values && !quantity.is_per_minute() => (0.02, 0.6),
                DEPTH if by_values && phrase.unit.is_some() => (0.05, 6.0),
                _ => return false,
            };
            phrase.puts(column.values, range)
        })
    };
    let wanted = |quantity: &&Quantity| request.takes(quantity) && is_missing(quantity, columns);
    QUANTITIES.iter().filter(wanted).find(is_likely)
}

/// What deserves a second look, though the table can be used.
pub(super) fn warnings(columns: &[Column], request: Request) -> Vec<String> {
    let has_inches = columns.iter().any(Column::is_in_inches);
    let warning = |column: &Column| match column.quantity {
        Some(quantity) if column.role != Role::Unused && column.evidence < Evidence::Flag => {
            doubtful_unit(column, quantity, has_inches, request)
        }
        _ if is_unexplained(column) && request.readings != Readings::OfParts => {
            let target = suspected(column, columns, request)?.target;
            Some(format!(
                "the column {} is not used; if it is {target}, say so with `{}`",
                excerpt(&column.header),
                column.flag_for(target)
            ))
        }
        _ => None,
    };
    columns.iter().filter_map(warning).collect()
}

fn doubtful_unit(
    column: &Column,
    quantity: &Quantity,
    has_inches: bool,
    request: Request,
) -> Option<String> {
    let (stated, (least, most)) = (column.phrase.unit, quantity.usual);
    let slack = if stated.is_some() { TRUST_IN_A_UNIT } else { 1.0 };
    let (low, high) = (column.convert(column.values.0), column.convert(column.values.1));
    // A fine cut among others is no sign of a wrong unit, but a fast one may be.
    let is_unusual = low <= high && (high < least / slack || high > most * slack);
    let (title, unit) = (excerpt(&column.header), stated.unwrap_or(quantity.units[0]).symbol);
    let [metric, inch] = [false, true].map(|in_inches| name_of(quantity.target, in_inches));
    let problem = match stated {
        _ if quantity.is_per_minute() => return None,
        Some(_) => {
            let is_doubted = is_unusual && !quantity.is_output();
            return is_doubted.then(|| {
                format!(
                    "the column {title} holds {}, which is unusual in {unit}; check its unit",
                    span(column)
                )
            });
        }
        None if is_unusual => format!("holds {}, which is unusual in {unit}", span(column)),
        None if has_inches && inch != metric => {
            format!("is taken to be in {unit}, though others are in inches")
        }
        None => return None,
    };
    let may_be_turns = quantity.target == SPEED && request.key(SPINDLE).is_some();
    let mut names = Vec::from_iter(may_be_turns.then(|| SPINDLE.to_owned()));
    names.extend((inch != metric).then_some(inch));
    names.push(metric);
    let flags = listed(names.iter().map(|name| format!("`{}`", column.flag(name))), "or");
    Some(format!("the column {title} {problem}; give its unit with {flags}"))
}

fn span(column: &Column) -> String {
    let (low, high) = column.values;
    if low == high { plain(low) } else { format!("{} to {}", plain(low), plain(high)) }
}

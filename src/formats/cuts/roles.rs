//! Deciding what each column of a table holds: by flags, units, symbols, values and words.

use super::column::{Column, Evidence, Role, name_of};
use super::header::Header;
use super::lexicon::spelling;
use super::request::Request;
use super::vocabulary::{
    HEIGHTS, LENGTHS, Phrase, QUANTITIES, Quantity, Unit, identifies, names_a_parameter, terms,
    with_likely_unit, without_letter,
};
use super::{SPEED, SPINDLE};
use crate::formats::excerpt;

/// Gives every column its role.
pub(super) fn understand(header: &Header, request: Request) -> Result<Vec<Column>, String> {
    let mut columns: Vec<Column> =
        (0..header.width()).map(|index| recognise(header, index, request)).collect();
    for name in &request.mapping.wanted {
        if let [index] = header.matches(name)[..] {
            columns[index] = columns[index].in_role(Role::Factor(name.clone()), Evidence::Flag);
        }
    }
    for typed in &request.mapping.factors {
        let column = &mut columns[header.column(typed)?];
        match column.role {
            Role::Output(name) if column.evidence > Evidence::Mark => {
                let typed = excerpt(typed);
                return Err(format!("{typed} holds the measured {name}, so it cannot be a factor"));
            }
            Role::Key(_) if column.evidence > Evidence::Mark => {}
            _ => *column = column.in_role(Role::Factor(column.header.clone()), Evidence::Flag),
        }
    }
    for (name, typed) in &request.mapping.columns {
        let column = &mut columns[header.column(typed)?];
        *column = assign(column, name, request)?;
    }
    settle_rivals(&mut columns)?;
    Ok(columns)
}

fn recognise(header: &Header, index: usize, request: Request) -> Column {
    let column = Column::unused(header, index);
    if let Some((key, unit)) = header.cells(index).find_map(|cell| request.key(cell)) {
        return of_key(&column, key, unit, Evidence::Header);
    }
    let cells: Vec<&str> = header.cells(index).map(without_letter).collect();
    let whole = cells.join(", ");
    let may_hold = |quantity: &&Quantity| {
        request.takes(quantity) && (quantity.is_output() || !names_a_parameter(&whole))
    };
    let best = |text: &str, weigh: &dyn Fn(&Quantity, &Phrase) -> Option<Evidence>| {
        let terms = terms(text);
        strongest(QUANTITIES.iter().filter(may_hold).filter_map(|quantity| {
            let phrase = quantity.read(&terms)?;
            Some(column.holding(quantity, phrase, weigh(quantity, &phrase)?))
        }))
    };
    let by_header = |quantity: &Quantity, phrase: &Phrase| evidence(&column, quantity, phrase);
    // A cell may name it under one that heads a group, but a unit alone does not.
    let by_name = |quantity: &Quantity, phrase: &Phrase| {
        by_header(quantity, phrase).filter(|_| phrase.names_it())
    };
    let by_values = |quantity: &Quantity, phrase: &Phrase| {
        (phrase.is_marked() && phrase.puts(column.values, quantity.usual))
            .then_some(Evidence::Values)
    };
    let lower = (1..cells.len()).filter_map(|top| best(&cells[top..].join(", "), &by_name));
    strongest(best(&whole, &by_header).into_iter().chain(lower))
        .or_else(|| {
            let (unit, values) = header.with_units(index)?;
            let in_cells = Column { values, ..column.clone() };
            best(&format!("{whole}, {unit}"), &|quantity, phrase| {
                evidence(&in_cells, quantity, phrase)
            })
        })
        .or_else(|| best(&with_likely_unit(&whole)?, &by_values))
        .or_else(|| Some(column.in_role(identifier(&column.header)?, Evidence::Header)))
        .unwrap_or_else(|| column.clone())
}

/// The first of those with the best evidence.
fn strongest(readings: impl Iterator<Item = Column>) -> Option<Column> {
    readings.min_by_key(|column| std::cmp::Reverse(column.evidence))
}

/// How well a column's header and values show that it holds `quantity`, if at all.
fn evidence(column: &Column, quantity: &Quantity, phrase: &Phrase) -> Option<Evidence> {
    let within = |range| phrase.puts(column.values, range);
    if phrase.is_sure() {
        Some(match phrase.is_numbered {
            _ if is_letter(column)
                && column.values.0.is_finite()
                && column.values.0 > quantity.possible.1 =>
            {
                Evidence::Letter
            }
            true => Evidence::NumberedHeader,
            false => Evidence::Header,
        })
    } else if phrase.is_marked() && within(quantity.possible) {
        Some(Evidence::Mark)
    } else {
        // `Nr` is a nose radius, unless it numbers the rows.
        let is_count = identifies(&column.header, "number") && column.values.0 >= 1.0;
        (phrase.guess().is_some_and(within) && !is_count).then_some(Evidence::Values)
    }
}

fn is_letter(column: &Column) -> bool {
    spelling(&column.header).len() == 1
}

/// `Run` and `No` are none: they as often count rows, which would make parts of readings.
fn identifier(header: &str) -> Option<Role> {
    let roles = [("cut", Role::Cut), ("part", Role::Part)];
    roles.into_iter().find(|(meaning, _)| identifies(header, meaning)).map(|(_, role)| role)
}

/// A column of a config key, whose name gives its unit unless that is `inch`.
fn of_key(column: &Column, key: &str, inch: Option<Unit>, evidence: Evidence) -> Column {
    match QUANTITIES.iter().find(|quantity| quantity.target == key) {
        Some(quantity) => column
            .holding(quantity, Phrase::default(), evidence)
            .in_unit(inch.or(Some(quantity.units[0]))),
        None => column.in_role(Role::Key(key.to_owned()), evidence).in_unit(inch),
    }
}

/// The column that `--column NAME=HEADER` makes. `name` may carry a unit, as `feed_in` does.
fn assign(column: &Column, name: &str, request: Request) -> Result<Column, String> {
    let plain = |role| Ok(column.in_role(role, Evidence::Flag));
    if name.eq_ignore_ascii_case("ignore") {
        return plain(Role::Unused);
    } else if request.mapping.wanted.iter().any(|factor| factor == name) {
        return plain(Role::Factor(name.to_owned()));
    } else if let Some(role) = identifier(name) {
        return plain(role);
    }
    let by_key = request.key(name).map(|(key, unit)| of_key(column, key, unit, Evidence::Flag));
    let by_words = |is_enough: &dyn Fn(&Phrase) -> bool| {
        QUANTITIES.iter().find_map(|quantity| {
            let phrase = quantity.read(&terms(name)).filter(is_enough)?;
            Some(column.holding(quantity, phrase, Evidence::Flag))
        })
    };
    let named = by_key
        .or_else(|| by_words(&Phrase::is_sure))
        .or_else(|| by_words(&|phrase| phrase.names_it() && name.len() > 2));
    match named {
        // An output that this command has no use for.
        Some(Column { role: Role::Output(output), .. })
            if !request.mapping.outputs().contains(&output) =>
        {
            plain(Role::Unused)
        }
        Some(named) => Ok(in_stated_unit(named)),
        None => {
            let outputs = request.mapping.outputs().iter().map(|output| name_of(output, false));
            let others: Vec<String> =
                outputs.chain(["cut", "part", "ignore"].map(String::from)).collect();
            let hint = request.suggestion(name, &others);
            Err(format!("`--column` knows nothing called {}{hint}", excerpt(name)))
        }
    }
}

/// A unit that the header states describes the numbers, whatever the flag's name ends in.
fn in_stated_unit(column: Column) -> Column {
    let of_quantity =
        QUANTITIES.iter().filter(|quantity| column.holds(quantity.target)).find_map(|quantity| {
            let unit = Unit::ending(&column.header, quantity.units)?;
            Some(column.holding(quantity, column.phrase, Evidence::Flag).in_unit(Some(unit)))
        });
    let of_other_key = || {
        let Role::Key(key) = &column.role else { return None };
        let is_length = column.quantity.is_none() && name_of(key, true) != *key;
        let units = if key.ends_with("_mm") { LENGTHS } else { HEIGHTS };
        let unit = Unit::ending(&column.header, units).filter(|_| is_length)?;
        Some(column.clone().in_unit(Some(unit)))
    };
    of_quantity.or_else(of_other_key).unwrap_or(column)
}

/// Leaves each role to the column with the best evidence. Several may hold readings of one output.
fn settle_rivals(columns: &mut [Column]) -> Result<(), String> {
    let claims = columns.to_vec();
    let spindles = (0..claims.len()).filter(|&index| claims[index].holds(SPINDLE));
    let spindle = spindles.max_by_key(|&index| claims[index].evidence);
    for (index, column) in columns.iter_mut().enumerate() {
        let own = &claims[index];
        let rivals = || {
            let others = claims.iter().enumerate().filter(move |&(other, _)| other != index);
            others.map(|(_, other)| other).filter(|other| are_rivals(own, other))
        };
        let may_repeat = match own.role {
            Role::Output(_) => own.phrase.is_numbered || own.evidence == Evidence::Flag,
            _ => own.role == Role::Part,
        };
        if rivals().any(|other| rank(other, own) > rank(own, other)) {
            column.role = Role::Unused;
            // A force `F` or a diameter `d` that has lost says something of its own.
            let is_same = own.evidence > Evidence::Values && !is_letter(own) || own.holds(SPINDLE);
            column.quantity = own.quantity.filter(|_| is_same);
        } else if let Some(twin) =
            rivals().find(|other| rank(other, own) == rank(own, other) && !may_repeat)
        {
            return Err(given_twice(own, twin));
        } else if own.is_per_minute() {
            column.divisor = Some(spindle.ok_or_else(|| lacks_spindle(own))?);
        }
    }
    Ok(())
}

fn are_rivals(one: &Column, other: &Column) -> bool {
    let is_speed = |column: &Column| column.holds(SPEED) || column.holds(SPINDLE);
    one.role != Role::Unused && one.role == other.role || is_speed(one) && is_speed(other)
}

/// A column's claim against a rival's. The surface feels the cutting speed and the feed per turn.
fn rank(column: &Column, rival: &Column) -> impl Ord + use<> {
    (
        column.evidence == Evidence::Flag,
        column.evidence >= Evidence::Mark,
        !column.holds(SPINDLE) && !column.is_per_minute(),
        !(is_letter(column) && column.evidence < Evidence::Flag && rival.phrase.unit.is_some()),
        column.evidence,
    )
}

fn given_twice(one: &Column, twin: &Column) -> String {
    let target = match &one.role {
        Role::Key(key) | Role::Factor(key) => key.as_str(),
        Role::Output(name) => name,
        _ => "cut",
    };
    let [first, second] = [one, twin].map(|column| match column.role {
        Role::Cut => column.flag(target),
        _ if column.is_per_minute() => column.flag("feed_mm_min"),
        _ => column.flag_for(target),
    });
    let remedy = match one.role {
        _ if one.evidence == Evidence::Flag => "name only one of them".to_owned(),
        Role::Output(_) => format!(
            "choose with `{first}` or `{second}`, or take both as readings with `{first} {second}`"
        ),
        _ => format!("choose with `{first}` or `{second}`"),
    };
    format!(
        "{} and {} both read as {target}; {remedy}",
        excerpt(&one.header),
        excerpt(&twin.header)
    )
}

fn lacks_spindle(feed: &Column) -> String {
    format!(
        "the column {} is a feed per minute, and no column gives the spindle speed to divide it by; \
         add one headed `rpm`, or set it aside with `{}`",
        excerpt(&feed.header),
        feed.flag("ignore")
    )
}

//! Walks a TOML document, and files each value under its key.

use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::source::Source;
use super::value::{Item, Reader};
use super::{Config, Dimension, Entry, FORMAT, Limit, MOST_ROWS, Units};
use crate::error::ConfigError;
use crate::process::{PROCESSES, Slot};
use crate::words::{listed, suggestion};

type Result<T> = std::result::Result<T, ConfigError>;

const TOP_KEYS: [&str; 4] = ["format", "title", "units", "process"];
const STUDY_TABLES: [&str; 4] = ["limits", "sweep", "optimize", "stability"];

/// Splits `vibration.2.frequency_hz` into `vibration.frequency_hz` and 2.
pub(super) fn without_row(name: &str) -> (String, Option<usize>) {
    let mut parts: Vec<&str> = name.split('.').collect();
    let at = parts.iter().position(|part| part.parse::<usize>().is_ok());
    let row = at.and_then(|at| parts.remove(at).parse().ok());
    (parts.join("."), row)
}

/// The table's entries in the order of the file.
fn in_order<'a>(table: &'a DeTable<'a>) -> Vec<(&'a str, usize, &'a Item<'a>)> {
    let mut items: Vec<_> = table
        .iter()
        .map(|(name, item)| (name.get_ref().as_ref(), name.span().start, item))
        .collect();
    items.sort_by_key(|&(_, at, _)| at);
    items
}

impl Config {
    pub(super) fn absorb(&mut self, source: &Source) -> Result<()> {
        let document = source.parse()?;
        if let Some(item) = document.get("format") {
            let reader = Reader { source, name: "format" };
            if reader.count(item, 1, u64::MAX >> 1)? > FORMAT {
                return Err(reader.error(
                    item,
                    format!("is newer than this version reads ({FORMAT}); upgrade profilogram"),
                ));
            }
        }
        if let Some(item) = document.get("title") {
            let reader = Reader { source, name: "title" };
            self.title = item
                .get_ref()
                .as_str()
                .ok_or_else(|| reader.error(item, "must be text in quotes"))?
                .to_owned();
        }
        if let Some(item) = document.get("units") {
            let name = Reader { source, name: "units" }.word(item, &Units::NAMES)?;
            self.units =
                [Units::Metric, Units::Inch].into_iter().find(|units| units.name() == name);
        }
        if let Some(item) = document.get("process") {
            let names: Vec<_> = PROCESSES.iter().map(|process| process.name).collect();
            let name = Reader { source, name: "process" }.word(item, &names)?;
            self.process =
                PROCESSES.iter().find(|process| process.name == name).unwrap_or(&self.process);
            let dimensions = [&self.sweep, &self.optimize, &self.stability]
                .into_iter()
                .flat_map(|study| study.iter());
            let mut given = self
                .entries
                .iter()
                .map(|e| (e.slot, &e.place))
                .chain(dimensions.map(|d| (d.slot, &d.place)));
            if let Some((slot, place)) =
                given.find(|(slot, _)| self.slot(&slot.to_string()) != Some(*slot))
            {
                return Err(place.error(self.unknown(&slot.to_string())));
            }
        }
        // A key that is set now ends an earlier study of it, but not one in the same file.
        let (studies, plain): (Vec<_>, _) =
            in_order(&document).into_iter().partition(|(name, ..)| STUDY_TABLES.contains(name));
        for (name, at, item) in
            plain.into_iter().chain(studies).filter(|(name, ..)| !TOP_KEYS.contains(name))
        {
            self.walk(source, name, at, item)?;
        }
        Ok(())
    }

    /// Files the item whose full name is `name`, and which stands at byte `at`.
    fn walk(&mut self, source: &Source, name: &str, at: usize, item: &Item) -> Result<()> {
        let reader = Reader { source, name };
        let place = || Arc::new(source.place(item.span().start));
        let (head, rest) = name.split_once('.').unwrap_or((name, ""));
        let is_study = STUDY_TABLES.contains(&head);
        if let Some(slot) = self.slot(name) {
            return self.enter(Entry {
                slot,
                setting: reader.setting(slot, item)?,
                place: place(),
            });
        }
        if head == "limits" && !rest.is_empty() {
            let upper = reader.number_in(item, crate::process::Range::Within(-1e9, 1e9))?;
            self.limits.retain(|limit| limit.column != rest);
            self.limits.push(Limit { column: rest.to_owned(), upper, place: place() });
            return Ok(());
        }
        if is_study
            && (TOP_KEYS.contains(&rest)
                || ["limits", "report"].iter().any(|table| rest.starts_with(table)))
        {
            return Err(source.place(at).error(format!(
                "`{rest}` cannot be varied; run the config once for each value, with --set"
            )));
        }
        if let Some(slot) = self.slot(rest).filter(|_| is_study) {
            let span = Reader { source, name: rest }.span(slot, item, head != "optimize")?;
            return self.vary(head, Dimension { slot, span, place: place() });
        }

        let inner = if is_study { rest } else { name };
        let (table, row) = without_row(inner);
        let within = |key: &&crate::process::Key| {
            key.name.strip_prefix(&table).is_some_and(|rest| rest.starts_with('.'))
        };
        let is_array =
            row.is_none() && self.keys().any(|key| key.repeated && key.parts().0 == table);
        match item.get_ref() {
            _ if !(inner.is_empty() && is_study || self.keys().any(|key| within(&key))) => {
                Err(source.place(at).error(self.unknown_in(inner, item)))
            }
            DeValue::Array(rows) if is_array && rows.len() > MOST_ROWS => {
                Err(reader.error(item, format!("may have at most {MOST_ROWS} rows")))
            }
            DeValue::Array(rows) if is_array => {
                (1..).zip(rows.iter()).try_for_each(|(row, item)| {
                    self.walk(source, &format!("{name}.{row}"), item.span().start, item)
                })
            }
            DeValue::Table(table) => in_order(table).into_iter().try_for_each(|(key, at, item)| {
                self.walk(source, &format!("{name}.{key}"), at, item)
            }),
            _ => Err(reader.error(item, format!("must be a table, which starts with [{name}]"))),
        }
    }

    fn enter(&mut self, entry: Entry) -> Result<()> {
        if let Some(rival) =
            self.entries.iter().find(|other| other.slot.key.is_rival_of(entry.slot.key))
        {
            return Err(entry.place.error(both(rival.slot, entry.slot)));
        }
        for study in [&mut self.sweep, &mut self.optimize, &mut self.stability] {
            Arc::make_mut(study).retain(|dimension| dimension.slot != entry.slot);
        }
        self.replace(entry.slot, entry.setting, entry.place);
        Ok(())
    }

    fn vary(&mut self, table: &str, dimension: Dimension) -> Result<()> {
        let study = Arc::make_mut(match table {
            "sweep" => &mut self.sweep,
            "optimize" => &mut self.optimize,
            _ => &mut self.stability,
        });
        if let Some(rival) =
            study.iter().find(|other| other.slot.key.is_rival_of(dimension.slot.key))
        {
            return Err(dimension.place.error(both(rival.slot, dimension.slot)));
        }
        match study.iter_mut().find(|other| other.slot == dimension.slot) {
            Some(earlier) => *earlier = dimension,
            None => study.push(dimension),
        }
        Ok(())
    }

    /// As [`Self::unknown`], but names the first key of a table that another process has.
    fn unknown_in(&self, name: &str, item: &Item) -> String {
        let first = item
            .get_ref()
            .as_table()
            .and_then(|table| in_order(table).first().map(|(key, ..)| format!("{name}.{key}")));
        self.unknown(&first.filter(|first| !owners(first).is_empty()).unwrap_or(name.to_owned()))
    }

    /// Why there is no such key, and what was probably meant.
    pub(crate) fn unknown(&self, name: &str) -> String {
        let (plain, row) = without_row(name);
        let name = name.escape_debug();
        if let Some(key) = self.keys().find(|key| key.name == plain) {
            let (table, own) = key.parts();
            return match (key.repeated, row) {
                (true, None) => format!(
                    "`{name}` is in an array: start its table with [[{table}]], or name its row, as in `{table}.1.{own}`"
                ),
                (true, Some(_)) => format!("`{name}` needs a row from 1 to {MOST_ROWS}"),
                (false, _) => format!("unknown key `{name}`; did you mean `{plain}`?"),
            };
        }
        let owners = owners(&plain);
        if !owners.is_empty() {
            return format!(
                "`{name}` belongs to `process` = {}, and this config's is \"{}\"",
                listed(owners, "or"),
                self.process.name
            );
        }
        let tables = self.keys().map(|key| key.parts().0).chain(STUDY_TABLES).chain(TOP_KEYS);
        let nearest = suggestion(
            &plain,
            self.keys().map(|key| key.name).chain(tables.filter(|_| !plain.contains('.'))),
        );
        let table = plain.rsplit_once('.').map_or("", |(table, _)| table);
        let siblings: Vec<_> = self
            .keys()
            .map(|key| key.parts())
            .filter(|parts| parts.0 == table)
            .map(|parts| parts.1)
            .collect();
        match siblings.is_empty() {
            true => format!("unknown key `{name}`{nearest}"),
            false => format!(
                "unknown key `{name}`{nearest}\n  [{table}] takes {}",
                listed(siblings, "and")
            ),
        }
    }
}

fn both(first: Slot, second: Slot) -> String {
    format!("`{first}` and `{second}` cannot both be given; keep one")
}

/// The processes that have this key, in quotes.
fn owners(name: &str) -> Vec<String> {
    let having = PROCESSES.iter().filter(|process| process.keys().any(|key| key.name == name));
    having.map(|process| format!("\"{}\"", process.name)).collect()
}

//! What to say of a name that is no key.

use super::keys::{STUDY_TABLES, TOP_KEYS, without_row};
use super::{Config, MOST_ROWS, Units};
use crate::process::{PROCESSES, inch};
use crate::words::{listed, suggestion};

impl Config {
    /// Why there is no such key, and what was probably meant.
    pub(crate) fn unknown(&self, name: &str) -> String {
        let (plain, row) = without_row(name);
        let name = name.escape_debug();
        if let Some(key) = self.keys().find(|key| key.name == inch::as_metric(&plain)) {
            let (table, own) = plain.rsplit_once('.').unwrap_or_default();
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
        let known = self.keys().map(|key| key.name).chain(tables.filter(|_| !plain.contains('.')));
        let nearest = self.suggestion(&plain, &known.collect::<Vec<_>>());
        let table = plain.rsplit_once('.').map_or("", |(table, _)| table);
        let siblings = self.keys().map(|key| key.parts()).filter(|parts| parts.0 == table);
        match &siblings.map(|parts| parts.1).collect::<Vec<_>>()[..] {
            [] => format!("unknown key `{name}`{nearest}"),
            siblings => format!(
                "unknown key `{name}`{nearest}\n  [{table}] takes {}",
                in_both_units(siblings)
            ),
        }
    }

    /// A hint at one of these metric names or its inch spelling.
    ///
    /// A name that is typed without its unit gets the one that the config is shown in.
    pub(crate) fn suggestion(&self, typed: &str, names: &[impl AsRef<str>]) -> String {
        let mut hints = [suggestion(typed, names), suggestion(typed, inch_names(names))];
        if self.units() == Units::Inch {
            hints.reverse();
        }
        hints.into_iter().find(|hint| !hint.is_empty()).unwrap_or_default()
    }
}

fn inch_names(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().filter_map(|name| Some(inch::inch_name(name.as_ref())?.0)).collect()
}

/// The names, and on a further line their inch spellings.
pub(crate) fn in_both_units(names: &[impl AsRef<str>]) -> String {
    let metric = listed(names.iter().map(AsRef::as_ref), "and");
    match &inch_names(names)[..] {
        [] => metric,
        inch => format!("{metric}\n  or, in inches, {}", listed(inch, "and")),
    }
}

/// The processes that have this key, in quotes.
pub(super) fn owners(name: &str) -> Vec<String> {
    let name = inch::as_metric(name);
    let having = PROCESSES.iter().filter(|process| process.keys().any(|key| key.name == name));
    having.map(|process| format!("\"{}\"", process.name)).collect()
}

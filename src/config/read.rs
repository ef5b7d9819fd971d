//! Walks a TOML document, and files each value under its key.

use std::sync::Arc;

use toml::de::{DeTable, DeValue};

use super::keys::{STUDY_TABLES, TOP_KEYS, without_row};
use super::source::Source;
use super::unknown::owners;
use super::value::{Item, Reader};
use super::{Config, Dimension, Entry, FORMAT, Limit, MOST_ROWS, Units, grade};
use crate::error::{ConfigError, Place};
use crate::process::{Key, PROCESSES, Range, Slot, inch};

type Result<T> = std::result::Result<T, ConfigError>;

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
            let reader = Reader::new(source, "format");
            if reader.count(item, 1, u64::MAX >> 1)? > FORMAT {
                return Err(reader.error(
                    item,
                    format!("is newer than this version reads ({FORMAT}); upgrade profilogram"),
                ));
            }
        }
        if let Some(item) = document.get("title") {
            let reader = Reader::new(source, "title");
            self.title = item
                .get_ref()
                .as_str()
                .ok_or_else(|| reader.error(item, "must be text in quotes"))?
                .to_owned();
        }
        if let Some(item) = document.get("units") {
            let name = Reader::new(source, "units").word(item, &Units::NAMES)?;
            self.units =
                [Units::Metric, Units::Inch].into_iter().find(|units| units.name() == name);
        }
        if let Some(item) = document.get("process") {
            let names: Vec<_> = PROCESSES.iter().map(|process| process.name).collect();
            let name = Reader::new(source, "process").word(item, &names)?;
            self.process =
                PROCESSES.iter().find(|process| process.name == name).unwrap_or(&self.process);
            let mut given = self
                .entries
                .iter()
                .map(|e| (e.slot, &e.place))
                .chain(self.dimensions().map(|d| (d.slot, &d.place)));
            if let Some((slot, place)) =
                given.find(|(slot, _)| self.slot(&slot.to_string()) != Some(*slot))
            {
                return Err(place.error(self.unknown(&slot.to_string())));
            }
        }
        // A key that is set now ends an earlier study of it, but not one in the same file.
        let (studies, plain): (Vec<_>, _) =
            in_order(&document).into_iter().partition(|(name, ..)| STUDY_TABLES.contains(name));
        let mut walk = Walk { config: self, source, claims: Vec::new() };
        for (name, at, item) in
            plain.into_iter().chain(studies).filter(|(name, ..)| !TOP_KEYS.contains(name))
        {
            walk.item(name, at, item)?;
        }
        Ok(())
    }
}

/// One source on its way into a config. It replaces what earlier ones gave, but not its own values.
struct Walk<'a> {
    config: &'a mut Config,
    source: &'a Source<'a>,
    claims: Vec<Claim>,
}

/// A quantity that the source has given.
struct Claim {
    /// The study's table, or empty for a plain value.
    table: String,
    /// Its metric name, and the one that it was typed under.
    metric: String,
    typed: String,
    key: Option<&'static Key>,
}

impl Claim {
    fn clashes_with(&self, other: &Self) -> bool {
        let is_twin = self.metric == other.metric && self.typed != other.typed;
        let is_rival = self.key.zip(other.key).is_some_and(|(key, other)| key.is_rival_of(other));
        self.table == other.table && (is_twin || is_rival)
    }
}

impl Walk<'_> {
    /// Files the item whose full name is `name`, and which stands at byte `at`.
    fn item(&mut self, name: &str, at: usize, item: &Item) -> Result<()> {
        let (head, rest) = name.split_once('.').unwrap_or((name, ""));
        let is_study = STUDY_TABLES.contains(&head);
        if let Some(slot) = self.config.slot(&inch::as_metric(name)) {
            return self.enter(slot, name, item);
        }
        if head == "limits" && !rest.is_empty() {
            return self.limit(name, rest, item);
        }
        let is_fixed = ["limits", "report"].iter().any(|table| rest.starts_with(table));
        if is_study && (is_fixed || TOP_KEYS.contains(&rest)) {
            return Err(self.source.place(at).error(format!(
                "`{rest}` cannot be varied; run the config once for each value, with --set"
            )));
        }
        match self.config.slot(&inch::as_metric(rest)).filter(|_| is_study) {
            Some(slot) => self.vary(head, slot, rest, item),
            None => self.table(name, if is_study { rest } else { name }, at, item),
        }
    }

    /// Files what is in a table or an array of them. `inner` is its name without a study's.
    fn table(&mut self, name: &str, inner: &str, at: usize, item: &Item) -> Result<()> {
        let reader = Reader::new(self.source, name);
        let ((table, row), mut keys) = (without_row(inner), self.config.keys());
        let within =
            |key: &Key| key.name.strip_prefix(&table).is_some_and(|rest| rest.starts_with('.'));
        if !(STUDY_TABLES.contains(&name) || keys.clone().any(within)) {
            return Err(self.source.place(at).error(self.unknown_in(inner, item)));
        }
        let is_array = row.is_none() && keys.any(|key| key.repeated && key.parts().0 == table);
        match item.get_ref() {
            DeValue::Array(rows) if is_array && rows.len() > MOST_ROWS => {
                Err(reader.error(item, format!("may have at most {MOST_ROWS} rows")))
            }
            DeValue::Array(rows) if is_array => {
                (1..).zip(rows.iter()).try_for_each(|(row, item)| {
                    self.item(&format!("{name}.{row}"), item.span().start, item)
                })
            }
            DeValue::Table(table) => in_order(table)
                .into_iter()
                .try_for_each(|(key, at, item)| self.item(&format!("{name}.{key}"), at, item)),
            _ => Err(reader.error(item, format!("must be a table, which starts with [{name}]"))),
        }
    }

    fn place(&self, item: &Item) -> Arc<Place> {
        Arc::new(self.source.place(item.span().start))
    }

    /// Refuses a second name for one quantity.
    fn claim(&mut self, claim: Claim, item: &Item) -> Result<()> {
        if let Some(Claim { typed, .. }) =
            self.claims.iter().find(|other| other.clashes_with(&claim))
        {
            let message = format!("`{typed}` and `{}` cannot both be given; keep one", claim.typed);
            return Err(self.place(item).error(message));
        }
        self.claims.push(claim);
        Ok(())
    }

    fn claim_key(&mut self, table: &str, slot: Slot, typed: &str, item: &Item) -> Result<()> {
        let (table, typed) = (table.to_owned(), typed.to_owned());
        self.claim(Claim { table, metric: slot.to_string(), typed, key: Some(slot.key) }, item)
    }

    fn enter(&mut self, slot: Slot, name: &str, item: &Item) -> Result<()> {
        let setting = Reader::new(self.source, name).setting(slot, item)?;
        self.claim_key("", slot, name, item)?;
        let (place, config) = (self.place(item), &mut *self.config);
        for study in [&mut config.sweep, &mut config.optimize] {
            Arc::make_mut(study).retain(|dimension| !dimension.slot.gives_way_to(slot));
        }
        // A cutting speed marks its place on a chart over spindle speeds, so that axis stays.
        Arc::make_mut(&mut config.stability).retain(|dimension| dimension.slot != slot);
        let inch_name = inch::metric_name(name).map(|_| name.to_owned());
        config.put(Entry { slot, setting, place, inch_name });
        Ok(())
    }

    fn vary(&mut self, table: &str, slot: Slot, name: &str, item: &Item) -> Result<()> {
        let span = Reader::new(self.source, name).span(slot, item, table != "optimize")?;
        self.claim_key(table, slot, name, item)?;
        let dimension = Dimension { slot, span, place: self.place(item) };
        let study = Arc::make_mut(match table {
            "sweep" => &mut self.config.sweep,
            "optimize" => &mut self.config.optimize,
            _ => &mut self.config.stability,
        });
        let earlier = study.iter().position(|other| other.slot.gives_way_to(slot));
        study.retain(|other| !other.slot.gives_way_to(slot));
        study.insert(earlier.unwrap_or(study.len()), dimension);
        Ok(())
    }

    /// Files `limits.Ra_um`, whose `own` name is `Ra_um`, or the same limit in µin or as a grade.
    fn limit(&mut self, name: &str, own: &str, item: &Item) -> Result<()> {
        let reader = Reader::new(self.source, name);
        let (column, upper) = if own == "grade" {
            let ra_um = reader.text(item).and_then(grade);
            (
                "Ra_um".to_owned(),
                ra_um.ok_or_else(|| reader.mismatch(item, "a grade from \"N1\" to \"N12\""))?,
            )
        } else {
            (inch::as_metric(own), reader.number_in(item, Range::Within(-1e9, 1e9))?)
        };
        let (table, metric) = ("limits".to_owned(), column.clone());
        self.claim(Claim { table, metric, typed: name.to_owned(), key: None }, item)?;
        let limit = Limit { column, typed: own.to_owned(), upper, place: self.place(item) };
        self.config.limits.retain(|other| other.column != limit.column);
        self.config.limits.push(limit);
        Ok(())
    }

    /// Why there is no such table or key. It names the first key of a table that another process has.
    fn unknown_in(&self, name: &str, item: &Item) -> String {
        let first = item
            .get_ref()
            .as_table()
            .and_then(|table| in_order(table).first().map(|(key, ..)| format!("{name}.{key}")));
        self.config
            .unknown(&first.filter(|first| !owners(first).is_empty()).unwrap_or(name.to_owned()))
    }
}

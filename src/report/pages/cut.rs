//! A config as people read it: labels and units, in place of TOML.

use crate::batch::case::Case;
use crate::config::{Config, Setting};
use crate::process::{Fallback, Slot, Value};
use crate::report::page::READ;
use crate::words::quantity;

/// The tables whose keys say what is cut, and with what.
const OF_THE_CUT: [&str; 8] =
    ["cut", "tool", "workpiece", "bar", "across", "along", "wheel", "drum"];

/// "0.2 mm/rev", or "about 0.8 mm" for a distribution.
pub(super) fn setting_in_words(slot: Slot, setting: &Setting) -> String {
    match (setting.nominal().as_number(), setting) {
        (Some(number), Setting::Random(_)) => format!(
            "about {}",
            quantity(crate::numeric::round_significant(number, 3), slot.key.unit())
        ),
        (Some(number), _) => quantity(number, slot.key.unit()),
        (None, _) => setting.label(),
    }
}

/// The label alone, with the row if there may be several.
pub(super) fn label(slot: Slot) -> String {
    if slot.key.repeated {
        format!("{} {}", slot.key.label, slot.row + 1)
    } else {
        slot.key.label.to_owned()
    }
}

/// The given keys in the order of their declaration, less defaults and what a sweep replaces.
fn given(config: &Config) -> impl Iterator<Item = (Slot, &Setting)> {
    let entries = config.keys().flat_map(|key| {
        config.entries.iter().filter(move |entry| std::ptr::eq(entry.slot.key, key))
    });
    let is_swept = |slot: Slot| config.sweep.iter().any(|swept| swept.slot == slot);
    entries
        .map(|entry| (entry.slot, &entry.setting))
        .filter(move |&(slot, setting)| !is_swept(slot) && !is_default(slot, setting))
}

/// A stored config spells its defaults out, and must give the page of the config that it came from.
fn is_default(slot: Slot, setting: &Setting) -> bool {
    let default = match slot.key.fallback {
        Fallback::Number(number) => Value::Number(number),
        Fallback::Count(count) => Value::Count(count),
        Fallback::Word(word) => Value::Text(word.to_owned()),
        Fallback::Required | Fallback::Described(_) => return false,
    };
    *setting == Setting::Fixed(default)
}

/// What is cut and how, and the standard and settings that it is evaluated by.
pub(super) fn in_short(config: &Config, case: &Case) -> Vec<(String, String)> {
    let own = given(config).filter(|(slot, _)| OF_THE_CUT.contains(&slot.key.parts().0));
    let facts = case.model.facts();
    let is_read = |slot: Slot| facts.iter().any(|(name, _)| *name == slot.key.label);
    let own = own
        .filter(|(slot, _)| !is_read(*slot))
        .map(|(slot, setting)| (label(slot), setting_in_words(slot, setting)));
    let shown = facts.iter().filter(|(name, _)| {
        READ.contains(name) || *name == "Lathe" || name.starts_with("Evaluation")
    });
    own.chain(shown.map(|(name, words)| (name.to_string(), words.clone()))).collect()
}

/// Every given key, with the whole of each distribution.
pub(super) fn in_full(config: &Config) -> Vec<(String, String)> {
    let row = |(slot, setting): (Slot, &Setting)| match setting {
        Setting::Random(_) => {
            (label(slot), format!("{}: `{slot} = {setting}`", setting_in_words(slot, setting)))
        }
        Setting::Fixed(_) => (label(slot), setting_in_words(slot, setting)),
    };
    given(config).map(row).collect()
}

pub(super) fn value_with_unit(config: &Config, key: &str, value: &serde_json::Value) -> String {
    match value.as_f64() {
        Some(number) => quantity(number, config.slot(key).map_or("", |slot| slot.key.unit())),
        None => super::value_in_words(value),
    }
}

/// "feed 0.2 mm/rev and nose radius 0.8 mm", for values of a JSON document by key.
pub(super) fn values_in_words(
    config: &Config,
    values: &serde_json::Map<String, serde_json::Value>,
) -> String {
    let words = |(key, value): (&String, &serde_json::Value)| {
        let label = config.slot(key).map_or(key.clone(), |slot| label(slot).to_lowercase());
        format!("{label} {}", value_with_unit(config, key, value))
    };
    crate::words::listed(values.iter().map(words), "and")
}

/// "Feed, mm/rev" for `cut.feed_mm`. Any other name stays as it is.
pub(super) fn title(config: &Config, key: &str) -> String {
    config.slot(key).map_or(key.to_owned(), Slot::title)
}

//! The lathe, tool, part and instrument that a calibration was made on.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::factors::{SPEED, SPINDLE, USUAL};
use super::model::{Factor, Span};
use super::simulation::{PROCESS, Settings};
use crate::formats::cuts::Level;
use crate::formats::excerpt;
use crate::process::PROCESSES;
use crate::words::listed;

/// The starts of the keys that do not bear on a real surface.
const IRRELEVANT: [&str; 3] = ["solver.", "tool_life.", "cut.length_mm"];
const CUT: &str = "cut.";

/// The config's values that all measured cuts shared.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Setup(BTreeMap<String, Level>);

impl Setup {
    /// The keys that a config gives, and those of its cut that are no factors, such as the position.
    pub(super) fn of(settings: &Settings) -> Self {
        let belongs = |key: &str| match key.starts_with(CUT) {
            true => !USUAL.contains(&key),
            false => settings.given.contains_key(key),
        };
        let own = settings.all().filter(|(key, _)| is_relevant(key) && belongs(key));
        Self(own.map(|(key, level)| (key.clone(), level.clone())).collect())
    }

    /// Forgets the values in which a further measured cut differs.
    pub(super) fn share_with(&mut self, settings: &Settings) {
        self.0.retain(|key, level| is_kept(settings, key, level));
    }

    pub(super) fn get(&self, key: &str) -> Option<&Level> {
        self.0.get(key)
    }

    /// The calibration's process, if `settings` are for another.
    pub(super) fn other_process(&self, settings: &Settings) -> Option<String> {
        let then = self.get(PROCESS);
        (then != settings.given.get(PROCESS))
            .then(|| excerpt(&then.map_or(PROCESSES[0].name.to_owned(), Level::to_string)))
    }

    /// What it had, in words, where `settings` differ in a key that `matters`.
    pub(super) fn differences(
        &self,
        settings: &Settings,
        factors: &[Factor],
        matters: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let is_factor = |key: &str| factors.iter().any(|factor| factor.name == key);
        let speeds = [SPEED, SPINDLE];
        let has_speed = speeds.iter().any(|key| is_factor(key) && settings.get(key).is_some());
        // Format 1 kept none of the cut's keys, so only a usual factor is known to have been absent.
        let was_absent = |key: &str| {
            !(self.0.contains_key(key) || is_factor(key) || has_speed && speeds.contains(&key))
                && (USUAL.contains(&key) || !key.starts_with(CUT))
        };
        let changed =
            self.0.iter().filter(|(key, then)| matters(key) && !is_kept(settings, key, then));
        let added =
            settings.given.keys().filter(|key| matters(key) && is_relevant(key) && was_absent(key));
        let mut differences: Vec<String> = changed
            .map(|(key, then)| format!("{} = {then}", excerpt(key)))
            .chain(added.map(|key| format!("no `{key}`")))
            .collect();
        if differences.len() > 4 {
            let more = differences.split_off(3).len();
            differences.push(format!("{more} more differences"));
        }
        (!differences.is_empty()).then(|| listed(differences, "and"))
    }
}

fn is_relevant(key: &str) -> bool {
    !IRRELEVANT.iter().any(|start| key.starts_with(start))
}

fn is_kept(settings: &Settings, key: &str, then: &Level) -> bool {
    settings.get(key).is_some_and(|now| Span::of([then].into_iter()).contains(now))
}

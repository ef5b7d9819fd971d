//! Adds newly measured parts to those of an earlier calibration.

use std::cmp::Ordering;

use super::Calibration;
use super::cuts::Part;
use super::factors;
use super::model::Factor;
use super::simulation::Settings;
use crate::formats::cuts::Level;
use crate::formats::excerpt;

impl Calibration {
    /// Why parts that were made under `settings` cannot be fitted together with its own, if so.
    ///
    /// They may differ in its factors, and in the new parts' `factors`.
    pub(super) fn refusal_of(&self, settings: &Settings, factors: &[Factor]) -> Option<String> {
        if let Some(process) = self.setup.other_process(settings) {
            return Some(format!("it is for another process, {process}"));
        }
        let matters = |key: &str| factors.iter().all(|factor| factor.name != key);
        let differences = self.setup.differences(settings, &self.factors, matters)?;
        Some(format!("it is from another set-up, which had {differences}"))
    }

    /// Its own parts and the `new` ones, under the factors of both. An error says what is lacking.
    pub(super) fn joined(
        &self,
        new_factors: &[Factor],
        new: &[Part],
        settings: &Settings,
    ) -> Result<(Vec<Factor>, Vec<Part>), String> {
        let (mut factors, mut parts) = (self.factors.clone(), self.parts.clone());
        let mut added: Vec<Part> =
            new.iter().map(|part| Part { levels: Vec::new(), ..part.clone() }).collect();
        for (index, factor) in self.factors.iter().enumerate() {
            let (span, name) = (self.span(index), excerpt(&factor.name));
            let column = new_factors.iter().position(|other| other.is_named(&factor.name));
            let for_all = (settings.get(&factor.name).or(self.fixed.get(&factor.name)))
                .or((!span.varies()).then(|| &self.parts[0].levels[index]));
            for (part, source) in added.iter_mut().zip(new) {
                let level = column.map(|column| &source.levels[column]).or(for_all);
                let level = span.spelling_of(level.ok_or_else(|| {
                    format!("they do not give {name}, which it varied ({span}); add a column of it, or give it with `--set`")
                })?);
                if !factor.admits(&level) {
                    return Err(format!(
                        "{} does not fit its values of {name} ({span})",
                        excerpt(&level.to_string())
                    ));
                }
                part.levels.push(level);
            }
        }
        for (column, factor) in new_factors.iter().enumerate() {
            if self.factors.iter().any(|known| known.is_named(&factor.name)) {
                continue;
            }
            let then: Option<&Level> =
                self.setup.get(&factor.name).filter(|level| factor.admits(level));
            let then =
                then.ok_or_else(|| format!("its cuts have no value of {}", excerpt(&factor.name)))?;
            parts.iter_mut().for_each(|part| part.levels.push(then.clone()));
            added
                .iter_mut()
                .zip(new)
                .for_each(|(part, source)| part.levels.push(source.levels[column].clone()));
            factors.push(factor.clone());
        }
        parts.extend(added);
        parts.sort_by(|a, b| a.levels.partial_cmp(&b.levels).unwrap_or(Ordering::Equal));
        // The refit takes today's priors, whatever the earlier one had.
        Ok((
            factors.iter().map(|factor| factors::of_key(&factor.name, factor.scale)).collect(),
            parts,
        ))
    }
}

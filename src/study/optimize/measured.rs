//! What measured parts add to a search: their own cuts as candidates, and the next trial.

use super::Problem;
use super::judge::Candidate;
use crate::config::{Config, Dimension, Setting, Span};
use crate::stats::sorted;
use crate::study::next_trial::{NextTrial, feed_slot};

/// A further trial is suggested only if it takes under this share of the proven cut's time.
const WORTHWHILE: f64 = 0.95;
const MOST_MEASURED_FEEDS: usize = 12;

impl Problem<'_> {
    /// Whether a cut lies within what may be varied.
    fn admits(&self, cut: &Config) -> bool {
        let is_within = |dimension: &Dimension| {
            cut.entry(dimension.slot).is_some_and(|entry| dimension.admits(&entry.setting))
        };
        self.judge.config.optimize.iter().all(is_within)
    }

    /// The band narrows sharply at a measured feed, where the search's steps could pass over it.
    pub(super) fn fastest_measured_cut(&self) -> Option<Candidate> {
        let (config, calibration) = (self.judge.config, self.judge.calibration?);
        let feed = self.ranges.iter().find(|range| Some(range.slot) == feed_slot(config))?;
        let parts = calibration.measured_outputs().flat_map(|output| calibration.parts(output));
        let mut feeds_mm =
            sorted(parts.filter_map(|part| part.levels.get(feed.slot.key.name)?.number()));
        feeds_mm.dedup();
        let cuts = feeds_mm
            .into_iter()
            .rev()
            .take(MOST_MEASURED_FEEDS)
            .map(|mm| config.at([(feed, &Setting::number(mm))]));
        cuts.filter(|cut| self.admits(cut))
            .filter_map(|cut| self.judge.confirm(&cut))
            .find(|cut| cut.passes)
    }

    /// It sets out from the measured cut, where the band is narrowest, or else from the answer.
    pub(super) fn next_trial(
        &self,
        best: Option<&Candidate>,
        nearest: Option<&Candidate>,
    ) -> Option<Candidate> {
        let (config, calibration) = (self.judge.config, self.judge.calibration?);
        let feed =
            config.optimize.iter().find(|dimension| Some(dimension.slot) == feed_slot(config))?;
        let starts = [Some(config), best.or(nearest).map(|cut| &cut.config)].into_iter().flatten();
        let trial = |start: &Config| {
            let feed_mm = NextTrial::after(start, calibration)?.feed_mm()?.1;
            let setting = match feed.span {
                Span::Range { from, to, steps: None } => {
                    Some(Setting::number(feed_mm.min(to))).filter(|_| feed_mm >= from)
                }
                _ => {
                    let choices = feed
                        .settings()
                        .into_iter()
                        .filter_map(|choice| choice.nominal().as_number());
                    choices
                        .filter(|&choice| choice <= feed_mm)
                        .reduce(f64::max)
                        .map(Setting::number)
                }
            };
            self.judge.confirm(&Some(start.at([(feed, &setting?)])).filter(|cut| self.admits(cut))?)
        };
        let fastest =
            starts.filter_map(trial).min_by(|a, b| a.machining_time.total_cmp(&b.machining_time));
        fastest.filter(|trial| {
            best.is_none_or(|best| trial.machining_time < WORTHWHILE * best.machining_time)
        })
    }
}

impl Dimension {
    /// Whether a search over it could have come to this setting.
    fn admits(&self, setting: &Setting) -> bool {
        match self.span {
            Span::Range { from, to, steps: None } => {
                setting.nominal().as_number().is_some_and(|number| (from..=to).contains(&number))
            }
            _ => self.settings().contains(setting),
        }
    }
}

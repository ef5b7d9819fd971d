//! What measured parts add to a search: their own cuts as candidates, and the next trial.

use super::Problem;
use super::judge::{Candidate, GivesUp, Proof, Round, time};
use super::screen::Screen;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::config::{Config, Dimension, Setting, Span};
use crate::error::Result;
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

    /// The fastest measured cut that passes, if it beats the one `found`.
    ///
    /// The band narrows sharply at a measured feed, where the search's steps could pass over it.
    pub(super) fn faster_measured_cut(
        &self,
        found: Option<&Candidate>,
        progress: Progress,
    ) -> Result<Option<Candidate>> {
        let to_beat =
            found.filter(|found| found.passes).map_or(f64::INFINITY, |found| found.machining_time);
        for config in self.measured_cuts().unwrap_or_default() {
            let Ok(case) = Case::prepare(&config) else { continue };
            if time(&case) > to_beat
                || Screen::new(&self.judge, false).rules_out(&case, progress)?
            {
                continue;
            }
            let round = Round { number: 0, proof: Proof::Full, gives_up: GivesUp::OnceItMustFail };
            if let Some(cut) = self.judge.assess(config, case, round, progress)? {
                return Ok(Some(cut).filter(|cut| {
                    found.is_none_or(|found| cut.standing.rank(found.standing).is_lt())
                }));
            }
        }
        Ok(None)
    }

    /// Those within what may be varied, fastest first.
    fn measured_cuts(&self) -> Option<Vec<Config>> {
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
        Some(cuts.filter(|cut| self.admits(cut)).collect())
    }

    /// It sets out from the measured cut, where the band is narrowest, or else from the answer.
    pub(super) fn next_trial(
        &self,
        best: Option<&Candidate>,
        nearest: Option<&Candidate>,
        progress: Progress,
    ) -> Result<Option<Candidate>> {
        let mut fastest =
            (best.map_or(f64::INFINITY, |best| WORTHWHILE * best.machining_time), None);
        for start in
            [Some(self.judge.config), best.or(nearest).map(|cut| &cut.config)].into_iter().flatten()
        {
            progress(0)?;
            let Some(config) = self.trial_after(start, nearest) else { continue };
            if let Some(time) =
                Case::prepare(&config).ok().map(|case| time(&case)).filter(|&time| time < fastest.0)
            {
                fastest = (time, Some(config));
            }
        }
        // Where no cut passes, the next trial is the answer.
        let proof = if best.is_some() { Proof::UntilPlain } else { Proof::Full };
        fastest.1.map_or(Ok(None), |config| self.judge.confirm(&config, proof, progress))
    }

    /// If `start` is not among the choices and no cut passes, its feed goes with the `nearest` cut.
    fn trial_after(&self, start: &Config, nearest: Option<&Candidate>) -> Option<Config> {
        let (config, calibration) = (self.judge.config, self.judge.calibration?);
        let feed =
            config.optimize.iter().find(|dimension| Some(dimension.slot) == feed_slot(config))?;
        let feed_mm = NextTrial::after(start, calibration)?.feed_mm()?.1;
        let setting = match feed.span {
            Span::Range { from, to, steps: None } => {
                Some(Setting::number(feed_mm.min(to))).filter(|_| feed_mm >= from)
            }
            _ => {
                let choices =
                    feed.settings().into_iter().filter_map(|choice| choice.nominal().as_number());
                choices.filter(|&choice| choice <= feed_mm).reduce(f64::max).map(Setting::number)
            }
        };
        let (setting, cuts) = (setting?, [start].into_iter().chain(nearest.map(|cut| &cut.config)));
        cuts.map(|cut| cut.at([(feed, &setting)])).find(|cut| self.admits(cut))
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

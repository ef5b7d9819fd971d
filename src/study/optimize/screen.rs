//! Tells a search whether a cut passes, from as few trials as will do.
//!
//! Every cut meets the same draws, so the trials that were roughest under one cut are much the same
//! under the next. Run first, they soon show a cut to fail, or leave only trials far from any limit.
//! What a screen says only steers the search: fresh trials judge the cut that it ends at.

use super::judge::Judge;
use super::tally::{Standing, Tally};
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::error::Result;
use crate::numeric::lanes::LANES;
use crate::stats::mean_and_sd;

/// The trials after which a hopeless cut is first given up.
const GLANCE: usize = LANES;
/// The trials whose median and scatter will do for a calibration.
const FAIR_SAMPLE: usize = 4 * GLANCE;
/// After a glance, a calibrated risk must be this many times over or under the allowed one to count.
const PLAIN_RISK: f64 = 4.0;
/// The fewest trials from which those that rank under them are taken to be good.
const BLOCK: usize = 2 * LANES;
/// They must stay this many of their SDs under every limit.
const CLEARANCE_SD: f64 = 3.0;
/// The limits' ranking says nothing of chatter, which no draw is taken to reach from this margin.
const SAFE_MARGIN: f64 = 3.0;

/// The search's trials under a cut that passed, worst first.
struct Ranking {
    numbers: Vec<u64>,
    /// Under this chatter margin, trials may chatter that did not then.
    least_margin: f64,
}

impl Ranking {
    fn of(tally: &Tally) -> Self {
        let mut ranked: Vec<(f64, u64)> =
            tally.strains().into_iter().zip(tally.numbers.clone()).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let margin = tally.case.chatter_margin().unwrap_or(f64::INFINITY);
        Self {
            numbers: ranked.into_iter().map(|(_, number)| number).collect(),
            least_margin: if tally.chattering() == 0 {
                SAFE_MARGIN.min(0.9 * margin)
            } else {
                margin
            },
        }
    }

    /// So many trials at even ranks, as far as the tally lacks them.
    fn spread(&self, count: usize, tally: &Tally) -> Vec<u64> {
        let at = |place: usize| self.numbers[(2 * place + 1) * self.numbers.len() / (2 * count)];
        let mut numbers: Vec<u64> =
            (0..count).map(at).filter(|number| !tally.numbers.contains(number)).collect();
        numbers.dedup();
        numbers
    }
}

/// What a screen finds.
pub(super) struct Finding {
    pub standing: Standing,
    /// Whether it fails by its limits alone.
    pub is_too_rough: bool,
}

pub(super) struct Screen<'a> {
    judge: &'a Judge<'a>,
    /// Whether a cut may pass without all of its trials.
    pub presumes: bool,
    ranking: Option<Ranking>,
}

impl<'a> Screen<'a> {
    pub(super) fn new(judge: &'a Judge<'a>, presumes: bool) -> Self {
        Self { judge, presumes, ranking: None }
    }

    /// Once a cut has passed, the share of good parts that it gives for a failing one is too low.
    pub(super) fn test(&mut self, case: &Case, progress: Progress) -> Result<Finding> {
        let mut tally = Tally::new(case, self.judge.calibration);
        let passes = match &self.ranking {
            Some(ranking) if case.is_random() => self.worst_first(ranking, &mut tally, progress)?,
            _ => self.in_order(&mut tally, progress)?,
        };
        let standing = tally.standing(passes);
        if standing.passes && self.presumes && tally.trials() == self.judge.trials {
            self.ranking = Some(Ranking::of(&tally));
        }
        // A calibrated band may narrow again at a faster cut, but its middle only rises.
        let is_over = tally.measured_chance() < 0.5
            || self.judge.is_hopeless(&tally)
            || !self.judge.could_pass(&tally, 1.0);
        let is_too_rough =
            !passes && is_over && tally.strains().iter().all(|strain| strain.is_finite());
        Ok(Finding { standing, is_too_rough })
    }

    /// Whether a glance shows that a cut fails.
    pub(super) fn rules_out(&self, case: &Case, progress: Progress) -> Result<bool> {
        let mut tally = Tally::new(case, self.judge.calibration);
        tally.run(&Vec::from_iter(0..GLANCE as u64), progress)?;
        Ok(self.fails_at_a_glance(&mut tally))
    }

    fn fails_at_a_glance(&self, tally: &mut Tally) -> bool {
        tally.forecast();
        let chance_at_best = 1.0 - (1.0 - tally.measured_chance()) / PLAIN_RISK;
        self.judge.is_hopeless(tally) || !self.judge.could_pass(tally, chance_at_best)
    }

    fn in_order(&self, tally: &mut Tally, progress: Progress) -> Result<bool> {
        let planned = if tally.case.is_random() { self.judge.trials } else { 1 };
        while tally.trials() < planned {
            let next = (4 * tally.trials()).max(GLANCE as u64).min(planned);
            tally.run(&Vec::from_iter(tally.trials()..next), progress)?;
            let fails = if next < planned.min(FAIR_SAMPLE as u64) {
                self.fails_at_a_glance(tally)
            } else {
                tally.forecast();
                self.judge.is_hopeless(tally)
                    || !self.judge.could_pass(tally, tally.measured_chance())
            };
            if fails {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn worst_first(
        &self,
        ranking: &Ranking,
        tally: &mut Tally,
        progress: Progress,
    ) -> Result<bool> {
        let judge = self.judge;
        tally.run(&ranking.spread(GLANCE, tally), progress)?;
        if self.fails_at_a_glance(tally) {
            return Ok(false);
        }
        if PLAIN_RISK * (1.0 - tally.measured_chance()) > 1.0 - judge.probability {
            tally.run(&ranking.spread(FAIR_SAMPLE, tally), progress)?;
            tally.forecast();
        }

        let (margin, spread) = (tally.case.chatter_margin(), tally.numbers.clone());
        let is_steady = margin.is_none_or(|margin| margin >= ranking.least_margin);
        let mut done = 0;
        while judge.could_pass(tally, tally.measured_chance())
            && margin.is_none_or(|margin| margin >= 1.0)
        {
            if done == ranking.numbers.len() {
                return Ok(true);
            }
            // Past a third of them, the rest buy a ranking that suits the cuts around this one.
            let rest = &ranking.numbers[done..];
            let size =
                if 3 * done > ranking.numbers.len() { rest.len() } else { BLOCK.max(done / 2) };
            let (block, rest) = rest.split_at(size.next_multiple_of(LANES).min(rest.len()));
            let unrun = block.iter().copied().filter(|number| !spread.contains(number));
            let before = tally.numbers.len();
            tally.run(&unrun.collect::<Vec<u64>>(), progress)?;
            done += block.len();

            let strains = tally.simulated_strains();
            let (mean, sd) = mean_and_sd(strains[before..].iter().copied());
            let is_against =
                |(number, &strain): (&u64, &f64)| strain > 1.0 && rest.contains(number);
            if is_steady
                && mean + CLEARANCE_SD * sd < 1.0
                && !spread.iter().zip(&strains).any(is_against)
            {
                return Ok(judge.could_pass(tally, tally.measured_chance()));
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::batch::unwatched;
    use crate::config::Config;
    use crate::numeric::linspace;

    /// Screens feeds around the edge of passing against a plain count over all trials, which is the
    /// expected outcome. `reshuffle` gives each feed other draws, so that the ranking is no guide.
    /// Returns the mean number of trials that a feed took.
    fn screened_trials(reshuffle: bool) -> u64 {
        let config = |feed_mm: f64, seed: u64| {
            let text = format!(
                "cut.feed_mm = {feed_mm}\nlimits.Ra_um = 1.6\nbatch = {{ trials = 400, seed = {seed} }}
                 measurement = {{ cutoff_mm = 0.8, sections = 1, spacing_um = 2 }}
                 tool.nose_radius_mm.normal = {{ mean = 0.8, sd = 0.06 }}"
            );
            Config::parse(&text).unwrap()
        };
        let slow = config(0.16, 0);
        let case = Case::prepare(&slow).unwrap();
        let judge = Judge::new(&slow, &case, None).unwrap();
        let mut screen = Screen::new(&judge, true);
        assert!(screen.test(&case, &unwatched).unwrap().standing.passes);
        let (ranking, mut trials, mut passing) = (screen.ranking.as_ref().unwrap(), 0, 0);
        for (seed, feed_mm) in (1..).zip(linspace(0.17, 0.2, 12)) {
            let case = Case::prepare(&config(feed_mm, if reshuffle { seed } else { 0 })).unwrap();
            let [mut few, mut all] = [(); 2].map(|()| Tally::new(&case, None));
            all.run(&Vec::from_iter(0..400), &unwatched).unwrap();
            let passes = screen.worst_first(ranking, &mut few, &unwatched).unwrap();
            assert_eq!(passes, judge.could_pass(&all, 1.0), "{feed_mm}");
            (trials, passing) = (trials + few.trials(), passing + u32::from(passes));
        }
        assert!((2..11).contains(&passing), "{passing}");
        trials / 12
    }

    #[test]
    fn few_trials_tell_what_all_would() {
        assert!(screened_trials(false) < 80);
    }

    #[test]
    fn a_useless_ranking_costs_trials_and_changes_no_outcome() {
        assert!(screened_trials(true) > 80);
    }
}

//! From a case's trials and its outlook to the verdict.

use super::doubts::doubts;
use super::outlook::{Outlook, RealLathe, Risk};
use super::simulated::{Share, count_spoiled};
use super::{Reason, ReasonCode, Status, Verdict};
use crate::batch::ledger::Trials;
use crate::batch::statistics::BatchStatistics;
use crate::config::{Config, Units};
use crate::error::Result;
use crate::words::{counted, listed, percent, quantity};

/// With measurements, a cut is not met if a part is likelier to fail than to pass.
const EVEN_ODDS: f64 = 0.5;

/// All that is known of one case.
pub(crate) struct Evidence<'a> {
    /// The case's own, with nothing swept.
    pub config: &'a Config,
    pub trials: Trials<'a>,
    pub batch: &'a BatchStatistics,
    pub outlook: Option<&'a Outlook>,
}

/// The two blocks that every answer on a cut has in its JSON.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Judgement {
    #[serde(default)]
    pub real_lathe: Option<RealLathe>,
    #[serde(default)]
    pub verdict: Verdict,
}

impl Evidence<'_> {
    pub(crate) fn judge(&self) -> Result<Judgement> {
        let case = self.trials.case;
        let (coverage, has_limits) = (case.batch.assurance.coverage, !case.limits.is_empty());
        let spoiled = self.share(count_spoiled(self.trials, |output| {
            self.risk(output).is_some_and(|risk| risk.judged_by == output)
        })?);
        let pass_probability =
            self.outlook.map(|outlook| (1.0 - spoiled.found()) * outlook.chance(|_| true));

        let mut reasons = self.failures(spoiled);
        let has_failed = !reasons.is_empty();
        if has_limits && !has_failed {
            reasons.extend(self.open_trials(spoiled));
            reasons
                .extend(self.lack_of_proof(pass_probability.filter(|&chance| chance < coverage)));
        }
        let forecast = self.outlook.map(|outlook| &outlook.forecast);
        let is_measured_here = forecast.is_some_and(|forecast| forecast.parts_here > 0);
        reasons.extend(doubts(self.config, case, self.batch, is_measured_here));
        let status = match (has_failed, reasons.is_empty()) {
            (true, _) => Status::NotMet,
            (_, true) => Status::Met,
            (_, false) => Status::Unproven,
        };
        Ok(Judgement {
            real_lathe: self
                .outlook
                .map(|outlook| outlook.describe(coverage, pass_probability.filter(|_| has_limits))),
            verdict: Verdict { status: has_limits.then_some(status), reasons },
        })
    }

    fn share(&self, hits: u64) -> Share<'_> {
        Share { case: self.trials.case, hits, trials: self.trials.count }
    }

    fn risk(&self, output: &str) -> Option<&Risk> {
        self.outlook?.risks.iter().find(|risk| risk.output == output)
    }

    /// The limits that no measurement judges: the words for each, its trials over it or without a
    /// value, and of those the ones without a value.
    fn unmeasured_limits(&self) -> impl Iterator<Item = (&str, String, Share<'_>, u64)> {
        let is_measured = |name: &str| {
            self.risk(name).is_some_and(|risk| risk.is_measured && risk.judged_by == name)
        };
        self.batch.limits.iter().filter(move |(name, _)| !is_measured(name)).map(|(name, limit)| {
            let defined = self.trials.count - limit.undefined_trials;
            let over = (limit.exceed_probability.unwrap_or(0.0) * defined as f64).round() as u64;
            let words = format!("{name} {}", quantity(limit.upper, &self.batch.outputs[name].unit));
            (
                name.as_str(),
                words,
                self.share(over + limit.undefined_trials),
                limit.undefined_trials,
            )
        })
    }

    /// Why the cut is not met, if it is not.
    fn failures(&self, spoiled: Share) -> Vec<Reason> {
        let (chatter_share, mut reasons) = (self.batch.chatter_share, Vec::new());
        if chatter_share > 1.0 - self.trials.case.batch.assurance.coverage {
            let text = format!(
                "The cut chatters in {} of trials. `profilogram stability` shows where it is steady.",
                percent(chatter_share)
            );
            reasons.push(Reason::new(ReasonCode::Chatter, text));
        }
        for (_, limit, doubtful, undefined) in self.unmeasured_limits() {
            let over = self.share(doubtful.hits - undefined);
            if over.is_shown_too_large() {
                let text = format!(
                    "Even as simulated, {} of parts are over {limit}.",
                    percent(over.found())
                );
                reasons.push(Reason::new(ReasonCode::OverLimit, text));
            }
        }
        if let Some(outlook) =
            self.outlook.filter(|outlook| outlook.risks.iter().any(|risk| risk.is_measured))
        {
            let passing = (1.0 - spoiled.found()) * outlook.chance(|risk| risk.is_measured);
            if passing < EVEN_ODDS && reasons.is_empty() {
                let text = "Going by the measured parts, a part is likelier to fail than to pass.";
                reasons.push(Reason::new(ReasonCode::OverLimit, text));
            }
        }
        reasons
    }

    /// What the trials leave open.
    fn open_trials(&self, spoiled: Share) -> Option<Reason> {
        let mut open =
            self.unmeasured_limits().filter(|(.., doubtful, _)| !doubtful.is_shown_small());
        match open.next() {
            Some((name, limit, _, undefined)) if self.share(undefined).is_shown_too_large() => {
                let trials = counted(undefined, "trial");
                let text = format!(
                    "{trials} gave no {name}, so their parts may be over {limit}. The warnings say why."
                );
                Some(Reason::new(ReasonCode::TooFewTrials, text))
            }
            Some((_, limit, doubtful, _)) => {
                Some(doubtful.too_few_trials(&format!("be over {limit}")))
            }
            None if spoiled.is_shown_small()
                || spoiled.hits == 0 && self.trials.case.chatter_margin().is_none() =>
            {
                None
            }
            None if spoiled.is_shown_too_large() => {
                let text = format!(
                    "{} of trials chatter, give no value or are over some limit.",
                    percent(spoiled.found())
                );
                Some(Reason::new(ReasonCode::TooFewTrials, text))
            }
            None => Some(spoiled.too_few_trials("chatter or fail")),
        }
    }

    /// What is lacking to carry the result over to real parts, given any chance that falls short.
    fn lack_of_proof(&self, short_chance: Option<f64>) -> Option<Reason> {
        let (case, uncalibrated) =
            (self.trials.case, |text| Some(Reason::new(ReasonCode::Uncalibrated, text)));
        let Some(outlook) = self.outlook else {
            let lack = format!("No measured parts stand behind the process \"{}\"", case.process);
            return uncalibrated(match case.output("Ra") {
                Some(_) => format!(
                    "{lack}, and a real surface is rougher than the ideal one. {}",
                    self.measure(&["Ra"])
                ),
                None => format!("{lack}, so only measuring real ones can settle it."),
            });
        };
        if let Some(foreign) = &outlook.forecast.foreign {
            return uncalibrated(format!(
                "The measurements cannot prove this cut: {foreign}. {}",
                self.measure(&["Ra"])
            ));
        }
        if let Some(output) = outlook.drifting(case.batch.assurance) {
            let text = format!(
                "{output} rises from part to part, as under a wearing edge, so the next may be over \
                 the limit. `profilogram capability` says when to change the insert."
            );
            return Some(Reason::new(ReasonCode::TooFewParts, text));
        }
        short_chance?;
        let (coverage, unmeasured) =
            (case.batch.assurance.coverage, |risk: &Risk| !risk.is_measured);
        // Where they alone would pass, the published limits are not what holds the cut back.
        if outlook.chance(unmeasured) < coverage || outlook.risks.iter().all(unmeasured) {
            let risks = outlook.risks.iter().filter(|risk| unmeasured(risk));
            let mut outputs: Vec<&str> = risks.map(|risk| risk.judged_by).collect();
            outputs.sort_unstable();
            outputs.dedup();
            if outputs.is_empty() {
                return None;
            }
            return uncalibrated(format!(
                "Real lathes differ too much for the simulation alone to prove it. {}",
                self.measure(&outputs)
            ));
        }
        let needed = percent(coverage);
        let text = match outlook.parts_to_prove(coverage) {
            Some(parts) => format!(
                "The chance of passing must reach {needed}. About {} at this cut would settle it, if the readings come out as expected.",
                counted(parts.max(1).into(), "more part")
            ),
            None => format!(
                "The chance of passing must reach {needed}, and more parts at this cut are unlikely to bring it there."
            ),
        };
        Some(Reason::new(ReasonCode::TooFewParts, text))
    }

    fn measure(&self, outputs: &[&str]) -> String {
        let (names, flags) = (listed(outputs, "and"), reading_flags(self.config, outputs));
        format!(
            "To settle it, make a part at this cut and measure its {names}. Then run `profilogram run CONFIG{flags}`."
        )
    }
}

/// The flags that take a part's readings of these outputs, in the unit that the user reads.
pub(crate) fn reading_flags(config: &Config, outputs: &[&str]) -> String {
    let unit = if config.units() == Units::Inch { "_uin" } else { "" };
    outputs.iter().map(|output| format!(" --measured {output}{unit}=VALUE")).collect()
}

//! Whether measured values meet an upper limit.

use std::str::FromStr;

use serde::Serialize;

use super::Limit;
use crate::metrology::Standard;
use crate::words::counted;

/// Under the 16 % rule, values this far under the limit need no others to confirm them.
const CLEAR_MARGIN: f64 = 0.3;
/// Otherwise it takes this many.
const FEWEST_VALUES: usize = 3;

/// How many values may pass a limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Rule {
    /// Up to 16 % of them. Fewer than three decide only if they are within 70 % of the limit.
    #[serde(rename = "16")]
    SixteenPercent,
    /// None.
    #[serde(rename = "max")]
    Maximum,
}

impl Rule {
    /// The rule that holds where a drawing names none.
    pub(super) fn usual_under(mut standards: impl Iterator<Item = Standard>) -> Self {
        match standards.all(|standard| standard == Standard::Iso4287) {
            true => Self::SixteenPercent,
            false => Self::Maximum,
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::SixteenPercent => "16 % rule",
            Self::Maximum => "maximum rule",
        }
    }

    fn allowed_over(self, count: usize) -> usize {
        match self {
            // ISO 4288 lets one value in six pass, and two in twelve, which is a little over 16 %.
            Self::SixteenPercent if count <= 12 => count / 6,
            Self::SixteenPercent => count * 16 / 100,
            Self::Maximum => 0,
        }
    }
}

impl FromStr for Rule {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_lowercase().trim_end_matches(['%', ' ']) {
            "16" => Ok(Self::SixteenPercent),
            "max" | "maximum" => Ok(Self::Maximum),
            _ => Err("the rules are 16 and max"),
        }
    }
}

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Status {
    Met,
    Undecided,
    NotMet,
}

/// What one file shows of a limited parameter.
#[derive(Debug, Clone, Copy)]
pub(super) struct Evidence {
    /// NaN where there is none.
    pub value: f64,
    /// Whether the surface may be over the limit though this value is not.
    pub is_doubtful: bool,
}

impl Evidence {
    pub(super) const NONE: Self = Self { value: f64::NAN, is_doubtful: true };
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Verdict {
    #[serde(skip)]
    pub limit: Limit,
    upper: f64,
    rule: Rule,
    /// The profiles in which the parameter is defined.
    count: usize,
    over: usize,
    /// The files that are not over the limit, and do not show that they are under it.
    in_doubt: usize,
    pub status: Status,
    met: bool,
    #[serde(skip)]
    files: usize,
}

impl Verdict {
    /// The limit is met only if it would still be with every doubtful file over it.
    pub(super) fn of(evidence: &[Evidence], limit: Limit, usual: Rule) -> Self {
        let (upper, files) = (limit.upper, evidence.len());
        let rule = if limit.is_maximum { Rule::Maximum } else { usual };
        let tally =
            |holds: &dyn Fn(&Evidence) -> bool| evidence.iter().filter(|e| holds(e)).count();
        let over = tally(&|e| e.value > upper);
        let in_doubt = files - over - tally(&|e| e.value <= upper && !e.is_doubtful);
        let is_clear = tally(&|e| e.value > upper - CLEAR_MARGIN * upper.abs()) == 0;
        let suffices = files >= FEWEST_VALUES || is_clear || rule == Rule::Maximum;
        let status = match rule.allowed_over(files) {
            allowed if over > allowed => Status::NotMet,
            allowed if over + in_doubt <= allowed && suffices && files > 0 => Status::Met,
            _ => Status::Undecided,
        };
        let (count, met) = (tally(&|e| !e.value.is_nan()), status == Status::Met);
        Self { limit, upper, rule, count, over, in_doubt, status, met, files }
    }

    pub(crate) fn describe(&self) -> String {
        let Self { over, in_doubt, files, .. } = *self;
        let (limit, rule, allowed) =
            (self.limit.describe(), self.rule.title(), self.rule.allowed_over(files));
        let doubts = if in_doubt > 0 { format!(", {in_doubt} in doubt") } else { String::new() };
        let tally = format!("{over} of {files} over it{doubts}, {allowed} allowed");
        match self.status {
            Status::Met => format!("{limit} is met by the {rule}: {tally}."),
            Status::NotMet => format!("{limit} is not met by the {rule}: {tally}."),
            Status::Undecided if in_doubt > 0 => {
                format!(
                    "{limit} is undecided by the {rule}: {tally}. The warnings or errors say why."
                )
            }
            Status::Undecided => format!(
                "{limit} is undecided by the {rule}: a value is over 70 % of the limit, so it takes three with none over. Measure {}.",
                counted((FEWEST_VALUES - files) as u64, "more place")
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Rule::{Maximum, SixteenPercent};
    use super::Status::{Met, NotMet, Undecided};
    use super::*;
    use crate::metrology::Parameter;

    fn sound(values: &[f64]) -> Vec<Evidence> {
        values.iter().map(|&value| Evidence { value, is_doubtful: false }).collect()
    }

    fn status(rule: Rule, evidence: &[Evidence]) -> Status {
        Verdict::of(evidence, Limit::on(Parameter::Ra, 1.0), rule).status
    }

    /// The expected counts are those of ISO 4288's procedure, and 16 % beyond it.
    #[test]
    fn each_rule_allows_its_share_and_no_more() {
        let with = |over: usize, count: usize| {
            sound(&(0..count).map(|i| if i < over { 1.1 } else { 1.0 }).collect::<Vec<_>>())
        };
        for (count, allowed) in [(3, 0), (5, 0), (6, 1), (12, 2), (18, 2), (25, 4), (100, 16)] {
            assert_eq!(status(SixteenPercent, &with(allowed, count)), Met, "{count}");
            assert_eq!(status(SixteenPercent, &with(allowed + 1, count)), NotMet, "{count}");
            assert_eq!([0, 1].map(|over| status(Maximum, &with(over, count))), [Met, NotMet]);
        }
    }

    #[test]
    fn under_three_values_decide_only_well_under_the_limit() {
        for (values, expected) in [
            (&[0.7][..], Met),
            (&[0.71], Undecided),
            (&[0.6, 0.7], Met),
            (&[0.6, 0.9], Undecided),
            (&[1.01], NotMet),
            (&[f64::NAN], Undecided),
        ] {
            assert_eq!(status(SixteenPercent, &sound(values)), expected, "{values:?}");
        }
        assert_eq!(status(Maximum, &sound(&[0.99])), Met);
    }

    #[test]
    fn rmax_goes_by_the_maximum_rule() {
        let values = sound(&[0.5, 0.5, 0.5, 0.5, 0.5, 1.1]);
        let verdict = Verdict::of(&values, Limit::on(Parameter::Rmax, 1.0), SixteenPercent);
        assert_eq!((verdict.rule, verdict.status), (Maximum, NotMet));
    }

    proptest! {
        #![proptest_config(crate::numeric::seeded(256))]

        #[test]
        fn what_is_met_stays_met_whatever_the_doubtful_files_hide(
            files in prop::collection::vec((0.3..1.05f64, prop::bool::weighted(0.1)), 1..15),
        ) {
            let stated = |&(value, is_doubtful)| Evidence { value, is_doubtful };
            let worst = |&(value, is_doubtful)| if is_doubtful { 9.0 } else { value };
            for rule in [SixteenPercent, Maximum] {
                let stated = status(rule, &files.iter().map(stated).collect::<Vec<_>>());
                let worst = status(rule, &sound(&files.iter().map(worst).collect::<Vec<_>>()));
                prop_assert_eq!(stated == Met, worst == Met);
            }
        }
    }
}

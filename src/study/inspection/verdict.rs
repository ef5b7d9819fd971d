//! Whether measured values meet an upper limit.

use std::str::FromStr;

use serde::Serialize;

use crate::metrology::{Parameter, Standard};
use crate::process::Output;
use crate::words::{plain, suggestion};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Limit {
    pub parameter: Parameter,
    pub upper: f64,
}

impl Limit {
    /// `name` is `Ra`, or `Ra_um` as a config has it.
    pub(crate) fn new(name: &str, upper: f64) -> Result<Self, String> {
        let name = name.trim();
        let by_column = || {
            Parameter::ALL
                .iter()
                .copied()
                .find(|&p| Output::from(p).column().eq_ignore_ascii_case(name))
        };
        let unknown =
            || format!("there is no parameter `{name}`{}", suggestion(name, Parameter::NAMES));
        let parameter = Parameter::named(name).or_else(by_column).ok_or_else(unknown)?;
        match upper.is_finite() && (upper > 0.0 || parameter == Parameter::Rsk) {
            true => Ok(Self { parameter, upper }),
            false => Err(format!("expected a number above 0, found {}", plain(upper))),
        }
    }
}

/// How many values may pass a limit.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub enum Rule {
    /// Up to 16 % of them.
    #[serde(rename = "16")]
    SixteenPercent,
    /// None.
    #[serde(rename = "max")]
    Maximum,
}

impl Rule {
    /// The rule that holds where a drawing names none.
    pub(super) fn usual_under(standard: Standard) -> Self {
        if standard == Standard::Iso4287 { Self::SixteenPercent } else { Self::Maximum }
    }

    pub(crate) fn title(self) -> &'static str {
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

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(crate) struct Verdict {
    #[serde(skip)]
    pub parameter: Parameter,
    pub upper: f64,
    pub rule: Rule,
    /// The profiles in which the parameter is defined.
    pub count: usize,
    pub over: usize,
    pub met: bool,
    #[serde(skip)]
    undefined: usize,
}

impl Verdict {
    /// A value that is undefined cannot show that the limit is met.
    pub(super) fn of(values: &[f64], Limit { parameter, upper }: Limit, rule: Rule) -> Self {
        let count = values.iter().filter(|value| !value.is_nan()).count();
        let over = values.iter().filter(|&&value| value > upper).count();
        let undefined = values.len() - count;
        let met = count > 0 && over + undefined <= rule.allowed_over(values.len());
        Self { parameter, upper, rule, count, over, met, undefined }
    }

    pub(crate) fn describe(&self) -> String {
        let limit =
            format!("{} ≤ {} {}", self.parameter.name(), plain(self.upper), self.parameter.unit());
        let (outcome, total) =
            (if self.met { "met" } else { "not met" }, self.count + self.undefined);
        let undefined = if self.undefined > 0 {
            format!(", {} undefined", self.undefined)
        } else {
            String::new()
        };
        format!(
            "{} is {outcome} by the {}: {} of {total} over it{undefined}, {} allowed.",
            limit.trim_end(),
            self.rule.title(),
            self.over,
            self.rule.allowed_over(total)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_met(rule: Rule, over: usize, count: usize) -> bool {
        let values: Vec<f64> = (0..count).map(|i| if i < over { 1.7 } else { 1.6 }).collect();
        Verdict::of(&values, Limit::new("ra_um ", 1.6).unwrap(), rule).met
    }

    #[test]
    fn each_rule_allows_its_share_and_no_more() {
        for (count, allowed) in [(1, 0), (5, 0), (6, 1), (12, 2), (18, 2), (25, 4), (100, 16)] {
            assert!(is_met(Rule::SixteenPercent, allowed, count), "{count}");
            assert!(!is_met(Rule::SixteenPercent, allowed + 1, count), "{count}");
            assert!(is_met(Rule::Maximum, 0, count) && !is_met(Rule::Maximum, 1, count));
        }
    }

    #[test]
    fn an_undefined_value_meets_no_limit() {
        assert!(!Verdict::of(&[1.0, f64::NAN], Limit::new("Rz", 6.3).unwrap(), Rule::Maximum).met);
    }
}

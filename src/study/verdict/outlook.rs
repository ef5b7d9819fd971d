//! What to expect of a simulated cut on a real machine.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::batch::case::Case;
use crate::calibration::{Calibration, Estimate, Forecast, OUTPUTS, Predictive};
use crate::stats::bounds::Assurance;
use crate::stats::capability::Trend;
use crate::stats::normal_cdf;
use crate::stats::sample::Statistics;

/// Heights that are never calibrated, and the calibrated one that each is taken to follow.
///
/// Judged by the simulation alone, a limit on Rq would be met where its twin on Ra is not.
const FOLLOWERS: [(&[&str], &str); 3] = [
    (&["Rq", "Pa", "Pq", "Sa", "Sq", "Ra_across", "Ra_along"], "Ra"),
    (&["Rp", "Rv", "Rc", "Rk", "Rpk", "Rvk", "Rz_across", "Rz_along"], "Rz"),
    (&["Rt", "Rzx", "Pt", "Sz"], "Rmax"),
];

const FEWEST_FOR_DRIFT: usize = 5;

/// What a band for a real machine rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Basis {
    Published,
    Measured,
}

/// What an instrument will read on a real part.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RealLathe {
    /// Measured, if any output is.
    pub(crate) basis: Basis,
    pub(crate) outputs: IndexMap<String, Expected>,
    pub(crate) pass_probability: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Expected {
    pub median: f64,
    pub band: [f64; 2],
    pub basis: Basis,
    /// Of a measured output with a limit. It counts the doubt about the level as scatter.
    #[serde(rename = "Ppk", default, skip_serializing_if = "Option::is_none")]
    pub ppk: Option<f64>,
}

impl Expected {
    pub(crate) fn estimate(self) -> Estimate {
        Estimate { median: self.median, band: self.band }
    }
}

impl RealLathe {
    /// Whether it rests on the user's own measurements, and not on published set-ups alone.
    pub fn is_measured(&self) -> bool {
        self.basis == Basis::Measured
    }

    /// The median and the band of `"Ra"`, `"Rz"` or `"Rmax"`.
    pub fn estimate(&self, output: &str) -> Option<Estimate> {
        self.outputs.get(output).map(|expected| expected.estimate())
    }

    /// The chance that a part meets every limit without chatter; `None` without limits.
    pub fn pass_probability(&self) -> Option<f64> {
        self.pass_probability
    }
}

/// The chance that a real part is over one limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Risk {
    /// The limited output.
    pub output: &'static str,
    /// The output whose law judges it: itself, the one that it follows, or one that was measured.
    pub judged_by: &'static str,
    /// The limit on that one which comes to the same.
    pub limit_um: f64,
    pub probability: f64,
    /// Whether that law rests on measurements of this set-up.
    pub is_measured: bool,
}

/// The laws of a case's real parts, and the risks that they put on its limits.
pub(crate) struct Outlook {
    pub forecast: Forecast,
    pub risks: Vec<Risk>,
}

impl Outlook {
    /// `None` for a process that has no published basis and no calibration.
    pub(crate) fn of<'a>(
        case: &Case,
        calibration: Option<&Calibration>,
        statistics: impl Fn(&str) -> Option<&'a Statistics>,
    ) -> Option<Self> {
        let calibration = calibration.or(is_turning(case).then(Calibration::published))?;
        Self::with(case, calibration.forecast(case, &statistics), statistics)
    }

    pub(crate) fn with<'a>(
        case: &Case,
        mut forecast: Forecast,
        statistics: impl Fn(&str) -> Option<&'a Statistics>,
    ) -> Option<Self> {
        if !is_turning(case) {
            if forecast.measured.is_empty() {
                return None;
            }
            forecast.outputs.retain(|name, _| forecast.measured.contains(name));
        }
        let risk = |&(index, upper): &(usize, f64)| {
            let output = case.outputs()[index].name;
            let leader = FOLLOWERS.iter().find(|(followers, _)| followers.contains(&output));
            let leader = leader.map_or(output, |&(_, leader)| leader);
            let median = |name| statistics(name)?.median;
            let simulated_ratio =
                || Some(median(leader)? / median(output)?).filter(|ratio| ratio.is_finite());
            let on_leader_um =
                upper * simulated_ratio().filter(|_| leader != output).unwrap_or(1.0);
            let by = |(&judged_by, law): (&&'static str, &Predictive)| {
                let limit_um =
                    on_leader_um * (usual_ratio_to_ra(judged_by)? / usual_ratio_to_ra(leader)?);
                let is_measured =
                    forecast.measured.contains(&judged_by) && forecast.foreign.is_none();
                Some(Risk {
                    output,
                    judged_by,
                    limit_um,
                    probability: law.probability_over(limit_um),
                    is_measured,
                })
            };
            // A rough Ra speaks against an Rz that nobody measured, whatever other lathes give.
            let has_a_say = |name: &&str| {
                *name == leader
                    || forecast.measured.contains(name) && !forecast.measured.contains(&leader)
            };
            let risks = forecast.outputs.iter().filter(|(name, _)| has_a_say(name)).filter_map(by);
            risks.max_by(|a, b| a.probability.total_cmp(&b.probability))
        };
        let risks = case.limits.iter().filter_map(risk).collect();
        Some(Self { forecast, risks })
    }

    /// The chance of passing those limits that `counts`. Heights rise together, so it errs low.
    pub(crate) fn chance(&self, counts: impl Fn(&Risk) -> bool) -> f64 {
        self.risks.iter().filter(|risk| counts(risk)).map(|risk| 1.0 - risk.probability).product()
    }

    /// Whether a calibration, and not the simulation, says how often this output is over its limit.
    pub(crate) fn is_calibrated(&self, output: &str) -> bool {
        self.forecast.measured.contains(&output)
    }

    /// About how many more parts at this cut would prove it, if they come out as expected.
    pub(crate) fn parts_to_prove(&self, coverage: f64) -> Option<u32> {
        let measured = || self.risks.iter().filter(|risk| risk.is_measured);
        // Limits that are all but safe leave the whole allowance to the others.
        let close = measured().filter(|risk| risk.probability > 0.1 * (1.0 - coverage)).count();
        let each = coverage.powf(1.0 / close.max(1) as f64);
        measured().try_fold(0, |most, risk| {
            Some(most.max(self.forecast.parts_to_prove(risk.judged_by, risk.limit_um, each)?))
        })
    }

    /// An output that rises from part to part so fast that the next may be over its limit.
    ///
    /// The laws take the parts of a cut to be alike, and a wearing edge makes them not so.
    pub(super) fn drifting(&self, assurance: Assurance) -> Option<&'static str> {
        let drifts = |risk: &&Risk| {
            let values = self.forecast.values_here_um.get(risk.judged_by);
            values.filter(|values| values.len() >= FEWEST_FOR_DRIFT).is_some_and(|values| {
                let positions: Vec<f64> = (0..values.len()).map(|part| part as f64).collect();
                let trend = Trend::fit(&positions, values);
                let next_um = trend.upper_bound(assurance.coverage)(values.len() as f64);
                trend.slope > 0.0
                    && trend.is_significant(assurance.confidence)
                    && next_um > risk.limit_um
            })
        };
        self.risks.iter().find(drifts).map(|risk| risk.judged_by)
    }

    pub(super) fn describe(&self, coverage: f64, pass_probability: Option<f64>) -> RealLathe {
        let basis = |is_measured| if is_measured { Basis::Measured } else { Basis::Published };
        let expected = |(&name, law): (&&'static str, &Predictive)| {
            let (Estimate { median, band }, is_measured) =
                (law.estimate(coverage), self.is_calibrated(name));
            let limit = self
                .risks
                .iter()
                .find(|risk| risk.output == name && risk.is_measured && is_measured);
            let ppk = limit
                .map(|risk| (risk.limit_um - median) / (law.quantile(normal_cdf(3.0)) - median));
            (name.to_owned(), Expected { median, band, basis: basis(is_measured), ppk })
        };
        RealLathe {
            basis: basis(!self.forecast.measured.is_empty()),
            outputs: self.forecast.outputs.iter().map(expected).collect(),
            pass_probability,
        }
    }
}

fn usual_ratio_to_ra(output: &str) -> Option<f64> {
    OUTPUTS.iter().find(|(name, _)| *name == output).map(|&(_, ratio)| ratio)
}

/// The published set-ups are all turning, and say nothing of other processes.
pub(crate) fn is_turning(case: &Case) -> bool {
    ["turning", "boring"].contains(&case.process)
}

//! The distribution of a roughness that is yet to be measured.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::stats::{normal_cdf, normal_density, normal_quantile};

/// A cut that needs more parts than this is too near its limit to be worth proving.
const MOST_FURTHER_PARTS: u32 = 30;
/// What the prior of the scatter between parts is worth, in degrees of freedom.
const PRIOR_FREEDOM: f64 = 3.0;

/// A likeliest value and a range, in µm.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// As many parts lie under it as over it.
    pub median: f64,
    /// The range that holds `batch.coverage` of the parts.
    pub band: [f64; 2],
}

impl Estimate {
    /// The median and the central band of a law with the given quantile function.
    pub(crate) fn central(coverage: f64, quantile: impl Fn(f64) -> f64) -> Self {
        let tail = 0.5 * (1.0 - coverage);
        Self { median: quantile(0.5), band: [quantile(tail), quantile(1.0 - tail)] }
    }

    pub(crate) fn holds(&self, value: f64) -> bool {
        self.band[0] <= value && value <= self.band[1]
    }
}

/// One weighted normal law of ln(roughness in µm).
#[derive(Debug, Clone, Copy)]
pub(super) struct Component {
    pub weight: f64,
    pub mean: f64,
    pub sd: f64,
}

impl Component {
    pub(super) fn density(&self, log: f64) -> f64 {
        self.weight * normal_density((log - self.mean) / self.sd) / self.sd
    }
}

/// A part that was measured at a cut, with the least probability that it gives a part as rough.
///
/// Whatever their law, the next part is rougher than k of n earlier ones with a probability of
/// 1 − k/(n + 1). So no fit can explain away a part that was over a limit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Precedent {
    pub value_um: f64,
    pub probability: f64,
}

/// A mixture of log-normal laws, with an upper tail no lighter than its precedents show. Values in
/// and out are in µm.
#[derive(Debug, Clone)]
pub(crate) struct Predictive {
    components: Vec<Component>,
    /// The roughest first.
    precedents: Vec<Precedent>,
    /// That much of the law's spread which no further parts remove.
    part_sd: f64,
}

impl Predictive {
    /// The weights need not add up to 1.
    pub(super) fn new(mut components: Vec<Component>) -> Self {
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        Self { components, precedents: Vec::new(), part_sd: 0.0 }
    }

    pub(super) fn with_parts(self, mut precedents: Vec<Precedent>, part_sd: f64) -> Self {
        precedents.sort_by(|a, b| b.value_um.total_cmp(&a.value_um));
        Self { precedents, part_sd, ..self }
    }

    /// The median, and the central band that holds `coverage` of all measurements.
    pub(crate) fn estimate(&self, coverage: f64) -> Estimate {
        Estimate::central(coverage, |probability| self.quantile(probability))
    }

    pub(crate) fn probability_over(&self, limit_um: f64) -> f64 {
        let fitted = if limit_um > 0.0 { 1.0 - self.below(limit_um.ln()) } else { 1.0 };
        fitted.max(self.precedents_over(limit_um)).clamp(0.0, 1.0)
    }

    fn precedents_over(&self, limit_um: f64) -> f64 {
        let over = self.precedents.iter().take_while(|part| part.value_um > limit_um);
        over.fold(0.0, |sum, part| sum + part.probability)
    }

    /// The value that a measurement stays under with `probability`: a one-sided upper bound.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        let mut left = 1.0 - probability;
        let binding = self.precedents.iter().find(|part| {
            left -= part.probability;
            left < 0.0
        });
        // Far outside the measured range the tails pass what a number can hold.
        let fitted_um = self.log_quantile(probability).clamp(-30.0, 30.0).exp();
        binding.map_or(fitted_um, |part| fitted_um.max(part.value_um))
    }

    /// About how many more parts would show that `probability` of them pass `limit_um`, if they
    /// came out around the median and with the usual scatter.
    pub(crate) fn parts_to_prove(&self, limit_um: f64, probability: f64) -> Option<u32> {
        if self.probability_over(limit_um) <= 1.0 - probability {
            return Some(0);
        }
        let [low, median, high] = [-1.0, 0.0, 1.0].map(|z| self.log_quantile(normal_cdf(z)));
        // The precedents of n parts add up to n/(n + 1).
        let made = (1.0 - self.precedents_over(0.0)).recip() - 1.0;
        let rejects = self.precedents_over(limit_um) * (made + 1.0);
        // What is known of the cut's mean, as a number of parts.
        let known = ((0.5 * (high - low) / self.part_sd).powi(2) - 1.0).recip();
        let known = if known > 0.0 { known.min(made + 1.0) } else { made };
        (1..=MOST_FURTHER_PARTS).find(|&more| {
            let parts = made + f64::from(more);
            let sd = self.part_sd * (1.0 + (known + f64::from(more)).recip()).sqrt();
            let passing = StudentsT::new(median, sd, PRIOR_FREEDOM + parts - 1.0)
                .map(|law| law.cdf(limit_um.ln()));
            passing.is_ok_and(|passing| passing.min(1.0 - rejects / (parts + 1.0)) >= probability)
        })
    }

    fn log_quantile(&self, probability: f64) -> f64 {
        // The components' own quantiles bracket the mixture's. Newton's steps narrow the bracket.
        let deviate = normal_quantile(probability);
        let own = |component: &Component| component.mean + deviate * component.sd;
        let (mut low, mut high) = crate::numeric::extremes(self.components.iter().map(own));
        let mut log: f64 =
            self.components.iter().map(|component| component.weight * own(component)).sum();
        for _ in 0..100 {
            let excess = self.below(log) - probability;
            *(if excess < 0.0 { &mut low } else { &mut high }) = log;
            let step = excess
                / self.components.iter().map(|component| component.density(log)).sum::<f64>();
            log -= step;
            if step.abs() < 1e-6 {
                break;
            }
            if !(low < log && log < high) {
                log = 0.5 * (low + high);
            }
        }
        log
    }

    fn below(&self, log: f64) -> f64 {
        self.components
            .iter()
            .map(|part| part.weight * normal_cdf((log - part.mean) / part.sd))
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::assert_close;

    /// The closed form is exp(mean ± 1.959964·sd).
    #[test]
    fn one_component_is_a_log_normal_law() {
        let law = Predictive::new(vec![Component { weight: 3.0, mean: 0.5, sd: 0.2 }]);
        let Estimate { median, band: [low, high] } = law.estimate(0.95);
        assert_close(median, 0.5f64.exp(), 1e-9);
        assert_close(low, (0.5 - 1.959_964 * 0.2f64).exp(), 1e-6);
        assert_close(high, (0.5 + 1.959_964 * 0.2f64).exp(), 1e-6);
        assert_eq!(law.probability_over(0.0), 1.0);
    }

    /// Of four parts, each is passed by the next with a probability of one fifth more than the last.
    #[test]
    fn a_part_that_was_measured_outweighs_a_law_that_denies_it() {
        let parts = [1.0, 2.0, 0.9, 1.1].map(|value_um| Precedent { value_um, probability: 0.2 });
        let law = Predictive::new(vec![Component { weight: 1.0, mean: 0.0, sd: 0.01 }]);
        let law = law.with_parts(parts.to_vec(), 0.01);
        assert_close(law.probability_over(1.6), 0.2, 1e-12);
        assert_close(law.probability_over(1.05), 0.4, 1e-12);
        assert_eq!((law.quantile(0.7), law.quantile(0.95)), (1.1, 2.0));
        // One reject is under 6 % of n + 1 from n = 16.
        assert_eq!(law.parts_to_prove(1.6, 0.94), Some(12));
        assert_eq!(law.parts_to_prove(2.1, 0.94), Some(0));
        assert_eq!(law.parts_to_prove(0.99, 0.94), None);
    }

    proptest! {
        #![proptest_config(crate::numeric::seeded(256))]

        #[test]
        fn quantiles_invert_the_probability_over_a_limit(
            parts in prop::collection::vec((0.001..1.0f64, -3.0..3.0f64, 0.005..4.0f64), 1..12),
            probability in 0.001..0.999f64,
        ) {
            let component = |&(weight, mean, sd)| Component { weight, mean, sd };
            let law = Predictive::new(parts.iter().map(component).collect());
            let over = law.probability_over(law.quantile(probability));
            prop_assert!((over - (1.0 - probability)).abs() < 1e-6);
        }
    }
}

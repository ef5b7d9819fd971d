//! The distribution of a roughness that is yet to be measured.

use serde::Serialize;

use crate::stats::{normal_cdf, normal_density, normal_quantile};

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

/// A mixture of log-normal laws. Values in and out are in µm.
#[derive(Debug, Clone)]
pub(crate) struct Predictive(Vec<Component>);

impl Predictive {
    /// The weights need not add up to 1.
    pub(super) fn new(mut components: Vec<Component>) -> Self {
        let total: f64 = components.iter().map(|component| component.weight).sum();
        components.iter_mut().for_each(|component| component.weight /= total);
        Self(components)
    }

    /// The median, and the central band that holds `coverage` of all measurements.
    pub(crate) fn estimate(&self, coverage: f64) -> Estimate {
        Estimate::central(coverage, |probability| self.quantile(probability))
    }

    pub(crate) fn probability_over(&self, limit_um: f64) -> f64 {
        if limit_um > 0.0 { (1.0 - self.below(limit_um.ln())).clamp(0.0, 1.0) } else { 1.0 }
    }

    /// The value that a measurement stays under with `probability`: a one-sided upper bound.
    pub(crate) fn quantile(&self, probability: f64) -> f64 {
        // The components' own quantiles bracket the mixture's. Newton's steps narrow the bracket.
        let deviate = normal_quantile(probability);
        let own = |component: &Component| component.mean + deviate * component.sd;
        let (mut low, mut high) = crate::numeric::extremes(self.0.iter().map(own));
        let mut log: f64 = self.0.iter().map(|component| component.weight * own(component)).sum();
        for _ in 0..100 {
            let excess = self.below(log) - probability;
            *(if excess < 0.0 { &mut low } else { &mut high }) = log;
            let step = excess / self.0.iter().map(|component| component.density(log)).sum::<f64>();
            log -= step;
            if step.abs() < 1e-6 {
                break;
            }
            if !(low < log && log < high) {
                log = 0.5 * (low + high);
            }
        }
        // Far outside the measured range the tails pass what a number can hold.
        log.clamp(-30.0, 30.0).exp()
    }

    fn below(&self, log: f64) -> f64 {
        self.0.iter().map(|part| part.weight * normal_cdf((log - part.mean) / part.sd)).sum()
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

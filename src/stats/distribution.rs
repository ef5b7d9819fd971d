//! The distributions that an input may follow.

use super::{normal_cdf, normal_quantile};

/// A law with valid parameters.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Law {
    Normal {
        mean: f64,
        sd: f64,
    },
    /// The mean and SD are those of the value, not of its logarithm.
    Lognormal {
        mean: f64,
        sd: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    /// Uniform in the logarithm.
    LogUniform {
        min: f64,
        max: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    Weibull {
        scale: f64,
        shape: f64,
    },
    /// Equally likely values, in rising order.
    Choice(Vec<f64>),
}

impl Law {
    /// The probability of a value under `x`.
    fn below(&self, x: f64) -> f64 {
        match *self {
            Self::Normal { mean, sd } => normal_cdf((x - mean) / sd),
            Self::Lognormal { mean, sd } => {
                let (centre, spread) = log_parameters(mean, sd);
                normal_cdf((x.max(0.0).ln() - centre) / spread)
            }
            Self::Uniform { min, max } => ((x - min) / (max - min)).clamp(0.0, 1.0),
            Self::LogUniform { min, max } => (x.clamp(min, max) / min).ln() / (max / min).ln(),
            Self::Triangular { min, mode, max } => match x {
                _ if x <= min => 0.0,
                _ if x >= max => 1.0,
                _ if x < mode => (x - min).powi(2) / ((max - min) * (mode - min)),
                _ => 1.0 - (max - x).powi(2) / ((max - min) * (max - mode)),
            },
            Self::Weibull { scale, shape } => -(-(x.max(0.0) / scale).powf(shape)).exp_m1(),
            Self::Choice(ref values) => {
                values.partition_point(|&value| value < x) as f64 / values.len() as f64
            }
        }
    }

    fn quantile(&self, p: f64) -> f64 {
        match *self {
            Self::Normal { mean, sd } => mean + sd * normal_quantile(p),
            Self::Lognormal { mean, sd } => {
                let (centre, spread) = log_parameters(mean, sd);
                (centre + spread * normal_quantile(p)).exp()
            }
            Self::Uniform { min, max } => min + p * (max - min),
            Self::LogUniform { min, max } => min * (max / min).powf(p),
            Self::Triangular { min, mode, max } if p * (max - min) < mode - min => {
                min + (p * (max - min) * (mode - min)).sqrt()
            }
            Self::Triangular { min, mode, max } => {
                max - ((1.0 - p) * (max - min) * (max - mode)).sqrt()
            }
            Self::Weibull { scale, shape } => scale * (-(-p).ln_1p()).powf(1.0 / shape),
            Self::Choice(ref values) => {
                values[((p * values.len() as f64).ceil() as usize).clamp(1, values.len()) - 1]
            }
        }
    }
}

/// The mean and SD of the logarithm of a lognormal value.
fn log_parameters(mean: f64, sd: f64) -> (f64, f64) {
    let variance = (sd / mean).powi(2).ln_1p();
    (mean.ln() - 0.5 * variance, variance.sqrt())
}

/// A law, cut off at `min` and `max` where they are given.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Distribution {
    pub law: Law,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// The law's distribution function at the two cuts.
    kept: [f64; 2],
}

impl Distribution {
    /// `None` if the cuts leave next to nothing of the law.
    pub(crate) fn new(law: Law, min: Option<f64>, max: Option<f64>) -> Option<Self> {
        let kept = [min.map_or(0.0, |x| law.below(x)), max.map_or(1.0, |x| law.below(x))];
        (kept[1] - kept[0] > 1e-9).then_some(Self { law, min, max, kept })
    }

    /// The value below which the share `p` of all draws lie.
    pub(crate) fn quantile(&self, p: f64) -> f64 {
        let [from, to] = self.kept;
        let value = self.law.quantile((from + p * (to - from)).clamp(1e-300, 1.0 - 1e-16));
        // Only rounding can put it past a cut.
        value.clamp(self.min.unwrap_or(f64::NEG_INFINITY), self.max.unwrap_or(f64::INFINITY))
    }

    pub(crate) fn median(&self) -> f64 {
        self.quantile(0.5)
    }

    /// The probability of a draw under `low` or over `high`.
    pub(crate) fn share_outside(&self, low: f64, high: f64) -> f64 {
        let [from, to] = self.kept;
        let below = |x| ((self.law.below(x) - from) / (to - from)).clamp(0.0, 1.0);
        below(low) + 1.0 - below(high.next_up())
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{E, PI};

    use super::*;
    use crate::numeric::assert_close;
    use crate::stats::mean_and_sd;

    /// Expected values are each law's closed-form mean and SD.
    #[test]
    fn quantiles_have_the_moments_of_their_law() {
        let half_normal = ((2.0 / PI).sqrt(), (1.0 - 2.0 / PI).sqrt());
        for (law, min, (mean, sd)) in [
            (Law::Normal { mean: 0.8, sd: 0.02 }, None, (0.8, 0.02)),
            (Law::Normal { mean: 0.0, sd: 1.0 }, Some(0.0), half_normal),
            (Law::Lognormal { mean: 50.0, sd: 20.0 }, None, (50.0, 20.0)),
            (Law::Uniform { min: 1.0, max: 4.0 }, None, (2.5, 0.75f64.sqrt())),
            (
                Law::LogUniform { min: 1.0, max: E },
                None,
                (E - 1.0, (0.5 * (E - 1.0) * (3.0 - E)).sqrt()),
            ),
            (Law::Triangular { min: 0.0, mode: 1.0, max: 4.0 }, None, (5.0 / 3.0, 0.849_837)),
            (Law::Weibull { scale: 2.0, shape: 2.0 }, None, (PI.sqrt(), (4.0 - PI).sqrt())),
            (Law::Choice(vec![1.0, 3.0]), None, (2.0, 1.0)),
        ] {
            let distribution = Distribution::new(law, min, None).unwrap();
            let grid = (0..100_000).map(|i| distribution.quantile((f64::from(i) + 0.5) / 1e5));
            let found = mean_and_sd(grid);
            assert_close(found.0, mean, 1e-4);
            assert_close(found.1, sd, 1e-3);
            if !matches!(distribution.law, Law::Choice(_)) {
                let (low, high) = (distribution.quantile(0.1), distribution.quantile(0.7));
                assert_close(distribution.share_outside(low, high), 0.4, 1e-8);
            }
        }
    }
}

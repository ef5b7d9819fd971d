//! The band for a lathe of which nothing has been measured.

use super::Fit;
use super::model::Estimate;
use crate::stats::{normal_cdf, normal_quantile};

/// Measured over ideal Ra in 22 published turning studies: the 5th, 50th and 95th percentiles.
const RATIOS: [f64; 3] = [0.3, 1.2, 8.0];
/// Those ratios say nothing of an ideal surface that is smoother than this, as a wiper's is.
const LEAST_RA_UM: f64 = 0.1;

/// A log-normal law on each side of the median, through the published percentiles.
pub(crate) struct Published {
    median_um: f64,
}

impl Published {
    pub(crate) fn around(output: &str, simulated_um: f64) -> Self {
        Self { median_um: RATIOS[1] * simulated_um.max(LEAST_RA_UM * Fit::ratio_to_ra(output)) }
    }

    fn log_sd(is_above_median: bool) -> f64 {
        let [low, middle, high] = RATIOS;
        (if is_above_median { high / middle } else { middle / low }).ln() / normal_quantile(0.95)
    }

    pub(crate) fn estimate(&self, coverage: f64) -> Estimate {
        Estimate::central(coverage, |share| {
            self.median_um * (normal_quantile(share) * Self::log_sd(share > 0.5)).exp()
        })
    }

    pub(crate) fn probability_over(&self, limit_um: f64) -> f64 {
        normal_cdf((self.median_um / limit_um).ln() / Self::log_sd(limit_um > self.median_um))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    /// The same studies found 39 % of their cuts under the ideal value, which the law is not fitted to.
    #[test]
    fn the_law_is_the_published_one() {
        let law = Published::around("Ra", 2.0);
        let Estimate { median, band: [low, high] } = law.estimate(0.9);
        assert_close(low, 0.6, 1e-9);
        assert_close(median, 2.4, 1e-9);
        assert_close(high, 16.0, 1e-9);
        assert_close(law.probability_over(16.0), 0.05, 1e-9);
        assert_close(law.probability_over(2.0), 1.0 - 0.39, 0.05);
    }
}

//! The critical values behind Student, Wilks, Irwin and Clopper–Pearson bounds.

use std::cell::RefCell;

use statrs::function::beta::beta_reg;

use super::{normal_cdf, normal_density, normal_quantile};
use crate::numeric::linspace;
use crate::numeric::roots::{bisect, largest_count, root_between};
use crate::words::percent;

/// How sure a bound is, and how much of the population it takes in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Assurance {
    pub confidence: f64,
    pub coverage: f64,
}

impl Default for Assurance {
    fn default() -> Self {
        Self { confidence: 0.95, coverage: 0.95 }
    }
}

/// Which tails a Wilks bound cuts off.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Sides {
    One = 1,
    Two = 2,
}

impl Assurance {
    /// The largest rank r, from the end, at which `count` values bound the coverage.
    pub(crate) fn wilks_rank(self, count: u64, sides: Sides) -> Option<u64> {
        let sides = sides as u64;
        let rank = largest_count(count / sides, |rank| self.holds(count, sides * rank));
        (rank > 0).then_some(rank)
    }

    /// The fewest values that give a Wilks bound.
    pub(crate) fn wilks_minimum(self, sides: Sides) -> u64 {
        let cut = sides as u64;
        1 + largest_count(1 << 24, |count| count < cut || !self.holds(count, cut))
    }

    /// Says how many `things` it takes, starting at "Wilks bound".
    pub(crate) fn wilks_minimum_in_words(self, things: &str) -> String {
        let [two, one] = [Sides::Two, Sides::One].map(|sides| self.wilks_minimum(sides));
        let (coverage, confidence) = (percent(self.coverage), percent(self.confidence));
        format!(
            "Wilks bound on {coverage} of parts at {confidence} confidence takes {two} {things}, or {one} for one side"
        )
    }

    /// Whether what is left, with `cut` of the `count + 1` gaps taken off, covers enough.
    fn holds(self, count: u64, cut: u64) -> bool {
        1.0 - beta_cdf((count - cut + 1) as f64, cut as f64, self.coverage) >= self.confidence
    }
}

/// The critical values for one sample size.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Critical {
    pub t: f64,
    pub irwin_lambda: f64,
    pub one_sided_rank: Option<usize>,
    pub two_sided_rank: Option<usize>,
}

impl Critical {
    /// For at least two values. A sweep asks for the same sizes in every case, so a few are kept.
    pub(crate) fn of(count: u64, assurance: Assurance) -> Self {
        thread_local!(static KEPT: RefCell<Vec<(u64, Assurance, Critical)>> = RefCell::default());
        KEPT.with_borrow_mut(|kept| {
            if let Some(&(.., known)) =
                kept.iter().find(|known| (known.0, known.1) == (count, assurance))
            {
                return known;
            }
            let rank = |sides| assurance.wilks_rank(count, sides).map(|rank| rank as usize);
            let critical = Self {
                t: student_t(count, assurance.confidence),
                irwin_lambda: irwin_lambda(count, assurance.confidence),
                one_sided_rank: rank(Sides::One),
                two_sided_rank: rank(Sides::Two),
            };
            kept.truncate(3);
            kept.insert(0, (count, assurance, critical));
            critical
        })
    }
}

/// The distribution function of Beta(a, b).
fn beta_cdf(a: f64, b: f64, x: f64) -> f64 {
    if a.min(b) < 1e4 {
        return beta_reg(a, b, x);
    }
    // The library's continued fraction stops too early for large shapes. There the law is
    // normal but for its skew, and the first Edgeworth term leaves an error under 1e-5.
    let total = a + b;
    let z = (x - a / total) / (a * b / (total * total * (total + 1.0))).sqrt();
    let skew = 2.0 * (b - a) * (total + 1.0).sqrt() / ((total + 2.0) * (a * b).sqrt());
    normal_cdf(z) - normal_density(z) * skew * (z * z - 1.0) / 6.0
}

/// Student's two-sided t for a sample of `count` values, at least two.
pub(crate) fn student_t(count: u64, confidence: f64) -> f64 {
    let freedom = (count - 1) as f64;
    if freedom > 1e4 {
        // Fisher's expansion, whose next term is under 1e-6 here.
        let z = normal_quantile(0.5 + 0.5 * confidence);
        return z + z * (z * z + 1.0) / (4.0 * freedom);
    }
    let x = bisect(|x| beta_reg(0.5, 0.5 * freedom, x) < confidence, 0.0, 1.0);
    (freedom * x / (1.0 - x)).sqrt()
}

/// Irwin's λ: the gap between the two largest of `count` standard normal values that is exceeded
/// with probability `1 − confidence`. It solves `n∫φ(x)Φ(x − λ)ⁿ⁻¹dx = 1 − β`.
pub(crate) fn irwin_lambda(count: u64, confidence: f64) -> f64 {
    const NODES: usize = 401;
    let (n, step) = (count as f64, 20.0 / (NODES - 1) as f64);
    // With y = x − λ, the costly factor is the same for every λ.
    let others_below = |y: f64| ((n - 1.0) * (-normal_cdf(-y)).ln_1p()).exp();
    let nodes: Vec<_> = linspace(-10.0, 10.0, NODES).map(|y| (y, others_below(y))).collect();
    let excess = |gap: f64| {
        let sum: f64 = nodes.iter().map(|(y, below)| normal_density(y + gap) * below).sum();
        (n * sum * step / (1.0 - confidence)).ln()
    };
    root_between(excess, (0.0, excess(0.0)), (8.0, excess(8.0)), 1e-10)
}

/// The exact two-sided interval for a probability seen `hits` times in `count`.
pub(crate) fn clopper_pearson(hits: u64, count: u64, confidence: f64) -> [f64; 2] {
    let tail = 0.5 * (1.0 - confidence);
    let lower = |hits: u64| match hits {
        0 => 0.0,
        _ => bisect(|p| beta_cdf(hits as f64, (count - hits + 1) as f64, p) < tail, 0.0, 1.0),
    };
    [lower(hits), 1.0 - lower(count - hits)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    /// Expected ranks are from SciPy's binomial distribution.
    #[test]
    fn wilks_ranks() {
        let usual = Assurance::default();
        for (count, two, one) in [
            (1000, 19, 39),
            (10_000, 232, 464),
            (1_000_000, 24_821, 49_642),
            (10_000_000, 249_433, 498_867),
            (1_000_000_000, 24_994_332, 49_988_664),
        ] {
            assert_eq!(usual.wilks_rank(count, Sides::Two), Some(two));
            assert_eq!(usual.wilks_rank(count, Sides::One), Some(one));
        }
        assert_eq!((usual.wilks_minimum(Sides::Two), usual.wilks_minimum(Sides::One)), (93, 59));
        assert_eq!(usual.wilks_rank(92, Sides::Two), None);
        assert_eq!(usual.wilks_rank(93, Sides::Two), Some(1));
        assert_eq!(usual.wilks_rank(0, Sides::One), None);
    }

    /// Expected values are from SciPy's adaptive quadrature; n = 2 is √2 times 1.96.
    #[test]
    fn irwin_critical_gaps() {
        for (count, gap) in [(2, 2.7718), (10, 1.4654), (40, 1.1456), (100, 1.0217), (1000, 0.8301)]
        {
            assert_close(irwin_lambda(count, 0.95), gap, 1e-4);
        }
    }

    /// Expected values are from printed tables of t.
    #[test]
    fn student_quantiles() {
        for (count, t) in [(2, 12.7062), (11, 2.22814), (100, 1.98422), (100_000_000, 1.95996)] {
            assert_close(student_t(count, 0.95), t, 1e-5);
        }
    }

    /// Expected values are the closed form for no hits, and SciPy's beta quantiles.
    #[test]
    fn clopper_pearson_intervals() {
        let [low, high] = clopper_pearson(0, 1000, 0.95);
        assert_eq!(low, 0.0);
        assert_close(high, 1.0 - 0.025f64.powf(0.001), 1e-9);
        let [low, high] = clopper_pearson(5, 20, 0.95);
        assert_close(low, 0.086_571_5, 1e-5);
        assert_close(high, 0.491_045_9, 1e-5);
    }
}

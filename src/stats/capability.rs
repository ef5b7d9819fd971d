//! Capability indices against an upper limit, their bounds, and the trend of a series.

use super::bounds::student_t;
use super::{mean_and_sd, normal_cdf};
use crate::numeric::roots::{largest_count, root_between};
use crate::numeric::{linspace, mean};

/// The mean range of two normal values, in standard deviations: d₂.
const RANGE_PER_SD: f64 = 1.128;
/// The control limit of a moving range, in mean ranges: D₄.
pub(crate) const RANGE_LIMIT: f64 = 3.267;

/// An estimate of (U − μ)/3σ, with what it rests on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Index {
    pub value: f64,
    count: f64,
    /// The degrees of freedom of its standard deviation.
    freedom: f64,
    /// What that is expected to be, over what a sample SD with such freedom is.
    bias: f64,
}

impl Index {
    /// Ppk, from the standard deviation of `count` values.
    pub(crate) fn overall(upper: f64, (mean, sd): (f64, f64), count: usize) -> Self {
        let count = count as f64;
        Self { value: (upper - mean) / (3.0 * sd), count, freedom: count - 1.0, bias: 1.0 }
    }

    /// Cpk, from [`short_term_sd`]. Its bounds take that for a scaled χ of the same mean and variance.
    pub(crate) fn short_term(upper: f64, values: &[f64]) -> Self {
        let ranges = values.len() as f64 - 1.0;
        // A range has the relative variance π/2 − 1, and a covariance of 0.1278 with each neighbour.
        let variance = (0.5708 * ranges + 2.0 * 0.1278 * (ranges - 1.0)) / (ranges * ranges);
        let freedom = 0.5 / variance + 0.25;
        let sd = short_term_sd(values);
        let overall = Self::overall(upper, (mean(values.iter().copied()), sd), values.len());
        Self { freedom, bias: (1.0 + variance).sqrt(), ..overall }
    }

    /// The true index is at least the first and at most the second, each at this confidence.
    pub(crate) fn bounds(self, confidence: f64) -> [f64; 2] {
        let (reach, chance_of_less) =
            (8.0 * (self.value.abs() + 1.0 / self.count.sqrt()), self.chance_of_less());
        [confidence, 1.0 - confidence].map(|level| {
            let excess = |truth: f64| chance_of_less(truth) - level;
            root_between(excess, (-reach, excess(-reach)), (reach, excess(reach)), 1e-7)
        })
    }

    /// How many values with this Ppk would show a true one of `required`; `None` if over `most`.
    pub(crate) fn count_to_show(self, required: f64, confidence: f64, most: u64) -> Option<u64> {
        let falls_short = |count: u64| {
            let count = count as f64;
            count < 3.0
                || Self { count, freedom: count - 1.0, ..self }.chance_of_less()(required)
                    < confidence
        };
        Some(largest_count(most, falls_short) + 1).filter(|&count| count <= most)
    }

    /// The probability of a lower estimate than this, as a function of the true index.
    ///
    /// 3√n times the estimate is noncentral t, so it is the mean of Φ(3√n·(estimate·w − truth))
    /// over w = s/σ. That is integrated over ln w.
    fn chance_of_less(self) -> impl Fn(f64) -> f64 {
        let (scale, width) = (3.0 * self.count.sqrt(), (2.0 * self.freedom).sqrt().recip());
        let node = |log: f64| {
            let weight = (self.freedom * (log - 0.5 * (2.0 * log).exp_m1())).exp();
            (weight, self.value * self.bias * log.exp())
        };
        let nodes = linspace(-16.0 * width, 6.0 * width, 800).map(node);
        let nodes: Vec<(f64, f64)> = nodes.filter(|&(weight, _)| weight > 0.0).collect();
        let total: f64 = nodes.iter().map(|&(weight, _)| weight).sum();
        move |truth| {
            // Past this many standard deviations, Φ is 0 or 1 to twelve digits.
            let phi = |z: f64| if z.abs() < 7.1 { normal_cdf(z) } else { f64::from(z > 0.0) };
            let terms = nodes.iter().map(|(weight, index)| weight * phi(scale * (index - truth)));
            terms.sum::<f64>() / total
        }
    }
}

/// The distance from each value to the next.
pub(crate) fn moving_ranges(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| (pair[1] - pair[0]).abs())
}

/// The standard deviation from one value to the next, which a slow drift leaves as it is.
pub(crate) fn short_term_sd(values: &[f64]) -> f64 {
    mean(moving_ranges(values)) / RANGE_PER_SD
}

/// (U − median)/(X₉₉.₈₆₅ − median) of the log-normal law that fits positive values.
pub(crate) fn lognormal_index(upper: f64, values: &[f64]) -> f64 {
    let (centre, spread) = mean_and_sd(values.iter().map(|value| value.ln()));
    (upper / centre.exp() - 1.0) / (3.0 * spread).exp_m1()
}

/// A straight line through the logarithms of at least three positive values, by least squares.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Trend {
    /// The change of the logarithm from one position to the next.
    pub slope: f64,
    centre: (f64, f64),
    /// The sum of the positions' squared distances from their mean.
    squares: f64,
    residual_sd: f64,
    count: u64,
}

impl Trend {
    pub(crate) fn fit(positions: &[f64], values: &[f64]) -> Self {
        let points = || positions.iter().zip(values).map(|(&x, value)| (x, value.ln()));
        let centre = (mean(points().map(|(x, _)| x)), mean(points().map(|(_, y)| y)));
        let centred = || points().map(|(x, y)| (x - centre.0, y - centre.1));
        let squares: f64 = centred().map(|(x, _)| x * x).sum();
        let slope = centred().map(|(x, y)| x * y).sum::<f64>() / squares;
        let residuals: f64 = centred().map(|(x, y)| (y - slope * x).powi(2)).sum();
        let count = values.len() as u64;
        Self { slope, centre, squares, residual_sd: (residuals / (count - 2) as f64).sqrt(), count }
    }

    /// Whether it rises or falls by more than chance, by a two-sided t test.
    pub(crate) fn is_significant(&self, confidence: f64) -> bool {
        self.slope.abs() * self.squares.sqrt()
            > student_t(self.count - 1, confidence) * self.residual_sd
    }

    pub(crate) fn median_at(&self, position: f64) -> f64 {
        (self.centre.1 + self.slope * (position - self.centre.0)).exp()
    }

    /// By position, the value that a new one stays under with the probability `coverage`.
    pub(crate) fn upper_bound(&self, coverage: f64) -> impl Fn(f64) -> f64 {
        let t = student_t(self.count - 1, 2.0 * coverage - 1.0);
        move |position| {
            let leverage =
                1.0 / self.count as f64 + (position - self.centre.0).powi(2) / self.squares;
            self.median_at(position) * (t * self.residual_sd * (1.0 + leverage).sqrt()).exp()
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::numeric::assert_close;
    use crate::numeric::seed::Seed;

    const REPEATS: usize = 2000;

    /// The share of normal samples, with a mean of 10 and an SD of 1, for which `holds` is true.
    fn share(count: usize, holds: impl Fn(&[f64]) -> bool) -> f64 {
        let mut random = Seed::new(count as u64).generator();
        let mut sample = || -> Vec<f64> {
            (0..count).map(|_| 10.0 + random.sample::<f64, _>(StandardNormal)).collect()
        };
        (0..REPEATS).filter(|_| holds(&sample())).count() as f64 / REPEATS as f64
    }

    #[track_caller]
    fn assert_share(found: f64, expected: f64) {
        let allowed = 3.0 * (expected * (1.0 - expected) / REPEATS as f64).sqrt();
        assert!((found - expected).abs() < allowed, "found {found}, expected {expected}");
    }

    /// Expected values are from SciPy's noncentral t.
    #[test]
    fn bounds_on_ppk() {
        for (value, count, expected) in [
            (0.687, 8, [0.31982, 1.02742]),
            (-0.5, 10, [-0.74886, -0.23305]),
            (1.5, 100, [1.31470, 1.68168]),
            (5.0, 3, [1.11760, 8.66476]),
        ] {
            let bounds = Index::overall(3.0 * value, (0.0, 1.0), count).bounds(0.95);
            bounds
                .into_iter()
                .zip(expected)
                .for_each(|(found, expected)| assert_close(found, expected, 1e-3));
        }
        let index = Index::overall(4.8, (0.0, 1.0), 10);
        assert_eq!(index.count_to_show(1.33, 0.95, 1000), Some(54));
        assert_eq!(index.count_to_show(1.6, 0.95, 1000), None);
    }

    #[test]
    fn lower_bounds_hold_as_often_as_they_claim() {
        for (count, truth) in [(5, 0.7), (30, 1.33)] {
            let upper = 10.0 + 3.0 * truth;
            let ppk =
                |values: &[f64]| Index::overall(upper, mean_and_sd(values.iter().copied()), count);
            let held = [
                share(count, |values| ppk(values).bounds(0.95)[0] <= truth),
                share(count, |values| Index::short_term(upper, values).bounds(0.95)[0] <= truth),
            ];
            println!("{count} parts: Ppk and Cpk held {held:?}");
            held.into_iter().for_each(|held| assert_share(held, 0.95));
        }
    }

    /// A two-sided test at 95 % finds a rise in 2.5 % of steady samples.
    #[test]
    fn steady_values_seldom_seem_to_rise() {
        for count in [3, 8, 40] {
            let positions: Vec<f64> = linspace(1.0, count as f64, count).collect();
            let rising = share(count, |values| {
                let trend = Trend::fit(&positions, values);
                trend.slope > 0.0 && trend.is_significant(0.95)
            });
            println!("{count} parts: rising in {rising}");
            assert_share(rising, 0.025);
        }
    }
}

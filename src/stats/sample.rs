//! What a sample says about its population.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::bounds::{Assurance, Critical, clopper_pearson, irwin_lambda};
use super::mean_and_sd;

/// The statistics of one output. A value is `None` where it is undefined or withheld.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Statistics {
    /// The unit of every value here; empty for a pure number.
    pub unit: String,
    /// The number of trials in which the output is defined.
    pub count: u64,
    /// The arithmetic mean.
    pub mean: Option<f64>,
    /// The standard deviation.
    pub sd: Option<f64>,
    /// The least value.
    pub min: Option<f64>,
    /// The middle value.
    pub median: Option<f64>,
    /// The greatest value.
    pub max: Option<f64>,
    /// Where the true mean lies, at the stated confidence.
    pub student_mean: Option<[f64; 2]>,
    /// Where the next part lies, if the output is normal.
    pub student_prediction: Option<[f64; 2]>,
    /// A range that holds the stated share of all parts, whatever their distribution.
    pub wilks: Option<[f64; 2]>,
    /// A value that the stated share of all parts stay under, whatever their distribution.
    pub wilks_upper: Option<f64>,
    /// The largest value that would still belong to the series.
    pub irwin_upper: Option<f64>,
}

impl Statistics {
    /// Describes `values`, passing over NaN. Bounds need an `assurance`, and independent values.
    ///
    /// A quantity with a unit is a size, whose bounds stop at 0; a share's stop at 100 % too.
    pub(crate) fn of<T: Copy + Into<f64>>(
        mut values: Vec<T>,
        unit: &str,
        assurance: Option<Assurance>,
    ) -> Self {
        values.retain(|&value| !value.into().is_nan());
        let (n, count) = (values.len(), values.len() as u64);
        let mut statistics = Self { unit: unit.to_owned(), count, ..Self::default() };
        if n == 0 {
            return statistics;
        }
        let (mean, sd) = mean_and_sd(values.iter().map(|&value| value.into()));
        let (min, max) = crate::numeric::extremes(values.iter().map(|&value| value.into()));
        let mut ranked = |index: usize| -> f64 {
            (*values.select_nth_unstable_by(index, |&a, &b| a.into().total_cmp(&b.into())).1).into()
        };
        (statistics.mean, statistics.min, statistics.max) = (Some(mean), Some(min), Some(max));
        statistics.median = Some(0.5 * (ranked((n - 1) / 2) + ranked(n / 2)));
        statistics.sd = (n > 1).then_some(sd);
        let Some(assurance) = assurance.filter(|_| n > 1) else { return statistics };

        let critical = Critical::of(count, assurance);
        let around_mean = |half: f64| Some([mean - half, mean + half]);
        statistics.student_mean = around_mean(critical.t * sd / (n as f64).sqrt());
        statistics.student_prediction =
            around_mean(critical.t * sd * (1.0 + 1.0 / n as f64).sqrt());
        statistics.wilks = critical.two_sided_rank.map(|r| [ranked(r - 1), ranked(n - r)]);
        statistics.wilks_upper = critical.one_sided_rank.map(|r| ranked(n - r));
        statistics.irwin_upper = Some(max + critical.irwin_lambda * sd);
        match unit {
            _ if unit.is_empty() || min < 0.0 => statistics,
            "%" if max <= 100.0 => statistics.within(0.0..=100.0),
            _ => statistics.within(0.0..=f64::INFINITY),
        }
    }

    /// Cuts the bounds to what is `possible`. No part lies outside that, so they hold as often.
    pub(crate) fn within(mut self, possible: RangeInclusive<f64>) -> Self {
        let intervals = self.student_mean.iter_mut().chain(&mut self.student_prediction);
        for bound in intervals.flatten().chain(&mut self.irwin_upper) {
            *bound = bound.clamp(*possible.start(), *possible.end());
        }
        self
    }
}

/// How often an output passes its upper limit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exceedance {
    /// The limit.
    pub upper: f64,
    /// The share that is over it, of the trials that have a value.
    pub exceed_probability: Option<f64>,
    /// Where the true share lies, at the stated confidence, whether or not the others are over it.
    pub exceed_interval: Option<[f64; 2]>,
    /// The trials that failed, or in which the output is undefined.
    pub undefined_trials: u64,
}

impl Exceedance {
    /// Counts the `values` over `upper`. NaN is a trial without a value.
    pub(crate) fn of<T: Copy + Into<f64>>(
        values: &[T],
        upper: f64,
        confidence: Option<f64>,
    ) -> Self {
        let count = |holds: fn(f64, f64) -> bool| {
            values.iter().filter(|&&value| holds(value.into(), upper)).count() as u64
        };
        let (all, over, undefined) = (
            values.len() as u64,
            count(|value, upper| value > upper),
            count(|value, _| value.is_nan()),
        );
        // Those without a value are often the worst, so each end takes the case that is safe for it.
        let interval = |confidence| {
            [
                clopper_pearson(over, all, confidence)[0],
                clopper_pearson(over + undefined, all, confidence)[1],
            ]
        };
        Self {
            upper,
            exceed_probability: (undefined < all).then(|| over as f64 / (all - undefined) as f64),
            exceed_interval: confidence.filter(|_| undefined < all).map(interval),
            undefined_trials: undefined,
        }
    }

    /// Whether the trials show that at least `coverage` of all parts meet the limit.
    pub(crate) fn is_met(&self, coverage: f64) -> bool {
        self.exceed_interval.is_some_and(|[_, high]| high <= 1.0 - coverage)
    }
}

/// The indices of values that Irwin's test sets apart from the series, at either end.
pub(crate) fn irwin_outliers(values: &[f64], confidence: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).filter(|&i| !values[i].is_nan()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let [lowest, second, .., _] = order[..] else { return Vec::new() };
    let (runner_up, highest) = (order[order.len() - 2], order[order.len() - 1]);
    let (_, sd) = mean_and_sd(order.iter().map(|&i| values[i]));
    let allowed = irwin_lambda(order.len() as u64, confidence) * sd;
    let ends = [(lowest, second), (highest, runner_up)].into_iter();
    ends.filter(|&(end, next)| (values[end] - values[next]).abs() > allowed)
        .map(|(end, _)| end)
        .collect()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::{Exp1, StandardNormal};

    use super::*;
    use crate::numeric::seed::Seed;

    const REPEATS: usize = 4000;

    fn assert_share(hits: usize, expected: f64) {
        let allowed = 3.5 * (expected * (1.0 - expected) / REPEATS as f64).sqrt();
        let share = hits as f64 / REPEATS as f64;
        assert!((share - expected).abs() < allowed, "held {share}, expected {expected}");
    }

    /// The exponential law is skewed, and its coverage has a closed form. At the least sample
    /// sizes the exact confidences are 1 − γⁿ and 1 − nγⁿ⁻¹ + (n − 1)γⁿ.
    #[test]
    fn wilks_bounds_hold_as_often_as_they_claim() {
        let mut random = Seed::new(1).generator();
        let mut draw = |n| {
            let values: Vec<f64> = (0..n).map(|_| random.sample(Exp1)).collect();
            Statistics::of(values, "", Some(Assurance::default()))
        };
        let covers = |[low, high]: [f64; 2]| (-low).exp() - (-high).exp() >= 0.95;
        let one = (0..REPEATS).filter(|_| covers([0.0, draw(59).wilks_upper.unwrap()])).count();
        assert_share(one, 1.0 - 0.95f64.powi(59));
        let two = (0..REPEATS).filter(|_| covers(draw(93).wilks.unwrap())).count();
        assert_share(two, 1.0 - 93.0 * 0.95f64.powi(92) + 92.0 * 0.95f64.powi(93));
        // SciPy gives 0.9693 for Beta(963, 38) over 0.95.
        let many = (0..REPEATS).filter(|_| covers(draw(1000).wilks.unwrap())).count();
        assert_share(many, 0.9693);
    }

    #[test]
    fn student_intervals_hold_as_often_as_they_claim() {
        let mut random = Seed::new(2).generator();
        let (mut mean_held, mut next_held) = (0, 0);
        for _ in 0..REPEATS {
            let values: Vec<f64> = (0..8).map(|_| random.sample(StandardNormal)).collect();
            let statistics = Statistics::of(values, "", Some(Assurance::default()));
            let holds = |[low, high]: [f64; 2], value| usize::from(low <= value && value <= high);
            mean_held += holds(statistics.student_mean.unwrap(), 0.0);
            next_held +=
                holds(statistics.student_prediction.unwrap(), random.sample(StandardNormal));
        }
        assert_share(mean_held, 0.95);
        assert_share(next_held, 0.95);
    }

    /// Printed tables give t = 4.303 for three values, so the next lies within ± 4.969 SD.
    #[test]
    fn bounds_stop_at_what_the_quantity_can_be() {
        let of = |unit| Statistics::of(vec![10.0, 50.0, 90.0], unit, Some(Assurance::default()));
        let [free, size, share] = ["", "µm", "%"].map(of);
        let [low, high] = free.student_prediction.unwrap();
        crate::numeric::assert_close(low, 50.0 - 4.969 * 40.0, 1e-3);
        assert_eq!(size.student_prediction, Some([0.0, high]));
        assert_eq!((share.student_mean, share.irwin_upper), (Some([0.0, 100.0]), Some(100.0)));
    }

    #[test]
    fn small_and_empty_samples_leave_bounds_undefined() {
        let one = Statistics::of(vec![2.0, f64::NAN], "µm", Some(Assurance::default()));
        assert_eq!((one.count, one.median, one.sd, one.student_mean), (1, Some(2.0), None, None));
        assert_eq!(Statistics::of(Vec::<f64>::new(), "", None).mean, None);
        assert_eq!(Exceedance::of(&[f64::NAN], 1.0, Some(0.95)).exceed_interval, None);
    }

    /// The expected ends are the closed form for no hits, and SciPy's beta quantile for 5 of 20.
    #[test]
    fn trials_without_a_value_may_be_over_the_limit() {
        let limit = Exceedance::of(&[&[0.5; 15][..], &[f64::NAN; 5]].concat(), 1.0, Some(0.95));
        let [low, high] = limit.exceed_interval.unwrap();
        assert_eq!((limit.exceed_probability, low, limit.undefined_trials), (Some(0.0), 0.0, 5));
        crate::numeric::assert_close(high, 0.491_045_9, 1e-5);
    }

    #[test]
    fn irwin_flags_a_value_far_from_the_rest() {
        let mut values = vec![1.0, 1.1, 0.9, 1.05, 0.95, 1.02, 0.98, 1.07];
        assert!(irwin_outliers(&values, 0.95).is_empty());
        values[2] = 3.0;
        assert_eq!(irwin_outliers(&values, 0.95), [2]);
    }
}

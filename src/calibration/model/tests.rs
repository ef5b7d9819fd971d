//! The model against cuts with a known truth, and against slower ways to the same answer.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::{StandardNormal, StudentT};
use rayon::prelude::*;

use super::*;
use crate::calibration::factors::{DEPTH, FEED, SPEED, of_key};
use crate::numeric::seed::Seed;
use crate::numeric::{assert_close, mean};

/// A cut with a nose radius of 0.8 mm, simulated by the textbook formula.
#[derive(Clone)]
struct Cut {
    levels: Vec<Level>,
    simulated_um: f64,
    measured_um: f64,
}

impl Cut {
    fn new([feed, speed, depth]: [f64; 3], measured_um: f64) -> Self {
        let levels = [feed, speed, depth].map(Level::Number).to_vec();
        Self { levels, simulated_um: 32.1 * feed * feed / 0.8, measured_um }
    }

    fn predicted_by(&self, model: &Model) -> Predictive {
        model.predict(std::slice::from_ref(&self.levels), self.simulated_um, 0.0)
    }
}

fn fit(cuts: &[Cut]) -> Model {
    let observations: Vec<_> = (cuts.iter())
        .map(|Cut { levels, simulated_um, measured_um }| Observation {
            levels,
            simulated_um: *simulated_um,
            parts_um: vec![*measured_um],
            reading_variance: 0.0,
        })
        .collect();
    let factors = [FEED, SPEED, DEPTH].map(|key| of_key(key, Scale::Logarithmic));
    Model::fit(&factors, &observations, 1.0).unwrap()
}

/// An invented lathe. Its law is not the model's: the floor adds linearly, and grows at low speed.
struct Lathe {
    random: Xoshiro256PlusPlus,
    floor_um: f64,
    feed_marks: f64,
    depth_power: f64,
    scatter: f64,
    degrees_of_freedom: f64,
}

impl Lathe {
    fn new(seed: u64) -> Self {
        let mut random = Seed::new(seed).generator();
        Self {
            floor_um: random.random_range(0.1..1.5),
            feed_marks: random.random_range(0.1..1.3),
            depth_power: random.random_range(-0.1..0.3),
            scatter: random.random_range(0.04..0.25),
            degrees_of_freedom: 4.0,
            random,
        }
    }

    fn cuts(&mut self, count: usize) -> Vec<Cut> {
        let law = StudentT::new(self.degrees_of_freedom).unwrap();
        let cut = |_| {
            let ranges = [0.06..0.35, 80.0..300.0, 0.3..1.5];
            let [feed, speed, depth] = ranges.map(|range| self.random.random_range(range));
            let cut = Cut::new([feed, speed, depth], 0.0);
            let truth = self.feed_marks * cut.simulated_um + self.floor_um * (150.0 / speed).sqrt();
            let noise = (self.scatter * self.random.sample(law)).exp();
            Cut { measured_um: truth * depth.powf(self.depth_power) * noise, ..cut }
        };
        (0..count).map(cut).collect()
    }
}

fn share_held(model: &Model, cuts: &[Cut], coverage: f64) -> f64 {
    let tail = 0.5 * (1.0 - coverage);
    let over = cuts.iter().map(|cut| cut.predicted_by(model).probability_over(cut.measured_um));
    mean(over.map(|over| f64::from((tail..=1.0 - tail).contains(&over))))
}

/// One or three cuts say little of the scatter, so their bands lean on the priors, which allow for
/// wilder lathes than these. They may hold more than they claim, but not less.
#[test]
fn bands_from_few_cuts_hold_across_invented_lathes() {
    for count in [1, 3, 6, 12, 30] {
        let held = |seed| {
            let mut lathe = Lathe::new(seed);
            share_held(&fit(&lathe.cuts(count)), &lathe.cuts(50), 0.95)
        };
        let held = mean((0..40).into_par_iter().map(held).collect::<Vec<_>>());
        println!("{count} cuts: the 95 % band held {held:.3}");
        assert!(held > 0.93 && (held < 0.97 || count < 6), "{count} cuts: {held}");
    }
}

/// The allowance is three standard errors, of 400 cuts fitted and 2000 predicted.
#[test]
fn bands_from_many_cuts_hold_as_claimed_with_light_and_heavy_tails() {
    for degrees_of_freedom in [3.0, 1000.0] {
        let mut lathe = Lathe { degrees_of_freedom, ..Lathe::new(7) };
        let (model, fresh) = (fit(&lathe.cuts(400)), lathe.cuts(2000));
        for coverage in [0.5, 0.8, 0.95] {
            let held = share_held(&model, &fresh, coverage);
            let error = (coverage * (1.0 - coverage) * (1.0 / 400.0 + 1.0 / 2000.0)).sqrt();
            println!("t({degrees_of_freedom}): the {coverage} band held {held:.3}");
            assert!((held - coverage).abs() < 3.0 * error, "{coverage} held {held}");
        }
    }
}

#[test]
fn a_slipped_decimal_point_moves_no_other_cut_and_stands_out() {
    let mut lathe = Lathe { scatter: 0.04, ..Lathe::new(3) };
    let mut cuts = lathe.cuts(15);
    let without = fit(&cuts[1..]);
    cuts[0].measured_um *= 10.0;
    let with = fit(&cuts);
    for cut in &cuts[1..] {
        assert_close(
            cut.predicted_by(&with).quantile(0.5),
            cut.predicted_by(&without).quantile(0.5),
            0.04,
        );
    }
    assert!(with.left_out(0).probability_over(cuts[0].measured_um) < 0.005);
    // At its own cut it may be no slip.
    assert!(cuts[0].predicted_by(&with).probability_over(0.9 * cuts[0].measured_um) > 0.49);
}

#[test]
fn a_lathe_that_ignores_feed_is_predicted_flat() {
    let mut lathe = Lathe { feed_marks: 0.0, floor_um: 0.5, scatter: 0.05, ..Lathe::new(4) };
    let model = fit(&lathe.cuts(12));
    let at = |feed| Cut::new([feed, 150.0, 1.0], 0.0).predicted_by(&model).estimate(0.95);
    // The simulated value rises ninefold over this range.
    assert_close(at(0.3).median, at(0.1).median, 0.15);
    assert!(at(0.1).holds(0.5) && at(0.3).holds(0.5));
}

#[test]
fn leaving_a_cut_out_agrees_with_fitting_again_without_it() {
    let cuts = Lathe::new(5).cuts(12);
    let model = fit(&cuts);
    for index in 0..cuts.len() {
        let mut others = cuts.clone();
        let refitted = others.remove(index).predicted_by(&fit(&others)).estimate(0.95);
        let found = model.left_out(index).estimate(0.95);
        let width = |estimate: Estimate| (estimate.band[1] / estimate.band[0]).ln();
        assert!((found.median / refitted.median).ln().abs() < 0.05 * width(refitted));
        assert_close(width(found), width(refitted), 0.2);
    }
}

#[test]
fn the_band_widens_steadily_beyond_the_measured_range() {
    let model = fit(&Lathe::new(6).cuts(20));
    let width = |feed, speed| {
        let [low, high] =
            Cut::new([feed, speed, 0.8], 0.0).predicted_by(&model).estimate(0.95).band;
        high / low
    };
    assert!([0.3, 0.5, 0.8, 1.2].map(|feed| width(feed, 180.0)).is_sorted());
    assert!([180.0, 60.0, 30.0, 10.0].map(|speed| width(0.2, speed)).is_sorted());
}

/// The independent method is the Gaussian process in function space: one n × n covariance.
#[test]
fn the_evidence_is_that_of_the_full_covariance() {
    let model = fit(&Lathe::new(8).cuts(9));
    let mut random = Seed::new(8).generator();
    let amplitudes = Amplitudes::at(&std::array::from_fn(|_| random.sample(StandardNormal)), 1.0);
    let (samples, classes) = (&model.samples, [0, 0, 1, 0, 4, 0, 2, 0, 0]);
    let terms = linear::Terms::new(amplitudes, samples);
    let site = |i: usize| terms.site_of(&samples[i]);
    let features = |i: usize| terms.feature_vector(site(i), &samples[i].basis);
    let own = |i: usize| terms.cut_variance(site(i), samples[i].remainder, classes[i].into());
    let entry = |i, j| features(i).dot(&features(j)) + if i == j { own(i) } else { 0.0 };
    let covariance = DMatrix::from_fn(9, 9, entry);
    let residuals = DVector::from_fn(9, |i, _| samples[i].log_measured - site(i).prior_mean);
    let misfit = residuals.dot(&covariance.clone().lu().solve(&residuals).unwrap());
    let found = Solution::new(amplitudes, samples, &classes).unwrap().log_evidence;
    assert_close(found, -0.5 * (misfit + covariance.determinant().ln()), 1e-9);
}

/// The expected values are from `quantiles_um` in benches/calibration/reference.py, with 2¹⁸ draws.
#[test]
fn the_sampler_agrees_with_importance_sampling_from_the_prior() {
    let model = fit(&[
        Cut::new([0.08, 120.0, 0.5], 0.62),
        Cut::new([0.08, 240.0, 1.0], 0.48),
        Cut::new([0.15, 180.0, 0.5], 1.05),
        Cut::new([0.2, 120.0, 1.0], 1.9),
        Cut::new([0.25, 240.0, 0.5], 2.2),
        Cut::new([0.3, 180.0, 1.0], 3.4),
    ]);
    for (levels, [low, median, high]) in [
        ([0.12, 150.0, 0.8], [0.6063, 0.8338, 1.1472]),
        ([0.27, 200.0, 0.6], [2.2662, 2.6591, 3.1413]),
        ([0.4, 90.0, 1.5], [4.4983, 6.3317, 9.0354]),
    ] {
        let found = Cut::new(levels, 0.0).predicted_by(&model).estimate(0.95);
        assert_close(found.median, median, 0.01);
        assert_close(found.band[0], low, 0.04);
        assert_close(found.band[1], high, 0.04);
    }
}

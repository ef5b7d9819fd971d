//! Draws the amplitudes and the cuts' outlier classes from their posterior.
//!
//! The weights are integrated out throughout. Each sweep takes a Metropolis step in every amplitude
//! and a Gibbs step in every class.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use rand_distr::StandardNormal;

use super::Draw;
use super::linear::{Sample, Solution};
use super::prior::{Amplitudes, DIMENSIONS};
use crate::numeric::seed::Seed;

/// The share of accepted steps at which a walk in one dimension mixes best.
const BEST_ACCEPTANCE: f64 = 0.44;

/// Samples the posterior. `None` if the cuts make no model, as with a value that is not finite.
pub(super) fn sample(samples: &[Sample], ratio_to_ra: f64) -> Option<Vec<Draw>> {
    // Few cuts leave a wide posterior and are cheap to sweep. Many need, and can afford, fewer draws.
    let draws = (100_000 / samples.len().max(1)).clamp(100, 400);
    let sweeps_per_draw = (60 / samples.len().max(1)).clamp(1, 4);
    let mut chain = Chain::start(samples, ratio_to_ra)?;
    for sweep in 0..(draws * sweeps_per_draw / 4).max(60) {
        chain.sweep(3.0 / (9.0 + sweep as f64).sqrt());
    }
    let draw = |_| {
        (0..sweeps_per_draw).for_each(|_| chain.sweep(0.0));
        let amplitudes = Amplitudes::at(&chain.deviates, ratio_to_ra).rounded();
        Draw { amplitudes, classes: chain.classes.clone() }
    };
    Some((0..draws).map(draw).collect())
}

struct Chain<'a> {
    samples: &'a [Sample],
    ratio_to_ra: f64,
    random: Xoshiro256PlusPlus,
    deviates: [f64; DIMENSIONS],
    steps: [f64; DIMENSIONS],
    classes: Vec<u8>,
    solution: Solution,
}

impl<'a> Chain<'a> {
    fn start(samples: &'a [Sample], ratio_to_ra: f64) -> Option<Self> {
        let (deviates, classes) = ([0.0; DIMENSIONS], vec![0; samples.len()]);
        let solution = Solution::new(Amplitudes::at(&deviates, ratio_to_ra), samples, &classes)?;
        // A fixed seed, so that the same cuts always give the same calibration.
        let (random, steps) = (Seed::new(1).generator(), [1.0; DIMENSIONS]);
        Some(Self { samples, ratio_to_ra, random, deviates, steps, classes, solution })
    }

    /// The steps adapt at the rate `tuning`, which must be 0 once draws are kept.
    fn sweep(&mut self, tuning: f64) {
        self.redraw_classes();
        for dimension in 0..DIMENSIONS {
            let accepted = f64::from(self.try_step(dimension));
            self.steps[dimension] *= (tuning * (accepted - BEST_ACCEPTANCE)).exp();
        }
    }

    fn solve(&self, deviates: &[f64; DIMENSIONS]) -> Option<Solution> {
        let amplitudes = Amplitudes::at(deviates, self.ratio_to_ra);
        amplitudes.are_valid().then(|| Solution::new(amplitudes, self.samples, &self.classes))?
    }

    fn log_posterior(&self, deviates: &[f64; DIMENSIONS], solution: &Solution) -> f64 {
        let log_shares = Amplitudes::at(deviates, self.ratio_to_ra).widening_shares().map(f64::ln);
        let classes: f64 = self.classes.iter().map(|&class| log_shares[usize::from(class)]).sum();
        let prior: f64 = deviates.iter().map(|deviate| -0.5 * deviate * deviate).sum();
        prior + classes + solution.log_evidence
    }

    fn try_step(&mut self, dimension: usize) -> bool {
        let mut deviates = self.deviates;
        deviates[dimension] += self.steps[dimension] * self.random.sample::<f64, _>(StandardNormal);
        let Some(solution) = self.solve(&deviates) else { return false };
        let gain = self.log_posterior(&deviates, &solution)
            - self.log_posterior(&self.deviates, &self.solution);
        let accepted = self.random.random::<f64>().ln() < gain;
        if accepted {
            (self.deviates, self.solution) = (deviates, solution);
        }
        accepted
    }

    fn redraw_classes(&mut self) {
        let mut posterior = self.solution.posterior();
        let before = self.classes.clone();
        for (sample, class) in self.samples.iter().zip(&mut self.classes) {
            let influence = posterior.influence(sample, *class);
            let odds = posterior.class_densities(sample, &influence);
            let drawn = pick(&odds, self.random.random());
            if drawn != *class {
                posterior.reclassify(sample, &influence, *class, drawn);
                *class = drawn;
            }
        }
        match self.solve(&self.deviates) {
            Some(solution) => self.solution = solution,
            None => self.classes = before,
        }
    }
}

/// The index at the share `uniform` of the summed `odds`. It is the last if all are too small to
/// represent, because that class has the widest tails.
fn pick(odds: &[f64], uniform: f64) -> u8 {
    let mut left = uniform * odds.iter().sum::<f64>();
    let reached = |odds: &f64| {
        left -= odds;
        left < 0.0
    };
    odds.iter().position(reached).unwrap_or(odds.len() - 1) as u8
}

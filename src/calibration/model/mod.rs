//! The statistical model that ties a simulated roughness to a measured one.
//!
//! It knows nothing of the simulator. For a cut with factors x and the simulated value m:
//!
//! ```text
//! h      = ln √(m² + floor²)
//! ln R   = h + offset + (gain − 1)·(h − h̄) + spread·(trends(x) + local(x) + scatter) + reading
//! spread = exp(−fading·(h − h̄))
//! ```
//!
//! - The floor is what tearing, built-up edge and the material leave when the feed marks vanish.
//! - The gain is 1 where measurements follow the simulation, and near 0 where they ignore it.
//! - The trends are a power law in each factor, and `local` is a Matérn-3/2 Gaussian process.
//! - The scatter is normal, but widened for a share of cuts, so that an outlier has little pull.
//!
//! Nothing is optimised: every unknown is integrated out, which is what keeps a band honest when
//! there are fewer cuts than unknowns.

mod linear;
mod predictive;
mod prior;
mod sampler;
mod space;
#[cfg(test)]
mod tests;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use self::linear::{Posterior, Sample, Solution};
use self::predictive::Component;
pub use self::predictive::Estimate;
pub(crate) use self::predictive::Predictive;
pub(crate) use self::prior::Amplitudes;
use self::space::{Basis, Space};
pub(crate) use self::space::{Factor, Scale, Span};
use crate::formats::cuts::Level;

/// What the standard deviation of ln(roughness) gains per correlation length outside the measured
/// range. The cuts cannot speak for what starts beyond them, such as a built-up edge.
const OVERSHOOT_SD: f64 = 0.15;

/// One measured cut.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observation<'a> {
    pub levels: &'a [Level],
    pub simulated_um: f64,
    pub measured_um: f64,
    /// The variance of ln(`measured_um`) that is due to the scatter of its readings.
    pub reading_variance: f64,
}

/// One draw from the posterior. With the cuts, it determines the weights' law exactly.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Draw {
    #[serde(flatten)]
    pub amplitudes: Amplitudes,
    /// How often each cut's scatter is widened, stored as one digit a cut.
    #[serde(with = "digits")]
    classes: Vec<u8>,
}

/// The joint normal approximation of ln(roughness) at several cuts, their own scatter aside.
pub(crate) struct Joint {
    pub mean: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// The variance of each cut's usual scatter.
    pub scatter: DVector<f64>,
}

/// The model of one output, fitted to measured cuts.
#[derive(Debug, Clone)]
pub(crate) struct Model {
    space: Space,
    samples: Vec<Sample>,
    draws: Vec<Draw>,
    posteriors: Vec<Posterior>,
}

impl Model {
    /// Fits an output that is usually `ratio_to_ra` times Ra. `None` if the cuts make no model.
    pub(crate) fn fit(
        factors: &[Factor],
        cuts: &[Observation<'_>],
        ratio_to_ra: f64,
    ) -> Option<Self> {
        let unfitted = Self::unfitted(factors, cuts)?;
        let draws = sampler::sample(&unfitted.samples, ratio_to_ra)?;
        unfitted.with(draws)
    }

    /// Rebuilds a fit from its draws. `None` if they do not belong to these cuts.
    pub(crate) fn restore(
        factors: &[Factor],
        cuts: &[Observation<'_>],
        draws: Vec<Draw>,
    ) -> Option<Self> {
        Self::unfitted(factors, cuts)?.with(draws)
    }

    fn unfitted(factors: &[Factor], cuts: &[Observation<'_>]) -> Option<Self> {
        let is_placed = |cut: &Observation<'_>| {
            cut.levels.len() == factors.len()
                && factors.iter().zip(cut.levels).all(|(factor, level)| factor.admits(level))
        };
        if cuts.is_empty() || !cuts.iter().all(is_placed) {
            return None;
        }
        let space = Space::new(factors, &cuts.iter().map(|cut| cut.levels).collect::<Vec<_>>());
        let samples = cuts.iter().map(|cut| Sample::new(space.basis(cut.levels), cut)).collect();
        Some(Self { space, samples, draws: Vec::new(), posteriors: Vec::new() })
    }

    fn with(self, draws: Vec<Draw>) -> Option<Self> {
        let posterior = |Draw { amplitudes, classes }: &Draw| {
            let fits = amplitudes.are_valid() && classes.len() == self.samples.len();
            Some(fits.then(|| Solution::new(*amplitudes, &self.samples, classes))??.posterior())
        };
        let posteriors = draws.iter().map(posterior).collect::<Option<_>>()?;
        (!draws.is_empty()).then_some(Self { draws, posteriors, ..self })
    }

    pub(crate) fn draws(&self) -> &[Draw] {
        &self.draws
    }

    /// The law of a new cut, whose levels are any one of the equally likely `alternatives`.
    ///
    /// `extra_variance`, of ln(roughness), is added to it.
    pub(crate) fn predict(
        &self,
        alternatives: &[Vec<Level>],
        simulated_um: f64,
        extra_variance: f64,
    ) -> Predictive {
        let bases: Vec<Basis> = alternatives.iter().map(|cut| self.space.basis(cut)).collect();
        let laws =
            self.posteriors.iter().zip(bases.iter().cycle()).flat_map(|(posterior, basis)| {
                let site = posterior.terms.site(simulated_um);
                let (mean, variance) = posterior.moments(site, basis);
                let variance = variance + extra_variance + (OVERSHOOT_SD * basis.overshoot).powi(2);
                posterior.terms.measurement(site, basis.remainder(basis).max(0.0), (mean, variance))
            });
        Predictive::new(laws.collect())
    }

    /// The law of the measured cut at `index`, given all the others.
    ///
    /// The weights lose the cut exactly. The draws lose it by importance sampling, with the ratios
    /// truncated at √draws times their mean, so that no one draw takes over.
    pub(crate) fn left_out(&self, index: usize) -> Predictive {
        let sample = &self.samples[index];
        let law = |(posterior, draw): (&Posterior, &Draw)| {
            let law = posterior.influence(sample, draw.classes[index]).left_out;
            let density: f64 = law.iter().map(|part| part.density(sample.log_measured)).sum();
            (law, density.max(1e-200).recip())
        };
        let laws: Vec<_> = self.posteriors.iter().zip(&self.draws).map(law).collect();
        let cap = laws.iter().map(|(_, ratio)| ratio).sum::<f64>() / (laws.len() as f64).sqrt();
        let reweighted = laws.into_iter().flat_map(|(law, ratio)| {
            law.map(|part| Component { weight: part.weight * ratio.min(cap), ..part })
        });
        Predictive::new(reweighted.collect())
    }

    /// What is known of several unmeasured cuts together, each given as levels and simulated value.
    pub(crate) fn joint(&self, cuts: &[(&[Level], f64)]) -> Joint {
        let count = cuts.len();
        let bases: Vec<Basis> = cuts.iter().map(|(levels, _)| self.space.basis(levels)).collect();
        let remainders = DMatrix::from_fn(count, count, |i, j| bases[i].remainder(&bases[j]));
        let (mut mean, mut scatter) = (DVector::zeros(count), DVector::zeros(count));
        let mut products = DMatrix::zeros(count, count);
        // Two moments need fewer draws than the tails of a band do.
        let posteriors = self.posteriors.iter().step_by(self.posteriors.len().div_ceil(100));
        let share = (posteriors.len() as f64).recip();
        for Posterior { terms, weights, covariance } in posteriors {
            let sites: Vec<_> = cuts.iter().map(|&(_, simulated)| terms.site(simulated)).collect();
            let per_cut = |value: &dyn Fn(usize) -> f64| DVector::from_fn(count, |i, _| value(i));
            let features = sites.iter().zip(&bases).flat_map(|(&site, b)| terms.features(site, b));
            let features = DMatrix::from_iterator(weights.len(), count, features);
            let means = features.tr_mul(weights) + per_cut(&|i| sites[i].prior_mean);
            let local = per_cut(&|i| sites[i].spread * terms.amplitudes.local_sd);
            products += (features.transpose() * covariance * &features
                + (&local * local.transpose()).component_mul(&remainders)
                + &means * means.transpose())
                * share;
            mean += means * share;
            scatter += per_cut(&|i| terms.cut_variance(sites[i], 0.0, 0)) * share;
        }
        Joint { covariance: products - &mean * mean.transpose(), mean, scatter }
    }
}

/// Outlier classes as a string of digits, which keeps a file of many cuts small.
mod digits {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use super::prior::WIDENINGS;

    pub(super) fn serialize<S: Serializer>(classes: &[u8], out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(&classes.iter().map(|class| char::from(b'0' + class)).collect::<String>())
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<u8>, D::Error> {
        let class = |digit: char| digit.to_digit(WIDENINGS.len() as u32).map(|class| class as u8);
        let classes: Option<_> = String::deserialize(from)?.chars().map(class).collect();
        classes.ok_or_else(|| D::Error::custom("`classes` must be digits from 0 to 4"))
    }
}

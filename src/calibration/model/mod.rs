//! The statistical model that ties a simulated roughness to a measured one.
//!
//! It knows nothing of the simulator. For a cut with factors x and the simulated value m:
//!
//! ```text
//! h      = ln √(m² + floor²)
//! ln R   = h + offset + (gain − 1)·(h − h̄) + spread·(trends(x) + local(x) + cut + part) + reading
//! spread = exp(−fading·(h − h̄))
//! ```
//!
//! - The floor is what tearing, built-up edge and the material leave when the feed marks vanish.
//! - The gain is 1 where measurements follow the simulation, and near 0 where they ignore it.
//! - The trends are a power law in each factor, and `local` is a Matérn-3/2 Gaussian process.
//! - `cut` is shared by all parts from one cut. It is widened for a share of cuts, so that an
//!   outlier has little pull on the others.
//! - `part` is what separates the parts of one cut.
//!
//! Nothing is optimised: every unknown is integrated out, which is what keeps a band honest when
//! there are fewer cuts than unknowns.

mod linear;
mod nearby;
mod predictive;
mod prior;
mod sampler;
mod space;
#[cfg(test)]
mod tests;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use self::linear::{Posterior, Sample, Solution};
use self::nearby::{Neighbour, Neighbours};
use self::predictive::Component;
pub use self::predictive::Estimate;
pub(crate) use self::predictive::Predictive;
pub(crate) use self::prior::Amplitudes;
use self::space::{Basis, Space};
pub(crate) use self::space::{Factor, Scale, Span};
use crate::formats::cuts::Level;
use crate::numeric::mean;
use crate::stats::median;

/// What the standard deviation of ln(roughness) gains per correlation length outside the measured
/// range. The cuts cannot speak for what starts beyond them, such as a built-up edge.
const OVERSHOOT_SD: f64 = 0.15;
/// The probability that a cut is as odd as its only part was. The rest is for a slip, or a mishap.
const LONE_OUTLIER_RECURS: f64 = 0.25;

/// Points from 0 to 1 that stay evenly spread, and fall in with no cycle: steps of the golden ratio.
pub(super) fn scattered(turn: usize) -> f64 {
    ((turn as f64 + 0.5) * 0.618_033_988_75).fract()
}

/// One measured cut.
#[derive(Debug, Clone)]
pub(crate) struct Observation<'a> {
    pub levels: &'a [Level],
    pub simulated_um: f64,
    /// At least one. Each is the mean of its readings.
    pub parts_um: Vec<f64>,
    /// The variance of a part's logarithm that is due to the scatter of its readings.
    pub reading_variance: f64,
}

impl Observation<'_> {
    pub(crate) fn log_measured(&self) -> f64 {
        mean(self.parts_um.iter().map(|part| part.ln()))
    }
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
    floor_um: f64,
}

impl Model {
    /// What is known of an output that is usually `ratio_to_ra` times Ra, before any cut is measured.
    pub(crate) fn of_no_cuts(ratio_to_ra: f64) -> Self {
        let draw = |amplitudes| {
            (Draw { amplitudes, classes: Vec::new() }, Posterior::of_no_cuts(amplitudes))
        };
        let (draws, posteriors) = Amplitudes::lattice(ratio_to_ra).map(draw).unzip();
        Self::new(Space::default(), Vec::new(), draws, posteriors)
    }

    fn new(
        space: Space,
        samples: Vec<Sample>,
        draws: Vec<Draw>,
        posteriors: Vec<Posterior>,
    ) -> Self {
        let floor_um = median(draws.iter().map(|draw| draw.amplitudes.floor_um));
        Self { space, samples, draws, posteriors, floor_um }
    }

    /// Fits an output that is usually `ratio_to_ra` times Ra. `None` if the cuts make no model.
    pub(crate) fn fit(
        factors: &[Factor],
        cuts: &[Observation<'_>],
        ratio_to_ra: f64,
    ) -> Option<Self> {
        let (space, samples) = lay_out(factors, cuts)?;
        let draws = sampler::sample(&samples, ratio_to_ra)?;
        Self::of_draws(space, samples, draws)
    }

    /// Rebuilds a fit from its draws. `None` if they do not belong to these cuts.
    pub(crate) fn restore(
        factors: &[Factor],
        cuts: &[Observation<'_>],
        draws: Vec<Draw>,
    ) -> Option<Self> {
        let (space, samples) = lay_out(factors, cuts)?;
        Self::of_draws(space, samples, draws)
    }

    fn of_draws(space: Space, samples: Vec<Sample>, draws: Vec<Draw>) -> Option<Self> {
        let posterior = |Draw { amplitudes, classes }: &Draw| {
            let fits = amplitudes.are_valid() && classes.len() == samples.len();
            Some(fits.then(|| Solution::new(*amplitudes, &samples, classes))??.posterior())
        };
        let posteriors = draws.iter().map(posterior).collect::<Option<_>>()?;
        (!draws.is_empty()).then(|| Self::new(space, samples, draws, posteriors))
    }

    pub(crate) fn draws(&self) -> &[Draw] {
        &self.draws
    }

    /// The posterior median.
    pub(crate) fn floor_um(&self) -> f64 {
        self.floor_um
    }

    /// The law of the next part from a cut whose levels are any one of the equally likely
    /// `alternatives`. It may be a measured cut.
    ///
    /// `extra_variance`, of ln(roughness), is added to it.
    pub(crate) fn predict(
        &self,
        alternatives: &[Vec<Level>],
        simulated_um: f64,
        extra_variance: f64,
    ) -> Predictive {
        self.predict_among(&self.samples, alternatives, simulated_um, extra_variance)
    }

    /// As [`Self::predict`], for a cut that shares no measured cut's own departure.
    pub(crate) fn predict_new(
        &self,
        levels: &[Level],
        simulated_um: f64,
        extra_variance: f64,
    ) -> Predictive {
        self.predict_among(&[], &[levels.to_vec()], simulated_um, extra_variance)
    }

    fn predict_among(
        &self,
        samples: &[Sample],
        alternatives: &[Vec<Level>],
        simulated_um: f64,
        extra_variance: f64,
    ) -> Predictive {
        let floored = |simulated_um: f64| simulated_um.hypot(self.floor_um);
        let rise = |sample: &Sample| (floored(simulated_um) / floored(sample.simulated_um)).ln();
        let place = |levels: &Vec<Level>| {
            let basis = self.space.basis(levels);
            (Neighbours::of(&basis, samples, rise), basis)
        };
        let places: Vec<_> = alternatives.iter().map(place).collect();
        let (mut components, mut part_variances) = (Vec::new(), Vec::new());
        for (draw, (neighbours, basis)) in (0..self.draws.len()).zip(places.iter().cycle()) {
            let (posterior, neighbour) = (&self.posteriors[draw], neighbours.pick(scattered(draw)));
            let Posterior { terms, .. } = posterior;
            let site = terms.site(simulated_um, basis);
            let (mean, variance) = posterior.moments(site, basis);
            let variance = variance + extra_variance + (OVERSHOOT_SD * basis.overshoot).powi(2);
            let repeats = neighbour.map_or(0.0, |neighbour| self.recurrence(draw, neighbour));
            if repeats < 1.0 {
                let new =
                    terms.measurement(site, basis.remainder(basis).max(0.0), (mean, variance));
                components.extend(
                    new.map(|law| Component { weight: law.weight * (1.0 - repeats), ..law }),
                );
            }
            let Some(Neighbour { index, .. }) = neighbour.filter(|_| repeats > 0.0) else {
                part_variances.push(terms.part_variance(site));
                continue;
            };
            let further = posterior.further_part(&samples[index], self.draws[draw].classes[index]);
            components.extend(further.map(|law| Component {
                weight: law.weight * repeats,
                mean: site.prior_mean + mean + law.mean,
                sd: (law.sd.powi(2) + extra_variance).sqrt(),
            }));
            part_variances.push(terms.own_part_variance(site, &samples[index]));
        }
        let weight = (places.len() as f64).recip();
        let precedents = places.iter().flat_map(|(near, _)| near.precedents(samples, weight));
        Predictive::new(components)
            .with_parts(precedents.collect(), (median(part_variances) + extra_variance).sqrt())
    }

    /// The probability, under one draw, that a planned cut shares a neighbour's own departure.
    fn recurrence(&self, draw: usize, Neighbour { index, is_same, .. }: Neighbour) -> f64 {
        match (self.samples[index].has_one_part(), self.draws[draw].classes[index]) {
            (false, _) => 1.0,
            // One part cannot tell the cut's departure from its own, so it narrows no other band.
            (true, 0) => f64::from(is_same),
            (true, _) => LONE_OUTLIER_RECURS,
        }
    }

    /// The law of one part from the measured cut at `index`, given all the other cuts.
    ///
    /// The weights lose the cut exactly. The draws lose it by importance sampling, with the ratios
    /// truncated at √draws times their mean, so that no one draw takes over.
    pub(crate) fn left_out(&self, index: usize) -> Predictive {
        let sample = &self.samples[index];
        let law = |(posterior, draw): (&Posterior, &Draw)| {
            let influence = posterior.influence(sample, draw.classes[index]);
            let density: f64 = posterior.class_densities(sample, &influence).iter().sum();
            let (mean, variance) = influence.left_out;
            let moments = (mean, variance + sample.reading_variance);
            (
                posterior.terms.measurement(influence.site, sample.remainder, moments),
                density.max(1e-200).recip(),
            )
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
            let sites: Vec<_> =
                cuts.iter().zip(&bases).map(|(cut, basis)| terms.site(cut.1, basis)).collect();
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

/// `None` if there are no cuts, or one has no place among the factors.
fn lay_out(factors: &[Factor], cuts: &[Observation<'_>]) -> Option<(Space, Vec<Sample>)> {
    let is_placed = |cut: &Observation<'_>| {
        cut.levels.len() == factors.len()
            && factors.iter().zip(cut.levels).all(|(factor, level)| factor.admits(level))
    };
    if cuts.is_empty() || !cuts.iter().all(is_placed) {
        return None;
    }
    let space = Space::new(factors, &cuts.iter().map(|cut| cut.levels).collect::<Vec<_>>());
    let samples = cuts.iter().map(|cut| Sample::new(space.basis(cut.levels), cut)).collect();
    Some((space, samples))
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

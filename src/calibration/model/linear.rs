//! The model once its amplitudes are given: linear in standard normal weights, so solved exactly.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::Observation;
use super::predictive::Component;
use super::prior::{Amplitudes, WIDENINGS};
use super::space::Basis;
use crate::numeric::{extremes, mean};

/// The prior standard deviation of the common offset in ln(roughness).
const OFFSET_SD: f64 = 0.6;
/// How far under 1 the gain is expected, in its standard deviations: real cuts more often follow
/// the simulation too little than too much.
const GAIN_SHORTFALL: f64 = 0.5;
/// No instrument repeats better than this share. It also keeps noise-free tables well conditioned.
const LEAST_SCATTER: f64 = 0.005;

/// A measured cut with its basis.
#[derive(Debug, Clone)]
pub(super) struct Sample {
    pub basis: Basis,
    pub remainder: f64,
    pub simulated_um: f64,
    pub log_measured: f64,
    pub reading_variance: f64,
}

impl Sample {
    pub(super) fn new(basis: Basis, observation: &Observation<'_>) -> Self {
        Self {
            remainder: basis.remainder(&basis).max(0.0),
            basis,
            simulated_um: observation.simulated_um,
            log_measured: observation.measured_um.ln(),
            reading_variance: observation.reading_variance,
        }
    }
}

/// The model's terms under one set of amplitudes.
#[derive(Debug, Clone)]
pub(super) struct Terms {
    pub amplitudes: Amplitudes,
    /// The mean and the range of [`Self::physics`] over the cuts.
    middle: f64,
    range: (f64, f64),
}

/// What the model says of one cut before the weights are known.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    pub prior_mean: f64,
    /// The factor on the trends, the local term and the scatter here.
    pub spread: f64,
    /// The floored simulation, about its mean over the cuts.
    rise: f64,
}

impl Terms {
    pub(super) fn new(amplitudes: Amplitudes, samples: &[Sample]) -> Self {
        let physics = |sample: &Sample| Self::physics(&amplitudes, sample.simulated_um);
        let logs: Vec<f64> = samples.iter().map(physics).collect();
        Self { amplitudes, middle: mean(logs.iter().copied()), range: extremes(logs) }
    }

    /// The logarithm of the simulated value, joined in quadrature with the floor.
    fn physics(amplitudes: &Amplitudes, simulated_um: f64) -> f64 {
        0.5 * (simulated_um.powi(2) + amplitudes.floor_um.powi(2)).ln()
    }

    pub(super) fn site(&self, simulated_um: f64) -> Site {
        let physics = Self::physics(&self.amplitudes, simulated_um);
        let rise = physics - self.middle;
        // The spread stops changing where the cuts end, or the band could narrow beyond them.
        let measured_rise = physics.max(self.range.0).min(self.range.1) - self.middle;
        Site {
            prior_mean: physics - GAIN_SHORTFALL * self.amplitudes.gain_sd * rise,
            spread: (-self.amplitudes.fading * measured_rise).exp(),
            rise,
        }
    }

    /// The values that the weights multiply: offset, gain, trends and local term.
    pub(super) fn features<'a>(
        &self,
        site: Site,
        basis: &'a Basis,
    ) -> impl Iterator<Item = f64> + 'a {
        let Amplitudes { gain_sd, trend_sd, local_sd, .. } = self.amplitudes;
        let trend = basis.trend.iter().map(move |value| value * site.spread * trend_sd);
        let local = basis.local.iter().map(move |value| value * site.spread * local_sd);
        [OFFSET_SD, gain_sd * site.rise].into_iter().chain(trend).chain(local)
    }

    pub(super) fn feature_vector(&self, site: Site, basis: &Basis) -> DVector<f64> {
        DVector::from_vec(self.features(site, basis).collect())
    }

    /// The variance of a cut in an outlier `class` about the weighted features, its readings aside.
    pub(super) fn cut_variance(&self, site: Site, remainder: f64, class: usize) -> f64 {
        let scatter = self.amplitudes.scatter_sd * WIDENINGS[class];
        let local = self.amplitudes.local_sd.powi(2) * remainder;
        site.spread.powi(2) * (scatter.powi(2) + local) + LEAST_SCATTER.powi(2)
    }

    fn sample_variance(&self, site: Site, sample: &Sample, class: usize) -> f64 {
        self.cut_variance(site, sample.remainder, class) + sample.reading_variance
    }

    /// The law of a measurement whose weighted features have the given mean and variance.
    pub(super) fn measurement(
        &self,
        site: Site,
        remainder: f64,
        (mean, variance): (f64, f64),
    ) -> [Component; WIDENINGS.len()] {
        let shares = self.amplitudes.widening_shares();
        std::array::from_fn(|class| Component {
            weight: shares[class],
            mean: site.prior_mean + mean,
            sd: (variance + self.cut_variance(site, remainder, class)).sqrt(),
        })
    }
}

/// The normal equations of the weights, factored.
pub(super) struct Solution {
    terms: Terms,
    precision: Cholesky<f64, Dyn>,
    weights: DVector<f64>,
    /// The log probability of the measurements with the weights integrated out, up to a constant.
    pub log_evidence: f64,
}

impl Solution {
    /// `None` if the amplitudes are so extreme that the equations cannot be solved.
    pub(super) fn new(amplitudes: Amplitudes, samples: &[Sample], classes: &[u8]) -> Option<Self> {
        let terms = Terms::new(amplitudes, samples);
        let size = terms.features(terms.site(0.0), &samples.first()?.basis).count();
        let mut features = Vec::with_capacity(size * samples.len());
        let mut residuals = DVector::zeros(samples.len());
        let mut log_determinant = 0.0;
        for ((sample, &class), residual) in samples.iter().zip(classes).zip(&mut residuals) {
            let site = terms.site(sample.simulated_um);
            let variance = terms.sample_variance(site, sample, class.into());
            let whitening = variance.sqrt().recip();
            terms.features(site, &sample.basis).for_each(|value| features.push(value * whitening));
            *residual = (sample.log_measured - site.prior_mean) * whitening;
            log_determinant += variance.ln();
        }
        let features = DMatrix::from_vec(size, samples.len(), features);
        let mut precision = DMatrix::identity(size, size);
        precision.gemm(1.0, &features, &features.transpose(), 1.0);
        let precision = precision.cholesky()?;
        let projected = &features * &residuals;
        let weights = precision.solve(&projected);
        let misfit = residuals.norm_squared() - projected.dot(&weights);
        let log_evidence = -0.5 * (misfit + log_determinant + precision.ln_determinant());
        log_evidence.is_finite().then_some(Self { terms, precision, weights, log_evidence })
    }

    pub(super) fn posterior(&self) -> Posterior {
        let covariance = self.precision.inverse();
        Posterior { terms: self.terms.clone(), weights: self.weights.clone(), covariance }
    }
}

/// The normal law of the weights, given the cuts, the amplitudes and each cut's outlier class.
#[derive(Debug, Clone)]
pub(super) struct Posterior {
    pub terms: Terms,
    pub weights: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

/// How one measured cut bears on a [`Posterior`].
pub(super) struct Influence {
    /// The law of its measurement, given the other cuts alone.
    pub left_out: [Component; WIDENINGS.len()],
    site: Site,
    direction: DVector<f64>,
    variance: f64,
    residual: f64,
}

impl Posterior {
    /// The mean and the variance of the weighted features.
    pub(super) fn moments(&self, site: Site, basis: &Basis) -> (f64, f64) {
        let features = self.terms.feature_vector(site, basis);
        (features.dot(&self.weights), (&self.covariance * &features).dot(&features).max(0.0))
    }

    /// Takes a cut that was fitted in outlier `class` out again, in closed form.
    pub(super) fn influence(&self, sample: &Sample, class: u8) -> Influence {
        let site = self.terms.site(sample.simulated_um);
        let features = self.terms.feature_vector(site, &sample.basis);
        let direction = &self.covariance * &features;
        let (mean, variance) = (features.dot(&self.weights), features.dot(&direction).max(0.0));
        let residual = sample.log_measured - site.prior_mean - mean;
        let leverage = variance / self.terms.sample_variance(site, sample, class.into());
        let inflation = (1.0 - leverage).max(f64::EPSILON).recip();
        let moments = (
            mean - residual * leverage * inflation,
            variance * inflation + sample.reading_variance,
        );
        let left_out = self.terms.measurement(site, sample.remainder, moments);
        Influence { left_out, site, direction, variance, residual }
    }

    /// Moves a cut from one outlier class to another, by a rank-one update.
    pub(super) fn reclassify(&mut self, sample: &Sample, influence: &Influence, from: u8, to: u8) {
        let Influence { site, direction, variance, residual, .. } = influence;
        let precision = |class: u8| self.terms.sample_variance(*site, sample, class.into()).recip();
        let change = precision(to) - precision(from);
        let step = change / (1.0 + change * variance);
        self.weights.axpy(step * residual, direction, 1.0);
        self.covariance.ger(-step, direction, direction, 1.0);
    }
}

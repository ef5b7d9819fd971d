//! The model once its amplitudes are given: linear in standard normal weights, so solved exactly.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use ndarray::aview1;

use super::Observation;
use super::predictive::Component;
use super::prior::{Amplitudes, WIDENINGS};
use super::space::Basis;
use crate::numeric::{extremes, mean};

/// No instrument repeats better than this share. It also keeps noise-free tables well conditioned.
const LEAST_SCATTER: f64 = 0.005;
/// Each cut has a scatter between parts of its own. The set-up's counts as this many degrees of
/// freedom towards it.
const PART_FREEDOM: f64 = 4.0;
/// Parts count as scattering by at least this share: equal readings are rounded, or lucky.
const LEAST_PART_SCATTER: f64 = 0.03;

/// A measured cut with its basis.
#[derive(Debug, Clone)]
pub(super) struct Sample {
    pub basis: Basis,
    pub remainder: f64,
    pub simulated_um: f64,
    pub parts_um: Vec<f64>,
    /// The mean of the parts' logarithms.
    pub log_measured: f64,
    /// The sum of their squares about it, less what the readings explain.
    part_squares: f64,
    /// What its readings give the logarithm of one part.
    pub reading_variance: f64,
}

impl Sample {
    pub(super) fn new(basis: Basis, observation: &Observation<'_>) -> Self {
        let Observation { simulated_um, ref parts_um, reading_variance, .. } = *observation;
        let (log_measured, freedom) = (observation.log_measured(), (parts_um.len() - 1) as f64);
        let squares: f64 = parts_um.iter().map(|part| (part.ln() - log_measured).powi(2)).sum();
        Self {
            remainder: basis.remainder(&basis).max(0.0),
            basis,
            simulated_um,
            parts_um: parts_um.clone(),
            log_measured,
            part_squares: (squares - freedom * reading_variance).max(0.0)
                + freedom * LEAST_PART_SCATTER.powi(2),
            reading_variance,
        }
    }

    pub(super) fn has_one_part(&self) -> bool {
        self.parts_um.len() == 1
    }

    /// The degrees of freedom behind the scatter of its own parts.
    fn part_freedom(&self) -> f64 {
        PART_FREEDOM + (self.parts_um.len() - 1) as f64
    }
}

/// The model's terms under one set of amplitudes.
#[derive(Debug, Clone)]
pub(super) struct Terms {
    pub amplitudes: Amplitudes,
    /// The mean and the range of [`Self::physics`] over the cuts, if there are any.
    measured: Option<(f64, (f64, f64))>,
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
        let measured = (!logs.is_empty()).then(|| (mean(logs.iter().copied()), extremes(logs)));
        Self { amplitudes, measured }
    }

    /// The logarithm of the simulated value, joined in quadrature with the floor.
    fn physics(amplitudes: &Amplitudes, simulated_um: f64) -> f64 {
        0.5 * (simulated_um.powi(2) + amplitudes.floor_um.powi(2)).ln()
    }

    pub(super) fn site(&self, simulated_um: f64, basis: &Basis) -> Site {
        let Amplitudes { offset_mean, gain_mean, fading, .. } = self.amplitudes;
        let physics = Self::physics(&self.amplitudes, simulated_um);
        let (middle, (low, high)) = self.measured.unwrap_or((physics, (physics, physics)));
        let rise = physics - middle;
        // The spread stops changing where the cuts end, or the band could narrow beyond them.
        let measured_rise = physics.max(low).min(high) - middle;
        Site {
            prior_mean: physics + offset_mean + (gain_mean - 1.0) * rise + basis.expected,
            spread: (-fading * measured_rise).exp(),
            rise,
        }
    }

    pub(super) fn site_of(&self, sample: &Sample) -> Site {
        self.site(sample.simulated_um, &sample.basis)
    }

    /// The values that the weights multiply: offset, gain, trends and local term.
    pub(super) fn features<'a>(
        &self,
        site: Site,
        basis: &'a Basis,
    ) -> impl Iterator<Item = f64> + 'a {
        let Amplitudes { offset_sd, gain_sd, trend_sd, local_sd, .. } = self.amplitudes;
        let trend = basis.trend.iter().map(move |value| value * site.spread * trend_sd);
        let local = basis.local.iter().map(move |value| value * site.spread * local_sd);
        [offset_sd, gain_sd * site.rise].into_iter().chain(trend).chain(local)
    }

    pub(super) fn feature_vector(&self, site: Site, basis: &Basis) -> DVector<f64> {
        DVector::from_vec(self.features(site, basis).collect())
    }

    /// The variance about the weighted features of one part, from a cut in an outlier `class`.
    pub(super) fn cut_variance(&self, site: Site, remainder: f64, class: usize) -> f64 {
        let scatter = self.amplitudes.scatter_sd * WIDENINGS[class];
        let local = self.amplitudes.local_sd.powi(2) * remainder;
        site.spread.powi(2) * (scatter.powi(2) + local) + LEAST_SCATTER.powi(2)
    }

    /// The variance between the parts of a cut, as far as the set-up tells.
    pub(super) fn part_variance(&self, site: Site) -> f64 {
        (site.spread * self.amplitudes.part_sd).powi(2)
    }

    /// The same for a measured cut, whose own parts have a say: the scale of an inverse χ² law.
    pub(super) fn own_part_variance(&self, site: Site, sample: &Sample) -> f64 {
        (PART_FREEDOM * self.part_variance(site) + sample.part_squares) / sample.part_freedom()
    }

    /// The log density of a cut's parts about their mean, up to a constant.
    fn log_part_density(&self, site: Site, sample: &Sample) -> f64 {
        if sample.has_one_part() {
            return 0.0;
        }
        let (usual, own) = (self.part_variance(site), self.own_part_variance(site, sample));
        0.5 * (PART_FREEDOM * usual.ln() - sample.part_freedom() * own.ln())
    }

    /// The variance about the weighted features that all parts of a cut share.
    fn shared_variance(&self, site: Site, sample: &Sample, class: usize) -> f64 {
        self.cut_variance(site, sample.remainder, class) - self.part_variance(site)
    }

    /// The variance of the mean of a cut's parts about that of all that it could give.
    fn mean_variance(&self, site: Site, sample: &Sample) -> f64 {
        (self.own_part_variance(site, sample) + sample.reading_variance)
            / sample.parts_um.len() as f64
    }

    fn sample_variance(&self, site: Site, sample: &Sample, class: usize) -> f64 {
        self.shared_variance(site, sample, class) + self.mean_variance(site, sample)
    }

    /// The law of a part from a new cut, whose weighted features have the given mean and variance.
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
        let (terms, first) = (Terms::new(amplitudes, samples), samples.first()?);
        let size = terms.features(terms.site_of(first), &first.basis).count();
        let mut features = Vec::with_capacity(size * samples.len());
        let mut residuals = DVector::zeros(samples.len());
        let (mut log_determinant, mut log_part_density) = (0.0, 0.0);
        for ((sample, &class), residual) in samples.iter().zip(classes).zip(&mut residuals) {
            let site = terms.site_of(sample);
            let variance = terms.sample_variance(site, sample, class.into());
            let whitening = variance.sqrt().recip();
            terms.features(site, &sample.basis).for_each(|value| features.push(value * whitening));
            *residual = (sample.log_measured - site.prior_mean) * whitening;
            log_determinant += variance.ln();
            log_part_density += terms.log_part_density(site, sample);
        }
        let features = DMatrix::from_vec(size, samples.len(), features);
        let mut precision = DMatrix::identity(size, size);
        precision.gemm(1.0, &features, &features.transpose(), 1.0);
        let precision = precision.cholesky()?;
        let projected = &features * &residuals;
        let weights = precision.solve(&projected);
        let misfit = residuals.norm_squared() - projected.dot(&weights);
        let log_evidence =
            log_part_density - 0.5 * (misfit + log_determinant + precision.ln_determinant());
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
    /// The mean and the variance of its weighted features, given the other cuts alone.
    pub left_out: (f64, f64),
    pub site: Site,
    direction: DVector<f64>,
    variance: f64,
    residual: f64,
}

impl Posterior {
    /// Without a measured cut, and so without factors, the weights keep their prior.
    pub(super) fn of_no_cuts(amplitudes: Amplitudes) -> Self {
        let terms = Terms::new(amplitudes, &[]);
        Self { terms, weights: DVector::zeros(2), covariance: DMatrix::identity(2, 2) }
    }

    /// The mean and the variance of the weighted features.
    pub(super) fn moments(&self, site: Site, basis: &Basis) -> (f64, f64) {
        let features = self.terms.feature_vector(site, basis);
        // This is most of a forecast's work, so the covariance's symmetry is put to use.
        let values = features.as_slice();
        let columns = self.covariance.as_slice().chunks_exact(values.len()).enumerate();
        let term = |(at, column): (usize, &[f64])| {
            let above = aview1(&column[..at]).dot(&aview1(&values[..at]));
            values[at] * (2.0 * above + column[at] * values[at])
        };
        (features.dot(&self.weights), columns.map(term).sum::<f64>().max(0.0))
    }

    /// Takes a cut that was fitted in outlier `class` out again, in closed form.
    pub(super) fn influence(&self, sample: &Sample, class: u8) -> Influence {
        let site = self.terms.site_of(sample);
        let features = self.terms.feature_vector(site, &sample.basis);
        let direction = &self.covariance * &features;
        let (mean, variance) = (features.dot(&self.weights), features.dot(&direction).max(0.0));
        let residual = sample.log_measured - site.prior_mean - mean;
        let leverage = variance / self.terms.sample_variance(site, sample, class.into());
        let inflation = (1.0 - leverage).max(f64::EPSILON).recip();
        let left_out = (mean - residual * leverage * inflation, variance * inflation);
        Influence { left_out, site, direction, variance, residual }
    }

    /// The joint density of a cut's measured mean and each outlier class, given the other cuts.
    pub(super) fn class_densities(
        &self,
        sample: &Sample,
        influence: &Influence,
    ) -> [f64; WIDENINGS.len()] {
        let Influence { left_out: (mean, variance), site, .. } = *influence;
        let shares = self.terms.amplitudes.widening_shares();
        std::array::from_fn(|class| {
            let sd = (variance + self.terms.sample_variance(site, sample, class)).sqrt();
            Component { weight: shares[class], mean: site.prior_mean + mean, sd }
                .density(sample.log_measured)
        })
    }

    /// The law of a further part from a measured cut, about what the fit gives a new cut there.
    ///
    /// The parts share the cut's own departure, and scatter by a Student law. Three normal laws
    /// stand in for that: Gauss–Hermite nodes over the logarithm of its variance.
    pub(super) fn further_part(&self, sample: &Sample, class: u8) -> [Component; 3] {
        let Influence { left_out: (mean, variance), site, residual, .. } =
            self.influence(sample, class);
        let shared = variance + self.terms.shared_variance(site, sample, class.into());
        let of_mean = self.terms.mean_variance(site, sample);
        let doubt = of_mean / (shared + of_mean);
        let departure = residual - doubt * (sample.log_measured - site.prior_mean - mean);
        let (scale, inverse) =
            (self.terms.own_part_variance(site, sample), sample.part_freedom().recip());
        let step = (6.0 * inverse * (1.0 + inverse)).sqrt();
        [(1.0, -step), (4.0, 0.0), (1.0, step)].map(|(sixths, node): (f64, f64)| Component {
            weight: sixths / 6.0,
            mean: departure,
            sd: (doubt * shared + scale * (inverse + node).exp()).sqrt(),
        })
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

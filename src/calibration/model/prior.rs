//! What is believed of a lathe before any of its cuts is measured.
//!
//! One set of values serves every set-up. `benches/calibration/priors.py` shows how they were
//! chosen, and holds the same values for its independent fit.

use serde::{Deserialize, Serialize};

use crate::numeric::round_significant;

/// The number of unknowns that the sampler walks over.
pub(super) const DIMENSIONS: usize = 8;
/// A cut's scatter is one of these multiples of the usual one. The widest absorbs a slipped digit.
pub(super) const WIDENINGS: [f64; 5] = [1.0, 3.0, 9.0, 27.0, 81.0];

/// A log-normal prior: the median, and the standard deviation of the logarithm.
struct LogNormal(f64, f64);

impl LogNormal {
    fn at(&self, deviate: f64) -> f64 {
        self.0 * (self.1 * deviate).exp()
    }
}

/// The floor of Ra, in µm. Other outputs scale it by their usual ratio to Ra.
const FLOOR_UM: LogNormal = LogNormal(0.3, 1.2);
/// A common factor on the four sizes below: a set-up that strays in one way strays in the others.
const DISORDER: LogNormal = LogNormal(1.0, 0.6);
const GAIN_SD: LogNormal = LogNormal(0.3, 0.6);
const TREND_SD: LogNormal = LogNormal(0.3, 1.0);
const LOCAL_SD: LogNormal = LogNormal(0.2, 0.6);
const SCATTER_SD: LogNormal = LogNormal(0.1, 0.6);
const OUTLIER_ODDS: LogNormal = LogNormal(0.14, 0.8);
/// The mean and the standard deviation of a normal prior.
const FADING: (f64, f64) = (0.4, 0.3);

/// The unknowns that the model is not linear in. Standard deviations are of ln(roughness).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Amplitudes {
    /// The roughness that is left where the simulated one vanishes.
    pub floor_um: f64,
    /// How far the measured roughness may be from following the simulated one in proportion.
    pub gain_sd: f64,
    /// The size of the power laws in the factors.
    pub trend_sd: f64,
    /// The size of smooth departures from those.
    pub local_sd: f64,
    /// The usual scatter from cut to cut.
    pub scatter_sd: f64,
    /// The power by which departures fade as roughness rises: 0 if relative, 1 if absolute.
    pub fading: f64,
    /// The share of cuts with a wider scatter than usual, and of those with one wider still.
    pub outlier_share: f64,
}

impl Amplitudes {
    /// Maps independent standard normal `deviates` to the prior.
    pub(super) fn at(deviates: &[f64; DIMENSIONS], ratio_to_ra: f64) -> Self {
        let [floor, disorder, gain, trend, local, scatter, fading, outliers] = *deviates;
        let (disorder, odds) = (DISORDER.at(disorder), OUTLIER_ODDS.at(outliers));
        Self {
            floor_um: ratio_to_ra * FLOOR_UM.at(floor),
            gain_sd: disorder * GAIN_SD.at(gain),
            trend_sd: disorder * TREND_SD.at(trend),
            local_sd: disorder * LOCAL_SD.at(local),
            scatter_sd: disorder * SCATTER_SD.at(scatter),
            fading: FADING.0 + FADING.1 * fading,
            outlier_share: odds / (1.0 + odds),
        }
    }

    /// The probability of each of the [`WIDENINGS`]: geometric, so that the tails are a power law.
    pub(super) fn widening_shares(&self) -> [f64; WIDENINGS.len()] {
        let share = self.outlier_share;
        let stays = |class| if class + 1 < WIDENINGS.len() { 1.0 - share } else { 1.0 };
        std::array::from_fn(|class| share.powi(class as i32) * stays(class))
    }

    /// The same values with few enough digits to be stored compactly.
    pub(super) fn rounded(self) -> Self {
        let round = |value| round_significant(value, 4);
        Self {
            floor_um: round(self.floor_um),
            gain_sd: round(self.gain_sd),
            trend_sd: round(self.trend_sd),
            local_sd: round(self.local_sd),
            scatter_sd: round(self.scatter_sd),
            fading: round(self.fading),
            outlier_share: round(self.outlier_share),
        }
    }

    /// Whether the values make a model. Those from a file may not.
    pub(super) fn are_valid(&self) -> bool {
        let sizes = [self.floor_um, self.gain_sd, self.trend_sd, self.local_sd, self.scatter_sd];
        sizes.iter().all(|size| (1e-9..1e6).contains(size))
            && self.fading.abs() < 10.0
            && (0.0..1.0).contains(&self.outlier_share)
    }
}

//! What is believed of a lathe before any of its cuts is measured.
//!
//! One set of values serves every set-up. `benches/calibration/priors.py` fits the medians to
//! published cuts, and `reference.py` beside it holds the same widths.

use serde::{Deserialize, Serialize};

use crate::numeric::round_significant;
use crate::stats::normal_quantile;

/// The number of unknowns that the sampler walks over.
pub(super) const DIMENSIONS: usize = 9;
/// A cut's scatter is one of these multiples of the usual one. The widest absorbs a slipped digit.
pub(super) const WIDENINGS: [f64; 5] = [1.0, 3.0, 9.0, 27.0, 81.0];

/// A log-normal prior: the median, and the standard deviation of the logarithm.
struct LogNormal(f64, f64);

impl LogNormal {
    fn at(&self, deviate: f64) -> f64 {
        self.0 * (self.1 * deviate).exp()
    }
}

/// The floor of Ra, in µm.
const FLOOR_UM: LogNormal = LogNormal(0.515, 0.9);
/// A common factor on the five sizes below: a set-up that strays in one way strays in the others.
const DISORDER: LogNormal = LogNormal(1.0, 0.62);
const OFFSET_SD: f64 = 0.424;
const GAIN_SD: LogNormal = LogNormal(0.3, 0.4);
const TREND_SD: LogNormal = LogNormal(0.487, 0.5);
const LOCAL_SD: LogNormal = LogNormal(0.237, 0.3);
const CUT_SD: LogNormal = LogNormal(0.048, 0.3);
/// It takes no part in the disorder: that parts repeat well says nothing of other cuts.
const PART_SD: LogNormal = LogNormal(0.071, 0.7);
const OUTLIER_ODDS: LogNormal = LogNormal(0.07, 0.8);
/// The mean and the standard deviation of a normal prior.
const FADING: (f64, f64) = (0.43, 0.3);
/// The expected offset of ln Ra.
const OFFSET: f64 = 0.063;
/// How fast the expected gain falls with its standard deviation: cuts that stray from the
/// simulation follow it too little, and seldom too much.
const GAIN_SHORTFALL: f64 = 0.845;
/// The height of bare feed marks over their Ra. A real surface's greater ratio is an offset.
const CUSP_RATIO: f64 = 4.0;

/// The unknowns that the model is not linear in. Standard deviations are of ln(roughness).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Amplitudes {
    /// The roughness that is left where the simulated one vanishes.
    pub floor_um: f64,
    /// What is expected of the common offset, and how far it may be from that.
    pub offset_mean: f64,
    pub offset_sd: f64,
    /// The same for the gain, which is 1 if the measured roughness follows the simulated one.
    pub gain_mean: f64,
    pub gain_sd: f64,
    /// The size of the power laws in the factors.
    pub trend_sd: f64,
    /// The size of smooth departures from those.
    pub local_sd: f64,
    /// The usual scatter of single parts about all that, each from another cut.
    pub scatter_sd: f64,
    /// That much of it which also separates the parts of one cut.
    pub part_sd: f64,
    /// The power by which departures fade as roughness rises: 0 if relative, 1 if absolute.
    pub fading: f64,
    /// The share of cuts with a wider scatter than usual, and of those with one wider still.
    pub outlier_share: f64,
}

impl Amplitudes {
    /// Maps independent standard normal `deviates` to the prior of an output.
    pub(super) fn at(deviates: &[f64; DIMENSIONS], ratio_to_ra: f64) -> Self {
        let [floor, disorder, gain, trend, local, cut, part, fading, outliers] = *deviates;
        let (disorder, odds) = (DISORDER.at(disorder), OUTLIER_ODDS.at(outliers));
        let (gain_sd, part_sd) = (disorder * GAIN_SD.at(gain), PART_SD.at(part));
        let simulated_ratio = ratio_to_ra.min(CUSP_RATIO);
        Self {
            floor_um: simulated_ratio * FLOOR_UM.at(floor),
            offset_mean: OFFSET + (ratio_to_ra / simulated_ratio).ln(),
            offset_sd: disorder * OFFSET_SD,
            gain_mean: (-GAIN_SHORTFALL * gain_sd).exp(),
            gain_sd,
            trend_sd: disorder * TREND_SD.at(trend),
            local_sd: disorder * LOCAL_SD.at(local),
            scatter_sd: part_sd.hypot(disorder * CUT_SD.at(cut)),
            part_sd,
            fading: FADING.0 + FADING.1 * fading,
            outlier_share: odds / (1.0 + odds),
        }
    }

    /// The prior as a Korobov lattice, which spreads few draws evenly over every dimension.
    pub(super) fn lattice(ratio_to_ra: f64) -> impl Iterator<Item = Self> {
        const POINTS: u64 = 101;
        const GENERATOR: u64 = 64;
        (0..POINTS).map(move |point| {
            let deviates = std::array::from_fn(|dimension| {
                let stratum = (point * GENERATOR.pow(dimension as u32) + POINTS / 2) % POINTS;
                normal_quantile((stratum as f64 + 0.5) / POINTS as f64)
            });
            Self::at(&deviates, ratio_to_ra)
        })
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
            offset_mean: round(self.offset_mean),
            offset_sd: round(self.offset_sd),
            gain_mean: round(self.gain_mean),
            gain_sd: round(self.gain_sd),
            trend_sd: round(self.trend_sd),
            local_sd: round(self.local_sd),
            scatter_sd: round(self.scatter_sd),
            part_sd: round(self.part_sd),
            fading: round(self.fading),
            outlier_share: round(self.outlier_share),
        }
    }

    /// Whether the values make a model. Those from a file may not.
    pub(super) fn are_valid(&self) -> bool {
        let Self { floor_um, offset_sd, gain_sd, trend_sd, local_sd, scatter_sd, part_sd, .. } =
            *self;
        let sizes = [floor_um, offset_sd, gain_sd, trend_sd, local_sd, scatter_sd, part_sd];
        sizes.iter().all(|size| (1e-9..1e6).contains(size))
            && part_sd <= scatter_sd
            && [self.offset_mean, self.fading].iter().all(|value| value.abs() < 10.0)
            && self.gain_mean.abs() < 1e6
            && (0.0..1.0).contains(&self.outlier_share)
    }
}

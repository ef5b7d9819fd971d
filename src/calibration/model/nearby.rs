//! The measured cuts that a planned one repeats, or all but repeats.
//!
//! A measured cut has a departure of its own, which further parts from it share. That must not end
//! abruptly at the last digit of its feed, so a planned cut close by counts as partly the same.

use super::linear::Sample;
use super::predictive::Precedent;
use super::space::Basis;

/// A measured cut has no say beyond this many correlation lengths: about 12 % of the feed.
const REACH: f64 = 0.15;
/// Within this many, two cuts differ only by how their settings were rounded.
const SAME: f64 = 1e-3;
/// A step in the logarithm of the simulated value counts as this many correlation lengths.
const LENGTHS_PER_RISE: f64 = 0.5;

/// A measured cut, and the probability that the planned one behaves as it does.
#[derive(Debug, Clone, Copy)]
pub(super) struct Neighbour {
    pub index: usize,
    /// Whether it has the very same factors.
    pub is_same: bool,
    share: f64,
}

/// What the neighbours' shares leave is the probability that the planned cut is a new one.
#[derive(Debug, Clone)]
pub(super) struct Neighbours(Vec<Neighbour>);

impl Neighbours {
    /// The shares are Shepard's weights with a finite reach, beside a weight of 1 for a new cut.
    pub(super) fn of(basis: &Basis, samples: &[Sample], rise: impl Fn(&Sample) -> f64) -> Self {
        let neighbour = |(index, sample): (usize, &Sample)| {
            let in_factors =
                Some(basis.distance(&sample.basis)).filter(|&distance| distance < REACH)?;
            let distance = in_factors.max(LENGTHS_PER_RISE * rise(sample).abs()).max(1e-9);
            let share = (REACH / distance - 1.0).powi(2);
            (distance < REACH).then_some(Neighbour { index, is_same: in_factors < SAME, share })
        };
        let mut neighbours: Vec<_> = samples.iter().enumerate().filter_map(neighbour).collect();
        let total = 1.0 + neighbours.iter().map(|neighbour| neighbour.share).sum::<f64>();
        neighbours.iter_mut().for_each(|neighbour| neighbour.share /= total);
        Self(neighbours)
    }

    /// The neighbour at the point `uniform` of the summed shares.
    pub(super) fn pick(&self, mut uniform: f64) -> Option<Neighbour> {
        self.0.iter().copied().find(|neighbour| {
            uniform -= neighbour.share;
            uniform < 0.0
        })
    }

    /// The neighbours' parts, with their probabilities times `weight`.
    pub(super) fn precedents(
        &self,
        samples: &[Sample],
        weight: f64,
    ) -> impl Iterator<Item = Precedent> {
        let speaks = move |near: &&Neighbour| near.is_same || !samples[near.index].has_one_part();
        self.0.iter().filter(speaks).flat_map(move |near| {
            let parts_um = &samples[near.index].parts_um;
            let probability = weight * near.share / (parts_um.len() + 1) as f64;
            parts_um.iter().map(move |&value_um| Precedent { value_um, probability })
        })
    }
}

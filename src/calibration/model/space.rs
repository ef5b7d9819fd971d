//! The factors of a cut as coordinates, and the functions of them that a fit combines.

use std::fmt;

use nalgebra::DVector;
use serde::{Deserialize, Serialize};

use crate::formats::cuts::Level;
use crate::numeric::{extremes, mean};

/// The local term is exact up to this many distinct conditions, and interpolated beyond.
const MOST_KNOTS: usize = 80;
/// A condition needs no knot of its own when the others leave less than this share of its variance.
const NEGLIGIBLE_VARIANCE: f64 = 1e-4;
/// How far outside the measured range a label counts that no cut had, in correlation lengths.
const NEW_LABEL_DISTANCE: f64 = 3.0;
/// Values that differ by less than this share count as equal: tables round their numbers.
const ROUNDING: f64 = 1e-4;

/// What one unit of a factor's coordinate is.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Scale {
    /// A ratio of e.
    Logarithmic,
    /// The measured range.
    Linear,
    /// The step from any label to any other.
    Labels,
}

/// Something that differs from cut to cut, and may move roughness beyond what is simulated.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Factor {
    /// A config key, or the header of a further column.
    pub name: String,
    pub scale: Scale,
    /// The power of it that roughness is expected to follow, beyond what is simulated.
    #[serde(default)]
    pub exponent: f64,
    /// The size of this factor's trend, relative to the other factors'.
    pub slope: f64,
    /// The distance over which a local departure from the trends persists.
    pub length: f64,
}

impl Factor {
    /// In any letter case.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.name.to_lowercase() == name.to_lowercase()
    }

    /// Whether `level` has a place on this factor's scale.
    pub(crate) fn admits(&self, level: &Level) -> bool {
        match (self.scale, level) {
            (Scale::Logarithmic, Level::Number(number)) => number.is_finite() && *number > 0.0,
            (Scale::Linear, Level::Number(number)) => number.is_finite(),
            (Scale::Labels, Level::Label(_)) => true,
            _ => false,
        }
    }
}

/// The levels of a factor that the cuts cover.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Span {
    Numbers { low: f64, high: f64 },
    Labels(Vec<Level>),
}

impl Span {
    pub(crate) fn of<'a>(levels: impl Iterator<Item = &'a Level> + Clone) -> Self {
        let (low, high) = extremes(levels.clone().filter_map(Level::number));
        if low <= high {
            return Self::Numbers { low, high };
        }
        let mut labels: Vec<Level> = levels.cloned().collect();
        labels.sort_by_cached_key(Level::to_string);
        labels.dedup();
        Self::Labels(labels)
    }

    pub(crate) fn contains(&self, level: &Level) -> bool {
        match self {
            Self::Labels(labels) => labels.contains(level),
            Self::Numbers { low, high } => level.number().is_some_and(|number| {
                (number - number.clamp(*low, *high)).abs() <= ROUNDING * number.abs()
            }),
        }
    }

    /// `level` as the cuts spell it, if it is one of their labels in another letter case.
    pub(crate) fn spelling_of(&self, level: &Level) -> Level {
        let Self::Labels(labels) = self else { return level.clone() };
        let is_same =
            |label: &&Level| label.to_string().to_lowercase() == level.to_string().to_lowercase();
        labels.iter().find(is_same).cloned().unwrap_or_else(|| Level::Label(level.to_string()))
    }

    pub(crate) fn varies(&self) -> bool {
        match self {
            Self::Labels(labels) => labels.len() > 1,
            Self::Numbers { low, high } => high - low > ROUNDING * high.abs(),
        }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numbers { low, high } if self.varies() => {
                write!(f, "{} to {}", Level::Number(*low), Level::Number(*high))
            }
            Self::Numbers { low, .. } => Level::Number(*low).fmt(f),
            Self::Labels(labels) => {
                labels.iter().map(Level::to_string).collect::<Vec<_>>().join(", ").fmt(f)
            }
        }
    }
}

/// A factor laid out over the range that the cuts cover.
#[derive(Debug, Clone)]
struct Axis {
    factor: Factor,
    span: Span,
}

impl Axis {
    /// One coordinate for a number. For a label, one per known label and one for all others.
    fn coordinates(&self, level: &Level) -> Vec<f64> {
        match &self.span {
            Span::Numbers { .. } => vec![self.along(level.number().unwrap_or(f64::NAN))],
            Span::Labels(labels) => {
                let mut corner = vec![0.0; labels.len() + 1];
                let index = labels.iter().position(|label| label == level);
                corner[index.unwrap_or(labels.len())] = std::f64::consts::FRAC_1_SQRT_2;
                corner
            }
        }
    }

    fn along(&self, number: f64) -> f64 {
        match (self.factor.scale, &self.span) {
            (Scale::Logarithmic, _) => number.ln(),
            (_, Span::Numbers { low, high }) if self.span.varies() => number / (high - low),
            (_, Span::Numbers { high, .. }) if *high != 0.0 => number / high.abs(),
            _ => number,
        }
    }

    /// How far `level` lies outside the measured range, in correlation lengths.
    fn overshoot(&self, level: &Level) -> f64 {
        match (&self.span, level) {
            (span, _) if span.contains(level) => 0.0,
            (Span::Numbers { low, high }, Level::Number(number)) => {
                let nearest = number.clamp(*low, *high);
                (self.along(*number) - self.along(nearest)).abs() / self.factor.length
            }
            _ => NEW_LABEL_DISTANCE,
        }
    }
}

/// The values at one cut of the functions that a fit combines.
#[derive(Debug, Clone)]
pub(super) struct Basis {
    /// Coordinates in correlation lengths.
    position: Vec<f64>,
    /// Coordinates about the middle of the cuts, times their slopes.
    pub trend: Vec<f64>,
    /// What the factors' expected exponents add to ln(roughness), about the same middle.
    pub expected: f64,
    /// Functions whose inner product is the Matérn correlation, as far as the knots reach.
    pub local: Vec<f64>,
    /// The distance from the measured range, in correlation lengths.
    pub overshoot: f64,
}

impl Basis {
    /// In correlation lengths.
    pub(super) fn distance(&self, other: &Self) -> f64 {
        distance(&self.position, &other.position)
    }

    /// The part of the local term's correlation with `other` that the knots do not carry.
    pub(super) fn remainder(&self, other: &Self) -> f64 {
        matern(&self.position, &other.position) - dot(&self.local, &other.local)
    }
}

/// A measured condition through which the local term is interpolated.
#[derive(Debug, Clone)]
struct Knot {
    position: Vec<f64>,
    /// Its row of the Cholesky factor of the knots' correlations, left of the diagonal.
    row: Vec<f64>,
    diagonal: f64,
}

/// The region that a set of cuts covers.
#[derive(Debug, Clone, Default)]
pub(super) struct Space {
    axes: Vec<Axis>,
    /// The means of [`Basis::trend`] and [`Basis::expected`] over the cuts, before they are centred.
    middle: Vec<f64>,
    expected_middle: f64,
    knots: Vec<Knot>,
}

impl Space {
    /// Every cut must have a level of each factor, which that factor admits.
    pub(super) fn new(factors: &[Factor], cuts: &[&[Level]]) -> Self {
        let axis = |(index, factor): (usize, &Factor)| Axis {
            factor: factor.clone(),
            span: Span::of(cuts.iter().map(|levels| &levels[index])),
        };
        let axes = factors.iter().enumerate().map(axis).collect();
        let mut space = Self { axes, ..Self::default() };
        let bases: Vec<Basis> = cuts.iter().map(|levels| space.basis(levels)).collect();
        let dimensions = bases.first().map_or(0, |basis| basis.trend.len());
        space.middle = (0..dimensions).map(|d| mean(bases.iter().map(|b| b.trend[d]))).collect();
        space.expected_middle = mean(bases.iter().map(|basis| basis.expected));
        space.knots = choose_knots(bases);
        space
    }

    pub(super) fn basis(&self, levels: &[Level]) -> Basis {
        let (mut position, mut trend, mut overshoots) = (Vec::new(), Vec::new(), Vec::new());
        let mut expected = -self.expected_middle;
        for (axis, level) in self.axes.iter().zip(levels) {
            for coordinate in axis.coordinates(level) {
                position.push(coordinate / axis.factor.length);
                trend.push(coordinate * axis.factor.slope);
                expected += coordinate * axis.factor.exponent;
            }
            overshoots.push(axis.overshoot(level));
        }
        trend.iter_mut().zip(&self.middle).for_each(|(value, middle)| *value -= middle);
        let overshoot = DVector::from_vec(overshoots).norm();
        let mut basis = Basis { position, trend, expected, local: Vec::new(), overshoot };
        self.knots.iter().for_each(|knot| knot.extend(&mut basis));
        basis
    }
}

impl Knot {
    /// One step of forward substitution: adds this knot's function to those of the knots before it.
    fn extend(&self, basis: &mut Basis) {
        let left = matern(&self.position, &basis.position) - dot(&self.row, &basis.local);
        basis.local.push(left / self.diagonal);
    }
}

/// Pivoted Cholesky: each knot is the condition that those before it explain least.
fn choose_knots(mut cuts: Vec<Basis>) -> Vec<Knot> {
    let mut knots = Vec::new();
    while knots.len() < MOST_KNOTS {
        let remainders = cuts.iter().map(|cut| (cut, cut.remainder(cut)));
        let Some((cut, variance)) = remainders.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        if variance < NEGLIGIBLE_VARIANCE {
            break;
        }
        let (position, row) = (cut.position.clone(), cut.local.clone());
        let knot = Knot { position, row, diagonal: variance.sqrt() };
        cuts.iter_mut().for_each(|cut| knot.extend(cut));
        knots.push(knot);
    }
    knots
}

/// The Matérn-3/2 correlation of two positions.
fn matern(a: &[f64], b: &[f64]) -> f64 {
    let scaled = 3f64.sqrt() * distance(a, b);
    (1.0 + scaled) * (-scaled).exp()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn space(scale: Scale, levels: &[Level]) -> Space {
        let factor = Factor { name: "x".into(), scale, exponent: 0.0, slope: 1.0, length: 0.5 };
        Space::new(&[factor], &levels.chunks(1).collect::<Vec<_>>())
    }

    proptest! {
        #![proptest_config(crate::numeric::seeded(64))]

        /// The expected value is the Matérn-3/2 formula itself.
        #[test]
        fn local_functions_multiply_to_the_correlation(
            feeds in prop::collection::vec(0.02..1.0f64, 1..30),
        ) {
            let levels: Vec<Level> = feeds.iter().copied().map(Level::Number).collect();
            let space = space(Scale::Logarithmic, &levels);
            let first = space.basis(&levels[..1]);
            for &feed in &feeds {
                let distance = 3f64.sqrt() * (feed / feeds[0]).ln().abs() / 0.5;
                let product = dot(&first.local, &space.basis(&[Level::Number(feed)]).local);
                let error = product - (1.0 + distance) * (-distance).exp();
                prop_assert!(error.abs() <= NEGLIGIBLE_VARIANCE);
            }
        }
    }

    #[test]
    fn overshoot_counts_lengths_beyond_the_measured_range() {
        let wear = space(Scale::Linear, &[Level::Number(0.0), Level::Number(0.2)]);
        assert_eq!(wear.basis(&[Level::Number(0.1)]).overshoot, 0.0);
        assert_eq!(wear.basis(&[Level::Number(0.4)]).overshoot, 2.0);
        let label = |text: &str| [Level::Label(text.into())];
        let material = space(Scale::Labels, &label("steel"));
        assert_eq!(material.basis(&label("steel")).overshoot, 0.0);
        assert_eq!(material.basis(&label("brass")).overshoot, NEW_LABEL_DISTANCE);
    }
}

//! Draws a trial's random inputs.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{Open01, StandardNormal};

use crate::config::keys::{CORRELATED_FIRST, CORRELATED_SECOND, CORRELATION};
use crate::config::{Config, Setting};
use crate::numeric::seed::Seed;
use crate::process::{Inputs, Invalid, Kind, Slot, inch};
use crate::stats::distribution::{Distribution, Law};
use crate::stats::{normal_cdf, normal_quantile};

#[derive(Debug, Clone)]
pub(crate) struct RandomInput {
    pub slot: Slot,
    /// The key, which also names its stream.
    pub name: String,
    pub distribution: Distribution,
}

/// A case's random inputs, joined by a Gaussian copula where they are correlated.
#[derive(Debug, Clone)]
pub(crate) struct Sampler {
    pub inputs: Vec<RandomInput>,
    /// The Cholesky factor of the scores' correlations.
    mixing: Option<DMatrix<f64>>,
}

impl Sampler {
    /// It draws the config's distributions, and the ranges that the process has `assumed`.
    pub(super) fn new(
        config: &Config,
        nominal: Inputs,
        assumed: &[(Slot, [f64; 2])],
    ) -> Result<Self, Invalid> {
        let given = config.entries.iter().filter_map(|entry| match &entry.setting {
            Setting::Random(distribution) => Some((entry.slot, distribution.clone())),
            Setting::Fixed(_) => None,
        });
        let assumed = assumed.iter().filter_map(|&(slot, [min, max])| {
            Some((slot, Distribution::new(Law::LogUniform { min, max }, None, None)?))
        });
        let input = |(slot, distribution): (Slot, _)| RandomInput {
            slot,
            name: slot.to_string(),
            distribution,
        };
        let mut inputs: Vec<_> = given.chain(assumed).map(input).collect();
        // The order of declaration, so that the order in the file does not matter.
        inputs.sort_by_key(|input| {
            (config.keys().position(|key| std::ptr::eq(key, input.slot.key)), input.slot.row)
        });
        let mixing = mixing(config, &inputs, nominal)?;
        Ok(Self { inputs, mixing })
    }

    pub(crate) fn is_correlated(&self) -> bool {
        self.mixing.is_some()
    }

    /// Appends the draws of trial `number`. With `strata`, it is a row of a Latin hypercube.
    pub(crate) fn draw(
        &self,
        root: Seed,
        number: u64,
        strata: Option<u64>,
        drawn: &mut Vec<(Slot, f64)>,
    ) {
        let score = |input: &RandomInput| -> f64 {
            let mut random = root.nth(number).named(&input.name).generator();
            let Some(strata) = strata else { return random.sample(StandardNormal) };
            let stratum = root.named(&input.name).shuffled(number, strata);
            normal_quantile((stratum as f64 + random.sample::<f64, _>(Open01)) / strata as f64)
        };
        let value = |(input, score): (&RandomInput, f64)| {
            (input.slot, input.distribution.quantile(normal_cdf(score)))
        };
        let scores = self.inputs.iter().map(score);
        match &self.mixing {
            None => drawn.extend(self.inputs.iter().zip(scores).map(value)),
            Some(mixing) => {
                let mixed = mixing * DVector::from_iterator(self.inputs.len(), scores);
                drawn.extend(self.inputs.iter().zip(mixed.iter().copied()).map(value));
            }
        }
    }
}

/// Whether each draw is in its key's range.
pub(super) fn check_ranges(drawn: &[(Slot, f64)]) -> Result<(), Invalid> {
    drawn.iter().try_for_each(|&(slot, value)| match slot.key.kind {
        Kind::Physical(range) if !range.holds(value) => {
            Err(Invalid::new(slot, format!("`{slot}` must be {}", range.complaint(value, None))))
        }
        _ => Ok(()),
    })
}

fn mixing(
    config: &Config,
    inputs: &[RandomInput],
    nominal: Inputs,
) -> Result<Option<DMatrix<f64>>, Invalid> {
    let rows = nominal.rows(&[&CORRELATED_FIRST, &CORRELATED_SECOND, &CORRELATION]);
    let index = |slot: Slot| {
        let name = nominal.text(slot).ok_or_else(|| Invalid::missing(slot))?;
        inputs.iter().position(|input| input.name == inch::as_metric(name)).ok_or_else(|| {
            let nearest = config
                .suggestion(name, &inputs.iter().map(|input| &input.name).collect::<Vec<_>>());
            Invalid::new(
                slot,
                format!(
                    "`{slot}` must name an input that has a distribution, found {name:?}{nearest}"
                ),
            )
        })
    };
    let mut matrix = DMatrix::identity(inputs.len(), inputs.len());
    for row in 0..rows {
        let (i, j) = (index(CORRELATED_FIRST.row(row))?, index(CORRELATED_SECOND.row(row))?);
        if matrix[(i, j)] != 0.0 {
            let slot = CORRELATED_SECOND.row(row);
            return Err(Invalid::new(
                slot,
                format!("`{slot}` must make a new pair of two different inputs"),
            ));
        }
        matrix[(i, j)] = nominal.need(CORRELATION.row(row))?;
        matrix[(j, i)] = matrix[(i, j)];
    }
    let impossible = || {
        Invalid::new(
            CORRELATION.row(rows - 1),
            "no inputs can have all of these correlations at once: their matrix is not positive definite",
        )
    };
    (rows > 0)
        .then(|| matrix.cholesky().map(|factor| factor.unpack()).ok_or_else(impossible))
        .transpose()
}

//! The classical estimates of error from one profile, and how often they really hold.

use serde::{Deserialize, Serialize};

use super::ledger::Trials;
use crate::error::Result;
use crate::numeric::mean;
use crate::stats::bounds::Critical;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Classical {
    pub ordinates: u64,
    /// t·σ/√n, with σ the mean Rq.
    #[serde(rename = "Ra_error_um")]
    pub ra_error_um: f64,
    /// Mean Rmax + λσ.
    #[serde(rename = "Rmax_upper_um")]
    pub rmax_upper_um: f64,
    /// λ·√(2n − 1)/(2(n − 1)), by Wilks's relation between range and σ.
    #[serde(rename = "Rmax_relative_error")]
    pub rmax_relative_error: f64,
    pub held: Held,
}

/// The share of trials for which each estimate is true.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Held {
    #[serde(rename = "Ra_error")]
    pub ra_error: f64,
    #[serde(rename = "Rmax_upper")]
    pub rmax_upper: f64,
    #[serde(rename = "Rmax_relative_error")]
    pub rmax_relative_error: f64,
    /// Both Ra and Rmax, against the run with nominal inputs and no scatter.
    pub within_25_percent: f64,
}

impl Classical {
    /// `None` for a process without Ra, Rq and Rmax. `mean_of` gives an output's mean by index.
    pub(crate) fn of(
        trials: Trials,
        mean_of: impl Fn(usize) -> Option<f64>,
    ) -> Result<Option<Self>> {
        let case = trials.case;
        let found = ["Ra", "Rq", "Rmax"]
            .map(|name| case.output(name).and_then(|index| Some((index, mean_of(index)?))));
        let [Some((ra, mean_ra)), Some((_, sigma)), Some((rmax, mean_rmax))] = found else {
            return Ok(None);
        };
        let (n, critical) =
            (case.batch.ordinates as f64, Critical::of(case.batch.ordinates, case.batch.assurance));
        let ra_error_um = critical.t * sigma / n.sqrt();
        let rmax_upper_um = mean_rmax + critical.irwin_lambda * sigma;
        let rmax_relative_error =
            critical.irwin_lambda * (2.0 * n - 1.0).sqrt() / (2.0 * (n - 1.0));

        let (ras, rmaxes, nominal) = (trials.column(ra)?, trials.column(rmax)?, case.run_nominal());
        let pairs = ras
            .iter()
            .zip(&rmaxes)
            .map(|(&ra, &rmax)| (f64::from(ra), f64::from(rmax)))
            .filter(|(ra, _)| !ra.is_nan());
        let share = |holds: &dyn Fn(f64, f64) -> bool| {
            mean(pairs.clone().map(|(ra, rmax)| f64::from(holds(ra, rmax))))
        };
        let near = |value: f64, nominal: f64| (value - nominal).abs() <= 0.25 * nominal;
        let held = Held {
            ra_error: share(&|value, _| (value - mean_ra).abs() <= ra_error_um),
            rmax_upper: share(&|_, value| value <= rmax_upper_um),
            rmax_relative_error: share(&|_, value| {
                value <= mean_rmax * (1.0 + rmax_relative_error)
            }),
            within_25_percent: share(&|first, second| {
                near(first, nominal[ra]) && near(second, nominal[rmax])
            }),
        };
        Ok(Some(Self {
            ordinates: case.batch.ordinates,
            ra_error_um,
            rmax_upper_um,
            rmax_relative_error,
            held,
        }))
    }
}

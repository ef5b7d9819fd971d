//! One output over all parts: its indices, its control limits and its drift.

use serde::Serialize;

use super::Criteria;
use super::parts::Part;
use crate::formats::cuts::CutTable;
use crate::numeric::mean;
use crate::stats::capability::{Index, Trend, lognormal_index, short_term_sd};
use crate::stats::mean_and_sd;
use crate::stats::sample::Statistics;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Series {
    #[serde(flatten)]
    pub statistics: Statistics,
    pub upper: Option<f64>,
    pub short_term_sd: f64,
    #[serde(flatten)]
    pub indices: Indices,
    pub control_limits: [f64; 2],
    /// The first row of each part beyond those.
    pub out_of_control: Vec<usize>,
    /// The rows with a reading over the limit.
    pub over_limit: Vec<usize>,
    /// The change from one part to the next, as a share, if it is more than chance.
    pub drift_per_part: Option<f64>,
    pub change_after_parts: Option<u64>,
    /// Each part's mean reading.
    #[serde(skip)]
    pub values: Vec<f64>,
    #[serde(skip)]
    pub trend: Trend,
    /// Ppk on the scatter of single readings, which is wider than that of parts' means.
    #[serde(skip)]
    pub(super) of_readings: Option<Index>,
}

/// All are `None` without a limit.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct Indices {
    #[serde(rename = "Cpk")]
    pub cpk: Option<f64>,
    #[serde(rename = "Cpk_lower")]
    pub cpk_lower: Option<f64>,
    #[serde(rename = "Cpk_upper")]
    pub cpk_upper: Option<f64>,
    #[serde(rename = "Ppk")]
    pub ppk: Option<f64>,
    #[serde(rename = "Ppk_lower")]
    pub ppk_lower: Option<f64>,
    #[serde(rename = "Ppk_upper")]
    pub ppk_upper: Option<f64>,
    #[serde(rename = "Ppk_lognormal")]
    pub ppk_lognormal: Option<f64>,
}

impl Indices {
    fn of(upper: f64, values: &[f64], confidence: f64) -> Self {
        let cpk = Index::short_term(upper, values);
        let ppk = Index::overall(upper, mean_and_sd(values.iter().copied()), values.len());
        let [[cpk_lower, cpk_upper], [ppk_lower, ppk_upper]] =
            [cpk, ppk].map(|index| index.bounds(confidence).map(Some));
        let (cpk, ppk, ppk_lognormal) =
            (Some(cpk.value), Some(ppk.value), Some(lognormal_index(upper, values)));
        Self { cpk, cpk_lower, cpk_upper, ppk, ppk_lower, ppk_upper, ppk_lognormal }
    }
}

impl Series {
    /// For at least three parts. `None` if they do not scatter.
    pub(super) fn of(
        table: &CutTable,
        parts: &[Part],
        output: &str,
        upper: Option<f64>,
        criteria: Criteria,
    ) -> Option<Self> {
        let readings = |part: &Part| -> Vec<f64> {
            part.entries.iter().flat_map(|entry| table.readings(entry, output)).collect()
        };
        let values: Vec<f64> = parts.iter().map(|part| mean(readings(part))).collect();
        let (centre, short_term_sd) = (mean(values.iter().copied()), short_term_sd(&values));
        if short_term_sd < 1e-9 * centre {
            return None;
        }
        let (assurance, reach) = (criteria.assurance, 3.0 * short_term_sd);
        let stray = parts.iter().zip(&values).filter(|(_, value)| (*value - centre).abs() > reach);
        let is_over = |reading: &f64| upper.is_some_and(|upper| *reading > upper);
        let over =
            table.entries.iter().filter(|entry| table.readings(entry, output).iter().any(is_over));
        let singles: Vec<f64> = parts.iter().flat_map(readings).collect();

        let positions: Vec<f64> = parts.iter().map(|part| part.position as f64).collect();
        let trend = Trend::fit(&positions, &values);
        let drift_per_part =
            trend.is_significant(assurance.confidence).then(|| trend.slope.exp_m1());
        let last_safe = |upper: f64| {
            let (bound, horizon) = (trend.upper_bound(assurance.coverage), horizon(parts));
            (1..=horizon).rev().find(|&position| bound(position as f64) < upper).unwrap_or(0)
        };
        Some(Self {
            statistics: Statistics::of(values.clone(), "µm", Some(assurance)),
            upper,
            short_term_sd,
            indices: upper
                .map(|upper| Indices::of(upper, &values, assurance.confidence))
                .unwrap_or_default(),
            control_limits: [(centre - reach).max(0.0), centre + reach],
            out_of_control: stray.map(|(part, _)| part.row()).collect(),
            over_limit: over.map(|entry| entry.line).collect(),
            drift_per_part,
            change_after_parts: upper.filter(|_| drift_per_part > Some(0.0)).map(last_safe),
            of_readings: upper.map(|upper| {
                Index::overall(upper, mean_and_sd(singles.iter().copied()), parts.len())
            }),
            values,
            trend,
        })
    }
}

/// A trend is followed to twice the length of the record, and no further.
pub(crate) fn horizon(parts: &[Part]) -> u64 {
    2 * parts.last().map_or(0, |part| part.position)
}

//! Whether the parts show that a process is capable.

use serde::Serialize;

use super::parts::varying;
use super::series::{Indices, Series};
use super::{Criteria, Target};
use crate::calibration::row_list;
use crate::formats::cuts::{CutTable, Role};
use crate::formats::excerpt;
use crate::shell::shell_word;
use crate::stats::capability::Index;
use crate::stats::mean_and_sd;
use crate::study::verdict::Status;
use crate::words::{counted, listed, percent, plain, with_digits};

/// Fewer parts show nothing of the shape of the scatter, on which the bounds rest.
pub(super) const FEWEST_TO_PROVE: u64 = 10;
/// A steady process puts 0.27 % of parts beyond its control limits. This share is let pass.
const TOLERATED_STRAYS: f64 = 0.01;
/// A limit this many times the readings, or this part of them, may be in another unit.
const IMPLAUSIBLE_RATIO: f64 = 12.0;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Reason {
    pub code: &'static str,
    pub text: String,
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Verdict {
    pub status: Status,
    pub reasons: Vec<Reason>,
}

impl Verdict {
    /// While there are `doubts` about the table, the indices prove nothing either way.
    pub(super) fn of(
        name: &str,
        series: &Series,
        doubts: Vec<Reason>,
        criteria: Criteria,
    ) -> Option<Self> {
        if !doubts.is_empty() {
            return series.upper.map(|_| Self { status: Status::Unproven, reasons: doubts });
        }
        let is_low = series.indices.ppk_upper? < criteria.required_ppk;
        let reasons: Vec<Reason> =
            shortfall(series, criteria).into_iter().chain(unsteadiness(name, series)).collect();
        let status = match () {
            () if is_low => Status::NotMet,
            () if reasons.is_empty() => Status::Met,
            () => Status::Unproven,
        };
        Some(Self { status, reasons })
    }
}

/// Why the indices do not show what is required.
fn shortfall(series: &Series, criteria: Criteria) -> Option<Reason> {
    let Indices { ppk, ppk_lower, ppk_upper, ppk_lognormal, .. } = series.indices;
    let (required, confidence) = (criteria.required_ppk, criteria.assurance.confidence);
    let (count, short) = (series.statistics.count, |index: f64| format!("{index:.2}"));
    let (code, text) = if ppk_upper? < required {
        let (sure, most) = (percent(confidence), short(ppk_upper?));
        (
            "low_ppk",
            format!(
                "At {sure} confidence Ppk is at most {most}, so more parts of this kind will not help."
            ),
        )
    } else if ppk_lower? < required || count < FEWEST_TO_PROVE {
        let index = Index::overall(
            series.upper?,
            mean_and_sd(series.values.iter().copied()),
            count as usize,
        );
        let outlook = match index.count_to_show(required, confidence, 10_000) {
            Some(needed) => format!(
                "About {} in all would show it, if they are like these.",
                needed.max(FEWEST_TO_PROVE)
            ),
            None if ppk? < required => {
                "More parts will probably show that it falls short.".to_owned()
            }
            None => {
                "It is so near to what is required that no likely number of parts will settle it."
                    .to_owned()
            }
        };
        let parts = counted(count, "part");
        ("too_few_parts", format!("{parts} are too few to tell. {outlook}"))
    } else if ppk_lognormal? < required {
        (
            "skewed",
            format!(
                "Roughness is skewed, and under a log-normal law Ppk is only {}.",
                short(ppk_lognormal?)
            ),
        )
    } else {
        let [lower, _] = series.of_readings?.bounds(confidence);
        let text = format!(
            "Single readings scatter more than the parts' means, and show a Ppk of only {}.",
            short(lower)
        );
        (lower < required).then_some(("readings_scatter", text))?
    };
    Some(Reason { code, text })
}

/// Signs that the parts to come will not be as these were.
fn unsteadiness(name: &str, series: &Series) -> impl Iterator<Item = Reason> {
    let drift = series.drift_per_part.map(|drift| {
        let (verb, share) = (if drift > 0.0 { "rises" } else { "falls" }, percent(drift.abs()));
        ("drift", format!("{name} {verb} by {share} a part, and indices mean little for a process that drifts."))
    });
    let strays = &series.out_of_control;
    let is_unsteady = strays.len() as f64 > TOLERATED_STRAYS * series.values.len() as f64;
    let stray = (is_unsteady && drift.is_none()).then(|| {
        (
            "out_of_control",
            format!("{name} is out of control in {}; look for the cause.", row_list(strays)),
        )
    });
    let over = (!series.over_limit.is_empty()).then(|| {
        ("over_limit", format!("{name} is over the limit in {}.", row_list(&series.over_limit)))
    });
    [drift, stray, over].into_iter().flatten().map(|(code, text)| Reason { code, text })
}

/// Rows of different cuts are no sample of one process.
pub(super) fn mixed_cuts(table: &CutTable) -> Option<Reason> {
    let keys = varying(table, table.having(|role| matches!(role, Role::Key(_))));
    let differing = [keys, table.overlooked.settings.clone()].concat();
    let columns = || differing.iter().map(|&index| &table.columns[index]);
    let first_cut: Vec<String> = differing
        .iter()
        .map(|&index| {
            format!(
                "--only {}={}",
                table.columns[index].handle,
                shell_word(&table.first_row[index])
            )
        })
        .collect();
    let text = format!(
        "The rows differ in {}, so these figures pool different cuts. Take one cut, as with `{}`, or count them as one with `{}`.",
        listed(columns().map(|column| excerpt(&column.header)), "and"),
        first_cut.join(" "),
        columns().map(|column| column.flag("ignore")).collect::<Vec<_>>().join(" "),
    );
    (!differing.is_empty()).then_some(Reason { code: "mixed_cuts", text })
}

/// Readings that are taken for parts make the sample seem larger than it is.
pub(super) fn unnamed_parts(table: &CutTable) -> Option<Reason> {
    let is_named = !table.having(|role| matches!(role, Role::Part | Role::Cut)).is_empty();
    let counter =
        &table.columns[*table.overlooked.repeating_counters.first().filter(|_| !is_named)?];
    let text = format!(
        "Each row counts as a part, but the values of {} come again, as if a part had several rows. \
         If that column names the part, say so with `{}`; if each row is a part of its own, with `{}`.",
        excerpt(&counter.header),
        counter.flag("part"),
        counter.flag("ignore")
    );
    Some(Reason { code: "unnamed_parts", text })
}

/// A limit in µin over readings in µm would pass any part.
pub(super) fn mixed_units(table: &CutTable, series: &Series, target: &Target) -> Option<Reason> {
    let (name, ratio) = (target.output, target.upper / series.statistics.mean?);
    let columns = table.having(|role| *role == Role::Output(name));
    let columns = || columns.iter().map(|&index| &table.columns[index]);
    let most = if columns().any(|column| column.is_in_inches()) { 3.0 } else { IMPLAUSIBLE_RATIO };
    let remedy = if ratio > most && !target.states_unit {
        let limit = plain(target.upper);
        format!(
            "Give the limit's unit, with `--limit {name}_uin={limit}` or `--limit {name}_um={limit}`."
        )
    } else if !(1.0 / IMPLAUSIBLE_RATIO..IMPLAUSIBLE_RATIO).contains(&ratio)
        && !columns().all(|column| column.states_unit())
    {
        let flags = |unit| {
            columns()
                .map(|column| column.flag(&format!("{name}_{unit}")))
                .collect::<Vec<_>>()
                .join(" ")
        };
        format!(
            "Give the readings' unit in their header, or with `{}` or `{}`.",
            flags("uin"),
            flags("um")
        )
    } else {
        return None;
    };
    let text = format!(
        "The limit is {} times the mean reading, so their units may differ. {remedy}",
        with_digits(ratio, 2)
    );
    Some(Reason { code: "mixed_units", text })
}

//! The report on one batch.

use super::{cut, real_lathe, scatter, verdict};
use crate::batch::case::Case;
use crate::batch::ledger::Trials;
use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::Result;
use crate::metrology::Parameter;
use crate::process::{Exhibit, Output};
use crate::report::{Page, Section, Table};
use crate::stats::bounds::Assurance;
use crate::stats::sample::Statistics;
use crate::study::next_trial::feed_slot;
use crate::study::summary::{CaseSummary, Summary};
use crate::study::verdict::{Basis, Expected, ReasonCode};
use crate::words::{banded, counted, figure, interval, percent, plain, with_digits, with_unit};

/// The outputs worth a line in the terminal: the main ones, and any that the user asked for.
pub(super) fn main_outputs<'a>(
    case: &'a Case,
    summary: &'a CaseSummary,
) -> impl Iterator<Item = (&'a Output, &'a Statistics)> {
    let is_minor = |name: &str| {
        !["Ra", "Rz", "Rmax"].contains(&name)
            && Parameter::USUAL.iter().any(|usual| usual.name() == name)
    };
    let main = case
        .outputs()
        .iter()
        .filter(move |output| !is_minor(output.name) || summary.limits.contains_key(output.name));
    main.filter_map(|output| Some((output, summary.output(output.name)?)))
}

/// The answer and its table. [`add_sections`] adds the rest.
pub(crate) fn page(config: &Config, case: &Case, summary: &Summary) -> Page {
    let (result, assurance) = (&summary.cases[0], case.batch.assurance);
    let subtitle = format!(
        "{} · {} · seed {}",
        config.process.name,
        counted(result.trials, "trial"),
        case.batch.seed
    );
    let mut page = Page::about(config, subtitle, &summary.preamble);
    (page.tone, page.cut) = (verdict::tone(&result.verdict), cut::in_short(config, case));
    page.answer.extend(verdict::headline(case, &result.verdict));
    let limited = result.limits.keys().filter_map(|name| result.outputs.get_key_value(name));
    page.answer.extend(
        limited
            .chain(&result.outputs)
            .take(1)
            .map(|(name, statistics)| verdict::simulated(case, name, statistics)),
    );
    page.answer
        .extend(result.real_lathe.as_ref().and_then(|real| verdict::on_a_real_lathe(case, real)));
    page.answer.extend(verdict::reasons(&result.verdict));
    if result.chatter_share > 0.0 && !result.verdict.has(ReasonCode::Chatter) {
        page.answer
            .push(format!("The cut chatters in {} of trials.", percent(result.chatter_share)));
    }
    page.answer.extend(next_trial(config, case, result));
    page.tables.extend(real_table(result, assurance));
    page.tables.push(simulated_table(case, result));
    page
}

fn next_trial(config: &Config, case: &Case, result: &CaseSummary) -> Option<String> {
    let Some(next) = &result.next_trial else {
        let is_stuck = result.verdict.has(ReasonCode::OverLimit)
            && !result.verdict.has(ReasonCode::Chatter)
            && feed_slot(config).is_some();
        return is_stuck.then(|| match result.measured.is_empty() {
            true => "`profilogram optimize` finds a feed to try.".to_owned(),
            false => {
                "A finer feed alone is unlikely to mend it; try another insert or speed.".to_owned()
            }
        });
    };
    let ((key, feed_mm), feed) = (next.feed_mm()?, cut::values_in_words(config, &next.inputs));
    let proof = match next.parts {
        0 => "The measured parts prove it already".to_owned(),
        parts => format!("About {} there would prove it", counted(parts.into(), "part")),
    };
    match case.inputs().number(config.slot(key)?)? {
        present_mm if present_mm == feed_mm => None,
        present_mm if present_mm < feed_mm => {
            Some(format!("A faster cut is worth a trial: {feed}. {proof}."))
        }
        _ if result.verdict.is_met() => None,
        _ => Some(format!("Next, try {feed}. {proof}.")),
    }
}

/// The outputs that were measured or have a limit, if that is more than the answer's one.
fn real_table(result: &CaseSummary, assurance: Assurance) -> Option<Table> {
    let outputs = result.real_lathe.as_ref()?.outputs.iter();
    let shown = outputs.filter(|(name, expected)| {
        result.limit(name).is_some() || expected.basis == Basis::Measured
    });
    let row = |(name, expected): (&String, &Expected)| {
        let [median, band] = banded(expected.median, expected.band);
        let limit = result.limit(name).map(|limit| plain(limit.upper)).unwrap_or_default();
        let basis = verdict::basis(expected.basis);
        vec![with_unit(name, "µm"), median, band, limit, basis.to_owned()]
    };
    let header = [
        "Real parts",
        "median",
        &format!("{} of parts", percent(assurance.coverage)),
        "limit",
        "going by",
    ];
    Some(Table::new(header, shown.map(row))).filter(|table| table.rows.len() > 1)
}

/// Columns that would be empty, as bands are without scatter, are left out.
fn simulated_table(case: &Case, result: &CaseSummary) -> Table {
    let row = |(output, statistics): (&Output, &Statistics)| {
        let band = verdict::spread(statistics);
        let [mean, range] = match statistics.mean.zip(band) {
            Some((mean, band)) => banded(mean, band),
            None => [figure(statistics.mean), String::new()],
        };
        let limit = result.limit(output.name);
        // Under a calibration the share over the limit is that of real parts.
        let over = limit
            .filter(|_| !result.measured.contains_key(output.name))
            .and_then(|limit| limit.exceed_probability);
        vec![
            with_unit(output.name, output.unit),
            mean,
            statistics
                .sd
                .filter(|_| statistics.min < statistics.max)
                .map(|sd| with_digits(sd, 2))
                .unwrap_or_default(),
            range,
            limit.map(|limit| plain(limit.upper)).unwrap_or_default(),
            over.map(percent).unwrap_or_default(),
        ]
    };
    let share = format!("{} of parts", percent(case.batch.assurance.coverage));
    Table::new(
        ["Simulated", "mean", "SD", &share, "limit", "over it"],
        main_outputs(case, result).map(row),
    )
    .without_empty_columns()
}

pub(crate) fn add_sections(
    page: &mut Page,
    config: &Config,
    trials: Trials,
    result: &CaseSummary,
    exhibit: Option<Exhibit>,
    calibration: Option<&Calibration>,
) -> Result<()> {
    let case = trials.case;
    let real = real_lathe::figures(config, case, result, calibration);
    page.sections.extend((!real.is_empty()).then(|| Section::new("Real parts").figures(real)));
    if let (Some(exhibit), Some(number)) = (exhibit, result.median_trial) {
        let words = format!("Trial {number}, whose {} is the median.", case.outputs()[0].name);
        page.sections
            .push(Section::new("A typical simulated part").say(words).figures(exhibit.figures));
    }
    if case.is_random() {
        page.sections
            .push(Section::new("Simulated scatter").figures(scatter::figures(trials, result)?));
    }
    page.sections.push(
        Section::new("The cut at its nominal values").table(Table::of_pairs(case.model.facts())),
    );
    if case.is_random() {
        page.sections.push(bounds(case, result));
        page.sections.extend(classical(result));
    }
    Ok(())
}

fn bounds(case: &Case, result: &CaseSummary) -> Section {
    let [confidence, coverage] =
        [case.batch.assurance.confidence, case.batch.assurance.coverage].map(percent);
    let row = |(name, s): (&String, &Statistics)| {
        let cells = [
            figure(s.mean),
            interval(s.student_mean),
            interval(s.student_prediction),
            interval(s.wilks),
            figure(s.wilks_upper),
            figure(s.irwin_upper),
        ];
        std::iter::once(with_unit(name, &s.unit)).chain(cells).collect()
    };
    let header = [
        "",
        "mean",
        "Student: the mean",
        "Student: the next part",
        "Wilks",
        "Wilks upper",
        "Irwin upper",
    ];
    let meanings: Vec<String> = case
        .outputs()
        .iter()
        .map(|output| format!("{}: {}", output.name, output.meaning))
        .collect();
    Section::new("All simulated outputs and their bounds")
        .say(format!(
            "Each bound holds with {confidence} confidence. Wilks's take in {coverage} of all parts, whatever their distribution: use them against a \
             drawing. Student's say how well the mean is known, and where the next part falls if the output is normal. A measured value over \
             Irwin's bound does not belong to this series."
        ))
        .say(format!("{}.", meanings.join("; ")))
        .table(Table::new(header, result.outputs.iter().map(row)))
}

fn classical(result: &CaseSummary) -> Option<Section> {
    let (classical, held) =
        result.classical.as_ref().map(|classical| (classical, &classical.held))?;
    let rows = [
        (format!("Ra is within {} µm of its mean", figure(classical.ra_error_um)), held.ra_error),
        (format!("Rmax is under {} µm", figure(classical.rmax_upper_um)), held.rmax_upper),
        (
            format!("Rmax is at most {} over its mean", percent(classical.rmax_relative_error)),
            held.rmax_relative_error,
        ),
        (
            "Ra and Rmax are within 25 % of one run without scatter".to_owned(),
            held.within_25_percent,
        ),
    ];
    let words = format!(
        "The literature estimates the error from {} ordinates of one profile. The trials show how often each estimate is true.",
        classical.ordinates
    );
    let table =
        Table::new(["Estimate", "true in"], rows.map(|(claim, share)| vec![claim, percent(share)]));
    Some(
        Section::new("Comparison with the literature: the classical estimates")
            .say(words)
            .table(table)
            .folded(),
    )
}

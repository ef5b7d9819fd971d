//! The report on one batch.

use super::scatter;
use crate::batch::case::Case;
use crate::batch::ledger::Trials;
use crate::config::Config;
use crate::error::Result;
use crate::metrology::Parameter;
use crate::process::{Exhibit, Output};
use crate::report::{Page, Section, Table, Tone};
use crate::stats::bounds::Assurance;
use crate::stats::sample::{Exceedance, Statistics};
use crate::study::summary::{CaseSummary, MeasuredPart, Summary};
use crate::words::{counted, figure, interval, percent, plain, with_unit};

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

pub(super) fn quantity(value: impl Into<Option<f64>>, unit: &str) -> String {
    format!("{} {unit}", figure(value)).trim_end().to_owned()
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
    if result.chatter_share > 0.0 {
        page.answer
            .push(format!("The cut chatters in {} of trials.", percent(result.chatter_share)));
        page.tone = if result.chatter_share > 1.0 - assurance.coverage {
            Tone::Bad
        } else {
            Tone::Doubtful
        };
    }
    for (name, limit) in &result.limits {
        let judge = if result.measured.contains_key(name) { measured_verdict } else { verdict };
        let (tone, sentence) = judge(name, &result.outputs[name].unit, limit, assurance);
        page.tone = page.tone.max(tone);
        page.answer.push(sentence);
    }
    let share = percent(assurance.coverage);
    if let Some((name, part)) = result.measured.first() {
        page.answer.push(format!(
            "Expect to measure {name} of {} µm, and {} µm on {share} of parts.",
            figure(part.median),
            interval(part.band)
        ));
    } else if let Some((name, headline)) = result.outputs.first() {
        page.answer.push(band_in_words(name, headline, assurance, case.is_random()));
    }

    if summary.calibrated {
        let row = |(name, part): (&String, &MeasuredPart)| {
            let simulated = result.output(name).and_then(|statistics| statistics.mean);
            vec![
                format!("{name}, µm"),
                figure(simulated),
                figure(part.median),
                interval(part.band),
                figure(part.upper),
            ]
        };
        let header = [
            "",
            "simulated",
            "measured median",
            &format!("{share} of parts"),
            &format!("{share} under"),
        ];
        page.tables.push(Table::new(header, result.measured.iter().map(row)));
        return page;
    }
    let row = |(output, statistics): (&Output, &Statistics)| {
        let Statistics { mean, sd, wilks, wilks_upper, .. } = *statistics;
        let mut row = vec![
            with_unit(output.name, output.unit),
            figure(mean),
            figure(sd),
            interval(wilks),
            figure(wilks_upper),
        ];
        row.extend(result.limit(output.name).into_iter().flat_map(|limit| {
            [plain(limit.upper), limit.exceed_probability.map_or("–".into(), percent)]
        }));
        row.resize(if result.limits.is_empty() { 5 } else { 7 }, String::new());
        row
    };
    let header = [
        "".into(),
        "mean".into(),
        "SD".into(),
        format!("{share} of parts"),
        format!("{share} under"),
        "limit".into(),
        "over it".into(),
    ];
    page.tables.push(Table::new(
        header.into_iter().take(if result.limits.is_empty() { 5 } else { 7 }),
        main_outputs(case, result).map(row),
    ));
    page
}

fn measured_verdict(
    name: &str,
    unit: &str,
    limit: &Exceedance,
    assurance: Assurance,
) -> (Tone, String) {
    let (tone, verb) = if limit.is_met(assurance.coverage) {
        (Tone::Good, "meets")
    } else {
        (Tone::Bad, "cannot be relied on to meet")
    };
    let chance = limit
        .exceed_probability
        .map(|over| if over < 1e-3 { "under 0.1 %".to_owned() } else { percent(over.min(0.999)) })
        .unwrap_or_default();
    (
        tone,
        format!(
            "The cut {verb} the limit of {name} {} {unit}: the chance that a measured part is over it is {chance}.",
            plain(limit.upper)
        ),
    )
}

fn verdict(name: &str, unit: &str, limit: &Exceedance, assurance: Assurance) -> (Tone, String) {
    let (subject, allowed) =
        (format!("the limit of {name} {} {unit}", plain(limit.upper)), 1.0 - assurance.coverage);
    let (subject, sure) = (subject.trim_end(), percent(assurance.confidence));
    let Some(share) = limit.exceed_probability.map(percent) else {
        return (Tone::Doubtful, format!("No trial gave a value to hold against {subject}."));
    };
    match limit.exceed_interval {
        None => (Tone::Doubtful, format!("{share} of trials are over {subject}.")),
        Some([_, high]) if high <= allowed => (
            Tone::Good,
            format!(
                "As simulated, the cut meets {subject}: at most {} of parts are over it, at {sure} confidence.",
                percent(high)
            ),
        ),
        Some([low, high]) if low > allowed => (
            Tone::Bad,
            format!(
                "As simulated, the cut fails {subject}: {share} of parts are over it ({} to {}).",
                percent(low),
                percent(high)
            ),
        ),
        Some([_, high]) if limit.undefined_trials > 0 => (
            Tone::Doubtful,
            format!(
                "The cut is not shown to meet {subject}: {} gave no {name}, so up to {} of parts may be over it.",
                counted(limit.undefined_trials, "trial"),
                percent(high)
            ),
        ),
        Some([_, high]) => (
            Tone::Doubtful,
            format!(
                "Too few trials to say whether the cut meets {subject}: {share} are over it, and up to {} of parts may be.",
                percent(high)
            ),
        ),
    }
}

fn band_in_words(
    name: &str,
    statistics: &Statistics,
    assurance: Assurance,
    is_random: bool,
) -> String {
    let (mean, unit) = (quantity(statistics.mean, &statistics.unit), &statistics.unit);
    match statistics.wilks {
        _ if statistics.count == 0 => format!("No trial gave {name} a value."),
        _ if !is_random => format!(
            "Expect {name} of {mean}. Nothing in the config is random, so every trial gives the same."
        ),
        None => format!(
            "Expect {name} of {mean} on average; the trials gave {} {unit}.",
            interval(statistics.min.zip(statistics.max).map(Into::into))
        ),
        Some(band) => format!(
            "Expect {name} of {mean} on average, and {} {unit} on {} of parts.",
            interval(band),
            percent(assurance.coverage)
        ),
    }
}

pub(crate) fn add_sections(
    page: &mut Page,
    trials: Trials,
    result: &CaseSummary,
    exhibit: Option<Exhibit>,
) -> Result<()> {
    let case = trials.case;
    if let (Some(exhibit), Some(number)) = (exhibit, result.median_trial) {
        let words = format!("Trial {number}, whose {} is the median.", case.outputs()[0].name);
        page.sections.push(Section::new("A typical part").say(words).figures(exhibit.figures));
    }
    if case.is_random() {
        let heading = if result.measured.is_empty() {
            "Scatter"
        } else {
            "Simulated scatter, before calibration"
        };
        page.sections.push(Section::new(heading).figures(scatter::figures(trials, result)?));
    }
    page.sections.push(
        Section::new("The cut at its nominal values").table(Table::of_pairs(case.model.facts())),
    );
    page.sections.push(bounds(case, result));
    page.sections.extend(classical(result));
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
    Some(Section::new("The classical estimates").say(words).table(table))
}

//! The report on a sweep.

use super::scatter::plotted;
use super::{cut, verdict};
use crate::batch::sweep::{Point, Sweep};
use crate::calibration::Calibration;
use crate::config::Setting;
use crate::formats::export::csv::{csv, number};
use crate::numeric::extremes;
use crate::process::{Exhibit, Output};
use crate::report::{Page, Section, Table};
use crate::study::summary::{CaseSummary, Summary};
use crate::words::{banded, chance, counted, percent, with_digits, with_unit};

fn describe(sweep: &Sweep, case: &CaseSummary) -> String {
    cut::values_in_words(&sweep.config, &case.inputs)
}

/// The answer and its table. [`add_sections`] adds the rest.
pub(crate) fn page(sweep: &Sweep, summary: &Summary) -> Page {
    let (config, first, cases) = (&sweep.config, sweep.first(), &summary.cases);
    let trials = counted(cases.iter().map(|case| case.trials).sum(), "trial");
    let subtitle = format!(
        "{} · {} · {trials} · seed {}",
        config.process.name,
        counted(cases.len() as u64, "case"),
        first.batch.seed
    );
    let mut page = Page::about(config, subtitle, &summary.preamble);
    page.cut = cut::in_short(config, first);
    // What the sweep moves, as a feed does the cut-off, holds for no more than some cases.
    for (_, case) in sweep.cases().skip(1) {
        let own = cut::in_short(config, case);
        page.cut.retain(|line| own.contains(line));
    }
    let verdicts = || cases.iter().map(|case| &case.verdict);
    if let Some((tone, counts)) = verdict::tally(verdicts()) {
        let (limits, cases) = (verdict::limits(first), counted(cases.len() as u64, "case"));
        page.tone = tone;
        page.answer.push(format!("Against {limits}, of {cases}: {counts}."));
    }
    let Output { name, unit, .. } = first.outputs()[0];
    let span = |value: &dyn Fn(&CaseSummary) -> Option<f64>| {
        let values = || cases.iter().filter_map(|case| Some((value(case)?, case)));
        let at = |(value, case)| {
            format!("{} {unit} at {}", with_digits(value, 3), describe(sweep, case))
        };
        Some((
            at(values().min_by(|a, b| a.0.total_cmp(&b.0))?),
            at(values().max_by(|a, b| a.0.total_cmp(&b.0))?),
        ))
    };
    if let Some((low, high)) = span(&|case| case.output(name)?.mean) {
        page.answer.push(format!("Simulated: mean {name} runs from {low}, to {high}."));
    }
    let real = || cases.iter().filter_map(|case| case.real_lathe.as_ref());
    if real().any(|real| real.outputs.contains_key(name)) {
        let medians = real().filter_map(|real| Some(real.outputs.get(name)?.median));
        let [low, high] = <[f64; 2]>::from(extremes(medians)).map(|um| with_digits(um, 2));
        let basis = real()
            .find_map(|real| real.outputs.get(name))
            .map_or("", |expected| verdict::basis(expected.basis));
        let place = format!("{}, going by {basis}", verdict::real_machine(first));
        let best = real().filter_map(|real| real.pass_probability).reduce(f64::max);
        let best = best
            .map(|best| format!(" The best chance of passing is {}.", chance(best)))
            .unwrap_or_default();
        page.answer
            .push(format!("On {place}: the median {name} runs from {low} to {high} µm.{best}"));
    }
    let chattering = cases.iter().filter(|case| case.chatter_share > 0.0).count();
    if chattering > 0 {
        page.answer.push(format!("The cut chatters in {chattering} of {} cases.", cases.len()));
    }
    page.answer
        .extend(verdict::open_reasons(verdicts(), "case", |index| describe(sweep, &cases[index])));
    if cases.len() <= 30 {
        page.tables.push(cases_table(sweep, cases));
    }
    page
}

fn cases_table(sweep: &Sweep, cases: &[CaseSummary]) -> Table {
    let (first, share) = (sweep.first(), percent(sweep.first().batch.assurance.coverage));
    let outputs: Vec<&Output> = plotted(first).map(|(_, output)| output).collect();
    let Output { name, unit, .. } = *outputs[0];
    let mut header: Vec<String> =
        sweep.config.sweep.iter().map(|swept| swept.slot.title()).collect();
    header.extend(
        outputs.iter().map(|output| with_unit(&format!("simulated {}", output.name), output.unit)),
    );
    header.extend(
        [format!("real {name}"), format!("{share} of real parts")]
            .map(|words| with_unit(&words, unit)),
    );
    header.extend(["chance of passing", "verdict"].map(String::from));
    let row = |(point, case): (&Point, &CaseSummary)| {
        let mean = |output: &&Output| {
            with_digits(case.output(output.name).and_then(|s| s.mean).unwrap_or(f64::NAN), 3)
        };
        let real = case.real_lathe.as_ref();
        let expected = real.and_then(|real| real.outputs.get(name));
        let mut row: Vec<String> = point.settings.iter().map(Setting::label).collect();
        row.extend(outputs.iter().map(mean));
        row.extend(
            expected.map(|expected| banded(expected.median, expected.band)).unwrap_or_default(),
        );
        row.push(real.and_then(|real| real.pass_probability).map(chance).unwrap_or_default());
        row.push(match &case.error {
            Some(error) => format!("failed: {error}"),
            None if case.verdict.status.is_none() && case.chatter_share > 0.0 => {
                format!("{} chatter", percent(case.chatter_share))
            }
            None => verdict::status(&case.verdict),
        });
        row
    };
    Table::new(header, sweep.points.iter().zip(cases).map(row)).without_empty_columns()
}

/// One row for each case, with every output's mean, SD and Wilks bounds.
pub(crate) fn cases_csv(sweep: &Sweep, summary: &Summary) -> String {
    let outputs: indexmap::IndexMap<_, _> = sweep
        .cases()
        .flat_map(|(_, case)| case.outputs())
        .map(|output| (output.name, output.column()))
        .collect();
    let indicators: Vec<&str> =
        sweep.first().model.indicators().iter().map(|indicator| indicator.column).collect();
    let mut header: Vec<String> = std::iter::once("case".to_owned())
        .chain(sweep.config.sweep.iter().map(|d| d.slot.to_string()))
        .collect();
    header.extend(
        ["trials", "failed_trials", "chatter_share"]
            .iter()
            .chain(&indicators)
            .map(|&name| name.to_owned()),
    );
    header.extend(outputs.values().flat_map(|column| {
        ["mean", "sd", "wilks_low", "wilks_high", "wilks_upper", "exceed_probability"]
            .map(|part| format!("{column}_{part}"))
    }));
    let measured: Vec<&String> = summary
        .cases
        .iter()
        .flat_map(|case| case.measured.keys())
        .collect::<indexmap::IndexSet<_>>()
        .into_iter()
        .collect();
    header.extend(measured.iter().flat_map(|name| {
        ["median", "low", "high", "upper"].map(|part| format!("{name}_um_measured_{part}"))
    }));
    header.extend(["error", "verdict", "pass_probability"].map(String::from));
    let rows = sweep.points.iter().zip(&summary.cases).enumerate().map(|(index, (point, case))| {
        let mut row: Vec<String> =
            std::iter::once(index.to_string())
                .chain(point.settings.iter().map(|setting| {
                    setting.to_json().as_f64().map_or_else(|| setting.label(), number)
                }))
                .collect();
        row.extend([
            case.trials.to_string(),
            case.failed_trials.to_string(),
            number(case.chatter_share),
        ]);
        row.extend(indicators.iter().map(|column| number(sweep.indicator(index, column))));
        for &name in outputs.keys() {
            let (s, over) = (
                case.output(name).cloned().unwrap_or_default(),
                case.limit(name).and_then(|limit| limit.exceed_probability),
            );
            row.extend(
                [
                    s.mean,
                    s.sd,
                    s.wilks.map(|band| band[0]),
                    s.wilks.map(|band| band[1]),
                    s.wilks_upper,
                    over,
                ]
                .map(number),
            );
        }
        for &name in &measured {
            let part = case.measured.get(name).map_or([f64::NAN; 4], |part| {
                [part.median, part.band[0], part.band[1], part.upper]
            });
            row.extend(part.map(number));
        }
        row.extend([
            case.error.clone().unwrap_or_default(),
            verdict::status_code(&case.verdict),
            number(case.real_lathe.as_ref().and_then(|real| real.pass_probability)),
        ]);
        row
    });
    csv(std::iter::once(header).chain(rows))
}

pub(crate) fn add_sections(
    page: &mut Page,
    sweep: &Sweep,
    summary: &Summary,
    exhibit: Option<Exhibit>,
    calibration: Option<&Calibration>,
) {
    let words =
        "All cases use the same random numbers, so the differences between them are not noise.";
    page.sections.push(Section::new("The sweep").say(words).figures(super::sweep_plots::figures(
        sweep,
        summary,
        calibration,
    )));
    if page.tables.is_empty() {
        page.sections.push(Section::new("All cases").table(cases_table(sweep, &summary.cases)));
    }
    if let (Some(exhibit), Some((index, case))) = (exhibit, sweep.cases().next()) {
        let section = Section::new("The first case")
            .say(format!("At {}.", describe(sweep, &summary.cases[index])));
        page.sections.push(
            section
                .table(Table::of_pairs(case.model.facts()))
                .figures(exhibit.figures.into_iter().take(1)),
        );
    }
}

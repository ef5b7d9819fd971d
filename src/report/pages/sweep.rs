//! The report on a sweep.

use super::batch::quantity;
use super::scatter::plotted;
use crate::batch::sweep::Sweep;
use crate::config::Setting;
use crate::formats::export::csv::{csv, number};
use crate::process::{Exhibit, Output};
use crate::report::{Page, Section, Table, Tone};
use crate::study::summary::{CaseSummary, Summary};
use crate::words::{counted, figure, interval, listed, percent, with_unit};

fn describe(sweep: &Sweep, index: usize) -> String {
    let swept = sweep.config.sweep.iter().zip(&sweep.points[index].settings);
    listed(
        swept.map(|(dimension, setting)| format!("{} = {}", dimension.slot, setting.label())),
        "and",
    )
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
    let (headline, coverage) = (&first.outputs()[0], first.batch.assurance.coverage);

    if !config.limits.is_empty() {
        let passing = cases.iter().filter(|case| case.meets_limits(coverage)).count();
        page.answer.push(format!(
            "{passing} of {} cases are shown to meet the limits on {} of parts.",
            cases.len(),
            percent(coverage)
        ));
        page.tone = if passing == 0 { Tone::Bad } else { Tone::Neutral };
    }
    let means = cases
        .iter()
        .enumerate()
        .filter_map(|(index, case)| Some((index, case.band(headline.name).centre?)));
    if let (Some(low), Some(high)) =
        (means.clone().min_by(|a, b| a.1.total_cmp(&b.1)), means.max_by(|a, b| a.1.total_cmp(&b.1)))
    {
        let at = |(index, mean)| {
            format!("{} at {}", quantity(mean, headline.unit), describe(sweep, index))
        };
        page.answer.push(format!(
            "{} {} runs from {}, to {}.",
            if summary.calibrated { "The measured median of" } else { "Mean" },
            headline.name,
            at(low),
            at(high)
        ));
    }
    let chattering = cases.iter().filter(|case| case.chatter_share > 0.0).count();
    if chattering > 0 {
        page.answer.push(format!("The cut chatters in {chattering} of {} cases.", cases.len()));
    }
    if cases.len() <= 30 {
        page.tables.push(cases_table(sweep, cases));
    }
    page
}

fn cases_table(sweep: &Sweep, cases: &[CaseSummary]) -> Table {
    let (first, coverage) = (sweep.first(), sweep.first().batch.assurance.coverage);
    let outputs: Vec<&Output> = plotted(first).map(|(_, output)| output).collect();
    let limited = || first.limits.iter().map(|&(index, _)| first.outputs()[index].name);
    let mut header: Vec<String> =
        sweep.config.sweep.iter().map(|dimension| dimension.slot.to_string()).collect();
    header.extend([
        with_unit(outputs[0].name, outputs[0].unit),
        format!("{} of parts", percent(coverage)),
    ]);
    header.extend(outputs[1..].iter().map(|output| with_unit(output.name, output.unit)));
    header.extend(limited().map(|name| format!("{name} over limit")).chain([String::new()]));
    let row = |(point, case): (&crate::batch::sweep::Point, &CaseSummary)| {
        let mean = |output: &&Output| figure(case.band(output.name).centre);
        let mut row: Vec<String> = point.settings.iter().map(Setting::label).collect();
        row.extend([mean(&outputs[0]), interval(case.band(outputs[0].name).range)]);
        row.extend(outputs[1..].iter().map(mean));
        row.extend(limited().map(|name| {
            case.limit(name).and_then(|limit| limit.exceed_probability).map_or("–".into(), percent)
        }));
        row.push(match &case.error {
            Some(error) => format!("failed: {error}"),
            None if case.chatter_share > 0.0 => format!("{} chatter", percent(case.chatter_share)),
            None if !case.limits.is_empty() && case.meets_limits(coverage) => "passes".to_owned(),
            None if !case.limits.is_empty() => "does not pass".to_owned(),
            None => String::new(),
        });
        row
    };
    Table::new(header, sweep.points.iter().zip(cases).map(row))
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
    header.push("error".to_owned());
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
        row.push(case.error.clone().unwrap_or_default());
        row
    });
    csv(std::iter::once(header).chain(rows))
}

pub(crate) fn add_sections(
    page: &mut Page,
    sweep: &Sweep,
    summary: &Summary,
    exhibit: Option<Exhibit>,
) {
    let words =
        "All cases use the same random numbers, so the differences between them are not noise.";
    page.sections.push(
        Section::new("The sweep").say(words).figures(super::sweep_plots::figures(sweep, summary)),
    );
    if page.tables.is_empty() {
        page.sections.push(Section::new("All cases").table(cases_table(sweep, &summary.cases)));
    }
    if let (Some(exhibit), Some((index, case))) = (exhibit, sweep.cases().next()) {
        let section = Section::new("The first case").say(format!("At {}.", describe(sweep, index)));
        page.sections.push(
            section
                .table(Table::of_pairs(case.model.facts()))
                .figures(exhibit.figures.into_iter().take(1)),
        );
    }
}

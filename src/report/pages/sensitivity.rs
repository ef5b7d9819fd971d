//! The report on the causes of scatter.

use indexmap::IndexMap;

use super::cut;
use super::scatter::plotted;
use crate::batch::case::Case;
use crate::config::Config;
use crate::figure::{Axis, Chart, Figure, Ink, Shape};
use crate::formats::export::csv::{csv, number};
use crate::report::{Page, Section, Table};
use crate::stats::sobol::Index;
use crate::study::sensitivity::{NOISE, Sensitivity};
use crate::words::percent;

/// The factors, the most important first.
fn ranked<'a>(config: &Config, indices: &'a IndexMap<String, Index>) -> Vec<(String, &'a Index)> {
    let label = |factor: &str| config.slot(factor).map_or(factor.to_owned(), cut::label);
    let mut ranked: Vec<_> = indices.iter().map(|(factor, index)| (label(factor), index)).collect();
    ranked.sort_by(|a, b| b.1.total.total_cmp(&a.1.total));
    ranked
}

pub(crate) fn page(config: &Config, case: &Case, result: &Sensitivity) -> Page {
    let subtitle = format!(
        "sensitivity · {} trials on a base sample of {} · seed {}",
        result.trials, result.base_trials, case.batch.seed
    );
    let mut page = Page::about(config, subtitle, &result.preamble);
    let mut main: Vec<&str> = plotted(case)
        .map(|(_, output)| output.name)
        .filter(|name| result.outputs.contains_key(name))
        .collect();
    if main.is_empty() {
        main.extend(result.outputs.keys().take(2));
    }
    for &name in &main {
        let (factor, index) = &ranked(config, &result.outputs[name])[0];
        let cause = if factor == NOISE { "The process's own noise" } else { factor };
        page.answer.push(format!(
            "{cause} drives the scatter of {name}: without it, {:.0} % of the variance would go.",
            100.0 * index.total.min(1.0)
        ));
        page.tables.push(table(config, name, &result.outputs[name]));
    }
    let words = format!(
        "The first-order index is the share of the variance that a factor causes alone. The total index adds what it causes together with \
         others. \"noise\" is the scatter that remains when every input is fixed. The lines are {} bootstrap intervals.",
        percent(case.batch.assurance.confidence)
    );
    page.sections.push(
        Section::new("Shares of the variance")
            .say(words)
            .figures(main.iter().map(|name| figure(config, name, &result.outputs[name]))),
    );
    let others = result
        .outputs
        .iter()
        .filter(|(name, _)| !main.contains(name))
        .map(|(name, indices)| table(config, name, indices));
    page.sections.extend(
        Some(Section { tables: others.collect(), ..Section::new("Other outputs") })
            .filter(|section| !section.tables.is_empty()),
    );
    page
}

fn table(config: &Config, output: &str, indices: &IndexMap<String, Index>) -> Table {
    let share = |value: f64| format!("{:.3}", (1e3 * value).round() / 1e3 + 0.0);
    let between = |[low, high]: [f64; 2]| format!("{} to {}", share(low), share(high));
    let row = |(factor, index): (String, &Index)| {
        let remark = match (index.first_distinct_from_zero, index.total_distinct_from_zero) {
            (true, true) => "",
            (false, true) => "first not distinct from 0",
            (true, false) => "total not distinct from 0",
            (false, false) => "not distinct from 0",
        };
        vec![
            factor,
            share(index.first),
            between(index.first_interval),
            share(index.total),
            between(index.total_interval),
            remark.to_owned(),
        ]
    };
    Table::new(
        [output, "first", "interval", "total", "interval", ""],
        ranked(config, indices).into_iter().map(row),
    )
}

fn figure(config: &Config, output: &str, indices: &IndexMap<String, Index>) -> Figure {
    let rows: Vec<_> = ranked(config, indices).into_iter().rev().collect();
    let names =
        Axis::default().of_categories(rows.iter().map(|(factor, _)| factor.clone()).collect());
    let mut chart = Chart::new(format!("Share of the variance of {output}"), names);
    for (offset, ink, label, is_total) in
        [(0.18, Ink::Main, "total", true), (-0.18, Ink::Second, "first order", false)]
    {
        let placed = rows.iter().enumerate().map(|(row, (_, index))| {
            (
                row as f64 + offset,
                if is_total {
                    (index.total, index.total_interval)
                } else {
                    (index.first, index.first_interval)
                },
            )
        });
        chart.add(
            Shape::Bars(
                placed
                    .clone()
                    .map(|(y, (value, _))| [(0.0, y - 0.17), (value.clamp(0.0, 1.0), y + 0.17)])
                    .collect(),
            ),
            ink,
            label,
        );
        chart.add(
            Shape::Strokes(
                placed.map(|(y, (_, ends))| ends.map(|x| (x.clamp(0.0, 1.0), y))).collect(),
            ),
            Ink::Dark,
            "",
        );
    }
    chart.figure(format!("sensitivity_{output}"), format!("Sobol indices of {output}"), "")
}

pub(crate) fn table_csv(result: &Sensitivity) -> String {
    let header = [
        "output",
        "factor",
        "first",
        "first_low",
        "first_high",
        "total",
        "total_low",
        "total_high",
        "first_distinct_from_zero",
        "total_distinct_from_zero",
    ];
    let rows = result.outputs.iter().flat_map(|(output, indices)| {
        indices.iter().map(move |(factor, i)| {
            let numbers = [
                i.first,
                i.first_interval[0],
                i.first_interval[1],
                i.total,
                i.total_interval[0],
                i.total_interval[1],
            ]
            .map(number);
            let flags = [i.first_distinct_from_zero, i.total_distinct_from_zero]
                .map(|flag| flag.to_string());
            [(*output).to_owned(), factor.clone()].into_iter().chain(numbers).chain(flags).collect()
        })
    });
    csv([header.map(String::from).to_vec()].into_iter().chain(rows))
}

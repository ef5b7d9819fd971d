//! The report on the fastest cut.

use super::batch::quantity;
use super::{settings_in_words, value_in_words};
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::figure::{Axis, Chart, Figure, Ink, Shape};
use crate::formats::export::csv::{csv, number};
use crate::report::{Page, Section, Table, Tone};
use crate::study::optimize::{Candidate, Optimum};
use crate::study::summary::Summary;
use crate::words::{counted, figure, listed, percent, with_unit};

/// Every cut of the result, with the word for its place in it.
fn cuts(result: &Optimum) -> impl Iterator<Item = (&'static str, &Candidate)> {
    let role = move |(rank, cut): (usize, &Candidate)| match (rank, cut.passes) {
        (0, true) => "best",
        (0, false) => "nearest",
        (_, true) => "passes",
        (_, false) => "fails",
    };
    let ranked =
        result.candidates.iter().enumerate().map(move |(rank, cut)| (role((rank, cut)), cut));
    ranked.chain(result.configured.iter().map(|cut| ("configured", cut)))
}

/// `around` is a sweep through the answer, along the range that matters most.
pub(crate) fn page(config: &Config, result: &Optimum, around: Option<(&Sweep, &Summary)>) -> Page {
    let mut page =
        Page::about(config, format!("optimize · {}", config.process.name), &result.preamble);
    let time = |cut: &Candidate| quantity(cut.machining_time, cut.machining_time_unit);
    if let Some(best) = &result.best {
        page.tone = Tone::Good;
        page.answer.push(format!(
            "The fastest cut that passes has {}. It takes {}.",
            settings_in_words(&best.inputs),
            time(best)
        ));
        page.answer.push(match best.trials {
            _ if result.calibrated => format!(
                "A measured part passes with a probability of {}; {} was asked for.",
                percent(best.pass_probability),
                percent(result.probability)
            ),
            1 => "Nothing in the config is random, so every simulated part is the same.".to_owned(),
            trials => format!(
                "On {}, {} of parts pass, and at least {} can be relied on; {} were asked for.",
                counted(trials, "fresh trial"),
                percent(best.pass_probability),
                percent(best.pass_interval[0]),
                percent(result.probability)
            ),
        });
        if let Some(configured) = result
            .configured
            .as_ref()
            .filter(|cut| cut.machining_time_unit == best.machining_time_unit)
        {
            page.answer.push(format!(
                "The configured cut takes {}, and {}.",
                time(configured),
                if configured.passes { "passes" } else { "does not pass" }
            ));
        }
    } else {
        page.tone = Tone::Bad;
        let reason = result.reason.as_deref().unwrap_or_default();
        page.answer.push(format!("N{}.", reason.strip_prefix('n').unwrap_or(reason)));
        page.answer.extend(
            result.nearest.iter().map(|cut| format!("It has {}.", settings_in_words(&cut.inputs))),
        );
    }
    let Some(first) = result.candidates.first() else { return page };
    page.tables.push(table(result, first));
    if cuts(result).count() > 1 {
        page.sections.push(Section::new("The candidates").figures([times(result, first)]));
    }
    if let Some((sweep, summary)) = around {
        let mut figures = super::sweep_plots::figures(sweep, summary);
        let x = first
            .inputs
            .get(&sweep.config.sweep[0].slot.to_string())
            .and_then(|value| value.as_f64());
        for figure in &mut figures {
            // The answer's line would strike through a label.
            figure.chart.layers.retain(|layer| !matches!(layer.shape, Shape::Text(..)));
            figure.chart.add(
                Shape::Vertical(x.unwrap_or(f64::NAN)),
                Ink::Third,
                if first.passes { "best" } else { "nearest" },
            );
        }
        let facts = crate::batch::case::Case::prepare_with_pilot(&first.config, 0)
            .map(|case| case.model.facts());
        page.sections.push(
            Section::new("Around the answer")
                .table(Table::of_pairs(facts.unwrap_or_default()))
                .figures(figures),
        );
    }
    page
}

fn table(result: &Optimum, first: &Candidate) -> Table {
    let mut header: Vec<String> =
        [String::new()].into_iter().chain(first.inputs.keys().cloned()).collect();
    header.push(with_unit("time", first.machining_time_unit));
    header.extend(
        first
            .outputs
            .iter()
            .map(|(name, statistics)| with_unit(&format!("simulated {name}"), &statistics.unit)),
    );
    header.extend(["passing", "spoilt by"].map(String::from));
    let row = |(role, cut): (&str, &Candidate)| {
        let mut row: Vec<String> =
            [role.to_owned()].into_iter().chain(cut.inputs.values().map(value_in_words)).collect();
        row.push(if cut.machining_time_unit == first.machining_time_unit {
            figure(cut.machining_time)
        } else {
            "–".to_owned()
        });
        row.extend(cut.outputs.values().map(|statistics| figure(statistics.mean)));
        row.extend([
            percent(cut.pass_probability),
            listed(cut.causes().map(|(cause, _)| cause.replace(" over its limit", "")), "and"),
        ]);
        row
    };
    Table::new(header, cuts(result).map(row))
}

fn times(result: &Optimum, first: &Candidate) -> Figure {
    let mut shown: Vec<_> = cuts(result)
        .filter(|(_, cut)| cut.machining_time_unit == first.machining_time_unit)
        .take(20)
        .collect();
    shown.reverse();
    let name = |(role, cut): &(&str, &Candidate)| {
        format!(
            "{role}: {}",
            cut.inputs.values().map(value_in_words).collect::<Vec<_>>().join(", ")
        )
    };
    let mut chart = Chart::new(
        with_unit("Machining time", first.machining_time_unit),
        Axis::default().of_categories(shown.iter().map(name).collect()),
    );
    for (passes, ink, label) in [(true, Ink::Main, "passes"), (false, Ink::Faint, "does not pass")]
    {
        let rows = shown.iter().enumerate().filter(|(_, (_, cut))| cut.passes == passes);
        let bars: Vec<_> = rows
            .map(|(row, (_, cut))| {
                [(0.0, row as f64 - 0.3), (cut.machining_time, row as f64 + 0.3)]
            })
            .collect();
        if !bars.is_empty() {
            chart.add(Shape::Bars(bars), ink, label);
        }
    }
    chart.figure(
        "times",
        "Machining time",
        format!("Each is named by its {}.", listed(first.inputs.keys(), "and")),
    )
}

pub(crate) fn table_csv(config: &Config, result: &Optimum) -> String {
    let keys = config.optimize.iter().map(|dimension| dimension.slot.to_string());
    let rest = [
        "machining_time",
        "machining_time_unit",
        "passes",
        "pass_probability",
        "pass_low",
        "pass_high",
        "chatter_share",
        "trials",
    ];
    let header =
        ["role".to_owned()].into_iter().chain(keys).chain(rest.map(String::from)).collect();
    let row = |(role, cut): (&str, &Candidate)| {
        let time = [
            number(cut.machining_time),
            cut.machining_time_unit.to_owned(),
            cut.passes.to_string(),
        ];
        let shares = [
            cut.pass_probability,
            cut.pass_interval[0],
            cut.pass_interval[1],
            cut.chatter_share,
            cut.trials as f64,
        ]
        .map(number);
        [role.to_owned()]
            .into_iter()
            .chain(cut.inputs.values().map(value_in_words))
            .chain(time)
            .chain(shares)
            .collect()
    };
    csv([header].into_iter().chain(cuts(result).map(row)))
}

//! The report on the fastest cut.

use super::{cut, value_in_words, verdict};
use crate::batch::case::Case;
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::config::Config;
use crate::figure::{Axis, Chart, Figure, Ink, Shape};
use crate::formats::export::csv::{csv, number};
use crate::report::{Page, Section, Table, Tone};
use crate::study::optimize::{Candidate, Optimum};
use crate::study::summary::Summary;
use crate::study::verdict::Status;
use crate::words::{chance, listed, with_digits, with_unit};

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
    let next = result.next_trial.iter().map(|cut| ("next trial", cut));
    ranked.chain(next).chain(result.configured.iter().map(|cut| ("configured", cut)))
}

/// The answer and its table. [`add_sections`] adds the rest.
pub(crate) fn page(config: &Config, result: &Optimum) -> Page {
    let mut page =
        Page::about(config, format!("optimize · {}", config.process.name), &result.preamble);
    let words = |cut: &Candidate| {
        let time = with_digits(cut.machining_time, 3);
        format!(
            "{}, which takes {time} {}",
            cut::values_in_words(config, &cut.inputs),
            cut.machining_time_unit
        )
    };
    let best = result.best.as_ref();
    if let Some((best, case)) =
        best.and_then(|best| Some((best, Case::prepare_with_pilot(&best.config, 0).ok()?)))
    {
        let (judged, real) = (&best.judgement.verdict, best.judgement.real_lathe.as_ref());
        (page.tone, page.cut) = (verdict::tone(judged), cut::in_short(&best.config, &case));
        let lead = match (judged.is_met(), result.calibrated) {
            (true, _) => "The fastest proven cut",
            (_, true) => "The next trial",
            (_, false) => "A first trial",
        };
        page.answer.push(format!("{lead}: {}.", words(best)));
        page.answer.extend(verdict::headline(&case, judged));
        page.answer.extend(
            best.outputs
                .first()
                .map(|(name, statistics)| verdict::simulated(&case, name, statistics)),
        );
        page.answer.extend(real.and_then(|real| verdict::on_a_real_lathe(&case, real)));
        page.answer.extend(verdict::reasons(judged));
    } else {
        page.tone = Tone::Bad;
        let reason = result.reason.as_deref().unwrap_or_default();
        page.answer.push(format!("N{}.", reason.strip_prefix('n').unwrap_or(reason)));
        page.answer.extend(result.nearest.iter().map(|cut| format!("It has {}.", words(cut))));
    }
    if let Some(next) =
        result.next_trial.as_ref().filter(|next| best.is_none_or(|best| best.inputs != next.inputs))
    {
        page.answer.push(format!("A few parts more would probably prove {}.", words(next)));
    }
    page.tables.extend(result.candidates.first().map(|first| table(config, result, first)));
    page
}

/// `around` is a sweep through the answer, along the range that matters most.
pub(crate) fn add_sections(
    page: &mut Page,
    result: &Optimum,
    around: Option<&(Sweep, Summary)>,
    calibration: Option<&Calibration>,
) {
    let Some(first) = result.answer() else { return };
    if cuts(result).count() > 1 {
        page.sections.push(Section::new("The candidates").figures([times(result, first)]));
    }
    if let Some((sweep, summary)) = around {
        let mut figures = super::sweep_plots::figures(sweep, summary, calibration);
        let x = first
            .inputs
            .get(&sweep.config.sweep[0].slot.to_string())
            .and_then(|value| value.as_f64());
        for figure in &mut figures {
            // The answer's line would strike through a label. A limit's stands at the far end.
            figure
                .chart
                .layers
                .retain(|layer| layer.ink == Ink::Alert || !matches!(layer.shape, Shape::Text(..)));
            figure.chart.add(
                Shape::Vertical(x.unwrap_or(f64::NAN)),
                Ink::Third,
                if result.best.is_some() { "the answer" } else { "nearest" },
            );
        }
        let facts = Case::prepare_with_pilot(&first.config, 0).map(|case| case.model.facts());
        page.sections.push(
            Section::new("Around the answer")
                .table(Table::of_pairs(facts.unwrap_or_default()))
                .figures(figures),
        );
    }
}

fn table(config: &Config, result: &Optimum, first: &Candidate) -> Table {
    let mut header = vec![String::new()];
    header.extend(first.inputs.keys().map(|key| cut::title(config, key)));
    header.push(with_unit("time", first.machining_time_unit));
    header.extend(
        first
            .outputs
            .iter()
            .map(|(name, statistics)| with_unit(&format!("simulated {name}"), &statistics.unit)),
    );
    header.extend(["chance of passing", "verdict"].map(String::from));
    let row = |(role, cut): (&str, &Candidate)| {
        let is_alike = cut.machining_time_unit == first.machining_time_unit;
        let passing = cut.judgement.real_lathe.as_ref().and_then(|real| real.pass_probability);
        let mut row = vec![role_in_words(role).to_owned()];
        row.extend(cut.inputs.values().map(value_in_words));
        row.push(with_digits(if is_alike { cut.machining_time } else { f64::NAN }, 3));
        row.extend(
            cut.outputs
                .values()
                .map(|statistics| with_digits(statistics.mean.unwrap_or(f64::NAN), 3)),
        );
        row.extend([
            passing.map(chance).unwrap_or_default(),
            verdict::status(&cut.judgement.verdict),
        ]);
        row
    };
    Table::new(header, cuts(result).map(row)).without_empty_columns()
}

/// A cut that passes in the search need not be met, so people are not told that it passes.
fn role_in_words(role: &str) -> &str {
    if ["passes", "fails"].contains(&role) { "other" } else { role }
}

fn times(result: &Optimum, first: &Candidate) -> Figure {
    let mut shown: Vec<_> = cuts(result)
        .filter(|(_, cut)| cut.machining_time_unit == first.machining_time_unit)
        .take(20)
        .collect();
    shown.reverse();
    let name = |(role, cut): &(&str, &Candidate)| {
        format!(
            "{}: {}",
            role_in_words(role),
            cut.inputs
                .iter()
                .map(|(key, value)| super::cut::value_with_unit(&cut.config, key, value))
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let mut chart = Chart::new(
        with_unit("Machining time", first.machining_time_unit),
        Axis::default().of_categories(shown.iter().map(name).collect()),
    );
    for (status, ink) in
        [(Status::Met, Ink::Main), (Status::Unproven, Ink::Second), (Status::NotMet, Ink::Faint)]
    {
        let rows = shown
            .iter()
            .enumerate()
            .filter(|(_, (_, cut))| cut.judgement.verdict.status == Some(status));
        let bars: Vec<_> = rows
            .map(|(row, (_, cut))| {
                [(0.0, row as f64 - 0.3), (cut.machining_time, row as f64 + 0.3)]
            })
            .collect();
        if !bars.is_empty() {
            chart.add(Shape::Bars(bars), ink, status.title());
        }
    }
    chart.figure(
        "times",
        "Machining time",
        format!(
            "Each is named by its {}.",
            listed(
                first.inputs.keys().map(|key| first
                    .config
                    .slot(key)
                    .map_or(key.clone(), cut::label)
                    .to_lowercase()),
                "and"
            )
        ),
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
        "verdict",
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
            .chain([verdict::status_code(&cut.judgement.verdict)])
            .collect()
    };
    csv([header].into_iter().chain(cuts(result).map(row)))
}

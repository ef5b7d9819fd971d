//! The report on a process's capability.

mod plots;

use crate::formats::cuts::Role;
use crate::formats::export::csv::{csv, number};
use crate::report::{Page, Section, Table, Tone};
use crate::study::capability::{Judged, Series, Study, horizon};
use crate::study::verdict::Status;
use crate::words::{counted, percent, plain, with_digits};

pub(crate) fn page(study: &Study) -> Page {
    let (confidence, coverage) = (percent(study.confidence), percent(study.coverage));
    let mut judged: Vec<_> = study.outputs.iter().collect();
    judged.sort_by_key(|(_, judged)| {
        std::cmp::Reverse(judged.verdict.as_ref().map(|verdict| verdict.status as u8))
    });
    let answer = judged.into_iter().flat_map(|(name, judged)| sentences(study, name, judged));
    let mut page = Page {
        title: study.table.clone(),
        subtitle: format!("Process capability · {}", counted(study.parts.len() as u64, "part")),
        answer: answer.collect(),
        tone: match study.status {
            None => Tone::Neutral,
            Some(Status::Met) => Tone::Good,
            Some(Status::Unproven) => Tone::Doubtful,
            Some(Status::NotMet) => Tone::Bad,
        },
        warnings: study.preamble.warnings.clone(),
        notes: study.preamble.notes.clone(),
        units: study.units,
        ..Page::default()
    };
    page.tables.extend(study.status.map(|_| indices(study)));
    page.tables.push(bounds(study));
    page.sections.extend(study.outputs.iter().map(|(name, judged)| {
        Section::new(*name).figures(plots::all(study, name, &judged.series))
    }));
    let used = study.columns.iter().filter(|column| column.role != Role::Unused);
    let used = used.map(|column| vec![column.header.clone(), column.to_string()]);
    page.tables.push(Table::new(["Column in use", "Understood as"], used));
    page.sections.push(
        Section::new("Method")
            .say(format!(
                "Ppk is the distance from the mean to the limit, in units of three standard deviations. Cpk takes the scatter \
                 from one part to the next instead. Each of their bounds holds at {confidence} confidence, if the scatter is normal."
            ))
            .say(format!(
                "Student's intervals hold the true mean and the next part. Wilks's bounds hold {coverage} of all parts, \
                 whatever their scatter. A value over Irwin's bound would not belong to the series."
            )),
    );
    page
}

fn index(value: Option<f64>) -> String {
    value.map_or("–".to_owned(), |value| format!("{value:.2}"))
}

/// Rounded down, so that a bound which falls short never reads as the required value.
fn lower_bound(value: Option<f64>) -> String {
    index(value.map(|value| (100.0 * value).floor() / 100.0))
}

fn length(value: Option<f64>) -> String {
    with_digits(value.unwrap_or(f64::NAN), 3)
}

fn sentences(study: &Study, name: &str, Judged { series, verdict }: &Judged) -> Vec<String> {
    let (Some(verdict), Some(upper)) = (verdict, series.upper) else {
        let (mean, sd) = (length(series.statistics.mean), length(series.statistics.sd));
        let drift = series.drift_per_part.map(|drift| {
            format!(
                " It {} by {} a part.",
                if drift > 0.0 { "rises" } else { "falls" },
                percent(drift.abs())
            )
        });
        return vec![format!(
            "{name} averages {mean} µm, with an SD of {sd} µm.{} For its capability, give a limit with `--limit`.",
            drift.unwrap_or_default()
        )];
    };
    let outcome = match verdict.status {
        Status::Met => "Capable",
        Status::Unproven => "Not shown to be capable",
        Status::NotMet => "Not capable",
    };
    let mut sentences = vec![
        format!("{outcome} of {name} ≤ {} µm.", plain(upper)),
        format!(
            "Ppk is {} over {}, and at least {} at {} confidence; {} is required.",
            index(series.indices.ppk),
            counted(series.statistics.count, "part"),
            lower_bound(series.indices.ppk_lower),
            percent(study.confidence),
            plain(study.required_ppk)
        ),
    ];
    sentences.extend(verdict.reasons.iter().map(|reason| reason.text.clone()));
    sentences.extend(change_of_insert(study, series));
    sentences
}

fn change_of_insert(study: &Study, series: &Series) -> Option<String> {
    let (after, coverage) = (series.change_after_parts?, percent(study.coverage));
    let (first, parts) = (&study.parts[0].name, counted(after, "part"));
    let start = if ["", "1"].contains(&first.as_str()) {
        String::new()
    } else {
        format!(", counted from part {first}")
    };
    Some(match after {
        0 => format!(
            "Change the cut: at no age of the insert is a part {coverage} sure to be under the limit."
        ),
        _ if after == horizon(&study.parts) => format!(
            "Change the insert after {parts}{start}, or measure again then. The limit is not in sight, but the trend is not followed further."
        ),
        _ => format!(
            "Change the insert after {parts}{start}: later ones are less than {coverage} sure to be under the limit."
        ),
    })
}

fn indices(study: &Study) -> Table {
    let row = |(name, judged): (&&str, &Judged)| {
        let indices = &judged.series.indices;
        let bounds = |low, high| format!("{} to {}", lower_bound(low), index(high));
        vec![
            (*name).to_owned(),
            index(indices.cpk),
            bounds(indices.cpk_lower, indices.cpk_upper),
            index(indices.ppk),
            bounds(indices.ppk_lower, indices.ppk_upper),
            index(indices.ppk_lognormal),
            judged.series.out_of_control.len().to_string(),
        ]
    };
    let header = ["", "Cpk", "Its bounds", "Ppk", "Its bounds", "Log-normal Ppk", "Out of control"];
    Table::new(header, study.outputs.iter().map(row))
}

fn bounds(study: &Study) -> Table {
    let has_wilks =
        study.outputs.values().any(|judged| judged.series.statistics.wilks_upper.is_some());
    let columns = if has_wilks { 8 } else { 6 };
    let span = |ends: Option<[f64; 2]>| {
        ends.map_or("–".to_owned(), |[low, high]| {
            format!("{} to {}", length(Some(low)), length(Some(high)))
        })
    };
    let row = |(name, judged): (&&str, &Judged)| {
        let statistics = &judged.series.statistics;
        let cells = [
            format!("{name}, µm"),
            length(statistics.mean),
            with_digits(statistics.sd.unwrap_or(f64::NAN), 2),
            span(statistics.student_mean),
            span(statistics.student_prediction),
            length(statistics.irwin_upper),
            span(statistics.wilks),
            length(statistics.wilks_upper),
        ];
        cells[..columns].to_vec()
    };
    let header = ["", "Mean", "SD", "True mean", "Next part", "Irwin", "Wilks band", "Wilks upper"];
    Table::new(header.into_iter().take(columns), study.outputs.iter().map(row))
}

/// Each part's mean readings, in the order of making.
pub(crate) fn parts_csv(study: &Study) -> String {
    let header = ["position", "part", "row"]
        .map(String::from)
        .into_iter()
        .chain(study.outputs.keys().map(|name| format!("{name}_um")));
    let rows = study.parts.iter().enumerate().map(|(index, part)| {
        let values = study.outputs.values().map(|judged| number(judged.series.values[index]));
        [part.position.to_string(), part.name.clone(), part.row().to_string()]
            .into_iter()
            .chain(values)
            .collect()
    });
    csv(std::iter::once(header.collect()).chain(rows))
}

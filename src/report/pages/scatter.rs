//! Plots of a batch's scatter: histograms, and the mean's convergence.

use crate::batch::case::{Batch, Case};
use crate::batch::ledger::Trials;
use crate::error::Result;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Shape, histogram};
use crate::process::Output;
use crate::stats::bounds::student_t;
use crate::study::summary::CaseSummary;
use crate::words::{percent, with_unit};

/// The outputs that get plots: the headline, Rmax and the limited ones; or all, if there are few.
pub(super) fn plotted(case: &Case) -> impl Iterator<Item = (usize, &Output)> {
    let is_limited = |index: usize| case.limits.iter().any(|(limited, _)| *limited == index);
    let wanted = move |&(index, output): &(usize, &Output)| {
        index == 0 || output.name == "Rmax" || is_limited(index) || case.outputs().len() <= 4
    };
    case.outputs().iter().enumerate().filter(wanted)
}

pub(super) fn figures(trials: Trials, result: &CaseSummary) -> Result<Vec<Figure>> {
    let (case, mut figures) = (trials.case, Vec::new());
    for (index, output) in plotted(case) {
        figures.extend(histogram_figure(output, &trials.column(index)?, result, case.batch));
    }
    let frame = if figures.len() % 2 == 1 { Frame::Half } else { Frame::Wide };
    figures.extend(convergence(&case.outputs()[0], &trials.column(0)?, case.batch, frame));
    Ok(figures)
}

fn histogram_figure(
    output: &Output,
    values: &[f32],
    result: &CaseSummary,
    batch: Batch,
) -> Option<Figure> {
    let statistics = result.output(output.name)?;
    let mean = statistics.mean?;
    let mut chart = Chart::new(with_unit(output.name, output.unit), "Trials, %")
        .framed(Frame::Half)
        .with(histogram(values.iter().map(|&value| value.into())), Ink::Main, "")
        .with(Shape::Vertical(mean), Ink::Dark, "mean");
    let mut caption = String::new();
    if let Some([low, high]) = super::verdict::spread(statistics) {
        chart.add(Shape::Vertical(low), Ink::Second, "Wilks");
        chart.add(Shape::Vertical(high), Ink::Second, "");
        caption = format!(
            "Wilks's bounds take in {} of the simulated parts.",
            percent(batch.assurance.coverage)
        );
    }
    if let Some(limit) = result.limit(output.name) {
        chart.add(Shape::Vertical(limit.upper), Ink::Alert, "limit");
    }
    Some(chart.figure(
        format!("histogram_{}", output.name),
        format!("{} over all trials", output.name),
        caption,
    ))
}

fn convergence(output: &Output, values: &[f32], batch: Batch, frame: Frame) -> Option<Figure> {
    let least = if values.iter().any(|&value| value < 0.0) { f64::NEG_INFINITY } else { 0.0 };
    let (mut line, mut band) = (Vec::new(), Vec::new());
    let (mut count, mut mean, mut squares, mut next) = (0.0, 0.0, 0.0, 5.0);
    for (index, value) in values
        .iter()
        .map(|&value| f64::from(value))
        .enumerate()
        .filter(|(_, value)| !value.is_nan())
    {
        // Welford's running mean and variance.
        let step = value - mean;
        count += 1.0;
        mean += step / count;
        squares += step * (value - mean);
        if count >= next || index + 1 == values.len() && count >= 5.0 {
            let half = student_t(count as u64, batch.assurance.confidence)
                * (squares / (count - 1.0) / count).sqrt();
            line.push((count, mean));
            band.push((count, (mean - half).max(least), mean + half));
            next = 1.04 * count;
        }
    }
    let mut chart = Chart::new(
        Axis::from("Trials").log().within(5.0, count),
        format!("Mean {}", with_unit(output.name, output.unit)),
    )
    .framed(frame);
    if !batch.latin {
        chart.add(
            Shape::Band(band),
            Ink::Main,
            format!("{} interval", percent(batch.assurance.confidence)),
        );
    }
    let caption = "More trials pin the mean down. They do not narrow the scatter of the parts.";
    (line.len() > 1).then(|| {
        chart.with(Shape::Line(line), Ink::Main, "running mean").figure(
            "convergence",
            "Convergence",
            caption,
        )
    })
}

//! The report on chatter: a lobe chart with the configured cut marked.

use ndarray::Array2;

use super::ruler::Ruler;
use super::{cut, value_in_words};
use crate::config::Config;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Pivot, Shape, contour};
use crate::formats::export::csv::{csv, number};
use crate::report::{Page, Section, Table, Tone};
use crate::study::stability::{Lobes, Spot, Stability};
use crate::study::summary::SAFE_MARGIN;
use crate::words::{figure, with_digits};

/// The chart's colours stop here, so that they can show what happens near 1.
const LARGEST_SHOWN: f64 = 30.0;

pub(crate) fn page(config: &Config, lobes: &Lobes, result: &Stability) -> Page {
    let mut page =
        Page::about(config, format!("stability · {}", config.process.name), &result.preamble);
    let margin = result.configured.chatter_margin;
    let (factor, at) =
        (with_digits(margin, 3), cut::values_in_words(config, &result.configured.inputs));
    let (tone, sentence) = match margin {
        ..1.0 => (
            Tone::Bad,
            format!("The cut chatters at {at}: its margin is {factor}, and needs to be over 1."),
        ),
        ..SAFE_MARGIN => (
            Tone::Doubtful,
            format!(
                "The cut is barely steady at {at}: {factor} times its force would make it chatter."
            ),
        ),
        f64::INFINITY => (Tone::Neutral, format!("The cut is steady at {at}, under any force.")),
        _ => (
            Tone::Neutral,
            format!(
                "The cut is steady at {at}: it would take {factor} times its force to chatter."
            ),
        ),
    };
    (page.tone, page.answer) = (tone, vec![sentence]);
    if margin >= SAFE_MARGIN && result.least_margin_nearby < SAFE_MARGIN {
        page.tone = Tone::Doubtful;
        page.answer.push(format!("That rests on the place of a lobe: within a tenth of this speed the margin falls to {}.", with_digits(result.least_margin_nearby, 3)));
    }
    let known: Vec<f64> =
        result.chatter_margin.iter().flatten().copied().filter(|margin| !margin.is_nan()).collect();
    page.answer.push(match known.iter().filter(|&&margin| margin < 1.0).count() {
        0 => "No cut on the chart chatters.".to_owned(),
        count => format!(
            "{} of the chart chatters.",
            crate::words::percent(count as f64 / known.len() as f64)
        ),
    });

    if result.configured.chatters && result.configured.chatter_frequency_hz > 0.0 {
        let hz = figure(result.configured.chatter_frequency_hz);
        page.answer.insert(1, format!("It does so at {hz} Hz."));
    }
    if lobes.depth.is_ok() {
        page.answer.push(match result.limiting_depth_mm {
            Some(mm) if mm < 1e-3 => "At some charted speeds any depth chatters.".to_owned(),
            Some(mm) => format!(
                "The limiting depth is {} mm: no shallower cut chatters at any charted speed.",
                with_digits(mm, 3)
            ),
            None => "No depth chatters at any charted speed.".to_owned(),
        });
    }

    let row = |(name, spot): (&str, &Spot)| {
        [name.to_owned()]
            .into_iter()
            .chain(spot.inputs.values().map(value_in_words))
            .chain([with_digits(spot.chatter_margin, 3), figure(spot.chatter_frequency_hz)])
            .collect()
    };
    let steadiest = |spot: &Spot| match spot.chatters {
        true => "steadiest speed, which still chatters",
        false => "steadiest speed",
    };
    let spots = [("configured", &result.configured)]
        .into_iter()
        .chain(result.steadiest.as_ref().map(|spot| (steadiest(spot), spot)));
    let titles = lobes.axes.iter().map(|axis| axis.slot.title());
    let results = ["chatter margin", "chatter frequency, Hz"].map(String::from);
    let header = [String::new()].into_iter().chain(titles).chain(results);
    page.tables.push(Table::new(header, spots.map(row)));
    let words = "The margin is the factor on the cutting force at which chatter begins. Under 1 the cut chatters.";
    let figures = [
        depths(lobes, result),
        chart(lobes, result),
        result
            .configured_margin
            .iter()
            .any(|margin| margin.is_finite())
            .then(|| curve(lobes, result)),
        frequencies(lobes, result),
    ];
    page.sections.push(Section::new("Lobes").say(words).figures(figures.into_iter().flatten()));
    page
}

/// The usual lobe diagram.
fn depths(lobes: &Lobes, result: &Stability) -> Option<Figure> {
    let (least_mm, &(_, configured_mm)) = (result.limiting_depth_mm, lobes.depth.as_ref().ok()?);
    // The peaks between lobes can be endless, and would flatten the rest.
    let finite = result.limiting_depths_mm.iter().copied().filter(|mm| mm.is_finite());
    let top_mm = least_mm.map_or(4.0 * configured_mm, |least_mm| {
        (1.1 * finite.fold(0.0, f64::max)).min(8.0 * least_mm).max(1.3 * configured_mm)
    });
    let limits = result.axes[0].values.iter().zip(&result.limiting_depths_mm);
    let steady = limits.clone().map(|(&speed, &mm)| (speed, 0.0, mm.min(top_mm)));
    let edge = limits.map(|(&speed, &mm)| (speed, if mm <= top_mm { mm } else { f64::NAN }));
    let depth = Axis::from("Depth of cut, mm").within(0.0, top_mm);
    let mut chart = Chart::new(lobes.axes[0].slot.title(), depth);
    chart.add(Shape::Band(steady.collect()), Ink::Main, "steady");
    if let Some(least_mm) = least_mm {
        chart.add(Shape::Line(edge.collect()), Ink::Main, "chatter begins");
        chart.add(Shape::Horizontal(least_mm), Ink::Dark, "limiting depth");
    }
    chart.add(Shape::Star((lobes.configured[0], configured_mm)), Ink::Alert, "configured cut");
    let caption = match least_mm {
        Some(_) => {
            "The least depth that chatters at each speed, with the rest of the cut as configured."
        }
        None => "There are none: every depth is steady at these speeds.",
    };
    Some(chart.figure("limiting_depth", "Stability lobes", caption))
}

fn frequencies(lobes: &Lobes, result: &Stability) -> Option<Figure> {
    let points = result.axes[0].values.iter().copied().zip(result.chatter_frequencies_hz.clone());
    let points: Vec<_> = points.filter(|(_, hz)| !hz.is_nan()).collect();
    let caption = "At the configured depth. Where the cut is steady, more force would start this.";
    (!points.is_empty()).then(|| {
        Chart::new(lobes.axes[0].slot.title(), "Chatter frequency, Hz")
            .with(Shape::Dots(points), Ink::Main, "")
            .figure("chatter_frequency", "Chatter frequency over speed", caption)
    })
}

fn chart(lobes: &Lobes, result: &Stability) -> Option<Figure> {
    let (x, y) = (Ruler::even(&lobes.axes[0]), Ruler::even(lobes.axes.get(1)?));
    let shown = |margin: f64| if margin > LARGEST_SHOWN { LARGEST_SHOWN } else { margin } as f32;
    let margins = Array2::from_shape_fn((y.positions.len(), x.positions.len()), |(row, column)| {
        shown(result.chatter_margin[row][column])
    });
    let limit = contour(margins.view(), &x.positions, &y.positions, 1.0);
    let cut = (
        x.position_of(&result.axes[0].values, lobes.configured[0]),
        y.position_of(&result.axes[1].values, lobes.configured[1]),
    );
    let mut chart = Chart::new(x.axis, y.axis).framed(Frame::Tall);
    if !limit.is_empty() {
        chart.add(Shape::Strokes(limit), Ink::Dark, "limit of stability");
    }
    let pivot = Some(Pivot { value: 1.0, low_is_bad: true });
    let chart = chart.with(Shape::Star(cut), Ink::Alert, "configured cut").heated(
        margins,
        Axis::from("Chatter margin").log(),
        pivot,
    );
    let sides = if chart.is_two_sided() { "Blue is steady, and orange chatters. " } else { "" };
    let is_capped = result.chatter_margin.iter().flatten().any(|&margin| margin > LARGEST_SHOWN);
    let cap = if is_capped {
        format!("Margins over {LARGEST_SHOWN} share one colour.")
    } else {
        String::new()
    };
    Some(chart.figure("lobes", "Map of the margin", format!("{sides}{cap}")))
}

fn curve(lobes: &Lobes, result: &Stability) -> Figure {
    let finite = |margin: f64| if margin.is_finite() { margin } else { f64::NAN };
    let points = result.axes[0]
        .values
        .iter()
        .zip(&result.configured_margin)
        .map(|(&x, &margin)| (x, finite(margin)));
    Chart::new(lobes.axes[0].slot.title(), Axis::from("Chatter margin").log())
        .with(Shape::Line(points.collect()), Ink::Main, "margin")
        .with(Shape::Horizontal(1.0), Ink::Dark, "limit of stability")
        .with(
            Shape::Star((lobes.configured[0], result.configured.chatter_margin)),
            Ink::Alert,
            "configured cut",
        )
        .figure("margin", "Margin over speed", "With the rest of the cut as configured.")
}

fn unbounded(value: f64) -> String {
    if value == f64::INFINITY { "inf".to_owned() } else { number(value) }
}

/// A row for each speed, with the rest of the cut as configured.
pub(crate) fn lobes_csv(result: &Stability) -> String {
    let speeds = &result.axes[0];
    let header = [&*speeds.key, "chatter_margin", "chatter_frequency_hz", "limiting_depth_mm"];
    let columns = [
        &speeds.values,
        &result.configured_margin,
        &result.chatter_frequencies_hz,
        &result.limiting_depths_mm,
    ];
    let row = |index: usize| {
        columns.map(|column| unbounded(column.get(index).copied().unwrap_or(f64::NAN))).to_vec()
    };
    csv([header.map(String::from).to_vec()].into_iter().chain((0..speeds.values.len()).map(row)))
}

pub(crate) fn table_csv(result: &Stability) -> String {
    let header = result
        .axes
        .iter()
        .map(|ticks| ticks.key.clone())
        .chain(["chatter_margin".to_owned()])
        .collect();
    let rows = result.chatter_margin.iter().enumerate().flat_map(|(row, margins)| {
        let other = result.axes.get(1).map(|ticks| number(ticks.values[row]));
        result.axes[0].values.iter().zip(margins).map(move |(&x, &margin)| {
            [number(x)].into_iter().chain(other.clone()).chain([unbounded(margin)]).collect()
        })
    });
    csv([header].into_iter().chain(rows))
}

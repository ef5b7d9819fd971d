//! The plots of a sweep: curves for one key, a map for two, and each key's effect for more.

use ndarray::Array2;

use super::cut::setting_in_words;
use super::real_lathe::measured_points;
use super::ruler::Ruler;
use super::scatter::plotted;
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::config::Dimension;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Pivot, Shape, contour};
use crate::numeric::{extremes, mean};
use crate::process::{Output, Stretch};
use crate::study::summary::{Band, CaseSummary, Summary};
use crate::words::{listed, percent, plain, with_unit};

/// A key with at most this many values can be told apart by the colours of its curves.
const MOST_SERIES: usize = 4;

pub(super) fn figures(
    sweep: &Sweep,
    summary: &Summary,
    calibration: Option<&Calibration>,
) -> Vec<Figure> {
    let plots = Plots { sweep, cases: &summary.cases, calibration };
    let (dimensions, first) = (&sweep.config.sweep[..], sweep.first());
    let mut figures = Vec::new();
    for (index, output) in plotted(first) {
        let limit =
            first.limits.iter().find(|(limited, _)| *limited == index).map(|&(_, upper)| upper);
        let sizes: Vec<usize> =
            dimensions.iter().map(|dimension| dimension.settings().len()).collect();
        match sizes[..] {
            [_] => figures.push(plots.curves(output, limit, 0)),
            [first, second] => {
                figures.push(plots.map(output, limit));
                figures.extend(
                    (first.min(second) <= MOST_SERIES && index == 0)
                        .then(|| plots.curves(output, limit, usize::from(second > first))),
                );
            }
            _ => figures.extend((0..sizes.len()).map(|along| plots.effect(output, limit, along))),
        }
    }
    if let [dimension] = dimensions {
        figures.extend(super::sweep_real::figures(sweep, summary, dimension, calibration));
        figures.extend(
            first
                .model
                .indicators()
                .iter()
                .filter_map(|indicator| plots.indicator(dimension, indicator)),
        );
    }
    figures
}

struct Plots<'a> {
    sweep: &'a Sweep,
    cases: &'a [CaseSummary],
    calibration: Option<&'a Calibration>,
}

impl Plots<'_> {
    fn value(&self, index: usize, output: &Output, pick: impl Fn(Band) -> Option<f64>) -> f64 {
        pick(self.cases[index].band(output.name)).unwrap_or(f64::NAN)
    }

    /// The words for an output's centre, and for its band.
    fn words(&self, output: &Output) -> (&'static str, &'static str) {
        match self.cases.iter().any(|case| case.measured.contains_key(output.name)) {
            true => ("measured median", "The band holds a measured part, with model error."),
            false => (
                "simulated mean",
                "Any band is Wilks's, and holds the config's scatter alone: real parts differ more.",
            ),
        }
    }

    fn centre_label(&self, output: &Output) -> String {
        with_unit(&format!("{} ({})", output.name, self.words(output).0), output.unit)
    }

    /// The cases' indices, by the value of one key and then by the values of all others.
    fn by_key(&self, along: usize) -> Vec<Vec<usize>> {
        let sizes: Vec<usize> =
            self.sweep.config.sweep.iter().map(|dimension| dimension.settings().len()).collect();
        let (stride, mut groups) =
            (sizes[along + 1..].iter().product::<usize>(), vec![Vec::new(); sizes[along]]);
        (0..self.cases.len()).for_each(|index| groups[index / stride % sizes[along]].push(index));
        groups
    }

    /// Means with their bands along one key, with a curve for each value of the other, if any.
    fn curves(&self, output: &Output, limit: Option<f64>, along: usize) -> Figure {
        let dimensions = &self.sweep.config.sweep;
        let (Ruler { axis, positions }, groups) =
            (Ruler::of(&dimensions[along]), self.by_key(along));
        let (is_named, is_alone) = (!axis.categories.is_empty(), groups[0].len() == 1);
        let mut chart = Chart::new(axis, with_unit(output.name, output.unit));
        for (series, ink) in (0..groups[0].len()).zip(Ink::SERIES) {
            let at = |pick: fn(Band) -> Option<f64>| {
                positions
                    .iter()
                    .zip(&groups)
                    .map(move |(&x, group)| (x, self.value(group[series], output, pick)))
            };
            let band = at(|s| s.range.map(|band| band[0])).zip(at(|s| s.range.map(|band| band[1])));
            let [band_label, mean_label] = match dimensions.get(1 - along) {
                Some(other) if !is_alone => [
                    String::new(),
                    format!(
                        "{} {}",
                        other.slot.key.label,
                        setting_in_words(other.slot, &other.settings()[series])
                    ),
                ],
                _ => [
                    format!("{} of parts", percent(self.sweep.first().batch.assurance.coverage)),
                    self.words(output).0.to_owned(),
                ],
            };
            if is_named {
                let strokes: Vec<[_; 2]> = band.map(Into::into).collect();
                if strokes.iter().any(|[low, high]| low.1 < high.1) {
                    chart.add(Shape::Strokes(strokes), ink, band_label);
                }
                chart.add(Shape::Dots(at(|s| s.centre).collect()), ink, mean_label);
            } else {
                let band: Vec<_> = band.map(|((x, low), (_, high))| (x, low, high)).collect();
                if band.iter().any(|(_, low, high)| low < high) {
                    chart.add(Shape::Band(band), ink, band_label);
                }
                chart.add(Shape::Line(at(|s| s.centre).collect()), ink, mean_label);
                chart.add(
                    Shape::Dots(at(|s| s.centre).filter(|_| positions.len() <= 40).collect()),
                    ink,
                    "",
                );
            }
        }
        let chattering = positions
            .iter()
            .zip(&groups)
            .flat_map(|(&x, group)| group.iter().map(move |&index| (x, index)));
        let chattering: Vec<_> = chattering
            .filter(|&(_, i)| self.cases[i].chatter_share > 0.0)
            .map(|(x, i)| (x, self.value(i, output, |s| s.centre)))
            .collect();
        if !chattering.is_empty() {
            chart.add(Shape::Dots(chattering), Ink::Alert, "chatter");
        }
        let points = measured_points(self.calibration, output.name, dimensions[along].slot);
        if !points.is_empty() && !is_named {
            chart.add(Shape::Dots(points), Ink::Dark, "measured part");
        }
        chart = chart.with_limit(limit);
        if is_alone && !is_named {
            self.mark_regimes(&mut chart, &dimensions[along], &positions);
        }
        let title =
            format!("{} over {}", output.name, dimensions[along].slot.key.label.to_lowercase());
        chart.figure(format!("sweep_{}", output.name), title, self.words(output).1)
    }

    /// Names each stretch in which one formula holds, such as a cusp variant.
    fn mark_regimes(&self, chart: &mut Chart, dimension: &Dimension, positions: &[f64]) {
        let regime = |index: usize| {
            self.sweep.points[index].case.as_ref().ok().and_then(|case| case.model.regime())
        };
        let regimes: Vec<_> = positions
            .iter()
            .enumerate()
            .filter_map(|(index, &x)| Some((x, regime(index)?)))
            .collect();
        let stretches: Vec<_> = regimes.chunk_by(|a, b| a.1 == b.1).collect();
        if stretches.len() < 2
            && !["cut.feed_mm", "tool.nose_radius_mm"].contains(&dimension.slot.key.name)
        {
            return;
        }
        let (low, high) = extremes(chart.points().map(|(_, y)| y));
        for (number, stretch) in stretches.iter().enumerate() {
            let ((from, name), (to, _)) = (&stretch[0], &stretch[stretch.len() - 1]);
            chart.add(
                Shape::Text((0.5 * (from + to), high + 0.08 * (high - low)), name.clone()),
                Ink::Dark,
                "",
            );
            chart.add(
                Shape::Vertical(
                    stretches.get(number + 1).map_or(f64::NAN, |next| 0.5 * (to + next[0].0)),
                ),
                Ink::Faint,
                "",
            );
        }
    }

    fn map(&self, output: &Output, limit: Option<f64>) -> Figure {
        let dimensions = &self.sweep.config.sweep;
        let (x, y) = (Ruler::even(&dimensions[0]), Ruler::even(&dimensions[1]));
        let shape = (y.positions.len(), x.positions.len());
        let grid = |value: &dyn Fn(usize) -> f64| {
            Array2::from_shape_fn(shape, |(row, column)| value(column * shape.0 + row) as f32)
        };
        let means = grid(&|index| self.value(index, output, |s| s.centre));
        let mut chart = Chart::new(x.axis, y.axis).framed(Frame::Tall);
        let mut outline = |grid: &Array2<f32>, level, ink, label: String| {
            let strokes = contour(grid.view(), &x.positions, &y.positions, level);
            if !strokes.is_empty() {
                chart.add(Shape::Strokes(strokes), ink, label);
            }
        };
        if let Some(limit) = limit {
            let label = format!(
                "{} of {} parts within the limit",
                percent(self.sweep.first().batch.assurance.coverage),
                if self.calibration.is_some() { "measured" } else { "simulated" }
            );
            outline(&means, limit, Ink::Dark, format!("{} at the limit", self.words(output).0));
            outline(
                &grid(&|index| self.value(index, output, |s| s.upper)),
                limit,
                Ink::Third,
                label,
            );
        }
        outline(
            &grid(&|index| self.cases[index].chatter_share),
            0.5,
            Ink::Alert,
            "chatter begins".to_owned(),
        );
        let (low, high) = extremes(means.iter().map(|&mean| mean.into()));
        let bar = Axis {
            logarithmic: low > 0.0 && high > 20.0 * low,
            ..self.centre_label(output).into()
        };
        let chart = chart.heated(means, bar, limit.map(|value| Pivot { value, low_is_bad: false }));
        let caption = if chart.is_two_sided() {
            "Blue is under the limit, and orange over it. Each cell is one case."
        } else {
            "Each cell is one case."
        };
        chart.figure(format!("map_{}", output.name), format!("Map of {}", output.name), caption)
    }

    /// The effect of one key among three or more.
    fn effect(&self, output: &Output, limit: Option<f64>, along: usize) -> Figure {
        let dimension = &self.sweep.config.sweep[along];
        let (Ruler { axis, positions }, groups) = (Ruler::of(dimension), self.by_key(along));
        let means = |group: &[usize]| {
            group
                .iter()
                .map(|&index| self.value(index, output, |s| s.centre))
                .filter(|mean| !mean.is_nan())
                .collect::<Vec<_>>()
        };
        let at = positions
            .iter()
            .zip(&groups)
            .map(|(&x, group)| (x, means(group)))
            .filter(|(_, means)| !means.is_empty());
        let range =
            |(x, means): (f64, Vec<f64>)| [(x, extremes(means.clone()).0), (x, extremes(means).1)];
        Chart::new(axis, self.centre_label(output))
            .framed(Frame::Half)
            .with(Shape::Strokes(at.clone().map(range).collect()), Ink::Main, "range")
            .with(
                Shape::Dots(at.map(|(x, means)| (x, mean(means))).collect()),
                Ink::Dark,
                "average",
            )
            .with_limit(limit)
            .figure(
                format!("effect_{}_{}", output.name, dimension.slot),
                format!("{} over {}", output.name, dimension.slot.key.label.to_lowercase()),
                "Over all values of the other keys.",
            )
    }

    /// A curve of a nominal value, if the sweep moves it.
    fn indicator(&self, dimension: &Dimension, of: &crate::process::Indicator) -> Option<Figure> {
        let Ruler { axis, positions } = Ruler::of(dimension);
        let finite = |value: f64| if value.is_finite() { value } else { f64::NAN };
        let points: Vec<_> = positions
            .iter()
            .enumerate()
            .map(|(index, &x)| (x, finite(self.sweep.indicator(index, of.column))))
            .collect();
        let (low, high) = extremes(points.iter().map(|&(_, value)| value));
        let is_named = !axis.categories.is_empty();
        let outline = if is_named { &[] } else { self.sweep.first().model.outline(dimension.slot) };
        // Along a shaft the margin spans decades, and what matters is how near it comes to 1.
        let is_margin = of.column == "chatter_margin" && !outline.is_empty();
        let y = Axis { logarithmic: is_margin, ..with_unit(of.name, of.unit).into() };
        let mut chart = Chart::new(axis, y).framed(Frame::Half);
        let mut caption = "At the nominal inputs.".to_owned();
        if !outline.is_empty() {
            let (foot, far) = match is_margin {
                true => (0.5 * low.min(1.0), high),
                false => (0.0, if high > -low { high } else { low }),
            };
            chart.add(silhouette(outline, foot, far, is_margin), Ink::Faint, "the shaft");
            let diameters = outline.iter().map(|step| format!("{} mm", plain(step.diameter_mm)));
            caption +=
                &format!(" From the chuck on, the shaft is {} thick.", listed(diameters, "and"));
        }
        if is_margin {
            chart.add(Shape::Horizontal(1.0), Ink::Alert, "chatter begins");
        }
        chart.add(if is_named { Shape::Dots(points) } else { Shape::Line(points) }, Ink::Main, "");
        (high - low > 1e-6 * high.abs())
            .then(|| chart.figure(format!("sweep_{}", of.column), of.name, caption))
    }
}

/// Half of a shaft's outline, which stands on `foot` and reaches a quarter of the way to `far`.
fn silhouette(outline: &[Stretch], foot: f64, far: f64, is_logarithmic: bool) -> Shape {
    let thickest_mm = extremes(outline.iter().map(|step| step.diameter_mm)).1;
    let ends = |step: &Stretch| {
        let share = 0.25 * step.diameter_mm / thickest_mm;
        let top = match is_logarithmic {
            true => foot * (far / foot).powf(share),
            false => foot + (far - foot) * share,
        };
        [step.from_mm, step.to_mm].map(|x| (x, foot.min(top), foot.max(top)))
    };
    Shape::Band(outline.iter().flat_map(ends).collect())
}

//! The control charts, the histogram, the probability plot and the drift of one output.

use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape, histogram};
use crate::numeric::{extremes, linspace, mean};
use crate::stats::capability::{RANGE_LIMIT, moving_ranges};
use crate::stats::{mean_and_sd, normal_quantile, sorted};
use crate::study::capability::{Series, Study, horizon};
use crate::words::percent;

pub(super) fn all(study: &Study, name: &str, series: &Series) -> Vec<Figure> {
    let plots = Plots { study, name, series };
    let mut figures =
        vec![plots.individuals(), plots.moving_range(), plots.histogram(), plots.probability()];
    figures.extend(series.change_after_parts.map(|after| plots.drift(after)));
    figures
}

struct Plots<'a> {
    study: &'a Study,
    name: &'a str,
    series: &'a Series,
}

/// Parts up to the position `last`, with no tick between two of them.
fn parts_axis(last: u64) -> Axis {
    let axis = Axis::from("Part, in the order of making");
    let names =
        (0..=last).map(|position| if position == 0 { String::new() } else { position.to_string() });
    let axis = if last <= 12 { axis.of_categories(names.collect()) } else { axis };
    axis.within(0.5, 0.5 + 1.005 * last as f64)
}

/// An axis that spans `values` with a margin, but not below 0.
fn from_zero_at_least(axis: Axis, values: impl Iterator<Item = f64>) -> Axis {
    let (low, high) = extremes(values);
    axis.within((low - 0.06 * (high - low)).max(0.0), high + 0.06 * (high - low))
}

fn with_heights(mut chart: Chart) -> Chart {
    chart.y = from_zero_at_least(chart.y.clone(), chart.points().map(|(_, y)| y));
    chart
}

fn with_widths(mut chart: Chart) -> Chart {
    chart.x = from_zero_at_least(chart.x.clone(), chart.points().map(|(x, _)| x));
    chart
}

impl Plots<'_> {
    fn axis(&self) -> String {
        format!("{}, µm", self.name)
    }

    fn positions(&self) -> impl Iterator<Item = f64> {
        self.study.parts.iter().map(|part| part.position as f64)
    }

    fn points(&self) -> Vec<Point> {
        self.positions().zip(self.series.values.iter().copied()).collect()
    }

    fn with_limit(&self, chart: Chart, line: fn(f64) -> Shape) -> Chart {
        self.series
            .upper
            .into_iter()
            .fold(chart, |chart, upper| chart.with(line(upper), Ink::Alert, "limit"))
    }

    /// Points in their order about a centre line, with those beyond the control limits marked.
    fn control_chart(
        &self,
        label: String,
        points: Vec<Point>,
        centre: f64,
        [low, high]: [f64; 2],
    ) -> Chart {
        let strays: Vec<Point> =
            points.iter().copied().filter(|(_, y)| !(low..=high).contains(y)).collect();
        let stray_label = if strays.is_empty() { "" } else { "out of control" };
        let last = horizon(&self.study.parts) / 2;
        let band = [0.0, 2.0 * last as f64].map(|position| (position, low, high));
        Chart::new(parts_axis(last), label)
            .with(Shape::Band(band.to_vec()), Ink::Faint, "control limits")
            .with(Shape::Horizontal(centre), Ink::Dark, "mean")
            .with(Shape::Line(points.clone()), Ink::Main, "")
            .with(Shape::Dots(points), Ink::Main, "")
            .with(Shape::Dots(strays), Ink::Second, stray_label)
    }

    fn individuals(&self) -> Figure {
        let centre = mean(self.series.values.iter().copied());
        let chart =
            self.control_chart(self.axis(), self.points(), centre, self.series.control_limits);
        with_heights(self.with_limit(chart, Shape::Horizontal)).figure(
            format!("individuals_{}", self.name),
            "Individuals",
            "A steady process stays within three short-term standard deviations of its mean.",
        )
    }

    fn moving_range(&self) -> Figure {
        let ranges = || moving_ranges(&self.series.values);
        let (points, centre) = (self.positions().skip(1).zip(ranges()).collect(), mean(ranges()));
        let label = format!("Moving range of {}", self.axis());
        with_heights(self.control_chart(label, points, centre, [0.0, RANGE_LIMIT * centre])).figure(
            format!("moving_range_{}", self.name),
            "Moving range",
            "The step from each part to the next. Its mean gives the short-term scatter behind Cpk.",
        )
    }

    fn histogram(&self) -> Figure {
        let bars = histogram(self.series.values.iter().copied());
        let chart =
            Chart::new(self.axis(), "Parts, %").framed(Frame::Half).with(bars, Ink::Main, "parts");
        with_widths(self.with_limit(chart, Shape::Vertical)).figure(
            format!("histogram_{}", self.name),
            "Histogram",
            "The share of the parts in each class.",
        )
    }

    fn probability(&self) -> Figure {
        let values = sorted(self.series.values.iter().copied());
        // Blom's plotting positions.
        let score =
            |rank: usize| normal_quantile((rank as f64 + 0.625) / (values.len() as f64 + 0.25));
        let points = values.iter().enumerate().map(|(rank, &value)| (value, score(rank))).collect();
        let normal = mean_and_sd(values.iter().copied());
        let of_logs = mean_and_sd(values.iter().map(|value| value.ln()));
        let law = |value: &dyn Fn(f64) -> f64| -> Vec<Point> {
            let curve = linspace(score(0) - 0.3, 3.0, 60).map(|score| (value(score), score));
            curve.filter(|(value, _)| *value >= 0.0).collect()
        };
        let chart = Chart::new(self.axis(), "Normal score")
            .framed(Frame::Half)
            .with(Shape::Line(law(&|score| normal.0 + normal.1 * score)), Ink::Dark, "normal")
            .with(
                Shape::Line(law(&|score| (of_logs.0 + of_logs.1 * score).exp())),
                Ink::Second,
                "log-normal",
            )
            .with(Shape::Dots(points), Ink::Main, "");
        with_widths(self.with_limit(chart, Shape::Vertical)).figure(
            format!("probability_{}", self.name),
            "Probability plot",
            "The parts lie along the law that fits them. A law that meets the limit below a score of 3 has a Ppk under 1.",
        )
    }

    fn drift(&self, after: u64) -> Figure {
        let (trend, last) = (&self.series.trend, horizon(&self.study.parts));
        let curve = |value: &dyn Fn(f64) -> f64| {
            linspace(1.0, last as f64, 80).map(|at| (at, value(at))).collect()
        };
        let bound = format!("{} stay under", percent(self.study.coverage));
        let chart = Chart::new(parts_axis(last), self.axis())
            .with(Shape::Dots(self.points()), Ink::Main, "parts")
            .with(Shape::Line(curve(&|at| trend.median_at(at))), Ink::Main, "trend")
            .with(Shape::Line(curve(&trend.upper_bound(self.study.coverage))), Ink::Second, bound)
            .with(
                Shape::Vertical(after as f64),
                Ink::Dark,
                if after > 0 { "change the insert" } else { "" },
            );
        with_heights(self.with_limit(chart, Shape::Horizontal)).figure(
            format!("drift_{}", self.name),
            "Drift",
            "The trend assumes a steady rate of growth. Wear often speeds up near the end of an insert's life, so go on measuring.",
        )
    }
}

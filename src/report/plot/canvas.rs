//! Paints a chart's axes, layers and legend on any of plotters' backends.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::layout::{Area, LINE, Layout, SAMPLE, TEXT, device, text_width};
use super::scale::shortened;
use super::{Drawn, FONT, ZOOM, colour};
use crate::figure::{Chart, Frame, Ink, Layer, Point, Shape};
use crate::words::printable;

const GRID: RGBColor = RGBColor(233, 236, 240);
const STROKE: f64 = 1.5;
const THIN: f64 = 0.75;

pub(super) struct Canvas<'a, B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    layout: &'a Layout,
    is_vector: bool,
}

impl<'a, B: DrawingBackend> Canvas<'a, B> {
    pub(super) fn new(backend: B, layout: &'a Layout, is_vector: bool) -> Self {
        Self { area: backend.into_drawing_area(), layout, is_vector }
    }

    pub(super) fn paint(self, chart: &Chart) -> Drawn<()> {
        if chart.frame != Frame::Dial {
            self.axes(chart)?;
        }
        chart.layers.iter().try_for_each(|layer| self.layer(layer))?;
        if chart.frame != Frame::Dial {
            self.outline(self.layout.plot)?;
        }
        for (index, label, (x, y)) in &self.layout.legend {
            self.sample(&chart.layers[*index], (*x, *y))?;
            self.text(label, (x + SAMPLE + 6.0, *y), HPos::Left, Ink::Dark)?;
        }
        self.area.present().map_err(|error| error.to_string())
    }

    fn axes(&self, chart: &Chart) -> Drawn<()> {
        let (layout, dark) = (self.layout, colour::of(Ink::Dark));
        let Area { left, top, right, bottom } = layout.plot;
        for (value, label) in &layout.x.ticks {
            let x = layout.place((*value, 1.0)).0;
            if chart.heat.is_none() && chart.x.categories.is_empty() {
                self.stroke(&[(x, top), (x, bottom)], GRID, THIN)?;
            }
            self.stroke(&[(x, bottom), (x, bottom + 4.0)], dark, THIN)?;
            let half = 0.5 * text_width(label);
            self.text(
                label,
                (x.min(layout.size.0 - half - 1.0), bottom + 14.0),
                HPos::Center,
                Ink::Dark,
            )?;
        }
        for (value, label) in &layout.y.ticks {
            let y = layout.place((1.0, *value)).1;
            if chart.heat.is_none() && chart.y.categories.is_empty() {
                self.stroke(&[(left, y), (right, y)], GRID, THIN)?;
            }
            self.stroke(&[(left - 4.0, y), (left, y)], dark, THIN)?;
            self.text(label, (left - 8.0, y), HPos::Right, Ink::Dark)?;
        }
        self.text(
            &shortened(&chart.x.label, 90),
            (0.5 * (left + right), bottom + 15.0 + LINE),
            HPos::Center,
            Ink::Dark,
        )?;
        self.upright(&chart.y.label, 10.0)?;
        if let (Some((bar, shades)), Some(heat)) = (&layout.bar, &chart.heat) {
            self.outline(*bar)?;
            for (value, label) in &shades.scale.ticks {
                let y = bottom - shades.scale.share(*value) * (bottom - top);
                self.stroke(&[(bar.right, y), (bar.right + 4.0, y)], dark, THIN)?;
                self.text(label, (bar.right + 7.0, y), HPos::Left, Ink::Dark)?;
            }
            self.upright(&heat.axis.label, layout.size.0 - 10.0)?;
        }
        Ok(())
    }

    fn layer(&self, layer: &Layer) -> Drawn<()> {
        let (layout, colour) = (self.layout, colour::of(layer.ink));
        let is_known = |&(x, y): &Point| !x.is_nan() && !y.is_nan();
        let is_inside = |&(x, y): &Point| {
            [layout.x.share(x), layout.y.share(y)]
                .iter()
                .all(|share| (-1e-9..=1.000_001).contains(share))
        };
        let runs = |points: &[Point]| -> Vec<Vec<Point>> {
            points
                .split(|point| !is_known(point))
                .map(|run| run.iter().map(|&point| layout.place(point)).collect())
                .collect()
        };
        let (Area { left, top, right, bottom }, width) =
            (layout.plot, if layer.ink == Ink::Faint { THIN } else { STROKE });
        match &layer.shape {
            // A dense curve needs a finer pen.
            Shape::Line(points) => runs(points).iter().try_for_each(|run| {
                self.stroke(
                    run,
                    colour,
                    if points.len() > 500 && layer.ink == Ink::Main { 1.0 } else { width },
                )
            }),
            Shape::Dashed(points) => {
                runs(points).iter().try_for_each(|run| self.dashes(run, colour, width))
            }
            Shape::Strokes(pairs) => pairs
                .iter()
                .flat_map(|pair| runs(pair))
                .try_for_each(|run| self.stroke(&run, colour, width)),
            Shape::Dots(points) => {
                let radius = if points.len() > 150 { 1.75 } else { 3.0 };
                points
                    .iter()
                    .filter(|point| is_inside(point))
                    .try_for_each(|&point| self.dot(layout.place(point), colour, radius))
            }
            Shape::Star(point) if is_inside(point) => self.star(layout.place(*point), colour),
            Shape::Band(slices) => {
                slices.split(|&(x, low, high)| (x + low + high).is_nan()).try_for_each(|run| {
                    let edge = run
                        .iter()
                        .map(|&(x, low, _)| (x, low))
                        .chain(run.iter().rev().map(|&(x, _, high)| (x, high)));
                    self.fill(edge.map(|point| layout.place(point)), colour.mix(0.2))
                })
            }
            Shape::Bars(bars) => bars
                .iter()
                .filter(|bar| bar.iter().all(is_known))
                .try_for_each(|bar| self.bar(bar.map(|corner| layout.place(corner)), colour)),
            Shape::Vertical(x) if (0.0..=1.0).contains(&layout.x.share(*x)) => {
                let x = layout.place((*x, 1.0)).0;
                self.dashes(&[(x, top), (x, bottom)], colour, width)
            }
            Shape::Horizontal(y) if (0.0..=1.0).contains(&layout.y.share(*y)) => {
                let y = layout.place((1.0, *y)).1;
                self.dashes(&[(left, y), (right, y)], colour, width)
            }
            Shape::Text(point, text) if is_inside(point) => {
                let ((x, y), half) = (
                    layout.place(*point),
                    (0.5 * text_width(text) + 3.0).min(0.5 * (right - left)),
                );
                self.text(text, (x.max(left + half).min(right - half), y), HPos::Center, layer.ink)
            }
            Shape::Star(_) | Shape::Vertical(_) | Shape::Horizontal(_) | Shape::Text(..) => Ok(()),
        }
    }

    /// A layer's mark in the legend.
    fn sample(&self, layer: &Layer, (x, y): Point) -> Drawn<()> {
        let (colour, ends, middle) =
            (colour::of(layer.ink), [(x, y), (x + SAMPLE, y)], (x + 0.5 * SAMPLE, y));
        match layer.shape {
            Shape::Line(_) | Shape::Strokes(_) | Shape::Text(..) => {
                self.stroke(&ends, colour, STROKE)
            }
            Shape::Dashed(_) | Shape::Vertical(_) | Shape::Horizontal(_) => {
                self.dashes(&ends, colour, STROKE)
            }
            Shape::Dots(_) => self.dot(middle, colour, 3.0),
            Shape::Star(_) => self.star(middle, colour),
            Shape::Band(_) => self.fill(
                [(x, y - 5.0), (x + SAMPLE, y - 5.0), (x + SAMPLE, y + 5.0), (x, y + 5.0)],
                colour.mix(0.2),
            ),
            Shape::Bars(_) => self.bar([(x, y - 5.0), (x + SAMPLE, y + 5.0)], colour),
        }
    }

    fn draw<E>(&self, element: &E) -> Drawn<()>
    where
        for<'e> &'e E: plotters::element::PointCollection<'e, (i32, i32)>,
        E: plotters::element::Drawable<B>,
    {
        self.area.draw(element).map_err(|error| error.to_string())
    }

    fn stroke(&self, points: &[Point], colour: RGBColor, width: f64) -> Drawn<()> {
        let mut points: Vec<_> = points.iter().map(|&point| device(point)).collect();
        points.dedup();
        let style = colour.stroke_width((width * ZOOM) as u32);
        if self.is_vector {
            return if points.len() > 1 {
                self.draw(&PathElement::new(points, style))
            } else {
                Ok(())
            };
        }
        // The bitmap backend mitres sharp turns into long spikes, so each segment goes on its own.
        points.windows(2).try_for_each(|pair| self.draw(&PathElement::new(pair, style)))?;
        let joints = points.get(1..points.len().saturating_sub(1)).unwrap_or_default();
        joints.iter().try_for_each(|&joint| {
            self.draw(&Circle::new(joint, (0.5 * width * ZOOM) as i32, colour.filled()))
        })
    }

    fn dashes(&self, points: &[Point], colour: RGBColor, width: f64) -> Drawn<()> {
        const PERIOD: f64 = 8.5;
        const DASH: f64 = 5.0;
        let mut travelled = 0.0;
        for pair in points.windows(2) {
            let (dx, dy) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            let (from, length) = (travelled, dx.hypot(dy));
            travelled += length;
            let at = |distance: f64| {
                (
                    pair[0].0 + dx * (distance - from) / length,
                    pair[0].1 + dy * (distance - from) / length,
                )
            };
            for dash in (from / PERIOD) as u32..=(travelled / PERIOD) as u32 {
                let (start, end) = (
                    (f64::from(dash) * PERIOD).max(from),
                    (f64::from(dash) * PERIOD + DASH).min(travelled),
                );
                if start < end {
                    self.stroke(&[at(start), at(end)], colour, width)?;
                }
            }
        }
        Ok(())
    }

    fn outline(&self, Area { left, top, right, bottom }: Area) -> Drawn<()> {
        self.stroke(
            &[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)],
            colour::of(Ink::Dark),
            THIN,
        )
    }

    fn fill(&self, corners: impl IntoIterator<Item = Point>, colour: RGBAColor) -> Drawn<()> {
        let corners: Vec<_> = corners.into_iter().map(device).collect();
        if corners.len() < 3 { Ok(()) } else { self.draw(&Polygon::new(corners, colour.filled())) }
    }

    fn bar(&self, [a, b]: [Point; 2], colour: RGBColor) -> Drawn<()> {
        let (a, b) = (device(a), device(b));
        // A hairline parts each bar from the next.
        let corners = [
            (a.0.min(b.0), a.1.min(b.1)),
            ((a.0.max(b.0) - 2).max(a.0.min(b.0) + 1), a.1.max(b.1)),
        ];
        self.draw(&Rectangle::new(corners, colour.mix(0.7).filled()))
    }

    fn dot(&self, centre: Point, colour: RGBColor, radius: f64) -> Drawn<()> {
        self.draw(&Circle::new(device(centre), (radius * ZOOM) as i32, colour.filled()))
    }

    fn star(&self, (x, y): Point, colour: RGBColor) -> Drawn<()> {
        let corners = |size: f64| {
            (0..10).map(move |corner| {
                let (radius, angle) = (
                    if corner % 2 == 0 { size } else { 0.45 * size },
                    f64::from(corner) * std::f64::consts::PI / 5.0,
                );
                (x + radius * angle.sin(), y - radius * angle.cos())
            })
        };
        self.fill(corners(10.5), WHITE.to_rgba())?;
        self.fill(corners(8.0), colour.to_rgba())
    }

    /// Text whose middle is at the height of `at`.
    fn text(&self, text: &str, at: Point, align: HPos, ink: Ink) -> Drawn<()> {
        self.write(text, (at.0, at.1 + self.baseline_shift()), align, ink, FontTransform::None)
    }

    /// An axis's label, reading upwards beside the plot.
    fn upright(&self, text: &str, x: f64) -> Drawn<()> {
        let middle = 0.5 * (self.layout.plot.top + self.layout.plot.bottom);
        self.write(
            &shortened(text, 44),
            (x + self.baseline_shift(), middle),
            HPos::Center,
            Ink::Dark,
            FontTransform::Rotate270,
        )
    }

    /// Plotters' rasteriser sets text higher than a browser does.
    fn baseline_shift(&self) -> f64 {
        if self.is_vector { 0.0 } else { 0.2 * TEXT }
    }

    fn write(
        &self,
        text: &str,
        at: Point,
        align: HPos,
        ink: Ink,
        turn: FontTransform,
    ) -> Drawn<()> {
        let style = (FONT, TEXT * ZOOM)
            .into_font()
            .transform(turn)
            .color(&colour::of(ink))
            .pos(Pos::new(align, VPos::Center));
        self.area.draw_text(&printable(text), &style, device(at)).map_err(|error| error.to_string())
    }
}

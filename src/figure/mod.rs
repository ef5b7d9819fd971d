//! Plots as plain data. Processes and studies describe them, and `report` draws them.

mod shapes;

use ndarray::Array2;
pub(crate) use shapes::{contour, histogram, thinned};

pub(crate) type Point = (f64, f64);

/// A plot with its words.
#[derive(Debug, Clone)]
pub(crate) struct Figure {
    /// The stem of its files in `plots/`.
    pub name: String,
    pub title: String,
    pub caption: String,
    pub chart: Chart,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub frame: Frame,
    pub heat: Option<Heat>,
    /// Drawn in order, over the heat map.
    pub layers: Vec<Layer>,
}

/// The size and shape of a chart.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Frame {
    /// The width of the page.
    #[default]
    Wide,
    /// The width of the page, and taller: for maps.
    Tall,
    /// Half the width of the page.
    Half,
    /// Half the width, with a square plot area.
    Square,
    /// As `Square`, without axes: for polar plots.
    Dial,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// Taken from the data if `None`.
    pub range: Option<(f64, f64)>,
    /// Names for the positions 0, 1, 2 and so on, in place of numbers.
    pub categories: Vec<String>,
}

impl Axis {
    pub(crate) fn log(self) -> Self {
        Self { logarithmic: true, ..self }
    }

    pub(crate) fn within(self, from: f64, to: f64) -> Self {
        Self { range: Some((from, to)), ..self }
    }

    pub(crate) fn of_categories(self, categories: Vec<String>) -> Self {
        Self { range: Some((-0.5, categories.len() as f64 - 0.5)), categories, ..self }
    }
}

impl<T: Into<String>> From<T> for Axis {
    fn from(label: T) -> Self {
        Self { label: label.into(), ..Self::default() }
    }
}

/// Values as colours. The cells fill the ranges of both axes, which must be given.
#[derive(Debug, Clone)]
pub(crate) struct Heat {
    /// By y from the bottom, then by x. NaN is left blank.
    pub values: Array2<f32>,
    /// The colour bar.
    pub axis: Axis,
    pub pivot: Option<Pivot>,
}

/// The value at which two hues meet, on a scale with a good and a bad side.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pivot {
    pub value: f64,
    pub low_is_bad: bool,
}

/// Colours by role, which readers with any colour vision can tell apart.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ink {
    Main,
    Second,
    Third,
    /// Limits and failures.
    Alert,
    Dark,
    Faint,
}

impl Ink {
    /// The inks for several series of one kind.
    pub(crate) const SERIES: [Self; 5] =
        [Self::Main, Self::Second, Self::Third, Self::Dark, Self::Faint];
}

/// A NaN in a line or a band leaves a gap.
#[derive(Debug, Clone)]
pub(crate) enum Shape {
    Line(Vec<Point>),
    Dashed(Vec<Point>),
    Dots(Vec<Point>),
    /// One point that stands out.
    Star(Point),
    /// `(x, low, high)`, shaded.
    Band(Vec<(f64, f64, f64)>),
    /// Rectangles by two opposite corners.
    Bars(Vec<[Point; 2]>),
    /// Separate strokes, such as error bars or a contour.
    Strokes(Vec<[Point; 2]>),
    /// A dashed line across the whole plot at this x.
    Vertical(f64),
    /// A dashed line across the whole plot at this y.
    Horizontal(f64),
    /// Text centred on a point.
    Text(Point, String),
}

impl Shape {
    /// Multiplies every x and every y.
    pub(crate) fn scale(&mut self, (by_x, by_y): (f64, f64)) {
        let point = |(x, y): &mut Point| (*x, *y) = (*x * by_x, *y * by_y);
        match self {
            Self::Line(points) | Self::Dashed(points) | Self::Dots(points) => {
                points.iter_mut().for_each(point)
            }
            Self::Star(centre) | Self::Text(centre, _) => point(centre),
            Self::Band(slices) => slices.iter_mut().for_each(|(x, low, high)| {
                (*x, *low, *high) = (*x * by_x, *low * by_y, *high * by_y)
            }),
            Self::Bars(pairs) | Self::Strokes(pairs) => pairs.iter_mut().flatten().for_each(point),
            Self::Vertical(x) => *x *= by_x,
            Self::Horizontal(y) => *y *= by_y,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Layer {
    pub shape: Shape,
    pub ink: Ink,
    /// Its entry in the legend; empty for none.
    pub label: String,
}

impl Chart {
    pub(crate) fn new(x: impl Into<Axis>, y: impl Into<Axis>) -> Self {
        Self { x: x.into(), y: y.into(), ..Self::default() }
    }

    pub(crate) fn framed(self, frame: Frame) -> Self {
        Self { frame, ..self }
    }

    pub(crate) fn heated(
        self,
        values: Array2<f32>,
        axis: impl Into<Axis>,
        pivot: Option<Pivot>,
    ) -> Self {
        // With all values on one side, a single ramp shows them better.
        let (low, high) = crate::numeric::extremes(values.iter().map(|&value| value.into()));
        let pivot = pivot.filter(|pivot| low < pivot.value && pivot.value < high);
        Self { heat: Some(Heat { values, axis: axis.into(), pivot }), ..self }
    }

    /// Whether its heat map has a good and a bad side.
    pub(crate) fn is_two_sided(&self) -> bool {
        self.heat.as_ref().is_some_and(|heat| heat.pivot.is_some())
    }

    pub(crate) fn with(mut self, shape: Shape, ink: Ink, label: impl Into<String>) -> Self {
        self.add(shape, ink, label);
        self
    }

    /// With a line at the upper limit of y, if there is one.
    pub(crate) fn with_limit(self, limit: Option<f64>) -> Self {
        limit
            .into_iter()
            .fold(self, |chart, y| chart.with(Shape::Horizontal(y), Ink::Alert, "limit"))
    }

    pub(crate) fn add(&mut self, shape: Shape, ink: Ink, label: impl Into<String>) {
        self.layers.push(Layer { shape, ink, label: label.into() });
    }

    /// Every coordinate that the axes must span. One that a shape does not have is NaN.
    pub(crate) fn points(&self) -> impl Iterator<Item = Point> {
        self.layers.iter().flat_map(|layer| match &layer.shape {
            Shape::Line(points) | Shape::Dashed(points) | Shape::Dots(points) => points.clone(),
            Shape::Star(point) | Shape::Text(point, _) => vec![*point],
            Shape::Band(slices) => {
                slices.iter().flat_map(|&(x, low, high)| [(x, low), (x, high)]).collect()
            }
            Shape::Bars(pairs) | Shape::Strokes(pairs) => pairs.concat(),
            Shape::Vertical(x) => vec![(*x, f64::NAN)],
            Shape::Horizontal(y) => vec![(f64::NAN, *y)],
        })
    }

    pub(crate) fn figure(
        self,
        name: impl Into<String>,
        title: impl Into<String>,
        caption: impl Into<String>,
    ) -> Figure {
        Figure { name: name.into(), title: title.into(), caption: caption.into(), chart: self }
    }
}

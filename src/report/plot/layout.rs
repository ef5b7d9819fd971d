//! Where the parts of a chart go. Lengths are in the pixels of a page 840 wide.

use plotters::style::IntoFont;

use super::colour::Shades;
use super::scale::{Scale, shortened};
use super::{FONT, ZOOM};
use crate::figure::{Chart, Frame, Point};

pub(super) const TEXT: f64 = 15.0;
pub(super) const LINE: f64 = 19.0;
/// The length of a legend's sample stroke.
pub(super) const SAMPLE: f64 = 22.0;

pub(super) type Device = (i32, i32);

pub(super) fn device((x, y): Point) -> Device {
    ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32)
}

pub(super) fn text_width(text: &str) -> f64 {
    (FONT, TEXT).into_font().box_size(text).map_or(0.0, |(width, _)| f64::from(width))
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

pub(super) struct Raster {
    pub size: (u32, u32),
    pub rgb: Vec<u8>,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub size: Point,
    pub plot: Area,
    pub x: Scale,
    pub y: Scale,
    /// The colour bar.
    pub bar: Option<(Area, Shades)>,
    /// Each labelled layer's index, its label, and where its sample starts.
    pub legend: Vec<(usize, String, Point)>,
}

impl Layout {
    pub(super) fn of(chart: &Chart) -> Self {
        let (width, plot_height) = match chart.frame {
            Frame::Wide => (840.0, (22.0 * chart.y.categories.len() as f64).clamp(220.0, 900.0)),
            Frame::Tall => (840.0, 390.0),
            Frame::Half => (404.0, 210.0),
            Frame::Square => (404.0, 310.0),
            Frame::Dial => (404.0, 350.0),
        };
        let y = Scale::new(&chart.y, chart.points().map(|(_, y)| y), (plot_height / 28.0) as usize);
        let widest = |scale: &Scale| {
            scale.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max)
        };
        let shades = chart.heat.as_ref().map(Shades::new);
        let is_dial = chart.frame == Frame::Dial;
        let (left, right) = match (&shades, is_dial) {
            (_, true) => (0.5 * (width - plot_height), 0.5 * (width + plot_height)),
            (Some(shades), _) => (widest(&y) + 34.0, width - widest(&shades.scale) - 60.0),
            (None, _) => ((widest(&y) + 34.0).min(0.5 * width), width - 18.0),
        };

        // Fewer ticks are tried until their labels stand clear of each other.
        let scale_with = |ticks| Scale::new(&chart.x, chart.points().map(|(x, _)| x), ticks);
        let fits = |x: &Scale| x.ticks.len() as f64 * (widest(x) + 14.0) < right - left;
        let x = [12, 8, 6, 4, 3]
            .into_iter()
            .map(scale_with)
            .find(fits)
            .unwrap_or_else(|| scale_with(2));

        let (mut legend, mut next) = (Vec::new(), (left, 11.0));
        for (index, layer) in
            chart.layers.iter().enumerate().filter(|(_, layer)| !layer.label.is_empty())
        {
            let label = shortened(&layer.label, 44);
            let length = SAMPLE + 6.0 + text_width(&label);
            if next.0 > left && next.0 + length > width {
                next = (left, next.1 + LINE);
            }
            legend.push((index, label, next));
            next.0 += length + 16.0;
        }
        let top = if legend.is_empty() { 12.0 } else { next.1 + 14.0 };
        let plot =
            Area { left: left.round(), top, right: right.round(), bottom: top + plot_height };
        let bar = shades.map(|shades| {
            (Area { left: plot.right + 14.0, right: plot.right + 28.0, ..plot }, shades)
        });
        Self {
            size: (width, plot.bottom + if is_dial { 6.0 } else { 46.0 }),
            plot,
            x,
            y,
            bar,
            legend,
        }
    }

    pub(super) fn device_size(&self) -> (u32, u32) {
        let (width, height) = device(self.size);
        (width as u32, height as u32)
    }

    /// Where a point of the data lies; on the frame if it is outside.
    pub(super) fn place(&self, (x, y): Point) -> Point {
        let Area { left, top, right, bottom } = self.plot;
        (
            left + self.x.share(x).clamp(0.0, 1.0) * (right - left),
            bottom - self.y.share(y).clamp(0.0, 1.0) * (bottom - top),
        )
    }

    /// The heat map and its colour bar at `density` pixels per pixel, each with its corners.
    pub(super) fn rasters(&self, chart: &Chart, density: f64) -> Vec<(Raster, [Device; 2])> {
        let (Some(heat), Some((bar, shades))) =
            (chart.heat.as_ref().filter(|heat| !heat.values.is_empty()), &self.bar)
        else {
            return Vec::new();
        };
        let (rows, columns) = heat.values.dim();
        let colours = heat.values.map(|&value| {
            shades.at(if value.is_nan() { f64::NAN } else { shades.scale.share(value.into()) })
        });
        let cell =
            |x: f64, y: f64| colours[[(y * rows as f64) as usize, (x * columns as f64) as usize]];
        vec![raster(self.plot, density, cell), raster(*bar, density, |_, y| shades.at(y))]
    }
}

/// Paints an area, by the shares of its width and of its height from the bottom.
fn raster(area: Area, density: f64, colour: impl Fn(f64, f64) -> [u8; 3]) -> (Raster, [Device; 2]) {
    let size =
        ((density * (area.right - area.left)) as u32, (density * (area.bottom - area.top)) as u32);
    let share = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count);
    let mut rgb = Vec::with_capacity(3 * (size.0 * size.1) as usize);
    for y in (0..size.1).rev() {
        (0..size.0).for_each(|x| rgb.extend(colour(share(x, size.0), share(y, size.1))));
    }
    (Raster { size, rgb }, [device((area.left, area.top)), device((area.right, area.bottom))])
}

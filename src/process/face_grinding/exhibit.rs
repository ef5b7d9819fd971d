//! One part in pictures: its face, its worst circle and section, and its way over the wheel.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::face::{Grid, Site};
use super::form::{Form, curve};
use super::ground::Ground;
use super::setup::Setup;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape};
use crate::numeric::zone::Zone;
use crate::numeric::{extremes, linspace};
use crate::process::{Exhibit, HeightMap, Invalid};
use crate::words::figure;

/// The map has up to this many cells a side, as far as this much work goes.
const MOST_MAP_CELLS: f64 = 400.0;
const MAP_COST_US: f64 = 3e5;
/// The width of a map's plot over its height. Blank margins keep a round face round.
const MAP_ASPECT: f64 = 1.76;

pub(super) fn show(setup: &Setup, grid: &Grid) -> Result<Exhibit, Invalid> {
    let ground = Ground::new(setup, grid)?;
    let form = Form::of(grid, &ground.heights_um, setup.face.outer_mm);
    let top_um = extremes(ground.heights_um.iter().copied()).1;
    let heights_um: Vec<f64> = ground.heights_um.iter().map(|z| z - top_um).collect();
    let map = height_map(setup, &ground, top_um);
    let mut figures = vec![
        map_figure(&map),
        circle_figure(setup, grid, &form, &heights_um),
        section_figure(setup, grid, &form, &heights_um),
        plan_figure(setup),
        passage_figure(setup, &ground),
    ];
    figures.extend(wheel_figure(setup));
    Ok(Exhibit { profile: None, map: Some(map), figures })
}

fn height_map(setup: &Setup, ground: &Ground, top_um: f64) -> HeightMap {
    let cells = (MAP_COST_US / setup.point_cost_us()).sqrt().clamp(40.0, MOST_MAP_CELLS) as usize;
    let spacing_mm = 2.0 * setup.face.outer_mm / cells as f64;
    let place_mm = |cell: usize| (cell as f64 + 0.5) * spacing_mm - setup.face.outer_mm;
    let mut heights_um = Array2::zeros((cells, cells));
    for (row, mut line) in heights_um.rows_mut().into_iter().enumerate() {
        let site = |column: usize| Site { x_mm: place_mm(column), y_mm: place_mm(row) };
        let sites: Vec<Site> = (0..cells).map(site).collect();
        for ((cell, site), z_um) in line.iter_mut().zip(&sites).zip(ground.at_um(&sites)) {
            let is_on = setup.face.contains(site.radius_mm(), site.y_mm.atan2(site.x_mm));
            *cell = if is_on { (z_um - top_um) as f32 } else { f32::NAN };
        }
    }
    HeightMap { heights_um, x_spacing_um: 1e3 * spacing_mm, y_spacing_um: 1e3 * spacing_mm }
}

fn map_figure(map: &HeightMap) -> Figure {
    let cells = map.heights_um.nrows();
    let above = cells / 20;
    let beside = ((MAP_ASPECT * (cells + 2 * above) as f64) as usize - cells) / 2;
    let mut padded = Array2::from_elem((cells + 2 * above, cells + 2 * beside), f32::NAN);
    for ((row, column), &z_um) in map.heights_um.indexed_iter() {
        padded[[above + row, beside + column]] = z_um;
    }
    let axis = |label: &str, cells: usize| {
        let half_mm = 0.5 * cells as f64 * map.x_spacing_um / 1e3;
        Axis::from(label).within(-half_mm, half_mm)
    };
    Chart::new(axis("x, mm", padded.ncols()), axis("y, mm", padded.nrows()))
        .framed(Frame::Tall)
        .heated(padded, "Height, µm", None)
        .figure(
            "face",
            "The ground face",
            "Heights along the part's axis, from the highest point, as seen from the wheel.",
        )
}

fn circle_figure(setup: &Setup, grid: &Grid, form: &Form, heights_um: &[f64]) -> Figure {
    let circle = &grid.circles[form.worst_circle];
    let radius_mm = grid.sites[circle[0].0].radius_mm();
    let mut points = curve(circle, heights_um);
    // A point at 0° closes the circle at 360°.
    points.extend(points.first().filter(|first| first.0 == 0.0).map(|first| (TAU, first.1)));
    let points = broken(points, |angle| setup.face.contains(radius_mm, angle));
    let (low, high) = extremes(points.iter().map(|point| point.1));
    let caption = format!(
        "The worst circle, of radius {} mm, spans {} µm.",
        figure(radius_mm),
        figure(high - low)
    );
    let in_degrees: Vec<Point> =
        points.into_iter().map(|(angle, z)| (angle.to_degrees(), z)).collect();
    Chart::new(Axis::from("Angle, °").within(0.0, 360.0), "Height, µm")
        .framed(Frame::Half)
        .with(Shape::Horizontal(low), Ink::Faint, "")
        .with(Shape::Horizontal(high), Ink::Faint, "")
        .with(Shape::Line(in_degrees), Ink::Main, "face")
        .figure("runout", "Runout", caption)
}

fn section_figure(setup: &Setup, grid: &Grid, form: &Form, heights_um: &[f64]) -> Figure {
    let (points, angle_rad) = (
        curve(&grid.sections[form.worst_section], heights_um),
        setup.face.angle_rad(form.worst_section),
    );
    let (zone, (from, to)) =
        (Zone::of_section(&points), extremes(points.iter().map(|point| point.0)));
    let line =
        |under_um: f64| [from, to].map(|x| (x, zone.top + zone.slopes[0] * x - under_um)).to_vec();
    let is_on = |x_mm: f64| {
        setup.face.contains(x_mm.abs(), angle_rad + if x_mm < 0.0 { 0.5 * TAU } else { 0.0 })
    };
    let caption = format!(
        "The worst section, at {:.0}°, lies up to {} µm under its adjoining line.",
        angle_rad.to_degrees(),
        figure(zone.depth)
    );
    Chart::new("Along the diameter, mm", "Height, µm")
        .framed(Frame::Half)
        .with(Shape::Dashed(line(zone.depth)), Ink::Faint, "")
        .with(Shape::Line(broken(points, is_on)), Ink::Main, "face")
        .with(Shape::Dashed(line(0.0)), Ink::Second, "adjoining line")
        .figure("straightness", "Straightness", caption)
}

/// The points in order, with a gap wherever the line between two of them leaves the face.
fn broken(mut points: Vec<Point>, is_on: impl Fn(f64) -> bool) -> Vec<Point> {
    let by_place = |a: &Point, b: &Point| a.0.total_cmp(&b.0);
    points.sort_by(by_place);
    let middles = points.windows(2).map(|pair| 0.5 * (pair[0].0 + pair[1].0));
    let gaps: Vec<Point> =
        middles.filter(|&place| !is_on(place)).map(|place| (place, f64::NAN)).collect();
    points.extend(gaps);
    points.sort_by(by_place);
    points
}

fn plan_figure(setup: &Setup) -> Figure {
    let circle = |(x, y): Point, radius: f64| {
        Shape::Line(
            linspace(0.0, TAU, 181).map(|a| (x + radius * a.cos(), y + radius * a.sin())).collect(),
        )
    };
    let path: Vec<Point> =
        setup.bushings().map(|pose| (pose.translation.x, pose.translation.y)).collect();
    let furthest_mm = path
        .iter()
        .map(|(x, y)| x.abs().max(y.abs()) + setup.face.outer_mm)
        .fold(setup.wheel.outer_mm, f64::max);
    let axis = |label: &str| Axis::from(label).within(-1.08 * furthest_mm, 1.08 * furthest_mm);
    let start = path[0];
    Chart::new(axis("X, mm"), axis("Y, mm"))
        .framed(Frame::Square)
        .with(circle((0.0, 0.0), setup.wheel.outer_mm), Ink::Dark, "wheel")
        .with(circle((0.0, 0.0), setup.wheel.inner_mm), Ink::Dark, "")
        .with(Shape::Line(path), Ink::Main, "path")
        .with(circle(start, setup.face.outer_mm), Ink::Second, "start")
        .figure(
            "plan",
            "The way over the wheel",
            "The path of the part's centre, in the wheel's coordinates.",
        )
}

fn passage_figure(setup: &Setup, ground: &Ground) -> Figure {
    let [from, to] = setup.travel_rad.map(f64::to_degrees);
    let (label, ends) = if from == to {
        ("Share of the time", (0.0, 1.0))
    } else {
        ("Drum's angle, °", (from, to))
    };
    let heights_um = ground
        .passage
        .heights_mm(Site { x_mm: 0.0, y_mm: 0.0 })
        .map(|z| 1e3 * (z - ground.added_infeed_mm));
    Chart::new(label, "Height, µm")
        .framed(Frame::Square)
        .with(Shape::Horizontal(0.0), Ink::Second, "unground end")
        .with(
            Shape::Line(linspace(ends.0, ends.1, setup.steps + 1).zip(heights_um).collect()),
            Ink::Main,
            "wheel",
        )
        .figure(
            "passage",
            "The wheel over the part's centre",
            "The face is finished where the wheel comes lowest.",
        )
}

/// `None` for a flat wheel.
fn wheel_figure(setup: &Setup) -> Option<Figure> {
    let wheel = &setup.wheel;
    let radii_mm = linspace(wheel.inner_mm, wheel.outer_mm, 600);
    let points: Vec<Point> = radii_mm.map(|r| (r, -1e3 * wheel.z_mm(r))).collect();
    points.iter().any(|point| point.1 != points[0].1).then(|| {
        Chart::new("Radius, mm", "Height, µm").with(Shape::Line(points), Ink::Main, "").figure(
            "wheel",
            "The wheel's profile",
            "How far the working face stands out towards the part.",
        )
    })
}

//! One trial in pictures: its surface, and its forces over the rotation.

use ndarray::Array2;

use super::BallEnd;
use super::chip::{Chip, Forces, ShearModel};
use super::orbit::side_forces_n;
use super::setup::Setup;
use super::surface::Surface;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Shape};
use crate::numeric::{linspace, round_significant};
use crate::process::traces::height_map;
use crate::process::{Exhibit, Invalid, Trial};

/// The map's rows and columns, and the stepovers and turns that they span.
const MAP_CELLS: (usize, usize) = (400, 700);
const MAP_STEPS: (f64, f64) = (4.0, 7.0);

impl BallEnd {
    pub(super) fn show(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        let setup = Setup::read(trial.inputs)?;
        let surface = Surface::new(&setup, self.layouts, trial.noise)?;
        let mut exhibit = self.traces.exhibit(&surface)?;

        let (across, (rows, columns)) = (self.layouts[0], MAP_CELLS);
        let evaluated_um = across.evaluated().len() as f64 * across.spacing_um;
        let y_spacing_um = evaluated_um.min(MAP_STEPS.0 * setup.stepping.step_um) / rows as f64;
        let x_spacing_um = MAP_STEPS.1 * setup.feed_per_turn_um() / columns as f64;
        let (mut heights_um, mut line) = (Array2::zeros(MAP_CELLS), vec![0.0; columns]);
        for (index, mut row) in heights_um.rows_mut().into_iter().enumerate() {
            let y_um = across.start as f64 * across.spacing_um + index as f64 * y_spacing_um;
            surface.along(y_um, x_spacing_um, &mut line)?;
            row.assign(&ndarray::aview1(&line));
        }
        let caption = "The feed runs to the right, and the passes step upwards. Each pass starts at a spindle angle of its own.";
        let (map, figure) = height_map(heights_um, [x_spacing_um, y_spacing_um], caption);
        exhibit.map = Some(map);
        exhibit.figures.push(figure);
        exhibit.figures.extend(slot_figures(&setup));
        exhibit.figures.extend([models_figure(&setup), load_figure(&setup)]);
        exhibit.figures.extend(setup.structure().is_some().then(|| bending_figure(&surface)));
        Ok(exhibit)
    }
}

type Quantity = fn(Forces) -> f64;

fn slot_chart(label: &str) -> Chart {
    Chart::new(Axis::from("Angle from the feed, °").within(-90.0, 90.0), label).framed(Frame::Half)
}

fn slot_curve(setup: &Setup, chip: Chip, depth_um: f64, quantity: Quantity) -> Shape {
    let at =
        |degrees: f64| (degrees, quantity(setup.slot_forces(chip, depth_um, degrees.to_radians())));
    Shape::Line(linspace(-90.0, 90.0, 121).map(at).collect())
}

/// The cut's depth, and two others that the ball can cut.
fn depths_um(setup: &Setup) -> [f64; 3] {
    let share = if 3.0 * setup.depth_um <= setup.radius_um { 1.0 } else { 1.0 / 3.0 };
    [1.0, 2.0, 3.0].map(|multiple| multiple * share * setup.depth_um)
}

/// The layer and its three forces.
fn slot_figures(setup: &Setup) -> [Figure; 4] {
    let quantities: [(&str, &str, &str, Quantity); 4] = [
        ("layer_area", "Area of the layer", "mm²", |forces| forces.area_mm2),
        ("shear_force", "Shear force", "N", |forces| forces.shear_n),
        ("normal_force", "Normal force", "N", |forces| forces.normal_n),
        ("friction_force", "Friction force", "N", |forces| forces.friction_n),
    ];
    quantities.map(|(name, title, unit, quantity)| {
        let mut chart = slot_chart(&format!("{title}, {unit}"));
        for (depth_um, ink) in depths_um(setup).into_iter().zip(Ink::SERIES) {
            let label = format!("{} mm", round_significant(depth_um / 1e3, 3));
            chart.add(slot_curve(setup, setup.chip, depth_um, quantity), ink, label);
        }
        chart.figure(name, title, "One tooth in a full slot, at three depths of cut.")
    })
}

fn models_figure(setup: &Setup) -> Figure {
    let mut chart = slot_chart("Shear force, N");
    for (model, ink) in ShearModel::ALL.into_iter().zip(Ink::SERIES) {
        for (depth_um, label) in depths_um(setup).into_iter().zip([model.name(), "", ""]) {
            let curve =
                slot_curve(setup, setup.chip.under(model), depth_um, |forces| forces.shear_n);
            chart.add(curve, ink, label);
        }
    }
    let caption = format!(
        "At the same three depths. The other two forces differ by the same factor. The other plots use {}.",
        setup.chip.model.name()
    );
    chart.figure("force_models", "The two force models", caption)
}

/// The size of a vector over one turn, with the feed's direction in the middle.
fn turn_chart(label: &str, frame: Frame, vectors: &[nalgebra::Vector2<f64>]) -> Chart {
    let steps = vectors.len() as i64;
    let at = |step: i64| {
        (360.0 * step as f64 / steps as f64, vectors[step.rem_euclid(steps) as usize].norm())
    };
    Chart::new(Axis::from("First tooth's angle from the feed, °").within(-180.0, 180.0), label)
        .framed(frame)
        .with(Shape::Line((-steps / 2..=steps / 2).map(at).collect()), Ink::Main, "")
}

fn load_figure(setup: &Setup) -> Figure {
    turn_chart("Side force, N", Frame::Half, &side_forces_n(setup)).figure(
        "side_force",
        "Side force in this cut",
        "All teeth together, square to the axis, with this stepover, tilt and runout.",
    )
}

fn bending_figure(surface: &Surface) -> Figure {
    turn_chart("Deflection, µm", Frame::Wide, &surface.orbit.bending_um).figure(
        "deflection",
        "Bending of the cutter",
        "The ball's steady motion under the side force. Only its value while a tooth passes the finished surface shapes that surface.",
    )
}

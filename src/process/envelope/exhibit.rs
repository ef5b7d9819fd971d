//! One trial in pictures: its traces, a patch of its surface, and how the ridge grows with the step.

use ndarray::Array2;

use super::section::Section;
use crate::figure::{Chart, Figure, Frame, Ink, Shape};
use crate::metrology::Layout;
use crate::numeric::linspace;
use crate::process::traces::{Traces, height_map};
use crate::process::{Exhibit, Invalid, Trial};

const MAP_STEPS: f64 = 6.0;
const MAP_CELLS: usize = 600;

pub(super) fn show(traces: &Traces, trial: &Trial) -> Result<Exhibit, Invalid> {
    let sections = Section::read_all(trial.inputs, trial.noise)?;
    let mut exhibit = traces.exhibit(&sections)?;
    if let [across, along] = &sections[..] {
        let (across, y_spacing_um) = map_edge(across, traces.layout(0))?;
        let (along, x_spacing_um) = map_edge(along, traces.layout(1))?;
        let heights_um =
            Array2::from_shape_fn((MAP_CELLS, MAP_CELLS), |(y, x)| across[y] + along[x]);
        let caption = "Heights over the nominal part, unrolled: the sum of the two profiles.";
        let (map, figure) = height_map(heights_um, [x_spacing_um, y_spacing_um], caption);
        exhibit.map = Some(map);
        exhibit.figures.push(figure);
    }
    exhibit.figures.extend(sections.iter().map(ridge_figure));
    Ok(exhibit)
}

/// The first few steps of the evaluation length, and their spacing.
fn map_edge(section: &Section, layout: Layout) -> Result<(Vec<f32>, f64), Invalid> {
    let evaluated_um = layout.evaluated().len() as f64 * layout.spacing_um;
    let spacing_um = evaluated_um.min(MAP_STEPS * section.stepping.step_um) / MAP_CELLS as f64;
    let mut heights_um = vec![0.0; MAP_CELLS];
    section.cut(layout, layout.start as f64 * layout.spacing_um, spacing_um, &mut heights_um)?;
    Ok((heights_um, spacing_um))
}

fn ridge_figure(section: &Section) -> Figure {
    let (contact, step_um) = (section.contact, section.stepping.step_um);
    let steps_um = linspace(0.0, 2.0 * step_um, 101).filter(|&s| contact.ridge_um(s).is_finite());
    let exact = steps_um.clone().map(|s| (s / 1e3, contact.ridge_um(s)));
    let small = steps_um.map(|s| (s / 1e3, contact.small_step_ridge_um(s)));
    let name = section.keys.direction.name();
    Chart::new("Step, mm", "Ridge height, µm")
        .framed(Frame::Half)
        .with(Shape::Line(exact.collect()), Ink::Main, "exact")
        .with(Shape::Dashed(small.collect()), Ink::Second, "small steps")
        .with(Shape::Star((step_um / 1e3, section.ridge_um())), Ink::Dark, "this cut")
        .figure(
            format!("ridge_{name}"),
            format!("Ridge {name} the path"),
            "From geometry alone. The small-step formula is S²/8·(1/ρ₁ + 1/ρ₂).",
        )
}

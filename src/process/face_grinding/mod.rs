//! End-face grinding: a drum carries parts past a tilted wheel, which leaves errors of form.

mod exhibit;
mod face;
mod form;
mod ground;
mod keys;
mod machine;
mod passage;
mod setup;
mod wheel;

use std::borrow::Cow;

use ndarray::ArrayViewMut2;
use serde_json::json;

use self::face::{Face, Grid};
use self::form::Form;
use self::ground::Ground;
use self::setup::{Setup, Spin};
use super::{
    Exhibit, Inputs, Invalid, Model, Nominal, Output, Process, Status, Trial, one_by_one, templates,
};
use crate::words::figure;

pub(super) static FACE_GRINDING: Process = Process {
    name: "face_grinding",
    keys: &[keys::KEYS],
    prepare: FaceGrinding::prepare,
    templates: templates!["face_grinding"],
};

struct FaceGrinding {
    /// The nominal face, whose grid serves every trial with the same one.
    face: Face,
    grid: Grid,
    nominal: Nominal,
}

impl FaceGrinding {
    fn prepare(inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let setup = Setup::read(inputs)?;
        let grid = Grid::of(&setup.face);
        let mut nominal = describe(&setup, &Ground::new(&setup, &grid)?);
        nominal.warnings.extend(keys::unused(inputs));
        Ok(Box::new(Self { face: setup.face, grid, nominal }))
    }

    fn grid(&self, setup: &Setup) -> Cow<'_, Grid> {
        let face = &setup.face;
        let mut grid =
            if *face == self.face { Cow::Borrowed(&self.grid) } else { Cow::Owned(Grid::of(face)) };
        if let Some(crease) = setup.crease() {
            grid.to_mut().follow(face, crease);
        }
        grid
    }
}

fn describe(setup: &Setup, ground: &Ground) -> Nominal {
    let mut nominal = Nominal { cost_us: setup.cost_us(), ..Nominal::default() };
    let [from_deg, to_deg] = setup.travel_rad.map(f64::to_degrees);
    let infeed_mm = setup.machine.infeed_mm + ground.added_infeed_mm;
    let lean_deg = setup.machine.lean_rad.to_degrees();
    let block = json!({
        "from_deg": from_deg, "to_deg": to_deg, "infeed_mm": infeed_mm, "lean_deg": lean_deg,
        "stock_max_um": ground.stock_um, "whole_face_ground": !ground.is_partial,
    });
    nominal.blocks.insert("grinding".to_owned(), block);
    let chosen = [(&keys::FROM, from_deg), (&keys::TO, to_deg), (&keys::INFEED, infeed_mm)];
    nominal.derived.extend(chosen.map(|(key, value)| (key.into(), value)));
    nominal.facts.extend([
        (
            "Drum's travel",
            format!("from {}° to {}°, in {} steps", figure(from_deg), figure(to_deg), setup.steps),
        ),
        (
            "Infeed",
            format!(
                "{} mm, which grinds off up to {} µm",
                figure(infeed_mm),
                figure(ground.stock_um)
            ),
        ),
        ("Lean in the bushing", format!("{}°", figure(lean_deg))),
        ("Grid", format!("{} points on the face", ground.heights_um.len())),
    ]);
    if matches!(setup.spin, Spin::Turns(turns) if turns.abs() > 3.0) {
        nominal.notes.push(format!("Each turn of the part can leave a step in its face, which the grid resolves slowly: check the outputs with a higher `{}`.", keys::GRID_REFINEMENT.name));
    }
    if ground.is_partial {
        nominal.warnings.push(format!(
            "part of the face stays unground, and counts in the outputs; check `{}` and the path over the wheel",
            keys::INFEED.name
        ));
    }
    nominal
}

impl Model for FaceGrinding {
    fn outputs(&self) -> &[Output] {
        &form::OUTPUTS
    }

    fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    fn check(&self, inputs: Inputs) -> Result<(), Invalid> {
        Setup::read(inputs).map(drop)
    }

    fn simulate(&self, trials: &[Trial], values: ArrayViewMut2<f32>) -> Vec<Status> {
        one_by_one(trials, values, |trial, mut row| {
            let setup = Setup::read(trial.inputs)?;
            let grid = self.grid(&setup);
            let form =
                Form::of(&grid, &Ground::new(&setup, &grid)?.heights_um, setup.face.outer_mm);
            row.iter_mut().zip(form.errors_um).for_each(|(cell, error_um)| *cell = error_um as f32);
            Ok(())
        })
    }

    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        let setup = Setup::read(trial.inputs)?;
        exhibit::show(&setup, &self.grid(&setup))
    }
}

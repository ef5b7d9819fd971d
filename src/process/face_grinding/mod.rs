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

use self::face::Grid;
use self::form::Form;
use self::ground::Ground;
use self::setup::{Setup, Spin};
use super::{
    Blocks, Description, Exhibit, Fact, Inputs, Invalid, Model, Output, Process, Slot, Status,
    Trial, Workload, blocks, one_by_one, templates,
};
use crate::words::figure;

pub(super) static FACE_GRINDING: Process = Process {
    name: "face_grinding",
    keys: &[keys::KEYS],
    prepare: FaceGrinding::prepare,
    templates: templates!["face_grinding"],
};

struct FaceGrinding {
    setup: Setup,
    /// Of the nominal face. It serves every trial with the same one.
    grid: Grid,
    /// With what it takes to grind the whole face, if it was not given.
    infeed_mm: f64,
    stock_um: f64,
    is_partial: bool,
    points: usize,
}

impl FaceGrinding {
    fn prepare(inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let setup = Setup::read(inputs)?;
        let grid = Grid::of(&setup.face);
        let Ground { added_infeed_mm, stock_um, is_partial, heights_um, .. } =
            Ground::new(&setup, &grid)?;
        let (infeed_mm, points) = (setup.machine.infeed_mm + added_infeed_mm, heights_um.len());
        Ok(Box::new(Self { setup, grid, infeed_mm, stock_um, is_partial, points }))
    }

    fn travel_deg(&self) -> [f64; 2] {
        self.setup.travel_rad.map(f64::to_degrees)
    }

    fn grid(&self, setup: &Setup) -> Cow<'_, Grid> {
        let face = &setup.face;
        let mut grid = if *face == self.setup.face {
            Cow::Borrowed(&self.grid)
        } else {
            Cow::Owned(Grid::of(face))
        };
        if let Some(crease) = setup.crease() {
            grid.to_mut().follow(face, crease);
        }
        grid
    }
}

impl Description for FaceGrinding {
    fn blocks(&self) -> Blocks {
        let block = json!({
            "from_deg": self.travel_deg()[0],
            "to_deg": self.travel_deg()[1],
            "infeed_mm": self.infeed_mm,
            "lean_deg": self.setup.machine.lean_rad.to_degrees(),
            "stock_max_um": self.stock_um,
            "whole_face_ground": !self.is_partial,
        });
        blocks([("grinding", block)])
    }

    fn facts(&self) -> Vec<Fact> {
        let ([from, to], lean_deg) =
            (self.travel_deg().map(figure), self.setup.machine.lean_rad.to_degrees());
        let [infeed, stock] = [self.infeed_mm, self.stock_um].map(figure);
        vec![
            ("Drum's travel", format!("from {from}° to {to}°, in {} steps", self.setup.steps)),
            ("Infeed", format!("{infeed} mm, which grinds off up to {stock} µm")),
            ("Lean in the bushing", format!("{}°", figure(lean_deg))),
            ("Grid", format!("{} points on the face", self.points)),
        ]
    }

    fn warnings(&self, inputs: Inputs) -> Vec<String> {
        let partial = format!(
            "part of the face stays unground, and counts in the outputs; check `{}` and the path \
             over the wheel",
            keys::INFEED.name
        );
        self.is_partial.then_some(partial).into_iter().chain(keys::unused(inputs)).collect()
    }

    fn notes(&self) -> Vec<String> {
        let note = format!(
            "Each turn of the part can leave a step in its face, which the grid resolves slowly: \
             check the outputs with a higher `{}`.",
            keys::GRID_REFINEMENT.name
        );
        Vec::from_iter(
            matches!(self.setup.spin, Spin::Turns(turns) if turns.abs() > 3.0).then_some(note),
        )
    }
}

impl Model for FaceGrinding {
    fn outputs(&self) -> &[Output] {
        &form::OUTPUTS
    }

    fn workload(&self) -> Workload {
        Workload { noisy: false, cost_us: self.setup.cost_us() }
    }

    fn chosen(&self) -> Vec<(Slot, f64)> {
        let [from_deg, to_deg] = self.travel_deg();
        let chosen =
            [(&keys::FROM, from_deg), (&keys::TO, to_deg), (&keys::INFEED, self.infeed_mm)];
        chosen.map(|(key, value)| (key.into(), value)).to_vec()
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

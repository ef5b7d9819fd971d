//! Enveloping: a curved tool set down in steps on a curved part, across its path and along it.

mod contact;
mod exhibit;
mod keys;
mod section;

use ndarray::ArrayViewMut2;
use serde_json::json;

use self::section::Section;
use super::traces::Traces;
use super::{
    Blocks, Description, Exhibit, Fact, Inputs, Invalid, MachiningTime, Model, Output, Process,
    Slot, Status, Trial, Workload, blocks, measurement, one_by_one, templates,
};
use crate::words::figure;

pub(super) static ENVELOPE: Process = Process {
    name: "envelope",
    keys: &[keys::KEYS, measurement::KEYS],
    prepare: Envelope::prepare,
    templates: templates!["envelope"],
};

const CUSP_HEIGHT: Output = Output {
    name: "cusp_height",
    unit: "µm",
    meaning: "sum of the exact ridge heights, without the errors of single cuts",
};

struct Envelope {
    traces: Traces,
    outputs: Vec<Output>,
    /// At the nominal inputs.
    sections: Vec<Section>,
    cost_us: f64,
}

impl Envelope {
    fn prepare(inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let sections = Section::read_all(inputs, None)?;
        let periods_mm = sections.iter().map(|s| (s.keys.direction, s.stepping.step_um / 1e3));
        let traces = Traces::read(inputs, periods_mm)?;
        let mut cost_us = traces.cost_us();
        for (index, section) in sections.iter().enumerate() {
            let layout = traces.layout(index);
            // Every sample is cut once, and every pass is tried at each halving of the trace.
            let gaps = layout.points + section.pass_count(layout)? * layout.points.ilog2() as usize;
            cost_us += 0.012 * gaps as f64;
        }
        let mut outputs = traces.outputs();
        outputs.push(CUSP_HEIGHT);
        Ok(Box::new(Self { traces, outputs, sections, cost_us }))
    }
}

/// The ridges' summed height: exact, and by the small-step formula.
fn ridges_um(sections: &[Section]) -> [f64; 2] {
    [Section::ridge_um, Section::small_step_ridge_um].map(|ridge| sections.iter().map(ridge).sum())
}

impl Description for Envelope {
    fn blocks(&self) -> Blocks {
        let block = |sections: &[Section]| {
            let [exact_um, small_um] = ridges_um(sections);
            json!({ "cusp_height_um": exact_um, "small_step_height_um": small_um })
        };
        let mut kinematic = block(&self.sections);
        for section in &self.sections {
            kinematic[section.keys.direction.name()] = block(&[*section]);
        }
        blocks([("kinematic", kinematic)].into_iter().chain(self.traces.blocks()))
    }

    fn facts(&self) -> Vec<Fact> {
        let words = |sections: &[Section]| {
            let [exact, small] = ridges_um(sections).map(figure);
            format!("{exact} µm; {small} µm by the small-step formula")
        };
        let each = self.sections.iter().filter(|_| self.sections.len() > 1);
        let each = each.map(|section| (section.keys.direction.title(), words(&[*section])));
        [("Cusp", words(&self.sections))]
            .into_iter()
            .chain(each)
            .chain(self.traces.facts())
            .collect()
    }

    fn warnings(&self, _: Inputs) -> Vec<String> {
        self.traces.warnings()
    }
}

impl Model for Envelope {
    fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    fn workload(&self) -> Workload {
        let noisy = self.sections.iter().any(|section| section.stepping.is_noisy());
        Workload { noisy, cost_us: self.cost_us }
    }

    fn chosen(&self) -> Vec<(Slot, f64)> {
        self.traces.chosen()
    }

    fn machining_time(&self) -> Option<MachiningTime> {
        let per_cut: f64 = self.sections.iter().map(|s| s.stepping.step_um / 1e3).product();
        let unit = if self.sections.len() == 1 { "cuts per 100 mm" } else { "cuts per cm²" };
        Some(MachiningTime { value: 100.0 / per_cut, unit })
    }

    fn check(&self, inputs: Inputs) -> Result<(), Invalid> {
        Section::read_all(inputs, None).map(drop)
    }

    fn simulate(&self, trials: &[Trial], values: ArrayViewMut2<f32>) -> Vec<Status> {
        let mut gauges = self.traces.gauges();
        one_by_one(trials, values, |trial, mut row| {
            let sections = Section::read_all(trial.inputs, trial.noise)?;
            let filled = self.traces.evaluate(&sections, &mut gauges, &mut row)?;
            row[filled] = sections.iter().map(Section::ridge_um).sum::<f64>() as f32;
            Ok(())
        })
    }

    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        exhibit::show(&self.traces, trial)
    }
}

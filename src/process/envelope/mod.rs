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
    Exhibit, Inputs, Invalid, Model, Nominal, Output, Process, Status, Trial, measurement,
    one_by_one, templates,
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
    nominal: Nominal,
}

impl Envelope {
    fn prepare(inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let sections = Section::read_all(inputs, None)?;
        let periods_mm = sections.iter().map(|s| (s.keys.direction, s.stepping.step_um / 1e3));
        let traces = Traces::read(inputs, periods_mm)?;
        let mut nominal = describe(&sections);
        traces.describe(&mut nominal);
        for (index, section) in sections.iter().enumerate() {
            let layout = traces.layout(index);
            // Every sample is cut once, and every pass is tried at each halving of the trace.
            let gaps = layout.points + section.pass_count(layout)? * layout.points.ilog2() as usize;
            nominal.cost_us += 0.012 * gaps as f64;
        }
        let mut outputs = traces.outputs();
        outputs.push(CUSP_HEIGHT);
        Ok(Box::new(Self { traces, outputs, nominal }))
    }
}

fn describe(sections: &[Section]) -> Nominal {
    let noisy = sections.iter().any(|section| section.stepping.is_noisy());
    let mut nominal = Nominal { noisy, ..Nominal::default() };
    let heights = |sections: &[Section]| {
        let exact_um: f64 = sections.iter().map(Section::ridge_um).sum();
        let small_um: f64 = sections.iter().map(Section::small_step_ridge_um).sum();
        (
            json!({ "cusp_height_um": exact_um, "small_step_height_um": small_um }),
            format!("{} µm; {} µm by the small-step formula", figure(exact_um), figure(small_um)),
        )
    };
    let (mut kinematic, total) = heights(sections);
    nominal.facts.push(("Cusp", total));
    for section in sections {
        let ((block, words), direction) = (heights(&[*section]), section.keys.direction);
        kinematic[direction.name()] = block;
        nominal.facts.extend((sections.len() > 1).then_some((direction.title(), words)));
    }
    nominal.blocks.insert("kinematic".to_owned(), kinematic);

    let per_cut: f64 = sections.iter().map(|section| section.stepping.step_um / 1e3).product();
    nominal.duration = Some(match sections.len() {
        1 => (100.0 / per_cut, "cuts per 100 mm"),
        _ => (100.0 / per_cut, "cuts per cm²"),
    });
    nominal
}

impl Model for Envelope {
    fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    fn nominal(&self) -> &Nominal {
        &self.nominal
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

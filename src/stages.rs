//! The stages of a trial one by one, for `benches/stages.rs`.

use std::hint::black_box;

use crate::mechanics::beam::Beam;
use crate::mechanics::envelope::{Cutter, Pass};
use crate::mechanics::force::Cutting;
use crate::mechanics::outline::Outline;
use crate::mechanics::stability::Loop;
use crate::mechanics::stepper::direct::{DirectDraw, MarkResponse};
use crate::mechanics::stepper::{Excitation, Motion, Stepper, Stepping};
use crate::mechanics::structure::{Mode, Structure};
use crate::metrology::{Gauge, Layout, Parameter, Settings};
use crate::numeric::lanes::LANES;
use crate::numeric::normal::Normals;
use crate::numeric::seed::Seed;

/// The revolutions of a trial on the reference lathe: before its trace, and in it.
const SETTLING: usize = 8;
const PASSES: usize = 55;

/// A piece of work, and the number of trials that one call of it serves.
pub struct Stage {
    /// What it does.
    pub name: &'static str,
    /// The trials that one call serves.
    pub trials: u64,
    /// The work.
    pub work: Box<dyn FnMut()>,
}

fn stage(name: &'static str, trials: usize, work: impl FnMut() + 'static) -> Stage {
    Stage { name, trials: trials as u64, work: Box::new(work) }
}

/// The first lane's marks.
fn marks_um(stepper: &mut dyn Stepping) -> Vec<f32> {
    let mut normals = Normals::new(Seed::new(1));
    (-(SETTLING as i64)..0).for_each(|number| _ = stepper.revolve(number, Some(&mut normals)));
    let mark = |number| stepper.revolve(number, Some(&mut normals)).radial_um[0].0[0];
    (0..PASSES as i64).map(mark).collect()
}

fn reference_lathe() -> Structure {
    let shaft = Beam::cantilever(0.3, [0.05, 0.0], 210e9, 7850.0);
    let shaft = Beam {
        root_mass_kg: 20.0,
        root_spring_n_m: 200e6,
        root_tilt_n_m_rad: 2e6,
        tip_spring_n_m: 50e6,
        ..shaft
    };
    let mut structure = Structure::default();
    structure.add_beam(black_box(&shaft), 0.2, 0.05, Some(125.66));
    structure.add_mode(Mode {
        omega_rad_s: 2582.0,
        damping_ratio: 0.05,
        compliance_um_n: 1.0 / 80.0,
        cross_um_n: 0.0,
    });
    structure
}

/// The stages of a trial of `benches/shaft.toml`.
pub fn stages() -> Vec<Stage> {
    let structure: &Structure = Box::leak(Box::new(reference_lathe()));
    let cutting = Cutting::radial(60.0, 1.158, 0.0655);
    let excitation = Excitation {
        force_cv: 0.1,
        correlation_s: 1e-3,
        imbalance_n: 85.3,
        imbalance_rad_s: 125.66,
    };
    let lathe = Loop { structure, cutting, period_s: 0.05 };
    let motion = Motion::new(lathe, excitation);
    let steps = (motion.steps_needed() as usize).next_multiple_of(2);
    let motions = vec![motion; LANES];
    let (stepper, response) =
        (Stepper::new(steps, motions.clone()), MarkResponse::new(steps, SETTLING, &motions));
    let marks = marks_um(&mut stepper.clone());

    let passes: Vec<Pass> = (-1..)
        .zip(marks)
        .map(|(number, u)| Pass { x_um: 100.0 * f64::from(number), height_um: u.into() })
        .collect();
    let cut = move |profile: &mut [f32]| {
        let cutter =
            Cutter { outline: &Outline::new(0.8, 95.0, 32.0), depth_um: 500.0, min_chip_um: 0.0 };
        cutter.cut(&passes, cutter.reach_of(&passes, (0.0, 0.0)), None, 0.5, profile);
    };
    let mut gauge = Gauge::new(&Settings::default(), Layout::simulated(&Settings::default(), 0.5));
    cut(gauge.trace_mut());
    let (trace, mut cut_gauge, mut filtered) =
        (gauge.trace_mut().to_vec(), gauge.clone(), gauge.clone());
    filtered.filter();
    vec![
        stage("marks, drawn", LANES, move || {
            let mut draw = DirectDraw::new(&response, [Seed::new(1); LANES], PASSES, false);
            black_box(marks_um(&mut draw));
        }),
        stage("marks, stepped", LANES, move || _ = black_box(marks_um(&mut stepper.clone()))),
        stage("response of the marks", LANES, move || {
            _ = black_box(MarkResponse::new(steps, SETTLING, &motions))
        }),
        stage("envelope", 1, move || cut(black_box(cut_gauge.trace_mut()))),
        stage("levelling and filters", 1, move || {
            gauge.trace_mut().copy_from_slice(&trace);
            black_box(&mut gauge).filter();
        }),
        stage("parameters", 1, move || {
            let mut reading = filtered.reading();
            Parameter::USUAL.iter().for_each(|&parameter| _ = black_box(reading.value(parameter)));
        }),
        stage("beam modes", 1, || _ = black_box(reference_lathe())),
        stage("chatter margin", 1, move || _ = black_box(black_box(lathe).margin())),
    ]
}

/// The name and the text of every config that `init` prints.
pub fn templates() -> impl Iterator<Item = (&'static str, &'static str)> {
    crate::process::PROCESSES
        .iter()
        .flat_map(|process| process.templates)
        .map(|template| (template.name, template.text))
}

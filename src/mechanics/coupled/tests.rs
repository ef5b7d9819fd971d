use std::f64::consts::TAU;

use super::*;
use crate::mechanics::force::{Cutting, Engagement};
use crate::mechanics::outline::Outline;
use crate::mechanics::stepper::{Excitation, Stepper};
use crate::mechanics::structure::Structure;
use crate::numeric::lanes::on_every_path;
use crate::numeric::seed::Seed;
use crate::numeric::{assert_close, extremes};

const QUIET: Excitation =
    Excitation { force_cv: 0.0, correlation_s: 1e-3, imbalance_n: 0.0, imbalance_rad_s: 0.0 };

/// A 95° tool at a feed of 0.2 mm and a depth of 1 mm.
fn cutting(radial_n: f64, damping_n_s_um: f64) -> Cutting {
    let engagement = Engagement::new(&Outline::new(0.8, 95.0, 5.0), 0.2, 1.0);
    let pressure_n_mm2 = radial_n / engagement.radial_area_mm2;
    Cutting { damping_n_s_um, ..engagement.under_pressure(pressure_n_mm2, 0.6) }
}

/// The range of the radial and the axial displacement in the first lane, over each revolution.
fn ranges(motion: Motion, revolutions: i64) -> Vec<[f64; 2]> {
    let mut stepper = CoupledStepper::new(motion.steps_needed() as usize, [motion]);
    let range = |steps: &[Lanes]| {
        let (low, high) = extremes(steps.iter().map(|u| f64::from(u.0[0])));
        high - low
    };
    let of_revolution = |number| {
        let Revolution { radial_um, axial_um } = stepper.revolve(number, None);
        [radial_um, axial_um].map(range)
    };
    (0..revolutions).map(of_revolution).collect()
}

/// The limit is the frequency domain's, which shares no code with the stepping.
#[test]
fn vibration_dies_away_a_tenth_under_the_limit_and_grows_a_tenth_over_it() {
    let (a, b) = (|angle, axial| [600.0, 12.0, 0.03, angle, axial], [750.0, 18.0, 0.04]);
    let b = |angle, axial| [b[0], b[1], b[2], angle, axial];
    for (name, modes, spring_um_n, damping_n_s_um, rpm) in [
        ("oriented", vec![a(30.0, 0.0)], 0.0, 0.0, 1500.0),
        ("against the force", vec![a(-60.0, 0.0)], 0.0, 0.0, 1500.0),
        ("a pair", vec![a(30.0, 0.0), b(-60.0, 0.0)], 0.0, 0.0, 1500.0),
        ("axial", vec![a(0.0, 90.0)], 0.0, 0.0, 1500.0),
        ("radial and axial", vec![a(0.0, 0.0), b(0.0, 90.0)], 0.02, 0.0, 4000.0),
        ("damped", vec![a(0.0, 0.0)], 0.0, 5.3e-4, 1000.0),
        ("damped, on a spring", vec![a(0.0, 0.0)], 0.05, 5.3e-4, 1000.0),
        ("all at once", vec![a(20.0, 30.0), b(-50.0, -20.0)], 0.01, 3e-4, 2000.0),
    ] {
        let mut structure = Structure::tapped(&modes);
        structure.compliance_um_n += spring_um_n;
        let at = |radial_n| Loop {
            structure: &structure,
            cutting: cutting(radial_n, damping_n_s_um),
            period_s: 60.0 / rpm,
        };
        let limit_n = 150.0 * at(150.0).margin();
        let [under, over] = [0.9, 1.1].map(|share| {
            let ranges = ranges(Motion::new(at(share * limit_n), QUIET), 200);
            (ranges[199][0] + ranges[199][1]) / (ranges[0][0] + ranges[0][1])
        });
        assert!(under < 0.01 && (3.0..1e3).contains(&over), "{name}: {under} and {over}");
    }
}

/// The expected amplitude is the closed loop's, in the frequency domain.
#[test]
fn an_imbalance_turns_through_oriented_modes() {
    let structure =
        Structure::tapped(&[[600.0, 40.0, 0.05, 50.0, 20.0], [750.0, 60.0, 0.04, -30.0, 0.0]]);
    let cut = Loop { structure: &structure, cutting: cutting(100.0, 2e-4), period_s: 0.02 };
    for order in [1.0, 2.37, 11.3] {
        let imbalance_rad_s = order * TAU / 0.02;
        let motion = Motion::new(cut, Excitation { imbalance_n: 20.0, imbalance_rad_s, ..QUIET });
        assert_close(0.5 * ranges(motion, 30)[29][0], 20.0 * cut.whirl_um_n(imbalance_rad_s), 0.01);
    }
}

/// The twin is the radial stepper, on a cut that is shaken out of contact.
#[test]
fn a_radial_cut_moves_as_in_the_radial_stepper_on_every_path() {
    let mut structure = Structure::tapped(&[[600.0, 40.0, 0.05, 0.0, 0.0]]);
    structure.compliance_um_n += 0.01;
    let cut = Loop { structure: &structure, cutting: cutting(100.0, 0.0), period_s: 0.05 };
    let shaking = Excitation { force_cv: 0.8, imbalance_n: 300.0, imbalance_rad_s: 298.0, ..QUIET };
    let motion = || [Motion::new(cut, shaking)];
    let path = |stepper: &mut dyn Stepping| -> Vec<f32> {
        let mut normals = Normals::new(Seed::new(1));
        let revolution = |number| stepper.revolve(number, Some(&mut normals)).radial_um.to_vec();
        (0..4).flat_map(revolution).map(|u| u.0[0]).collect()
    };
    let found = on_every_path(|| path(&mut CoupledStepper::new(300, motion())));
    for (found, expected) in found.into_iter().zip(path(&mut Stepper::new(300, motion()))) {
        assert!((found - expected).abs() < 2e-3, "{found} and {expected}");
    }
}

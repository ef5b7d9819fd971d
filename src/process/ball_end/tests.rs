//! The forces and the marks, against closed forms and a cutter that is stepped through time.

use std::f64::consts::TAU;

use proptest::prelude::*;

use super::marks::Marks;
use super::orbit::{Orbit, side_forces_n};
use super::setup::Setup;
use crate::config::Config;
use crate::numeric::roots::bisect;
use crate::numeric::{assert_close, seeded};
use crate::process::Inputs;

fn setup(keys: &str) -> Setup {
    let config =
        Config::parse(&format!("process = 'ball_end'\ntool.radius_mm = 3\n{keys}")).unwrap();
    Setup::read(Inputs::new(&config.nominal(), &[])).unwrap()
}

const SLOT: &str = "cut = { feed_per_tooth_mm = 0.02, depth_mm = 0.75, stepover_mm = 6, rise_per_tooth_mm = 0.004 }";

/// The force against the tooth's motion in a slot is the published formula's normal force.
#[test]
fn the_pieces_of_an_edge_add_up_to_the_published_layer() {
    let setup = setup(&format!("{SLOT}\ntool.teeth = 1"));
    let forces_n = side_forces_n(&setup);
    for degrees in [0, 30, 80, 300] {
        let angle = f64::from(degrees).to_radians();
        let force = forces_n[degrees as usize];
        let against_motion_n = force.x * angle.sin() - force.y * angle.cos();
        assert_close(against_motion_n, setup.slot_forces(setup.chip, 750.0, angle).normal_n, 1e-4);
    }
    assert_eq!(forces_n[180].norm(), 0.0);
}

/// The material removed in a turn is the same, whichever tooth takes it.
#[test]
fn runout_moves_load_between_teeth_and_keeps_its_sum() {
    let cut = "cut = { feed_per_tooth_mm = 0.05, depth_mm = 0.5, stepover_mm = 0.4 }";
    let true_n = side_forces_n(&setup(cut));
    let thrown_n = side_forces_n(&setup(&format!("{cut}\ntool.runout_um = 8")));
    assert!(thrown_n[70].norm() > 1.2 * thrown_n[250].norm());
    for step in 40..90 {
        assert!((thrown_n[step] + thrown_n[step + 180] - 2.0 * true_n[step]).norm() < 1e-9);
    }
}

/// The expected compliance is L³/3EI.
#[test]
fn a_slow_cutter_bends_as_a_cantilever() {
    let mut setup = setup(&format!("{SLOT}\ntool.overhang_mm = 30"));
    let compliance_um_n = 1e3 * 30f64.powi(3) / (3.0 * 600e3 * TAU * 6f64.powi(4) / 128.0);
    let expected_um = compliance_um_n * side_forces_n(&setup)[0].norm();
    for rpm in [None, Some(10.0)] {
        setup.rpm = rpm;
        assert_close(Orbit::of(&setup).unwrap().bending_um[0].norm(), expected_um, 1e-4);
    }
}

/// Turns the spindle in small steps, and finds each moment at which a tooth's plane sweeps through
/// the point of the displaced ball over (x, y).
fn stepped_height_um(setup: &Setup, orbit: &Orbit, x_um: f64, y_um: f64) -> f64 {
    let feed_um = setup.feed_per_turn_um();
    let ball = |spindle: f64| {
        let centre = orbit.centre_um(spindle);
        let (x, y) = (x_um - feed_um * spindle / TAU - centre.x, y_um - centre.y);
        let z = -(setup.radius_um.powi(2) - x * x - y * y).sqrt();
        (nalgebra::Vector3::new(x, y, z), setup.radius_um + centre.z + z)
    };
    let mut lowest_um = f64::INFINITY;
    for tooth in 0..setup.teeth {
        let spoke = |spindle: f64| setup.spoke(spindle - setup.lag_rad(tooth));
        let is_ahead = |spindle: f64| ball(spindle).0.dot(&spoke(spindle + TAU / 4.0)) > 0.0;
        for step in -540..540 {
            let [from, to] =
                [step, step + 1].map(|step| TAU * (x_um / feed_um + f64::from(step) / 180.0));
            if is_ahead(from) != is_ahead(to) {
                let moment = bisect(|spindle| is_ahead(spindle) == is_ahead(from), from, to);
                if ball(moment).0.dot(&spoke(moment)) > 0.0 {
                    lowest_um = lowest_um.min(ball(moment).1);
                }
            }
        }
    }
    lowest_um
}

proptest! {
    #![proptest_config(seeded(60))]

    /// A true cutter is tried at every tilt, upright included; a thrown and bent one off its tip.
    #[test]
    fn the_marks_are_those_of_a_cutter_stepped_through_time(
        (along, runout, overhang) in prop_oneof![
            (prop_oneof![Just(0.0), -20.0..20.0], Just(0.0), Just("")),
            (15.0..40.0, 0.0..6.0, Just("tool.overhang_mm = 20")),
        ],
        across in prop_oneof![Just(0.0), -20.0..20.0], teeth in 1..5, feed in 0.08..0.2, y_um in -200.0..200.0,
        direction in prop_oneof![Just("climb"), Just("conventional")],
    ) {
        let setup = setup(&format!(
            "cut = {{ feed_per_tooth_mm = {feed}, depth_mm = 0.2, stepover_mm = 0.4, direction = '{direction}' }}
             tool.teeth = {teeth}\ntool.tilt_along_deg = {along}\ntool.tilt_across_deg = {across}
             tool.runout_um = {runout}\n{overhang}"
        ));
        let orbit = Orbit::of(&setup).unwrap();
        let (marks, mut line) = (Marks::on_lines(&setup, &orbit, &[-170.0, y_um, 0.0]).unwrap().swap_remove(1), [f32::MAX; 12]);
        marks.cut(0.0, 37.0, 0.0, &mut line);
        for (x_um, found) in (0..).map(|i| 37.0 * f64::from(i)).zip(line.map(f64::from)) {
            let expected = stepped_height_um(&setup, &orbit, x_um, y_um);
            prop_assert!((found - expected).abs() < 0.02 * setup.ridge_um(setup.feed_um), "{found} {expected}");
            prop_assert!((found - marks.heights_um([x_um; _])[0]).abs() < 1e-5);
        }
    }
}

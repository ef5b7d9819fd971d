use nalgebra::{Matrix4, Point3, Vector3};
use proptest::prelude::*;

use crate::{Run, assert_close, assert_refused, seeded};

/// A disc of radius 10 mm that stays at the middle of a flat wheel.
const AT_REST: &str = "process = 'face_grinding'
    wheel.diameter_mm = 400
    drum = { radius_mm = 200, from_deg = 0, to_deg = 0 }
    workpiece.diameter_mm = 20";

/// The example's wheel and drum, with the drum's axis on X.
const MACHINE: &str = "process = 'face_grinding'
    wheel = { diameter_mm = 450, bore_mm = 200, tilt_x_deg = -0.25, tilt_y_deg = 0.2 }
    drum = { radius_mm = 210, x_mm = -290 }
    workpiece.diameter_mm = 18";

const FACES: [&str; 6] = [
    "",
    "workpiece.face = ring; workpiece.bore_mm = 12",
    "workpiece.face = polygon; workpiece.sides = 3",
    "workpiece.face = polygon; workpiece.sides = 4",
    "workpiece.face = spring; workpiece.wire_mm = 3",
    "workpiece.face = needle; workpiece.bend_deg = 40",
];
const WHEELS: [&str; 4] = [
    "",
    "wheel.shape = conical; wheel.cone_deg = 0.1",
    "wheel.shape = tabulated; wheel.radii_mm = [100, 140, 190, 225]; wheel.heights_um = [0, 20, 0, -300]",
    "wheel.shape = dressed",
];

/// Runout, straightness, flatness and perpendicularity.
fn errors_um(text: &str, changes: &str) -> [f64; 4] {
    let run = Run::of(text, changes);
    ["runout", "straightness", "flatness", "perpendicularity"].map(|name| run.mean(name))
}

/// To 0.5 %, and to a nanometre where the closed form is zero.
#[track_caller]
fn assert_errors(text: &str, changes: &str, expected_um: [f64; 4]) {
    let found_um = errors_um(text, changes);
    let agrees =
        |(found, expected): (&f64, f64)| (found - expected).abs() <= (5e-3 * expected).max(1e-3);
    assert!(
        found_um.iter().zip(expected_um).all(agrees),
        "{changes}: {found_um:?}, expected {expected_um:?}"
    );
}

#[test]
fn a_disc_under_a_tilted_wheel_has_the_closed_forms() {
    for (x_deg, y_deg) in [(0.2f64, 0.0f64), (0.0, -3.0), (-0.25, 0.2), (1.0, 0.05)] {
        let tilts = format!("wheel.tilt_x_deg = {x_deg}; wheel.tilt_y_deg = {y_deg}");
        let alpha = (x_deg.to_radians().cos() * y_deg.to_radians().cos()).acos();
        let (rise_um, lean_um) = (1e4 * alpha.tan(), 2e4 * alpha.sin());
        assert_errors(AT_REST, &tilts, [2.0 * rise_um, 0.0, 0.0, lean_um]);
        let spinning = format!("{tilts}; workpiece.motion = spinning");
        assert_errors(AT_REST, &spinning, [0.0, rise_um, rise_um, 0.0]);
        // Turns that are stepped through leave the steps' error, here held to 0.01 % of the rise.
        for turns in [1.0, -2.3] {
            let found_um =
                errors_um(AT_REST, &format!("{spinning}; workpiece.spin_turns = {turns}"));
            for (found, expected) in found_um.into_iter().zip([0.0, rise_um, rise_um, 0.0]) {
                assert!((found - expected).abs() < 1e-4 * rise_um, "{tilts}: {found_um:?}");
            }
        }
    }
}

#[test]
fn an_untilted_flat_wheel_leaves_no_error() {
    for (face, motion) in
        FACES.into_iter().flat_map(|face| ["fixed", "spinning"].map(|motion| (face, motion)))
    {
        let changes = format!(
            "{face}; workpiece.motion = {motion}; wheel.tilt_x_deg = 0; wheel.tilt_y_deg = 0"
        );
        assert_eq!(errors_um(MACHINE, &changes), [0.0; 4], "{changes}");
    }
}

/// Each face is a piece of one plane. Its runout is the slope times the widest circle's extent along it.
#[test]
fn every_face_at_rest_takes_the_wheels_plane() {
    let (slope, needle_mm) = (1e3 * 0.2f64.to_radians().tan(), 10.0 / 40f64.to_radians().cos());
    let extents_mm = [
        (0, 20.0, 10.0),
        (1, 20.0, 10.0),
        (2, 15.0, 10.0),
        (3, 20.0, 10.0),
        (5, 2.0 * needle_mm, needle_mm),
    ];
    for (face, extent_mm, outer_mm) in extents_mm {
        let changes = format!("{}; wheel.tilt_y_deg = 0.2", FACES[face]);
        assert_errors(AT_REST, &changes, [slope * extent_mm, 0.0, 0.0, 2.0 * slope * outer_mm]);
    }
    // A spring's flat has the wire's middle on every spoke of its arc, which here holds 90° and 270°.
    let [runout_um, _, flatness_um, lean_um] =
        errors_um(AT_REST, &format!("{}; wheel.tilt_x_deg = 0.2", FACES[4]));
    assert!((17.0 * slope..20.0 * slope).contains(&runout_um) && flatness_um < 1e-3);
    assert_close(lean_um, 20.0 * slope, 5e-3);
}

#[test]
fn a_cone_is_copied_whether_it_is_named_or_tabulated() {
    let table = "wheel.shape = tabulated; wheel.radii_mm = [0, 4, 200]; wheel.heights_um = [0, -6.9813, -349.07]";
    let rise_um = 1e4 * 0.1f64.to_radians().tan();
    for wheel in [WHEELS[1], table] {
        assert_errors(AT_REST, wheel, [0.0, rise_um, rise_um, 0.0]);
        assert_errors(
            AT_REST,
            &format!("{wheel}; {}", FACES[1]),
            [0.0, 0.4 * rise_um, 0.4 * rise_um, 0.0],
        );
    }
}

#[test]
fn a_part_that_leans_in_its_bushing_is_ground_askew() {
    for motion in ["fixed", "spinning"] {
        let changes = format!(
            "bushing = {{ clearance_um = 30, length_mm = 20 }}; workpiece.motion = {motion}"
        );
        assert_errors(AT_REST, &changes, [30.0, 0.0, 0.0, 30.0]);
    }
}

#[test]
fn a_spherical_end_keeps_what_the_wheel_does_not_reach() {
    let (sphere, sagitta_um) =
        ("workpiece.end_radius_mm = 500", 1e3 * (500.0 - (500f64.powi(2) - 100.0).sqrt()));
    let shallow = format!("{sphere}; cut.infeed_mm = 0.04");
    assert_errors(AT_REST, &shallow, [0.0, sagitta_um - 40.0, sagitta_um - 40.0, 0.0]);
    assert!(Run::of(AT_REST, &shallow).warns("stays unground"));
    assert_errors(AT_REST, sphere, [0.0; 4]);
    assert_close(Run::of(AT_REST, sphere).number("grinding/infeed_mm"), sagitta_um / 1e3, 1e-9);
}

/// Under a level wheel a point is finished as it leaves, so a helical feed prints the rim's shape.
/// The angle at which each point of the disc's edge leaves follows from the law of cosines.
#[test]
fn a_helical_feed_leaves_the_moment_at_which_each_point_left_the_wheel() {
    let leaves_turns = (0..3600).map(|i| {
        let (sin, cos) = (f64::from(i) / 10.0).to_radians().sin_cos();
        let (x, y) = (210.0 + 9.0 * cos, 9.0 * sin);
        let cosine = (x * x + y * y + 290f64.powi(2) - 225f64.powi(2)) / (2.0 * x.hypot(y) * 290.0);
        (cosine.acos() + y.atan2(x)) / std::f64::consts::TAU
    });
    let span = leaves_turns.clone().fold(0.0, f64::max) - leaves_turns.fold(1.0, f64::min);
    let [runout_um, ..] =
        errors_um(MACHINE, "wheel.tilt_x_deg = 0; wheel.tilt_y_deg = 0; drum.pitch_mm = 2");
    assert_close(runout_um, 2e3 * span, 5e-3);
}

/// The wheel was dressed along this very path, so it takes off the infeed and no more.
#[test]
fn a_dressed_wheel_grinds_a_point_on_the_diamonds_path_to_the_diamonds_height() {
    let run = Run::of(
        MACHINE,
        "wheel.shape = dressed; workpiece.diameter_mm = 0.01; cut.infeed_mm = 0.05",
    );
    assert_close(run.number("grinding/stock_max_um"), 50.0, 5e-3);
}

/// The published machine is not described, so only the directions can be compared.
#[test]
fn on_the_examples_machine_runout_grows_with_the_tilt_and_falls_with_dressing() {
    let errors =
        |changes| errors_um(MACHINE, &format!("drum.x_mm = 160; drum.y_mm = 160; {changes}"));
    assert!(errors("wheel.tilt_x_deg = -0.09; wheel.tilt_y_deg = 0.06")[0] < errors("")[0]);
    assert!(errors("wheel.shape = dressed")[0] < errors("")[0]);
}

/// The twin multiplies the chain's 4 × 4 matrices as they are published, and takes the lowest of
/// many small steps at each point of the disc's edge.
#[test]
fn the_whole_chain_matches_its_matrices_stepped_finely() {
    let shift = |x, y, z| Matrix4::new_translation(&Vector3::new(x, y, z));
    let turn =
        |axis: Vector3<f64>, degrees: f64| Matrix4::new_rotation(axis * degrees.to_radians());
    let (x, y, z) = (Vector3::x(), Vector3::y(), Vector3::z());
    let head = shift(40.0, 0.0, 0.0) * turn(y, 0.2) * turn(x, 0.25);
    let seat = turn(x, (0.02f64 / 25.0).atan().to_degrees()) * turn(z, 70.0);
    let pose = |share: f64| {
        let drum_deg = -60.0 + 110.0 * share;
        let bed = shift(0.0, 0.0, 1.0 + 0.5 * drum_deg / 360.0) * shift(-290.0, 30.0, 0.0);
        head * bed
            * turn(z, -drum_deg)
            * shift(207.0, 0.0, 0.0)
            * turn(z, 25.0 + 0.3 * 360.0 * share)
            * seat
    };
    let poses: Vec<_> = (0..=20_000).map(|step| pose(f64::from(step) / 20_000.0)).collect();
    let lowest_um = |spoke: i32| {
        let (sin, cos) = (3.75 * f64::from(spoke)).to_radians().sin_cos();
        let met = poses.iter().filter_map(|pose| {
            let at = |height| pose.transform_point(&Point3::new(9.0 * cos, 9.0 * sin, height));
            let radius = at(-at(0.0).z).xy().coords.norm();
            let height = (radius * 0.05f64.to_radians().tan() - at(0.0).z) / pose[(2, 2)];
            (100.0..=225.0).contains(&radius).then_some(1e3 * height)
        });
        met.fold(f64::INFINITY, f64::min)
    };
    let edge_um: Vec<f64> = (0..96).map(lowest_um).collect();
    let (low, high) =
        edge_um.iter().fold((f64::MAX, f64::MIN), |(low, high), &z| (low.min(z), high.max(z)));

    let run = Run::of(
        MACHINE,
        "wheel = { pivot_mm = 40, shape = 'conical', cone_deg = 0.05 }; cut.infeed_mm = 1;
         drum = { y_mm = 30, offset_mm = 3, from_deg = -60, to_deg = 50, pitch_mm = 0.5 };
         bushing = { clearance_um = 20, length_mm = 25, lean_direction_deg = 25 };
         workpiece = { seat_angle_deg = 70, motion = 'spinning', spin_turns = 0.3 }",
    );
    assert_close(run.mean("runout"), high - low, 5e-3);
    assert_close(run.number("grinding/stock_max_um"), -low, 1e-4);
}

#[test]
fn impossible_set_ups_name_their_keys() {
    for changes in [
        "drum.x_mm = -600",
        "drum.from_deg = 100; drum.to_deg = 170",
        "drum = { radius_mm = 30, x_mm = 0 }",
    ] {
        assert_refused(
            MACHINE,
            changes,
            &["never meets the wheel", "`drum.x_mm`", "`wheel.diameter_mm`"],
        );
    }
    for (changes, keys) in [
        ("cut.infeed_mm = -5", ["never meets the wheel", "`cut.infeed_mm`"]),
        (
            "wheel.shape = dressed; wheel.dressing_radius_mm = 20",
            ["`wheel.dressing_radius_mm`", "`drum.x_mm`"],
        ),
        ("wheel.shape = tabulated", ["`wheel.radii_mm`", "`wheel.heights_um`"]),
        ("wheel.bore_mm = 450", ["`wheel.bore_mm`", "`wheel.diameter_mm`"]),
        (
            "workpiece.face = spring; workpiece.wire_mm = 9",
            ["`workpiece.wire_mm`", "`workpiece.diameter_mm`"],
        ),
        ("workpiece.end_radius_mm = 5", ["`workpiece.end_radius_mm`", "`workpiece.diameter_mm`"]),
        ("bushing.clearance_um = 5", ["`bushing.length_mm`", "missing"]),
        (
            "solver = { grid_refinement = 16, step_refinement = 100 }",
            ["`solver.grid_refinement`", "steps"],
        ),
        ("measurement.cutoff_mm = 0.8", ["`measurement.cutoff_mm`", "\"turning\""]),
    ] {
        assert_refused(MACHINE, changes, &keys);
    }
    assert!(Run::of(MACHINE, "workpiece.bore_mm = 5").warns("`workpiece.bore_mm` has no effect"));
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn doubling_the_grid_and_the_steps_moves_no_output(
        face in 0..FACES.len(), wheel in 0..WHEELS.len(), motion in prop_oneof![Just("fixed"), Just("spinning")],
        x_deg in -0.3..0.3, y_deg in -0.3..0.3, seat_deg in 0.0..360.0, clearance_um in 0.0..10.0,
    ) {
        let changes = format!(
            "{}; {}; workpiece.motion = {motion}; wheel.tilt_x_deg = {x_deg}; wheel.tilt_y_deg = {y_deg};
             workpiece.seat_angle_deg = {seat_deg}; bushing = {{ clearance_um = {clearance_um}, length_mm = 25 }}",
            FACES[face], WHEELS[wheel],
        );
        let fine_um = errors_um(MACHINE, &format!("{changes}; solver = {{ grid_refinement = 2, step_refinement = 2 }}"));
        for (coarse, fine) in errors_um(MACHINE, &changes).into_iter().zip(fine_um) {
            prop_assert!((coarse - fine).abs() <= (0.02 * fine).max(0.05), "{coarse} against {fine}");
        }
    }
}

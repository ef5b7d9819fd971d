use proptest::prelude::*;

use crate::{Run, assert_close, assert_refused, config, seeded};

const PUBLISHED: &str = "process = 'ball_end'
    cut = { feed_per_tooth_mm = 0.02, depth_mm = 0.75, spindle_rpm = 1500 }
    tool = { radius_mm = 3, overhang_mm = 30 }
    force = { chip_thickening = 4, friction = 0.28, shear_stress_mpa = 1640, shear_modulus_gpa = 82 }";

const TILTED: &str = "process = 'ball_end'
    cut = { feed_per_tooth_mm = 0.1, depth_mm = 0.3, stepover_mm = 0.9 }
    tool = { radius_mm = 3, tilt_along_deg = 20 }";

/// The table is given to 0.01 N.
#[test]
fn the_published_forces() {
    for (depth, shear_n, friction_n) in
        [(0.75, 98.40, 30.67), (1.5, 196.80, 61.35), (2.25, 295.20, 92.02)]
    {
        let run = Run::of(PUBLISHED, &format!("cut.depth_mm = {depth}"));
        assert!((run.number("forces/shear_max_n") - shear_n).abs() <= 0.005);
        assert!((run.number("forces/friction_max_n") - friction_n).abs() <= 0.005);
        assert_close(run.mean("shear_max"), shear_n, 1e-6);
    }
    let by_modulus = Run::of(PUBLISHED, "force.model = shear_modulus");
    assert!((by_modulus.number("forces/shear_max_n") - 317.58).abs() <= 0.005);
    // A 3-4-5 triangle.
    assert_close(
        Run::of(PUBLISHED, "cut.rise_per_tooth_mm = 0.015").number("forces/shear_max_n"),
        1.25 * 98.4,
        1e-12,
    );
}

/// A trace across the feed meets the ridges along it at random, which adds up to 1.2 % here.
#[test]
fn a_true_rigid_cutter_leaves_the_ridges_of_enveloping() {
    let ridges = "across = { step_mm = 0.9, tool_radius_mm = 3 }; along = { step_mm = 0.1, tool_radius_mm = 3 }";
    let enveloped = Run::of("process = 'envelope'", ridges);
    for changes in
        ["", "tool.teeth = 3", "tool.tilt_along_deg = -30", "cut.direction = conventional"]
    {
        let milled = Run::of(TILTED, &format!("batch.trials = 8; {changes}"));
        for direction in ["across", "along"] {
            let expected_um = enveloped.number(&format!("kinematic/{direction}/cusp_height_um"));
            assert_close(milled.mean(&format!("ridge_{direction}")), expected_um, 0.02);
        }
        assert_close(
            milled.number("kinematic/cusp_height_um"),
            enveloped.number("kinematic/cusp_height_um"),
            1e-12,
        );
    }
}

/// With N teeth, one mark per turn has a ridge of (N·S_z)²/8R, and a smaller one shows a second mark.
#[test]
fn runout_past_the_critical_value_leaves_one_mark_per_revolution() {
    for teeth in [2.0, 3.0, 4.0] {
        let cut = format!(
            "cut.stepover_mm = 0.2; cut.feed_per_tooth_mm = {}; tool.teeth = {teeth}",
            0.36 / teeth
        );
        let critical_um = Run::of(TILTED, &cut).number("kinematic/critical_runout_um");
        let at = |share: f64| {
            Run::of(TILTED, &format!("{cut}; tool.runout_um = {}", share * critical_um))
        };
        let per_turn_um = 360f64.powi(2) / (8.0 * 3000.0);
        assert_close(at(0.0).mean("ridge_along"), per_turn_um / (teeth * teeth), 0.01);
        assert!(at(0.9).mean("ridge_along") < 0.97 * per_turn_um);
        for past in [at(1.02), at(3.0)] {
            assert_close(past.mean("ridge_along"), per_turn_um, 0.01);
            assert_close(past.mean("RSm"), 360.0, 0.005);
        }
    }
    // With two teeth, the critical runout e has 2R·e·sin(tilt) = S_z² − (e·cos(tilt))².
    let critical_um = Run::of(TILTED, "").number("kinematic/critical_runout_um");
    let (sin, cos) = 20f64.to_radians().sin_cos();
    assert_close(6000.0 * critical_um * sin, 1e4 - (critical_um * cos).powi(2), 1e-12);
}

/// A cantilever's compliance grows with the cube of its length.
#[test]
fn a_longer_cutter_bends_more_and_changes_the_surface_more() {
    let [rigid, short, long] = ["", "tool.overhang_mm = 15", "tool.overhang_mm = 45"]
        .map(|changes| Run::of(TILTED, changes));
    assert_close(long.mean("deflection"), 27.0 * short.mean("deflection"), 1e-5);
    let change_um = |run: &Run| (run.mean("Rz_across") - rigid.mean("Rz_across")).abs();
    assert!(change_um(&long) > change_um(&short) && change_um(&short) > 0.0);
}

#[test]
fn warns_while_the_tip_is_in_the_cut() {
    for (tilts, on_tip) in [
        ((0, 0), true),
        ((15, 0), false),
        ((-10, 0), true),
        ((-30, 0), false),
        ((0, -15), true),
        ((0, 15), false),
    ] {
        let run = Run::of(
            TILTED,
            &format!("tool.tilt_along_deg = {}; tool.tilt_across_deg = {}", tilts.0, tilts.1),
        );
        assert_eq!(run.warns("runs on the tip"), on_tip, "{tilts:?}");
    }
}

#[test]
fn grooves_that_do_not_meet_are_as_deep_as_the_cut() {
    let run = Run::of(TILTED, "cut.stepover_mm = 3.5");
    assert!(run.warns("uncut surface"));
    assert_close(run.mean("ridge_across"), 300.0, 0.002);
}

#[test]
fn impossible_cuts_name_their_keys() {
    for thickening in ["0.5", "1", "1.03"] {
        assert_refused(
            PUBLISHED,
            &format!("force.chip_thickening = {thickening}"),
            &["`force.chip_thickening`", "`force.friction`"],
        );
    }
    assert_refused(PUBLISHED, "cut.depth_mm = 3.1", &["`cut.depth_mm`", "`tool.radius_mm`"]);
    assert_refused(PUBLISHED, "tool.overhang_mm = 300", &["`tool.overhang_mm`", "bend"]);
    assert_refused(
        TILTED,
        "cut.stepover_mm = 0.001; measurement.cutoff_mm = 8",
        &["`cut.stepover_mm`"],
    );
    assert_refused(PUBLISHED, "across.step_mm = 1", &["`across.step_mm`", "\"envelope\""]);
}

proptest! {
    #![proptest_config(seeded(60))]

    /// No trace reaches above the stock, or further down than the ball's centre can stray.
    #[test]
    fn any_cut_is_refused_or_has_bounded_ridges(
        feed in -3.0..0.4f64, depth in 0.001..3.0, stepover in -1.5..0.9f64, teeth in 1..7,
        along in -75.0..75.0, across in -75.0..75.0, runout in 0.0..50.0, overhang in 4.0..40.0,
    ) {
        let changes = format!(
            "cut.feed_per_tooth_mm = {}; cut.depth_mm = {depth}; cut.stepover_mm = {}; tool.teeth = {teeth};
             tool.tilt_along_deg = {along}; tool.tilt_across_deg = {across}; tool.runout_um = {runout};
             tool.overhang_mm = {overhang}",
            10f64.powf(feed), 10f64.powf(stepover),
        );
        match profilogram::run(&config(PUBLISHED, &changes).unwrap()) {
            Err(error) => prop_assert!(error.is_bad_input()),
            Ok(summary) => {
                let mean = |name| summary.cases()[0].output(name).unwrap().mean.unwrap();
                for ridge_um in [mean("ridge_across"), mean("ridge_along")] {
                    prop_assert!((0.0..=1e3 * depth + runout + mean("deflection")).contains(&ridge_um));
                }
            }
        }
    }
}

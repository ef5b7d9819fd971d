//! Oriented modes, process damping and the limiting depth.
//!
//! Unless a test says otherwise, its expected values are from `benches/baseline/directions.py`.

use serde_json::Value;

use crate::support::*;

const CUT: &str = "cut = { feed_mm = 0.2, depth_mm = 1, spindle_rpm = 1500 }
    tool = { nose_radius_mm = 0.8, major_angle_deg = 95, minor_angle_deg = 5 }
    workpiece.diameter_mm = 40\n";
const GIVEN_FORCE: &str = "force = { radial_n = 150, thrust_ratio = 0.6 }\n";
const A: &str = "frequency_hz = 600, stiffness_n_um = 12, damping_ratio = 0.03";
const B: &str = "frequency_hz = 750, stiffness_n_um = 18, damping_ratio = 0.04";
const ORIENTED_MODES: &str = include_str!("../../configs/oriented_modes.toml");

/// The cut on modes, each with its two angles.
fn tapped(force: &str, modes: &[(&str, i32, i32)]) -> Desk {
    let row = |(mode, angle, axial): &(&str, i32, i32)| {
        format!("{{ {mode}, angle_deg = {angle}, axial_angle_deg = {axial} }}")
    };
    let rows: Vec<_> = modes.iter().map(row).collect();
    Desk::with(format!("{CUT}{force}machine.modes = [{}]", rows.join(", ")))
}

fn dynamics(desk: &Desk, flags: &str) -> Value {
    desk.case(&format!("--trials 1 {flags}"))["dynamics"].take()
}

#[test]
fn margins_of_the_check_cases() {
    let (deep, slow) = ("--set cut.depth_mm=3", "--set cut.spindle_rpm=200");
    let damped = &*format!("{slow} --set force.process_damping_n_m=2.5e5");
    for (modes, flags, margin) in [
        (&[(A, 0, 0)][..], "", 0.542),
        (&[(A, 30, 0)], "", 0.377),
        (&[(A, -60, 0)], "", 1.239),
        (&[(A, 30, 0), (B, -60, 0)], "", 0.342),
        (&[(A, 0, 90)], "", 0.478),
        (&[(A, 0, 90)], deep, 0.140),
        (&[(A, 0, 0), (B, 0, 90)], deep, 0.300),
        (&[(A, 0, 0)], slow, 0.543),
        (&[(A, 0, 0)], damped, 2.238),
    ] {
        let found = dynamics(&tapped(GIVEN_FORCE, modes), flags);
        assert_close(number(&found["chatter_margin"]), margin, 0.004);
    }
}

#[test]
fn seeded_tap_tests_match_the_reference() {
    let (mut lathes, mut worst) = (0, [0.0f64; 2]);
    for lathe in oriented_lathes().iter().filter(|lathe| !lathe["force_n"].is_null()) {
        let case = Desk::with(as_toml(&lathe["config"])).case("--trials 1");
        let off =
            |name: &str, expected| (number(&case["dynamics"][name]) / number(expected) - 1.0).abs();
        for (i, name) in
            ["radial_force_n", "tangential_force_n", "axial_force_n"].iter().enumerate()
        {
            worst[0] = worst[0].max(off(name, &lathe["force_n"][i]));
        }
        worst[1] = worst[1].max(off("chatter_margin", &lathe["chatter_margin"]));
        assert_eq!(case["chatter_share"] == 1.0, number(&lathe["chatter_margin"]) < 1.0);
        lathes += 1;
    }
    println!("largest relative differences of the forces and the margin: {worst:?}");
    assert!(lathes == 24 && worst[0] < 1e-3 && worst[1] < 0.01);
}

/// The power is P_t·v, and a cantilever yields by L³/3EI in any lateral direction.
#[test]
fn a_boring_bar_gives_the_power_and_the_tangential_deflection_and_says_why_depth_is_free() {
    let desk = Desk::with(format!(
        "process = 'boring'\n{CUT}workpiece.bore_mm = 25\n{GIVEN_FORCE}\
         bar = {{ diameter_mm = 20, overhang_mm = 60 }}"
    ));
    let document = desk.json("run cut.toml --trials 1");
    let found = &document["cases"][0]["dynamics"];
    let pi = std::f64::consts::PI;
    assert_close(number(&found["axial_force_n"]), 310.6, 1e-3);
    assert_close(number(&found["power_kw"]), 625.0 * pi * 0.025 * 25.0 / 1e3, 1e-6);
    let compliance_um_n = 1e6 * 0.06f64.powi(3) / (3.0 * 210e9 * pi * 0.02f64.powi(4) / 64.0);
    // The radial deflection takes its share off the depth of 1000 µm.
    let tangential_n = 625.0 * (1.0 - 150.0 * compliance_um_n / 1e3);
    assert_close(number(&found["tangential_deflection_um"]), tangential_n * compliance_um_n, 1e-6);
    assert!(document["notes"].to_string().contains("margin stops falling"));
}

/// The expected limit is the closed form K = 2cζ(1 + ζ)/μ, with the directional factor μ.
#[test]
fn a_plunging_edge_has_the_classical_limit_and_frequency() {
    let force = "force = { radial_n = 150, thrust_ratio = 0.6, regenerative_stiffness_n_um = 2 }\n";
    let desk = tapped(force, &[(A, 30, 0)]);
    let chart = desk.json("stability cut.toml --set cut.spindle_rpm=50");
    let (sin, cos) = 30f64.to_radians().sin_cos();
    let limit_n_um = 2.0 * 12.0 * 0.03 * 1.03 / (cos * (cos + sin / 0.6));
    assert_close(2.0 * number(&chart["configured"]["chatter_margin"]), limit_n_um, 1e-3);
    assert_close(
        number(&chart["configured"]["chatter_frequency_hz"]),
        600.0 * 1.06f64.sqrt(),
        2e-3,
    );
    assert!(chart["limiting_depth_mm"].is_null());
    assert!(chart["notes"].to_string().contains("No limiting depth"));
    desk.refuses("run cut.toml --set force.stiffness_n_um=3", &["at most", "regenerative"]);
}

#[test]
fn oriented_and_axial_chatter_is_never_met() {
    let limit = "--set limits.Ra_um=500 --set scatter.force_cv=0.02";
    for (mode, margin) in [((A, 30, 0), 0.377), ((A, -60, 0), 1.239), ((A, 0, 90), 0.478)] {
        let desk = tapped(GIVEN_FORCE, &[mode]);
        let at =
            |force: &str| desk.case(&format!("--trials 100 {limit} --set force.radial_n={force}"));
        let [under, over] = [0.9, 1.1].map(|share| at(&(150.0 * margin * share).to_string()));
        assert_eq!((&under["chatter_share"], &over["chatter_share"]), (&0.0.into(), &1.0.into()));
        assert_eq!(over["verdict"]["status"], "not_met");
        assert!(mean(&over, "Rt") > 1.5 * mean(&under, "Rt"), "{mode:?}");

        // The nominal cut is steady, and three tenths of the drawn forces are over the limit.
        let [min, max] = [0.3, 1.3].map(|share| 150.0 * margin * share);
        let drawn = at(&format!("{{uniform={{min={min},max={max}}}}}"));
        assert!((0.15..0.45).contains(&number(&drawn["chatter_share"])));
        assert_eq!(drawn["verdict"]["status"], "not_met");
    }
}

/// A fast, damped mode follows the noise statically: u = (P·ν + J·u₁)/(c + J), with J = P/s.
#[test]
fn axial_motion_moves_the_marks_as_a_feed_error_of_its_size_does() {
    let mode = "frequency_hz = 3000, stiffness_n_um = 40, damping_ratio = 0.7";
    let asked = "--trials 48 --set measurement.parameters=['Rz','Sz']";
    let noise = "--set scatter.force_cv=0.2 --set scatter.force_correlation_ms=2";
    let shaken = tapped(GIVEN_FORCE, &[(mode, 0, 90)]).case(&format!("{asked} {noise}"));
    let carried = 1.553 / (40.0 + 1.553f64);
    let sd_um = 310.6 * 0.2 / (40.0 + 1.553) / (1.0 + carried).sqrt();
    let rigid = |sd_um| Desk::with(CUT).case(&format!("{asked} --set scatter.feed_sd_um={sd_um}"));
    let (still, misfed) = (rigid(0.0), rigid(sd_um));
    let excess = |case: &Value, output| mean(case, output) - mean(&still, output);
    assert_close(excess(&shaken, "Rz"), excess(&misfed, "Rz"), 0.15);
    assert!(excess(&shaken, "Sz") > excess(&shaken, "Rz"));
    assert_eq!(mean(&shaken, "vibration"), 0.0);
}

#[test]
fn a_tool_that_digs_in_chatters_and_has_no_roughness() {
    let mode = "frequency_hz = 600, stiffness_n_um = 0.2, damping_ratio = 0.03";
    let case = tapped(GIVEN_FORCE, &[(mode, -60, 0)]).case("--trials 1 --set limits.Ra_um=500");
    assert!(case["chatter_share"] == 1.0 && case["outputs"]["Ra"]["mean"].is_null());
    assert_eq!(case["verdict"]["status"], "not_met");
}

#[test]
fn process_damping_needs_the_cutting_speed() {
    let cut = CUT.replace("workpiece.diameter_mm = 40", "");
    Desk::with(format!("{cut}{GIVEN_FORCE}machine.modes = [{{ {A} }}]"))
        .refuses("run cut.toml --set force.process_damping_n_m=1e5", &["workpiece.diameter_mm"]);
}

/// Runs at depths on either side are the check.
#[test]
fn the_limiting_depth_is_steady_at_every_speed_and_a_deeper_cut_is_not() {
    let desk = Desk::with(ORIENTED_MODES);
    let speeds = "--set stability.cut.spindle_rpm={from=2000,to=3000,steps=41}";
    let chart = desk.json(&format!("stability cut.toml {speeds} --out a"));
    let limit_mm = number(&chart["limiting_depth_mm"]);
    let depths = format!("[{},{}]", 0.995 * limit_mm, 1.005 * limit_mm);
    let around =
        desk.json(&format!("stability cut.toml {speeds} --set stability.cut.depth_mm={depths}"));
    let least = |row: usize| {
        around["chatter_margin"][row].as_array().unwrap().iter().map(number).fold(9.0, f64::min)
    };
    assert!(least(0) > 1.0 && least(1) < 1.0);
    let by_speed = desk.numbers("a/lobes.csv", "limiting_depth_mm");
    assert_close(by_speed.into_iter().fold(f64::INFINITY, f64::min), limit_mm, 1e-5);
}

#[test]
fn a_square_edge_on_a_stiff_radial_mode_has_no_limiting_depth_and_says_why() {
    let mode = "frequency_hz = 600, stiffness_n_um = 120, damping_ratio = 0.03";
    let chart = tapped("workpiece.material = 'C45'\n", &[(mode, 0, 0)]).json("stability cut.toml");
    assert!(chart["limiting_depth_mm"].is_null() && chart["steadiest"]["chatters"] == false);
    assert!(chart["notes"].to_string().contains("margin stops falling"));
}

#[test]
fn a_steadiest_speed_that_chatters_says_so() {
    let desk = tapped(GIVEN_FORCE, &[(A, 30, 0)]);
    let chart = desk.json("stability cut.toml");
    assert_eq!(chart["steadiest"]["chatters"], true);
    assert_warns(&chart, "chatters at every charted speed");
    assert!(desk.exits(0, "stability cut.toml --no-report").0.contains("still chatters"));
}

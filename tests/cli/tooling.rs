//! What users give by name: inserts, materials and lathes. And cuts that leave the model.

use crate::support::*;

const CUT: &str = "cut = { feed_mm = 0.2, depth_mm = 0.5, speed_m_min = 200 }
    tool = { insert = 'CNMG120408', holder = 'PCLNR' }
    workpiece = { material = 'low_alloy_steel', diameter_mm = 50, length_mm = 200 }\n";
const HEADSTOCK: &str = "machine.headstock_stiffness_n_um";
const TAILSTOCK: &str = "machine.tailstock_stiffness_n_um";

/// The expected Ra is s²/(18√3·r) for the 0.8 mm nose, on a trace that a 5° edge does not touch.
#[test]
fn a_chip_breaker_is_not_read_as_the_corner() {
    let desk = Desk::with(
        "cut.feed_mm = 0.1\ntool = { insert = 'CNMG 432-23 H13A', holder = 'C4-PCLNR' }",
    );
    let case = desk.case("--trials 1");
    assert_close(
        number(&case["kinematic"]["Ra_um"]),
        1e3 * 0.01 / (18.0 * 3f64.sqrt() * 0.8),
        2e-3,
    );
    assert_eq!(case["insert"]["nose_radius_mm"], 0.8);
    let shown = desk.exits(0, "check cut.toml").0;
    assert!(
        shown.contains("CNMG 432 (ANSI B212.4): corner 80°, radius 0.8 mm; suffix 23 H13A"),
        "{shown}"
    );
}

#[test]
fn a_grade_cuts_as_its_class() {
    let desk = Desk::with(format!("{CUT}machine.support = 'tailstock'"));
    let of = |name: &str| desk.case(&format!("--trials 1 --set workpiece.material={name}"));
    for (grade, class) in
        [("4140", "low_alloy_steel"), ("1.4301", "stainless_steel"), ("Д16Т", "aluminium")]
    {
        let case = of(grade);
        assert_eq!(case["dynamics"], of(class)["dynamics"]);
        assert_eq!(case["material"], serde_json::json!({ "name": grade, "class": class }));
    }
}

/// The expected compliances are L³/3EI at a free end, and 7L³/768EI in the middle of a propped beam.
#[test]
fn a_support_without_a_preset_is_rigid() {
    let (desk, bending) = (Desk::with(CUT), 210e9 * std::f64::consts::PI * 0.05f64.powi(4) / 64.0);
    for (support, share) in [("chuck", 1.0 / 3.0), ("tailstock", 7.0 / 768.0)] {
        let case = desk.case(&format!("--trials 1 --set machine.support={support}"));
        let expected_um_n = 1e6 * share * 0.2f64.powi(3) / bending;
        assert_close(number(&case["dynamics"]["compliance_um_n"]), expected_um_n, 1e-6);
    }
}

#[test]
fn a_preset_is_its_ranges_written_out() {
    let preset =
        Desk::with(format!("{CUT}machine = {{ preset = 'medium', support = 'tailstock' }}"));
    let written = Desk::with(format!(
        "{CUT}[machine]
        headstock_stiffness_n_um = {{ loguniform = {{ min = 50, max = 250 }} }}
        headstock_tilt_stiffness_n_m_rad = {{ loguniform = {{ min = 2e5, max = 2e6 }} }}
        tailstock_stiffness_n_um = {{ loguniform = {{ min = 20, max = 60 }} }}
        holder_stiffness_n_um = {{ loguniform = {{ min = 20, max = 80 }} }}
        chuck_mass_kg = 20"
    ));
    let flags = "--trials 400 --set scatter.force_cv=0.1";
    let notes = preset.json(&format!("run cut.toml {flags} --out a"))["notes"].to_string();
    assert!(notes.contains("preset is an assumption"), "{notes}");
    written.case(&format!("{flags} --out a"));
    assert_eq!(preset.read("a/trials.csv"), written.read("a/trials.csv"));
    preset.json("run a/config.toml --out again");
    assert_eq!(preset.read("again/trials.csv"), preset.read("a/trials.csv"));

    // Half of the draws lie under the geometric mean, give or take three standard errors.
    let draws = preset.numbers("a/trials.csv", HEADSTOCK);
    let soft = draws.iter().filter(|&&n_um| n_um < (50.0f64 * 250.0).sqrt()).count();
    assert!((170..=230).contains(&soft), "{soft}");
    let indices = preset.json("sensitivity cut.toml --trials 64 --set scatter.force_cv=0.1");
    assert!(indices["outputs"]["vibration"][TAILSTOCK].is_object());
}

#[test]
fn a_preset_draws_only_what_acts_and_is_not_given() {
    let desk = Desk::with(format!("{CUT}machine.preset = 'heavy'"));
    let drawn = |out: &str, flags: &str| {
        desk.case(&format!("--trials 2 --out {out} {flags}"));
        let trials = desk.read(&format!("{out}/trials.csv"));
        [HEADSTOCK, TAILSTOCK].map(|key| trials.lines().next().unwrap().contains(key))
    };
    assert_eq!(drawn("a", ""), [true, false]);
    assert_eq!(
        drawn("b", &format!("--set machine.support=tailstock --set {HEADSTOCK}=90")),
        [false, true]
    );
    assert_eq!(
        drawn("c", "--set machine.modes=[{frequency_hz=600,stiffness_n_um=30}]"),
        [false, false]
    );
}

#[test]
fn a_vibration_deeper_than_the_cut_leaves_no_roughness() {
    let desk = Desk::with(include_str!("../../configs/boring.toml"));
    let case = desk.case("--trials 48 --out a --set bar.overhang_mm=200");
    assert!(case["chatter_share"] == 1.0 && case["failed_trials"] == 0);
    assert!(desk.numbers("a/trials.csv", "Ra_um").iter().all(|ra| ra.is_nan()));

    // Milder chatter keeps its roughness, which cannot exceed the 300 µm that are cut.
    desk.case("--trials 48 --out b --set bar.overhang_mm=125");
    let mut rt_um = desk.numbers("b/trials.csv", "Rt_um");
    rt_um.retain(|rt| !rt.is_nan());
    assert!(rt_um.len() > 24 && rt_um.iter().all(|rt| (10.0..300.0).contains(rt)), "{rt_um:?}");

    // In step with the spindle, it would lift the tool clear and leave a perfect trace.
    let lifted = "--set cut.depth_mm=0.02 --set cut.spindle_rpm=600 --set vibration=[{frequency_hz=10,amplitude_um=100}]";
    let rigid = Desk::with(RIGID);
    assert!(number(&rigid.case(&format!("--trials 48 --out a {lifted}"))["chatter_share"]) > 0.5);
    assert!(!rigid.numbers("a/trials.csv", "Ra_um").contains(&0.0));
}

//! Sweeps, sensitivity and stability.

use serde_json::{Value, json};

use crate::support::*;

fn with_material() -> String {
    SHAFT
        .replace("radial_n = 60", "")
        .replace("[workpiece]", "[workpiece]\nmaterial = 'carbon_steel'")
}

fn cases(document: &Value) -> &[Value] {
    document["cases"].as_array().unwrap()
}

#[test]
fn a_grid_runs_every_combination_on_the_same_random_numbers() {
    let desk = Desk::with(format!(
        "{MINIMAL}\n[sweep]\n'cut.feed_mm' = {{ from = 0.1, to = 0.2, steps = 3 }}\n'measurement.standard' = ['iso4287', 'GOST2789']"
    ));
    let document = desk.json("run cut.toml --trials 20 --out a");
    assert_eq!(cases(&document).len(), 6);
    assert_eq!(
        document["cases"][3]["inputs"],
        json!({ "cut.feed_mm": 0.15, "measurement.standard": "gost2789" })
    );
    let radii = desk.column("a/trials.csv", "tool.nose_radius_mm");
    assert!(radii.chunks(20).all(|case| case == &radii[..20]));
    let alone = desk.case("--trials 20 --set cut.feed_mm=0.15 --set measurement.standard=gost2789");
    assert_eq!(alone["outputs"], document["cases"][3]["outputs"]);
    assert_eq!(desk.numbers("a/cases.csv", "Ra_um_mean")[3], mean(&alone, "Ra"));
}

#[test]
fn a_case_that_fails_is_reported_and_the_others_are_kept() {
    let desk = Desk::with(format!("{SHAFT}\n[sweep]\n'cut.position_mm' = [400, 200, 100]"));
    desk.exits(0, "run cut.toml --trials 20 --out a");
    let document: Value = serde_json::from_str(&desk.read("a/summary.json")).unwrap();
    assert!(document["cases"][0]["error"].as_str().unwrap().contains("workpiece.length_mm"));
    assert_eq!(desk.column("a/trials.csv", "case").len(), 40);
    assert_close(desk.numbers("a/cases.csv", "diameter_error_um")[1], 2.0 * 1.42868, 1e-4);
    assert_warns(&document, "1 case could not run");
}

#[test]
fn sweeping_the_feed_under_a_fixed_force_gets_a_warning_and_marks_the_variants() {
    let desk = Desk::with(format!("{SHAFT}\n[sweep]\n'cut.feed_mm' = [0.1, 0.2, 0.3]"));
    let warnings = desk.exits(0, "run cut.toml --trials 5 --out a --set tool.minor_angle_deg=5").1;
    assert!(warnings.contains("`cut.feed_mm` varies while `force.radial_n`"));
    let plot = desk.read("a/plots/sweep_Ra.svg");
    assert!(plot.contains("variant V") && plot.contains("variant III"));
}

#[test]
fn a_key_that_another_overrides_gets_a_warning() {
    let document = Desk::with(SHAFT).json("run cut.toml --trials 2 --set sweep.workpiece.material=['brass','titanium'] --set tool.insert=DNMG150604");
    assert_warns(&document, "`workpiece.material` varies while `force.radial_n`");
    assert_warns(&document, "is not the radius that `tool.insert` stands for");
}

#[test]
fn three_keys_get_a_plot_each() {
    let desk = Desk::with(format!(
        "{MINIMAL}\n[sweep]\ncut.feed_mm = [0.1, 0.2]\nsurface.min_chip_um = [0, 1]\nbatch.seed = [1, 2]"
    ));
    desk.exits(0, "run cut.toml --trials 5 --out a");
    assert!(desk.path("a/plots/effect_Ra_surface_min_chip_um.svg").exists());
}

/// For a product of independent factors with squared CVs a and b, the variance splits as a : b : ab.
#[test]
fn sobol_indices_of_a_rigid_lathe_match_the_closed_form() {
    let desk = Desk::with(RIGID);
    let flags = "--set cut.feed_mm={uniform={min=0.06,max=0.14}} --set tool.nose_radius_mm={uniform={min=0.4,max=1.6}}";
    let indices = &desk.json(&format!("sensitivity cut.toml {flags} --out a"))["outputs"]["Ra"];
    let moment = |power: i32| {
        (0.14f64.powi(power + 1) - 0.06f64.powi(power + 1)) / (0.08 * f64::from(power + 1))
    };
    let (a, b) =
        (moment(4) / moment(2).powi(2) - 1.0, 1.0 / (0.4 * 1.6) / (4f64.ln() / 1.2).powi(2) - 1.0);
    for (factor, own) in [("cut.feed_mm", a), ("tool.nose_radius_mm", b)] {
        assert!((number(&indices[factor]["first"]) - own / (a + b + a * b)).abs() < 0.03);
        assert!((number(&indices[factor]["total"]) - (own + a * b) / (a + b + a * b)).abs() < 0.03);
    }
    assert!(
        indices["noise"]["total"] == 0.0 && indices["noise"]["total_distinct_from_zero"] == false
    );
    assert_eq!(
        desk.column("a/sensitivity.csv", "factor")[..3],
        ["cut.feed_mm", "tool.nose_radius_mm", "noise"]
    );
}

#[test]
fn noise_takes_all_the_variance_when_no_input_matters() {
    let flags = "--trials 1500 --set cut.length_mm={normal={mean=100,sd=31.5}}";
    let document = Desk::with(SHAFT).json(&format!("sensitivity cut.toml {flags}"));
    let indices = &document["outputs"]["Rz"];
    assert!(number(&document["failed_trials"]) > 0.0);
    assert!(
        (number(&indices["noise"]["total"]) - 1.0).abs() < 0.1
            && indices["cut.length_mm"]["total"] == 0.0
    );
}

#[test]
fn sensitivity_refuses_what_it_cannot_explain() {
    Desk::with(RIGID).refuses("sensitivity cut.toml", &["nothing in this config is random"]);
    Desk::with(MINIMAL).refuses("sensitivity cut.toml --trials 3", &["base sample"]);
    let correlated = Desk::with(format!(
        "{MINIMAL}\n[[correlation]]\nfirst = 'cut.feed_mm'\nsecond = 'tool.nose_radius_mm'\ncoefficient = 0.5"
    ));
    correlated.refuses(
        "sensitivity cut.toml --set cut.feed_mm={normal={mean=0.2,sd=0.01}}",
        &["independent inputs"],
    );
}

/// The expected value is the closed form K = 2cζ(1 + ζ).
#[test]
fn one_tapped_mode_reaches_the_classical_lowest_limit() {
    let desk = Desk::with(
        "cut = { feed_mm = 0.1, depth_mm = 0.5, spindle_rpm = 3000 }\ntool.nose_radius_mm = 0.8
        force = { radial_n = 60, stiffness_n_um = 0 }\nmachine.modes = [{ frequency_hz = 300, stiffness_n_um = 20, damping_ratio = 0.03 }]",
    );
    let direct_n_um = number(&desk.case("--trials 1")["dynamics"]["direct_stiffness_n_um"]);
    let chart = desk.json("stability cut.toml");
    let lowest = chart["chatter_margin"][0]
        .as_array()
        .unwrap()
        .iter()
        .map(number)
        .fold(f64::INFINITY, f64::min);
    assert_close(lowest * direct_n_um, 2.0 * 20.0 * 0.03 * 1.03, 1e-3);
}

#[test]
fn the_margin_falls_as_the_cut_deepens_and_then_levels_off() {
    let desk = Desk::with(
        with_material()
            + "\n[stability]\ncut.spindle_rpm = [1200, 1300]\ncut.depth_mm = [0.1, 0.2, 0.4, 0.8, 2, 4]",
    );
    let chart = desk.json("stability cut.toml --out a");
    let margins: Vec<f64> =
        chart["chatter_margin"].as_array().unwrap().iter().map(|row| number(&row[0])).collect();
    assert!(
        margins[..4].is_sorted_by(|a, b| a > b) && margins[0] > 1.5 * margins[3],
        "{margins:?}"
    );
    // Past the nose only the mean chip changes, and with it Kienzle's pressure.
    assert_close(margins[5], margins[4], 0.03);
    assert_eq!(
        chart["configured"]["chatter_margin"],
        desk.case("--trials 1")["dynamics"]["chatter_margin"]
    );
    assert_eq!(desk.numbers("a/stability.csv", "chatter_margin")[2], margins[1]);
}

#[test]
fn stability_refuses_a_rigid_lathe_and_a_depth_axis_under_a_fixed_force() {
    Desk::with(MINIMAL).refuses("stability cut.toml", &["[machine]"]);
    Desk::with(SHAFT).refuses(
        "stability cut.toml --set stability.cut.depth_mm=[1,2]",
        &["force from a material"],
    );
}

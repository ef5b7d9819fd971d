//! Shafts of several diameters.

use crate::support::*;

/// The reference lathe, with steps of (length, diameter) in place of its one length and diameter.
fn stepped(steps_mm: &[(f64, f64)]) -> String {
    let is_size = |line: &&str| line.starts_with("diameter_mm") || line.starts_with("length_mm");
    let lathe: String =
        SHAFT.lines().filter(|line| !is_size(line)).flat_map(|l| [l, "\n"]).collect();
    let step = |(length, diameter): &(f64, f64)| {
        format!("[[workpiece.steps]]\nlength_mm = {length}\ndiameter_mm = {diameter}\n")
    };
    lathe + &steps_mm.iter().map(step).collect::<String>()
}

const THREE_STEPS: [(f64, f64); 3] = [(80.0, 60.0), (140.0, 40.0), (80.0, 25.0)];

/// The expected values are from the finite elements of `benches/baseline/directions.py`.
#[test]
fn seeded_shafts_match_the_reference() {
    let (mut shafts, mut worst) = (0, 0.0f64);
    for shaft in oriented_lathes().iter().filter(|lathe| lathe["force_n"].is_null()) {
        let found = Desk::with(as_toml(&shaft["config"])).case("--trials 1")["dynamics"].take();
        let frequencies = (0..3).map(|mode| format!("/natural_frequencies_hz/{mode}"));
        for name in frequencies.chain(["/compliance_um_n".to_owned()]) {
            let [found, expected] =
                [&found, shaft].map(|values| number(values.pointer(&name).unwrap()));
            worst = worst.max((found / expected - 1.0).abs());
        }
        shafts += 1;
    }
    println!("largest relative difference: {worst:e}");
    assert!(shafts == 24 && worst < 1e-3);
}

#[test]
fn equal_steps_are_the_plain_shaft() {
    let equal = stepped(&[(70.1, 50.0), (129.9, 50.0), (100.0, 50.0)]);
    assert_eq!(Desk::with(equal).case("--trials 32"), Desk::with(SHAFT).case("--trials 32"));
}

/// The power is P_t·π·d·n, so it shows the diameter.
#[test]
fn the_cut_has_the_diameter_of_its_step_and_the_thinner_one_on_a_shoulder() {
    let desk = Desk::with(stepped(&THREE_STEPS));
    for (position_mm, diameter_mm) in
        [(10, 60.0), (80, 40.0), (200, 40.0), (220, 25.0), (300, 25.0)]
    {
        let case = desk.case(&format!("--trials 1 --set cut.position_mm={position_mm}"));
        let [kw, n] =
            ["power_kw", "tangential_force_n"].map(|name| number(&case["dynamics"][name]));
        assert_close(1e6 * kw / (n * std::f64::consts::PI * 1200.0 / 60.0), diameter_mm, 1e-9);
    }
}

#[test]
fn steps_that_do_not_fit_the_rest_are_refused() {
    let desk = Desk::with(stepped(&THREE_STEPS));
    for (settings, words) in [
        ("cut.position_mm=301", ["end at 300 mm", "do not reach the cut"]),
        ("workpiece.length_mm=300", ["workpiece.length_mm", "keep one"]),
        ("workpiece.diameter_mm=30", ["workpiece.diameter_mm", "keep one"]),
        ("workpiece.bore_mm=25", ["must be under", "workpiece.steps.3.diameter_mm"]),
        ("cut.depth_mm=20", ["20 mm of material", "workpiece.steps.2.diameter_mm"]),
        ("workpiece.steps.4.length_mm=9", ["workpiece.steps.4.diameter_mm", "missing"]),
    ] {
        desk.refuses(&format!("run cut.toml --set {settings}"), &words);
    }
}

/// A rod of 8 mm between two thick ends, in inches.
const NECKED: &str = "cut = { feed_mm = 0.2, depth_mm = 0.5, spindle_rpm = 1000 }
    tool.insert = 'CNMG120408'
    limits.Ra_um = 50
    workpiece.material = 'C45'
    workpiece.steps = [
        { length_in = 2, diameter_in = 2 },
        { length_in = 10, diameter_in = 0.3 },
        { length_in = 1, diameter_in = 2 },
    ]";

#[test]
fn a_thin_neck_is_doubted_when_rigid_and_chatters_on_a_preset() {
    let desk = Desk::with(NECKED);
    let rigid = desk.json("run cut.toml --trials 100");
    assert!(rigid["cases"][0]["verdict"]["reasons"].to_string().contains("slender"));
    assert_warns(&rigid, "only one place on a diameter of 50.8 mm");

    let preset = "--set machine.preset=heavy --set machine.support=tailstock";
    assert_eq!(desk.case(&format!("--trials 16 {preset} --out a"))["chatter_share"], 1.0);
    assert_eq!(desk.numbers("a/trials.csv", "machine.tailstock_stiffness_n_um").len(), 16);
    let stout = desk.case("--trials 100 --set workpiece.steps.2.diameter_in=1.8");
    assert!(!stout["verdict"]["reasons"].to_string().contains("slender"));
}

#[test]
fn a_sweep_along_the_shaft_shows_its_outline() {
    let desk = Desk::with(include_str!("../../configs/stepped_shaft.toml"));
    desk.exits(0, "run cut.toml --trials 16 --out a");
    let caption = "the shaft is 60 mm, 40 mm and 25 mm thick";
    assert_eq!(desk.read("a/report.html").matches(caption).count(), 2);
}

//! Runs, sweeps and `optimize` under a calibration.

use crate::support::*;

/// A lathe whose measured Ra is twice the textbook's, give or take 4 %.
fn calibrated_desk() -> Desk {
    let desk = Desk::with(
        "cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8\nmeasurement.cutoff_mm = 0.8\nlimits.Ra_um = 2.4",
    );
    let row = |i: i32| {
        let feed = 0.1 + 0.01 * f64::from(i);
        format!(
            "{feed:.2},{:.3}\n",
            2.0 * 32.1 * feed * feed / 0.8 * (1.0 + 0.04 * f64::from(i % 3 - 1))
        )
    };
    std::fs::write(
        desk.path("cuts.csv"),
        format!("feed_mm,Ra_um\n{}", (0..18).map(row).collect::<String>()),
    )
    .unwrap();
    desk.json("calibrate cut.toml cuts.csv --out fit");
    desk
}

#[test]
fn a_run_judges_its_limit_by_the_measured_part() {
    let desk = calibrated_desk();
    let plain = desk.exits(0, "run cut.toml --fail-on-limit --no-report").0;
    let calibrated =
        desk.exits(3, "run cut.toml --fail-on-limit --calibration fit/calibration.json --out a").0;
    assert!(
        plain.contains("leave out model error") && !calibrated.contains("leave out model error")
    );
    let case = desk.case("--calibration fit/calibration.json");
    assert_close(number(&case["measured"]["Ra"]["median"]), 2.0 * 1.605, 0.05);
    assert!(number(&case["limits"]["Ra"]["exceed_probability"]) > 0.95);

    // The folder keeps its calibration.
    std::fs::remove_dir_all(desk.path("fit")).unwrap();
    assert_eq!(desk.json("merge a")["cases"][0], case);
    assert_eq!(desk.exits(0, "report a").0, calibrated);
}

#[test]
fn a_sweep_widens_its_band_outside_the_measured_range() {
    let document = calibrated_desk()
        .json("run cut.toml --trials 2 --calibration fit --set sweep.cut.feed_mm=[0.2,0.39]");
    let [inside, outside] = [0, 1]
        .map(|case| &document["cases"][case]["measured"]["Ra"]["band"])
        .map(|band| number(&band[1]) / number(&band[0]));
    assert!(outside > inside);
    assert_warns(&document, "in 1 of 2 cases: `cut.feed_mm` is outside the measured range");
}

/// The median part reaches 2.4 µm at a feed of 0.173 mm, so a safe feed lies a little under that.
#[test]
fn optimize_keeps_the_measured_part_within_the_limit() {
    let desk = calibrated_desk();
    let best = &desk.json(
        "optimize cut.toml --calibration fit --out a --set optimize.cut.feed_mm={from=0.1,to=0.3}",
    )["best"];
    assert!((0.155..0.172).contains(&number(&best["inputs"]["cut.feed_mm"])), "{best}");
    let case = &desk.json("run a/best.toml --calibration fit")["cases"][0];
    assert_close(number(&case["measured"]["Ra"]["upper"]), 2.4, 0.01);
}

#[test]
fn a_calibration_of_another_process_is_pointed_out() {
    let desk = calibrated_desk();
    assert!(
        !desk.json("run cut.toml --calibration fit")["warnings"].to_string().contains("another")
    );
    assert_warns(
        &desk.json("run cut.toml --calibration fit --set process=boring"),
        "for another process, `turning`",
    );
}

#[test]
fn a_column_that_the_process_has_no_key_for_is_named() {
    let desk = Desk::with(include_str!("../../configs/ball_end.toml"));
    std::fs::write(desk.path("cuts.csv"), "feed_mm\n0.1\n").unwrap();
    desk.refuses("predict cut.toml cuts.csv", &["cut.feed_mm, which this process does not have"]);
}

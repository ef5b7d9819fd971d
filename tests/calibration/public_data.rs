//! Published tables, read as they are. The counts are those of their sources.

use super::*;

fn cuts(file: &str) -> std::path::PathBuf {
    let data = std::env::var_os("PROFILOGRAM_TEST_DATA").expect("PROFILOGRAM_TEST_DATA is not set");
    fs::canonicalize(Path::new(&data).join("cuts").join(file)).unwrap()
}

fn calibrate(file: &str, flags: &[&str]) -> Value {
    Shop::new(RIGID).json("calibrate", &cuts(file), flags)
}

/// The band may miss by three binomial standard errors, and the fit must beat both usual methods.
#[track_caller]
fn assert_fits(summary: &Value, rows: usize, cuts: usize) {
    assert_eq!((&summary["rows"], &summary["cuts"]), (&rows.into(), &cuts.into()));
    let (output, cuts) = (&summary["outputs"]["Ra"], cuts as f64);
    let held = number(&output["held"]) / cuts;
    assert!((held - 0.95).abs() < 3.0 * (0.95 * 0.05 / cuts).sqrt(), "held {held}");
    let error = |method: &str| number(&output["median_error"][method]);
    assert!(
        error("calibrated") < error("regression").min(error("textbook")),
        "{}",
        output["median_error"]
    );
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn three_materials() {
    assert_says(
        Shop::new(RIGID).refusal(
            "calibrate",
            &std::fs::read_to_string(cuts("hannover.csv")).unwrap(),
            &[],
        ),
        "`Material`",
    );
    assert_fits(&calibrate("hannover.csv", &["--factor", "Material"]), 453, 99 + 99 + 97);
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn slender_shafts_with_a_garbled_header() {
    let flags =
        "--factor #5 --factor VB --factor P --column cut=Number --set tool.nose_radius_mm=0.4";
    assert_fits(&calibrate("12l14.csv", &flags.split(' ').collect::<Vec<_>>()), 2448, 2448 / 12);
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn hard_turning_under_three_header_rows() {
    assert_fits(&calibrate("51crv4.csv", &["--factor", "HV_init"]), 81, 81);
}

#[test]
#[ignore = "needs PROFILOGRAM_TEST_DATA"]
fn inconel_that_hardly_follows_feed() {
    let summary = calibrate("inconel625.csv", &[]);
    assert_fits(&summary, 81, 27);
    assert!(number(&summary["outputs"]["Ra"]["effects"][0]["exponent"]).abs() < 0.5);
}

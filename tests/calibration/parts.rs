//! Separate parts from one cut.

use super::*;

/// Calibrates on parts from the config's cut, and predicts the next against a limit of 1.6 µm.
fn next_part(parts_um: &[f64]) -> ([f64; 3], f64) {
    let rows = parts_um.iter().enumerate().map(|(part, ra_um)| format!("{part},{ra_um}\n"));
    let shop = Shop::new(&format!("{RIGID}limits.Ra_um = 1.6"));
    let summary = shop.calibrate(&format!("Part,Ra\n{}", rows.collect::<String>()), &[]);
    assert_eq!((&summary["cuts"], &summary["parts"]), (&1.into(), &parts_um.len().into()));
    assert_eq!(summary["warnings"], Value::Array(Vec::new()));
    let result = shop.predict("f\n0.2\n", &CALIBRATED);
    (ra(&result, 0), number(&result["rows"][0]["Ra"]["exceed_probability"]))
}

/// Student's band for the next logarithm is 1.238 to 1.650 µm. The priors may only add to it.
#[test]
fn eight_parts_give_about_students_band_for_the_next() {
    let ([low, median, high], _) = next_part(&[1.42, 1.31, 1.47, 1.56, 1.38, 1.44, 1.51, 1.36]);
    assert!((1.17..1.238).contains(&low) && (1.65..1.75).contains(&high), "{low} to {high}");
    assert_near(median, 1.429, 0.01);
}

/// Each 1.5 may stand for 1.55.
#[test]
fn equal_readings_do_not_prove_a_limit_just_above_them() {
    let (band, over) = next_part(&[1.5, 1.5, 1.5]);
    assert!(width(band) > 1.25 && over > 0.1, "{band:?}, {over}");
}

/// Of n + 1 exchangeable parts, each is the roughest with a probability of 1/(n + 1).
#[test]
fn a_part_over_the_limit_is_not_explained_away() {
    assert!(next_part(&[1.0, 1.0, 1.05, 0.98, 1.0, 2.0]).1 > 0.999 / 7.0);
    assert!(next_part(&[&[1.0; 14][..], &[1.7]].concat()).1 > 0.999 / 16.0);
}

#[test]
fn readings_of_one_part_stay_one_part() {
    let shop = Shop::new(RIGID);
    let band = |table: &str| {
        shop.calibrate(table, &[]);
        width(ra(&shop.predict("f\n0.2\n", &CALIBRATED), 0))
    };
    let one = band("Part,Ra\nA,1.42\nA,1.45\nA,1.40\nA,1.44\n");
    assert!(one > 1.25 * band("Part,Ra\nA,1.42\nB,1.45\nC,1.40\nD,1.44\n"));
}

#[test]
fn parts_that_repeat_well_say_nothing_of_another_feed() {
    let shop = Shop::new(RIGID);
    let [one, many] = [1, 12].map(|parts| {
        let rows: String = (0..parts).map(|part| format!("{part},1.5\n")).collect();
        shop.calibrate(&format!("Part,Ra\n{rows}"), &[]);
        width(ra(&shop.predict("f\n0.3\n", &CALIBRATED), 0)).ln()
    });
    assert_near(many, one, 0.15);
}

/// Its three parts are twice as rough as the invented lathe's law, which the other cuts follow.
#[test]
fn a_cut_that_keeps_departing_from_the_others_is_believed_there_and_close_by() {
    let odd = [1.97, 2.0, 2.03].map(|ratio| (0.21, ratio * true_ra_um(0.21)));
    let rows = invented_cuts(9).into_iter().chain(odd).enumerate();
    let rows = rows.map(|(part, (feed_mm, ra_um))| format!("{part},{feed_mm:.4},{ra_um:.4}\n"));
    let shop = Shop::new(RIGID);
    shop.calibrate(&format!("Part,f,Ra\n{}", rows.collect::<String>()), &[]);
    let result = shop.predict("f\n0.21\n0.209\n0.14\n", &CALIBRATED);
    assert_near(ra(&result, 0)[1], 2.0 * true_ra_um(0.21), 0.04);
    assert_near(ra(&result, 1)[1], 2.0 * true_ra_um(0.209), 0.04);
    assert_near(ra(&result, 2)[1], true_ra_um(0.14), 0.06);
}

#[test]
fn a_slip_among_the_parts_of_one_cut_is_named() {
    let shop = Shop::new(RIGID);
    let summary = shop.calibrate("Part,Ra\n1,1.42\n2,13.1\n3,1.47\n4,1.56\n", &[]);
    assert_eq!(summary["outputs"]["Ra"]["suspects"][0]["rows"][0], 3);
    let microinches = shop.calibrate("Part,Ra\n1,1.42\n2,56\n", &[]);
    assert_says(&microinches["warnings"], "row 3: Ra = 56 µm is 33 times over");
    assert_says(
        shop.refusal("calibrate", "Part,Ra\n1,1.42\n2,0.0131\n", &[]),
        "row 3: Ra = 0.0131 µm",
    );
}

/// Format 1 stored each repeat as a cut of its own, so such a file is fitted again.
#[test]
fn repeats_in_a_file_of_format_1_count_as_parts() {
    let text = fs::read_to_string(in_project("tests/calibration/format_1.json")).unwrap();
    let mut file: Value = serde_json::from_str(&text).unwrap();
    file["cuts"][1]["levels"] = file["cuts"][0]["levels"].clone();
    let shop = Shop::new(RIGID);
    shop.write("old.json", &file.to_string());
    let result = shop.predict("f,vc,Wear,Steel\n0.1,100,0,A\n", &["--calibration", "old.json"]);
    assert_says(&result["notes"], "6 parts at 5 cuts");
    // The parts' means are 0.73 and 0.87.
    assert_near(ra(&result, 0)[1], 0.8, 0.08);
}

/// The file must never be written again. It holds eight parts from one cut, with a tenth of their
/// draws. The median is their geometric mean, and the band about Student's for a ninth.
#[test]
fn a_file_of_format_2_keeps_its_meaning() {
    let file = in_project("tests/calibration/format_2.json");
    let result = Shop::new(RIGID).predict("f\n0.18\n", &["--calibration", file.to_str().unwrap()]);
    assert_says(&result["notes"], "8 parts at 1 cut");
    let [low, median, high] = ra(&result, 0);
    assert_near(median, 1.429, 0.01);
    assert_near(low, 1.238, 0.03);
    assert_near(high, 1.649, 0.03);
}

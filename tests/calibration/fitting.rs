//! What `calibrate` finds in invented cuts, whose truth is known in closed form.

use super::*;

#[test]
fn it_finds_the_floor_and_the_effect_of_feed() {
    let summary = Shop::new(RIGID).calibrate(&table_of(&invented_cuts(10)), &[]);
    let output = &summary["outputs"]["Ra"];
    let holds = |[low, _, high]: [f64; 3], truth: f64| low < truth && truth < high;
    assert!(holds(estimate(&output["floor"]), true_ra_um(0.0)));
    let ratio = estimate(&output["effects"][0]["ratio"]);
    assert!(holds(ratio, true_ra_um(0.3) / true_ra_um(0.1)) && width(ratio) < 1.5, "{ratio:?}");
    assert_near(number(&output["cuts"][0]["textbook"]), textbook_um(0.1), 1e-9);
    assert!(number(&output["median_error"]["calibrated"]) < 0.06);
    assert!(number(&output["median_error"]["textbook"]) > 0.15);
    assert_eq!((&output["held"], &output["suspects"]), (&10.into(), &Value::Array(Vec::new())));
}

#[test]
fn repeated_or_reordered_rows_change_nothing() {
    let (shop, cuts) = (Shop::new(RIGID), invented_cuts(4));
    let predicted = |cuts: &[(f64, f64)]| {
        assert_eq!(shop.calibrate(&table_of(cuts), &[])["cuts"], 4);
        ra(&shop.predict("feed_mm\n0.22\n", &CALIBRATED), 0)
    };
    let shuffled: Vec<_> = cuts.iter().rev().cycle().take(32).copied().collect();
    for (once, often) in predicted(&cuts).into_iter().zip(predicted(&shuffled)) {
        assert_near(often, once, 1e-6);
    }
}

#[test]
fn a_cut_column_tells_cuts_at_equal_conditions_apart() {
    let (shop, table) = (Shop::new(RIGID), "Part,f,Ra\nA,0.2,1.9\nA,0.2,2.1\nB,0.2,2.4\n");
    assert_eq!(shop.calibrate(table, &[])["cuts"], 1);
    let summary = shop.calibrate(table, &["--column", "cut=part"]);
    assert_eq!(summary["outputs"]["Ra"]["cuts"][0]["rows"], serde_json::json!([2, 3]));
    assert_near(number(&summary["outputs"]["Ra"]["cuts"][0]["measured"]), 2.0, 1e-12);
}

#[test]
fn one_cut_sets_the_level_and_gets_a_report() {
    let shop = Shop::new(RIGID);
    let output = shop.run("calibrate", &shop.write("one.csv", "f,Ra\n0.2,2.4\n"), &[]);
    assert_says(String::from_utf8_lossy(&output.stdout), "calibrated on one cut");
    assert_says(shop.read("calibrate/report.html"), "Cuts to measure next");
    let calibrated = ra(&shop.predict("f\n0.2\n", &CALIBRATED), 0);
    assert_near(calibrated[1], 2.4, 0.06);
    assert!(width(calibrated) < 0.2 * width(ra(&shop.predict("f\n0.2\n", &[]), 0)));
}

#[test]
fn a_slipped_decimal_point_is_named_and_has_little_pull() {
    for count in [7, 12] {
        let (shop, mut cuts) = (Shop::new(RIGID), invented_cuts(count));
        cuts[3].1 *= 10.0;
        let summary = shop.calibrate(&table_of(&cuts), &[]);
        let suspects = summary["outputs"]["Ra"]["suspects"].as_array().unwrap();
        assert_eq!(suspects.iter().map(|suspect| &suspect["rows"][0]).collect::<Vec<_>>(), [5]);
        let there = ra(&shop.predict(&format!("f\n{}\n", cuts[3].0), &CALIBRATED), 0);
        assert_near(there[1], true_ra_um(cuts[3].0), 0.08);
    }
}

#[test]
fn the_next_cut_fills_the_gap_in_the_measured_ones() {
    let cuts = [0.08, 0.081, 0.082, 0.083, 0.3, 0.301, 0.302, 0.303];
    let summary = Shop::new(RIGID).calibrate(&table_of(&cuts.map(|f| (f, true_ra_um(f)))), &[]);
    // The geometric middle of the range, to two digits.
    assert_eq!(summary["next_cuts"][0]["inputs"]["cut.feed_mm"], 0.16);
}

#[test]
fn a_further_factor_is_asked_for_and_then_learnt() {
    let rows = invented_cuts(9).into_iter().enumerate().map(|(index, (feed_mm, ra_um))| {
        let worn_um = 1.6 * ra_um * [0.98, 1.0, 1.02][index % 3];
        format!("{feed_mm},New,{ra_um}\n{feed_mm},Worn,{worn_um}\n")
    });
    let (shop, table) = (Shop::new(RIGID), format!("f,Edge,Ra\n{}", rows.collect::<String>()));
    assert_says(shop.refusal("calibrate", &table, &[]), "the unused column `Edge`");
    assert_eq!(shop.calibrate(&table, &["--factor", "edge"])["cuts"], 18);

    let given = shop.predict("f,EDGE\n0.2,new\n0.2,worn\n0.2,chipped\n", &CALIBRATED);
    assert_near(ra(&given, 1)[1] / ra(&given, 0)[1], 1.6, 0.05);
    assert_says(&given["warnings"], "row 4: `Edge` is outside the measured range (New, Worn)");
    assert!(width(ra(&given, 2)) > 2.0 * width(ra(&given, 0)));

    let open = shop.predict("f\n0.2\n", &CALIBRATED);
    assert_says(&open["warnings"], "`Edge` is not given");
    assert!(ra(&open, 0)[0] < true_ra_um(0.2) && 1.6 * true_ra_um(0.2) < ra(&open, 0)[2]);
}

#[test]
fn the_example_table_gives_the_same_fit_as_text_and_as_a_workbook() {
    let shop = Shop::new(&fs::read_to_string(in_project("configs/minimal.toml")).unwrap());
    let fit = |table| shop.json("calibrate", &in_project(table), &["--factor", "Wear VB"]);
    let (text, workbook) = (fit("configs/cuts.csv"), fit("tests/calibration/cuts.xlsx"));
    assert_eq!((&text["rows"], &text["cuts"]), (&24.into(), &12.into()));
    for output in ["Ra", "Rz"] {
        assert!(text["outputs"][output]["effects"].is_array());
        assert_eq!(text["outputs"][output]["effects"], workbook["outputs"][output]["effects"]);
    }
}

#[test]
fn the_file_is_the_same_on_any_number_of_threads() {
    let (shop, table) = (Shop::new(RIGID), table_of(&invented_cuts(9)));
    let file = |threads| {
        shop.calibrate(&table, &["--threads", threads]);
        shop.read("calibrate/calibration.json")
    };
    assert!(file("1") == file("3"));
}

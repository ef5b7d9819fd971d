//! Bad input is refused with its cause, and odd text stays text.

use super::*;

#[test]
fn a_bad_table_is_refused_before_anything_is_written() {
    let shop = Shop::new(RIGID);
    let cases: [(&str, &[&str], &str); 9] = [
        ("f,Ra\n0.1,1\n0.2,0\n", &[], "bad.csv:3: row 3, column `Ra`: must be above 0"),
        ("f,Ra\n0.1,1\n20,2\n", &[], "row 3: `cut.feed_mm` must be above 0 and at most 10"),
        ("f,Ra\n0.1,1\n5,2\n", &[], "row 3: `cut.feed_mm` sets the passes 5 mm apart"),
        ("workpiece.material,Ra\nwood,1\n", &[], "row 2: `workpiece.material` must be"),
        (
            "f,VB,Ra\n0.1,0,1\n0.2,n/a,2\n0.3,0.1,3\n",
            &["--factor", "VB"],
            "row 3: `n/a` is not a number",
        ),
        ("f,VB,Ra\n0.1,1e300,1\n", &["--factor", "VB"], "too large for a factor"),
        ("f,Ra\n0.1,1\n", &["--factor", "Ra"], "so it cannot be a factor"),
        ("f,Ra\n0.1,1\n", &["--column", "fed_mm=f"], "knows nothing called `fed_mm`"),
        ("f,Ra\n0.1,1\n", &["--column", "f"], "expected NAME=HEADER"),
    ];
    for (table, flags, cause) in cases {
        assert_says(shop.refusal("calibrate", table, flags), cause);
    }
    assert!(!shop.0.path().join("calibrate").exists());
}

#[test]
fn a_reading_in_the_wrong_unit_is_doubted() {
    let summary = Shop::new(RIGID).calibrate("f,Ra\n0.1,640\n0.2,1900\n", &[]);
    assert_says(&summary["warnings"], "check the units");
}

#[test]
fn two_spellings_of_one_label_are_doubted() {
    let table = "f,Steel,Ra\n0.1,AISI 1045,0.7\n0.2,AISI-1045,2\n";
    let summary = Shop::new(RIGID).calibrate(table, &["--factor", "Steel"]);
    assert_says(&summary["warnings"], "`AISI 1045` and `AISI-1045` count as two labels");
}

#[test]
fn a_bad_calibration_is_refused() {
    let shop = Shop::new(RIGID);
    let good = fs::read_to_string(in_project("tests/calibration/format_1.json")).unwrap();
    let with = |pointer: &str, value: Value| {
        let mut file: Value = serde_json::from_str(&good).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        file.to_string()
    };
    for (file, cause) in [
        (good[..good.len() / 2].to_owned(), "is not the calibration.json"),
        (r#"{ "format": 1, "cases": [] }"#.to_owned(), "is not the calibration.json"),
        (with("/format", 3.into()), "has format 3, and this release reads formats up to 2"),
        (with("/cuts", Value::Array(Vec::new())), "is damaged"),
        (with("/cuts/0/levels", Value::Array(Vec::new())), "is damaged"),
        (with("/cuts/0/levels/0", "fine".into()), "is damaged"),
        (with("/cuts/0/outputs/Ra/readings_um/0", 0.into()), "is damaged"),
        (with("/factors/0/length", 0.into()), "is damaged"),
        (with("/draws/Ra", Value::Array(Vec::new())), "is damaged"),
        (with("/draws/Ra/0/scatter_sd", (-1).into()), "is damaged"),
        (with("/draws/Ra/0/classes", "0".into()), "is damaged"),
        (with("/draws/Ra/0/classes", "900000".into()), "digits from 0 to 4"),
    ] {
        shop.write("file.json", &file);
        assert_says(shop.refusal("predict", "f\n0.2\n", &["--calibration", "file.json"]), cause);
    }
    shop.write("file.json", &good);
    let message = shop.refusal("predict", "f,Wear\n0.2,some\n", &["--calibration", "file.json"]);
    assert_says(message, "row 2: `some` is not a number");
}

#[test]
fn force_does_not_remove_the_calibration_in_use() {
    let shop = Shop::new(RIGID);
    shop.calibrate("f,Ra\n0.2,2\n", &[]);
    fs::rename(shop.0.path().join("calibrate"), shop.0.path().join("predict")).unwrap();
    let message = shop.refusal("predict", "f\n0.2\n", &["--calibration", "predict"]);
    assert_says(message, "--force would remove the calibration");
    assert_says(shop.read("predict/calibration.json"), "draws");
}

#[test]
fn labels_stay_text_in_every_file() {
    let shop = Shop::new(RIGID);
    let table = shop.write("odd.csv", "f,<i>Tool</i>,Ra\n0.1,=1+1,0.7\n0.2,<script>x</script>,2\n");
    assert!(shop.run("calibrate", &table, &["--factor", "#2"]).status.success());
    assert!(shop.run("predict", &table, &CALIBRATED).status.success());
    for (report, csv) in [
        ("calibrate/report.html", "calibrate/left_out.csv"),
        ("predict/report.html", "predict/predictions.csv"),
    ] {
        let html = shop.read(report);
        assert!(html.contains("=1+1") && !html.contains("<script>x") && !html.contains("<i>Tool"));
        assert_says(shop.read(csv), ",'=1+1,");
    }
}

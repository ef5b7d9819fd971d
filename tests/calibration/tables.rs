//! Tables as people keep them, and the hints that they get. Expected values are the files' own.

use super::*;

fn sample(name: &str) -> PathBuf {
    in_project("tests/data/tables").join(name)
}

/// Each file holds the same nine cuts: an orthogonal array of three speeds, feeds and depths.
#[test]
fn every_layout_gives_the_same_nine_cuts() {
    let shop = Shop::new(RIGID);
    for (file, warning) in [
        ("force_column_F.csv", None),
        ("taguchi_letters.csv", None),
        ("spanish.csv", None),
        ("german.csv", None),
        ("turkish_symbols.csv", None),
        ("feed_mm_min.csv", None),
        ("cuts.xls", None),
        ("footer_mean.csv", Some("row 11 was passed over as a summary of other rows: `Mean`")),
        ("speed_holds_rpm.csv", Some("holds 764 to 1273, which is unusual in m/min")),
    ] {
        let predictions = shop.json("predict", &sample(file), &[]);
        let rows = predictions["rows"].as_array().unwrap();
        let column = |pointer| -> Vec<f64> {
            rows.iter().map(|row| number(row.pointer(pointer).expect(file))).collect()
        };
        assert_eq!(column("/inputs/cut.feed_mm"), [0.1, 0.2, 0.3].repeat(3), "{file}");
        assert_eq!(column("/inputs/cut.depth_mm"), [0.5, 1.0, 1.5, 1.0, 1.5, 0.5, 1.5, 0.5, 1.0]);
        assert_eq!(column("/Ra/measured")[..3], [0.659, 2.02, 4.288], "{file}");
        if !["feed_mm_min.csv", "speed_holds_rpm.csv"].contains(&file) {
            assert_eq!(
                column("/inputs/cut.speed_m_min")[2..7],
                [120.0, 160.0, 160.0, 160.0, 200.0]
            );
        }
        let summary = shop.json("calibrate", &sample(file), &[]);
        assert_eq!((&summary["rows"], &summary["cuts"]), (&9.into(), &9.into()), "{file}");
        match warning {
            Some(warning) => assert_says(&summary["warnings"], warning),
            None => assert!(
                !summary["warnings"].to_string().contains("column"),
                "{}",
                summary["warnings"]
            ),
        }
    }
}

#[test]
fn an_inch_table_gives_what_its_metric_twin_does() {
    let shop = Shop::new(RIGID);
    let metric =
        shop.predict("feed_mm,speed_m_min,depth_mm,Ra_um\n0.2032,198.12,1.016,1.6002\n", &[]);
    let inch = shop.predict("feed_ipr,speed_sfm,depth_in,Ra_uin\n0.008,650,0.04,63\n", &[]);
    let flags = ["feed_ipr=#1", "speed_sfm=#2", "depth_in=#3", "Ra_uin=#4"]
        .map(|column| ["--column", column]);
    let flagged = shop.predict("w,x,y,zz\n0.008,650,0.04,63\n", flags.as_flattened());
    assert_eq!((&inch["rows"], &flagged["rows"]), (&metric["rows"], &metric["rows"]));
}

/// Each set of flags that a message offers, as a shell splits it.
#[cfg(unix)]
pub(super) fn hints(message: &str) -> Vec<Vec<String>> {
    let split = |flags: &str| {
        let script = format!("printf '%s\\n' {flags}");
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
    };
    message
        .split('`')
        .filter(|text| text.starts_with("--") && text.contains(' '))
        .map(split)
        .collect()
}

#[cfg(unix)]
#[test]
fn every_hint_works_when_followed() {
    let shop = Shop::new(RIGID);
    for (table, offered) in [
        ("f,feed,Ra\n0.1,0.1,0.7\n0.2,0.2,2\n", 2),
        ("f,f,f,Ra\n0.1,0.1,0.1,0.7\n", 2),
        ("feed_mm,feed_ipr,Ra_um\n0.254,0.01,3\n", 2),
        ("f,Ra links (µm),Ra rechts (µm)\n0.2,1.9,2.1\n", 3),
        ("cut,Cut ID,f,Ra\n1,a,0.2,2\n", 2),
        ("F,rpm,Ra\n100,500,2\n", 2),
        ("Feed (mm/min),Ra\n100,2\n", 1),
        ("f,Depth (cm),Ra\n0.2,0.1,2\n", 1),
        ("f,Drsnost (µm)\n0.2,2\n", 1),
        ("f,Ra,It's $(here); a `mess`\n0.2,1.9,dry\n0.2,2.4,wet\n", 2),
        ("f,Ra,,Kühlung\n0.2,1.9,old,ja\n0.2,2.4,new,nein\n", 2),
        ("f,Ra,Tool\n0.2,1.9,\n0.2,2.4,B\n", 1),
        ("Posuv,Hloubka (mm),Ra\n0.1,1,0.7\n0.2,2,2\n0.3,1,4\n", 3),
        ("f,Hloubka (mm),Ra\n0.1,1,0.7\n0.2,2,2\n", 1),
        ("feed_mm,Cutting Speed,Ra_um\n0.2,764,2\n", 3),
        ("Feed,Ra_um\n0.018,0.4\n", 2),
    ] {
        let run = |flags: &[&str]| {
            let output = shop.run(
                "calibrate",
                &shop.write("t.csv", table),
                &[flags, &["--no-report", "--quiet"]].concat(),
            );
            let told = String::from_utf8(output.stderr).unwrap();
            let on_columns = told.lines().filter(|line| !line.contains("=HEADER"));
            (output.status.success(), on_columns.collect::<Vec<_>>().join("\n"))
        };
        let (_, message) = run(&[]);
        assert_eq!(hints(&message).len(), offered, "{table:?} gave {message}");
        for flags in hints(&message) {
            let (succeeds, after) = run(&flags.iter().map(String::as_str).collect::<Vec<_>>());
            assert!(succeeds && hints(&after).is_empty(), "{table:?} with {flags:?} gave {after}");
        }
    }
}

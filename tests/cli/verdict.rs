//! The verdict, against cuts whose parts would be scrapped. Statuses are by the rules of `docs/verdict.md`.

use serde_json::Value;

use crate::support::*;

const DRAWING: &str = include_str!("../../configs/drawing.toml");
const BORING: &str = include_str!("../../configs/boring.toml");
/// No published set-up is so rough at this cut.
const LOOSE: &str = "--set limits.Ra_um=25";

#[track_caller]
fn assert_verdict(judged: &Value, status: &str, codes: &[&str]) {
    let verdict = &judged["verdict"];
    let found: Vec<_> = verdict["reasons"]
        .as_array()
        .unwrap()
        .iter()
        .map(|reason| reason["code"].as_str().unwrap())
        .collect();
    assert_eq!((verdict["status"].as_str().unwrap(), &found[..]), (status, codes), "{verdict}");
}

#[test]
fn a_simulation_just_under_the_limit_proves_nothing_and_every_command_agrees() {
    let desk = Desk::with(DRAWING);
    let case = desk.case("--set cut.feed_mm=0.199");
    assert_verdict(&case, "unproven", &["uncalibrated"]);
    assert_eq!(case["real_lathe"]["basis"], "published");
    assert!((0.2..0.7).contains(&number(&case["real_lathe"]["pass_probability"])));
    std::fs::write(desk.path("cuts.csv"), "feed_mm\n0.199\n").unwrap();
    let others = [
        desk.json("predict cut.toml cuts.csv")["rows"][0].take(),
        desk.case("--set sweep.cut.feed_mm=[0.199,0.1]"),
        desk.json("optimize cut.toml --set optimize.cut.feed_mm=[0.199]")["best"].take(),
    ];
    for other in others {
        assert_eq!(other["verdict"], case["verdict"]);
        assert_close(
            number(&other["real_lathe"]["pass_probability"]),
            number(&case["real_lathe"]["pass_probability"]),
            1e-6,
        );
    }
    let printed =
        desk.exits(3, "run cut.toml --set cut.feed_mm=0.199 --fail-unless-proven --out a").0;
    assert!(printed.contains("--measured Ra=") && !printed.contains("1.595 to 1.595"), "{printed}");
    assert!(!desk.read("a/report.html").contains("answer Good"));
}

#[test]
fn the_simulation_decides_only_what_is_plain() {
    let desk = Desk::with(DRAWING);
    assert_verdict(&desk.case("--set cut.feed_mm=0.25"), "not_met", &["over_limit"]);
    assert_verdict(&desk.case(LOOSE), "met", &[]);
    desk.exits(0, &format!("run cut.toml {LOOSE} --fail-unless-proven --out a"));
    assert!(desk.read("a/report.html").contains("answer Good"));
    let desk = Desk::with(MINIMAL);
    assert!(desk.case("")["verdict"]["status"].is_null());
    desk.exits(3, "run cut.toml --no-report --fail-unless-proven");
}

/// Rq is about 1.2 times Ra, and Rt 4 times, so these limits are as tight as Ra 1.6.
#[test]
fn a_limit_on_another_height_is_no_way_round() {
    let desk = Desk::with(DRAWING.replace("Ra_um = 1.6", ""));
    for limit in ["Rq_um=1.9", "Rt_um=6.4", "Rz_um=6.4"] {
        assert_verdict(&desk.case(&format!("--set limits.{limit}")), "unproven", &["uncalibrated"]);
    }
    assert_verdict(
        &desk.case("--set limits.Rq_um=1.9 --measured Ra=2.4,2.5"),
        "not_met",
        &["over_limit"],
    );
    // Rz is at least twice Ra, so this part is over a limit that other lathes would meet.
    assert_eq!(desk.case("--set limits.Rz_um=60")["verdict"]["status"], "met");
    assert_eq!(
        desk.case("--set limits.Rz_um=60 --measured Ra=31,32")["verdict"]["status"],
        "not_met"
    );
    assert_verdict(&desk.case("--set limits.RSm_um=200"), "met", &[]);
}

#[test]
fn chatter_is_never_met_whatever_was_measured() {
    let desk = Desk::with(BORING);
    let flags = format!("--set bar.overhang_mm=125 --trials 100 {LOOSE}");
    assert_verdict(&desk.case(&flags), "not_met", &["chatter", "cutoff"]);
    assert_eq!(
        desk.case(&format!("{flags} --measured Ra=2.1,2.0,2.2"))["verdict"]["status"],
        "not_met"
    );
    desk.exits(3, &format!("run cut.toml --no-report --fail-on-limit {flags}"));
    let runaway = desk.case("--set bar.overhang_mm=200 --trials 32");
    assert_eq!(runaway["verdict"]["status"], "not_met");
    assert_eq!(runaway["limits"]["Ra"]["exceed_probability"], 1.0);
    assert_eq!(runaway["real_lathe"]["pass_probability"].as_f64().unwrap_or(0.0), 0.0);
}

#[test]
fn doubts_keep_a_loose_limit_unproven_until_this_very_cut_is_measured() {
    let desk = Desk::with(DRAWING);
    for (flags, code) in [
        ("--set workpiece.diameter_mm=10 --set workpiece.length_mm=300", "slender"),
        ("--set cut.feed_mm=0.02", "below_floor"),
        ("--set tool.wiper_length_mm=0.5", "below_floor"),
        ("--set tool.insert=CNMG120408-WF", "wiper"),
    ] {
        assert_verdict(&desk.case(&format!("{LOOSE} {flags}")), "unproven", &[code]);
        assert_verdict(&desk.case(&format!("{LOOSE} {flags} --measured Ra=0.9,1.0")), "met", &[]);
    }
    let deep =
        format!("{LOOSE} --set cut.depth_mm=14 --set workpiece.diameter_mm=200 --measured Ra=1.3");
    assert_verdict(&desk.case(&deep), "unproven", &["depth"]);
    std::fs::write(desk.path("other.csv"), "feed_mm,Ra_um\n0.1,0.6\n0.18,1.4\n").unwrap();
    assert_verdict(
        &desk.case(&format!("{LOOSE} --set cut.feed_mm=0.02 --measured other.csv")),
        "unproven",
        &["below_floor"],
    );
}

/// With none over the limit, Clopper and Pearson's bound reaches 5 % at 72 trials.
#[test]
fn few_clean_trials_are_too_few_and_no_failure() {
    let desk = Desk::with(MINIMAL);
    let case = desk.case(&format!("{LOOSE} --trials 60"));
    assert_verdict(&case, "unproven", &["too_few_trials"]);
    let advice = case["verdict"]["reasons"][0]["text"]
        .as_str()
        .unwrap()
        .split('`')
        .nth(1)
        .unwrap()
        .to_owned();
    assert_verdict(&desk.case(&format!("{LOOSE} {advice}")), "met", &[]);
    assert_verdict(
        &desk.case(&format!("{LOOSE} --set batch.sampling=latin_hypercube")),
        "unproven",
        &["too_few_trials"],
    );
}

#[test]
fn another_process_is_unproven_until_it_is_measured() {
    let desk = Desk::with(
        "process = 'envelope'\nacross = { step_mm = 0.2, tool_radius_mm = 3 }\nlimits.Ra_um = 1.6",
    );
    let case = desk.case("");
    assert_verdict(&case, "unproven", &["uncalibrated"]);
    assert!(case["real_lathe"].is_null());
    assert_verdict(&desk.case("--measured Ra=0.6,0.63,0.58"), "met", &[]);
}

#[test]
fn measured_parts_decide() {
    let desk = Desk::with(DRAWING);
    assert_verdict(&desk.case("--measured Ra=1.83,1.79"), "not_met", &["over_limit"]);
    assert_verdict(&desk.case("--measured Ra=1.4"), "unproven", &["too_few_parts"]);
    assert_eq!(
        desk.case("--measured Ra=1.0,1.0,1.05,0.98,1.0,2.0")["verdict"]["status"],
        "unproven"
    );
    assert_eq!(desk.case("--measured Ra=1.58,1.58,1.58")["verdict"]["status"], "unproven");
    let case = desk.case("--measured Ra=1.1,1.15,1.08,1.12 --out a");
    assert_verdict(&case, "met", &[]);
    assert!(
        case["real_lathe"]["basis"] == "measured"
            && number(&case["real_lathe"]["outputs"]["Ra"]["Ppk"]) > 0.7
    );
    assert_eq!(case["outputs"], desk.case("")["outputs"]);

    // What was measured of Ra, or with another bar or process, proves nothing else.
    assert_verdict(
        &desk.case("--calibration a/calibration-used.json --set limits.Rz_um=8"),
        "unproven",
        &["uncalibrated"],
    );
    assert_verdict(
        &desk.case(
            "--calibration a/calibration-used.json --set process=boring --set workpiece.bore_mm=20",
        ),
        "unproven",
        &["uncalibrated"],
    );
}

/// Each part is 1.5 % rougher than the last, so the next one reads 1.61.
#[test]
fn parts_that_drift_up_to_the_limit_prove_nothing() {
    let desk = Desk::with(DRAWING);
    let mut readings: Vec<String> =
        (1..=30).map(|back| format!("{:.3}", 1.61 / 1.015f64.powi(back))).collect();
    readings.reverse();
    let case = desk.case(&format!("--measured Ra={}", readings.join(",")));
    assert_verdict(&case, "unproven", &["too_few_parts"]);
    assert!(case["verdict"].to_string().contains("rises from part to part"));
    assert_verdict(&desk.case(&format!("--measured Ra={}", readings[..12].join(","))), "met", &[]);
}

#[test]
fn readings_are_the_same_however_they_are_given() {
    let desk = Desk::with(DRAWING);
    std::fs::write(desk.path("parts.csv"), "Part;Ra\n1;1,27\n2;1,016\n").unwrap();
    let band = |flags: &str| desk.case(flags)["real_lathe"]["outputs"]["Ra"]["band"].clone();
    let typed = band("--measured Ra=1.27,1.016");
    for flags in ["Ra=1,27;1,016", "ra_uin=50,40", "Ra=1.27 --measured Ra_um=1.016", "parts.csv"] {
        assert_eq!(band(&format!("--measured {flags}")), typed, "{flags}");
    }
    assert!(desk.case("--measured Ra=1.2,1.3,1.1 --measured Rz=6.5")["measured"]["Rz"].is_object());
}

#[test]
fn a_bad_reading_is_named() {
    let desk = Desk::with(DRAWING);
    for (reading, words) in [
        ("Ra=1.2,abc", "`abc`"),
        ("Ra=1.2,-0.5", "-0.5"),
        ("Ra=0", "above 0"),
        ("Ra=nan", "above 0"),
        ("Ra=", "not a number"),
        ("Ra=1,83", "1.83"),
        ("Rq=1.2", "`Rq`"),
        ("1.2", "Ra=1.2"),
        ("Ra=0.013", "0.013"),
    ] {
        desk.refuses(&format!("run cut.toml --measured {reading}"), &[words]);
    }
    // Such a part can be made, and proves nothing.
    let rough = desk.json("run cut.toml --measured Ra=1.2,130");
    assert_warns(&rough, "Ra = 130 µm");
    assert_ne!(rough["cases"][0]["verdict"]["status"], "met");
}

#[test]
fn set_fixes_a_further_factor() {
    let desk = Desk::with(MINIMAL);
    let row =
        |i: i32| format!("0.2,{},{:.2}\n", 0.03 * f64::from(i), 1.5 * (1.0 + 0.1 * f64::from(i)));
    std::fs::write(
        desk.path("cuts.csv"),
        format!("feed_mm,Wear,Ra_um\n{}", (0..10).map(row).collect::<String>()),
    )
    .unwrap();
    desk.json("calibrate cut.toml cuts.csv --factor Wear --out fit");
    desk.exits(0, "run cut.toml --calibration fit --set wear=0.24 --shard 1/1 --out worn");
    let whole = desk.case("--calibration fit --set wear=0.24");
    assert_eq!(desk.json("merge worn")["cases"][0]["real_lathe"], whole["real_lathe"]);
    for (wear, ra_um) in [(0.03, 1.65), (0.24, 2.7)] {
        let case = desk.case(&format!("--calibration fit --set wear={wear}"));
        assert_close(number(&case["real_lathe"]["outputs"]["Ra"]["median"]), ra_um, 0.05);
    }
}

//! The standards' own rules for settings and acceptance.
//!
//! The files in `tests/data/standards` are invented, and their expected values were given with them.

use profilogram::{MeasureOptions, Profile};

use super::*;

fn bench_with(name: &str) -> Bench {
    let (bench, folder) =
        (Bench::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/standards"));
    fs::copy(PathBuf::from(folder).join(name), bench.path(name)).unwrap();
    bench
}

/// The first case of a run of one trial.
#[track_caller]
fn simulated(bench: &Bench, arguments: &str) -> Value {
    let output = bench.run(&format!("run --json --no-report --trials 1 {arguments}"));
    assert!(output.status.success(), "{}", stderr(&output));
    serde_json::from_slice::<Value>(&output.stdout).unwrap()["cases"][0].take()
}

#[test]
fn a_rough_stretch_beyond_the_five_sections_leaves_the_limit_undecided() {
    let (file, bench) = ("long_trace_rough_end.csv", bench_with("long_trace_rough_end.csv"));
    let document = bench.measure(&format!("{file} --limit Ra=0.4"));
    assert!(
        document["limits"]["Ra"]["status"] == "undecided"
            && document["limits"]["Ra"]["met"] == false
    );
    assert!(mentions(&document["warnings"], "8.86 mm has Ra 1.27"), "{}", document["warnings"]);
    assert_eq!(bench.status(&format!("{file} --limit Ra=0.4 --rule max --fail-on-limit")), 3);
    assert!(mentions(&bench.measure(file)["warnings"], "far rougher"));

    let whole = bench.measure(&format!("{file} --limit Ra=0.4 --sections 11"));
    assert_parameters(&whole["profiles"][0], &[("Ra", 0.70)], |_| 0.005);
    assert_eq!(whole["limits"]["Ra"]["status"], "not_met");
    assert_eq!(bench.status(&format!("{file} --limit Ra=1.6 --fail-on-limit")), 0);
}

/// A scratch of 0.02 mm moves Ra by little, and Rmax by its whole depth.
#[test]
fn a_scratch_anywhere_on_a_long_trace_is_seen_by_a_limit_on_rmax() {
    let bench = Bench::new();
    for at_mm in [4.5, 6.0, 8.39, 9.5] {
        let scratch = |x_mm: f64| 6.0 * (1.0 - (x_mm - at_mm).abs() / 0.01).max(0.0);
        bench.trace("a.csv", 10.0, |x_mm| sine(1.0, 0.2)(x_mm) - scratch(x_mm));
        let limits = &bench.measure("a.csv --limit Ra=1 --limit Rmax=4")["limits"];
        assert_eq!([&limits["Ra"]["status"], &limits["Rmax"]["status"]], ["met", "undecided"]);
    }
}

#[test]
fn iso_21920_takes_the_cutoff_from_the_limit() {
    let bench = bench_with("periodic_0p1.csv");
    let document = bench.measure("periodic_0p1.csv --standard iso21920 --limit Ra=0.4");
    assert_eq!(document["profiles"][0]["cutoff_mm"], 0.8);
    assert_parameters(&document["profiles"][0], &[("Ra", 0.429)], |_| 0.0005);
    assert_eq!(document["limits"]["Ra"]["status"], "not_met");

    let both = bench.measure("periodic_0p1.csv --standard iso21920 --limit Ra=0.5 --limit Rz=0.8");
    assert!(mentions(&both["warnings"], "0.8 mm, which is that of Ra"), "{}", both["warnings"]);
}

#[test]
fn a_trace_too_short_for_its_cutoff_meets_no_limit_until_the_drawing_states_one() {
    let bench = Bench::new();
    bench.trace("a.csv", 4.8, sine(1.0, 0.2));
    let arguments = "a.csv --standard iso21920 --limit Ra=3.2";
    assert_eq!(bench.measure(arguments)["limits"]["Ra"]["status"], "undecided");
    assert_eq!(bench.status(&format!("{arguments} --cutoff-mm 0.8 --fail-on-limit")), 0);
}

#[test]
fn iso_4288_takes_the_rz_column_for_a_limit_on_rz() {
    let bench = bench_with("irregular_rz.csv");
    let document = bench.measure("irregular_rz.csv --limit Rz=14");
    assert_eq!(document["profiles"][0]["cutoff_mm"], 2.5);
    assert_parameters(&document["profiles"][0], &[("Rz", 15.9)], |_| 0.05);
    assert_eq!(document["limits"]["Rz"]["status"], "not_met");
    for (limit, cutoff_mm) in [("Ra=3.2", 0.8), ("Rmax=25", 2.5), ("Rt=25", 2.5)] {
        assert_eq!(
            bench.profile(&format!("irregular_rz.csv --limit {limit}"))["cutoff_mm"],
            cutoff_mm
        );
    }
}

#[test]
fn each_edition_of_gost_has_its_own_rz_and_is_named() {
    let bench = bench_with("gost_marks.csv");
    for (standard, rz, edition) in
        [("gost2789", 2.40, "before 2017"), ("gost2789_2017", 3.78, "amended in 2017")]
    {
        let arguments = format!("gost_marks.csv --standard {standard}");
        assert_parameters(&bench.profile(&arguments), &[("Rz", rz)], |_| 0.005);
        let text = bench.run(&format!("measure {arguments} --no-report")).stdout;
        assert!(String::from_utf8_lossy(&text).contains(edition));
    }
}

/// One base length has a peak of 3 µm, and another a valley of 3 µm, among waves of 1 µm.
#[test]
fn the_amended_gost_takes_rmax_over_the_evaluation_length() {
    let bench = Bench::new();
    let is_tall = |x_mm: f64| (0.2..0.25).contains(&x_mm) || (2.05..2.1).contains(&x_mm);
    bench.trace("a.csv", 4.0, |x_mm| sine(if is_tall(x_mm) { 3.0 } else { 1.0 }, 0.1)(x_mm));
    for (standard, rmax) in [("gost2789", 4.0), ("gost2789_2017", 6.0)] {
        let profile = bench.profile(&format!("a.csv --prefiltered --standard {standard}"));
        assert_parameters(&profile, &[("Rmax", rmax)], percent(0.01));
    }
}

#[test]
fn a_simulated_profile_takes_its_cutoff_from_the_limit_too() {
    let bench = bench_with("iso21920_run.toml");
    for (flags, cutoff_mm) in [
        ("", 2.5),
        ("--set limits.Ra_um=0.4", 0.8),
        ("--set limits.Rz_um=100", 8.0),
        ("--set measurement.cutoff_mm=0.8", 0.8),
        ("--set measurement.cutoff_by=marks", 0.25),
        ("--set measurement.standard=iso4287", 0.25),
    ] {
        let case = simulated(&bench, &format!("iso21920_run.toml {flags}"));
        assert_eq!(case["measurement"]["cutoff_mm"], cutoff_mm, "{flags}");
    }
}

/// By the textbook's 0.0321·s²/r these feeds have an Ra of 0.036, 0.40 and 3.6 µm.
#[test]
fn without_a_limit_iso_21920_goes_by_the_ra_found_in_both_kinds_of_profile() {
    let bench = Bench::new();
    bench.write("cut.toml", "tool.nose_radius_mm = 0.8\nmeasurement.standard = 'iso21920'");
    for (feed_mm, cutoff_mm) in [(0.03, 0.25), (0.1, 0.8), (0.3, 2.5)] {
        bench.trace("a.csv", 15.0, turned(feed_mm, 0.8));
        assert_eq!(bench.profile("a.csv --standard iso21920")["cutoff_mm"], cutoff_mm);
        let case = simulated(&bench, &format!("cut.toml --set cut.feed_mm={feed_mm}"));
        assert_eq!(case["measurement"]["cutoff_mm"], cutoff_mm);
    }
}

/// A sine of amplitude 2 µm has Ra 1.273 µm, which is 50.1 µin and 80 % of N7.
#[test]
fn one_value_near_the_limit_is_undecided_in_any_spelling_of_it() {
    let bench = Bench::new();
    bench.trace("a.csv", 4.8, sine(2.0, 0.2));
    for (limit, upper, status) in [
        ("Ra=1.6", 1.6, "undecided"),
        ("N7", 1.6, "undecided"),
        ("grade=n8", 3.2, "met"),
        ("Ra_uin=63", 1.6002, "undecided"),
        ("Ra_uin=50", 1.27, "not_met"),
        ("Ramax=1.6", 1.6, "met"),
    ] {
        let ra = &bench.measure(&format!("a.csv --limit {limit}"))["limits"]["Ra"];
        assert!(ra["upper"] == upper && ra["status"] == status, "{limit}: {ra}");
        let exit = bench.status(&format!("a.csv --limit {limit} --fail-on-limit"));
        assert_eq!((ra["met"] == true, exit == 0), (status == "met", status == "met"));
    }
}

#[test]
fn a_dead_flat_trace_in_memory_meets_no_limit() {
    let wave = |i: f64| (TAU * i / 400.0).sin();
    let meets = |height_um: &dyn Fn(f64) -> f64, prefiltered: bool| {
        let profile = Profile::new(0.5, (0..9600).map(|i| height_um(i.into())).collect()).unwrap();
        let mut options = MeasureOptions::default();
        (options.limits, options.prefiltered) = (vec![("Ra".to_owned(), 25.0)], prefiltered);
        profilogram::measure([profile], &options).unwrap().meets_limits()
    };
    for prefiltered in [false, true] {
        assert!(meets(&wave, prefiltered));
        assert!(!meets(&|_| 0.0, prefiltered) && !meets(&|_| 7.0, prefiltered));
        assert!(!meets(&|i| 0.001 * i, prefiltered));
        // The stylus leaves its range for 1.2 mm.
        assert!(!meets(
            &|i| if (3700.0..6100.0).contains(&i) { 1.0 } else { wave(i) },
            prefiltered
        ));
    }
    assert!(!meets(&|i| (0.123_456_7 * i).round() / 1e4, false), "a slope, rounded");
}

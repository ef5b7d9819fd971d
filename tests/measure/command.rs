//! Many files, limits, exit statuses and the result folder.

use std::f64::consts::PI;

use super::*;

/// Writes a sine for each Ra, and returns the arguments that measure them all.
fn series(bench: &Bench, ra_um: &[f64]) -> String {
    let write = |(index, ra_um): (usize, &f64)| {
        bench.trace(&format!("{index}.csv"), 4.0, sine(ra_um * PI / 2.0, 0.1));
        format!(" {index}.csv")
    };
    "--prefiltered".to_owned() + &ra_um.iter().enumerate().map(write).collect::<String>()
}

/// The mean is 1.2 and the SD 0.2, and printed tables give t = 4.303 for three values.
#[test]
fn a_series_has_student_bounds_and_says_what_wilks_takes() {
    let bench = Bench::new();
    let document = bench.measure(&series(&bench, &[1.0, 1.2, 1.4]));
    let ra = &document["series"]["Ra"];
    assert!(
        (ra["student_mean"][1].as_f64().unwrap() - (1.2 + 4.303 * 0.2 / 3f64.sqrt())).abs() < 1e-3
    );
    assert!(ra["wilks"].is_null() && mentions(&document["notes"], "93 profiles"));
}

#[test]
fn the_bounds_on_a_series_are_values_that_a_profile_can_have() {
    let bench = Bench::new();
    bench.trace("sine.csv", 4.8, sine(1.0, 0.2));
    bench.trace("pits.csv", 4.8, |x_mm| -3.0 * sine(1.0, 0.4)(x_mm).powi(20));
    let document = bench.measure("sine.csv pits.csv --cutoff-mm 0.8");
    let next = |name: &str| &document["series"][name]["student_prediction"];
    assert!(next("Rvk")[0] == 0.0 && next("Mr2")[1] == 100.0 && next("Rku")[0] == 1.0);
    assert!(next("Rsk")[0].as_f64().unwrap() < 0.0);
}

/// The program is started without a shell, so the wildcards reach it as they do on Windows.
#[test]
fn folders_and_wildcards_stand_for_their_profiles_once_each() {
    let bench = Bench::new();
    fs::create_dir(bench.path("parts")).unwrap();
    for name in ["p10.csv", "p2.CSV", "q.txt"] {
        bench.trace(&format!("parts/{name}"), 4.8, sine(1.0, 0.2));
    }
    let names = |arguments: &str| -> Vec<String> {
        let document = bench.measure(arguments);
        let name = |profile: &Value| profile["file"].as_str().unwrap()["parts/".len()..].to_owned();
        document["profiles"].as_array().unwrap().iter().map(name).collect()
    };
    assert_eq!(names("parts"), ["p2.CSV", "p10.csv", "q.txt"]);
    assert_eq!(names("parts/*.csv parts/p1?.*"), ["p2.CSV", "p10.csv"]);
    let output = bench.run("measure parts parts/*.x3p --no-report");
    assert!(output.status.code() == Some(2) && stderr(&output).contains("matches no profile"));
}

#[test]
fn an_outlier_is_flagged_and_kept() {
    let bench = Bench::new();
    let document = bench.measure(&series(&bench, &[1.0, 1.02, 0.98, 2.0, 1.01, 0.99, 1.03, 0.97]));
    for (index, profile) in document["profiles"].as_array().unwrap().iter().enumerate() {
        assert_eq!(mentions(&profile["outlier_in"], "Ra"), index == 3);
    }
    assert_eq!(document["series"]["Ra"]["count"], 8);
}

#[test]
fn one_value_in_seven_over_the_limit_fails_only_the_maximum_rule() {
    let bench = Bench::new();
    let files = series(&bench, &[1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.7]);
    let status = |flags: &str| bench.status(&format!("{files} --limit Ra=1.6 {flags}"));
    assert_eq!(status("--fail-on-limit"), 0);
    assert_eq!(status("--fail-on-limit --rule max"), 3);
    assert_eq!(status("--fail-on-limit --standard iso21920"), 3);
    assert_eq!(status("--rule max"), 0);
}

#[test]
fn a_bad_file_does_not_stop_the_others() {
    let bench = Bench::new();
    bench.trace("good.csv", 4.8, sine(1.0, 0.1));
    bench.write("bad.csv", &bench.read("good.csv").replace("\n0.05,", "\n0.05,?!"));
    let output = bench.run("measure bad.csv absent.csv good.csv --json --no-report --limit Ra=5");
    let document: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(document["profiles"][0]["file"], "good.csv");
    assert_eq!(document["refused"].as_array().unwrap().len(), 2);
    assert_eq!(document["limits"]["Ra"]["status"], "undecided");
    assert!(stderr(&output).contains("bad.csv:102: "), "{}", stderr(&output));
}

#[test]
fn a_short_trace_gives_fewer_sections_with_a_warning_or_is_refused() {
    let bench = Bench::new();
    bench.trace("short.csv", 2.5, sine(1.0, 0.2));
    let profile = bench.profile("short.csv");
    assert!(profile["sections"] == 2 && mentions(&profile["warnings"], "only 2 sections"));
    for flags in ["--sections 5", "--cutoff-mm 2.5"] {
        let output = bench.run(&format!("measure short.csv {flags}"));
        assert!(
            output.status.code() == Some(2) && stderr(&output).contains("too short"),
            "{}",
            stderr(&output)
        );
    }
    assert_eq!(
        fs::read_dir(bench.path("output/measure")).unwrap().count(),
        1,
        "a refusal leaves no folder"
    );
}

#[test]
fn impossible_flags_are_refused_by_name() {
    let bench = Bench::new();
    bench.trace("a.csv", 4.8, sine(1.0, 0.1));
    for flags in [
        "--cutoff-mm 0",
        "--cutoff-mm NaN",
        "--sections 0",
        "--row 0",
        "--unfiltered --prefiltered",
        "--short-cutoff-um 900",
        "--spacing-um=-1",
        "--x-unit furlong",
        "--standard din",
        "--limit Rr=1",
        "--limit Ra=-1",
        "--limit N13",
        "--limit grade=7",
        "--limit Ra_mm=1",
        "--limit N7 --limit Ra_uin=63",
        "--calibration c.json",
        "--limit Ra=1 --limit Ra=2",
        "--confidence 95",
        "--fail-on-limit",
        "--trials 5",
    ] {
        let (output, flag) =
            (bench.run(&format!("measure a.csv {flags}")), flags.split([' ', '=']).next().unwrap());
        assert!(
            output.status.code() == Some(2) && stderr(&output).contains(flag),
            "{flags}: {}",
            stderr(&output)
        );
    }
}

#[test]
fn a_flat_profile_has_no_height_and_no_shape() {
    let flat = profilogram::Profile::new(0.5, vec![7.0; 9600]).unwrap();
    let evaluation = flat.evaluate(&profilogram::Settings::default()).unwrap();
    assert_eq!(["Ra", "Rsk", "RSm"].map(|name| evaluation.get(name)), [Some(0.0), None, None]);
}

#[test]
#[cfg(unix)]
fn the_folder_has_the_results_and_a_file_name_stays_text() {
    let (bench, name) = (Bench::new(), "=<i>1.csv");
    bench.trace(name, 4.8, turned(0.2, 0.8));
    bench.trace("2.csv", 4.8, turned(0.21, 0.8));
    let output = bench.run(&format!("measure {name} 2.csv --out results --limit Ra=3.2"));
    assert!(
        String::from_utf8_lossy(&output.stdout)
            .contains("ISO 4287, 5 × 0.8 mm, Gaussian, λs 2.5 µm, spacing 0.5")
    );
    assert!(bench.read("results/profiles.csv").contains("\n'=<i>1.csv,"));
    let report = bench.read("results/report.html");
    assert!(report.contains("1.csv") && !report.contains(name));
    for plot in
        ["1_waviness", "1_roughness", "1_material_ratio", "2_spectrum", "2_along_Ra", "series_Ra"]
    {
        assert!(bench.path(&format!("results/plots/{plot}.svg")).exists(), "{plot}");
    }
    assert!(bench.read("results/summary.json").contains("\"met\": true"));
}

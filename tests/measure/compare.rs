//! Measured profiles beside simulated ones.

use super::*;

const CONFIG: &str = "
cut.feed_mm = 0.2
tool.nose_radius_mm = { normal = { mean = 0.8, sd = 0.02 } }
batch.trials = 400
limits.Ra_um = 2
";

/// Ra falls as the radius grows, so the share of trials below is that of larger radii.
#[test]
fn each_value_is_placed_among_the_trials() {
    let bench = Bench::new();
    bench.write("cut.toml", CONFIG);
    for (name, radius_mm) in [("nominal", 0.8), ("sharp", 0.4), ("round", 1.2)] {
        bench.trace(name, 4.8, turned(0.2, radius_mm));
    }
    let document = bench.measure("nominal sharp round --compare cut.toml");
    let placed = &document["comparison"]["outputs"]["Ra"]["measured"];
    assert_eq!([0, 1, 2].map(|index| &placed[index]["place"]), ["within", "above", "below"]);
    // Four standard errors of a share of 400.
    assert!((placed[0]["share_below"].as_f64().unwrap() - 0.5).abs() < 0.1);
    assert_eq!(document["limits"]["Ra"]["over"], 1);

    for (index, radius_mm) in [0.8, 0.4, 1.2].into_iter().enumerate() {
        let marks = &document["profiles"][index]["marks"];
        assert_eq!(marks["feed_mm"], 0.2);
        assert!(
            (marks["nose_radius_mm"].as_f64().unwrap() / radius_mm - 1.0).abs() < 0.01,
            "{marks}"
        );
    }
}

/// A cut-off as short as this takes a third off Ra, so both sides must use it to agree.
#[test]
fn the_trials_are_evaluated_as_the_measurement_was() {
    let bench = Bench::new();
    bench.write("cut.toml", CONFIG);
    bench.trace("a.csv", 4.8, turned(0.2, 0.8));
    let output = bench
        .run("measure a.csv --compare cut.toml --cutoff-mm 0.25 --trials 100 --json --out results");
    let comparison = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["comparison"];
    assert_eq!(comparison["trials"], 100);
    assert_eq!(comparison["outputs"]["Ra"]["measured"][0]["place"], "within");
    assert!(bench.path("results/plots/compared_profiles.svg").exists());
}

#[test]
fn the_profile_that_a_run_saves_measures_as_it_was_simulated() {
    let bench = Bench::new();
    bench.write("cut.toml", "cut.feed_mm = 0.15\ntool.nose_radius_mm = 0.8\n");
    let output = bench.run("run cut.toml --trials 1 --json --no-report --out run");
    let outputs = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["cases"][0]["outputs"];
    let simulated =
        ["Ra", "Rq", "Rz", "RSm"].map(|name| (name, outputs[name]["mean"].as_f64().unwrap()));
    assert_parameters(&bench.profile("run/profile.csv"), &simulated, percent(0.1));
}

#[test]
fn a_milled_surface_is_compared_without_a_given_cutoff() {
    let bench = Bench::new();
    for config in [
        "process = 'envelope'\nacross = { step_mm = 0.5, tool_radius_mm = 3 }\nalong = { step_mm = 0.1, tool_radius_mm = 3 }",
        "process = 'ball_end'\ncut = { feed_per_tooth_mm = 0.05, depth_mm = 0.3, stepover_mm = 0.5 }\ntool.radius_mm = 3",
    ] {
        bench.write("cut.toml", config);
        bench.trace("a.csv", 15.0, turned(0.5, 3.0));
        let document = bench.measure("a.csv --compare cut.toml --trials 2");
        let simulated = &document["comparison"]["outputs"]["Ra"]["simulated"]["mean"];
        assert_eq!(document["profiles"][0]["cutoff_mm"], 2.5);
        assert_parameters(
            &document["profiles"][0],
            &[("Ra", simulated.as_f64().unwrap())],
            percent(1.0),
        );
    }
}

/// The config's fine feed has a cut-off that takes most of these coarse marks for waviness.
#[test]
fn the_cutoff_of_another_cut_proves_no_limit() {
    let bench = Bench::new();
    bench.write("cut.toml", "cut.feed_mm = 0.1\ntool.nose_radius_mm = 0.8\nlimits.Ra_um = 0.8");
    bench.trace("a.csv", 4.8, sine(1.5, 0.4));
    let document = bench.measure("a.csv --compare cut.toml --trials 1");
    assert_eq!(document["limits"]["Ra"]["status"], "undecided");
    assert_eq!(bench.measure("a.csv --limit Ra=0.8")["limits"]["Ra"]["status"], "not_met");
}

/// The lathe leaves twice the Ra of the simulation, as a nose of half the radius would.
#[test]
fn a_calibration_places_a_real_part_that_the_simulation_alone_would_not() {
    let bench = Bench::new();
    bench.write("cut.toml", "cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8\nbatch.trials = 100");
    let row = |feed_mm: f64| format!("{feed_mm},{}\n", 32.1 * feed_mm * feed_mm / 0.4);
    let rows = [0.15, 0.17, 0.19, 0.21, 0.23, 0.25].map(row).concat();
    bench.write("cuts.csv", &format!("feed (mm/rev),Ra (um)\n{rows}"));
    assert!(bench.run("calibrate cut.toml cuts.csv --no-report --out fit").status.success());
    bench.trace("usual", 4.8, turned(0.2, 0.4));
    bench.trace("torn", 4.8, turned(0.2, 0.12));

    let arguments = "usual torn --compare cut.toml --calibration fit";
    let document = bench.measure(arguments);
    let placed = &document["comparison"]["outputs"]["Ra"]["measured"];
    assert_eq!(
        [&placed[0]["calibrated_place"], &placed[1]["calibrated_place"]],
        ["within", "above"]
    );
    assert!(!mentions(&document["warnings"], "another set-up"), "{}", document["warnings"]);
    let text =
        String::from_utf8(bench.run(&format!("measure {arguments} --no-report")).stdout).unwrap();
    assert!(text.contains("1 within and 1 above the calibrated band"), "{text}");
    assert!(text.contains("There is no simulated band"), "{text}");
}

/// A sine of amplitude 2 µm has Ra 50.1 µin and Rv 78.7 µin, and no valley below its core.
#[test]
fn a_config_in_inches_turns_each_length_of_the_page_and_nothing_else() {
    let bench = Bench::new();
    bench.write("cut.toml", "units = 'inch'\ncut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8");
    bench.trace("a.csv", 4.8, |x_mm| 2.0 * (TAU * x_mm / 0.2).cos());
    let output =
        bench.run("measure a.csv --compare cut.toml --trials 1 --no-report --limit Ra_uin=125");
    let text =
        String::from_utf8(output.stdout).unwrap().split_whitespace().collect::<Vec<_>>().join(" ");
    for words in ["Ra ≤ 125 µin is met", "Ra, µin 50.1", "Rv, µin 78.7", "Mr2, % 100.0"] {
        assert!(text.contains(words), "{words}: {text}");
    }
}

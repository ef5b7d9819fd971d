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

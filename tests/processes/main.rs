//! Enveloping, ball-end milling and end-face grinding, from a config to its summary.

mod ball_end;
mod envelope;
mod face_grinding;
mod studies;

use profilogram::Config;
use serde_json::Value;

/// A config of one trial, with `KEY = VALUE` changes that are parted by semicolons.
fn config(text: &str, changes: &str) -> profilogram::Result<Config> {
    let mut config = Config::parse(text)?;
    config.set("batch.trials", "1")?;
    for (key, value) in changes.split(';').filter_map(|change| change.split_once('=')) {
        config.set(key.trim(), value.trim())?;
    }
    Ok(config)
}

/// A run's `summary.json`.
struct Run(Value);

impl Run {
    #[track_caller]
    fn of(text: &str, changes: &str) -> Self {
        let summary = profilogram::run(&config(text, changes).unwrap()).unwrap();
        assert!(
            summary.cases().iter().all(|case| case.failed_trials() == 0),
            "{:?}",
            summary.warnings()
        );
        Self(serde_json::to_value(summary).unwrap())
    }

    /// The number at a path in the first case, such as `kinematic/cusp_height_um`.
    #[track_caller]
    fn number(&self, path: &str) -> f64 {
        self.0["cases"][0].pointer(&format!("/{path}")).and_then(Value::as_f64).expect(path)
    }

    #[track_caller]
    fn mean(&self, output: &str) -> f64 {
        self.number(&format!("outputs/{output}/mean"))
    }

    fn warns(&self, words: &str) -> bool {
        self.0["warnings"].to_string().contains(words)
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "found {found}, expected {expected}"
    );
}

/// Asserts that a config is refused as bad input, in a message that has each of `words`.
#[track_caller]
fn assert_refused(text: &str, changes: &str, words: &[&str]) {
    let error =
        config(text, changes).and_then(|config| profilogram::run(&config)).expect_err(changes);
    let profilogram::Error::Config(fault) = &error else { panic!("{error}") };
    assert!(words.iter().all(|word| fault.message().contains(word)), "{changes}: {error}");
}

/// Settings under which a property test tries the same cases every time.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

//! `calibrate` and `predict`, as a user runs them.

mod bad_input;
mod capability;
mod fitting;
mod parts;
mod predicting;
mod public_data;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const RIGID: &str = "cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8\nmeasurement.cutoff_mm = 0.8\n";
const CALIBRATED: [&str; 2] = ["--calibration", "calibrate/calibration.json"];

/// A scratch folder with a config. Each command writes to a subfolder of its own name.
struct Shop(TempDir);

impl Shop {
    fn new(config: &str) -> Self {
        let shop = Self(TempDir::new().unwrap());
        shop.write("lathe.toml", config);
        shop
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, text).unwrap();
        path
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, command: &str, table: &Path, flags: &[&str]) -> Output {
        let mut line = Command::new(env!("CARGO_BIN_EXE_profilogram"));
        line.current_dir(&self.0).args([command, "lathe.toml"]).arg(table);
        line.args(["--out", command, "--force"]).args(flags).output().unwrap()
    }

    fn json(&self, command: &str, table: &Path, flags: &[&str]) -> Value {
        let output = self.run(command, table, &[flags, &["--json", "--no-report"]].concat());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn calibrate(&self, table: &str, flags: &[&str]) -> Value {
        self.json("calibrate", &self.write("measured.csv", table), flags)
    }

    fn predict(&self, table: &str, flags: &[&str]) -> Value {
        self.json("predict", &self.write("planned.csv", table), flags)
    }

    /// The message with which a command refuses its input.
    fn refusal(&self, command: &str, table: &str, flags: &[&str]) -> String {
        let output = self.run(command, &self.write("bad.csv", table), flags);
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(2), "{message}");
        message
    }
}

fn in_project(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// The textbook Ra under a nose radius of 0.8 mm.
fn textbook_um(feed_mm: f64) -> f64 {
    32.1 * feed_mm * feed_mm / 0.8
}

/// The true Ra of an invented lathe.
fn true_ra_um(feed_mm: f64) -> f64 {
    1.2 * textbook_um(feed_mm).hypot(0.5)
}

/// That lathe's cuts at evenly spaced feeds from 0.1 to 0.3 mm, alternately 3 % high and low.
fn invented_cuts(count: usize) -> Vec<(f64, f64)> {
    let cut = |index: usize| {
        let feed_mm = 0.1 + 0.2 * index as f64 / (count - 1) as f64;
        (feed_mm, true_ra_um(feed_mm) * [1.03, 0.97][index % 2])
    };
    (0..count).map(cut).collect()
}

fn table_of(cuts: &[(f64, f64)]) -> String {
    let rows = cuts.iter().map(|(feed_mm, ra_um)| format!("{feed_mm:.4},{ra_um:.4}\n"));
    format!("feed_mm,Ra_um\n{}", rows.collect::<String>())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// The low end of a band, the median, and the high end.
fn estimate(value: &Value) -> [f64; 3] {
    [&value["band"][0], &value["median"], &value["band"][1]].map(number)
}

fn ra(predictions: &Value, row: usize) -> [f64; 3] {
    estimate(&predictions["rows"][row]["Ra"])
}

fn width([low, _, high]: [f64; 3]) -> f64 {
    high / low
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "found {found}, expected {expected}");
}

#[track_caller]
fn assert_says(text: impl ToString, words: &str) {
    let text = text.to_string();
    assert!(text.contains(words), "{words:?} is not in {text}");
}

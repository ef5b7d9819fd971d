//! The `measure` command, run as a user runs it.

mod closed_forms;
mod command;
mod compare;
mod instruments;
mod modes;
mod readers;
mod standards;

use std::f64::consts::TAU;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// An empty folder to work in.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes a profile at a spacing of 0.5 µm, from its height in µm at each x in mm.
    fn trace(&self, name: &str, length_mm: f64, height_um: impl Fn(f64) -> f64) {
        let x_mm = (0..(length_mm * 2000.0).round() as u32).map(|i| f64::from(i) / 2000.0);
        let rows: String = x_mm.map(|x| format!("{x},{}\n", height_um(x))).collect();
        self.write(name, &format!("x (mm),z (µm)\n{rows}"));
    }

    /// Runs the program with arguments that are split at spaces.
    fn run(&self, arguments: &str) -> Output {
        Command::new(env!("CARGO_BIN_EXE_profilogram"))
            .current_dir(&self.0)
            .args(arguments.split_whitespace())
            .output()
            .unwrap()
    }

    /// The JSON of a call that must succeed.
    #[track_caller]
    fn measure(&self, arguments: &str) -> Value {
        let output = self.run(&format!("measure --json --no-report {arguments}"));
        assert!(output.status.success(), "{}", stderr(&output));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// The exit status of `measure`.
    fn status(&self, arguments: &str) -> i32 {
        self.run(&format!("measure --no-report {arguments}")).status.code().unwrap()
    }

    #[track_caller]
    fn profile(&self, arguments: &str) -> Value {
        self.measure(arguments)["profiles"][0].take()
    }
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

fn sine(amplitude_um: f64, period_mm: f64) -> impl Fn(f64) -> f64 {
    move |x_mm| amplitude_um * (TAU * x_mm / period_mm).sin()
}

/// The marks of a round nose.
fn turned(feed_mm: f64, radius_mm: f64) -> impl Fn(f64) -> f64 {
    move |x_mm| {
        1e3 * (radius_mm - (radius_mm.powi(2) - (x_mm % feed_mm - 0.5 * feed_mm).powi(2)).sqrt())
    }
}

/// Asserts that each parameter is within `allowed(expected)` of its expected value.
#[track_caller]
fn assert_parameters(profile: &Value, expected: &[(&str, f64)], allowed: impl Fn(f64) -> f64) {
    for &(name, expected) in expected {
        let found = profile["parameters"][name].as_f64().unwrap_or(f64::NAN);
        let standard = &profile["standard"];
        assert!(
            (found - expected).abs() <= allowed(expected),
            "{name} is {found}, not {expected}, under {standard}"
        );
    }
}

/// An error of this many per cent of the expected value, or of 1 where that is 0.
fn percent(percent: f64) -> impl Fn(f64) -> f64 {
    move |expected| percent / 100.0 * if expected == 0.0 { 1.0 } else { expected.abs() }
}

fn mentions(remarks: &Value, words: &str) -> bool {
    remarks.to_string().contains(words)
}

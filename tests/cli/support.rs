//! Runs the binary in a scratch folder.

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// The reference lathe.
pub const SHAFT: &str = include_str!("../../benches/shaft.toml");
pub const MINIMAL: &str = include_str!("../../configs/minimal.toml");
/// A rigid lathe with no scatter, whose evaluation changes the profile as little as it can.
pub const RIGID: &str = "cut.feed_mm = 0.1\ntool.nose_radius_mm = 0.8
    measurement = { cutoff_mm = 0.8, short_cutoff_um = 0, stylus_radius_um = 0 }\n";

/// A scratch folder with a config in `cut.toml`.
pub struct Desk(TempDir);

impl Desk {
    pub fn with(config: impl AsRef<[u8]>) -> Self {
        let desk = Self(TempDir::new().unwrap());
        std::fs::write(desk.path("cut.toml"), config).unwrap();
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The command whose arguments are the words of `line`.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_profilogram"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Runs a shell script, in which `profilogram` is the binary under test.
    pub fn shell(&self, script: &str) -> Output {
        let binary = PathBuf::from(env!("CARGO_BIN_EXE_profilogram"));
        let path =
            format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("bash")
            .args(["-c", script])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    /// Runs a command that must end with `status`, and returns its stdout and stderr.
    #[track_caller]
    pub fn exits(&self, status: i32, line: &str) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{line}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.exits(0, &format!("{line} --json --no-report")).0).unwrap()
    }

    /// The first case of `run cut.toml` with these flags.
    #[track_caller]
    pub fn case(&self, flags: &str) -> Value {
        self.json(&format!("run cut.toml {flags}"))["cases"][0].take()
    }

    /// Asserts that a command is refused as bad input, with all these words.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) -> String {
        let message = self.exits(2, line).1;
        assert!(
            words.iter().all(|word| message.contains(word)),
            "{line}\nwanted {words:?} in:\n{message}"
        );
        message
    }

    /// A column of a CSV file, as text.
    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        let index = reader.headers().unwrap().iter().position(|header| header == name).expect(name);
        reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
    }

    pub fn numbers(&self, file: &str, name: &str) -> Vec<f64> {
        self.column(file, name).iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
    }
}

/// A config that the baseline wrote as JSON.
pub fn as_toml(config: &Value) -> String {
    toml::to_string(config).unwrap()
}

/// What `benches/baseline/oriented_lathes.py` wrote: tap tests, then stepped shafts.
pub fn oriented_lathes() -> Vec<Value> {
    serde_json::from_str(include_str!("../data/oriented_lathes.json")).unwrap()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

pub fn mean(case: &Value, output: &str) -> f64 {
    number(&case["outputs"][output]["mean"])
}

/// Asserts that a value is within a relative tolerance of the expected one.
#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found / expected - 1.0).abs();
    assert!(error <= tolerance, "found {found}, expected {expected}: off by {error:.2e}");
}

#[track_caller]
pub fn assert_warns(document: &Value, words: &str) {
    assert!(
        document["warnings"].to_string().contains(words),
        "wanted {words:?} in {}",
        document["warnings"]
    );
}

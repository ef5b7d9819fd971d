//! What every process gets from the studies, tried on each example through the binary.

use std::fs;
use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use profilogram::{Error, Monitor, OptimizeOptions};
use serde_json::Value;

use crate::assert_close;

const EXAMPLES: [&str; 3] = ["envelope", "ball_end", "face_grinding"];

/// The JSON that a command prints, whose files go to `out`.
fn json(command: &str, config: &Path, out: &Path, flags: &str, simd: &str) -> Value {
    let mut profilogram = Command::new(env!("CARGO_BIN_EXE_profilogram"));
    profilogram
        .arg(command)
        .arg(config)
        .arg("--out")
        .arg(out)
        .arg("--json")
        .args(flags.split_whitespace());
    let done = profilogram.env("PROFILOGRAM_SIMD", simd).output().unwrap();
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    serde_json::from_slice(&done.stdout).unwrap()
}

fn example(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("configs/{name}.toml"))
}

#[test]
fn a_trial_is_the_same_in_any_batch_on_any_threads_and_cpu() {
    let narrowest_fused = cfg_select! {
        target_arch = "x86_64" => if is_x86_feature_detected!("avx2") { "avx2" } else { "" },
        _ => "",
    };
    for name in EXAMPLES {
        let folder = tempfile::tempdir().unwrap();
        let trials = |out: &str, flags: &str, simd: &str| {
            let out = folder.path().join(out);
            json("run", &example(name), &out, &format!("--no-report {flags}"), simd);
            fs::read_to_string(out.join("trials.csv")).unwrap()
        };
        let (few, many) = (
            trials("few", "--trials 5 --threads 1", narrowest_fused),
            trials("many", "--trials 40 --threads 3", ""),
        );
        assert!(few.lines().count() == 6 && many.starts_with(&few), "{name}");
    }
}

#[test]
fn each_example_has_its_own_plots() {
    for (name, plot) in EXAMPLES.into_iter().zip(["ridge_along", "friction_force", "face"]) {
        let folder = tempfile::tempdir().unwrap();
        let summary = json("run", &example(name), folder.path(), "--trials 16", "");
        assert_eq!(summary["cases"][0]["failed_trials"], 0);
        let svg = fs::read_to_string(folder.path().join(format!("plots/{plot}.svg"))).unwrap();
        // An image's Base64 can spell anything.
        let drawn: String = svg.lines().map(|line| line.split("base64,").next().unwrap()).collect();
        assert!(drawn.contains("<polyline") && !drawn.contains("NaN"), "{name}");
    }
}

/// A 3 mm tool on a flat part leaves a ridge of H at the step 2·√(2·r·H − H²).
#[test]
fn optimize_finds_the_longest_step_that_meets_a_limit() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("step.toml");
    let text = "process = 'envelope'
        across.tool_radius_mm = 3
        limits.cusp_height_um = 5
        optimize = { 'across.step_mm' = { from = 0.05, to = 1 } }";
    fs::write(&config, text).unwrap();
    let found = json("optimize", &config, &folder.path().join("out"), "--no-report", "");
    let (step_mm, longest_mm) = (
        found["best"]["inputs"]["across.step_mm"].as_f64().unwrap(),
        2.0 * (0.03f64 - 25e-6).sqrt(),
    );
    assert!(step_mm <= longest_mm);
    assert_close(step_mm, longest_mm, 0.01);
}

const TWO_STEPS: &str = "process = 'envelope'
    across = { tool_radius_mm.normal = { mean = 6, sd = 0.4 }, height_sd_um = 0.2 }
    along.tool_radius_mm.uniform = { min = 20, max = 40 }
    measurement = { cutoff_mm = 2.5, sections = 1, spacing_um = 8 }
    limits.cusp_height_um = 8
    batch.trials = 640
    optimize.'across.step_mm' = { from = 0.1, to = 1 }
    optimize.'along.step_mm' = { from = 0.1, to = 1.5 }
    optimize.'along.part_radius_mm' = [10, 50, 60]";

#[test]
fn optimize_proves_its_answer_in_full_and_alike_on_any_threads() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("steps.toml");
    fs::write(&config, TWO_STEPS).unwrap();
    let [one, three] = ["1", "3"].map(|threads| {
        let flags = format!("--no-report --threads {threads}");
        json("optimize", &config, &folder.path().join(threads), &flags, "")
    });
    assert_eq!(one["candidates"], three["candidates"]);
    assert_eq!(one["best"]["inputs"]["along.part_radius_mm"], 60.0);
    assert_eq!(one["best"]["trials"], 4 * 640);
    for cut in one["candidates"].as_array().unwrap() {
        assert!(cut["pass_interval"][0].as_f64().unwrap() >= 0.95, "{cut}");
    }
}

/// The last call comes from the proof, which follows all scans.
#[test]
fn optimize_stops_at_any_call_of_its_monitor() {
    let config = profilogram::Config::parse(TWO_STEPS).unwrap();
    let stopping_at = |last: u64| {
        let (calls, mut options) = (Arc::new(AtomicU64::new(0)), OptimizeOptions::default());
        let counter = Arc::clone(&calls);
        options.monitor = Monitor::new(move |_| match counter.fetch_add(1, Ordering::Relaxed) {
            call if call < last => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        });
        (profilogram::optimize(&config, &options).err(), calls.load(Ordering::Relaxed))
    };
    let (None, calls) = stopping_at(u64::MAX) else { panic!("it fails unstopped") };
    for last in [0, calls / 4, calls - 1] {
        assert!(matches!(stopping_at(last).0, Some(Error::Cancelled { .. })), "{last}");
    }
}

//! The flags that say how a file is read. Each format has its own tests beside its reader.

use super::*;

/// With no scatter and no texture, the marks are those of the nose arc, `f²/8r` high.
#[test]
fn a_row_of_our_own_height_map_has_the_nose_s_marks() {
    let bench = Bench::new();
    bench.write("case.toml", "[cut]\nfeed_mm = 0.2\n[tool]\nnose_radius_mm = 0.8\n");
    let run = bench.run("run case.toml --trials 1 --out run --export areal --no-report");
    assert!(run.status.success(), "{}", stderr(&run));
    assert!(
        stderr(&bench.run("measure run/surface.x3p --limit Ra=1")).contains("--row, from 1 to")
    );
    let profile = bench.profile("run/surface.x3p --row 1 --cutoff-mm 0.8 --short-cutoff-um 0");
    assert_parameters(&profile, &[("Rz", 6.25), ("RSm", 200.0)], percent(2.0));
    assert!(mentions(&profile["notes"], "row 1 of"));
}

#[test]
fn a_dead_flat_trace_meets_no_limit() {
    let bench = Bench::new();
    bench.trace("flat.csv", 4.8, |_| 7.0);
    let output = bench.run("measure flat.csv --limit Ra=1.6");
    assert!(output.status.code() == Some(2) && stderr(&output).contains("dead flat"));
}

/// The Gaussian filter passes half of a wave as long as its cut-off.
#[test]
fn a_filtered_trace_is_filtered_again_only_on_request() {
    let bench = Bench::new();
    let heights: String =
        (0..2400).map(|i| format!("{:.4}\n", sine(1.0, 0.8)(f64::from(i) / 500.0))).collect();
    bench.write("trace.tx2", &format!("4.8\n2400\n{heights}"));
    for (flag, rz) in [("", 2.0), ("--unfiltered", 1.0)] {
        let profile = bench.profile(&format!("trace.tx2 --cutoff-mm 0.8 {flag}"));
        assert_parameters(&profile, &[("Rz", rz)], percent(5.0));
    }
}

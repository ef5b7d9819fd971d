//! The `modes` command. Expected values are the modes that each response was made from.

use std::f64::consts::TAU;

use num_complex::Complex64;
use serde_json::Value;

use super::{Bench, mentions, stderr};

/// Hz, N/µm and the damping ratio, as in `tests/data/responses/write.py`.
const TWO: &[[f64; 3]] = &[[600.0, 12.0, 0.03], [750.0, 18.0, 0.04]];
const THREE: &[[f64; 3]] = &[[180.0, 40.0, 0.05], [520.0, 15.0, 0.025], [1150.0, 60.0, 0.02]];

impl Bench {
    fn with_tap(name: &str) -> Self {
        let bench = Self::new();
        let sample = format!("{}/tests/data/responses/{name}", env!("CARGO_MANIFEST_DIR"));
        std::fs::copy(sample, bench.path(name)).unwrap();
        bench
    }

    /// Writes `tap.csv`: what `change` makes of each frequency and the receptance there in µm/N.
    fn tap(&self, modes: &[[f64; 3]], unit: &str, change: impl Fn(f64, Complex64) -> Complex64) {
        let row = |hz: f64| {
            let of_mode = |&[own, stiffness, damping]: &[f64; 3]| {
                1.0 / stiffness / Complex64::new(1.0 - (hz / own).powi(2), 2.0 * damping * hz / own)
            };
            let value = change(hz, modes.iter().map(of_mode).sum());
            format!("{hz},{:e},{:e}\n", value.re, value.im)
        };
        let rows: String = (5..1500).step_by(5).map(f64::from).map(row).collect();
        self.write("tap.csv", &format!("Frequency (Hz),Real {unit},Imaginary {unit}\n{rows}"));
    }

    #[track_caller]
    fn modes(&self, arguments: &str) -> Value {
        let output = self.run(&format!("modes --json --no-report {arguments}"));
        assert!(output.status.success(), "{}", stderr(&output));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    #[track_caller]
    fn assert_modes_refuses(&self, arguments: &str, cause: &str) {
        let output = self.run(&format!("modes {arguments}"));
        assert_eq!(output.status.code(), Some(2), "{cause}: {}", stderr(&output));
        assert!(stderr(&output).contains(cause), "{cause}: {}", stderr(&output));
    }
}

#[track_caller]
fn assert_modes(result: &Value, expected: &[[f64; 3]]) {
    let modes = result["modes"].as_array().unwrap();
    assert_eq!(modes.len(), expected.len(), "{result}");
    let allowed = [("frequency_hz", 0.01), ("stiffness_n_um", 0.05), ("damping_ratio", 0.1)];
    for (mode, expected) in modes.iter().zip(expected) {
        for ((key, share), expected) in allowed.into_iter().zip(expected) {
            assert!((mode[key].as_f64().unwrap() / expected - 1.0).abs() < share, "{key}: {mode}");
        }
    }
}

#[test]
fn known_modes_come_back_from_noisy_files_that_other_software_wrote() {
    for (name, expected) in [
        ("two_receptance.uff", TWO),
        ("two_among_records_binary.uff", TWO),
        ("two_decibels.xlsx", TWO),
        ("three_accelerance_binary.uff", THREE),
        ("three_mobility_inch_uneven.uff", THREE),
    ] {
        let result = Bench::with_tap(name).modes(name);
        assert_modes(&result, expected);
        assert_eq!(result["warnings"], serde_json::json!([]), "{name}");
    }
}

#[test]
fn what_it_prints_runs_in_a_config() {
    let bench = Bench::with_tap("two_receptance.uff");
    let printed =
        String::from_utf8(bench.run("modes two_receptance.uff --out fit").stdout).unwrap();
    assert_eq!(printed, bench.read("fit/modes.toml"));
    assert!(bench.read("fit/report.html").contains("Imaginary part, µm/N"));

    let margin = |modes: &str| {
        let cut = "cut = { feed_mm = 0.2, depth_mm = 1, spindle_rpm = 1500 }
                   tool.nose_radius_mm = 0.8
                   force.radial_n = 150";
        bench.write("cut.toml", &format!("{cut}\n{modes}"));
        let output = bench.run("run cut.toml --trials 1 --json --no-report");
        assert!(output.status.success(), "{}", stderr(&output));
        let summary: Value = serde_json::from_slice(&output.stdout).unwrap();
        summary["cases"][0]["dynamics"]["chatter_margin"].as_f64().unwrap()
    };
    let table = |[hz, stiffness, damping]: &[f64; 3]| {
        format!(
            "[[machine.modes]]\nfrequency_hz = {hz}\nstiffness_n_um = {stiffness}\ndamping_ratio = {damping}\n"
        )
    };
    let exact = margin(&TWO.iter().map(table).collect::<String>());
    assert!((margin(&printed) / exact - 1.0).abs() < 0.02);
}

#[test]
fn a_response_that_gives_no_modes_is_refused_with_the_cause() {
    let bench = Bench::new();
    bench.tap(TWO, "", |_, value| value);
    bench.assert_modes_refuses("tap.csv", "no unit");
    bench.assert_modes_refuses("tap.csv --unit N/m", "--unit takes");
    bench.assert_modes_refuses("tap.csv --unit um/N --to-hz 400", "no resonance");
    bench.assert_modes_refuses("tap.csv --unit um/N --from-hz 2000", "0 frequency lines");
    bench.assert_modes_refuses("tap.csv --unit um/N --modes 0", "from 1 to 12");
    assert_modes(&bench.modes("tap.csv --unit um/N"), TWO);

    bench.tap(TWO, "µm/N", |_, _| Complex64::new(0.05, -0.001));
    bench.assert_modes_refuses("tap.csv", "no resonance");
    bench.tap(TWO, "µm/N", |_, value| value.conj());
    bench.assert_modes_refuses("tap.csv", "wrong sign of phase");
    bench.tap(TWO, "m/N", |hz, value| -1e-6 * (TAU * hz).powi(2) * value);
    bench.assert_modes_refuses("tap.csv", "shape of accelerance");
    bench.tap(TWO, "µm/N", |_, value| -value);
    bench.assert_modes_refuses("tap.csv", "wrong sign: it moves against the force");
    assert_modes(&bench.modes("tap.csv --negate"), TWO);
}

#[test]
fn a_doubtful_fit_is_a_warning() {
    let bench = Bench::new();
    let assert_warns = |arguments: &str, words: &str| {
        let warnings = &bench.modes(&format!("tap.csv {arguments}"))["warnings"];
        assert!(mentions(warnings, words), "{words}: {warnings}");
    };
    bench.tap(THREE, "µm/N", |_, value| value);
    assert_warns("--modes 1", "The fit is poor");
    assert_warns("--modes 4", "shows 3 modes, not 4");
    assert_warns("--unit mm/N", "The unit is probably wrong");
    assert_warns("--from-hz 250", "modes below the band");
    assert_warns("--to-hz 800", "holder_stiffness_n_um = 60");
    assert_warns("--to-hz 1160", "cut off by the end of the band");
    bench.tap(TWO, "µm/N", |hz, value| if hz == 50.0 { Complex64::new(0.3, -0.4) } else { value });
    assert_warns("", "taken for hum");
    assert_modes(&bench.modes("tap.csv"), TWO);
    // A delay of 100 µs between the channels.
    bench.tap(TWO, "µm/N", |hz, value| value * Complex64::cis(-TAU * hz * 1e-4));
    assert_warns("", "The fit is poor");
    // A sensor away from the tap, where the second mode moves the other way.
    bench.tap(&[TWO[0], [750.0, -18.0, 0.04]], "µm/N", |_, value| value);
    assert_warns("", "The fit is poor");
}

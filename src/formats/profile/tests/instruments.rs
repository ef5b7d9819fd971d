//! The instruments' files, through to their parameters.
//!
//! The expected values are closed forms. The sine 2·sin θ has Ra = 4/π. The wave
//! sin θ + 0.3·cos 2θ has its valley at −1.3, and its peaks at 0.3 + 1/2.4, where sin θ = 1/1.2.

use std::f64::consts::{PI, TAU};

use serde_json::Value;

use super::samples::zipped;
use super::*;
use crate::MeasureOptions;
use crate::formats::profile::Stored;

const SINE: &[(&str, f64)] = &[("Ra", 4.0 / PI), ("Rz", 4.0), ("RSm", 200.0)];
const WAVE: &[(&str, f64)] = &[("Ra", 0.663), ("Rp", 0.3 + 1.0 / 2.4), ("Rv", 1.3), ("RSm", 200.0)];

/// 5 mm at a step of 2 µm, from the phase of a period of 200 µm.
fn drawn(height_um: impl Fn(f64) -> f64) -> Drawn {
    Drawn { spacing_um: 2.0, z: (0..2500).map(|i| height_um(TAU * f64::from(i) / 100.0)).collect() }
}

fn sine() -> Drawn {
    drawn(|phase| 2.0 * phase.sin())
}

fn wave() -> Drawn {
    drawn(|phase| phase.sin() + 0.3 * (2.0 * phase).cos())
}

/// Returns the file's entry in the JSON.
#[track_caller]
fn assert_gives(input: Input, options: MeasureOptions, expected: &[(&str, f64)]) -> Value {
    let measured = crate::measure([input], &MeasureOptions { no_plots: true, ..options }).unwrap();
    assert_eq!(measured.refusals().next(), None);
    let profile = serde_json::to_value(measured).unwrap()["profiles"][0].take();
    for (name, expected) in expected {
        let found = profile["parameters"][name].as_f64().unwrap();
        assert!(
            (found / expected - 1.0).abs() < 2e-3,
            "{name} is {found} in {}",
            profile["file_format"]
        );
    }
    profile
}

/// With no flag. Returns the warnings.
#[track_caller]
fn assert_is(bytes: impl AsRef<[u8]>, expected: &[(&str, f64)]) -> String {
    assert_gives(Input::bytes("trace", bytes), MeasureOptions::default(), expected)["warnings"]
        .to_string()
}

#[test]
fn every_layout_gives_the_sine_with_no_flag() {
    for (format, bytes) in
        sine().in_each_layout().into_iter().filter(|(format, _)| !format.contains("SMD"))
    {
        assert_eq!(assert_is(bytes, SINE), "[]", "{format}");
    }
    assert_is(sine().kla().replace('\t', " "), SINE);
    assert_is(sine().nist("&#181;m"), SINE);
}

#[test]
fn bare_lists_give_the_sine_with_its_spacing() {
    let sine = sine();
    for text in [format!("2500\r\n{}", sine.list()), sine.list().trim_end().replace("\r\n", ",")] {
        let options = MeasureOptions { spacing_um: Some(2.0), ..Default::default() };
        assert_eq!(assert_gives(Input::bytes("list", text), options, SINE)["points"], 2500);
    }
}

#[test]
fn five_lost_points_are_bridged_and_counted() {
    let is_lost = |i| (1200..1205).contains(&i);
    let text = sine().each(|i, x, z| {
        format!("{:.1},{:.4}\n", 1e3 * x, if is_lost(i) { -25_400.0 } else { 250.0 + z })
    });
    let options = MeasureOptions { x_unit: Some("um".into()), ..Default::default() };
    let warnings =
        assert_gives(Input::bytes("marked", text), options, SINE)["warnings"].to_string();
    assert!(
        warnings.contains("-25400 at line 1201") && warnings.contains("lines: 5"),
        "{warnings}"
    );
}

/// The trace was set to 8 mm, and stopped at 5.
#[test]
fn surfcom_takes_its_length_and_cutoffs_from_the_settings_in_any_language() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        Input::from(folder.path().join(name))
    };
    let spanish = "Unidad salida\tmm,um\r\nLongitud medición\t8.0mm\r\nOnda de corte\t0.8mm\r\n\
                   Longitud onda corte Ls\t2.5um\r\nLongitud evaluación\t5.0000000mm\r\nPa\t*.*******um\r\n";
    let unknown = "Mittauspituus\t8.0mm\nNopeus\t0.3mm/s\nRaja-aalto\t0.8mm\nλs\t2.5um\nArviointipituus\t5.0000000mm\n";
    for settings in [&encoding_rs::WINDOWS_1252.encode(spanish).0[..], unknown.as_bytes()] {
        let settings = file("a.TX3", settings);
        assert!(
            read(&settings, &Hints::default())
                .is_err_and(|error| error.to_string().contains(".tx1"))
        );
        for (name, filtered) in [("a.TX1", false), ("a.tx2", true)] {
            let input = file(name, &sine().surfcom(8.0));
            let stored = Stored {
                cutoff_mm: Some(0.8),
                short_cutoff_um: Some(2.5),
                filtered,
                ..Stored::default()
            };
            assert_eq!(read(&input, &Hints::default()).unwrap().stored, stored);
            assert_eq!(
                assert_gives(input, MeasureOptions::default(), SINE)["warnings"].to_string(),
                "[]"
            );
        }
    }
    // A file in memory has no settings, whatever lies under its name.
    let alone = Input::bytes(folder.path().join("a.tx1"), sine().surfcom(5.0));
    assert!(
        assert_gives(alone, MeasureOptions::default(), SINE)["warnings"]
            .to_string()
            .contains("set length")
    );
}

#[test]
fn an_smd_s_filter_is_used_and_the_note_names_the_other_choice() {
    let read = |drawn: Drawn, remarks, unfiltered| {
        let trace =
            parse(&drawn.smd(remarks, "\r\n"), &Hints { unfiltered, ..Hints::default() }).unwrap();
        let flag = if trace.stored.filtered { "--unfiltered" } else { "--prefiltered" };
        assert!(trace.warnings.is_empty() && trace.notes[0].contains(flag), "{:?}", trace.notes);
        (trace.stored.cutoff_mm, trace.stored.short_cutoff_um, trace.stored.filtered)
    };
    let softgauge = "PARAMETER_VALUE Ra 0 mm 0\0\r\nPROFILE_FILTER Gaussian LS 0.0e0 LC 2.5e-1";
    assert_eq!(read(sine(), softgauge, false), (Some(0.25), Some(0.0), false));
    let filtered = "PROFILE_FILTER Gaussian Ls2.5 Lc0.8";
    assert_eq!(read(sine(), filtered, false), (Some(0.8), Some(2.5), true));
    assert!(!read(sine(), filtered, true).2);
    assert!(!read(drawn(|phase| phase.sin() + 0.05 * phase), filtered, false).2, "a tilt is left");

    // A second filter would halve a wave as long as the cut-off.
    let long = drawn(|phase| (phase / 4.0).sin());
    assert_is(long.smd(filtered, "\r\n"), &[("Rz", 2.0)]);
}

#[test]
fn an_smd_s_checksum_holds_with_any_line_end_and_notices_a_change() {
    let [dos, unix] =
        ["\r\n", "\n"].map(|end| String::from_utf8(wave().smd("CREATED_BY me", end)).unwrap());
    for text in [&unix, &dos.replace("\r\n", "\n")] {
        assert_eq!(assert_is(text, WAVE), "[]");
    }
    assert!(assert_is(unix.replacen("0.3000", "0.3001", 1), WAVE).contains("checksum"));
}

#[test]
fn mahr_s_locks_and_coordinates_count() {
    let locked = |i, x: f64, z: f64| match i {
        1003..1006 => format!("{x:.6} 0.0 0.0195 0.0 1"),
        _ => format!("{x:.6} 0.0 {:.9} 0.0 0", z + 0.02),
    };
    assert!(assert_is(wave().mahr(0.002, locked), WAVE).contains("lines: 3"));
    assert_is(wave().mahr(0.001, |_, x, z| format!("0.0 {x:.6} {z:.9} 0.0 0")), WAVE);
    assert_is(wave().mahr(0.001, |_, x, z| format!("{:.7} {:.7} {z:.9}", 0.6 * x, -0.8 * x)), WAVE);
    let height_in_y = wave().mahr(0.002, |_, x, z| format!("{x:.6} {z:.9} 0.0"));
    assert!(parse(&height_in_y, &Hints::default()).unwrap_err().problem.contains("dead flat"));
}

#[test]
fn x3p_s_coordinates_rotation_and_checksums_count() {
    let diagonal =
        wave().x3p_listed("", |_, x, z| format!("{:e};{:e};{z:e}", 0.5 * x, 0.75f64.sqrt() * x));
    assert_eq!(assert_is(zipped(&diagonal), WAVE), "[]");

    let elements = (0..9).zip([1, 0, 0, 0, -1, 0, 0, 0, -1]);
    let matrix: String =
        elements.map(|(i, r)| format!("<r{0}{1}>{r}</r{0}{1}>", i / 3 + 1, i % 3 + 1)).collect();
    let turned = wave().x3p_listed(&format!("<Rotation>{matrix}</Rotation>"), |_, x, z| {
        format!("{x:e};0;{:e}", -z)
    });
    assert_eq!(assert_is(zipped(&turned), WAVE), "[]");

    for lost in ["", "NaN;NaN;NaN", ";;"] {
        let datum = |i, x, z| {
            if (1003..1006).contains(&i) { lost.to_owned() } else { format!("{x:e};0;{z:e}") }
        };
        assert!(assert_is(zipped(&wave().x3p_listed("", datum)), WAVE).contains("lines: 3"));
    }

    let mut edited = diagonal;
    edited[0].1.push(b'\n');
    assert!(assert_is(zipped(&edited), WAVE).contains("checksum of `main.xml`"));
    let wrong =
        format!("<MD5ChecksumPointData>{}</MD5ChecksumPointData></DataLink>", "0".repeat(32));
    let mut parts = samples::x3p_with_validity();
    parts[0].1 = String::from_utf8_lossy(&parts[0].1).replace("</DataLink>", &wrong).into();
    assert!(
        parse(&zipped(&parts), &Hints::default()).unwrap().warnings[0]
            .contains("checksum of `z.bin`")
    );
}

#[test]
fn talysurf_s_filter_mode_counts() {
    let read = |mode| parse(&sine().talysurf_mod(mode), &Hints::default());
    assert!(read("ROUGHNESS").is_ok_and(|trace| trace.stored.filtered));
    assert!(read("WAVINESS").is_err());
}

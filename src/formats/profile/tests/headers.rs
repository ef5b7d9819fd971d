//! What a header states is used, and what it may state is reported.

use super::*;

fn heights_times(factor: f64) -> String {
    lines(|_, _, z| format!("{}\n", (1e4 * z).round() / (1e4 / factor)))
}

#[track_caller]
fn warnings_of(text: String) -> Vec<String> {
    assert_reads_known_trace(text, &Hints::default()).warnings
}

#[test]
fn a_stated_spacing_is_used() {
    for header in [
        "Spacing: 0.5 um",
        "# dx = 5e-4 mm",
        "Sampling interval (nm),500",
        "SampleInterval;0,5;µm",
        "dx_mm=0.0005",
        "X resolution\t0.5 um/sample",
        "Messpunktabstand 0,5µm",
        "Points: 400, step: 0.5 um",
        "Points,Pitch (um)\n400,0.5",
        "X unit: mm\nStep 0.0005",
    ] {
        assert_eq!(
            warnings_of(format!("{header}\nZ unit: um\n{}", heights_times(1.0))),
            [""; 0],
            "{header}"
        );
    }
    let by_length = warnings_of(format!("Evaluation length 0.2 mm\nz um\n{}", heights_times(1.0)));
    assert!(by_length[0].contains("header's length"));
}

#[test]
fn other_lengths_are_no_spacing() {
    for header in [
        "Step height 0.5 um",
        "Resolution: 0.5 um",
        "Pitch 1.5 mm",
        "Step 2",
        "Sampling length 0.8 mm",
    ] {
        let fault =
            parse(format!("{header}\n{}", heights_times(1.0)).as_bytes(), &Hints::default());
        assert!(fault.is_err_and(|fault| fault.problem.contains("--spacing-um")), "{header}");
    }
}

#[test]
fn a_stated_spacing_tells_the_unit_of_x_and_yields_to_x() {
    let in_um = lines(|_, x, z| format!("{},{z}\n", 1e3 * x));
    assert_eq!(warnings_of(format!("Step 0.5 um\nZ unit: um\n{in_um}")), [""; 0]);
    assert!(warnings_of(format!("Step 1 um\nx um,z um\n{in_um}"))[0].contains("header says 1 µm"));
}

#[test]
fn a_stated_scale_is_used() {
    for header in [
        "Z scale: 0.1 nm",
        "Z resolution: 0.1 nm",
        "Zscale = 1e-10 m/count",
        "Z unit: 0.0001 um",
        "Scale factor,0.1\nz (nm)",
        "z (0.1 nm)",
    ] {
        assert_eq!(
            warnings_of(format!("Step 0.5 um\n{header}\n{}", heights_times(1e4))),
            [""; 0],
            "{header}"
        );
    }
    for scale in ["Z scale 10 um", "Scale 2000"] {
        let in_doubt = format!("Step 0.5 um\n{scale}\nz (um)\n{}", heights_times(1.0));
        let fault = parse(in_doubt.as_bytes(), &Hints::default()).unwrap_err();
        assert!(fault.line == Some(2) && fault.problem.contains("--z-unit"));
        assert_reads_known_trace(
            in_doubt,
            &Hints { z_unit: "um".parse().ok(), ..Hints::default() },
        );
    }
}

#[test]
fn a_header_that_is_not_understood_is_reported() {
    let read = |header: &str| {
        assert_reads_known_trace(format!("{header}\n{}", clean()), &Hints::default())
    };
    for header in [
        "Vertical scale 10 um/cm\nx mm,z um",
        "Amplifier gain 20\nx mm,z um",
        "K=7",
        "Unit: furlong",
    ] {
        let warnings = read(header).warnings;
        assert!(warnings[0].contains("could not be understood, such as line 1"), "{warnings:?}");
    }
    let titled = read("Shaft 7\nx mm,z um");
    assert!(titled.warnings.is_empty() && titled.notes.concat().contains("`Shaft 7`"));
    assert!(read("Points: 800\nx mm,z um").warnings[0].contains("declares 800 points"));
}

#[test]
fn units_typed_into_cells_are_read() {
    let mixed = |i, x: f64, z: f64| match i % 3 {
        0 => format!("{x:.4} mm;{:.1} nm\n", 1e3 * z),
        _ => format!("{:.1}µm;{z}µm\n", 1e3 * x),
    };
    for text in [
        lines(|_, x, z| format!("{x:.4} mm {:.1} nm\n", 1e3 * z)),
        lines(|_, x, z| format!("{x:.4}mm;{z}um\n")).replace('.', ","),
        format!("x,unit,z,unit\n{}", lines(|_, x, z| format!("{x:.4},mm,{:.1},nm\n", 1e3 * z))),
        format!("Step 0.5 um\n{}", lines(|_, _, z| format!("{:.1} nm\n", 1e3 * z)))
            .replace('.', ","),
        lines(mixed),
    ] {
        assert_eq!(warnings_of(text), [""; 0]);
    }
}

#[test]
fn a_row_of_x_above_a_row_of_heights() {
    let (x, z) = (lines(|_, x, _| format!(",{x:.4}")), lines(|_, _, z| format!(",{:.1}", 1e3 * z)));
    assert_eq!(warnings_of(format!("x (mm){x}\nz (nm){z}\n")), [""; 0]);
}

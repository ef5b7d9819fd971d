//! Files as people save them give the clean file's trace.

use encoding_rs::{WINDOWS_1251, WINDOWS_1252};

use super::*;

#[track_caller]
fn assert_same(bytes: impl AsRef<[u8]>) -> Trace {
    assert_reads_known_trace(bytes, &Hints::default())
}

#[test]
fn separators_line_ends_and_surrounding_text() {
    for text in [
        clean().replace(',', ";").replace('.', ","),
        clean().replace(',', "\t").replace('.', ","),
        clean().replace(',', "   ").replace('\n', "\r"),
        clean().replace('\n', ",,\r\n\r\n"),
        clean().replace('-', "−"),
        format!("Shaft 7, turned in one pass\n2024\n\nx,z\n{}", clean()),
        format!("Part,Speed\n7,200\nx,z\n{}Mean,0.02\nEnd of data\n", clean()),
        format!("# 0.1,0.2\n{}# done\n", clean()),
    ] {
        assert_same(text);
    }
}

#[test]
fn further_columns() {
    for text in [
        lines(|i, x, z| format!("{},{x},{z}\n", i + 1)),
        lines(|_, x, z| format!("{x} 12.5 {z}\n")),
        lines(|_, x, z| format!("{z},{x}\n")),
        lines(|_, x, z| format!(",A7,{x},{z},ok\n")),
        format!("time,x,z,force\n{}", lines(|i, x, z| format!("{},{x},{z},{}\n", 3 * i, i % 7))),
    ] {
        assert_same(text);
    }
    let two_heights = lines(|_, x, z| format!("{x},{},{z}\n", 0.5 * z));
    assert_reads_known_trace(two_heights, &Hints { z_column: Some(2), ..Hints::default() });
}

#[test]
fn heights_without_x() {
    for text in [
        lines(|_, _, z| format!("{z}\n")),
        lines(|_, _, z| format!("{z}\n")).replace('.', ","),
        lines(|i, _, z| format!("{i};{z}\n")),
        format!("Height in nm\n{}", lines(|_, _, z| format!("{}\n", 1e3 * z))),
    ] {
        assert_reads_known_trace(text, &Hints { spacing_um: Some(0.5), ..Hints::default() });
    }
}

#[test]
fn x_that_descends_starts_late_or_is_rounded() {
    let descending: String = clean().lines().rev().flat_map(|line| [line, "\n"]).collect();
    for text in [
        descending,
        lines(|_, x, z| format!("{:.4},{z}\n", x + 0.0005)),
        lines(|_, x, z| format!("{:.4},{z}\n", x - 100.0)),
        lines(|_, x, z| format!("{:.3},{z}\n", x + 1e-9)),
    ] {
        assert_eq!(assert_same(text).warnings.len(), 1, "only the units are in doubt");
    }
}

#[test]
fn units_wherever_they_are_stated() {
    for (heading, separator, x_unit_um, z_unit_um) in [
        ("x (um),z (nm)", ",", 1.0, 1e-3),
        ("X_(microns),Height [MM]", ",", 1.0, 1e3),
        ("x in μm,y in m", ",", 1.0, 1e6),
        ("x (in),z (µin)", ",", 25_400.0, 0.0254),
        ("x in inches,z in micro-inches", ",", 25_400.0, 0.0254),
        ("x [\u{fffd}m],z [Âµm]", ",", 1.0, 1.0),
        ("Length 4 mm\nx;z\nмкм;нм", ";", 1.0, 1e-3),
        ("# x [µm] z [nm]", " ", 1.0, 1e-3),
        ("x z\num nm", " ", 1.0, 1e-3),
        ("Scan path (µm) Surface level (nm)", " ", 1.0, 1e-3),
        ("# X unit: um\n# Z unit: nm\n# Stylus 2 µm", ",", 1.0, 1e-3),
        ("Units: inch", "\t", 25_400.0, 25_400.0),
    ] {
        let rows =
            lines(|_, x, z| format!("{}{separator}{}\n", 1e3 * x / x_unit_um, z / z_unit_um));
        assert_eq!(assert_same(format!("{heading}\n{rows}")).warnings, [""; 0], "{heading}");
    }
}

#[test]
fn a_unit_survives_any_encoding() {
    let rows = lines(|_, x, z| format!("{};{z}\n", 1e3 * x));
    let (latin, russian) = (format!("x µm;z µm\n{rows}"), format!("x, мкм;z, мкм\n{rows}"));
    assert_same(WINDOWS_1252.encode(&latin).0);
    assert_same(WINDOWS_1251.encode(&russian).0);
    assert_same(russian.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
}

#[test]
fn assumed_and_overridden_units_are_said() {
    assert!(assert_same(clean()).warnings[0].contains("assumed x in mm and z in µm"));
    let hints = Hints { z_unit: "um".parse().ok(), ..Hints::default() };
    let trace = assert_reads_known_trace(format!("x mm,z nm\n{}", clean()), &hints);
    assert_eq!(trace.warnings, ["--z-unit µm is used, though the file says nm"]);
}

//! What is mended with a warning, and what is refused with its cause and line.

use ndarray::Array2;

use super::samples::{self, zipped};
use super::*;
use crate::formats::archive::Archive;
use crate::formats::export::x3p_areal;

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, line: Option<usize>, cause: &str) {
    let fault = parse(bytes.as_ref(), &Hints::default()).map(|trace| trace.warnings).unwrap_err();
    assert!(fault.problem.contains(cause) && fault.line == line, "{fault:?}");
}

/// The clean file with some of its rows written otherwise.
fn with_rows(rows: std::ops::Range<usize>, row: impl Fn(f64) -> String) -> String {
    lines(|i, x, z| if rows.contains(&i) { row(x) } else { format!("{x:.4},{z}\n") })
}

#[test]
fn a_lost_point_is_bridged_and_counted() {
    let marked = ["NaN", "", "#N/A", "#DIV/0!", "---", "9.9e37"]
        .map(|mark| with_rows(10..11, |x| format!("{x},{mark}\n")).into());
    let flagged = [samples::hfm(|i| i != 10).into(), zipped(&samples::x3p_with_validity())];
    for bytes in marked.iter().chain(&flagged) {
        let trace = parse(bytes, &Hints::default()).unwrap();
        assert!((trace.profile.heights_um[10] - 0.5 * (height_um(9) + height_um(11))).abs() < 1e-9);
        assert!(trace.warnings.last().unwrap().ends_with("bridged with straight lines: 1"));
    }
}

#[test]
fn a_damaged_first_or_last_row_is_not_dropped_in_silence() {
    for (row, said) in [(0, "line 1 is only partly"), (POINTS - 1, "after line 399")] {
        for x in ["", "about 0.1"] {
            let text = with_rows(row..row + 1, |_| format!("{x},1.5\n"));
            let warnings = parse(text.as_bytes(), &Hints::default()).unwrap().warnings;
            assert!(warnings[0].contains(said), "{x}: {warnings:?}");
        }
    }
}

/// Linear interpolation gives a straight line back exactly. The first point is off the line,
/// because a trace that is nothing else is refused.
#[test]
fn uneven_spacing_is_resampled_with_a_warning() {
    let position_um = |i: usize| i as f64 + 0.3 * (i as f64).sin();
    let height_um = |i: usize| if i == 0 { 0.01 } else { 0.01 * position_um(i) };
    let rows = lines(|i, _, _| format!("{},{}\n", position_um(i), height_um(i)));
    let Trace { profile, warnings, .. } =
        parse(format!("x um,z um\n{rows}").as_bytes(), &Hints::default()).unwrap();
    assert!(warnings[0].contains("uneven"));
    for (i, z) in profile.heights_um.iter().enumerate().skip(2) {
        assert!((z - 0.01 * profile.spacing_um * i as f64).abs() < 1e-5);
    }
}

#[test]
fn faults_in_columns_name_their_line() {
    assert_refused(with_rows(50..90, |x| format!("{x},NaN\n")), Some(51), "gap of 40 invalid");
    assert_refused(with_rows(50..90, |_| String::new()), Some(51), "gap from 0.0245 to 0.045");
    assert_refused(with_rows(50..51, |x| format!("{x},1\n{x},2\n")), Some(52), "two heights");
    assert_refused(
        with_rows(50..51, |x| format!("{x},1.2x\n")),
        Some(51),
        "`1.2x` is not a number",
    );
    assert_refused(with_rows(50..51, |_| "pause\n".into()), Some(51), "`pause` is not a number");
    assert_refused(with_rows(399..400, |x| format!("{x},")), Some(400), "truncated");
    let bracketed =
        lines(|_, x, z| if z < 0.1 { format!("{x},({})\n", -z) } else { format!("{x},{z}\n") });
    assert_refused(bracketed, Some(25), "`(-0.0432)` is not a number");
    assert_refused(clean().repeat(2), Some(401), "turns back");
    let whole_um = lines(|i, _, z| format!("{},{z}\n", i - usize::from(i >= 200)));
    assert_refused(format!("x um,z um\n{whole_um}"), Some(202), "two heights");
}

#[test]
fn a_doubt_names_the_flag_that_settles_it() {
    assert_refused(lines(|_, x, z| format!("{},{z}\n", 1e3 * x)), None, "--x-unit");
    assert_refused(lines(|_, x, z| format!("{x},{}\n", z / 1e3)), None, "--z-unit");
    assert_refused(lines(|_, x, z| format!("{x},{}\n", z * 1e3)), None, "--z-unit");
    assert_refused(lines(|_, _, z| format!("{z}\n")), None, "--spacing-um");
    assert_refused(lines(|i, _, z| format!("{i},{z}\n")), None, "--spacing-um");
    assert_refused(lines(|_, x, z| format!("{x},{z},{}\n", -z)), None, "--z-column");
}

#[test]
fn areal_files_are_told_apart() {
    assert_refused(x3p_areal(1.0, 2.0, Array2::zeros((3, 5)).view()), None, "areal map of 5 × 3");
    assert_refused(lines(|_, _, z| format!("{}\n", format!("{z} ").repeat(30))), None, "areal");
    let grid = lines(|i, _, z| format!("{},{},{z}\n", i % 20, i / 20));
    assert_refused(format!("x,y,z\n{grid}"), None, "areal");
    assert_refused(grid, None, "areal");
    let mut surface = known().digital_surf(false);
    surface[112] = 2;
    assert_refused(surface, None, "areal map of 400 × 2");
}

#[test]
fn a_format_that_states_its_length_notices_truncation() {
    let states_length = |format: &str| !["text columns", "HFM"].contains(&format);
    for (format, bytes) in samples::all().into_iter().filter(|(format, _)| states_length(format)) {
        let fault = parse(&bytes[..bytes.len() * 2 / 3], &Hints::default()).unwrap_err();
        assert!(fault.problem.contains("truncated"), "{format}: {fault:?}");
    }
}

#[test]
fn files_without_a_profile() {
    assert_refused("\n \n", None, "is empty");
    assert_refused("no numbers\nat all\n", None, "no columns of numbers");
    assert_refused((0..=255).cycle().take(4000).collect::<Vec<u8>>(), None, "binary");
    assert_refused(zipped(&samples::xlsx_parts(&samples::mitutoyo("W"))), None, "curve `W`");
}

#[test]
fn a_declared_size_over_the_limit_is_refused_before_it_is_read() {
    for bytes in [known().prf(), known().sdf_text(), known().nist("um"), known().kla().into()] {
        let text = String::from_utf8(bytes).unwrap();
        let count = if text.contains("4e2") { "4e2" } else { "400" };
        assert_refused(text.replacen(count, "20000001", 1), None, "limit of 20000000");
    }
    let mut packed = known().digital_surf(true);
    packed[523..527].fill(0xFF);
    assert_refused(packed, None, "limit of 512 MiB");
}

#[test]
fn what_a_zip_unpacks_to_is_limited() {
    let zip = zipped(&vec![("a", vec![0; 600 << 10]), ("b", vec![0; 600 << 10])]);
    assert!(Archive::open(&zip, 2 << 20).is_ok());
    assert!(
        Archive::open(&zip, 1 << 20).is_err_and(|fault| fault.problem.contains("limit of 1 MiB"))
    );
}

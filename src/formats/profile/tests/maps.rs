//! A row of an areal map, and files from other people's writers.

use ndarray::Array2;

use super::*;
use crate::formats::export::x3p_areal;

macro_rules! written {
    ($($name:literal),+) => {
        vec![$(($name, &include_bytes!(concat!("../../../../tests/data/profiles/", $name))[..])),+]
    };
}

/// `write.py` in their folder wrote them.
pub(super) fn from_other_writers() -> Vec<(&'static str, &'static [u8])> {
    written!(
        "x3pio.x3p",
        "x3pio_map.x3p",
        "x3pio_rotated.x3p",
        "rosettasciio.pro",
        "rosettasciio_map.sur",
        "surfalize_map.x3p",
        "surfalize_map.sur",
        "surfalize_binary_map.sdf",
        "surfalize_text_map.sdf",
        "xlwt.xls"
    )
}

fn row(row: usize) -> Hints {
    Hints { row: Some(row), ..Hints::default() }
}

/// The second of three rows is the known trace.
fn map_um(row: usize, index: usize) -> f64 {
    [0.5, 1.0, -1.0][row] * height_um(index)
}

pub(super) fn text_maps() -> Vec<String> {
    let rows = |row: &dyn Fn(usize) -> String| (0..3).map(row).collect::<String>();
    let heights = |row, separator: &str| lines(|i, _, _| format!("{separator}{}", map_um(row, i)));
    let xyz = |row| lines(|i, x, _| format!("{x:.4},{},{}\n", 0.01 * row as f64, map_um(row, i)));
    let snaking = |row| match row {
        1 => xyz(row).lines().rev().flat_map(|line| [line, "\n"]).collect(),
        _ => xyz(row),
    };
    let x_um = lines(|_, x, _| format!(";{:.1}", 1e3 * x));
    vec![
        rows(&xyz),
        rows(&snaking),
        format!(
            "X (um)\tY (um)\tZ (um)\n{}",
            rows(&|row| lines(|i, x, _| format!("{row}\t{:.1}\t{}\n", 1e3 * x, map_um(row, i))))
        ),
        format!("# Pixel size: 0.5 um\n{}", rows(&|row| heights(row, " ") + "\n")),
        format!(
            "Units: um\n{x_um}\n{}",
            rows(&|row| format!("{}{}\n", 10 * row, heights(row, ";")))
        ),
        format!(
            "Units: um\n0{x_um}\n{}",
            rows(&|row| format!("{}{}\n", 10 * row, heights(row, ";")))
        ),
    ]
}

#[track_caller]
fn assert_gives_its_row(bytes: &[u8]) {
    let refusal = |hints| parse(bytes, &hints).map(|trace| trace.notes).unwrap_err().problem;
    assert!(refusal(Hints::default()).contains("areal map of 40"), "{}", refusal(Hints::default()));
    assert!(refusal(row(3)).contains("--row must be from 1 to 3"));
    let notes = assert_reads_known_trace(bytes, &row(1)).notes;
    assert!(notes.iter().any(|note| note.contains("row 2 of the 3")));
}

#[test]
fn other_writers_files_give_the_known_trace() {
    for (name, bytes) in from_other_writers() {
        let is_map = name.contains("map");
        let trace = assert_reads_known_trace(bytes, &row(is_map.into()));
        assert_eq!(trace.warnings, [""; 0], "{name}");
        if is_map {
            assert_gives_its_row(bytes);
        }
    }
}

#[test]
fn maps_in_text_and_our_own_give_a_row() {
    text_maps().iter().for_each(|text| assert_gives_its_row(text.as_bytes()));
    let map = Array2::from_shape_fn((3, POINTS), |(row, index)| map_um(row, index) as f32);
    assert_gives_its_row(&x3p_areal(SPACING_UM, 10.0, map.view()));
}

#[test]
fn a_whole_map_has_its_heights_spacings_and_lost_points() {
    let whole = |bytes: &[u8]| read_map(&Input::bytes("map", bytes), &Hints::default()).unwrap();
    let others = from_other_writers().into_iter().filter(|(name, _)| name.contains("map"));
    let others = others.map(|(name, bytes)| {
        (bytes.to_vec(), if name.contains("x3pio") { 10.0 } else { SPACING_UM })
    });
    let texts = text_maps()
        .into_iter()
        .map(String::into_bytes)
        .zip([10.0, 10.0, 1.0, SPACING_UM, 10.0, 10.0]);
    for (index, (bytes, y_spacing_um)) in texts.chain(others).enumerate() {
        let map = whole(&bytes).unwrap();
        assert_eq!(
            (map.heights_um.dim(), map.x_spacing_um, map.y_spacing_um),
            ((3, POINTS), SPACING_UM, y_spacing_um),
            "{index}"
        );
        let level = f64::from(map.heights_um[(0, 0)]);
        assert!(
            map.heights_um.indexed_iter().all(|((row, at), &z)| (f64::from(z)
                - level
                - map_um(row, at))
            .abs()
                < 1e-5)
        );
    }

    let marked = Array2::from_shape_fn((3, POINTS), |at| {
        if at == (2, 7) { -9999.0 } else { map_um(at.0, at.1) as f32 }
    });
    let map = whole(&x3p_areal(SPACING_UM, 10.0, marked.view())).unwrap();
    assert!(map.heights_um[(2, 7)].is_nan() && map.warnings[0].contains("point 808"));
    assert!(samples::all().iter().all(|(_, bytes)| whole(bytes).is_none()));
    let flat = Input::bytes("flat", x3p_areal(1.0, 1.0, Array2::zeros((40, 40)).view()));
    assert!(read_map(&flat, &Hints::default()).is_err());
}

#[test]
fn a_series_of_profiles_has_an_object_for_each() {
    for is_compressed in [false, true] {
        let object = |row| {
            let z = (0..POINTS).map(|index| map_um(row, index)).collect();
            let mut bytes = Drawn { z, ..known() }.digital_surf(is_compressed);
            (bytes[14], bytes[18]) = (3, 4);
            bytes
        };
        assert_gives_its_row(&[0, 1, 2].map(object).concat());
    }
}

#[test]
fn a_profile_has_no_second_row() {
    for (format, bytes) in samples::all() {
        let fault = parse(&bytes, &row(1)).map(|trace| trace.notes).unwrap_err();
        assert!(fault.problem.contains("leave out --row"), "{format}: {fault:?}");
    }
}

//! Every reader against one known trace: as people save it, broken, and damaged at random.

mod damage;
mod faults;
mod samples;
mod spellings;

use super::{Hints, Trace, parse};

const POINTS: usize = 400;
const SPACING_UM: f64 = 0.5;

/// The known trace's height, to four decimals so that text holds it exactly.
fn height_um(index: usize) -> f64 {
    (2e4 * (0.13 * index as f64).sin()).round() / 1e4
}

/// A line for each point, from its index, its x in mm and its z in µm.
fn lines(line: impl Fn(usize, f64, f64) -> String) -> String {
    (0..POINTS).map(|i| line(i, i as f64 * SPACING_UM / 1e3, height_um(i))).collect()
}

fn clean() -> String {
    lines(|_, x, z| format!("{x:.4},{z}\n"))
}

#[track_caller]
fn assert_reads_known_trace(bytes: impl AsRef<[u8]>, hints: &Hints) -> Trace {
    let start = String::from_utf8_lossy(&bytes.as_ref()[..80]).into_owned();
    let trace =
        parse(bytes.as_ref(), hints).unwrap_or_else(|fault| panic!("{fault:?} in {start:?}"));
    let profile = &trace.profile;
    assert_eq!(profile.heights_um.len(), POINTS, "{start:?}");
    assert!(
        (profile.spacing_um / SPACING_UM - 1.0).abs() < 1e-4,
        "{} in {start:?}",
        profile.spacing_um
    );
    for (index, z) in profile.heights_um.iter().enumerate() {
        assert!((z - height_um(index)).abs() < 1e-6, "point {index} is {z} in {start:?}");
    }
    trace
}

//! Every reader against one known trace: as people save it, broken, and damaged at random.

mod damage;
mod faults;
mod fuzz;
mod headers;
mod instruments;
mod layouts;
mod maps;
mod samples;
mod spellings;
mod wild;

use self::layouts::Drawn;
use super::{Hints, Source, Trace, read, read_map};
use crate::formats::{Fault, Input};

const POINTS: usize = 400;
const SPACING_UM: f64 = 0.5;

/// The known trace's height, to four decimals so that text holds it exactly.
fn height_um(index: usize) -> f64 {
    (2e4 * (0.13 * index as f64).sin()).round() / 1e4
}

fn known() -> Drawn {
    Drawn { spacing_um: SPACING_UM, z: (0..POINTS).map(height_um).collect() }
}

/// Only the Surfcom sample, which starts with its length, needs a suffix.
fn parse(bytes: &[u8], hints: &Hints) -> Result<Trace, Fault> {
    let name = if bytes.starts_with(b"0.20000") { "trace.tx1" } else { "trace" };
    super::parse(&Source::new(&Input::bytes(name, []), bytes, hints))
}

/// A line for each point, from its index, its x in mm and its z in µm.
fn lines(line: impl Fn(usize, f64, f64) -> String) -> String {
    known().each(line)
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

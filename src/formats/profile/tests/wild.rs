//! Numbers that are no heights are found, and real defects are not taken for them.

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::metrology::Profile;
use crate::numeric::seeded;

fn read_heights(height_um: impl Fn(usize, f64) -> f64) -> Result<Trace, Fault> {
    let rows = lines(|i, x, z| format!("{x:.4},{}\n", height_um(i, z)));
    parse(format!("x mm,z um\n{rows}").as_bytes(), &Hints::default())
}

fn deepest(trace: &Trace) -> f64 {
    trace.profile.heights_um.iter().copied().fold(f64::INFINITY, f64::min)
}

#[test]
fn a_wild_height_is_bridged_or_kept_but_always_named() {
    for (wild, is_kept) in [(-15.0, true), (-40.0, true), (-123.4, false), (-9.999, false)] {
        for at in [0, 100, POINTS - 1] {
            let trace = read_heights(|i, z| if i == at { wild } else { z }).unwrap();
            assert!(
                trace.warnings[0].contains(&format!("{wild} at line {}", at + 2)),
                "{:?}",
                trace.warnings
            );
            assert_eq!(deepest(&trace) == wild, is_kept, "{wild} at {at}");
        }
    }
}

#[test]
fn a_scratch_or_a_pit_stays_in() {
    for (depth_um, half_width) in [(8.0, 2.0), (30.0, 5.0), (150.0, 12.0)] {
        let share = |i: usize| (1.0 - (i as f64 - 200.0).abs() / half_width).max(0.0);
        let shapes: [&dyn Fn(usize, f64) -> f64; 3] =
            [&|i, z| z - depth_um * share(i), &|i, z| z - depth_um * share(i).ceil(), &|i, z| {
                if share(i) > 0.0 { -depth_um } else { z }
            }];
        for shape in shapes {
            let drawn: Vec<f64> = (0..POINTS).map(|i| shape(i, height_um(i))).collect();
            assert_eq!(read_heights(shape).unwrap().profile.heights_um, drawn);
        }
        assert_eq!(read_heights(shapes[0]).unwrap().warnings, [""; 0]);
    }
    let lands = read_heights(|i, _| if i % 40 < 20 { 0.0 } else { 60.0 }).unwrap();
    assert!(deepest(&lands) == 0.0 && lands.profile.heights_um[20] == 60.0);
}

#[test]
fn too_many_markers_and_a_broken_trace_are_refused() {
    let problem = |shape: fn(usize, f64) -> f64| {
        read_heights(shape).map(|trace| trace.warnings).unwrap_err().problem
    };
    assert!(problem(|i, z| if i % 3 == 1 { -9999.0 } else { z }).contains("-9999 at line 3"));
    assert!(problem(|i, z| if (50..300).contains(&i) { 5000.0 } else { z }).contains("gap of 250"));
    assert!(
        problem(|i, z| if (50..300).contains(&i) { z - 25_400.0 } else { z }).contains("leaps")
    );
}

#[test]
fn a_dead_flat_trace_is_refused_and_a_dead_stretch_named() {
    let shapes: [fn(usize, f64) -> f64; 3] =
        [|_, _| 7.0, |i, _| 0.01 * i as f64, |i, _| if i == 9 { -9999.0 } else { 0.0 }];
    for shape in shapes {
        assert!(read_heights(shape).is_err_and(|fault| fault.problem.contains("dead flat")));
    }
    assert!(read(&Profile::new(0.5, vec![0.0; 100]).unwrap().into(), &Hints::default()).is_err());

    let padded = read_heights(|i, z| if i < 250 { z } else { 0.0 }).unwrap();
    assert!(padded.profile.heights_um.len() == 250 && padded.warnings[0].contains("padding"));
    let stalled = read_heights(|i, z| if (100..200).contains(&i) { 1.0 } else { z }).unwrap();
    assert!(stalled.warnings[0].contains("dead flat") && stalled.warnings[0].contains("line 102"));
}

/// One way in which an instrument or a person may have saved the known trace.
#[derive(Debug)]
struct Saving {
    remarks: Vec<&'static str>,
    /// Bare numbers above the points.
    head: Vec<&'static str>,
    layout: usize,
    separator: &'static str,
    has_decimal_comma: bool,
    offset_um: f64,
    tilt_um: f64,
    marker: &'static str,
    lost: Vec<(usize, usize)>,
}

fn savings() -> impl Strategy<Value = Saving> {
    let remarks = select(vec![
        "Shaft 7",
        "2024-03-01 10:15",
        "Stylus radius 2 um",
        "Step height: 5 um",
        "Speed (mm/s): 0.5",
        "Cut-off 0.8 mm",
        "Points: 400",
        "Spacing = 0.5 um",
        "Length 0.2 mm",
        "Magnification 2000",
        "Thread pitch 1.5 mm",
        "Range (mm): 0.8",
        "Resolution 10 nm",
        "Scale 1:1",
        "# Operator 12",
    ]);
    let head =
        select(vec![vec![], vec!["400"], vec!["0.2", "400"], vec!["400", "0.5"], vec!["80"]]);
    let marker = select(vec![
        "-25400", "-9999", "9999.999", "-99.99", "32767", "1e10", "-1000", "NaN", "4711.5",
    ]);
    let text = (
        proptest::collection::vec(remarks, 0..4),
        head,
        0..5usize,
        select(vec![",", ";", "\t", " "]),
        any::<bool>(),
    );
    let lost = proptest::collection::vec((20..POINTS - 20, 1..6usize), 0..3);
    (text, select(vec![0.0, 20.0, 250.0]), select(vec![0.0, 0.05]), marker, lost).prop_map(
        |((remarks, head, layout, separator, comma), offset_um, tilt_um, marker, lost)| {
            let has_decimal_comma = comma && separator != ",";
            Saving {
                remarks,
                head,
                layout,
                separator,
                has_decimal_comma,
                offset_um,
                tilt_um,
                marker,
                lost,
            }
        },
    )
}

impl Saving {
    fn is_lost(&self, index: usize) -> bool {
        self.lost.iter().any(|(start, length)| (*start..start + length).contains(&index))
    }

    fn height_um(&self, index: usize) -> f64 {
        self.offset_um + self.tilt_um * index as f64 + height_um(index)
    }

    fn text(&self) -> String {
        let between = self.separator;
        let rows = lines(|i, x, _| {
            let z = if self.is_lost(i) {
                self.marker.to_owned()
            } else {
                format!("{:.4}", self.height_um(i))
            };
            match self.layout {
                0 => format!("{z}\n"),
                1 => format!("{z}{between}"),
                2 => format!("{x:.4}{between}{z}\n"),
                3 => format!("{}{between}{x:.4}{between}{z}\n", i + 1),
                _ => format!("{x:.4} mm{between}{z} um\n"),
            }
        });
        let text = self
            .remarks
            .iter()
            .chain(&self.head)
            .flat_map(|line| [*line, "\n"])
            .collect::<String>()
            + &rows;
        if self.has_decimal_comma { text.replace('.', ",") } else { text }
    }
}

/// Refusals are allowed, but are counted, so that refusing everything cannot pass.
#[test]
fn any_saving_reads_right_or_is_refused() {
    const CASES: u32 = 600;
    let refused = std::cell::Cell::new(0);
    proptest!(seeded(CASES), |(saving in savings())| {
        let hints = Hints { spacing_um: (saving.layout < 2).then_some(SPACING_UM), ..Hints::default() };
        let Ok(Trace { profile, .. }) = parse(saving.text().as_bytes(), &hints) else {
            refused.set(refused.get() + 1);
            return Ok(());
        };
        prop_assert_eq!((profile.spacing_um, profile.heights_um.len()), (SPACING_UM, POINTS));
        for (index, z) in profile.heights_um.iter().enumerate() {
            // A bridge over ten points leaves the curve by at most this.
            let allowed = if saving.is_lost(index) { 0.6 } else { 1e-4 };
            prop_assert!((z - saving.height_um(index)).abs() < allowed, "point {} is {}", index, z);
        }
    });
    assert!(refused.get() < CASES / 20, "{refused:?} were refused");
}

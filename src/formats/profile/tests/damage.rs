//! A damaged file gives a fault or a sound profile, and never a panic.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::samples::{self, zipped};
use super::*;

/// Bytes to overwrite, and where to cut the file off.
type Damage = (Vec<(Index, bool, u8)>, Option<Index>);

fn for_any_damage(check: impl Fn(&Damage)) {
    let byte =
        prop_oneof![any::<u8>(), proptest::sample::select(b"0919e-.,;\"\n\r\0\x03 <".to_vec())];
    let edits = proptest::collection::vec((any::<Index>(), any::<bool>(), byte), 0..6);
    let config = Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(5436),
        failure_persistence: None,
        ..Config::default()
    };
    let outcome = TestRunner::new(config).run(&(edits, any::<Option<Index>>()), |damage| {
        check(&damage);
        Ok(())
    });
    outcome.unwrap();
}

fn damaged(bytes: &[u8], (edits, cut): &Damage) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for (at, in_header, byte) in edits {
        let reach = if *in_header { bytes.len().min(350) } else { bytes.len() };
        bytes[at.index(reach)] = *byte;
    }
    bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
    bytes
}

pub(super) fn assert_sound_or_refused(bytes: &[u8], hints: &Hints) {
    match parse(bytes, hints) {
        Ok(Trace { profile, .. }) => {
            assert!(profile.spacing_um > 0.0 && profile.heights_um.iter().all(|z| z.is_finite()));
        }
        Err(fault) => assert!(!fault.problem.is_empty()),
    }
}

#[test]
fn damaged_files() {
    let own = samples::all().into_iter().map(|(_, bytes)| bytes).chain([known().surfcom(0.2)]);
    for bytes in own.chain(maps::from_other_writers().into_iter().map(|(_, bytes)| bytes.to_vec()))
    {
        let hints = Hints { row: Some(0), ..Hints::default() };
        for_any_damage(|damage| assert_sound_or_refused(&damaged(&bytes, damage), &hints));
    }
}

/// The fuzzer found it: a record of several numbers whose first column lies after its last.
#[test]
fn an_xls_record_with_its_columns_out_of_order() {
    let mut bytes = maps::from_other_writers().last().unwrap().1.to_vec();
    let record = memchr::memmem::find(&bytes, b"\xBD\0\x12\0").unwrap();
    bytes[record + 6] = 9;
    assert!(parse(&bytes, &Hints::default()).is_err_and(|fault| fault.problem.contains("damaged")));
}

#[test]
fn damaged_parts_of_a_sound_zip() {
    for parts in samples::zips() {
        for part in 0..2 {
            for_any_damage(|damage| {
                let mut parts = parts.clone();
                parts[part].1 = damaged(&parts[part].1, damage);
                assert_sound_or_refused(&zipped(&parts), &Hints::default());
            });
        }
    }
}

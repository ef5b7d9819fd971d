//! A seeded fuzzer that alters the samples. `PROFILOGRAM_FUZZ_SECONDS` sets how long it runs.

use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use rand::prelude::*;

use super::samples::{Parts, zipped};
use super::*;

const WORDS: [&[u8]; 24] = [
    b"0",
    b"-1",
    b"1e308",
    b"1e-320",
    b"NaN",
    b"4294967295",
    b"18446744073709551615",
    b"19999999",
    b"\n",
    b"\r",
    b",",
    b";",
    b"\t",
    b" ",
    b"\"",
    b"*",
    b"\x03",
    b"EOR\n",
    b" um",
    "µ".as_bytes(),
    b"\xFF\xFF\xFF\xFF",
    b"\0\0\0\0",
    b"</",
    b"&#0;",
];

fn alter(bytes: &mut Vec<u8>, rng: &mut StdRng) {
    for _ in 0..rng.random_range(1..6) {
        let reach = [100, 700, 2500, usize::MAX].choose(rng).unwrap().min(&bytes.len()).to_owned();
        let at = rng.random_range(0..=reach);
        let end = (at + rng.random_range(0..12)).min(bytes.len());
        let word = *WORDS.choose(rng).unwrap();
        let is_digit = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
        let (replaced, new) = match rng.random_range(0..12) {
            0 => (at..bytes.len(), Vec::new()),
            1 => (at..end, Vec::new()),
            2 => (at..at, bytes[at..end].repeat(rng.random_range(1..100))),
            3 | 4 => (at..end, word.to_vec()),
            5 | 6 => (at..(at + word.len()).min(bytes.len()), word.to_vec()),
            7 | 8 => (at..at + bytes[at..].iter().take_while(is_digit).count(), word.to_vec()),
            _ => (at..(at + 1).min(bytes.len()), vec![rng.random()]),
        };
        bytes.splice(replaced, new);
    }
}

#[test]
#[ignore = "runs for PROFILOGRAM_FUZZ_SECONDS, and for a moment without it"]
fn altered_samples_never_panic() {
    let seconds = std::env::var("PROFILOGRAM_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let mut files: Vec<Vec<u8>> = samples::all().into_iter().map(|(_, bytes)| bytes).collect();
    files.extend(maps::from_other_writers().into_iter().map(|(_, bytes)| bytes.to_vec()));
    files.extend(
        maps::text_maps().into_iter().map(String::into_bytes).chain([known().surfcom(0.2)]),
    );
    let zips: Vec<Parts> = samples::zips();

    let (start, mut crashes, mut seed) = (Instant::now(), Vec::new(), 0);
    while seed < 100 || start.elapsed() < Duration::from_secs(seconds) {
        let rng = &mut StdRng::seed_from_u64(seed);
        let bytes = if rng.random_ratio(1, 6) {
            let mut parts = zips.choose(rng).unwrap().clone();
            alter(&mut parts.choose_mut(rng).unwrap().1, rng);
            zipped(&parts)
        } else {
            let mut bytes = files.choose(rng).unwrap().clone();
            alter(&mut bytes, rng);
            bytes
        };
        let hints = Hints {
            row: [None, Some(0), Some(1), Some(2)].choose(rng).copied().flatten(),
            spacing_um: rng.random_ratio(1, 4).then_some(SPACING_UM),
            ..Hints::default()
        };
        let as_map = rng.random_ratio(1, 4);
        let attempt = || match as_map {
            true => drop(read_map(&Input::bytes("map", &bytes), &hints)),
            false => damage::assert_sound_or_refused(&bytes, &hints),
        };
        if catch_unwind(attempt).is_err() {
            crashes.push(seed);
        }
        seed += 1;
    }
    println!("{seed} files");
    assert_eq!(crashes, [0; 0], "the seeds that crash");
}

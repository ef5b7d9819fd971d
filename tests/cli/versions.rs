//! Folders that another version or another vector path made.
//!
//! Version 0.1.0 wrote those under `tests/data/`, which must never be written again.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::*;

const CHUNKS: &str = "a/chunks/shard-1-of-1.chunks";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// A desk with a copy of a stored folder in `a`.
fn stored(name: &str) -> Desk {
    let (desk, folder) = (Desk::with(""), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data"));
    for (from, to) in [(name.to_owned(), "a"), (format!("{name}/chunks"), "a/chunks")] {
        fs::create_dir(desk.path(to)).unwrap();
        let paths = fs::read_dir(folder.join(from)).unwrap().map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.is_file()) {
            fs::copy(&path, desk.path(to).join(path.file_name().unwrap())).unwrap();
        }
    }
    desk
}

/// Changes the header of a chunk file, whose frame starts after a line of 21 bytes.
fn relabel(desk: &Desk, file: &str, change: impl FnOnce(&mut Value)) {
    let bytes = fs::read(desk.path(file)).unwrap();
    let end = 29 + u32::from_le_bytes(bytes[21..25].try_into().unwrap()) as usize;
    let mut header = serde_json::from_slice(&bytes[29..end]).unwrap();
    change(&mut header);
    let body = header.to_string().into_bytes();
    let frame = [body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes);
    fs::write(desk.path(file), [&bytes[..21], frame.as_flattened(), &body, &bytes[end..]].concat())
        .unwrap();
}

fn edit(desk: &Desk, file: &str, from: &str, to: &str) {
    assert!(desk.read(file).contains(from));
    fs::write(desk.path(file), desk.read(file).replace(from, to)).unwrap();
}

/// Under another seed, simulating its trials again gives other parts, as new random draws would.
fn unrepeatable() -> Desk {
    let desk = stored("whole-0.1.0");
    relabel(&desk, CHUNKS, |header| header["settings"]["batch.seed"] = json!("3"));
    edit(&desk, "a/config.toml", "seed = 2", "seed = 3");
    desk
}

fn shares(summary: &Value) -> Vec<(&str, u64)> {
    let shares = summary["made_by"].as_array().unwrap().iter();
    shares.map(|it| (it["version"].as_str().unwrap(), it["trials"].as_u64().unwrap())).collect()
}

#[test]
fn stored_runs_of_every_format_still_open() {
    for format in ["format-1", "whole-0.1.0"] {
        let desk = stored(format);
        let then = desk.read("a/trials.csv");
        assert_eq!(desk.exits(0, "report a --json").0, desk.read("a/summary.json"));
        assert!(desk.read("a/report.html").contains("<svg"));
        fs::remove_file(desk.path("a/trials.csv")).unwrap();
        desk.json("merge a");
        // Later versions may add columns at the end.
        let now = desk.read("a/trials.csv");
        assert_eq!(now.lines().count(), then.lines().count());
        for (now, then) in now.lines().zip(then.lines()) {
            assert!(format!("{now},").starts_with(&format!("{then},")), "{now} was {then}");
        }
    }
}

#[test]
fn a_stored_run_shows_its_own_profile_or_none() {
    let desk = unrepeatable();
    let profile = desk.read("a/profile.csv");
    for command in ["report a", "merge a", "merge a --export x3p"] {
        desk.exits(0, command);
        let report = desk.read("a/report.html");
        assert!(report.contains("As profile.csv has it") && !report.contains("Height map"));
        assert!(desk.read("a/profile.csv") == profile);
    }
    fs::remove_file(desk.path("a/profile.csv")).unwrap();
    assert!(desk.exits(0, "merge a").0.contains("No part is shown"));
    assert!(!desk.path("a/profile.csv").exists());
}

#[test]
fn a_stored_run_is_extended_and_keeps_its_trials() {
    let desk = unrepeatable();
    let then = desk.read("a/trials.csv");
    fs::remove_file(desk.path("a/profile.csv")).unwrap();
    for trials in [21, 1500] {
        let summary = desk.json(&format!("run a/config.toml --out a --resume --trials {trials}"));
        assert_eq!(shares(&summary), [("0.1.0", 20), (VERSION, trials - 20)]);
        assert!(desk.read("a/trials.csv").starts_with(&then));
        assert!(number(&summary["cases"][0]["median_trial"]) >= 20.0);
        assert_eq!(desk.json("merge a"), summary);
    }
    desk.json("run a/config.toml --out new");
    assert_eq!(
        desk.column("a/trials.csv", "Ra_um")[20..],
        desk.column("new/trials.csv", "Ra_um")[20..]
    );
}

/// A longer trace stands in for a slower version, which cut the batch into smaller chunks.
#[test]
fn a_missing_shard_takes_the_share_that_the_earlier_version_dealt_it() {
    let desk = Desk::with(MINIMAL);
    let first =
        desk.json("run cut.toml --trials 400 --set measurement.sections=100 --out a --shard 1/2");
    relabel(&desk, "a/chunks/shard-1-of-2.chunks", |header| {
        header["engine"] = json!("0.1.0");
        header["settings"]["measurement.sections"] = json!("1");
    });
    edit(&desk, "a/config.toml", "sections = 100", "sections = 1");
    desk.json("run a/config.toml --out a --shard 2/2");
    let earlier = first["trials"].as_u64().unwrap();
    assert_eq!(shares(&desk.json("merge a")), [("0.1.0", earlier), (VERSION, 400 - earlier)]);
}

/// Version 0.1.0 wrote the folder, with 0.25 mm from the feed. The limit now asks for 2.5 mm.
#[test]
fn a_stored_run_keeps_the_cut_off_that_its_version_chose() {
    let desk = stored("iso21920-0.1.0");
    assert_eq!(desk.json("merge a")["cases"][0]["measurement"]["cutoff_mm"], 0.25);
    desk.exits(0, "report a");
    assert_eq!(desk.json("run a/config.toml")["cases"][0]["measurement"]["cutoff_mm"], 2.5);

    let resume = "run a/config.toml --out a --resume --trials 100";
    desk.refuses(resume, &["cut-off of 0.25 mm", "asks for 2.5 mm"]);
    let resumed = desk.json(&format!("{resume} --set measurement.cutoff_by=marks"));
    assert_eq!(desk.json("merge a"), resumed);
}

#[test]
fn trials_that_a_correction_has_made_wrong_take_no_others_beside_them() {
    let tool = |codes: &str| format!("cut.feed_mm = 0.2\ntool = {{ {codes} }}");
    for (config, fault) in [
        (tool("insert = 'CNMG 432-23'"), Some("nose radius of 2.3 mm, and it is 0.8 mm")),
        (tool("insert = 'CNMG120408', holder = 'PCBNR'"), Some("minor edge of 25°, and it is 5°")),
        (tool("insert = 'CNMG120408', holder = 'PCLNR'"), None),
        // A nose of 1.6 mm reaches a 5° edge only at a feed of 2·r·sin 5° = 0.28 mm.
        (tool("insert = 'CNMG120416', holder = 'PCBNR'"), None),
    ] {
        let desk = Desk::with(config);
        desk.case("--trials 5 --out a");
        relabel(&desk, CHUNKS, |header| header["engine"] = json!("0.1.0"));
        let resume = "run cut.toml --trials 9 --out a --resume --no-report";
        match fault {
            Some(fault) => {
                desk.refuses(resume, &[fault]);
                assert_warns(&desk.json("merge a"), fault);
            }
            None => drop(desk.exits(0, resume)),
        }
    }
    for (name, fault) in [("envelope-0.1.0", "larger Ra"), ("runaway-0.1.0", "depth of cut")] {
        let desk = stored(name);
        desk.refuses("run a/config.toml --trials 50 --out a --resume", &[fault]);
        assert_warns(&desk.json("merge a"), fault);
    }
}

#[test]
fn an_unknown_version_s_trials_are_not_mixed_in() {
    let desk = Desk::with(MINIMAL);
    desk.case("--trials 20 --out a");
    relabel(&desk, CHUNKS, |header| header["engine"] = json!("9.0.0"));
    desk.refuses("run cut.toml --trials 20 --out a --resume", &["computed by version 9."]);
    assert_eq!(shares(&desk.json("merge a")), [("9.0.0", 20)]);
}

#[cfg(target_arch = "x86_64")]
#[test]
fn shards_from_the_path_without_avx2_are_told_apart() {
    let desk = Desk::with(MINIMAL);
    let mut first = desk.command("run cut.toml --trials 2000 --out a --shard 1/2");
    assert!(first.env("PROFILOGRAM_SIMD", "scalar").output().unwrap().status.success());
    desk.json("run cut.toml --trials 2000 --out a --shard 2/2");
    let merged = desk.json("merge a");
    assert_eq!(merged["made_by"][0]["fused"], false);
    if is_x86_feature_detected!("avx2") {
        assert_eq!(merged["made_by"][1]["fused"], true);
        assert!(merged["notes"].to_string().contains("without AVX2"));
    }
}

//! A run that is stopped in any way goes on to the same bytes.
#![cfg(unix)]

use std::process::{Child, Stdio};
use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::*;

const CHUNKS: &str = "a/chunks/shard-1-of-1.chunks";

fn assert_same_results(desk: &Desk) {
    for file in ["trials.csv", "summary.json", "profile.csv"] {
        assert!(
            desk.read(&format!("a/{file}")) == desk.read(&format!("whole/{file}")),
            "{file} differs"
        );
    }
}

fn stored_bytes(desk: &Desk) -> u64 {
    desk.path(CHUNKS).metadata().map_or(0, |metadata| metadata.len())
}

fn start(desk: &Desk, flags: &str) -> Child {
    let mut command =
        desk.command(&format!("run cut.toml --no-report --out a --resume --threads 1 {flags}"));
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Waits until the run has stored more than `bytes`, or has ended.
fn wait_past(desk: &Desk, bytes: u64, child: &mut Child) {
    while stored_bytes(desk) <= bytes && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn killed_at_twenty_random_moments() {
    let (desk, mut random) = (Desk::with(SHAFT), Xoshiro256PlusPlus::seed_from_u64(1));
    desk.case("--trials 100000 --out whole");
    let mut interrupted = 0;
    for round in 0..20 {
        let mut child = start(&desk, "--trials 100000");
        // Most kills come while trials are being stored, and every fourth may come during start-up.
        if round % 4 != 0 {
            wait_past(&desk, stored_bytes(&desk), &mut child);
        }
        std::thread::sleep(Duration::from_micros(random.random_range(0..30_000)));
        desk.shell(&format!("kill -{} {}", ["KILL", "TERM", "INT"][round % 3], child.id()));
        interrupted += u32::from(!child.wait().unwrap().success());
    }
    assert!(interrupted >= 10, "only {interrupted} runs were stopped");
    desk.case("--trials 100000 --out a --resume");
    assert_same_results(&desk);
}

#[test]
fn a_second_writer_is_refused_and_a_signal_says_how_to_go_on() {
    let desk = Desk::with(SHAFT);
    let mut child = start(&desk, "--trials 10000000");
    wait_past(&desk, 10_000, &mut child);
    let attempts = ["--resume", "--force"].map(|flag| {
        desk.command(&format!("run cut.toml --trials 10000000 --out a {flag}")).output().unwrap()
    });
    desk.shell(&format!("kill -TERM {}", child.id()));
    let output = child.wait_with_output().unwrap();
    for attempt in attempts {
        assert!(
            attempt.status.code() == Some(2)
                && String::from_utf8_lossy(&attempt.stderr).contains("another run is writing")
        );
    }
    assert_eq!(output.status.code(), Some(1));
    assert!(
        String::from_utf8_lossy(&output.stderr)
            .contains("profilogram run a/config.toml --out a --resume")
    );
}

/// `mandatory_lock.c` makes a lock bar reading, as it does on Windows and on SMB shares.
#[cfg(target_os = "linux")]
#[test]
fn runs_go_on_where_locks_are_mandatory() {
    let desk = Desk::with(MINIMAL);
    desk.case("--trials 300 --out whole");
    std::fs::write(desk.path("lock.c"), include_str!("mandatory_lock.c")).unwrap();
    let output = desk.shell(
        r#"set -e
        cc -shared -fPIC -o lock.so lock.c -ldl
        locked() { LD_PRELOAD=$PWD/lock.so profilogram "$@" --no-report; }
        locked run cut.toml --out a --trials 100
        locked run cut.toml --out a --trials 100 --force
        locked run cut.toml --out a --trials 300 --resume
        for shard in 1/2 2/2; do locked run cut.toml --out b --trials 300 --shard $shard; done
        locked merge b
        cmp b/trials.csv whole/trials.csv"#,
    );
    assert!(output.status.success(), "{output:?}");
    assert_same_results(&desk);
}

#[test]
fn a_torn_or_damaged_file_is_mended() {
    let (desk, mut random) = (Desk::with(MINIMAL), Xoshiro256PlusPlus::seed_from_u64(2));
    desk.case("--trials 3000 --out whole");
    desk.case("--trials 3000 --out a");
    for round in 0..12 {
        let mut bytes = std::fs::read(desk.path(CHUNKS)).unwrap();
        let at = random.random_range(0..if round < 4 { 18 } else { bytes.len() });
        if round % 2 == 0 {
            bytes.truncate(at)
        } else {
            bytes[at] ^= 0x40
        }
        std::fs::write(desk.path(CHUNKS), bytes).unwrap();
        desk.case("--trials 3000 --out a --resume");
        assert_same_results(&desk);
    }
}

/// A limit on the size of files stands in for a full disk: first for the chunks, then for the CSV.
#[test]
fn a_full_disk_gives_a_message_and_no_summary() {
    let desk = Desk::with(MINIMAL);
    desk.case("--trials 10000 --out whole");
    for (kib, file) in [(200, "chunks"), (700, "trials.csv")] {
        let output = desk.shell(&format!(
            "ulimit -f {kib}; profilogram run cut.toml --trials 10000 --out a --resume"
        ));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1)
                && message.contains("cannot write")
                && message.contains(file),
            "{message}"
        );
        assert!(!desk.path("a/summary.json").exists() && !desk.path("a/trials.csv").exists());
    }
    desk.case("--trials 10000 --out a --resume");
    assert_same_results(&desk);
}

#[test]
fn a_finished_batch_can_be_extended_but_not_changed() {
    let desk = Desk::with(MINIMAL);
    desk.case("--trials 2500 --out whole");
    desk.exits(0, "run cut.toml --trials 1100 --out a");
    desk.refuses(
        "run cut.toml --out a --resume --trials 1100 --seed 2",
        &["`batch.seed` was 1, and is now 2"],
    );
    desk.refuses(
        "run cut.toml --out a --resume --trials 1100 --set cut.feed_mm=0.3",
        &["`cut.feed_mm` was 0.2, and is now 0.3"],
    );
    desk.refuses("run cut.toml --out a --resume --trials 500", &["was 1100"]);
    desk.refuses("run cut.toml --out a --resume --trials 1100 --shard 1/2", &["1 shard, not 2"]);
    desk.case("--trials 2500 --out a --resume");
    assert_same_results(&desk);
    assert!(!desk.path("a/report.html").exists(), "the report on 1100 trials is stale");
}

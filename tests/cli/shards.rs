//! Shards, their merge, and reports from stored results.

use std::fs;
use std::process::Stdio;

use crate::support::*;

fn run_shards(desk: &Desk, count: u32, flags: &str) {
    let start = |number| {
        desk.command(&format!("run cut.toml --out a --shard {number}/{count} {flags}"))
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    };
    let children: Vec<_> = (1..=count).map(start).collect();
    assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()));
}

#[test]
fn merged_shards_give_the_whole_run_s_files() {
    let sweep = format!("{MINIMAL}\n[sweep]\n'cut.feed_mm' = [0.1, 9, 0.2]");
    for (config, count) in [(SHAFT, 3), (MINIMAL, 7), (&sweep, 4)] {
        let desk = Desk::with(config);
        desk.exits(0, "run cut.toml --trials 2500 --out whole");
        run_shards(&desk, count, "--trials 2500");
        desk.exits(0, "merge a");
        for file in ["trials.csv", "summary.json", "profile.csv", "report.html"] {
            assert!(
                desk.read(&format!("a/{file}")) == desk.read(&format!("whole/{file}")),
                "{file} differs"
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn merge_names_each_fault_and_its_commands_mend_them() {
    let desk = Desk::with(MINIMAL);
    let shard = |number: u32| desk.path(&format!("a/chunks/shard-{number}-of-5.chunks"));
    desk.case("--trials 6000 --out whole");
    run_shards(&desk, 5, "--trials 6000");
    desk.refuses("run cut.toml --trials 6000 --out a --shard 1/5", &["there already"]);
    desk.refuses(
        "run cut.toml --trials 6000 --out a --shard 1/5 --resume --seed 2",
        &["batch.seed"],
    );
    desk.exits(0, "run cut.toml --trials 6000 --out other --shard 4/5 --seed 2");

    fs::copy(shard(1), desk.path("a/chunks/copy of it.chunks")).unwrap();
    fs::remove_file(shard(2)).unwrap();
    let mut bytes = fs::read(shard(3)).unwrap();
    bytes[5000] ^= 1;
    fs::write(shard(3), bytes).unwrap();
    fs::copy(desk.path("other/chunks/shard-4-of-5.chunks"), shard(4)).unwrap();
    let faults = [
        "copy of it.chunks is a duplicate of shard 1/5",
        "2/5 is missing",
        "3/5 is damaged",
        "is foreign: `batch.seed`",
    ];
    let message = desk.refuses("merge a", &faults);
    assert!(!message.contains("5/5") && !desk.path("a/summary.json").exists());

    assert!(
        desk.shell(&format!("set -e\n{}", message.split_once("run:").unwrap().1)).status.success()
    );
    desk.json("merge a");
    assert!(desk.read("a/trials.csv") == desk.read("whole/trials.csv"));
}

#[test]
fn report_draws_the_same_page_again() {
    let desk = Desk::with(SHAFT);
    desk.exits(0, "run cut.toml --trials 100 --out whole");
    desk.case("--trials 100 --out a");
    desk.exits(0, "report a");
    assert!(desk.read("a/report.html") == desk.read("whole/report.html"));
    desk.refuses("report .", &["not the folder of a run"]);
}

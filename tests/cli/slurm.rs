//! The script for `sbatch`.
#![cfg(unix)]

use crate::support::*;

/// A folder's name that a careless script would run or split.
const OUT: &str = "it's $(touch oops) a; b";

fn write_script(desk: &Desk, flags: &str) {
    let output =
        desk.command(&format!("slurm cut.toml {flags}")).args(["--out", OUT]).output().unwrap();
    assert!(output.status.success());
    std::fs::write(desk.path("job.sh"), output.stdout).unwrap();
}

fn assert_merged_equals_whole(desk: &Desk) {
    for file in ["trials.csv", "summary.json"] {
        assert!(
            desk.read(&format!("{OUT}/{file}")) == desk.read(&format!("whole/{file}")),
            "{file} differs"
        );
    }
    assert!(!desk.path("oops").exists());
}

/// A shell function stands in for `sbatch`, and keeps the merge's script.
#[test]
fn the_script_runs_each_shard_and_queues_the_merge() {
    let desk = Desk::with(format!("title = \"it's $(touch oops)\"\n{MINIMAL}"));
    desk.case("--trials 3000 --out whole");
    write_script(&desk, "--trials 3000 --tasks 3 --partition short --time 1:30:00 --cpus 2");
    let script = desk.read("job.sh");
    assert!(
        ["--array=1-3", "--partition=short", "--time=1:30:00", "--cpus-per-task=2"]
            .iter()
            .all(|option| script.contains(&format!("#SBATCH {option}\n")))
    );
    let output = desk.shell(
        "set -e; sbatch() { cat > merge.sh; }; export -f sbatch; rm cut.toml
        for task in 1 2 3 2; do SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_MIN=1 SLURM_ARRAY_TASK_ID=$task bash job.sh; done
        bash merge.sh",
    );
    assert!(output.status.success(), "{output:?}");
    assert_merged_equals_whole(&desk);
    Desk::with(MINIMAL).refuses("slurm cut.toml --tasks 2 --partition a;b", &["only letters"]);
}

#[test]
fn more_tasks_than_slurm_takes_by_default_get_a_warning() {
    let desk = Desk::with(MINIMAL);
    let warns = |tasks: u32| {
        desk.exits(0, &format!("slurm cut.toml --out a --tasks {tasks}")).1.contains("MaxArraySize")
    };
    assert_eq!([1000, 1001].map(warns), [false, true]);
}

#[test]
#[ignore = "needs Slurm; run it under .ci/with-slurm"]
fn on_real_slurm_a_killed_task_is_rerun_to_the_same_result() {
    let desk = Desk::with(SHAFT);
    desk.case("--trials 400000 --out whole");
    write_script(&desk, "--trials 400000 --tasks 3 --partition main --time 10");
    let output = desk.shell(
        r#"set -e
        wait_for() { for _ in {1..3000}; do eval "$1" && return; sleep 0.1; done; return 1; }
        job=$(sbatch --parsable job.sh)
        wait_for '[[ -n $(find . -name shard-2-of-3.chunks -size +100k) ]]'
        scancel --batch --signal=KILL "${job}_2"
        wait_for '[[ -z $(squeue -h) ]]'
        grep -h 'shard 2/3 is' slurm-*.out
        sbatch $(grep -oh -- '--array=[0-9,]*' slurm-*.out) job.sh
        wait_for '[[ -z $(squeue -h) ]]'"#,
    );
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stdout).contains("lacks"),
        "{output:?}"
    );
    assert_merged_equals_whole(&desk);
}

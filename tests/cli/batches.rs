//! Seeds, distributions and failed trials.

use crate::support::*;

/// Every source of scatter, and inputs that give trials their own modes, steps and passes.
const BUSY: &str = "--set scatter.feed_sd_um=1 --set scatter.spindle_sd_um=0.1 --set surface.min_chip_um=1
    --set vibration=[{frequency_hz=137,amplitude_um=0.2}] --set tool.edge_roughness_um=0.1 --set surface.micro_roughness_um=0.1
    --set measurement.stylus_radius_um=2 --set workpiece.length_mm={uniform={min=210,max=600}}
    --set cut.spindle_rpm={uniform={min=500,max=2500}} --set cut.feed_mm={uniform={min=0.08,max=0.2}}
    --set force.radial_n={uniform={min=30,max=400}} --set scatter.force_cv={choice=[0,0.1]} --set measurement.parameters=['Rk','Rdq']";

#[test]
fn a_seed_repeats_its_trials_on_any_threads_and_in_any_batch() {
    let desk = Desk::with(SHAFT);
    let trials = |out: &str, flags: &str| {
        desk.case(&format!("{BUSY} --out {out} {flags}"));
        desk.read(&format!("{out}/trials.csv"))
    };
    let whole = trials("a", "--trials 700 --threads 1");
    assert!(whole.contains(",chatter,") && whole.contains(",ok,"));
    assert_eq!(trials("b", "--trials 700 --threads 5"), whole);
    assert_eq!(desk.read("a/summary.json"), desk.read("b/summary.json"));
    assert!(whole.starts_with(&trials("c", "--trials 37")));
    assert!(!whole.starts_with(&trials("d", "--trials 37 --seed 2")));
    desk.json("run a/config.toml --out e");
    assert_eq!(desk.read("e/trials.csv"), whole);
}

#[test]
fn every_instruction_set_that_fuses_gives_the_same_bytes() {
    let desk = Desk::with(SHAFT);
    desk.case(&format!("{BUSY} --trials 48 --out widest"));
    let mut tried = 0;
    for path in ["avx2", "avx512", "neon"] {
        let mut command =
            desk.command(&format!("run cut.toml {BUSY} --trials 48 --no-report --out {path}"));
        let output = command.env("PROFILOGRAM_SIMD", path).output().unwrap();
        if !String::from_utf8_lossy(&output.stderr).contains("on this CPU") {
            assert_eq!(
                desk.read(&format!("{path}/trials.csv")),
                desk.read("widest/trials.csv"),
                "{path}"
            );
            tried += 1;
        }
    }
    assert!(tried >= 1);
}

/// The expected values are the widest path's. Chatter magnifies rounding, so it is left out.
#[test]
#[cfg(target_arch = "x86_64")]
fn the_path_without_fusing_differs_only_by_rounding() {
    let (desk, flags) = (Desk::with(SHAFT), format!("{BUSY} --trials 48"));
    desk.case(&format!("{flags} --out widest"));
    let mut command = desk.command(&format!("run cut.toml {flags} --no-report --out scalar"));
    assert!(command.env("PROFILOGRAM_SIMD", "scalar").output().unwrap().status.success());
    let statuses = desk.column("widest/trials.csv", "status");
    assert_eq!(desk.column("scalar/trials.csv", "status"), statuses);
    let steady: Vec<usize> = (0..48).filter(|&trial| statuses[trial] == "ok").collect();
    assert!(steady.len() > 24);
    for name in ["Ra_um", "Rz_um", "vibration_um", "runout_um"] {
        let [found, expected] =
            ["scalar", "widest"].map(|out| desk.numbers(&format!("{out}/trials.csv"), name));
        steady.iter().for_each(|&trial| assert_close(found[trial], expected[trial], 1e-3));
    }
}

#[test]
fn another_random_input_changes_no_other_draw() {
    let desk = Desk::with(MINIMAL);
    desk.case("--trials 50 --out a");
    desk.case("--trials 50 --out b --set cut.feed_mm={lognormal={mean=0.2,sd=0.01}}");
    assert_eq!(
        desk.column("a/trials.csv", "tool.nose_radius_mm"),
        desk.column("b/trials.csv", "tool.nose_radius_mm")
    );
}

#[test]
fn a_rare_impossible_draw_is_a_failed_trial_with_its_reason() {
    let desk = Desk::with(RIGID);
    let document = desk.json("run cut.toml --trials 10000 --out a --set tool.wiper_length_mm={normal={mean=0.032,sd=0.01}}");
    let (drawn, statuses) = (
        desk.numbers("a/trials.csv", "tool.wiper_length_mm"),
        desk.column("a/trials.csv", "status"),
    );
    let impossible = drawn.iter().filter(|&&length| length < 0.0).count();
    assert!(impossible > 0 && drawn.len() == 10_000);
    assert!(drawn.iter().zip(&statuses).all(|(&length, status)| (length < 0.0)
        == status.starts_with("failed: `tool.wiper_length_mm` must be")));
    assert_eq!(document["cases"][0]["failed_trials"], impossible);
    assert_eq!(document["cases"][0]["outputs"]["Ra"]["count"], 10_000 - impossible);
    assert_warns(&document, "failed");
}

/// The margin falls in proportion to the force, so the cut chatters above 10.47 times 60 N.
#[test]
fn each_trial_is_flagged_by_its_own_margin() {
    let desk = Desk::with(SHAFT);
    let case = desk.case("--trials 200 --out a --set force.radial_n={uniform={min=100,max=600}}");
    let (forces, statuses) =
        (desk.numbers("a/trials.csv", "force.radial_n"), desk.column("a/trials.csv", "status"));
    assert!(
        forces
            .iter()
            .zip(&statuses)
            .all(|(&force, status)| (force > 628.1) == (status == "chatter"))
    );
    assert_eq!(
        case["chatter_share"],
        forces.iter().filter(|&&force| force > 628.1).count() as f64 / 200.0
    );
}

#[test]
fn too_few_trials_give_no_wilks_bound_and_say_how_many_would() {
    let document = Desk::with(MINIMAL).json("run cut.toml --trials 60");
    let ra = &document["cases"][0]["outputs"]["Ra"];
    assert!(ra["wilks"].is_null() && ra["wilks_upper"] == ra["max"]);
    assert_warns(&document, "takes 93 trials, or 59");
}

/// Ra ∝ 1/r has a CV of 2.5 %, so its mean to 0.1 % takes about (1.96 × 25)² = 2400 trials.
#[test]
fn a_batch_runs_to_a_precision_or_to_its_cap() {
    let desk = Desk::with(MINIMAL);
    let case = desk.case("--trials 100000 --set batch.precision_percent=0.1");
    assert!((2200.0..4200.0).contains(&number(&case["trials"])), "{}", case["trials"]);
    assert!(number(&case["outputs"]["Ra"]["student_mean"][1]) <= 1.001 * mean(&case, "Ra"));
    let capped = desk.json("run cut.toml --trials 500 --set batch.precision_percent=0.1");
    assert_eq!(capped["cases"][0]["trials"], 500);
    assert_warns(&capped, "not yet known to 0.1 %");
}

#[test]
fn a_latin_hypercube_fills_every_stratum_and_withholds_the_bounds() {
    let desk = Desk::with(RIGID);
    let flags = "--set batch.sampling=latin_hypercube --set cut.feed_mm={uniform={min=0.1,max=0.2}} --set limits.Ra_um=1";
    let document = desk.json(&format!("run cut.toml --trials 100 --out a {flags}"));
    let mut strata: Vec<_> = desk
        .numbers("a/trials.csv", "cut.feed_mm")
        .iter()
        .map(|feed| ((feed - 0.1) * 1e3) as u32)
        .collect();
    strata.sort_unstable();
    assert_eq!(strata, (0..100).collect::<Vec<_>>());
    let case = &document["cases"][0];
    assert!(
        ["wilks", "wilks_upper", "student_mean", "irwin_upper"]
            .iter()
            .all(|bound| case["outputs"]["Ra"][bound].is_null())
    );
    assert!(case["limits"]["Ra"]["exceed_interval"].is_null());
    assert_warns(&document, "not independent");
}

#[test]
fn correlated_inputs_have_the_stated_correlation() {
    let desk = Desk::with(format!(
        "{MINIMAL}\n[[correlation]]\nfirst = 'cut.feed_mm'\nsecond = 'tool.nose_radius_mm'\ncoefficient = -0.7"
    ));
    desk.case("--trials 4000 --out a --set cut.feed_mm={normal={mean=0.2,sd=0.01}}");
    let (feeds, radii) = (
        desk.numbers("a/trials.csv", "cut.feed_mm"),
        desk.numbers("a/trials.csv", "tool.nose_radius_mm"),
    );
    let products =
        feeds.iter().zip(&radii).map(|(feed, radius)| (feed - 0.2) / 0.01 * (radius - 0.8) / 0.02);
    assert_close(products.sum::<f64>() / 4000.0, -0.7, 0.08);
}

#[test]
fn a_limit_sets_the_exit_status_only_when_asked() {
    let desk = Desk::with(MINIMAL);
    for (status, flags) in [
        (0, "1.6"),
        (3, "1.6 --fail-on-limit"),
        (0, "1.8 --fail-on-limit"),
        (3, "1.8 --fail-on-limit --trials 20"),
    ] {
        desk.exits(status, &format!("run cut.toml --no-report --set limits.Ra_um={flags}"));
    }
}

/// Coarse feeds leave too few peaks for GOST's Rz, and they are the rough ones.
#[test]
fn a_limit_is_not_met_by_leaving_out_the_trials_without_a_value() {
    let flags = "--set measurement.standard=gost2789 --set cut.feed_mm={uniform={min=0.1,max=0.3}} --set limits.Rz_um=5";
    let printed =
        Desk::with(RIGID).exits(3, &format!("run cut.toml --no-report --fail-on-limit {flags}")).0;
    assert!(printed.contains("gave no Rz"), "{printed}");
}

#[test]
fn the_library_gives_what_the_command_gives() {
    let summary = profilogram::run(&profilogram::Config::parse(MINIMAL).unwrap()).unwrap();
    assert_eq!(serde_json::to_value(summary).unwrap(), Desk::with(MINIMAL).json("run cut.toml"));
}

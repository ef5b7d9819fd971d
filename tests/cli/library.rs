//! The library against the command, which is the independent way to the same files.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use profilogram::*;

use crate::support::{Desk, SHAFT};

const CUTS: &str = "feed_mm,Ra_um\n0.08,0.5\n0.1,0.6\n0.15,1.2\n";

#[test]
fn a_run_saved_from_memory_is_the_commands_folder() {
    let desk = Desk::with(SHAFT);
    desk.exits(0, "run cut.toml --trials 300 --out command");
    let mut config = Config::load(desk.path("cut.toml")).unwrap();
    config.set("batch.trials", "300").unwrap();
    let run = run_with(&config, &RunOptions::default()).unwrap();
    run.save(&Destination::at(desk.path("library"))).unwrap();
    for file in ["summary.json", "trials.csv", "profile.csv", "config.toml", "report.html"] {
        assert!(
            desk.read(&format!("library/{file}")) == desk.read(&format!("command/{file}")),
            "{file}"
        );
    }
    let written: Vec<f32> = desk
        .column("command/trials.csv", "Rz_um")
        .iter()
        .map(|cell| cell.parse().unwrap())
        .collect();
    assert_eq!(run.column("Rz_um").unwrap(), written);
    let map = run.height_map().unwrap().unwrap();
    assert_eq!(map.heights_um().count(), map.shape().iter().product::<usize>());
    desk.exits(0, "run cut.toml --trials 400 --out library --resume --no-report");
}

#[test]
fn saving_a_run_over_its_own_folder_loses_nothing() {
    let desk = Desk::with(SHAFT);
    desk.exits(0, "run cut.toml --trials 100 --out kept --no-report");
    let (run, mut own) =
        (Run::open(desk.path("kept")).unwrap(), Destination::at(desk.path("kept")));
    own.force = true;
    run.save(&own).unwrap();
    assert_eq!(Run::open(desk.path("kept")).unwrap().column("Ra_um").unwrap().len(), 100);
}

#[test]
fn every_question_tells_its_progress_and_can_be_cancelled() {
    let mut config = Config::parse(SHAFT).unwrap();
    config.set("limits.Ra_um", "1.6").unwrap();
    let optimised = "tool.nose_radius_mm = 0.8\nlimits.Ra_um = 1.6\noptimize.'cut.feed_mm' = { from = 0.1, to = 0.3 }";
    let calls = Arc::new(AtomicU64::new(0));
    let counter = calls.clone();
    let monitor = Monitor::new(move |progress| {
        assert!(progress.done <= progress.total);
        counter.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Break(())
    });
    macro_rules! stopped {
        ($options:ty, $question:ident($($argument:expr),*)) => {
            let mut options = <$options>::default();
            options.monitor = monitor.clone();
            let outcome = $question($($argument,)* &options);
            assert!(matches!(outcome, Err(Error::Cancelled { .. })), stringify!($question));
            assert!(calls.swap(0, Ordering::Relaxed) > 0);
        };
    }
    stopped!(RunOptions, run_with(&config));
    stopped!(SensitivityOptions, sensitivity(&config));
    stopped!(StabilityOptions, stability(&config));
    stopped!(OptimizeOptions, optimize(&Config::parse(optimised).unwrap()));
    stopped!(CalibrateOptions, calibrate(&config, Input::bytes("cuts", CUTS)));
    stopped!(PredictOptions, predict(&config, Input::bytes("cuts", CUTS)));
    stopped!(MeasureOptions, measure([Input::bytes("trace", "")]));
    stopped!(CapabilityOptions, capability(Input::bytes("parts", "Ra\n1.0\n1.2\n1.1\n")));
    let tap_test = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/responses/two_receptance.uff");
    stopped!(ModesOptions, modes(tap_test));
}

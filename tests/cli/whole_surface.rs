//! Sa, Sq, Sz and roundness.

use crate::support::*;

const ASKED: &str = "--set measurement.parameters=['Sa','Sq','Sz','roundness']";

/// Every trace of a helix is the same, so the surface has the heights of its profile.
#[test]
fn a_rigid_lathe_leaves_a_round_part_with_the_heights_of_its_profile() {
    let case = Desk::with(RIGID).case(&format!("--trials 2 {ASKED} --set limits.Sa_um=0.3"));
    for (areal, of_profile, tolerance) in
        [("Sa", "Ra", 0.01), ("Sq", "Rq", 0.01), ("Sz", "Rt", 0.1)]
    {
        assert_close(mean(&case, areal), mean(&case, of_profile), tolerance);
    }
    assert_eq!(mean(&case, "roundness"), 0.0);
    assert_eq!(case["verdict"]["status"], "not_met");
}

/// An imbalance moves the whole circle, and a vibration of three cycles a turn makes three lobes.
#[test]
fn imbalance_gives_runout_and_only_lobes_give_an_error_of_roundness() {
    let flags = "--trials 100 --set measurement.parameters=['roundness']";
    let case = Desk::with(SHAFT).case(&format!("{flags} --set scatter.force_cv=0"));
    assert_close(mean(&case, "runout"), 2.0 * 0.20806, 0.01);
    assert!(mean(&case, "roundness") < 0.01 * mean(&case, "runout"));
    let lobed = format!(
        "cut.spindle_rpm = 1200\nvibration = [{{ frequency_hz = 60, amplitude_um = 2 }}]\n{RIGID}"
    );
    let case = Desk::with(lobed).case(flags);
    assert_close(mean(&case, "roundness"), 4.0, 1e-3);
    assert!(case["outputs"]["roundness"]["wilks"].is_array());
}

#[test]
fn asking_for_them_changes_no_other_output_and_other_processes_refuse() {
    let desk = Desk::with(SHAFT);
    let (plain, asked) = (desk.case("--trials 3"), desk.case(&format!("--trials 3 {ASKED}")));
    for output in ["Ra", "Rmax", "vibration", "runout"] {
        assert_eq!(plain["outputs"][output], asked["outputs"][output]);
    }
    desk.refuses("run cut.toml --set limits.Sa_um=1", &["add \"Sa\" to `measurement.parameters`"]);
    Desk::with(include_str!("../../configs/envelope.toml"))
        .refuses(&format!("run cut.toml {ASKED}"), &["only in turning and boring"]);
}

/// The exported map is read back by other code than made it.
#[test]
fn measure_gives_an_exported_map_the_heights_of_its_trial() {
    let desk = Desk::with(SHAFT);
    let case = desk.case(&format!("--trials 1 {ASKED} --export areal --out a"));
    let result = desk.json("measure a/surface.x3p --cutoff-mm 0.8 --limit Sa=1");
    for name in ["Sa", "Sq", "Sz"] {
        assert_close(number(&result["profiles"][0]["parameters"][name]), mean(&case, name), 1e-4);
    }
    assert_eq!(result["limits"]["Sa"]["status"], "met");
    assert_eq!(
        desk.json("measure a/surface.x3p --limit Sa=1")["limits"]["Sa"]["status"],
        "undecided"
    );
    assert!(
        desk.exits(0, "measure a/surface.x3p a/profile.csv a/surface.x3p").0.contains("Sa, µm")
    );
    desk.refuses("measure a/surface.x3p --limit Ra=1", &["areal map", "--row"]);
    desk.refuses("measure a/profile.csv --limit Sa=1", &["needs a whole areal map"]);
}

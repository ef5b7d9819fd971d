use crate::{Run, assert_close, assert_refused};

const ACROSS: &str = "process = 'envelope'\nacross = { step_mm = 0.5, tool_radius_mm = 3 }";

/// The tool's radius, the part's, and the ridge in µm at a step of 0.5 mm by Mazur's formula.
const RIDGES: [(&str, &str, f64); 5] = [
    ("3", "inf", 10.4348),
    ("3", "20", 12.0102),
    ("3", "-20", 8.8632),
    ("inf", "20", 1.5626),
    ("-30", "20", 0.52084),
];

#[test]
fn either_direction_alone_has_the_exact_ridge_and_so_has_its_trace() {
    for (table, (tool, part, ridge_um)) in
        ["across", "along"].into_iter().flat_map(|t| RIDGES.map(|row| (t, row)))
    {
        let text = format!(
            "process = 'envelope'\n{table} = {{ step_mm = 0.5, tool_radius_mm = {tool}, part_radius_mm = {part} }}"
        );
        // At this spacing a sample falls on every ridge.
        let run = Run::of(&text, "measurement.spacing_um = 1");
        assert_close(run.number("kinematic/cusp_height_um"), ridge_um, 1e-4);
        assert_close(
            run.mean(&format!("ridge_{table}")),
            run.number("kinematic/cusp_height_um"),
            1e-6,
        );
    }
}

#[test]
fn two_directions_add_up_and_the_rougher_gives_ra() {
    let run = Run::of(ACROSS, "along = { step_mm = 0.5, tool_radius_mm = 3, part_radius_mm = 20 }");
    assert_close(run.number("kinematic/cusp_height_um"), 10.4348 + 12.0102, 1e-4);
    assert_close(run.mean("cusp_height"), 10.4348 + 12.0102, 1e-4);
    assert_close(
        run.number("kinematic/small_step_height_um"),
        250.0 / 8.0 * (2.0 / 3.0 + 1.0 / 20.0),
        1e-12,
    );
    assert!(run.mean("Ra") == run.mean("Ra_along") && run.mean("Ra") > run.mean("Ra_across"));
}

/// Height errors across the path give the higher Rz, and the regular marks along it the higher Ra.
#[test]
fn each_plain_parameter_is_that_of_its_own_worse_direction() {
    let both = "along = { step_mm = 0.39, tool_radius_mm = 3 }; across.step_mm = 0.03; across.tool_radius_mm = 0.05; across.height_sd_um = 1.7";
    let run = Run::of(
        ACROSS,
        &format!("{both}; measurement.cutoff_mm = 0.8; batch.trials = 20; limits.Rz_um = 6.4"),
    );
    assert!(run.number("outputs/Ra_across/median") < run.mean("Ra_along"));
    assert!(run.mean("Rz_across") > 6.4 && run.mean("Rz_along") < 6.4);
    assert_eq!(run.number("outputs/Rz/median"), run.number("outputs/Rz_across/median"));
    assert_eq!(run.number("outputs/Ra/median"), run.number("outputs/Ra_along/median"));
    assert!(run.number("limits/Rz/exceed_probability") > 0.5);
}

#[test]
fn a_flat_part_is_turned_as_by_a_nose_arc() {
    let (turned, enveloped) =
        (Run::of("cut.feed_mm = 0.5\ntool.nose_radius_mm = 3", ""), Run::of(ACROSS, ""));
    assert_eq!(turned.0["cases"][0]["kinematic"]["variant"], "V");
    assert_close(
        enveloped.number("kinematic/cusp_height_um"),
        turned.number("kinematic/cusp_height_um"),
        1e-12,
    );
    for output in ["Ra", "Rq", "Rz", "Rt", "Rsk", "RSm"] {
        assert_close(enveloped.mean(output), turned.mean(output), 1e-5);
    }
}

/// Turning cuts its passes by other code, and draws other errors.
#[test]
fn errors_of_single_cuts_scatter_ra_as_they_do_in_turning() {
    let turning = "cut.feed_mm = 0.5\ntool.nose_radius_mm = 3\nscatter = { feed_sd_um = 30, spindle_sd_um = 2 }";
    let turned = Run::of(turning, "batch.trials = 300");
    let enveloped =
        Run::of(ACROSS, "batch.trials = 300; across.step_sd_um = 30; across.height_sd_um = 2");
    let error_um = turned.number("outputs/Rz/sd") * (2.0f64 / 300.0).sqrt();
    assert!((enveloped.mean("Rz") - turned.mean("Rz")).abs() < 4.0 * error_um);
    assert!(enveloped.mean("Rz") > 1.3 * Run::of(ACROSS, "").mean("Rz"));
}

#[test]
fn impossible_cuts_name_their_keys() {
    let radii = ["`across.tool_radius_mm`", "`across.part_radius_mm`"];
    for (changes, fault) in [
        ("across.part_radius_mm = -2", "gouges"),
        ("across.part_radius_mm = -3", "gouges"),
        ("across.tool_radius_mm = inf", "does not fit"),
        ("across.tool_radius_mm = -10; across.part_radius_mm = 20", "does not fit"),
        ("across.step_mm = 6.1", "`across.step_mm`"),
    ] {
        assert_refused(ACROSS, changes, &[radii[0], radii[1], fault]);
    }
    assert_refused("process = 'envelope'", "", &["[across]", "[along]"]);
    assert_refused(ACROSS, "along.step_mm = 1", &["`along.tool_radius_mm` is missing"]);
    assert_refused(
        ACROSS,
        "across.step_mm = 1e-4; measurement.cutoff_mm = 8",
        &["`across.step_mm`", "limit"],
    );
    assert_refused(ACROSS, "cut.feed_mm = 0.1", &["`cut.feed_mm`", "\"turning\""]);
}

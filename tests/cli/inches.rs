//! Configs in inches, against their metric twins. Every twin's number is 25.4 mm to the inch.

use crate::support::*;

const INCH: &str = r#"
    cut = { feed_ipr = 0.006, depth_in = { uniform = { min = 0.01, max = 0.03 } }, speed_sfm = 600 }
    tool = { insert = "CNMG 432-23", holder = "PCLNR", edge_roughness_uin = { normal = { mean = 8, sd = 1 } } }
    workpiece = { material = 4140, diameter_in = 2, length_in = 8 }
    machine = { preset = "medium", support = "tailstock" }
    vibration = [{ frequency_hz = 137, amplitude_uin = 20 }]
    correlation = [{ first = "cut.depth_in", second = "tool.edge_roughness_uin", coefficient = 0.5 }]
    measurement.cutoff_in = 0.03
    batch.trials = 64
    limits = { Ra_uin = 63, Rz_uin = 250 }
    sweep."cut.position_in" = [2, 4]
    optimize."cut.feed_ipr" = { from = 0.004, to = 0.012 }
    stability."cut.speed_sfm" = { from = 400, to = 800, steps = 5 }
"#;
const METRIC: &str = r#"
    cut = { feed_mm = 0.1524, depth_mm = { uniform = { min = 0.254, max = 0.762 } }, speed_m_min = 182.88 }
    tool = { insert = "CNMG 432-23", holder = "PCLNR", edge_roughness_um = { normal = { mean = 0.2032, sd = 0.0254 } } }
    workpiece = { material = 4140, diameter_mm = 50.8, length_mm = 203.2 }
    machine = { preset = "medium", support = "tailstock" }
    vibration = [{ frequency_hz = 137, amplitude_um = 0.508 }]
    correlation = [{ first = "cut.depth_mm", second = "tool.edge_roughness_um", coefficient = 0.5 }]
    measurement.cutoff_mm = 0.762
    batch.trials = 64
    limits = { Ra_um = 1.6002, Rz_um = 6.35 }
    sweep."cut.position_mm" = [50.8, 101.6]
    optimize."cut.feed_mm" = { from = 0.1016, to = 0.3048 }
    stability."cut.speed_m_min" = { from = 121.92, to = 243.84, steps = 5 }
"#;

#[test]
fn an_inch_config_gives_the_results_of_its_metric_twin() {
    let (inch, metric) = (Desk::with(INCH), Desk::with(METRIC));
    for (command, result) in
        [("run", "cases"), ("optimize", "best"), ("stability", "chatter_margin")]
    {
        let line = format!("{command} cut.toml --out {command}");
        let expected = metric.json(&line)[result].take();
        assert!(!expected.is_null(), "{command}");
        assert_eq!(inch.json(&line)[result], expected, "{command}");
    }
    assert_eq!(inch.read("run/trials.csv"), metric.read("run/trials.csv"));
}

#[test]
fn a_limit_in_microinches_or_as_a_grade_is_reported_in_micrometres() {
    let desk = Desk::with(RIGID);
    for (limit, upper_um) in [("Ra_uin=63", 1.6002), ("grade=N6", 0.8)] {
        let case = desk.case(&format!("--trials 1 --set limits.{limit}"));
        assert_eq!(case["limits"]["Ra"]["upper"], upper_um);
    }
}

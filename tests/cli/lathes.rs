//! A spread of lathes against `benches/baseline`, whose `lathes.py` wrote the expected values.

use serde_json::Value;

use crate::support::*;

#[test]
fn other_lathes_match_the_reference() {
    let lathes: Vec<Value> = serde_json::from_str(include_str!("../data/lathes.json")).unwrap();
    let mut worst = std::collections::BTreeMap::new();
    for lathe in &lathes {
        let desk = Desk::with(as_toml(&lathe["config"]));
        let (case, dynamics) = (desk.case("--trials 1"), &lathe["dynamics"]);
        let mut compare = |name: &'static str, found: f64, expected: &Value, tolerance: f64| {
            let entry = worst.entry(name).or_insert((0.0, tolerance));
            entry.0 = f64::max(entry.0, (found / number(expected) - 1.0).abs());
        };
        assert_eq!(case["kinematic"]["variant"], lathe["kinematic"]["variant"]);
        for (block, name, tolerance) in [
            ("kinematic", "cusp_height_um", 1e-3),
            ("kinematic", "Ra_um", 1e-3),
            ("dynamics", "compliance_um_n", 1e-3),
            ("dynamics", "static_deflection_um", 1e-3),
            ("dynamics", "imbalance_amplitude_um", 0.01),
            ("dynamics", "chatter_margin", 0.01),
        ] {
            compare(name, number(&case[block][name]), &lathe[block][name], tolerance);
        }
        for mode in 0..3 {
            let found = number(&case["dynamics"]["natural_frequencies_hz"][mode]);
            compare("frequencies", found, &dynamics["natural_frequencies_hz"][mode], 1e-3);
        }
        if !lathe["means"].is_null() {
            // The baseline leaves out the imbalance.
            let batch = desk.case("--trials 1000 --set machine.imbalance_mass_g=0");
            compare("vibration", mean(&batch, "vibration"), &dynamics["vibration"], 0.03);
            ["Ra", "Rq", "Rz", "Rmax", "Rt"]
                .into_iter()
                .for_each(|name| compare(name, mean(&batch, name), &lathe["means"][name], 0.01));
        }
    }
    println!("largest relative differences, and tolerances: {worst:.4?}");
    assert!(worst.len() == 13 && worst.values().all(|(error, tolerance)| error <= tolerance));
}

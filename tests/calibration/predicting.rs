//! What `predict` makes of a calibration, and of none.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::LogNormal;

use super::*;

fn calibrated_shop() -> Shop {
    let shop = Shop::new(RIGID);
    shop.calibrate(&table_of(&invented_cuts(9)), &[]);
    shop
}

/// The expected values are from `quantiles_um` in benches/calibration/reference.py, with 2¹⁵ draws.
#[test]
fn without_a_calibration_the_band_is_that_of_published_studies() {
    let result = Shop::new(RIGID).predict("f\n0.05\n0.2\n", &[]);
    for (row, expected) in [[0.0734, 0.5666, 5.599], [0.393, 1.928, 10.10]].into_iter().enumerate()
    {
        for (found, expected) in ra(&result, row).into_iter().zip(expected) {
            assert_near(found, expected, 0.03);
        }
    }
    assert_says(&result["notes"], "model error");
    assert_says(&result["notes"], "profilogram calibrate");
}

/// The allowance is three standard errors, of 200 cuts fitted and 600 predicted.
#[test]
fn the_band_holds_as_claimed_on_cuts_with_a_known_truth() {
    let (mut random, scatter) =
        (Xoshiro256PlusPlus::seed_from_u64(1), LogNormal::new(0.0, 0.1).unwrap());
    let mut cuts = |count| -> Vec<(f64, f64)> {
        let cut = |_| {
            let feed_mm = random.random_range(0.06..0.35);
            (feed_mm, true_ra_um(feed_mm) * random.sample(scatter))
        };
        (0..count).map(cut).collect()
    };
    let (shop, known, fresh) = (Shop::new(RIGID), cuts(200), cuts(600));
    shop.calibrate(&table_of(&known), &[]);
    let result = shop.predict(&table_of(&fresh), &CALIBRATED);
    let is_held = |(row, (_, ra_um)): &(usize, &(f64, f64))| {
        (ra(&result, *row)[0]..ra(&result, *row)[2]).contains(ra_um)
    };
    let held = fresh.iter().enumerate().filter(is_held).count() as f64 / 600.0;
    assert!(
        (held - 0.95).abs() < 3.0 * f64::sqrt(0.95 * 0.05 * (1.0 / 200.0 + 1.0 / 600.0)),
        "{held}"
    );
}

#[test]
fn outside_the_measured_range_the_band_widens_and_a_warning_says_so() {
    let result = calibrated_shop().predict("f\n0.25\n0.4\n", &CALIBRATED);
    assert_eq!(result["rows"][0]["warnings"], Value::Array(Vec::new()));
    assert_says(
        &result["warnings"],
        "row 3: `cut.feed_mm` is outside the measured range (0.1 to 0.3)",
    );
    assert!(width(ra(&result, 1)) > 1.2 * width(ra(&result, 0)));
}

/// A minor edge at 5° lowers the cusp, and no measured cut had one. The expected value is the
/// invented lathe's law at the lower simulated Ra.
#[test]
fn the_simulator_carries_over_to_another_set_up_which_is_pointed_out() {
    let shop = calibrated_shop();
    let arc = shop.predict("f\n0.3\n", &CALIBRATED);
    let edge = shop.predict("f,minor_angle_deg\n0.3,5\n", &CALIBRATED);
    assert_says(&edge["warnings"], "another set-up, which had no `tool.minor_angle_deg`");
    let simulated = |result: &Value| number(&result["rows"][0]["Ra"]["simulated"]);
    assert!(simulated(&edge) < 0.9 * simulated(&arc));
    assert_near(ra(&edge, 0)[1], 1.2 * simulated(&edge).hypot(0.5), 0.05);

    let radius = shop.predict("f,nose_radius_mm\n0.3,1.2\n", &CALIBRATED);
    assert_says(&radius["warnings"], "another set-up, which had `tool.nose_radius_mm` = 0.8");
    assert!(width(ra(&radius, 0)) > width(ra(&arc, 0)));
}

/// The invented measurements are 1.3 times the simulated Ra, and all are from near the chuck.
#[test]
fn vibration_carries_over_to_a_position_that_was_never_measured() {
    let shop = Shop::new(&format!(
        "{RIGID}cut.depth_mm = 0.3\ncut.spindle_rpm = 900\nforce.radial_n = 60\nscatter.force_cv = 0.3\n\
         workpiece = {{ diameter_mm = 40, length_mm = 200 }}\nmachine.damping_ratio = 0.1\n"
    ));
    let simulated = |result: &Value, row: usize| number(&result["rows"][row]["Ra"]["simulated"]);
    // The table's cutting speed takes the place of the config's spindle speed.
    let planned = ["0.06,120,20", "0.09,120,40", "0.12,120,20", "0.16,120,40", "0.06,120,190"];
    let table = format!("f,vc,position_mm\n{}\n", planned.join("\n"));
    let before = shop.predict(&table, &[]);
    let measured =
        (0..4).map(|row| format!("{},{}\n", planned[row], 1.3 * simulated(&before, row)));
    shop.calibrate(&format!("f,vc,position_mm,Ra\n{}", measured.collect::<String>()), &[]);

    let after = shop.predict(&table, &CALIBRATED);
    assert!(simulated(&after, 4) > 2.0 * simulated(&after, 0));
    assert_near(ra(&after, 4)[1], 1.3 * simulated(&after, 4), 0.1);
    assert_says(&after["warnings"], "row 6: `cut.position_mm` is outside the measured range");
}

/// Ra goes as 1/r, so a radius that scatters by 20 % moves it by about as much.
#[test]
fn scatter_that_the_measured_cuts_did_not_have_widens_the_band() {
    let shop = calibrated_shop();
    let radius = "tool.nose_radius_mm={ lognormal = { mean = 0.816, sd = 0.165 } }";
    let result = shop.predict("f\n0.25\n", &[&CALIBRATED[..], &["--set", radius]].concat());
    assert_near(width(ra(&result, 0)).ln(), 2.0 * 1.96 * 0.2, 0.2);
}

#[test]
fn a_limit_at_the_end_of_the_band_is_passed_by_half_of_the_rest() {
    let shop = calibrated_shop();
    let limit = format!("limits.Ra_um={}", ra(&shop.predict("f\n0.2\n", &CALIBRATED), 0)[2]);
    let result = shop.predict("f\n0.2\n", &[&CALIBRATED[..], &["--set", &limit]].concat());
    assert_near(number(&result["rows"][0]["Ra"]["exceed_probability"]), 0.025, 1e-4);
}

/// The file must never be written again. The expected values are from its draws, by a Gaussian
/// process in function space in NumPy. A wiper makes the simulated value 0 in every release.
#[test]
fn a_file_of_format_1_keeps_its_meaning() {
    let file = in_project("tests/calibration/format_1.json");
    let flags = ["--calibration", file.to_str().unwrap(), "--set", "tool.wiper_length_mm=1"];
    let result =
        Shop::new(RIGID).predict("f,vc,Wear,Steel\n0.15,150,0.1,B\n0.4,90,0.3,C\n", &flags);
    let expected = [[0.0911139, 0.557877, 1.52424], [0.0607146, 0.52038, 2.59414]];
    for (row, expected) in expected.into_iter().enumerate() {
        ra(&result, row)
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(found, expected, 1e-4));
    }
}

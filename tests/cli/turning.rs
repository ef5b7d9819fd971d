//! Turning and boring against closed forms and the independent baseline.

use std::f64::consts::PI;

use crate::support::*;

/// Expected values are from `benches/baseline`: finite elements, the frequency domain, and Numba.
#[test]
fn the_reference_lathe() {
    let desk = Desk::with(SHAFT);
    let case = desk.case("");
    let dynamics = &case["dynamics"];
    for (index, hz) in [479.93, 967.73, 2497.5].into_iter().enumerate() {
        assert_close(number(&dynamics["natural_frequencies_hz"][index]), hz, 1e-3);
    }
    for (name, expected, tolerance) in [
        ("compliance_um_n", 0.0238484, 1e-3),
        ("direct_stiffness_n_um", 1.15825, 1e-3),
        ("steady_stiffness_n_um", 0.065455, 1e-3),
        ("static_deflection_um", 1.42868, 1e-3),
        ("imbalance_amplitude_um", 0.20806, 0.01),
        ("chatter_margin", 10.47, 0.01),
    ] {
        assert_close(number(&dynamics[name]), expected, tolerance);
    }
    for (name, expected) in
        [("Ra", 0.4125), ("Rq", 0.4865), ("Rz", 1.919), ("Rmax", 2.057), ("Rt", 2.081)]
    {
        assert_close(mean(&case, name), expected, 0.01);
    }
    assert_close(mean(&case, "vibration"), 0.2001, 0.03);
    for (name, expected) in [("Ra", 0.0031), ("Rz", 0.056), ("Rmax", 0.097)] {
        assert_close(number(&case["outputs"][name]["sd"]), expected, 0.05);
    }
    assert_close(number(&case["classical"]["Rmax_relative_error"]), 0.0728, 1e-3);
    let pulley = desk.case("--trials 1 --set machine.imbalance_order=2.37");
    assert_close(number(&pulley["dynamics"]["imbalance_amplitude_um"]), 1.1303, 0.01);
}

#[test]
fn the_reference_lathe_is_steady_at_565_n_and_chatters_at_690_n() {
    let desk = Desk::with(SHAFT);
    let at = |force_n| {
        desk.case(&format!("--trials 1 --set scatter.force_cv=0 --set force.radial_n={force_n}"))
    };
    let (steady, chattering) = (at(565), at(690));
    assert!(steady["chatter_share"] == 0.0 && mean(&steady, "vibration") < 0.01);
    assert!(chattering["chatter_share"] == 1.0 && mean(&chattering, "vibration") > 10.0);
}

#[test]
fn halving_the_step_moves_no_mean_by_a_per_cent() {
    let desk = Desk::with(SHAFT);
    let [usual, halved] =
        [1, 2].map(|n| desk.case(&format!("--trials 20000 --set solver.step_refinement={n}")));
    assert_ne!(usual["outputs"], halved["outputs"]);
    for name in usual["outputs"].as_object().unwrap().keys() {
        println!(
            "{name} moves by {:.2} %",
            100.0 * (mean(&halved, name) / mean(&usual, name) - 1.0)
        );
        assert_close(mean(&usual, name), mean(&halved, name), 0.01);
    }
}

/// The expected values are those of stepping through every revolution, under other noise.
#[test]
fn drawn_marks_give_the_means_and_the_scatter_of_stepped_ones() {
    let (desk, trials) = (Desk::with(SHAFT), 4000.0);
    for flags in [
        "--set machine.imbalance_order=2.37 --set force.radial_n=200",
        // About half of these trials may lose contact, and are handed over to stepping.
        "--set scatter.force_cv={uniform={min=0.02,max=0.3}} --set cut.spindle_rpm=3000",
    ] {
        let [drawn, stepped] = ["auto", "stepping"].map(|method| {
            desk.case(&format!("--trials {trials} {flags} --set solver.method={method}"))
        });
        assert_ne!(drawn["outputs"], stepped["outputs"], "{flags}");
        for name in ["Ra", "Rz", "Rmax", "Wt", "vibration", "runout"] {
            let sd = |case: &serde_json::Value| number(&case["outputs"][name]["sd"]);
            let error = (mean(&drawn, name) - mean(&stepped, name)) / sd(&stepped);
            assert!(error.abs() < 4.0 * f64::sqrt(2.0 / trials), "{name}: {error} SD with {flags}");
            assert_close(sd(&drawn), sd(&stepped), 0.06);
        }
    }
}

/// Runout is twice the amplitude, and the SD of a sampled sine is its amplitude over √2.
#[test]
fn imbalance_marks_the_trace_only_when_it_is_out_of_step_with_the_spindle() {
    let desk = Desk::with(SHAFT);
    let with = |flags| desk.case(&format!("--trials 1 --set scatter.force_cv=0 --set {flags}"));
    let (balanced, in_step, pulley) = (
        with("machine.imbalance_mass_g=0"),
        with("machine.imbalance_order=1"),
        with("machine.imbalance_order=2.37"),
    );
    assert_close(mean(&in_step, "Ra"), mean(&balanced, "Ra"), 1e-4);
    assert_close(mean(&in_step, "runout"), 2.0 * 0.20806, 0.01);
    assert_close(mean(&pulley, "runout"), 2.0 * 1.1303, 0.01);
    assert_close(mean(&pulley, "vibration"), 1.1303 / 2f64.sqrt(), 0.03);
    assert!(desk.exits(0, "run cut.toml --trials 1 --no-report").0.contains("does not move Ra"));
}

/// Expected values are from root finding and quadrature in `benches/baseline/reference.py`.
#[test]
fn a_rigid_lathe_traces_the_cusp_of_each_variant() {
    for (feed, radius, major, minor, cusp_um, ra_um) in [
        (0.05, 0.0, 45, 5, 4.023, 1.00575),
        (0.2, 0.5, 60, 15, 10.1021, 2.5869),
        (0.3, 0.4, 95, 5, 15.1719, 4.1196),
        (0.3, 0.4, 10, 45, 23.1040, 6.2862),
        (0.4, 0.1, 60, 15, 76.3679, 20.5426),
    ] {
        let case = Desk::with(format!(
            "cut.feed_mm = {feed}\ntool = {{ nose_radius_mm = {radius}, major_angle_deg = {major}, minor_angle_deg = {minor} }}
            measurement = {{ cutoff_mm = 2.4, short_cutoff_um = 0, stylus_radius_um = 0, spacing_um = 0.02 }}"
        ))
        .case("--trials 1");
        assert_close(number(&case["kinematic"]["cusp_height_um"]), cusp_um, 1e-3);
        assert_close(mean(&case, "Ra"), ra_um, 1e-3);
        assert_close(mean(&case, "Rz"), cusp_um, 3e-3);
        assert_close(mean(&case, "RSm"), 1e3 * feed, 1e-3);
    }
}

/// Expected values are Brammertz's Rt, the cusp of the feed less the wiper, and the depth itself.
#[test]
fn the_minimum_chip_a_wiper_and_a_shallow_cut_set_the_ridge() {
    let desk = Desk::with(RIGID);
    let rt = |flags| {
        mean(
            &desk.case(&format!(
                "--trials 1 --set measurement.spacing_um=0.05 --set cut.feed_mm=0.15 --set {flags}"
            )),
            "Rt",
        )
    };
    assert_close(rt("surface.min_chip_um=3"), 5.18, 0.01);
    assert_close(rt("tool.wiper_length_mm=0.05"), 1.5640, 0.01);
    assert_close(rt("cut.depth_mm=0.002"), 0.002e3, 0.01);
}

/// Independent heights add in quadrature. A wiper as long as the feed leaves nothing else.
#[test]
fn each_source_of_scatter_has_its_stated_size() {
    let flat = "--trials 400 --set tool.wiper_length_mm=0.1 --set";
    let rigid = Desk::with(RIGID);
    // The λc filter passes all but 1/√(1 + a) twice over, less 1/√(1 + 2a), of such a spectrum.
    let a = 2f64.ln() * (800.0 / (PI * 10.0)).powi(2);
    let kept = (1.0 - 2.0 / (1.0 + a).sqrt() + 1.0 / (1.0 + 2.0 * a).sqrt()).sqrt();
    assert_close(
        mean(&rigid.case(&format!("{flat} surface.micro_roughness_um=0.3")), "Rq"),
        0.3 * kept,
        0.015,
    );

    let flexible = Desk::with(SHAFT);
    let vibration = |flags| {
        mean(
            &flexible.case(&format!("--trials 400 --set scatter.force_cv=0 --set {flags}")),
            "vibration",
        )
    };
    assert_close(vibration("scatter.spindle_sd_um=0.3"), 0.3, 0.02);
    assert_close(
        vibration("vibration=[{frequency_hz=137,amplitude_um=0.5}]"),
        0.5 / 2f64.sqrt(),
        0.02,
    );

    // A cusp grows with the square of its gap, and gaps have twice the variance of the passes.
    let (even, uneven) =
        (rigid.case("--trials 1"), rigid.case("--trials 400 --set scatter.feed_sd_um=3"));
    let growth = mean(&uneven, "Rq") / mean(&even, "Rq");
    assert!((1.005..1.05).contains(&growth), "{growth}");
}

#[test]
fn edge_roughness_repeats_in_every_mark() {
    let desk = Desk::with(RIGID);
    let case = desk.case("--trials 50 --out a --set tool.edge_roughness_um=0.2");
    assert!(number(&case["outputs"]["Ra"]["sd"]) > 0.01);
    let z = desk.numbers("a/profile.csv", "z_um");
    assert!(z.iter().zip(&z[200..]).all(|(here, next_mark)| (here - next_mark).abs() < 2e-3));
}

/// Expected values are a cantilever's L³/3EI and first root, and the holder's spring in series.
#[test]
fn a_boring_bar_is_a_cantilever() {
    let dynamics =
        &Desk::with(include_str!("../../configs/boring.toml")).case("--trials 1")["dynamics"];
    let (bending, line_mass) =
        (210e9 * PI * 0.025f64.powi(4) / 64.0, 7850.0 * PI * 0.025f64.powi(2) / 4.0);
    assert_close(
        number(&dynamics["compliance_um_n"]),
        1e6 * 0.075f64.powi(3) / (3.0 * bending) + 0.01,
        1e-6,
    );
    assert_close(
        number(&dynamics["bar_frequency_hz"]),
        (1.875104f64 / 0.075).powi(2) * (bending / line_mass).sqrt() / (2.0 * PI),
        1e-5,
    );
    assert!(number(&dynamics["diameter_error_um"]) < 0.0);
}

/// The expected value is ISO 21940's U = 9549·G·m/n.
#[test]
fn a_balance_grade_gives_the_imbalance() {
    let config = SHAFT
        .replace("imbalance_mass_g = 60", "balance_grade = 6.3")
        .replace("imbalance_radius_mm = 90", "");
    let case = Desk::with(config)
        .case("--trials 1 --set machine.chuck_mass_kg=2 --set cut.spindle_rpm=10000");
    assert_close(number(&case["dynamics"]["imbalance_g_mm"]), 9549.0 * 6.3 * 2.0 / 10000.0, 1e-4);
}

/// The expected force is Kienzle's, on a sharp 45° edge where every length has a closed form.
#[test]
fn a_material_gives_the_force() {
    let config = SHAFT
        .replace("radial_n = 60", "")
        .replace("[workpiece]", "[workpiece]\nmaterial = \"Carbon Steel\"");
    let flags = "--trials 1 --set tool.nose_radius_mm=0 --set tool.major_angle_deg=45 --set tool.minor_angle_deg=45";
    let chip_mm: f64 = 0.1 * 0.5 / ((0.5 + 0.05) * 2f64.sqrt());
    let expected_n = 0.8 * 1500.0 * chip_mm.powf(-0.22) * 0.1 * 0.5 / 2f64.sqrt();
    assert_close(
        number(&Desk::with(config).case(flags)["dynamics"]["radial_force_n"]),
        expected_n,
        1e-9,
    );
}

/// Expected values are the closed forms, and the shares counted again from `trials.csv`.
#[test]
fn classical_estimates_and_bounds_follow_from_the_trials() {
    let desk = Desk::with(include_str!("../../configs/shaft.toml"));
    let case = desk.case("--trials 1000 --out a --set limits.Ra_um=0.5");
    let (mut ra, rmax) =
        (desk.numbers("a/trials.csv", "Ra_um"), desk.numbers("a/trials.csv", "Rmax_um"));
    let (classical, sigma) = (&case["classical"], mean(&case, "Rq"));
    let (error, upper) = (1.984217 * sigma / 10.0, mean(&case, "Rmax") + 1.0217 * sigma);
    assert_close(number(&classical["Ra_error_um"]), error, 1e-5);
    assert_close(number(&classical["Rmax_upper_um"]), upper, 1e-4);
    let share = |values: &[f64], holds: &dyn Fn(f64) -> bool| {
        values.iter().filter(|&&value| holds(value)).count() as f64 / 1e3
    };
    assert_eq!(
        classical["held"]["Ra_error"],
        share(&ra, &|value| (value - mean(&case, "Ra")).abs() <= error)
    );
    assert_eq!(classical["held"]["Rmax_upper"], share(&rmax, &|value| value <= upper));
    assert_eq!(case["limits"]["Ra"]["exceed_probability"], share(&ra, &|value| value > 0.5));

    ra.sort_by(f64::total_cmp);
    let statistics = &case["outputs"]["Ra"];
    for (found, rank) in [
        (&statistics["wilks"][0], 18),
        (&statistics["wilks"][1], 981),
        (&statistics["wilks_upper"], 961),
    ] {
        assert_close(number(found), ra[rank], 1e-7);
    }
    assert_close(
        number(&statistics["irwin_upper"]),
        ra[999] + 0.8301 * number(&statistics["sd"]),
        1e-4,
    );
}

//! Profiles whose parameters follow from their shape by integration.

use std::f64::consts::{PI, SQRT_2, TAU};

use super::*;

const STANDARDS: [&str; 4] = ["iso4287", "iso21920", "gost2789", "gost2789_2017"];

/// Checks a wave of amplitude 2 µm and period 0.1 mm, given by its height at each phase in turns.
fn check_wave(shape: impl Fn(f64) -> f64, expected: &[(&str, f64)]) {
    let bench = Bench::new();
    bench.trace("wave.csv", 4.0, |x_mm| 2.0 * shape((10.0 * x_mm + 1e-9).fract()));
    for standard in STANDARDS {
        let profile = bench.profile(&format!("wave.csv --prefiltered --standard {standard}"));
        let heights = ["Rz", "Rt", "Rmax", "Rzx", "Rc"].map(|name| (name, 4.0));
        let widths = ["RSm", "Sm", "S"].map(|name| (name, 100.0));
        let others = [("Rp", 2.0), ("Rv", 2.0), ("Rsk", 0.0)];
        assert_parameters(
            &profile,
            &[&heights, &widths[..], &others, expected].concat(),
            percent(0.1),
        );
        // One sample in a period's 200 may lie on the level itself.
        assert_parameters(&profile, &[("Rmr", 50.0), ("tp", 50.0)], |_| 0.501);
    }
}

#[test]
fn sine_wave() {
    let expected = [("Ra", 4.0 / PI), ("Rq", SQRT_2), ("Rku", 1.5), ("Rdq", SQRT_2 * TAU / 100.0)];
    check_wave(|turns| (TAU * turns).sin(), &expected);
}

#[test]
fn square_wave() {
    check_wave(
        |turns| if turns < 0.5 { 1.0 } else { -1.0 },
        &[("Ra", 2.0), ("Rq", 2.0), ("Rku", 1.0)],
    );
}

#[test]
fn triangle_wave() {
    let expected =
        [("Ra", 1.0), ("Rq", 2.0 / 3f64.sqrt()), ("Rku", 1.8), ("Rdq", 0.08), ("Rk", 4.0)];
    check_wave(|turns| 4.0 * ((turns + 0.75).fract() - 0.5).abs() - 1.0, &expected);
}

/// A material-ratio curve of a straight core and two triangles is its own Rk construction.
#[test]
fn straight_core_with_triangular_peaks_and_valleys() {
    let bench = Bench::new();
    bench.trace("core.csv", 4.0, |x_mm| match x_mm / 4.0 {
        share if share < 0.1 => 1.0 + 1.5 * (1.0 - share / 0.1),
        share if share > 0.8 => -1.0 - 3.0 * (share - 0.8) / 0.2,
        share => 1.0 - 2.0 * share,
    });
    let expected = [("Rk", 2.0), ("Rpk", 1.5), ("Rvk", 3.0), ("Mr1", 10.0), ("Mr2", 80.0)];
    assert_parameters(&bench.profile("core.csv --prefiltered"), &expected, percent(0.2));
}

#[test]
fn half_of_a_wave_at_the_cutoff_is_roughness_and_half_is_waviness() {
    let bench = Bench::new();
    // A cosine over whole periods has no least-squares line, so levelling takes off only the tilt.
    bench.trace("wave.csv", 4.8, |x_mm| 2.0 * (TAU * x_mm / 0.8).cos() + 30.0 * x_mm + 1000.0);
    let profile = bench.profile("wave.csv --cutoff-mm 0.8");
    let halves = [("Ra", 2.0 / PI), ("Wa", 2.0 / PI), ("Rz", 2.0)];
    assert_parameters(&profile, &halves, percent(0.5));
    assert_parameters(&profile, &[("Pa", 4.0 / PI), ("Pq", SQRT_2), ("Pt", 4.0)], percent(0.1));

    // The filter's end effect reaches just into the first section, so no crest may lie there.
    bench.trace("wave.csv", 5.2, |x_mm| 2.0 * (TAU * (x_mm - 2.6) / 0.8).cos());
    assert_parameters(&bench.profile("wave.csv --cutoff-mm 0.8"), &[("Wt", 2.0)], percent(0.1));
}

#[test]
fn half_of_a_wave_at_the_short_cutoff_passes() {
    let bench = Bench::new();
    bench.trace("wave.csv", 4.8, sine(2.0, 0.025));
    let profile = bench.profile("wave.csv --cutoff-mm 0.8 --short-cutoff-um 25");
    assert_parameters(&profile, &[("Rq", 0.5 * SQRT_2)], percent(0.1));
}

#[test]
fn a_turned_profile_has_its_feed_as_rsm_and_the_cutoff_for_that_feed() {
    let bench = Bench::new();
    for (feed_mm, cutoff_mm, gost_base_mm) in
        [(0.03, 0.08, 0.25), (0.13, 0.25, 0.8), (0.17, 0.8, 2.5), (0.4, 0.8, 2.5), (0.6, 2.5, 8.0)]
    {
        bench.trace("turned.csv", 15.0, turned(feed_mm, 0.8));
        for (standard, cutoff_mm) in
            [("iso4287", cutoff_mm), ("gost2789", gost_base_mm), ("gost2789_2017", gost_base_mm)]
        {
            let profile = bench.profile(&format!("turned.csv --standard {standard}"));
            assert_eq!(profile["cutoff_mm"], cutoff_mm, "{feed_mm} mm under {standard}");
            assert_parameters(&profile, &[("RSm", 1e3 * feed_mm)], percent(0.5));
        }
        assert_parameters(
            &bench.profile("turned.csv --standard iso21920"),
            &[("RSm", 1e3 * feed_mm)],
            percent(0.5),
        );
    }
}

#[test]
fn an_irregular_profile_has_the_cutoff_for_its_ra() {
    let bench = Bench::new();
    // A sine whose pitch keeps changing never repeats, and has Ra = 2A/π all the same.
    let wandering = |x_mm: f64| {
        (TAU * 150.0 * x_mm + 180.0 * (3.7 * x_mm).sin() + 17.0 * (19.3 * x_mm).sin()).sin()
    };
    for (ra_um, cutoff_mm) in [(0.01, 0.08), (0.06, 0.25), (1.0, 0.8), (4.0, 2.5), (20.0, 8.0)] {
        bench.trace("ground.csv", 17.0, |x_mm| ra_um * PI / 2.0 * wandering(x_mm));
        let profile = bench.profile("ground.csv");
        assert!(mentions(&profile["notes"], "irregular"), "{}", profile["notes"]);
        assert_eq!(profile["cutoff_mm"], cutoff_mm, "Ra {ra_um}");
    }
}

/// The amplitude is 1 µm in four sections and 3 µm in the fifth.
#[test]
fn iso_4287_averages_the_sections_where_iso_21920_pools_them() {
    let bench = Bench::new();
    bench.trace("wave.csv", 4.0, |x_mm| sine(if x_mm < 3.2 { 1.0 } else { 3.0 }, 0.1)(x_mm));
    for (standard, rq) in [("iso4287", 1.4 / SQRT_2), ("iso21920", (2.6f64 / 2.0).sqrt())] {
        let profile = bench.profile(&format!("wave.csv --prefiltered --standard {standard}"));
        assert_parameters(&profile, &[("Rq", rq), ("Rz", 2.8), ("Rmax", 6.0)], percent(0.01));
    }
}

/// The eight waves of a base length have amplitudes of 1 to 8 µm, so the five largest average 6.
#[test]
fn gost_rz_takes_five_peaks_and_five_valleys_or_says_that_it_cannot() {
    let bench = Bench::new();
    bench.trace("wave.csv", 4.0, |x_mm| sine((10.0 * x_mm).floor() % 8.0 + 1.0, 0.1)(x_mm));
    let profile = bench.profile("wave.csv --prefiltered --standard gost2789");
    assert_parameters(&profile, &[("Rz", 12.0), ("Rmax", 16.0)], percent(0.01));

    let profile = bench.profile("wave.csv --prefiltered --standard gost2789 --cutoff-mm 0.25");
    assert!(profile["parameters"]["Rz"].is_null() && mentions(&profile["warnings"], "five peaks"));
}

//! Expected values are the modes that a response was made from, in closed form.

use num_complex::Complex64;
use proptest::prelude::*;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::*;
use crate::numeric::seed::Seed;
use crate::numeric::{assert_close, linspace, mean, seeded};

fn pole(frequency_hz: f64, stiffness_n_um: f64, damping_ratio: f64) -> Pole {
    Pole { frequency_hz, compliance_um_n: 1.0 / stiffness_n_um, damping_ratio }
}

/// 300 lines, with noise of the share `noise` of each on its real and on its imaginary part.
fn measured(poles: &[Pole], motion: Motion, band_hz: [f64; 2], noise: f64, seed: u64) -> Spectrum {
    let mut random = Seed::new(seed).generator();
    let line = |hz: f64| {
        let of_pole = |pole: &Pole| {
            let (own, zeta) = (pole.frequency_hz, pole.damping_ratio);
            pole.compliance_um_n * own * own
                / Complex64::new(own * own - hz * hz, 2.0 * zeta * own * hz)
        };
        let error = Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
        let exact = poles.iter().map(of_pole).sum::<Complex64>() * motion.per_displacement(hz);
        (hz, exact * (1.0 + noise * error))
    };
    Spectrum::of(&Response {
        motion,
        lines: linspace(band_hz[0], band_hz[1], 300).map(line).collect(),
    })
}

fn fitted(spectrum: &Spectrum) -> Fit<'_> {
    search(spectrum, MOST_MODES, &|| Ok(())).unwrap()
}

#[track_caller]
fn assert_modes(fit: &Fit, expected: &[Pole], [frequency, stiffness, damping]: [f64; 3]) {
    let mut found: Vec<Pole> = fit.resonances().map(|(_, pole)| pole).collect();
    found.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, expected) in found.iter().zip(expected) {
        assert_close(found.frequency_hz, expected.frequency_hz, frequency);
        assert_close(1.0 / found.compliance_um_n, 1.0 / expected.compliance_um_n, stiffness);
        assert_close(found.damping_ratio, expected.damping_ratio, damping);
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn two_or_three_modes_come_back_from_under_the_noise(
        modes in prop::collection::vec((1.25..1.8, 10.0..60.0, 0.02..0.06), 2..=3),
        order in 0..3usize,
        seed: u64,
    ) {
        let mut hz = 250.0;
        let poles: Vec<Pole> = modes.iter().map(|&(ratio, stiffness, damping)| {
            hz *= ratio;
            pole(hz, stiffness, damping)
        }).collect();
        let spectrum = measured(&poles, Motion::ALL[order], [50.0, 1.4 * hz], 0.02, seed);
        assert_modes(&fitted(&spectrum), &poles, [0.01, 0.05, 0.1]);
    }
}

#[test]
fn modes_that_share_a_peak_are_told_apart_or_merged_on_request() {
    let poles = [pole(600.0, 20.0, 0.03), pole(620.0, 30.0, 0.03)];
    let spectrum = measured(&poles, Motion::Displacement, [300.0, 900.0], 0.0, 1);
    assert_modes(&fitted(&spectrum), &poles, [1e-4; 3]);
    // Springs in series: 1/20 + 1/30 = 1/12.
    let merged = fitted(&spectrum).with_resonances(1).model.poles;
    assert_close(merged[0].compliance_um_n, 1.0 / 12.0, 0.05);
}

#[test]
fn modes_outside_the_band_are_not_listed_and_their_compliance_is_stated() {
    let poles = [pole(60.0, 10.0, 0.05), pole(600.0, 12.0, 0.03), pole(2500.0, 25.0, 0.03)];
    let spectrum = measured(&poles, Motion::Acceleration, [200.0, 1000.0], 0.02, 1);
    let fit = fitted(&spectrum);
    assert_modes(&fit, &poles[1..2], [0.01, 0.05, 0.1]);
    assert_close(fit.compliance_above_um_n(), 1.0 / 25.0, 0.15);
    assert_close(fit.least_compliance_below_um_n(), 0.1 * (60.0f64 / 200.0).powi(2), 0.25);
}

#[test]
fn asking_for_fewer_modes_keeps_the_highest_peaks_as_they_are() {
    let poles = [pole(300.0, 60.0, 0.04), pole(600.0, 12.0, 0.03)];
    let spectrum = measured(&poles, Motion::Displacement, [50.0, 1000.0], 0.02, 1);
    assert!(fitted(&spectrum).misfit() < 0.02);
    let fewer = fitted(&spectrum).with_resonances(1);
    assert_modes(&fewer, &poles[1..], [0.01, 0.05, 0.1]);
    assert!(fewer.misfit() > 0.1);
    assert_eq!(fitted(&spectrum).with_resonances(3).resonances().count(), 3);
}

#[test]
fn standard_errors_match_the_spread_over_repeated_tests() {
    let truth = pole(600.0, 12.0, 0.03);
    let squared_scores = (0..40).flat_map(|seed| {
        let spectrum = measured(&[truth], Motion::Velocity, [300.0, 900.0], 0.02, seed);
        let fit = search(&spectrum, 1, &|| Ok(())).unwrap();
        let (found, [frequency, compliance, damping]) =
            (fit.model.poles[0], fit.relative_errors()[0]);
        [
            (found.frequency_hz / truth.frequency_hz).ln() / frequency,
            (found.compliance_um_n / truth.compliance_um_n).ln() / compliance,
            (found.damping_ratio / truth.damping_ratio).ln() / damping,
        ]
        .map(|score| score * score)
    });
    assert_close(mean(squared_scores).sqrt(), 1.0, 0.25);
}

#[test]
fn the_flank_of_a_peak_or_plain_noise_is_no_resonance() {
    let poles = [pole(600.0, 12.0, 0.03)];
    for (band_hz, noise) in [([10.0, 400.0], 0.02), ([900.0, 2000.0], 0.02), ([10.0, 50.0], 9.0)] {
        let spectrum = measured(&poles, Motion::Displacement, band_hz, noise, 1);
        assert!(!fitted(&spectrum).has_resonance(), "{band_hz:?}");
    }
}

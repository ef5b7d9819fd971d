//! Whether a profile is periodic, and the feed and nose radius that its marks show.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::spectrum::{autocorrelation, overlap_correlation};
use crate::metrology::{Customary, Profile};
use crate::numeric::{extremes, mean};
use crate::stats::median;

/// A periodic profile resembles itself this much one period on.
const LEAST_CORRELATION: f64 = 0.5;
const FEWEST_PERIODS: usize = 5;
/// The search looks at a stretch of this many cut-offs, in at most this many samples.
const STRETCH: (f64, usize) = (12.0, 1 << 16);
/// The share of a mark that is fitted. Its rims are left out, since the neighbours cut them.
const FITTED_SHARE: f64 = 0.85;
const MOST_FITTED_MARKS: usize = 200;

/// A filter under which marks are looked for.
#[derive(Debug, Clone, Copy)]
struct Search {
    cutoff_mm: f64,
    /// Each pass of the filter leaves the same share of a wave.
    passes: usize,
    /// The row of the table whose longest period is looked for.
    row_mm: f64,
}

/// The search starts under the usual filter, which takes off waviness that would pass for marks,
/// and goes on to longer ones. Under a shorter one it would take fine ripples for the marks.
///
/// Before it goes on, it tries the shorter filter twice over. That leaves a quarter of marks as long
/// as its cut-off, and a four-hundredth of waves that are four times as long.
const SEARCHES: [Search; 5] = [
    Search { cutoff_mm: 0.8, passes: 1, row_mm: 0.8 },
    Search { cutoff_mm: 2.5, passes: 1, row_mm: 2.5 },
    Search { cutoff_mm: 0.8, passes: 2, row_mm: 2.5 },
    Search { cutoff_mm: 8.0, passes: 1, row_mm: 8.0 },
    Search { cutoff_mm: 2.5, passes: 2, row_mm: 8.0 },
];

/// The period of the marks, or `None` for an irregular profile.
pub(super) fn period_mm(profile: &Profile) -> Option<f64> {
    let longest_mm = profile.length_mm().max(SEARCHES[0].row_mm);
    let mut searches = SEARCHES.into_iter().filter(|search| search.row_mm <= longest_mm);
    searches.find_map(|search| period_under_mm(profile, search))
}

fn period_under_mm(profile: &Profile, search: Search) -> Option<f64> {
    let stretch = profile.head(STRETCH.0 * search.row_mm);
    let stride = stretch.heights_um.len().div_ceil(STRETCH.1).max(1);
    let mut stretch = Profile {
        spacing_um: stride as f64 * profile.spacing_um,
        heights_um: stretch
            .heights_um
            .chunks_exact(stride)
            .map(|cell| mean(cell.iter().copied()))
            .collect(),
    };
    let (step_mm, points) = (stretch.spacing_um / 1e3, stretch.heights_um.len());
    let filtered = |profile: &Profile| -> Vec<f64> {
        profile.without_waviness(search.cutoff_mm).into_iter().map(f64::from).collect()
    };
    let mut roughness = filtered(&stretch);
    for _ in 1..search.passes {
        // At the ends the filter lags a steep wave by more than the marks are high.
        let end = (0.5 * search.cutoff_mm / step_mm) as usize;
        stretch.heights_um = roughness.get(end..points.checked_sub(end)?)?.to_vec();
        roughness = filtered(&stretch);
    }
    let correlation = autocorrelation(&roughness);
    let longest = ((1.1 * Customary::for_cutoff(search.row_mm).up_to_period_mm / step_mm) as usize)
        .min(points * 11 / (10 * FEWEST_PERIODS));
    let lag = first_repeat(correlation.get(..longest)?)?;
    // What is left of the waviness would shift the peaks.
    let marks = about_running_mean(&roughness, lag);
    let correlation = overlap_correlation(&marks);
    let period = refined(&correlation, lag);
    // A second pass narrows the band so much that noise can ring in it for a period or two.
    (search.passes == 1 || keeps_repeating(&correlation, period)).then_some(period * step_mm)
}

/// Whether the profile is about as like itself two and three periods on as it is one period on.
fn keeps_repeating(correlation: &[f64], period: f64) -> bool {
    let at = |periods: f64| correlation.get((periods * period).round() as usize).copied();
    let (least, most) = extremes([1.0, 2.0, 3.0].into_iter().filter_map(at));
    least >= LEAST_CORRELATION.max(0.8 * most)
}

/// The lag of the first peak that is high, stands out of a dip, and rivals the later ones.
fn first_repeat(correlation: &[f64]) -> Option<usize> {
    let mut dip = 1.0f64;
    let past_dip = |&value: &f64| {
        dip = dip.min(value);
        if value - dip >= LEAST_CORRELATION { value } else { 0.0 }
    };
    let peaks: Vec<f64> = correlation.iter().map(past_dip).collect();
    let high = LEAST_CORRELATION.max(0.7 * peaks.iter().copied().fold(0.0, f64::max));
    let start = peaks.iter().position(|&value| value >= high)?;
    let end = (start + start / 2 + 1).min(peaks.len());
    highest(&peaks, start..end).filter(|lag| lag + 1 < peaks.len())
}

/// Follows the peak to ever larger multiples, each of which divides its error.
fn refined(correlation: &[f64], lag: usize) -> f64 {
    let mut period = lag as f64;
    for multiple in (0..).map(|doublings| 2f64.powi(doublings)) {
        let [from, to] = [-0.25, 0.25].map(|side| ((multiple + side) * period).round() as usize);
        let within_reach =
            (2 * (to + 1) < correlation.len()).then(|| highest(correlation, from..to + 1));
        let Some(at) =
            within_reach.flatten().filter(|&at| correlation[at] >= 0.5 * LEAST_CORRELATION)
        else {
            break;
        };
        let [before, top, after] = [at - 1, at, at + 1].map(|at| correlation[at]);
        let vertex = 0.5 * (after - before) / (2.0 * top - before - after);
        period = (at as f64 + if vertex.abs() <= 0.5 { vertex } else { 0.0 }) / multiple;
    }
    period
}

fn highest(values: &[f64], among: std::ops::Range<usize>) -> Option<usize> {
    among.max_by(|&a, &b| values[a].total_cmp(&values[b]))
}

/// The median radius of the marks' floors, or `None` if they are not hollow.
pub(super) fn nose_radius_mm(profile: &Profile, period_mm: f64) -> Option<f64> {
    let period = 1e3 * period_mm / profile.spacing_um;
    let stretch = profile.head(MOST_FITTED_MARKS as f64 * period_mm);
    let marks = about_running_mean(&stretch.heights_um, period.round() as usize);
    // The floors lie where the fundamental is lowest.
    let turned = |(i, &z): (usize, &f64)| z * Complex64::cis(TAU * i as f64 / period);
    let phase = marks.iter().enumerate().map(turned).sum::<Complex64>().arg();
    let first_floor = period * (0.5 + phase / TAU);

    let reach = (0.5 * FITTED_SHARE * period) as usize;
    let floor = |mark: usize| {
        let centre = (first_floor + mark as f64 * period).round() as usize;
        marks.get(centre.checked_sub(reach)?..=centre + reach)
    };
    let curvature = median((0..MOST_FITTED_MARKS).filter_map(floor).map(second_derivative));
    let (radius_um, half_width_um) =
        (profile.spacing_um.powi(2) / curvature, reach as f64 * profile.spacing_um);
    // An arc's fourth-order term bends the fitted parabola by 3a²/14r² more.
    let of_arc_um = radius_um + 3.0 * half_width_um.powi(2) / (14.0 * radius_um);
    (reach >= 2 && curvature > 0.0).then_some(of_arc_um / 1e3)
}

/// The heights less their mean over one `period`, which holds the waviness and none of the marks.
fn about_running_mean(z: &[f64], period: usize) -> Vec<f64> {
    let mut sum: f64 = z.iter().take(period).sum();
    let about_mean = |window: &[f64]| {
        let height = window[period / 2] - sum / period as f64;
        sum += window[period] - window[0];
        height
    };
    z.windows(period + 1).map(about_mean).collect()
}

/// Of the least-squares parabola, per sample squared.
fn second_derivative(z: &[f64]) -> f64 {
    let n = z.len() as f64;
    // This polynomial is orthogonal to a constant and to a slope.
    let bowl = |i: usize| (i as f64 - 0.5 * (n - 1.0)).powi(2) - (n * n - 1.0) / 12.0;
    let (along, norm) = z
        .iter()
        .enumerate()
        .fold((0.0, 0.0), |(along, norm), (i, z)| (along + z * bowl(i), norm + bowl(i).powi(2)));
    2.0 * along / norm
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;
    use crate::numeric::normal::Normals;
    use crate::numeric::seed::Seed;

    /// Noise of unit SD, in which each sample keeps a share of the one before.
    fn noise(seed: u64, count: usize, kept: f64) -> Vec<f64> {
        let mut deviates = vec![0.0; count];
        Normals::new(Seed::new(seed)).fill(&mut deviates);
        let step = |z: &mut f64, deviate: f32| {
            *z = kept * *z + (1.0 - kept * kept).sqrt() * f64::from(deviate);
            Some(*z)
        };
        deviates.into_iter().scan(0.0, step).collect()
    }

    /// Arcs under noise, tilt, and a wave of 3 mm that is `waviness` times as high as their cusps.
    fn arcs([feed_mm, radius_mm]: [f64; 2], waviness: f64, phase: f64, points: usize) -> Profile {
        let cusp_um = 1e3 * feed_mm * feed_mm / (8.0 * radius_mm);
        let height_um = |(i, noise): (usize, f64)| {
            let x_mm = 0.0005 * i as f64;
            let across = (x_mm + 0.013) % feed_mm - 0.5 * feed_mm;
            let arc_um = 1e3 * (radius_mm - f64::sqrt(radius_mm * radius_mm - across * across));
            let wave = waviness * (TAU * x_mm / 3.0 + phase).sin();
            arc_um + 20.0 * x_mm + cusp_um * (0.03 * noise + wave)
        };
        let heights_um = noise(1, points, 0.9).into_iter().enumerate().map(height_um).collect();
        Profile { spacing_um: 0.5, heights_um }
    }

    const CUTS: [[f64; 2]; 5] = [[0.05, 0.4], [0.1237, 0.8], [0.2, 0.4], [0.4, 1.2], [0.8, 2.4]];

    /// The expected values are those that the arcs were drawn with.
    #[test]
    fn arcs_under_noise_tilt_and_waviness_give_their_feed_and_radius() {
        for cut @ [feed_mm, radius_mm] in CUTS {
            let profile = arcs(cut, 1.0, 0.0, 9600);
            let period_mm = period_mm(&profile).unwrap();
            assert_close(period_mm, feed_mm, 0.005);
            assert_close(nose_radius_mm(&profile, period_mm).unwrap(), radius_mm, 0.1);
        }
    }

    /// The longer trace holds five of the waves, which could pass for marks themselves.
    #[test]
    fn the_feed_is_found_under_waviness_of_up_to_ten_times_the_cusp() {
        for cut in CUTS {
            for (waviness, phase) in [(0.5, 4.0), (1.0, 1.0), (2.0, 2.0), (4.0, 3.0), (10.0, 5.0)] {
                for points in [9600, 32_000] {
                    let found_mm = period_mm(&arcs(cut, waviness, phase, points));
                    let is_right = found_mm.is_some_and(|mm| (mm / cut[0] - 1.0).abs() < 0.005);
                    assert!(is_right, "{found_mm:?} for {cut:?} under {waviness} in {points}");
                }
            }
        }
    }

    /// Noise that is smoothed over 0.1 to 0.4 mm looks most like marks under the sharper filter.
    #[test]
    fn smooth_noise_does_not_pass_for_marks_under_the_sharper_filter() {
        for (seed, kept) in (0..60).zip([0.95, 0.975, 0.9875].into_iter().cycle()) {
            let smoothed = |z: &mut f64, next: f64| {
                *z = kept * *z + next;
                Some(*z)
            };
            let heights_um = noise(seed, 1260, kept).into_iter().scan(0.0, smoothed).skip(300);
            let profile = Profile { spacing_um: 5.0, heights_um: heights_um.collect() };
            assert_eq!(period_under_mm(&profile, SEARCHES[2]), None, "seed {seed}");
        }
    }

    #[test]
    fn noise_and_a_flat_have_no_period() {
        for (seed, kept) in (0..40).zip([0.0, 0.9, 0.99, 0.999].into_iter().cycle()) {
            let profile = Profile { spacing_um: 0.5, heights_um: noise(seed, 9600, kept) };
            assert_eq!(period_mm(&profile), None, "seed {seed}");
        }
        assert_eq!(period_mm(&Profile { spacing_um: 0.5, heights_um: vec![1.0; 9600] }), None);
    }
}

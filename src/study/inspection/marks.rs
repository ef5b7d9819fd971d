//! Whether a profile is periodic, and the feed and nose radius that its marks show.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::spectrum::autocorrelation;
use crate::metrology::{Customary, Profile, Settings};
use crate::numeric::mean;
use crate::stats::median;

/// A periodic profile resembles itself this much one period on.
const LEAST_CORRELATION: f64 = 0.5;
const FEWEST_PERIODS: usize = 5;
/// The search looks at a stretch of this many cut-offs, in at most this many samples.
const STRETCH: (f64, usize) = (12.0, 1 << 16);
/// The share of a mark that is fitted. Its rims are left out, since the neighbours cut them.
const FITTED_SHARE: f64 = 0.85;
const MOST_FITTED_MARKS: usize = 200;

/// The period of the marks, or `None` for an irregular profile.
///
/// The search starts under the usual filter, which takes off waviness that would pass for marks,
/// and goes on to longer ones. Under a shorter one it would take fine ripples for the marks.
pub(super) fn period_mm(profile: &Profile) -> Option<f64> {
    let usual_mm = Settings::default().cutoff_mm;
    let cutoffs_mm = usual_mm..=profile.length_mm().max(usual_mm);
    let mut rows = Customary::TABLE.iter().filter(|row| cutoffs_mm.contains(&row.cutoff_mm));
    rows.find_map(|row| period_under_mm(profile, row))
}

fn period_under_mm(profile: &Profile, row: &Customary) -> Option<f64> {
    let stretch = profile.head(STRETCH.0 * row.cutoff_mm);
    let stride = stretch.heights_um.len().div_ceil(STRETCH.1).max(1);
    let stretch = Profile {
        spacing_um: stride as f64 * profile.spacing_um,
        heights_um: stretch
            .heights_um
            .chunks_exact(stride)
            .map(|cell| mean(cell.iter().copied()))
            .collect(),
    };
    let roughness = stretch.without_waviness(row.cutoff_mm);
    let correlation = autocorrelation(&roughness);
    let step_mm = stretch.spacing_um / 1e3;
    let longest = ((1.1 * row.up_to_period_mm / step_mm) as usize)
        .min(roughness.len() * 11 / (10 * FEWEST_PERIODS));
    let lag = first_repeat(correlation.get(..longest)?)?;
    Some(refined(&correlation, lag) * step_mm)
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
    let stretch = profile.head(MOST_FITTED_MARKS as f64 * period_mm);
    let period = 1e3 * period_mm / profile.spacing_um;
    // The floors lie where the fundamental is lowest.
    let roughness = stretch.without_waviness(4.0 * period_mm);
    let turned = |(i, &z): (usize, &f32)| f64::from(z) * Complex64::cis(TAU * i as f64 / period);
    let first_floor =
        period * (0.5 + roughness.iter().enumerate().map(turned).sum::<Complex64>().arg() / TAU);

    let reach = (0.5 * FITTED_SHARE * period) as usize;
    let floor = |mark: usize| {
        let centre = (first_floor + mark as f64 * period).round() as usize;
        stretch.heights_um.get(centre.checked_sub(reach)?..=centre + reach)
    };
    let curvature = median((0..MOST_FITTED_MARKS).filter_map(floor).map(second_derivative));
    let (radius_um, half_width_um) =
        (profile.spacing_um.powi(2) / curvature, reach as f64 * profile.spacing_um);
    // An arc's fourth-order term bends the fitted parabola by 3a²/14r² more.
    let of_arc_um = radius_um + 3.0 * half_width_um.powi(2) / (14.0 * radius_um);
    (reach >= 2 && curvature > 0.0).then_some(of_arc_um / 1e3)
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

    /// The expected values are those that the arcs were drawn with.
    #[test]
    fn arcs_under_noise_tilt_and_waviness_give_their_feed_and_radius() {
        for (feed_mm, radius_mm) in [(0.05, 0.4), (0.1237, 0.8), (0.2, 0.4), (0.4, 1.2), (0.8, 2.4)]
        {
            let cusp_um = 1e3 * feed_mm * feed_mm / (8.0 * radius_mm);
            let height_um = |(i, noise): (usize, f64)| {
                let x_mm = 0.0005 * i as f64;
                let across = (x_mm + 0.013) % feed_mm - 0.5 * feed_mm;
                let arc_um = 1e3 * (radius_mm - f64::sqrt(radius_mm * radius_mm - across * across));
                arc_um
                    + 20.0 * x_mm
                    + cusp_um * (0.03 * noise + (TAU * x_mm / (15.0 * feed_mm)).sin())
            };
            let heights_um = noise(1, 9600, 0.9).into_iter().enumerate().map(height_um).collect();
            let profile = Profile { spacing_um: 0.5, heights_um };
            let period_mm = period_mm(&profile).unwrap();
            assert_close(period_mm, feed_mm, 0.005);
            assert_close(nose_radius_mm(&profile, period_mm).unwrap(), radius_mm, 0.1);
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

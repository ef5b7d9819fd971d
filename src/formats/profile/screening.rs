//! Telling heights from numbers that only stand among them: markers, spikes and padding.
//!
//! A scratch or pit has flanks, or a floor with a texture. What is removed here is entered and
//! left in one step, far higher than the surface's own relief. What is in doubt stays, and is named.

use crate::numeric::extremes;
use crate::stats::{median, quantile, sorted};

/// With fewer points, there is no "rest" to judge by.
const LEAST_POINTS: usize = 32;
/// Up to this many points in a row are a spike, and more have a width.
const WIDEST_SPIKE: usize = 2;
/// A leap with no way back within this many points is a step.
const WIDEST_EXCURSION: usize = 32;

/// How many times the relief a leap must be, and how high in µm, to be named.
const NAMED: (f64, f64) = (3.0, 0.1);
/// The same for a number that instruments use as a marker, to be taken for one.
const LOST_MARKER: (f64, f64) = (2.0, 0.1);
/// The same for any spike.
const LOST_SPIKE: (f64, f64) = (20.0, 50.0);
/// The same for a stretch with a width.
const LOST_STRETCH: (f64, f64) = (20.0, 200.0);
/// The same for a step, to make the trace worthless.
const BROKEN: (f64, f64) = (20.0, 1000.0);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Suspicion {
    /// No height. It is now NaN.
    Lost,
    /// A spike or a flat floor that may be real.
    Isolated,
    /// A step that may be real.
    Leap,
    /// A step that cannot be.
    Break,
    /// An end of zeros. It is now NaN.
    Padding,
    /// Any other dead-flat stretch.
    Dead,
}

/// The first point of a suspect run, and the height that the file has there.
#[derive(Debug)]
pub(super) struct Finding {
    pub suspicion: Suspicion,
    pub at: usize,
    pub height: f64,
}

/// Screens heights in a unit of `unit_um`, among which NaN is an invalid one.
pub(super) fn screen(z: &mut [f64], unit_um: f64) -> Vec<Finding> {
    let mut findings = screen_spikes(z, unit_um);
    judge_dead_stretches(z, &mut findings);
    findings
}

/// The same, but leaves dead-flat stretches alone.
pub(super) fn screen_spikes(z: &mut [f64], unit_um: f64) -> Vec<Finding> {
    let mut findings = Vec::new();
    if z.len() < LEAST_POINTS {
        return findings;
    }
    // One marker may hide another.
    let mut texture = Texture::of(z, unit_um);
    for _ in 0..4 {
        let known = findings.len();
        for suspect in texture.suspects {
            remove_marker(z, suspect, &texture, &mut findings);
        }
        if findings.len() == known {
            break;
        }
        texture = Texture::of(z, unit_um);
    }
    judge_excursions(z, &texture, &mut findings);
    findings.sort_by_key(|finding| finding.at);
    findings
}

/// Whether the heights lie on a straight line, level or not.
pub(super) fn is_dead_straight(heights_um: &[f64]) -> bool {
    let [first, .., last] = heights_um else { return false };
    let tilt = (last - first) / (heights_um.len() - 1) as f64;
    let (low, high) = extremes(heights_um.iter().enumerate().map(|(i, z)| z - tilt * i as f64));
    let rounding_um = 1e-6 * (1.0 + (last - first).abs());
    heights_um.len() >= LEAST_POINTS && high - low <= rounding_um
}

/// The size of the surface's own features, from a sample that leaves out possible markers.
pub(super) struct Texture {
    /// The values that could be markers, however many points have them: the extremes, and zero.
    suspects: [f64; 3],
    /// What the middle 80 % of the heights span, without tilt and form.
    relief: f64,
    /// Nine in ten steps between neighbours are no higher.
    pub step: f64,
    unit_um: f64,
}

impl Texture {
    pub(super) fn of(z: &[f64], unit_um: f64) -> Self {
        const HALVES: usize = 16;
        const SAMPLES: u32 = 128;
        let (low, high) = extremes(z.iter().copied().filter(|z| !z.is_nan()));
        let suspects = [low, high, 0.0];
        let is_sound = |at: usize| z.get(at).is_some_and(|z| !z.is_nan() && !suspects.contains(z));
        // Places by the golden ratio, which no period of the surface can keep in step with.
        let sample = |half: usize| -> Vec<usize> {
            let share =
                |k| (half as f64 + (f64::from(k) * 0.618_033_988_75).fract()) / HALVES as f64;
            (0..SAMPLES)
                .map(|k| (share(k) * z.len() as f64) as usize)
                .filter(|&at| is_sound(at))
                .collect()
        };
        let halves: Vec<Vec<usize>> = (0..HALVES).map(sample).collect();
        let relief = |pair: &[Vec<usize>]| {
            let level = |half: &[usize]| median(half.iter().map(|&at| z[at]));
            let tilt = (level(&pair[1]) - level(&pair[0])) * HALVES as f64 / z.len() as f64;
            let level = sorted(pair.iter().flatten().map(|&at| z[at] - tilt * at as f64));
            quantile(&level, 0.9) - quantile(&level, 0.1)
        };
        let paired = halves.iter().flatten().filter(|&&at| is_sound(at + 1));
        let steps = sorted(paired.map(|&at| (z[at + 1] - z[at]).abs()));
        Self {
            suspects,
            // `max` turns the NaN of an empty sample into 0.
            relief: median(halves.chunks(2).map(relief).filter(|relief| !relief.is_nan())).max(0.0),
            step: quantile(&steps, 0.9).max(0.0),
            unit_um,
        }
    }

    /// The least leap that passes one of the thresholds above.
    fn leap(&self, (reliefs, least_um): (f64, f64)) -> f64 {
        (reliefs * self.relief).max(5.0 * self.step).max(least_um / self.unit_um)
    }

    fn lost_leap(&self, width: usize) -> f64 {
        self.leap(if width <= WIDEST_SPIKE { LOST_SPIKE } else { LOST_STRETCH })
    }
}

/// Zero, a row of nines, an inch, or the end of a range of integers.
fn is_usual_marker(value: f64) -> bool {
    let text = format!("{:e}", value.abs());
    let digits = text.split('e').next().unwrap_or_default().replace('.', "");
    let ends =
        ["0", "254", "32767", "32768", "65535", "8388607", "8388608", "2147483647", "2147483648"];
    ends.contains(&digits.as_str())
        || (digits.len() > 1 && digits.bytes().all(|digit| digit == b'9'))
}

/// Removes each run of `value` that stands clear of the valid heights on both sides.
fn remove_marker(z: &mut [f64], value: f64, texture: &Texture, findings: &mut Vec<Finding>) {
    // A drawn profile of flat lands has no texture, and its zeros are heights.
    let is_usual = is_usual_marker(value) && texture.step > 0.0;
    let mut end = 0;
    while let Some(at) = z[end..].iter().position(|&z| z == value).map(|offset| end + offset) {
        let before = z[end..at].iter().rfind(|z| !z.is_nan()).copied();
        let length = z[at..].iter().take_while(|&&z| z == value || z.is_nan()).count();
        end = at + length;
        let leaps = before.into_iter().chain(z.get(end).copied()).map(|side| (side - value).abs());
        let least = if is_usual { texture.leap(LOST_MARKER) } else { texture.lost_leap(length) };
        if leaps.reduce(f64::min).is_some_and(|leap| leap > least) {
            z[at..end].fill(f64::NAN);
            findings.push(Finding { suspicion: Suspicion::Lost, at, height: value });
        }
    }
}

/// Follows each leap to where the trace comes back.
fn judge_excursions(z: &mut [f64], texture: &Texture, findings: &mut Vec<Finding>) {
    let Some(first) = z.iter().position(|z| !z.is_nan()) else { return };
    let (mut before, mut at, named) = (z[first], first + 1, texture.leap(NAMED));
    while at < z.len() {
        let (height, leap) = (z[at], (z[at] - before).abs());
        if leap.is_nan() || leap <= named {
            (before, at) = (if leap.is_nan() { before } else { height }, at + 1);
            continue;
        }
        let is_away = |z: &&f64| z.is_nan() || (*z - before).abs() > 0.5 * leap;
        let width = z[at..].iter().take(WIDEST_EXCURSION + 1).take_while(is_away).count();
        let mut found = |suspicion, at, height| findings.push(Finding { suspicion, at, height });
        if width > WIDEST_EXCURSION {
            if leap > texture.leap(BROKEN) {
                found(Suspicion::Break, at, height);
            } else if at - first <= WIDEST_SPIKE {
                found(Suspicion::Isolated, first, z[first]);
            } else if leap > texture.leap(LOST_SPIKE) {
                found(Suspicion::Leap, at, height);
            }
            (before, at) = (height, at + 1);
            continue;
        }
        let away = &mut z[at..at + width];
        if leap > texture.lost_leap(width) {
            away.fill(f64::NAN);
            found(Suspicion::Lost, at, height);
        } else if width <= WIDEST_SPIKE
            || leap > texture.leap(LOST_SPIKE)
            || (texture.step > 0.0 && away.iter().all(|&z| z == height))
        {
            found(Suspicion::Isolated, at, height);
        }
        at += width;
        // The way back may have a flank, which is no leap of its own.
        before = z.get(at).copied().unwrap_or(before);
    }
}

/// One or two long runs of one value, in a trace that has no others, are not the surface's.
fn judge_dead_stretches(z: &mut [f64], findings: &mut Vec<Finding>) {
    let long = (z.len() / 50).max(50);
    let (mut dead, mut longest_other, mut at) = (Vec::new(), 0, 0);
    for run in z.chunk_by(|a, b| a == b) {
        match run.len() {
            length if length >= long => dead.push(at..at + length),
            length => longest_other = longest_other.max(length),
        }
        at += run.len();
    }
    if dead.len() > 2
        || dead.iter().any(|run| run.len() < 10 * longest_other || run.len() == z.len())
    {
        return;
    }
    let live =
        z.iter().filter(|z| !z.is_nan()).count() - dead.iter().map(|run| run.len()).sum::<usize>();
    for run in dead {
        // Any other value may be the end of the gauge's range, with a rough surface beyond it.
        let is_end = run.start == 0 || run.end == z.len();
        let is_padding = is_end && z[run.start] == 0.0 && 5 * live > z.len();
        let suspicion = if is_padding { Suspicion::Padding } else { Suspicion::Dead };
        findings.push(Finding { suspicion, at: run.start, height: z[run.start] });
        if is_padding {
            z[run].fill(f64::NAN);
        }
    }
}

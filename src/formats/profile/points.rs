//! From the points that a file lists to evenly spaced heights in µm.

use super::screening::{self, Finding, Suspicion};
use super::{MOST_POINTS, Stored, Trace, too_many_points, truncated};
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt};
use crate::metrology::Profile;
use crate::numeric::{extremes, mean, round_significant};
use crate::stats::median;
use crate::words::{listed, plain};

/// A gap is bridged if it has at most this many points, or at most this share of them all.
const LONGEST_GAP: (f64, f64) = (20.0, 0.002);
const MOST_INVALID_SHARE: f64 = 0.05;

const LOST: &str = "heights far outside the rest were taken for lost points";
const ISOLATED: &str =
    "isolated heights far outside the rest were kept; write NaN for any that is false";

/// Whether a cell stands for a point that the instrument lost.
pub(super) fn marks_invalid(cell: &str) -> bool {
    const WORDS: [&str; 12] =
        ["", "nan", "na", "n/a", "inf", "null", "none", "bad", "н/д", "nv", "1.#qnan", "1.#ind"];
    let is_spreadsheet_error =
        cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
    let word = cell.trim_start_matches(['+', '-', '#', '*', '–', '—', '?']).to_lowercase();
    is_spreadsheet_error || WORDS.contains(&word.as_str())
}

/// How the points lie along the trace.
#[derive(Debug, Clone, Copy)]
pub(super) enum Along {
    /// At their listed positions, whose unit is this many µm.
    Listed {
        unit_um: f64,
    },
    Every {
        spacing_um: f64,
    },
}

/// Points in the file's own order and units. An invalid height is NaN, and its x may be.
#[derive(Debug, Default)]
pub(super) struct Points {
    /// Empty if the file lists no positions.
    x: Vec<f64>,
    z: Vec<f64>,
    /// Empty if the file has no lines.
    lines: Vec<u32>,
}

impl Points {
    pub(super) fn push(
        &mut self,
        line: Option<usize>,
        x: Option<f64>,
        z: f64,
    ) -> Result<(), Fault> {
        if self.z.len() == MOST_POINTS {
            return Err(too_many_points());
        }
        self.lines.extend(line.map(|line| line as u32));
        self.x.extend(x);
        // Instruments mark a lost point with the largest number that they can write.
        let is_valid = z.abs() < 1e30 && x.is_none_or(f64::is_finite);
        self.z.push(if is_valid { z } else { f64::NAN });
        Ok(())
    }

    /// Adds a height that is written out, or the mark of a lost one.
    pub(super) fn push_word(&mut self, line: Option<usize>, word: &str) -> Result<(), Fault> {
        let z = parse(word).or_else(|| marks_invalid(word).then_some(f64::NAN));
        let unreadable = || {
            Fault::new(format!(
                "{} is not a height; the file is truncated or damaged",
                excerpt(word)
            ))
            .on(line)
        };
        self.push(line, None, z.ok_or_else(unreadable)?)
    }

    /// Lays the points along the straight line through their places in the plane.
    pub(super) fn lay_along(&mut self, places: &[[f64; 2]]) {
        let mut valid = places.iter().zip(&self.z).filter(|(_, z)| !z.is_nan()).map(|(at, _)| *at);
        let first = valid.next().unwrap_or_default();
        let last = valid.next_back().unwrap_or(first);
        let run = [last[0] - first[0], last[1] - first[1]];
        let (major, minor) = if run[1].abs() > run[0].abs() { (1, 0) } else { (0, 1) };
        // A trace along one axis keeps that axis's digits, which tell how it was rounded.
        let slant = Some(run[minor] / run[major]).filter(|slant| slant.abs() > 0.01).unwrap_or(0.0);
        self.x =
            places.iter().map(|at| (at[major] + slant * at[minor]) / slant.hypot(1.0)).collect();
        for (x, z) in self.x.iter_mut().zip(&mut self.z) {
            if z.is_nan() || !x.is_finite() {
                (*x, *z) = (f64::NAN, f64::NAN);
            }
        }
    }

    /// Makes invalid each height that is the format's marker.
    pub(super) fn invalidate(&mut self, marker: f64) {
        self.z.iter_mut().filter(|z| **z == marker).for_each(|z| *z = f64::NAN);
    }

    /// Refuses a file that does not hold as many points as it declares.
    pub(super) fn expect(&self, declared: usize) -> Result<(), Fault> {
        match self.len() {
            found if found == declared => Ok(()),
            found => Err(truncated(declared, found).on(self.last_line())),
        }
    }

    pub(super) fn positions(&self) -> &[f64] {
        &self.x
    }

    pub(super) fn heights(&self) -> &[f64] {
        &self.z
    }

    pub(super) fn keep(&mut self, kept: std::ops::Range<usize>) {
        fn cut<T>(values: &mut Vec<T>, kept: &std::ops::Range<usize>) {
            values.truncate(kept.end);
            values.drain(..kept.start.min(values.len()));
        }
        cut(&mut self.x, &kept);
        cut(&mut self.z, &kept);
        cut(&mut self.lines, &kept);
    }

    /// "line 7", or "point 7" where the file has no line for each point.
    pub(super) fn place(&self, index: usize) -> String {
        match self.lines.get(index) {
            Some(line) => format!("line {line}"),
            None => format!("point {}", index + 1),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.z.len()
    }

    pub(super) fn last_line(&self) -> Option<usize> {
        self.lines.last().map(|&line| line as usize)
    }

    pub(super) fn into_trace(
        mut self,
        format: &'static str,
        along: Along,
        z_unit_um: f64,
    ) -> Result<Trace, Fault> {
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        let lost = self.screen(z_unit_um.abs(), &mut warnings)?;
        let mended =
            self.drop_invalid_ends(&mut warnings).and_then(|()| self.bridge_invalid(&mut warnings));
        mended.map_err(|fault| match &lost {
            Some(lost) => Fault { problem: format!("{}; {lost}", fault.problem), ..fault },
            None => fault,
        })?;
        let spacing_um = match along {
            Along::Every { spacing_um } => spacing_um,
            Along::Listed { unit_um } => {
                self.make_ascending(&mut notes)?;
                match even_step(&self.x) {
                    Some(step) => step * unit_um,
                    None => self.resample(unit_um, &mut warnings)? * unit_um,
                }
            }
        };
        let mut heights_um = self.z;
        heights_um.iter_mut().for_each(|z| *z *= z_unit_um);

        if !(1e-6..=1e6).contains(&spacing_um) {
            return Err(Fault::new(format!("a spacing of {spacing_um:.3e} µm cannot be right")));
        }
        let (low, high) = extremes(heights_um.iter().copied());
        if !(0.0..=1e6).contains(&(high - low)) || heights_um.iter().any(|z| !z.is_finite()) {
            return Err(Fault::new(format!(
                "heights from {low:.3e} to {high:.3e} µm cannot be right"
            )));
        }
        if screening::is_dead_straight(&heights_um) {
            return Err(Fault::new(
                "the trace is dead flat, as no measured surface is: \
                 the stylus was off the part, or these are not the heights",
            ));
        }
        // Seven digits are all that a step stored in single precision has.
        let profile = Profile { spacing_um: round_significant(spacing_um, 7), heights_um };
        Ok(Trace { profile, format, stored: Stored::default(), notes, warnings })
    }

    /// Makes invalid what cannot be a height, and warns of what may be none. Returns the first warning.
    fn screen(
        &mut self,
        unit_um: f64,
        warnings: &mut Vec<String>,
    ) -> Result<Option<String>, Fault> {
        let findings = screening::screen(&mut self.z, unit_um);
        if let Some(Finding { at, height, .. }) =
            findings.iter().find(|found| found.suspicion == Suspicion::Break)
        {
            let problem =
                format!("the height leaps by over 1 mm, to {}, as no surface does", plain(*height));
            return Err(self.fault_at(*at, problem));
        }
        let said = |kind, what| self.naming(&findings, kind, what);
        let lost = said(Suspicion::Lost, LOST);
        let others = [
            (Suspicion::Isolated, ISOLATED),
            (
                Suspicion::Leap,
                "the height leaps between two points, and the leap is evaluated as roughness",
            ),
            (Suspicion::Padding, "zeros at an end of the trace were taken for padding"),
            (
                Suspicion::Dead,
                "a long stretch is dead flat, so the heights may read low; it starts with",
            ),
        ];
        warnings.extend(lost.clone());
        warnings.extend(others.into_iter().filter_map(|(kind, what)| said(kind, what)));
        Ok(lost)
    }

    /// The same for the rows of a map, one after another. Between two rows a leap means nothing.
    pub(super) fn screen_map(&mut self, unit_um: f64) -> Vec<String> {
        let findings = screening::screen_spikes(&mut self.z, unit_um);
        let kinds = [(Suspicion::Lost, LOST), (Suspicion::Isolated, ISOLATED)];
        kinds.into_iter().filter_map(|(kind, what)| self.naming(&findings, kind, what)).collect()
    }

    /// `what`, and the places of the first findings of a kind, if there are any.
    fn naming(&self, findings: &[Finding], kind: Suspicion, what: &str) -> Option<String> {
        const MOST_NAMED: usize = 5;
        let mut found = findings.iter().filter(|found| found.suspicion == kind);
        let name = |found: &Finding| format!("{} at {}", plain(found.height), self.place(found.at));
        let mut named: Vec<String> = found.by_ref().take(MOST_NAMED).map(name).collect();
        named.extend(
            Some(found.count()).filter(|&more| more > 0).map(|more| format!("{more} more")),
        );
        (!named.is_empty()).then(|| format!("{what}: {}", listed(named, "and")))
    }

    /// Turns round the rows of a map that run backwards. Returns the step, if all have the same even x.
    pub(super) fn align_rows(&mut self, width: usize) -> Option<f64> {
        for (x, z) in self.x.chunks_mut(width).zip(self.z.chunks_mut(width)) {
            if x.first() > x.last() {
                x.reverse();
                z.reverse();
            }
        }
        let first = self.x.get(..width)?;
        let step = even_step(first)?;
        self.x
            .iter()
            .zip(first.iter().cycle())
            .all(|(x, first)| (x - first).abs() <= 0.5 * step)
            .then_some(step)
    }

    fn fault_at(&self, index: usize, problem: String) -> Fault {
        match self.lines.get(index) {
            Some(&line) => Fault::on_line(line as usize, problem),
            None => Fault::new(format!("point {}: {problem}", index + 1)),
        }
    }

    fn longest_gap(&self) -> f64 {
        LONGEST_GAP.0.max(LONGEST_GAP.1 * self.len() as f64).floor()
    }

    fn drop_invalid_ends(&mut self, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let start = self.z.iter().position(|z| !z.is_nan()).unwrap_or_default();
        let end = self.z.iter().rposition(|z| !z.is_nan()).map_or(0, |last| last + 1);
        if end - start < 2 {
            return Err(Fault::new("has fewer than two valid heights"));
        }
        let dropped = self.len() - (end - start);
        if dropped > 0 {
            warnings.push(format!("invalid points left out at the ends: {dropped}"));
            self.keep(start..end);
        }
        Ok(())
    }

    /// Joins the valid heights on either side of each short gap with a straight line.
    fn bridge_invalid(&mut self, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let (mut bridged, mut before, longest) = (0, 0, self.longest_gap());
        for after in 1..self.len() {
            if self.z[after].is_nan() {
                continue;
            }
            let gap = after - before - 1;
            if gap as f64 > longest {
                let problem = format!(
                    "a gap of {gap} invalid points starts here, and at most {longest} are bridged"
                );
                return Err(self.fault_at(before + 1, problem));
            }
            for step in 1..=gap {
                let share = step as f64 / (gap + 1) as f64;
                for values in [&mut self.z, &mut self.x] {
                    if values.get(before + step).is_some_and(|value| !value.is_finite()) {
                        values[before + step] =
                            values[before] + share * (values[after] - values[before]);
                    }
                }
            }
            (bridged, before) = (bridged + gap, after);
        }
        if bridged as f64 > MOST_INVALID_SHARE * self.len() as f64 {
            let (count, percent) = (self.len(), 100.0 * MOST_INVALID_SHARE);
            let problem = format!(
                "{bridged} of {count} points are invalid, and at most {percent} % are bridged"
            );
            return Err(Fault::new(problem));
        }
        if bridged > 0 {
            warnings.push(format!("invalid points bridged with straight lines: {bridged}"));
        }
        Ok(())
    }

    fn make_ascending(&mut self, notes: &mut Vec<String>) -> Result<(), Fault> {
        let steps = || self.x.windows(2).map(|pair| pair[1] - pair[0]);
        let descends =
            steps().filter(|&step| step < 0.0).count() > steps().filter(|&step| step > 0.0).count();
        if let Some(at) = steps().position(|step| if descends { step > 0.0 } else { step < 0.0 }) {
            let problem = format!(
                "x turns back from {} to {}; a file must hold one profile in order, not several or an areal map",
                self.x[at],
                self.x[at + 1]
            );
            return Err(self.fault_at(at + 1, problem));
        }
        if descends {
            self.x.reverse();
            self.z.reverse();
            self.lines.reverse();
            notes.push("The trace was turned round, because its x descends.".to_owned());
        }
        Ok(())
    }

    /// Interpolates the heights at the median step, which it returns.
    fn resample(&mut self, unit_um: f64, warnings: &mut Vec<String>) -> Result<f64, Fault> {
        let (x, z) = (&self.x, &self.z);
        let steps = || x.windows(2).map(|pair| pair[1] - pair[0]);
        if let Some(at) = (1..x.len()).find(|&i| x[i] == x[i - 1] && z[i] != z[i - 1]) {
            let problem = format!("x = {} has two heights, {} and {}", x[at], z[at - 1], z[at]);
            return Err(self.fault_at(at, problem));
        }
        let step = round_significant(median(steps().filter(|&step| step > 0.0)), 9);
        if !step.is_finite() {
            return Err(Fault::new("x does not advance"));
        }
        if let Some(at) = steps().position(|gap| gap / step > self.longest_gap() + 1.5) {
            let problem = format!(
                "x leaves a gap from {} to {}, and at most {} missing points are bridged",
                x[at],
                x[at + 1],
                self.longest_gap()
            );
            return Err(self.fault_at(at + 1, problem));
        }
        let last = ((x[x.len() - 1] - x[0]) / step + 1e-3).floor();
        if last >= MOST_POINTS as f64 {
            return Err(too_many_points());
        }
        let [least, most, even] = {
            let (least, most) = extremes(steps());
            [least, most, step].map(|step| round_significant(step * unit_um, 4))
        };
        warnings.push(format!(
            "the spacing is uneven, from {least} to {most} µm; resampled at {even} µm"
        ));

        let mut after = 1;
        let height_at = |index: usize| {
            let position = x[0] + index as f64 * step;
            while after + 1 < x.len() && x[after] <= position {
                after += 1;
            }
            // A repeated point gives 0/0, which `min` passes over.
            let share = ((position - x[after - 1]) / (x[after] - x[after - 1])).min(1.0);
            z[after - 1] + share.max(0.0) * (z[after] - z[after - 1])
        };
        self.z = (0..=last as usize).map(height_at).collect();
        Ok(step)
    }
}

/// The step of rising positions that are even but for their rounding.
fn even_step(x: &[f64]) -> Option<f64> {
    let (count, middle) = (x.len() as f64, mean(x.iter().copied()));
    let centred =
        || x.iter().enumerate().map(|(i, x)| (i as f64 - 0.5 * (count - 1.0), x - middle));
    let step = 12.0 * centred().map(|(i, x)| i * x).sum::<f64>() / (count.powi(3) - count);
    let (_, worst) = extremes(centred().map(|(i, x)| (x - i * step).abs()));

    // Where the last digit is the step, a lost or doubled row would pass for rounding.
    let digit = last_digit(x);
    let is_rounded = (digit / step - 1.0).abs() > 0.02 && digit <= 50.0 * step;
    let allowed = 0.02 * step + if is_rounded { 0.6 * digit } else { 0.0 };
    (step > 0.0 && worst <= allowed).then_some(step)
}

/// The power of ten to which the positions are rounded where they are largest.
fn last_digit(x: &[f64]) -> f64 {
    let count = x.len().min(200);
    let largest =
        if x[0].abs() > x[x.len() - 1].abs() { &x[..count] } else { &x[x.len() - count..] };
    let scale = largest[0].abs().max(largest[count - 1].abs()).log10().floor();
    let divides =
        |digit: &f64| largest.iter().all(|x| (x / digit - (x / digit).round()).abs() < 1e-4);
    (0..11).map(|places| 10f64.powf(scale - f64::from(places))).find(divides).unwrap_or(0.0)
}

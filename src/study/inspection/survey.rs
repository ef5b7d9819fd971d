//! What the evaluated sections do not tell: the rest of a longer trace, and stretches with no signal.

use rayon::prelude::*;

use super::Limit;
use crate::metrology::{Layout, Parameter, Profile, Settings};
use crate::words::with_digits;

/// An evaluation length is moved along in at least this many steps to its own length.
const STEPS_PER_LENGTH: usize = 5;
/// Without a limit, a stretch is named if its Ra is this many times that of the first.
const FAR_ROUGHER: f64 = 2.0;
/// Under this Rq, which is less than an atom, a trace holds only the rounding of its numbers.
const DEAD_RQ_UM: f64 = 1e-4;

/// One parameter of the evaluation length, as that is moved along the whole trace.
#[derive(Debug)]
pub(super) struct Survey {
    pub parameter: Parameter,
    /// The first is the value that is reported.
    pub values: Vec<f64>,
    /// Where the first starts, counted from the start of the trace.
    pub start_mm: f64,
    pub step_mm: f64,
    pub length_mm: f64,
}

impl Survey {
    /// One for each of the `reported` parameters and values. A `fine` one overlaps its stretches.
    pub(super) fn of(
        profile: &Profile,
        settings: &Settings,
        layout: Layout,
        reported: &[(Parameter, f64)],
        fine: bool,
    ) -> Result<Vec<Self>, String> {
        let length = layout.evaluated().len();
        let window = length + 2 * layout.start;
        let spare = Some(layout.points - window).filter(|spare| 2 * spare >= layout.section);
        let longest_step = if fine { length / STEPS_PER_LENGTH } else { length };
        let steps = spare.map_or(0, |spare| spare.div_ceil(longest_step));
        let step = spare.map_or(0.0, |spare| spare as f64 / steps as f64);
        let read = |index: usize| -> Result<Vec<f64>, String> {
            let start = (index as f64 * step).round() as usize;
            let mut gauge = profile.stretch(start..start + window).gauge(settings)?;
            let mut reading = gauge.read();
            Ok(reported.iter().map(|&(parameter, _)| reading.value(parameter)).collect())
        };
        let later: Vec<_> = (1..=steps).into_par_iter().map(read).collect::<Result<_, _>>()?;
        let mm = |samples: f64| samples * layout.spacing_um / 1e3;
        let survey = |(column, &(parameter, first)): (usize, &(Parameter, f64))| Self {
            parameter,
            values: [first].into_iter().chain(later.iter().map(|row| row[column])).collect(),
            start_mm: mm(layout.start as f64),
            step_mm: mm(step),
            length_mm: mm(length as f64),
        };
        Ok(reported.iter().enumerate().map(survey).collect())
    }

    /// Names the worst stretch if it is over a limit that the first is within.
    pub(super) fn over(&self, limit: &Limit) -> Option<String> {
        let worst = self.worst_over(limit.upper).filter(|_| self.values[0] <= limit.upper)?;
        Some(format!("the evaluated sections are within {}, but {worst}", limit.describe()))
    }

    /// Names the worst stretch if the first is no measure of it.
    pub(super) fn far_rougher(&self) -> Option<String> {
        let worst = self.worst_over(FAR_ROUGHER * self.values[0].max(DEAD_RQ_UM))?;
        Some(format!("the trace is far rougher beyond the evaluated sections: {worst}"))
    }

    fn worst_over(&self, level: f64) -> Option<String> {
        let over = self.values.iter().enumerate().filter(|&(_, &value)| value > level);
        let (index, &value) = over.max_by(|a, b| a.1.total_cmp(b.1))?;
        let from_mm = self.start_mm + index as f64 * self.step_mm;
        Some(format!(
            "the stretch {} has {} {}",
            span(from_mm, from_mm + self.length_mm),
            self.parameter.name(),
            format!("{} {}", with_digits(value, 3), self.parameter.unit()).trim_end()
        ))
    }
}

fn span(from_mm: f64, to_mm: f64) -> String {
    format!("from {from_mm:.2} to {to_mm:.2} mm")
}

/// Says so if the trace is a straight line, as from a stylus that is lifted or out of its range.
pub(super) fn dead_flat(profile: &Profile, layout: Layout, rq_um: f64) -> Option<String> {
    let is_dead =
        rq_um < DEAD_RQ_UM || longest_straight(profile, layout).1 + 2 >= layout.evaluated().len();
    is_dead.then(|| {
        "the trace is dead flat, as no real surface is, so it meets no limit; check the stylus and the column of the heights".to_owned()
    })
}

/// Says so if it is one for a whole section, which dilutes every mean.
pub(super) fn dead_stretch(profile: &Profile, layout: Layout) -> Option<String> {
    let (start, length) = longest_straight(profile, layout);
    let [from_mm, to_mm] = [start, start + length].map(|at| at as f64 * layout.spacing_um / 1e3);
    (length + 2 >= layout.section).then(|| {
        format!("the trace is dead flat {}, so its parameters may read low", span(from_mm, to_mm))
    })
}

/// The first sample and the length of the longest run of evaluated samples without a bend.
fn longest_straight(profile: &Profile, layout: Layout) -> (usize, usize) {
    let (mut longest, mut run) = ((0, 0), 0);
    for (index, z) in profile.heights_um[layout.evaluated()].windows(3).enumerate() {
        let is_straight = (z[0] - 2.0 * z[1] + z[2]).abs() <= 1e-13 * (1.0 + z[1].abs());
        run = if is_straight { run + 1 } else { 0 };
        if run > longest.1 {
            longest = (layout.start + index + 1 - run, run);
        }
    }
    longest
}

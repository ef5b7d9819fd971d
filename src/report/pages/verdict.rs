//! The words that lead every answer on a cut: the verdict, the simulation and the real lathe.

use crate::batch::case::Case;
use crate::report::Tone;
use crate::stats::sample::Statistics;
use crate::study::verdict::{Basis, RealLathe, Reason, ReasonCode, Status, Verdict, is_turning};
use crate::words::{banded, chance, counted, listed, percent, quantity, with_digits};

/// Green is for met only.
pub(super) fn tone(verdict: &Verdict) -> Tone {
    match verdict.status {
        Some(Status::Met) => Tone::Good,
        Some(Status::NotMet) => Tone::Bad,
        None if verdict.has(ReasonCode::Chatter) => Tone::Bad,
        None if verdict.reasons.is_empty() => Tone::Neutral,
        None | Some(Status::Unproven) => Tone::Doubtful,
    }
}

/// The word for a table's cell.
pub(super) fn status(verdict: &Verdict) -> String {
    match verdict.status {
        _ if verdict.has(ReasonCode::Chatter) => "not met: chatter",
        status => status.map_or("", Status::title),
    }
    .to_owned()
}

/// "Ra 1.6 µm and Rz 10 µm".
pub(super) fn limits(case: &Case) -> String {
    let limit = |&(index, upper): &(usize, f64)| {
        let output = &case.outputs()[index];
        format!("{} {}", output.name, quantity(upper, output.unit))
    };
    listed(case.limits.iter().map(limit), "and")
}

pub(super) fn headline(case: &Case, verdict: &Verdict) -> Option<String> {
    let limits = limits(case);
    Some(match verdict.status? {
        Status::Met => format!("Met: the cut meets {limits}."),
        Status::Unproven => {
            format!("Unproven: it is open whether real parts stay within {limits}.")
        }
        Status::NotMet => format!("Not met: the cut fails {limits}."),
    })
}

/// A band that has a width. Equal trials give none, and it would be no range of parts.
pub(super) fn spread(statistics: &Statistics) -> Option<[f64; 2]> {
    statistics.wilks.filter(|[low, high]| high - low > 1e-4 * high.abs())
}

pub(super) fn simulated(case: &Case, name: &str, statistics: &Statistics) -> String {
    let Some(mean) = statistics.mean else {
        return format!("Simulated: no trial gave {name} a value.");
    };
    let with_unit = |words: String| format!("{words} {}", statistics.unit).trim_end().to_owned();
    match spread(statistics) {
        Some(band) => {
            let [mean, band] = banded(mean, band).map(with_unit);
            let share = percent(case.batch.assurance.coverage);
            format!("Simulated: {name} {mean} on average, and {band} on {share} of parts.")
        }
        None if case.is_random() => {
            format!("Simulated: {name} {} on average.", with_unit(with_digits(mean, 3)))
        }
        None => format!(
            "Simulated: {name} {}. Nothing in the config is random.",
            with_unit(with_digits(mean, 3))
        ),
    }
}

/// On the first limited output that has a band, or else on the first that has one.
pub(super) fn on_a_real_lathe(case: &Case, real: &RealLathe) -> Option<String> {
    let limited = case.limits.iter().map(|&(index, _)| case.outputs()[index].name);
    let (name, expected) = limited
        .filter_map(|name| real.outputs.get_key_value(name))
        .next()
        .or(real.outputs.first())?;
    let ([median, band], share) =
        (banded(expected.median, expected.band), percent(case.batch.assurance.coverage));
    let (place, basis) = (real_machine(case), basis(expected.basis));
    let mut words = format!(
        "On {place}, going by {basis}: {name} about {median} µm, and {band} µm on {share} of parts."
    );
    words.extend(
        real.pass_probability
            .map(|passing| format!(" The chance of passing is {}.", chance(passing))),
    );
    words.extend(
        expected
            .ppk
            .filter(|&ppk| ppk >= 0.1)
            .map(|ppk| format!(" Expect a Ppk of about {ppk:.1}.")),
    );
    Some(words)
}

pub(super) fn reasons(verdict: &Verdict) -> impl Iterator<Item = String> {
    verdict.reasons.iter().map(|reason| reason.text.clone())
}

/// The status as JSON has it, for a CSV's cell.
pub(super) fn status_code(verdict: &Verdict) -> String {
    verdict.status.map_or("", Status::title).replace(' ', "_")
}

/// The tone of many verdicts, and how many there are of each status; `None` without limits.
pub(super) fn tally<'a>(
    verdicts: impl Iterator<Item = &'a Verdict> + Clone,
) -> Option<(Tone, String)> {
    let count = |status| verdicts.clone().filter(|verdict| verdict.status == Some(status)).count();
    let [met, unproven, failed] = [Status::Met, Status::Unproven, Status::NotMet].map(count);
    let tone = match (met, unproven, failed) {
        (0, 0, 0) => return None,
        (_, 0, 0) => Tone::Good,
        (0, 0, _) => Tone::Bad,
        (0, ..) => Tone::Doubtful,
        _ => Tone::Neutral,
    };
    Some((tone, format!("{met} met, {unproven} unproven and {failed} not met")))
}

/// Each kind of reason that leaves some of many cuts open, in the words of the first that has it.
pub(super) fn open_reasons<'a>(
    verdicts: impl Iterator<Item = &'a Verdict>,
    noun: &str,
    name: impl Fn(usize) -> String,
) -> Vec<String> {
    let mut kinds: Vec<(&Reason, usize, u64)> = Vec::new();
    for (index, verdict) in verdicts.enumerate().filter(|(_, verdict)| tone(verdict) != Tone::Bad) {
        for reason in &verdict.reasons {
            match kinds.iter_mut().find(|(first, ..)| first.code == reason.code) {
                Some((.., count)) => *count += 1,
                None => kinds.push((reason, index, 1)),
            }
        }
    }
    let line = |(reason, index, count): (&Reason, _, _)| {
        format!("In {}, such as {}: {}", counted(count, noun), name(index), reason.text)
    };
    kinds.into_iter().map(line).collect()
}

pub(super) fn real_machine(case: &Case) -> &'static str {
    if is_turning(case) { "a real lathe" } else { "a real machine" }
}

pub(super) fn basis(basis: Basis) -> &'static str {
    match basis {
        Basis::Measured => "the measured parts",
        Basis::Published => "published set-ups",
    }
}

//! The report on a calibration.

use super::{band, columns_table, label, median, plots, settings, short, title, unit};
use crate::calibration::{Check, Effect, Estimate, SUSPECT_COVERAGE, row_list};
use crate::config::Config;
use crate::formats::export::csv::{csv, number};
use crate::report::{Page, Section, Table, Tone};
use crate::stats::bounds::clopper_pearson;
use crate::study::calibrate::{Assessment, OutputAssessment};
use crate::words::{counted, percent, with_digits};

pub(crate) fn page(config: &Config, assessment: &Assessment) -> Page {
    let Assessment { rows, cuts, parts, coverage, .. } = *assessment;
    let counts = [(cuts, "cut"), (parts, "part"), (rows, "row")]
        .into_iter()
        .filter(|&(_, noun)| noun != "part" || parts > cuts);
    let counts: Vec<String> = counts.map(|(count, noun)| counted(count as u64, noun)).collect();
    let subtitle = format!("calibration · {}", counts.join(" · "));
    let mut page = Page::about(config, subtitle, &assessment.preamble);
    if let Some((name, headline)) = assessment.outputs.first() {
        (page.tone, page.answer) = headline_of(name, headline, assessment);
    }
    page.answer.extend(
        assessment.outputs.iter().filter_map(|(name, output)| suspects_in_words(name, output)),
    );
    page.answer.extend(assessment.next_cuts.first().map(|next| {
        let varied = varied_factors(assessment);
        let levels = varied.into_iter().map(|name| (name, &next.inputs[name]));
        format!("The most useful cut to measure next has {}.", settings(levels))
    }));
    let is_checked = |output: &OutputAssessment| output.validation.held.is_some();
    page.tables
        .extend(assessment.outputs.values().any(is_checked).then(|| errors_table(assessment)));
    page.tables.push(columns_table(&assessment.columns));
    for (name, output) in &assessment.outputs {
        page.sections.extend(is_checked(output).then(|| left_out_section(name, output, coverage)));
        page.sections.push(findings_section(name, output, assessment));
    }
    page.sections.extend([suspects_section(assessment), next_cuts_section(assessment)]);
    page
}

/// A share in per cent, to two digits.
fn share(value: Option<f64>) -> String {
    value.map_or("–".to_owned(), |value| format!("{} %", with_digits(100.0 * value, 2)))
}

/// What the validation counts: "cut", or "part" if a cut has several.
fn checked_noun(assessment: &Assessment) -> &'static str {
    if assessment.parts > assessment.cuts { "part" } else { "cut" }
}

fn headline_of(
    name: &str,
    output: &OutputAssessment,
    assessment: &Assessment,
) -> (Tone, Vec<String>) {
    let (validation, coverage) = (&output.validation, assessment.coverage);
    let checked = validation.cuts.len() as u64;
    let Some(held) = validation.held else {
        let parts = if checked > 1 { format!("{checked} parts at ") } else { String::new() };
        let alone = format!(
            "{name} is calibrated on {parts}one cut, which leaves no other to check it on."
        );
        let next = output.findings.typical_part.map(|next| {
            format!(
                "The next part from that cut will have about {} µm, with a {} band of {} µm.",
                median(next),
                percent(coverage),
                band(next)
            )
        });
        return (Tone::Neutral, [alone].into_iter().chain(next).collect());
    };
    let errors = validation.median_error;
    let textbook = errors
        .textbook
        .map(|error| format!("; the textbook formula is {} off", share(Some(error))));
    let mut answer = vec![
        format!(
            "With each cut left out in turn, the calibrated {name} is typically {} off{}.",
            share(errors.calibrated),
            textbook.unwrap_or_default()
        ),
        format!(
            "Its {} band held {held} of the {}.",
            percent(coverage),
            counted(checked, checked_noun(assessment))
        ),
    ];
    let falls_short = {
        // The parts of one cut miss together, so they count as one trial.
        let cuts = (assessment.cuts as u64).min(checked);
        clopper_pearson((held as u64 * cuts).div_ceil(checked), cuts, 0.95)[1] < coverage
    };
    if falls_short {
        answer.push("That is fewer than chance explains: a factor may be missing, or the table may mix set-ups.".to_owned());
    }
    let is_worse = errors
        .calibrated
        .zip(errors.simulated)
        .is_some_and(|(calibrated, simulated)| calibrated > 1.2 * simulated);
    if is_worse {
        answer.push(format!("The simulation alone is nearer, at {}: the cuts may differ in something that `--factor` should name.", share(errors.simulated)));
    }
    (if falls_short || is_worse { Tone::Doubtful } else { Tone::Neutral }, answer)
}

fn errors_table(assessment: &Assessment) -> Table {
    let row = |(name, OutputAssessment { validation, .. }): (&&str, &OutputAssessment)| {
        let errors = validation.median_error;
        let held = validation
            .held
            .map_or("–".to_owned(), |held| format!("{held} of {}", validation.cuts.len()));
        let shares =
            [errors.calibrated, errors.regression, errors.simulated, errors.textbook].map(share);
        [vec![name.to_string()], shares.to_vec(), vec![held, short(validation.band_ratio)]].concat()
    };
    let header = [
        "Median error",
        "calibrated",
        "regression",
        "simulated",
        "textbook",
        "band held",
        "its top ÷ bottom",
    ];
    Table::new(header, assessment.outputs.iter().map(row))
}

fn suspects_in_words(name: &str, output: &OutputAssessment) -> Option<String> {
    let suspects = &output.validation.suspects;
    let rows: Vec<usize> = suspects.iter().map(|suspect| suspect.rows[0]).collect();
    let worst = suspects.first()?;

    let detail = format!(
        "measured {} µm where {} µm was expected",
        short(worst.measured),
        short(worst.expected)
    );
    Some(match rows.len() {
        1 => format!("{name} is suspect in {}, which {detail}.", row_list(&worst.rows)),
        _ => format!("{name} is suspect in {}; the worst {detail}.", row_list(&rows)),
    })
}

fn left_out_section(name: &str, output: &OutputAssessment, coverage: f64) -> Section {
    Section::new(format!("{name}: each cut left out in turn"))
        .say("Each cut is predicted from the others alone, so these errors are what to expect of a new cut. The regression is a power law in the factors, fitted in the same way. The simulation and the textbook formula use no measurement.")
        .figures([plots::left_out(name, &output.validation.cuts, coverage), plots::rivals(name, &output.validation.cuts)])
}

fn findings_section(name: &str, output: &OutputAssessment, assessment: &Assessment) -> Section {
    let findings = &output.findings;
    let scatter = |Estimate { median, band: [low, high] }: Estimate| {
        format!("about {} ({} to {})", share(Some(median)), share(Some(low)), share(Some(high)))
    };
    let mut section = Section::new(format!("{name}: what the fit says")).say(format!(
        "Without any feed marks, {name} would be about {} µm ({} µm): that is what the material, the edge and the machine add. Parts from new cuts scatter about the fit by {}, and more where they are smooth.",
        median(findings.floor), band(findings.floor), scatter(findings.cut_scatter)
    ));
    if let Some(part_scatter) = findings.part_scatter {
        section =
            section.say(format!("The parts of one cut scatter by {}.", scatter(part_scatter)));
    }
    if findings.reading_scatter.is_some() {
        section = section.say(format!(
            "Readings of one part scatter by {}. A predicted band holds a single reading.",
            share(findings.reading_scatter)
        ));
    }
    let row = |effect: &Effect| {
        let Effect { factor, from, to, ratio, .. } = effect;
        let verdict = match ratio.band {
            [low, _] if low > 1.0 => "rougher",
            [_, high] if high < 1.0 => "smoother",
            _ => "no clear effect",
        };
        let exponent = effect.exponent.map_or("–".to_owned(), |exponent| {
            format!("{:.2}", (100.0 * exponent).round() / 100.0 + 0.0)
        });
        vec![
            label(factor),
            format!("{from} to {to} {}", unit(factor)).trim_end().to_owned(),
            verdict.to_owned(),
            median(*ratio),
            band(*ratio),
            short(effect.simulated_ratio),
            exponent,
        ]
    };
    if !findings.effects.is_empty() {
        let header = [
            "Factor".to_owned(),
            "Change".into(),
            "Effect".into(),
            format!("{name} times"),
            format!("{} range", percent(assessment.coverage)),
            "Simulated".into(),
            "Exponent".into(),
        ];
        section = section
            .say(format!("Each factor is changed alone, from a typical cut with {}. In the textbook, the exponent of the feed is 2 and that of the nose radius −1.", settings(&assessment.typical_cut)))
            .table(Table::new(header, findings.effects.iter().map(row)));
    }
    section.figures(
        findings.curves.iter().filter_map(|curve| plots::over_factor(name, assessment, curve)),
    )
}

fn suspects_section(assessment: &Assessment) -> Section {
    let suspects = assessment.outputs.iter().flat_map(|(name, output)| {
        output.validation.suspects.iter().map(move |suspect| (name, suspect))
    });
    let rows = suspects.map(|(name, suspect)| {
        vec![
            row_list(&suspect.rows),
            name.to_string(),
            short(suspect.measured),
            short(suspect.expected),
            suspect.against.to_owned(),
        ]
    });
    let table = Table::new(["Where", "Output", "Measured, µm", "Expected, µm", "Judged by"], rows);
    let rule = format!(
        "outside its {} band, and a part or a reading if it is far from the others of its cut",
        percent(SUSPECT_COVERAGE)
    );
    let section = Section::new("Suspect rows");
    if table.rows.is_empty() {
        return section.say(format!("None. A cut is suspect if it is {rule}."));
    }
    section
        .say(format!("A cut is suspect if it is {rule}. Look for a slipped digit, chatter, a built-up edge or a chip that scratched the part. The fit keeps these rows. They have little pull on other cuts, but widen the band of their own."))
        .table(table)
}

/// The factors in which the suggested cuts differ from each other or from the typical one.
fn varied_factors(assessment: &Assessment) -> Vec<&String> {
    let differs = |(name, typical): &(&String, _)| {
        assessment.next_cuts.iter().any(|next| &next.inputs[*name] != *typical)
    };
    assessment.typical_cut.iter().filter(differs).map(|(name, _)| name).collect()
}

fn next_cuts_section(assessment: &Assessment) -> Section {
    let section = Section::new("Cuts to measure next");
    if assessment.next_cuts.is_empty() {
        return section.say(
            "None: in the simulation, every cut tried in the measured range chatters or fails.",
        );
    }
    let factors = varied_factors(assessment);
    let output = assessment.outputs.keys().next().copied().unwrap_or_default();
    let rows = assessment.next_cuts.iter().map(|next| {
        let levels = factors.iter().map(|name| next.inputs[*name].to_string());
        levels
            .chain([median(next.expected), band(next.expected), share(Some(next.variance_removed))])
            .collect()
    });
    let results = [
        format!("{output}, µm"),
        format!("{} band, µm", percent(assessment.coverage)),
        "Variance removed".to_owned(),
    ];
    section
        .say("These would teach the fit most about the range that it covers. The last column counts each cut together with those above it, and leaves out the scatter from cut to cut, which no measuring removes.")
        .table(Table::new(factors.iter().map(|name| title(name)).chain(results), rows))
}

/// A line for each cut and output.
pub(crate) fn left_out_csv(assessment: &Assessment) -> String {
    let results = [
        "measured_um",
        "median_um",
        "low_um",
        "high_um",
        "regression_um",
        "simulated_um",
        "textbook_um",
    ];
    let names = ["output", "row"]
        .into_iter()
        .chain(assessment.typical_cut.keys().map(String::as_str))
        .chain(results);
    let line = |name: &str, cut: &Check| {
        let estimate = |pick: fn(Estimate) -> f64| cut.left_out.map(pick);
        let values = [
            Some(cut.measured),
            estimate(|e| e.median),
            estimate(|e| e.band[0]),
            estimate(|e| e.band[1]),
            cut.regression,
            Some(cut.simulated),
            cut.textbook,
        ];
        let levels = cut.levels.iter().map(ToString::to_string);
        [name.to_owned(), cut.rows[0].to_string()]
            .into_iter()
            .chain(levels)
            .chain(values.map(number))
            .collect()
    };
    let lines = assessment
        .outputs
        .iter()
        .flat_map(|(name, output)| output.validation.cuts.iter().map(move |cut| line(name, cut)));
    csv(std::iter::once(names.map(str::to_owned).collect()).chain(lines))
}

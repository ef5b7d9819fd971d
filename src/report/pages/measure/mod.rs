//! The report on measured profiles.

mod comparison;
mod tables;

pub(crate) use self::tables::profiles_csv;
use crate::config::Units;
use crate::metrology::Parameter;
use crate::report::{Page, Section, Table, Tone};
use crate::study::inspection::{Inspection, MOST_PLOTTED, Specimen, Status, Verdict, has_width};
use crate::words::{counted, figure, interval, percent};

/// The page on an inspection that has at least one profile.
pub(crate) fn page(inspection: &Inspection) -> Page {
    let Inspection { profiles, refused, preamble, .. } = inspection;
    let is_single = profiles.len() + refused.len() == 1;
    let conditions = inspection.shared_conditions();
    let units = (inspection.comparison.as_ref())
        .map_or(Units::Metric, |comparison| comparison.resolved_config.units());
    // The first sentence is the headline, so it is that of the worst limit.
    let mut verdicts: Vec<&Verdict> = inspection.limits.values().collect();
    verdicts.sort_by_key(|verdict| std::cmp::Reverse(verdict.status));
    let mut page = Page {
        title: if is_single {
            profiles[0].name()
        } else {
            counted(profiles.len() as u64, "measured profile")
        },
        subtitle: "Roughness of measured profiles".to_owned(),
        answer: verdicts.into_iter().map(Verdict::describe).collect(),
        tone: tone(inspection),
        warnings: preamble.warnings.clone(),
        notes: preamble.notes.clone(),
        units,
        ..Page::default()
    };
    page.answer.push(headline(inspection));
    page.answer.extend(conditions.iter().map(|conditions| format!("{conditions}.")));
    if is_single {
        page.tables.push(tables::compact_parameters(&profiles[0], units));
    } else {
        page.tables.push(tables::by_profile(inspection));
        page.tables.extend(conditions.is_none().then(|| tables::conditions(inspection)));
    }
    if !refused.is_empty() {
        page.answer
            .push(format!("{} could not be evaluated.", counted(refused.len() as u64, "file")));
        let causes = refused.iter().map(|refusal| vec![refusal.error.clone()]);
        page.sections.push(
            Section::new("Refused files")
                .table(Table { header: Vec::new(), rows: causes.collect() }),
        );
    }
    if profiles.len() > 1 {
        page.tables.push(tables::bounds(inspection, &inspection.watched()));
        page.sections.push(series_section(inspection));
    }
    comparison::add(&mut page, inspection);

    let plotted = profiles.iter().filter(|specimen| !specimen.figures.is_empty());
    page.sections.extend(plotted.map(|specimen| profile_section(specimen, is_single, units)));
    if let Some(last) = page.sections.last_mut().filter(|_| profiles.len() > MOST_PLOTTED) {
        last.paragraphs.push(format!("Only the first {MOST_PLOTTED} files are plotted. profiles.csv has the parameters of all."));
    }
    page.sections.push(
        Section::new("Parameters")
            .table(tables::meanings(&profiles[0].settings, &inspection.kinds())),
    );
    page
}

fn tone(inspection: &Inspection) -> Tone {
    match inspection.status() {
        Some(Status::NotMet) => Tone::Bad,
        _ if !inspection.refused.is_empty() => Tone::Doubtful,
        Some(Status::Undecided) => Tone::Doubtful,
        Some(Status::Met) => Tone::Good,
        None => Tone::Neutral,
    }
}

fn headline(inspection: &Inspection) -> String {
    let (shown, noun) = match inspection.kinds()[0] {
        Parameter::Sa => ([Parameter::Sa, Parameter::Sz], "maps"),
        _ => ([Parameter::Ra, Parameter::Rz], "profiles"),
    };
    let [name, second] = shown.map(Parameter::name);
    let Some(ra) = inspection.series.get(name) else {
        let [ra, rz] = shown.map(|p| inspection.profiles[0].value(p));
        let rz = if rz.is_nan() { "undefined".to_owned() } else { format!("{} µm", figure(rz)) };
        return format!("{name} is {} µm, and {second} {rz}.", figure(ra));
    };
    let (count, mean) = (ra.count, figure(ra.mean));
    match ra.min.zip(ra.max).map(<[f64; 2]>::from).filter(has_width) {
        Some(range) => {
            format!(
                "Over {count} {noun} {name} averages {mean} µm, and runs from {} µm.",
                interval(range)
            )
        }
        None => format!(
            "All {count} {noun} have {name} {mean} µm, so they show no scatter between parts."
        ),
    }
}

fn series_section(inspection: &Inspection) -> Section {
    let assurance = inspection.assurance;
    let (confidence, coverage) = (percent(assurance.confidence), percent(assurance.coverage));
    Section::new("The series")
        .say(format!(
            "At {confidence} confidence: Student's intervals hold the true mean, and the next part if the scatter is normal. \
             Wilks's band holds {coverage} of all parts, whatever their scatter. A value over Irwin's bound would not belong to the series."
        ))
        .table(tables::bounds(inspection, &inspection.kinds()))
        .figures(inspection.watched().into_iter().map(|parameter| inspection.series_figure(parameter)))
}

fn profile_section(specimen: &Specimen, is_single: bool, units: Units) -> Section {
    let Specimen { file, file_format, points, number, evaluation_length_mm, .. } = specimen;
    let section = Section::new(if is_single {
        "The profile".to_owned()
    } else {
        format!("Profile {number}")
    })
    .say(format!(
        "{file}: {file_format}, {points} points, {} mm evaluated. {}.",
        figure(*evaluation_length_mm),
        specimen.conditions()
    ))
    .figures(specimen.figures.iter().cloned());
    if is_single {
        return section;
    }
    specimen
        .notes
        .iter()
        .fold(section, Section::say)
        .table(tables::compact_parameters(specimen, units))
}

//! The part of the report that sets measured values beside simulated ones.

use crate::numeric::mean;
use crate::report::{Page, Section, Table};
use crate::study::inspection::comparison::{Compared, Comparison, Marks, Place, Placing};
use crate::study::inspection::{Inspection, Specimen};
use crate::words::{figure, interval, listed, percent, plain, with_digits, with_unit};

const PLACES: [(Place, &str); 3] =
    [(Place::Below, "below"), (Place::Within, "within"), (Place::Above, "above")];

pub(super) fn add(page: &mut Page, inspection: &Inspection) {
    let Some(comparison) = &inspection.comparison else { return };
    page.answer.extend(comparison.outputs.get("Ra").and_then(ra_sentence));
    page.answer.push(marks_sentence(&inspection.profiles, comparison.nominal));
    page.tables.push(side_by_side(comparison));
    page.config = Some(comparison.resolved_config.clone());

    let mut section = Section::new("Measured and simulated")
        .figures(comparison.figures.iter().cloned())
        .say(format!(
            "{} trials of {}, evaluated as the measurement was. The band is Wilks's.",
            comparison.trials, comparison.config
        ));
    if inspection.profiles.len() > 1 {
        section = section.table(by_profile(inspection, comparison));
    }
    page.sections.push(section);
}

/// "within", or for several profiles "1 below and 4 within".
fn places(compared: &Compared) -> String {
    let tally = PLACES.iter().filter_map(|(place, word)| {
        let count = compared
            .measured
            .iter()
            .flatten()
            .filter(|placing| placing.place == Some(*place))
            .count();
        (count > 0).then(|| {
            if compared.measured.len() == 1 { word.to_string() } else { format!("{count} {word}") }
        })
    });
    listed(tally, "and")
}

fn ra_sentence(ra: &Compared) -> Option<String> {
    let band = interval(ra.simulated.wilks?);
    Some(format!("Measured Ra: {} the simulated band of {band} µm.", places(ra)))
}

fn marks_sentence(profiles: &[Specimen], nominal: Option<Marks>) -> String {
    let found: Vec<Marks> = profiles.iter().filter_map(|specimen| specimen.marks).collect();
    if found.is_empty() {
        return "No regular marks were found, so feed and nose radius cannot be estimated."
            .to_owned();
    }
    let typical = Marks::typical(&found);
    let config =
        nominal.map(|marks| format!("; the config has {}", cut(marks))).unwrap_or_default();
    format!("The marks suggest {}{config}.", cut(typical))
}

fn cut(Marks { feed_mm, nose_radius_mm }: Marks) -> String {
    let radius = nose_radius_mm.map(|mm| format!(" and a nose radius of {} mm", plain(mm)));
    format!("a feed of {} mm{}", plain(feed_mm), radius.unwrap_or_default())
}

fn side_by_side(comparison: &Comparison) -> Table {
    let is_single = comparison.outputs.values().all(|compared| compared.measured.len() == 1);
    let row = |(name, compared): (&&str, &Compared)| {
        let (simulated, placings) = (&compared.simulated, compared.measured.iter().flatten());
        let mut cells = vec![
            with_unit(name, &simulated.unit),
            figure(mean(placings.clone().map(|placing| placing.value))),
            figure(simulated.median),
            interval(simulated.wilks),
            places(compared),
        ];
        cells.extend(
            placings.clone().filter(|_| is_single).map(|placing| percent(placing.share_below)),
        );
        (placings.count() > 0).then_some(cells)
    };
    let measured = if is_single { "Measured" } else { "Measured mean" };
    let header = ["", measured, "Simulated median", "Simulated band", "Place"];
    Table::new(
        header.into_iter().chain(is_single.then_some("Trials below")),
        comparison.outputs.iter().filter_map(row),
    )
}

fn by_profile(inspection: &Inspection, comparison: &Comparison) -> Table {
    let watched = inspection.watched();
    let shown: Vec<_> = watched
        .iter()
        .filter_map(|parameter| comparison.outputs.get_key_value(parameter.name()))
        .collect();
    let placed = |placing: Placing| {
        let word = PLACES.iter().find(|(place, _)| Some(*place) == placing.place);
        format!(
            "{}{}",
            percent(placing.share_below),
            word.map(|(_, word)| format!(", {word}")).unwrap_or_default()
        )
    };
    let row = |(index, specimen): (usize, &Specimen)| {
        let marks = [
            specimen.marks.map(|marks| marks.feed_mm),
            specimen.marks.and_then(|marks| marks.nose_radius_mm),
        ];
        let placings = shown
            .iter()
            .map(|(_, compared)| compared.measured[index].map(placed).unwrap_or_default());
        [specimen.file.clone()]
            .into_iter()
            .chain(marks.map(|mm| with_digits(mm.unwrap_or(f64::NAN), 3)))
            .chain(placings)
            .collect()
    };
    let header = ["File", "Feed, mm", "Nose radius, mm"].map(String::from).into_iter();
    let header = header.chain(shown.iter().map(|(name, _)| format!("Trials below its {name}")));
    Table::new(header, inspection.profiles.iter().enumerate().map(row))
}

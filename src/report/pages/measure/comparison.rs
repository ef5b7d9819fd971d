//! The part of the report that sets measured values beside simulated ones.

use crate::numeric::mean;
use crate::report::pages::cut;
use crate::report::{Page, Section, Table};
use crate::study::inspection::comparison::{Compared, Comparison, Marks, Place, Placing};
use crate::study::inspection::{Inspection, Specimen, has_width};
use crate::words::{figure, interval, listed, percent, plain, with_digits, with_unit};

const PLACES: [(Place, &str); 3] =
    [(Place::Below, "below"), (Place::Within, "within"), (Place::Above, "above")];

pub(super) fn add(page: &mut Page, inspection: &Inspection) {
    let Some(comparison) = &inspection.comparison else { return };
    let ra = comparison.outputs.get("Ra");
    page.answer.extend(ra.and_then(against_calibration));
    page.answer.extend(ra.and_then(against_simulation));
    page.answer.push(marks_sentence(&inspection.profiles, comparison.nominal));
    page.tables.push(side_by_side(comparison));
    let config = &comparison.resolved_config;
    (page.fields, page.settings) = (config.report(), cut::in_full(config));

    let mut section = Section::new("Measured and simulated")
        .figures(comparison.figures.iter().cloned())
        .say(format!(
            "{} trials of {}, evaluated as the measurement was. A simulated band is Wilks's. There is none where the trials are too few or too alike.",
            comparison.trials, comparison.config
        ));
    if inspection.profiles.len() > 1 {
        section = section.table(by_profile(inspection, comparison));
    }
    page.sections.push(section);
}

fn word(place: Option<Place>) -> Option<&'static str> {
    PLACES.iter().find(|(known, _)| Some(*known) == place).map(|(_, word)| *word)
}

/// "within", or for several profiles "1 below and 4 within".
fn places(compared: &Compared, place_of: fn(&Placing) -> Option<Place>) -> String {
    let tally = PLACES.iter().filter_map(|&(place, word)| {
        let placings = compared.measured.iter().flatten();
        match placings.filter(|placing| place_of(placing) == Some(place)).count() {
            0 => None,
            _ if compared.measured.len() == 1 => Some(word.to_owned()),
            count => Some(format!("{count} {word}")),
        }
    });
    listed(tally, "and")
}

fn simulated_band(compared: &Compared) -> Option<[f64; 2]> {
    compared.simulated.wilks.filter(has_width)
}

fn measured_mean(compared: &Compared) -> f64 {
    mean(compared.measured.iter().flatten().map(|placing| placing.value))
}

fn against_calibration(ra: &Compared) -> Option<String> {
    let (band, places) = (interval(ra.calibrated?.band), places(ra, |p| p.calibrated_place));
    Some(format!("Measured Ra: {places} the calibrated band of {band} µm."))
}

fn against_simulation(ra: &Compared) -> Option<String> {
    if let Some(band) = simulated_band(ra) {
        let (band, places) = (interval(band), places(ra, |placing| placing.place));
        return Some(format!("Measured Ra: {places} the simulated band of {band} µm."));
    }
    let median_um = ra.simulated.median.filter(|&um| um > 0.0)?;
    let why = if ra.simulated.wilks.is_some() {
        "the config has next to no scatter"
    } else {
        "the trials give none"
    };
    Some(format!(
        "Measured Ra is {} times the simulated {} µm. There is no simulated band, since {why}.",
        with_digits(measured_mean(ra) / median_um, 3),
        figure(median_um)
    ))
}

fn marks_sentence(profiles: &[Specimen], nominal: Option<Marks>) -> String {
    let found: Vec<Marks> = profiles.iter().filter_map(|specimen| specimen.marks).collect();
    if found.is_empty() {
        return "No regular marks were found, so feed and nose radius cannot be estimated."
            .to_owned();
    }
    let typical = Marks::typical(&found);
    let config =
        nominal.map(|marks| format!("; the config has {}", in_words(marks))).unwrap_or_default();
    format!("The marks suggest {}{config}.", in_words(typical))
}

fn in_words(Marks { feed_mm, nose_radius_mm }: Marks) -> String {
    let radius = nose_radius_mm.map(|mm| format!(" and a nose radius of {} mm", plain(mm)));
    format!("a feed of {} mm{}", plain(feed_mm), radius.unwrap_or_default())
}

fn side_by_side(comparison: &Comparison) -> Table {
    let is_single = comparison.outputs.values().all(|compared| compared.measured.len() == 1);
    let row = |(name, compared): (&&str, &Compared)| {
        let first = compared.measured.iter().flatten().next()?;
        let simulated = simulated_band(compared);
        let cells = [
            Some(with_unit(name, &compared.simulated.unit)),
            Some(figure(measured_mean(compared))),
            Some(figure(compared.simulated.median)),
            simulated.map(interval),
            simulated.map(|_| places(compared, |placing| placing.place)),
            simulated.filter(|_| is_single).map(|_| percent(first.share_below)),
            compared.calibrated.map(|part| interval(part.band)),
            Some(places(compared, |placing| placing.calibrated_place)),
        ];
        Some(cells.map(Option::unwrap_or_default).to_vec())
    };
    let header = [
        "",
        if is_single { "Measured" } else { "Measured mean" },
        "Simulated median",
        "Simulated band",
        "Place",
        "Trials below",
        "Calibrated band",
        "Place",
    ];
    Table::new(header, comparison.outputs.iter().filter_map(row)).without_empty_columns()
}

fn by_profile(inspection: &Inspection, comparison: &Comparison) -> Table {
    // Each column of places, with its title.
    let mut columns: Vec<(String, Vec<String>)> = Vec::new();
    for name in inspection.watched().into_iter().map(|parameter| parameter.name()) {
        let Some(compared) = comparison.outputs.get(name) else { continue };
        let cells = |cell: fn(Placing) -> Option<String>| {
            compared
                .measured
                .iter()
                .map(|placing| placing.and_then(cell).unwrap_or_default())
                .collect()
        };
        if simulated_band(compared).is_some() {
            let cell = |p: Placing| Some(format!("{}, {}", percent(p.share_below), word(p.place)?));
            columns.push((format!("Trials below its {name}"), cells(cell)));
        }
        if compared.calibrated.is_some() {
            let cell = |p: Placing| word(p.calibrated_place).map(str::to_owned);
            columns.push((format!("{name} and the calibrated band"), cells(cell)));
        }
    }
    let row = |(index, specimen): (usize, &Specimen)| {
        let marks = [
            specimen.marks.map(|marks| marks.feed_mm),
            specimen.marks.and_then(|marks| marks.nose_radius_mm),
        ];
        [specimen.file.clone()]
            .into_iter()
            .chain(marks.map(|mm| with_digits(mm.unwrap_or(f64::NAN), 3)))
            .chain(columns.iter().map(|(_, cells)| cells[index].clone()))
            .collect()
    };
    let header = ["File", "Feed, mm", "Nose radius, mm"].map(String::from).into_iter();
    let header = header.chain(columns.iter().map(|(title, _)| title.clone()));
    Table::new(header, inspection.profiles.iter().enumerate().map(row))
}

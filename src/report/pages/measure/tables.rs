//! The tables of measured values.

use crate::config::Units;
use crate::formats::export::csv::{csv, number};
use crate::metrology::{Parameter, Settings, Standard};
use crate::process::Output;
use crate::report::Table;
use crate::study::inspection::{Inspection, Specimen, Verdict, has_width};
use crate::words::{figure, interval, with_unit};

fn label(parameter: Parameter) -> String {
    with_unit(parameter.name(), parameter.unit())
}

/// A dash where there is no band, or one without width.
fn band(ends: Option<[f64; 2]>) -> String {
    interval(ends.filter(has_width))
}

/// Every parameter of one profile, down the columns.
pub(super) fn compact_parameters(specimen: &Specimen, units: Units) -> Table {
    // A page is turned into inches by the unit of each row, so a row then holds one parameter.
    let columns = if units == Units::Metric { 3 } else { 1 };
    let rows = specimen.kinds().len().div_ceil(columns);
    let row = |first: usize| {
        let parameters = specimen.kinds()[first..].iter().step_by(rows);
        parameters
            .flat_map(|&parameter| [label(parameter), figure(specimen.value(parameter))])
            .collect()
    };
    Table::new(["Parameter", "Value"].repeat(columns), (0..rows).map(row))
}

pub(super) fn meanings(settings: &Settings, parameters: &[Parameter]) -> Table {
    let meaning = |parameter: Parameter| match parameter {
        Parameter::Rz if settings.standard == Standard::Gost2789 => "ten-point height".to_owned(),
        Parameter::Rmax if settings.standard == Standard::Gost2789Amended => {
            Parameter::Rt.meaning().to_owned()
        }
        Parameter::Rmr => {
            let depth =
                settings.rmr_depth_um.map_or("half of Rt".to_owned(), |um| format!("{um} µm"));
            format!("material ratio at {depth} below the highest peak")
        }
        Parameter::Tp => format!("GOST bearing ratio at {} % of Rmax", settings.tp_depth_percent),
        _ => parameter.meaning().to_owned(),
    };
    Table::of_pairs(parameters.iter().map(|&parameter| (parameter.name(), meaning(parameter))))
}

/// A row for each profile, with the usual parameters and those that have a limit.
pub(super) fn by_profile(inspection: &Inspection) -> Table {
    use Parameter::{RSm, Ra, Rmax, Rq, Rz, Sa, Sq, Sz};
    let is_shown = |p: &Parameter| {
        [Ra, Rq, Rz, Rmax, RSm, Sa, Sq, Sz].contains(p) || inspection.limits.contains_key(p.name())
    };
    let shown: Vec<Parameter> = inspection.kinds().into_iter().filter(is_shown).collect();
    let row = |specimen: &Specimen| {
        let values = shown.iter().map(|&parameter| figure(specimen.value(parameter)));
        [specimen.number.to_string(), specimen.file.clone()]
            .into_iter()
            .chain(values)
            .chain([remarks(inspection, specimen)])
            .collect()
    };
    let header =
        ["No.".to_owned(), "File".to_owned()].into_iter().chain(shown.iter().copied().map(label));
    Table::new(header.chain([String::new()]), inspection.profiles.iter().map(row))
}

fn remarks(inspection: &Inspection, specimen: &Specimen) -> String {
    let against_limit = |(&name, verdict): (&&'static str, &Verdict)| match specimen
        .value(verdict.limit.parameter)
    {
        value if value > verdict.limit.upper => Some(format!("{name} over")),
        value if value.is_nan() || specimen.in_doubt.contains(&name) => {
            Some(format!("{name} in doubt"))
        }
        _ => None,
    };
    let outlier = (!specimen.outlier_in.is_empty()).then(|| "outlier".to_owned());
    inspection.limits.iter().filter_map(against_limit).chain(outlier).collect::<Vec<_>>().join(", ")
}

pub(super) fn conditions(inspection: &Inspection) -> Table {
    let row = |specimen: &Specimen| vec![specimen.number.to_string(), specimen.conditions()];
    Table::new(["No.", "Evaluation"], inspection.profiles.iter().map(row))
}

pub(super) fn bounds(inspection: &Inspection, parameters: &[Parameter]) -> Table {
    let has_wilks = inspection.series.values().any(|series| series.wilks_upper.is_some());
    let columns = if has_wilks { 8 } else { 6 };
    let row = |&parameter: &Parameter| {
        let series = inspection.series.get(parameter.name()).filter(|series| series.count > 0)?;
        let scatters = series.student_prediction.as_ref().is_some_and(has_width);
        let bound = |upper: Option<f64>| figure(upper.filter(|_| scatters));
        let cells = [
            label(parameter),
            figure(series.mean),
            figure(series.sd),
            band(series.student_mean),
            band(series.student_prediction),
            bound(series.irwin_upper),
            band(series.wilks),
            bound(series.wilks_upper),
        ];
        Some(cells[..columns].to_vec())
    };
    let header = ["", "Mean", "SD", "True mean", "Next part", "Irwin", "Wilks band", "Wilks upper"];
    Table::new(header.into_iter().take(columns), parameters.iter().filter_map(row))
}

/// Every profile's conditions and parameters, in full.
pub(crate) fn profiles_csv(inspection: &Inspection) -> String {
    let conditions = [
        "file",
        "points",
        "spacing_um",
        "standard",
        "filter",
        "cutoff_mm",
        "short_cutoff_um",
        "sections",
    ];
    let kinds = inspection.kinds();
    let header = conditions
        .map(String::from)
        .into_iter()
        .chain(kinds.iter().map(|&p| Output::from(p).column()));
    let row = |specimen: &Specimen| {
        let conditions = [
            specimen.file.clone(),
            specimen.points.to_string(),
            number(specimen.spacing_um),
            specimen.standard.to_owned(),
            specimen.filter.to_owned(),
            number(specimen.cutoff_mm),
            number(specimen.short_cutoff_um),
            specimen.sections.to_string(),
        ];
        conditions.into_iter().chain(kinds.iter().map(|&p| number(specimen.value(p)))).collect()
    };
    csv(std::iter::once(header.collect()).chain(inspection.profiles.iter().map(row)))
}

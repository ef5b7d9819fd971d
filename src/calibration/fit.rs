//! Fits a table of measured cuts.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::cuts::{Part, Series, by_cut};
use super::factors::{FEED, MOST_FACTORS, MOST_LABELS};
use super::model::{Factor, Model, Span};
use super::setup::Setup;
use super::simulation::{Simulation, row_list};
use super::{Calibration, Fit, OUTPUTS, grouping, plausibility};
use crate::batch::Progress;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::cuts::{CutTable, Role};
use crate::formats::excerpt;

/// Beyond this many cuts a fit takes minutes, and gains nothing.
const MOST_CUTS: usize = 10_000;

impl Calibration {
    /// Simulates every row of `table` under `config`, and fits each output that was measured.
    ///
    /// The rows are further parts beside those of an `earlier` calibration, if there is one.
    /// `progress` counts them as they are simulated. The fit comes with its warnings.
    pub(crate) fn fit(
        config: &Config,
        table: &CutTable,
        earlier: Option<&Self>,
        progress: Progress,
    ) -> Result<(Self, Vec<String>)> {
        let refuse = |problem: String| Error::file(&table.path, None, problem);
        let simulation = Simulation::run(config, table, progress)?;
        plausibility::check(table, &simulation)?;
        let (mut factors, mut parts) = grouping::gather(table, &simulation)?;
        let mut warnings = [table.warnings.clone(), simulation.warnings(table)].concat();
        warnings.extend(undefined_outputs(table, &simulation));
        parts.retain(|part| !part.outputs.is_empty());
        if measured_outputs(&parts).is_empty() {
            return Err(refuse(
                "holds no output that the simulation defines; do its cuts chatter there?"
                    .to_owned(),
            ));
        }
        warnings.extend(overlooked_feed(table));
        warnings.extend(
            measured_outputs(&parts)
                .iter()
                .filter_map(|(output, series)| plausibility::warning(output, series)),
        );

        let settings = || simulation.distinct().iter().map(|cut| &cut.settings);
        let first = &simulation.of_entry(0).settings;
        let mut name = table.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let (mut setup, mut fixed) = (Setup::of(first), BTreeMap::new());
        if let Some(earlier) = earlier.filter(|earlier| !earlier.parts.is_empty()) {
            let joined = match settings().find_map(|cut| earlier.refusal_of(cut, &factors)) {
                Some(reason) => Err(reason),
                None => earlier.joined(&factors, &parts, first),
            };
            (factors, parts) = joined.map_err(|reason| {
                refuse(format!("these parts cannot be added to the calibration: {reason}"))
            })?;
            (name, setup, fixed) = (
                match earlier.table.split(" and ").any(|known| known == name) {
                    true => earlier.table.clone(),
                    false => format!("{} and {name}", earlier.table),
                },
                earlier.setup.clone(),
                earlier.fixed.clone(),
            );
        }
        settings().for_each(|cut| setup.share_with(cut));
        check_sizes(&factors, &parts).map_err(refuse)?;
        warnings.extend(grouping::lookalike_labels(&factors, &parts));

        let fit = |(output, series): &(&'static str, Series)| {
            let model = Model::fit(&factors, &series.observations(), Fit::ratio_to_ra(output));
            let model = model
                .ok_or_else(|| Error::Failed(format!("the measured {output} cannot be fitted")))?;
            Ok(Fit::new(output, model, series))
        };
        let fits = measured_outputs(&parts).par_iter().map(fit).collect::<Result<_>>()?;
        Ok((Self { table: name, setup, factors, parts, fits, fixed }, warnings))
    }
}

fn measured_outputs(parts: &[Part]) -> Vec<(&'static str, Series<'_>)> {
    let all = OUTPUTS.into_iter().map(|(output, _)| (output, Series::of(parts, output)));
    all.filter(|(_, series)| !series.cuts.is_empty()).collect()
}

/// Warns of readings that have no simulated value to be compared with.
fn undefined_outputs(table: &CutTable, simulation: &Simulation) -> Vec<String> {
    let warning = |(output, _): (&str, f64)| {
        let undefined = table.entries.iter().enumerate().filter(|(index, entry)| {
            !simulation.of_entry(*index).outputs.contains_key(output)
                && !table.readings(entry, output).is_empty()
        });
        let rows: Vec<usize> = undefined.map(|(_, entry)| entry.line).collect();
        (!rows.is_empty()).then(|| {
            format!(
                "{}: {output} is not calibrated there, because the simulation leaves it undefined",
                row_list(&rows)
            )
        })
    };
    OUTPUTS.into_iter().filter_map(warning).collect()
}

/// A table without a feed is of parts at the config's cut, unless an unused column may hold it.
fn overlooked_feed(table: &CutTable) -> Option<String> {
    let may_hide_it = !table.having(|role| *role == Role::Unused).is_empty();
    (may_hide_it && table.keys().all(|key| key != FEED)).then(|| {
        "no column gives the feed, so every row takes the config's; name one with `--column feed_mm=HEADER`".to_owned()
    })
}

fn check_sizes(factors: &[Factor], parts: &[Part]) -> Result<(), String> {
    if factors.len() > MOST_FACTORS {
        return Err(format!("gives {} factors; the limit is {MOST_FACTORS}", factors.len()));
    }
    for (index, factor) in factors.iter().enumerate() {
        match Span::of(parts.iter().map(|part| &part.levels[index])) {
            Span::Labels(labels) if labels.len() > MOST_LABELS => {
                let (name, count) = (excerpt(&factor.name), labels.len());
                return Err(format!(
                    "the factor {name} has {count} labels; the limit is {MOST_LABELS}"
                ));
            }
            _ => {}
        }
    }
    match by_cut(parts).count() {
        cuts if cuts > MOST_CUTS => Err(format!("holds {cuts} cuts; the limit is {MOST_CUTS}")),
        _ => Ok(()),
    }
}

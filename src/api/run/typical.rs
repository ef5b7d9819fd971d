//! The trial that a run shows. One that another build made is never passed off by a new simulation.

use std::ops::Range;

use crate::batch::case::Case;
use crate::batch::ledger::Trials;
use crate::config::Config;
use crate::error::Result;
use crate::figure::{Chart, Ink, Shape, thinned};
use crate::metrology::{Parameter, Profile};
use crate::process::Exhibit;
use crate::store::earlier::is_same;

/// Where the pictures of a trial come from.
pub(super) struct Typical {
    /// Whether simulating it again gives the same part.
    is_repeatable: bool,
    /// The case that does so, if the run's own does not.
    stepped: Option<Case>,
    /// As its folder has it, if another build made it.
    pub stored: Option<Profile>,
}

impl Typical {
    pub(super) const OWN: Self = Self { is_repeatable: true, stepped: None, stored: None };

    /// `config` is that of the trials' case.
    pub(super) fn of_foreign(
        trials: Trials,
        mut config: Config,
        number: u64,
        stored: Option<Profile>,
    ) -> Result<Self> {
        let Some(job) = trials.jobs().find(|job| job.numbers().contains(&number)) else {
            return Ok(Self { is_repeatable: false, stepped: None, stored });
        };
        let then = trials.ledger.get(job)?.values;
        // With two directions, each one's own outputs say whether it is the same part.
        let skipped = match trials.case.output("Ra_across") {
            Some(own) if trials.case.output("Ra_along").is_some() => {
                Parameter::Ra as usize + 1..own
            }
            _ => 0..0,
        };
        let then = then.row((number - job.first) as usize);
        let repeats = |case: &Case| {
            let now = case.run(number..number + 1).values;
            let mut pairs = then.iter().zip(now.row(0)).enumerate();
            pairs.all(|(column, (&then, &now))| skipped.contains(&column) || is_same(then, now))
        };
        if repeats(trials.case) {
            return Ok(Self { is_repeatable: true, stepped: None, stored });
        }
        // Version 0.1.0 stepped every revolution.
        let stepped = config.set("solver.method", "stepping");
        let stepped =
            stepped.and_then(|()| Case::prepare_with_pilot(&config, 0)).ok().filter(repeats);
        Ok(Self { is_repeatable: stepped.is_some(), stepped, stored })
    }

    pub(super) fn is_lost(&self) -> bool {
        !self.is_repeatable && self.stored.is_none()
    }

    pub(super) fn exhibit(&self, trials: Trials, number: u64) -> Result<Option<Exhibit>> {
        let stored = self.stored.clone();
        if self.is_repeatable {
            let exhibit = self.stepped.as_ref().unwrap_or(trials.case).exhibit(number)?;
            return Ok(Some(Exhibit { profile: stored.or(exhibit.profile), ..exhibit }));
        }
        Ok(stored.map(|profile| {
            let heights_um: Vec<f32> = profile.heights_um.iter().map(|&z| z as f32).collect();
            let line = Shape::Line(thinned(&heights_um, 0.0, profile.spacing_um / 1e3));
            let figure = Chart::new("Along the trace, mm", "Height, µm").with(line, Ink::Main, "").figure(
                "stored_profile",
                "Profilogram",
                "As profile.csv has it: levelled and unfiltered. Heights are magnified far more than lengths.",
            );
            Exhibit { profile: Some(profile), map: None, figures: vec![figure] }
        }))
    }
}

/// The trial outside the `foreign` ranges whose first output is nearest to the median.
pub(super) fn nearest_own(
    trials: Trials,
    foreign: &[Range<u64>],
    median: f64,
) -> Result<Option<u64>> {
    let mut values = trials.column(0)?;
    for number in foreign.iter().cloned().flatten() {
        values.get_mut(number as usize).into_iter().for_each(|value| *value = f32::NAN);
    }
    let distances =
        (0..).zip(values).map(|(number, value)| (number, (f64::from(value) - median).abs()));
    let defined = distances.filter(|(_, distance)| !distance.is_nan());
    Ok(defined.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(number, _)| number))
}

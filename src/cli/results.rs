//! Turns finished trials into a run's files. `run`, `merge` and `report` share this.

use std::path::PathBuf;

use super::Exit;
use super::flags::{SUMMARY, ShowFlags, json};
use crate::error::{Error, Result};
use crate::formats::export::{smd_profile, x3p_areal, x3p_profile};
use crate::process::Exhibit;
use crate::report::Page;
use crate::report::pages::{batch, sweep};
use crate::store::folder::Folder;
use crate::store::journal::CONFIG;
use crate::store::tables;
use crate::study::batch::Shard;
use crate::study::calibration::Calibration;
use crate::study::ledger::Trials;
use crate::study::summary::Summary;
use crate::study::sweep::Sweep;

/// Not `calibration.json`, which `calibrate` may have written to the same folder.
const CALIBRATION: &str = "calibration-used.json";

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Export {
    /// The median trial's profile, as X3P (ISO 25178-72)
    X3p,
    /// The same, as ISO 5436-2 .smd
    Smd,
    /// Its height map, as areal X3P
    Areal,
    /// All trials, as Parquet
    Parquet,
}

impl Export {
    /// The file's name and bytes, if they come from the exhibit and it has what they need.
    fn file(self, exhibit: Option<&Exhibit>) -> Option<(&'static str, Vec<u8>)> {
        let of_profile = |encode: fn(f64, &[f32]) -> Vec<u8>| {
            let profile = exhibit?.profile.as_ref()?;
            Some(encode(
                profile.spacing_um,
                &profile.heights_um.iter().map(|&z| z as f32).collect::<Vec<_>>(),
            ))
        };
        match self {
            Self::X3p => Some(("profile.x3p", of_profile(x3p_profile)?)),
            Self::Smd => Some(("profile.smd", of_profile(smd_profile)?)),
            Self::Areal => exhibit?.map.as_ref().map(|map| {
                (
                    "surface.x3p",
                    x3p_areal(map.x_spacing_um, map.y_spacing_um, map.heights_um.view()),
                )
            }),
            Self::Parquet => None,
        }
    }
}

/// What to make of the trials.
#[derive(Debug, Clone, Default, clap::Args)]
pub(super) struct ResultFlags {
    /// Exit with status 3 unless the trials show that every limit is met
    #[arg(long)]
    fail_on_limit: bool,

    /// Give the bands of a measured part, and judge the limits by them, with this file from `calibrate`
    #[arg(long, value_name = "FILE")]
    pub calibration: Option<PathBuf>,

    /// Also write these, for other software
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', ignore_case = true)]
    export: Vec<Export>,
}

impl ResultFlags {
    /// Refuses now what could not be done once the trials have run.
    pub(super) fn check(self, sweep: &Sweep) -> Result<Self> {
        if self.export.contains(&Export::Parquet) && !cfg!(feature = "parquet") {
            return Err(Error::Request(
                "this build has no Parquet; install it with `--features parquet`".to_owned(),
            ));
        }
        if sweep.calibration.is_some() && sweep.first().output("Ra").is_none() {
            return Err(sweep.config.error(format!(
                "the process \"{}\" gives no roughness for --calibration to act on",
                sweep.config.process.name
            )));
        }
        if self.fail_on_limit && sweep.config.limits.is_empty() {
            return Err(sweep
                .config
                .error("--fail-on-limit needs a limit, such as `Ra_um = 1.6` under [limits]"));
        }
        if self.fail_on_limit && sweep.cases().any(|(_, case)| case.batch.latin) {
            return Err(sweep
                .config
                .error("--fail-on-limit needs a bound, which a Latin hypercube does not give"));
        }
        Ok(self)
    }

    pub(super) fn conclude(
        &self,
        folder: &Folder,
        sweep: &Sweep,
        all: &[Trials],
        show: ShowFlags,
    ) -> Result<Exit> {
        let describe =
            || Summary::of(sweep, all).and_then(|summary| Ok((exhibit(all, &summary)?, summary)));
        let (described, written) = rayon::join(describe, || tables::write_trials(folder, all));
        let (exhibit, mut summary) = written.and(described)?;
        // After more trials or another calibration, an earlier report or export would mislead.
        if std::fs::read_to_string(folder.file(SUMMARY))
            .is_ok_and(|earlier| json(&summary).is_ok_and(|now| now != earlier))
        {
            folder.remove_all_but(&[CONFIG, CALIBRATION, tables::TRIALS])?;
        }
        if let Some(profile) = exhibit.as_ref().and_then(|exhibit| exhibit.profile.as_ref()) {
            folder.write("profile.csv", tables::profile_csv(profile))?;
        }
        if !sweep.config.sweep.is_empty() {
            folder.write("cases.csv", sweep::cases_csv(sweep, &summary))?;
        }
        for &export in &self.export {
            match export.file(exhibit.as_ref()) {
                Some((name, bytes)) => folder.write(name, bytes)?,
                #[cfg(feature = "parquet")]
                None if export == Export::Parquet => {
                    crate::store::parquet::write_trials(folder, all)?
                }
                None => summary.preamble.warnings.push(format!(
                    "this run has nothing for --export {}",
                    format!("{export:?}").to_lowercase()
                )),
            }
        }
        show.deliver(folder, &summary, &page(sweep, all, &summary, exhibit, show)?)?;

        let mut results = all
            .iter()
            .map(|trials| (&summary.cases[trials.index], trials.case.batch.assurance.coverage));
        let all_ran = summary.cases.len() == all.len();
        Ok(if summary.cases.iter().all(|case| case.failed_trials == case.trials) {
            Exit::Failed
        } else if self.fail_on_limit
            && !(all_ran && results.all(|(case, coverage)| case.meets_limits(coverage)))
        {
            Exit::LimitNotMet
        } else {
            Exit::Done
        })
    }
}

/// Stores the sweep's calibration with the run, or else takes up the one that is stored.
pub(super) fn share_calibration(sweep: &mut Sweep, folder: &Folder, shard: Shard) -> Result<()> {
    match &sweep.calibration {
        Some(calibration) => {
            folder.shared_by(shard).write(CALIBRATION, json(&calibration.stored())?)?
        }
        None if folder.file(CALIBRATION).exists() => {
            sweep.calibration = Some(Calibration::load(&folder.file(CALIBRATION))?)
        }
        None => {}
    }
    Ok(())
}

/// The median trial of the first case, unless all of its trials failed.
pub(super) fn exhibit(all: &[Trials], summary: &Summary) -> Result<Option<Exhibit>> {
    let median =
        all.first().and_then(|first| Some((first.case, summary.cases[first.index].median_trial?)));
    median.map(|(case, number)| case.exhibit(number)).transpose()
}

pub(super) fn page(
    sweep: &Sweep,
    all: &[Trials],
    summary: &Summary,
    exhibit: Option<Exhibit>,
    show: ShowFlags,
) -> Result<Page> {
    let is_batch = sweep.config.sweep.is_empty();
    let mut page = if is_batch {
        batch::page(&sweep.config, sweep.first(), summary)
    } else {
        sweep::page(sweep, summary)
    };
    match (show.no_report, is_batch) {
        (true, _) => {}
        (_, true) => batch::add_sections(&mut page, all[0], &summary.cases[0], exhibit)?,
        (_, false) => sweep::add_sections(&mut page, sweep, summary, exhibit),
    }
    Ok(page)
}

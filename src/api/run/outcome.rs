//! A finished run: its statistics, its trials and its typical part.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use serde::Serialize;

use super::export::Export;
use super::options::RunOptions;
use super::typical::{Typical, nearest_own};
use crate::api::answer::{Answer, Content, complete};
use crate::api::{Destination, measured_flags};
use crate::batch::ledger::{Ledger, Trials};
use crate::batch::shard::Shard;
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::error::{Error, Result};
use crate::formats::export::csv::profile_csv;
use crate::formats::export::json;
use crate::metrology::Profile;
use crate::process::{Exhibit, HeightMap};
use crate::report::Page;
use crate::report::pages::{batch, sweep};
use crate::store::folder::{CALIBRATION, CONFIG, Folder, PROFILE, SUMMARY};
use crate::store::journal::{Foreign, Journal, Start};
use crate::store::summary::read_profile;
use crate::store::tables::{self, Columns};
use crate::study::document::{Maker, Preamble};
use crate::study::summary::{Share, Summary};
use crate::study::verdict::Status;
use crate::words::{listed, suggestion};

/// The result of a run. One that is kept in a folder reads its trials from there.
#[derive(Serialize)]
#[serde(transparent)]
pub struct Run {
    pub(super) summary: Summary,
    #[serde(skip)]
    pub(super) sweep: Sweep,
    #[serde(skip)]
    pub(super) ledger: Arc<dyn Ledger>,
    #[serde(skip)]
    pub(super) options: RunOptions,
    #[serde(skip)]
    pub(super) folder: Option<Folder>,
    /// Of a run that was opened: its summary as stored.
    #[serde(skip)]
    pub(super) stored: Option<String>,
    /// The trials in its folder that other builds made.
    #[serde(skip)]
    pub(super) foreign: Vec<Foreign>,
    #[serde(skip)]
    pub(super) typical: Typical,
    #[serde(skip)]
    pub(super) exhibit: OnceLock<Option<Exhibit>>,
}

impl Run {
    /// `counts` has the trials of each case that can run. `trials.csv` goes to the folder, if it is `kept` in one.
    pub(super) fn of(
        sweep: Sweep,
        ledger: Arc<dyn Ledger>,
        counts: &[u64],
        options: RunOptions,
        kept: Option<(Folder, Vec<Foreign>)>,
    ) -> Result<Self> {
        let (folder, foreign) = kept.unzip();
        let mut all = Trials::all(&sweep, &*ledger, |_, _| 0);
        all.iter_mut().zip(counts).for_each(|(trials, &count)| trials.count = count);
        let (summary, written) = rayon::join(
            || Summary::of(&sweep, &all, options.calibration.as_ref()),
            || folder.iter().try_for_each(|folder| tables::write_trials(folder, &sweep, &all)),
        );
        let (summary, exhibit) = (written.and(summary)?, OnceLock::new());
        let (foreign, typical) = (foreign.unwrap_or_default(), Typical::OWN);
        let mut run = Self {
            summary,
            sweep,
            ledger,
            options,
            folder,
            stored: None,
            foreign,
            typical,
            exhibit,
        };
        run.summary.credit(run.foreign_shares());
        run.find_typical()?;
        run.summary.preamble.warnings.append(&mut run.options.warnings);
        for export in run.options.exports.clone() {
            if export != Export::Parquet && export.file(run.exhibit()?).is_none() {
                let warning = format!("this run has nothing for --export {}", export.name());
                run.summary.preamble.warnings.push(warning);
            }
        }
        Ok(run)
    }

    /// The statistics of each case.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The folder that it is kept in, if any.
    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_ref().map(Folder::path)
    }

    /// The names of the drawn inputs and of the outputs, as `trials.csv` has them.
    pub fn column_names(&self) -> Vec<String> {
        Columns::of(&self.trials()).names
    }

    /// One of those for every trial, case after case. NaN is undefined.
    pub fn column(&self, name: &str) -> Result<Vec<f32>> {
        let (all, mut values) = (self.trials(), Vec::new());
        let columns = Columns::of(&all);
        let index = columns.names.iter().position(|known| known == name).ok_or_else(|| {
            let (hint, names) = (suggestion(name, &columns.names), listed(&columns.names, "and"));
            Error::Request(format!("there is no column `{name}`{hint}\n  the columns are {names}"))
        })?;
        for trials in all {
            match columns.sources(&trials)[index] {
                Some(source) => values.extend(trials.column(source)?),
                None => values.resize(values.len() + trials.count as usize, f32::NAN),
            }
        }
        Ok(values)
    }

    /// The trace of the first case's median trial, as an instrument would save it.
    pub fn profile(&self) -> Result<Option<&Profile>> {
        Ok(self.exhibit()?.and_then(|exhibit| exhibit.profile.as_ref()))
    }

    /// A patch of that trial's surface.
    pub fn height_map(&self) -> Result<Option<&HeightMap>> {
        Ok(self.exhibit()?.and_then(|exhibit| exhibit.map.as_ref()))
    }

    /// The calibration that it was judged by, with any measured parts in it.
    pub fn calibration(&self) -> Option<&Calibration> {
        self.options.calibration.as_ref()
    }

    /// The flags that add the next part of a single cut, if one would gain something.
    pub(crate) fn next_part_flags(&self) -> Option<String> {
        let (config, [case]) = (&self.sweep.config, &self.summary.cases[..]) else { return None };
        let readings = measured_flags(config);
        match case.next_trial.as_ref().filter(|next| next.parts > 0 || !case.verdict.is_met()) {
            Some(next) => {
                next.feed_mm().map(|(key, feed_mm)| format!(" --set {key}={feed_mm}{readings}"))
            }
            None => (case.verdict.status == Some(Status::Unproven) && case.output("Ra").is_some())
                .then_some(readings),
        }
    }

    /// The rule of `--fail-on-limit`: every case ran, and its trials show that every limit is met.
    pub fn is_shown_to_pass(&self) -> bool {
        let (cases, all) = (&self.summary.cases, self.trials());
        let meets = |trials: &Trials| {
            cases[trials.index].is_shown_to_pass(trials.case.batch.assurance.coverage)
        };
        cases.len() == all.len() && all.iter().all(meets)
    }

    pub(super) fn trials(&self) -> Vec<Trials<'_>> {
        Trials::all(&self.sweep, &*self.ledger, |index, _| self.summary.cases[index].trials)
    }

    fn foreign_shares(&self) -> Vec<Share> {
        let mut counts = BTreeMap::<&Maker, u64>::new();
        for Foreign { maker, job, numbers } in &self.foreign {
            let count = self.summary.cases.get(job.case).map_or(0, |case| case.trials);
            *counts.entry(maker).or_default() +=
                numbers.end.min(count).saturating_sub(numbers.start);
        }
        let counts = counts.into_iter().filter(|(_, trials)| *trials > 0);
        counts.map(|(maker, trials)| Share { maker: maker.clone(), trials }).collect()
    }

    /// Settles how to show the median trial, if another build made it.
    pub(super) fn find_typical(&mut self) -> Result<()> {
        let trials = self.trials()[0];
        let (index, case) = (trials.index, &self.summary.cases[trials.index]);
        let foreign = self.foreign.iter().filter(|foreign| foreign.job.case == index);
        let foreign: Vec<_> = foreign.map(|foreign| foreign.numbers.clone()).collect();
        let is_foreign = |number: &u64| foreign.iter().any(|numbers| numbers.contains(number));
        let Some(number) = case.median_trial.filter(is_foreign) else { return Ok(()) };
        let stored = self.folder.as_ref().and_then(|folder| read_profile(folder, index));
        let stored = stored.filter(|(shown, _)| *shown == number).map(|(_, profile)| profile);
        let typical = Typical::of_foreign(trials, self.sweep.config_at(index), number, stored)?;
        let median = case.outputs[0].median.filter(|_| typical.is_lost() && self.stored.is_none());
        if let Some(own) =
            median.map_or(Ok(None), |median| nearest_own(trials, &foreign, median))?
        {
            self.summary.cases[index].median_trial = Some(own);
            return Ok(());
        }
        let note = "No part is shown: this version cannot repeat the median trial, and its profile \
                    was not stored.";
        let notes = &mut self.summary.preamble.notes;
        if typical.is_lost() && !notes.iter().any(|other| other == note) {
            notes.push(note.to_owned());
        }
        self.typical = typical;
        Ok(())
    }

    /// The median trial of the first case, unless all of its trials failed.
    fn exhibit(&self) -> Result<Option<&Exhibit>> {
        if self.exhibit.get().is_none() {
            let trials = self.trials()[0];
            let median = self.summary.cases[trials.index].median_trial;
            let _ =
                self.exhibit.set(median.map_or(Ok(None), |it| self.typical.exhibit(trials, it))?);
        }
        Ok(self.exhibit.get().and_then(Option::as_ref))
    }

    /// Writes all that follows from the trials, to a folder that holds them.
    pub(super) fn conclude(&self, folder: &Folder, no_report: bool) -> Result<PathBuf> {
        // After more trials or another calibration, an earlier report or export would mislead.
        let now = self.to_json()?;
        if std::fs::read_to_string(folder.file(SUMMARY)).is_ok_and(|earlier| earlier != now) {
            let mut kept = vec![CONFIG, CALIBRATION, tables::TRIALS];
            // But these are still of the trial that is shown, and may not be made again.
            if self.typical.stored.is_some() {
                kept.extend([PROFILE, "profile.x3p", "profile.smd", "surface.x3p"]);
            }
            folder.remove_all_but(&kept)?;
        }
        self.files()?.iter().try_for_each(|(name, text)| folder.write(name, text))?;
        for export in &self.options.exports {
            export
                .file(self.exhibit()?)
                .map(|(name, bytes)| folder.write(name, bytes))
                .transpose()?;
        }
        #[cfg(feature = "parquet")]
        if self.options.exports.contains(&Export::Parquet) {
            crate::store::parquet::write_trials(folder, &self.sweep, &self.trials())?;
        }
        complete(self, folder, no_report)
    }

    /// The version that stored its summary, if that was another.
    fn other_version(&self) -> Option<&str> {
        Some(&self.summary.preamble.version[..]).filter(|&it| it != env!("CARGO_PKG_VERSION"))
    }
}

impl Answer for Run {
    fn to_json(&self) -> Result<String> {
        self.stored.as_ref().map_or_else(|| json(self), |text| Ok(text.clone()))
    }

    /// In the run's own folder it only draws the report again.
    fn save(&self, destination: &Destination) -> Result<PathBuf> {
        let is_there = |own: &&Folder| {
            let path = destination.path.as_ref().and_then(|path| path.canonicalize().ok());
            path.is_some() && path == own.path().canonicalize().ok()
        };
        if let Some(own) = self.folder.as_ref().filter(is_there) {
            if !destination.no_report {
                self.report()?.files().try_for_each(|(name, bytes)| own.write(&name, bytes))?;
            }
            return Ok(own.path().to_owned());
        }
        if let Some(Foreign { maker, .. }) = self.foreign.first() {
            return Err(Error::Request(format!(
                "these trials are from another build, of version {}; copy their folder to keep them",
                maker.version
            )));
        }
        destination.spare(&self.sweep.config)?;
        let (folder, all) = (destination.open(&self.name())?, self.trials());
        let journal = Journal::open(&folder, &self.sweep.config, Shard::WHOLE, Start::Fresh)?;
        for job in all.iter().flat_map(|trials| trials.jobs()) {
            journal.put(job, self.ledger.get(job)?)?;
        }
        if let Some(calibration) = &self.options.calibration {
            folder.write(CALIBRATION, calibration.to_json()?)?;
        }
        tables::write_trials(&folder, &self.sweep, &all)?;
        self.conclude(&folder, destination.no_report)
    }
}

impl Content for Run {
    fn preamble(&self) -> &Preamble {
        &self.summary.preamble
    }

    fn name(&self) -> String {
        self.sweep.config.name()
    }

    fn files(&self) -> Result<Vec<(&'static str, String)>> {
        let profile = self.profile()?.map(|profile| (PROFILE, profile_csv(profile)));
        let cases = (!self.sweep.config.sweep.is_empty())
            .then(|| ("cases.csv", sweep::cases_csv(&self.sweep, &self.summary)));
        Ok(profile.into_iter().chain(cases).collect())
    }

    fn page(&self) -> Page {
        let mut page = match self.sweep.config.sweep.is_empty() {
            true => batch::page(&self.sweep.config, self.sweep.first(), &self.summary),
            false => sweep::page(&self.sweep, &self.summary),
        };
        let note = |version| format!("The numbers are as version {version} stored them.");
        page.notes.extend(self.other_version().map(note));
        page
    }

    fn full_page(&self) -> Result<Page> {
        let (mut page, exhibit) = (self.page(), self.exhibit()?.cloned());
        match self.sweep.config.sweep.is_empty() {
            true => batch::add_sections(
                &mut page,
                &self.sweep.config,
                self.trials()[0],
                &self.summary.cases[0],
                exhibit,
                self.calibration(),
            )?,
            false => sweep::add_sections(
                &mut page,
                &self.sweep,
                &self.summary,
                exhibit,
                self.calibration(),
            ),
        }
        Ok(page)
    }
}

//! Reading a run back from its folder: its config, its trials, its summary and its profile.

use super::earlier::{correction, first_version_s_sweep};
use super::folder::{CONFIG, Folder, PROFILE, SUMMARY};
use super::record::Header;
use super::sequel::{adopt_chunks, check_earlier};
use super::shards::{Gathered, gather};
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::export::csv::profile_of_csv;
use crate::formats::text::{decode, read_limited};
use crate::metrology::Profile;
use crate::study::document::FORMAT;
use crate::study::summary::Summary;

/// What a folder holds of a run.
pub(crate) struct StoredRun {
    /// Its cases, as the version that ran them read them.
    pub sweep: Sweep,
    pub gathered: Gathered,
    /// Why its trials are wrong, if an earlier version made them all and they are.
    pub correction: Option<String>,
}

impl StoredRun {
    pub(crate) fn read(folder: &Folder) -> Result<Self> {
        let config = read_config(folder)?;
        let mut headers = folder.chunk_files()?.into_iter().filter_map(|it| Header::of_file(&it));
        let gathered_for = |mut sweep: Sweep| -> Result<_> {
            adopt_chunks(folder, &mut sweep)?;
            Ok((gather(folder, &config, &sweep)?, sweep))
        };
        if headers.any(|header| header.maker.is_first_version()) {
            let mut sweep = first_version_s_sweep(&config)?;
            keep_errors(folder, &mut sweep);
            let (gathered, sweep) = gathered_for(sweep)?;
            if gathered.journal.is_by_first_version() {
                let correction = correction(&config, &sweep, &gathered.journal)?;
                return Ok(Self { sweep, gathered, correction });
            }
        }
        let (gathered, sweep) = gathered_for(Sweep::prepare(&config)?)?;
        // A resumed run was checked, but shards may have been copied together.
        check_earlier(folder, &sweep, &gathered.journal)?;
        Ok(Self { sweep, gathered, correction: None })
    }
}

fn read_text(folder: &Folder, name: &str) -> Option<String> {
    std::fs::read_to_string(folder.file(name)).ok()
}

fn stored_cases(folder: &Folder) -> Option<serde_json::Value> {
    let summary: serde_json::Value = serde_json::from_str(&read_text(folder, SUMMARY)?).ok()?;
    summary.get("cases").cloned()
}

/// This version may run a case that the folder's could not, and has no trials of.
fn keep_errors(folder: &Folder, sweep: &mut Sweep) {
    let cases = stored_cases(folder).unwrap_or_default();
    for index in 0..sweep.points.len() {
        if let Some(cause) = cases[index]["error"].as_str()
            && sweep.cases().any(|(other, _)| other != index)
        {
            sweep.points[index].case = Err(cause.to_owned());
        }
    }
}

/// The trial that the folder's summary shows, if it has one, and that trial's profile.
pub(crate) fn read_profile(folder: &Folder, case: usize) -> Option<(u64, Profile)> {
    let number = stored_cases(folder)?[case]["median_trial"].as_u64()?;
    Some((number, profile_of_csv(&read_text(folder, PROFILE)?)?))
}

fn read_config(folder: &Folder) -> Result<Config> {
    if !folder.file(CONFIG).is_file() {
        let path = folder.path().display();
        return Err(Error::Request(format!(
            "{path} is not the folder of a run: it has no {CONFIG}"
        )));
    }
    Config::load(folder.file(CONFIG))
}

/// The summary of the folder's `sweep`, and its text.
pub(crate) fn read_summary(folder: &Folder, sweep: &Sweep) -> Result<(Summary, String)> {
    let path = folder.file(SUMMARY);
    if !path.exists() {
        return Err(Error::Request(format!(
            "{} has no {SUMMARY}; finish the run with --resume, or merge its shards",
            folder.path().display()
        )));
    }
    let text = decode(&read_limited(&path, 1 << 30)?).into_owned();
    let unreadable = |error: serde_json::Error| {
        Error::file(&path, Some(error.line()), format!("is not the summary of a run: {error}"))
    };
    let document: serde_json::Value = serde_json::from_str(&text).map_err(unreadable)?;
    if document["cases"].is_null() {
        return Err(Error::file(
            &path,
            None,
            "is not from `run`; for any other command's report, run that command again",
        ));
    }
    if document["format"].as_u64().is_some_and(|format| format > FORMAT.into()) {
        return Err(Error::file(
            &path,
            None,
            "has a newer format than this version reads; upgrade profilogram",
        ));
    }
    let summary: Summary = serde_json::from_str(&text).map_err(unreadable)?;
    if !summary.fits(sweep) {
        return Err(Error::file(
            &path,
            None,
            format!("does not have the cases and outputs of {CONFIG}"),
        ));
    }
    Ok((summary, text))
}

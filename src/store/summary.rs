//! Reading a run's config and summary back from its folder.

use super::folder::{CONFIG, Folder, SUMMARY};
use super::record::{CUTOFF_BY, FIRST_VERSION, Header};
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::formats::text::{decode, read_limited};
use crate::study::document::FORMAT;
use crate::study::summary::Summary;

pub(crate) fn read_config(folder: &Folder) -> Result<Config> {
    if !folder.file(CONFIG).is_file() {
        let path = folder.path().display();
        return Err(Error::Request(format!(
            "{path} is not the folder of a run: it has no {CONFIG}"
        )));
    }
    let mut config = Config::load(folder.file(CONFIG))?;
    // Version 0.1.0 took ISO 21920's cut-off from the feed marks, and its trials must be labelled so.
    let is_iso21920 = config.lines().iter().any(|line| line.value.contains("iso21920"));
    if is_iso21920 && config.slot(CUTOFF_BY).is_some() && is_from_first_version(folder)? {
        config.set(CUTOFF_BY, "marks")?;
    }
    Ok(config)
}

fn is_from_first_version(folder: &Folder) -> Result<bool> {
    let first = folder.chunk_files()?.iter().find_map(|path| Header::of_file(path));
    Ok(first.is_some_and(|header| header.engine == FIRST_VERSION))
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

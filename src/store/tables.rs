//! The table of all trials.

use std::borrow::Cow;
use std::io::Write;

use rayon::prelude::*;

use super::folder::Folder;
use crate::batch::chunk::Job;
use crate::batch::ledger::Trials;
use crate::batch::sweep::Sweep;
use crate::config::Setting;
use crate::error::{Error, Result};
use crate::formats::export::csv::{cell, number};
use crate::process::Status;

pub(crate) const TRIALS: &str = "trials.csv";
/// Chunks are formatted this many at a time, which bounds the memory.
const CHUNKS_AT_ONCE: usize = 32;

/// The columns of `trials.csv` after the status: all cases' drawn inputs, then their outputs.
pub(crate) struct Columns {
    pub names: Vec<String>,
}

impl Columns {
    pub(crate) fn of(all: &[Trials]) -> Self {
        let drawn = all
            .iter()
            .flat_map(|trials| &trials.case.sampler.inputs)
            .map(|input| input.name.clone());
        let outputs =
            all.iter().flat_map(|trials| trials.case.outputs()).map(|output| output.column());
        Self {
            names: drawn.chain(outputs).collect::<indexmap::IndexSet<_>>().into_iter().collect(),
        }
    }

    /// Where each column is in this case's chunks, if the case has it.
    pub(crate) fn sources(&self, trials: &Trials) -> Vec<Option<usize>> {
        let outputs = trials.case.outputs().iter().map(|output| output.column());
        let own: Vec<String> = outputs
            .chain(trials.case.sampler.inputs.iter().map(|input| input.name.clone()))
            .collect();
        self.names.iter().map(|name| own.iter().position(|own| own == name)).collect()
    }
}

/// One of the last columns: what a swept key is set to.
pub(crate) struct Swept {
    pub name: String,
    /// By case, as `cases.csv` has it.
    pub texts: Vec<String>,
    /// By case, if every setting is a number.
    pub numbers: Option<Vec<f64>>,
}

impl Swept {
    pub(crate) fn all(sweep: &Sweep, before: &Columns) -> Vec<Self> {
        let as_number = |setting: &Setting| setting.to_json().as_f64();
        let as_text =
            |setting: &Setting| as_number(setting).map_or_else(|| setting.label(), number);
        let keys = sweep.config.sweep.iter().map(|dimension| dimension.slot.to_string());
        let column = |(index, key): (usize, String)| {
            let settings = sweep.points.iter().map(|point| &point.settings[index]);
            Self {
                // A sweep over distributions has the draws under the key's own name.
                name: if before.names.contains(&key) { format!("sweep.{key}") } else { key },
                texts: settings.clone().map(as_text).collect(),
                numbers: settings.map(as_number).collect(),
            }
        };
        keys.enumerate().map(column).collect()
    }
}

pub(crate) fn status_text(status: &Status) -> Cow<'static, str> {
    match (&status.failure, status.chatters) {
        (Some(reason), _) => format!("failed: {reason}").into(),
        (None, true) => "chatter".into(),
        (None, false) => "ok".into(),
    }
}

pub(crate) fn write_trials(folder: &Folder, sweep: &Sweep, all: &[Trials]) -> Result<()> {
    let columns = Columns::of(all);
    let swept = Swept::all(sweep, &columns);
    let names = columns.names.iter().chain(swept.iter().map(|column| &column.name));
    let names: Vec<&str> = names.map(String::as_str).collect();
    let sources: Vec<_> = all.iter().map(|trials| columns.sources(trials)).collect();
    let mut jobs = all
        .iter()
        .zip(&sources)
        .flat_map(|(trials, sources)| trials.jobs().map(move |job| (trials, job, sources)));
    folder.write_with(TRIALS, |file| {
        let mut texts = vec![format!("case,trial,status,{}\n", names.join(",")).into_bytes()];
        while !texts.is_empty() {
            let next: Vec<_> = jobs.by_ref().take(CHUNKS_AT_ONCE).collect();
            // One batch is written while the next is formatted.
            let (written, formatted) = rayon::join(
                || texts.iter().try_for_each(|text| file.write_all(text)),
                || {
                    next.par_iter()
                        .map(|&(trials, job, sources)| rows(trials, job, sources, &swept))
                        .collect::<Result<_>>()
                },
            );
            written.map_err(Error::io("write", &folder.file(TRIALS)))?;
            texts = formatted?;
        }
        Ok(())
    })
}

fn rows(trials: &Trials, job: Job, sources: &[Option<usize>], swept: &[Swept]) -> Result<Vec<u8>> {
    let settings: String =
        swept.iter().map(|column| format!(",{}", cell(&column.texts[job.case]))).collect();
    let chunk = trials.ledger.get(job)?;
    let mut text = Vec::with_capacity(job.count * (24 + 12 * sources.len() + settings.len()));
    let (mut whole, mut float) = (itoa::Buffer::new(), ryu::Buffer::new());
    for ((number, status), values) in job.numbers().zip(&chunk.statuses).zip(chunk.values.rows()) {
        for index in [job.case as u64, number] {
            text.extend_from_slice(whole.format(index).as_bytes());
            text.push(b',');
        }
        text.extend_from_slice(cell(&status_text(status)).as_bytes());
        for source in sources {
            text.push(b',');
            if let Some(&value) =
                source.and_then(|source| values.get(source)).filter(|value| !value.is_nan())
            {
                text.extend_from_slice(float.format(value).as_bytes());
            }
        }
        text.extend_from_slice(settings.as_bytes());
        text.push(b'\n');
    }
    Ok(text)
}

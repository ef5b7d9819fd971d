//! What only the command line asks: about a config before it runs, and about this build.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use indexmap::IndexMap;
use serde::Serialize;

use crate::batch::shard::Shard;
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::numeric::lanes::{PATH, PATH_VARIABLE, paths};
use crate::process::{Blocks, Fact, PROCESSES, Template};
use crate::report::Table;
use crate::store::folder::Folder;
use crate::study::document::Preamble;
use crate::words::{counted, listed, plain, suggestion, with_digits};

/// What a run would do. `derived`, the blocks and the facts are those of the first case.
#[derive(Serialize)]
pub(crate) struct Checked {
    #[serde(flatten)]
    pub preamble: Preamble,
    process: &'static str,
    config: String,
    case_count: usize,
    trials: u64,
    expected_seconds: f64,
    derived: IndexMap<String, f64>,
    #[serde(flatten)]
    blocks: Blocks,
    #[serde(skip)]
    facts: Vec<Fact>,
}

impl Checked {
    pub(crate) fn of(config: &Config) -> Result<Self> {
        let sweep = Sweep::prepare(&config.with_open_keys_filled())?;
        let case = sweep.first();
        let derived = case.model.chosen().into_iter().filter(|(slot, _)| !case.inputs().has(*slot));
        Ok(Self {
            preamble: Preamble::new(sweep.warnings(), case.model.notes()),
            process: config.process.name,
            config: config.to_toml(),
            case_count: sweep.points.len(),
            trials: sweep.trials(),
            expected_seconds: expected_seconds(&sweep),
            derived: derived.map(|(slot, value)| (slot.to_string(), value)).collect(),
            blocks: case.model.blocks(),
            facts: case.model.facts(),
        })
    }

    /// The resolved config with all else as comments, so that the text is a config too.
    pub(crate) fn to_text(&self, config: &Config) -> String {
        let derived = Table::of_pairs(self.derived.iter().map(|(key, value)| (key, plain(*value))));
        let of_case = if self.case_count > 1 { " in the first case" } else { "" };
        let remarks = format!(
            "Chosen for keys that are left out{of_case}:\n{derived}\n\
             At the nominal values{of_case}:\n{}\n\
             The config is valid. Expected time for {} in {}: {} on {}.",
            Table::of_pairs(self.facts.clone()),
            counted(self.trials, "trial"),
            counted(self.case_count as u64, "case"),
            duration(self.expected_seconds),
            counted(rayon::current_num_threads() as u64, "thread"),
        );
        let comments: String =
            remarks.lines().map(|line| format!("# {line}").trim_end().to_owned() + "\n").collect();
        format!("{}\n{comments}", config.to_toml_marking_defaults(" # default"))
    }
}

/// Times one chunk of the first case, and scales that by each case's count of work.
fn expected_seconds(sweep: &Sweep) -> f64 {
    let (first, started) = (sweep.first(), Instant::now());
    let sample = first.chunk_size().min(first.batch.trials);
    first.run(0..sample);
    let per_work =
        started.elapsed().as_secs_f64() / (sample as f64 * first.model.workload().cost_us);
    let work: f64 = sweep
        .cases()
        .map(|(_, case)| case.batch.trials as f64 * case.model.workload().cost_us)
        .sum();
    per_work * work / rayon::current_num_threads() as f64
}

fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..120.0 => (seconds, "s"),
        ..7200.0 => (seconds / 60.0, "min"),
        _ => (seconds / 3600.0, "h"),
    };
    format!("{} {unit}", with_digits(value, 2))
}

/// Checks that a config can run as `count` shards, and returns its warnings.
pub(crate) fn shards(config: &Config, count: u64) -> Result<Vec<String>> {
    let sweep = Sweep::prepare(config)?;
    sweep.check_shardable()?;
    let busy = Shard::deal(&sweep, count).map(|(number, _)| number).collect::<BTreeSet<_>>().len();
    let idle = format!("the study is so small that only {busy} of the {count} tasks have work");
    Ok(sweep.warnings().into_iter().chain(((busy as u64) < count).then_some(idle)).collect())
}

/// Makes the next folder under `output/` for a config.
pub(crate) fn new_folder(config: &Config) -> Result<PathBuf> {
    Ok(Folder::numbered(&config.name())?.path().to_owned())
}

fn templates() -> impl Iterator<Item = &'static Template> {
    PROCESSES.iter().flat_map(|process| process.templates)
}

/// The name and the purpose of each template.
pub(crate) fn template_list() -> String {
    let purpose =
        |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches("# ");
    Table::of_pairs(templates().map(|template| (template.name, purpose(template.text)))).to_string()
}

/// The template of this name, or the first one of this process.
pub(crate) fn template(typed: &str) -> Result<&'static str> {
    let name = typed.to_lowercase().replace('-', "_");
    let of_process = || PROCESSES.iter().find(|process| process.name == name)?.templates.first();
    let found = templates().find(|template| template.name == name).or_else(of_process);
    found.map(|template| template.text).ok_or_else(|| {
        let names = || templates().map(|template| template.name);
        let (hint, names) = (suggestion(&name, names()), listed(names(), "and"));
        Error::Request(format!("there is no template {typed:?}{hint}\n  the templates are {names}"))
    })
}

/// Refuses a choice of vector instructions that this CPU cannot follow.
pub(crate) fn vector_path() -> Result<()> {
    let wanted = std::env::var(PATH_VARIABLE).unwrap_or_default();
    if !wanted.is_empty() && !wanted.eq_ignore_ascii_case(PATH.0) {
        let known = listed(paths().iter().map(|(name, _)| name), "or");
        return Err(Error::Request(format!(
            "{PATH_VARIABLE} must be {known} on this CPU, found {wanted:?}"
        )));
    }
    Ok(())
}

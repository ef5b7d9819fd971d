//! `check`: validates a config, and says what a run would do and how long it would take.

use std::time::Instant;

use indexmap::IndexMap;

use super::flags::{ConfigFlags, json};
use super::{Exit, console};
use crate::error::Result;
use crate::report::Table;
use crate::study::summary::Preamble;
use crate::study::sweep::Sweep;
use crate::words::{counted, plain, with_digits};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    /// Print one JSON document
    #[arg(long)]
    json: bool,

    /// Print only warnings and errors
    #[arg(long, short)]
    quiet: bool,
}

/// The JSON document. `derived` and the blocks are those of the first case.
#[derive(serde::Serialize)]
struct Checked<'a> {
    #[serde(flatten)]
    preamble: Preamble,
    process: &'a str,
    config: String,
    case_count: usize,
    trials: u64,
    expected_seconds: f64,
    derived: IndexMap<String, f64>,
    #[serde(flatten)]
    blocks: &'a serde_json::Map<String, serde_json::Value>,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let config = args.config.load()?;
    let sweep = Sweep::prepare(&config.with_open_keys_filled())?;
    let (case, seconds) = (sweep.first(), expected_seconds(&sweep));
    let nominal = case.model.nominal();
    let derived: Vec<_> =
        nominal.derived.iter().filter(|(slot, _)| !case.inputs().has(*slot)).collect();
    let preamble = Preamble::new(sweep.warnings(), nominal.notes.clone());
    console::warn(&preamble.warnings);

    if args.json {
        console::print(json(&Checked {
            preamble,
            process: config.process.name,
            config: config.to_toml(),
            case_count: sweep.points.len(),
            trials: sweep.trials(),
            expected_seconds: seconds,
            derived: derived.iter().map(|(slot, value)| (slot.to_string(), *value)).collect(),
            blocks: &nominal.blocks,
        })?)?;
    } else if !args.quiet {
        // All but the config is a comment, so the output is a config too.
        let derived = Table::of_pairs(derived.iter().map(|(slot, value)| (slot, plain(*value))));
        let of_case = if sweep.points.len() > 1 { " in the first case" } else { "" };
        let remarks = format!(
            "Chosen for keys that are left out{of_case}:\n{derived}\nAt the nominal values{of_case}:\n{}\nThe config is valid. Expected time for {} in {}: {} on {}.",
            Table::of_pairs(nominal.facts.clone()),
            counted(sweep.trials(), "trial"),
            counted(sweep.points.len() as u64, "case"),
            duration(seconds),
            counted(rayon::current_num_threads() as u64, "thread"),
        );
        let comments: String =
            remarks.lines().map(|line| format!("# {line}").trim_end().to_owned() + "\n").collect();
        console::print(format_args!(
            "{}\n{comments}",
            config.to_toml_marking_defaults(" # default")
        ))?;
    }
    Ok(Exit::Done)
}

/// Times one chunk of the first case, and scales that by each case's count of work.
fn expected_seconds(sweep: &Sweep) -> f64 {
    let (first, started) = (sweep.first(), Instant::now());
    let sample = first.chunk_size().min(first.batch.trials);
    first.run(0..sample);
    let per_work =
        started.elapsed().as_secs_f64() / (sample as f64 * first.model.nominal().cost_us);
    let work: f64 = sweep
        .cases()
        .map(|(_, case)| case.batch.trials as f64 * case.model.nominal().cost_us)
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

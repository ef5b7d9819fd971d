//! `capability`: judges a process by the readings of its parts.

use std::path::PathBuf;

use super::Exit;
use super::flags::OutputFlags;
use super::measure::number;
use crate::{CapabilityOptions, Result, capability, parse_limit};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Readings in the order of making: a table as CSV or Excel, or the profiles.csv of `measure`
    table: PathBuf,

    /// An upper limit, as in Ra=1.6, Ra_uin=63 or N7; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_limit)]
    limit: Vec<(String, f64)>,

    /// Say what a column holds, as in Ra_uin=Finish, part=Tag or ignore=#3; may be repeated
    #[arg(long, value_name = "NAME=HEADER", value_parser = pair)]
    column: Vec<(String, String)>,

    /// Take only the rows with this value, as in Feed=0.2; may be repeated
    #[arg(long, value_name = "HEADER=VALUE", value_parser = pair)]
    only: Vec<(String, String)>,

    /// What the lower bound of Ppk must reach [default: 1.33]
    #[arg(long, value_name = "PPK", value_parser = number)]
    required_ppk: Option<f64>,

    /// How sure the bounds are [default: 0.95]
    #[arg(long, value_name = "SHARE", value_parser = number)]
    confidence: Option<f64>,

    /// The share of parts that the Wilks bounds and that of a drift take in [default: 0.95]
    #[arg(long, value_name = "SHARE", value_parser = number)]
    coverage: Option<f64>,

    /// Exit with status 3 unless the process is shown to be capable of every limit
    #[arg(long, visible_alias = "fail-on-limit")]
    fail_unless_proven: bool,

    #[command(flatten)]
    output: OutputFlags,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (first, second) = text.split_once('=').ok_or("expected two names with = between them")?;
    Ok((first.trim().to_owned(), second.trim().to_owned()))
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let Args {
        table,
        limit: limits,
        column: columns,
        only,
        required_ppk,
        confidence,
        coverage,
        ..
    } = args;
    let (answer, _) = args.output.answer(|monitor| {
        let options = CapabilityOptions {
            limits,
            columns,
            only,
            require_limit: args.fail_unless_proven,
            required_ppk,
            confidence,
            coverage,
            monitor,
        };
        capability(table, &options)
    })?;
    Ok(if args.fail_unless_proven && !answer.is_capable() { Exit::LimitNotMet } else { Exit::Done })
}

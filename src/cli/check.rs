//! `check`: validates a config, and says what a run would do and how long it would take.

use super::flags::ConfigFlags;
use super::{Exit, console};
use crate::Result;
use crate::api::check::Checked;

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

pub(super) fn run(args: Args) -> Result<Exit> {
    let config = args.config.load()?;
    let checked = Checked::of(&config)?;
    console::warn(&checked.preamble.warnings);
    if args.json {
        console::print_json(&checked)?;
    } else if !args.quiet {
        console::print(checked.to_text(&config))?;
    }
    Ok(Exit::Done)
}

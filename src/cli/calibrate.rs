//! `calibrate`: fits the simulator to a table of measured cuts.

use std::path::PathBuf;

use super::Exit;
use super::console;
use super::flags::{ConfigFlags, OutputFlags};
use crate::shell::shell_word;
use crate::{CalibrateOptions, Calibration, Result, calibrate};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    table: TableFlags,

    /// Use a further column as a factor, such as wear or material; may be repeated
    #[arg(long, value_name = "HEADER")]
    factor: Vec<String>,

    #[command(flatten)]
    output: OutputFlags,
}

/// A table of cuts, and what its columns hold.
#[derive(Debug, clap::Args)]
pub(super) struct TableFlags {
    /// A table of cuts, as CSV or Excel; its columns override the config row by row
    pub table: PathBuf,

    /// Say what a column holds, as in feed_mm=Vorschub, Ra_um=#7, part=Tag or ignore=Rz; may be repeated
    #[arg(long, value_name = "NAME=HEADER", value_parser = name_and_header)]
    pub column: Vec<(String, String)>,
}

fn name_and_header(text: &str) -> Result<(String, String), &'static str> {
    let (name, header) =
        text.split_once('=').ok_or("expected NAME=HEADER, as in feed_mm=Vorschub")?;
    Ok((name.trim().to_owned(), header.trim().to_owned()))
}

pub(super) fn run(Args { config, table, factor, output }: Args) -> Result<Exit> {
    let config = config.load()?;
    let (_, folder) = output.answer(|monitor| {
        let options = CalibrateOptions { columns: table.column, factors: factor, monitor };
        calibrate(&config, table.table, &options)
    })?;
    if !output.show.quiet {
        let file = shell_word(folder.join(Calibration::FILE_NAME));
        console::tell(format_args!("To use it: --calibration {file}"));
    }
    Ok(Exit::Done)
}

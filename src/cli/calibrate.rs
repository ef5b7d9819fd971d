//! `calibrate`: fits the simulator to a table of measured cuts.

use std::path::PathBuf;

use super::Exit;
use super::console::{self, Progress, shell_word};
use super::flags::{ConfigFlags, OutputFlags, json};
use crate::config::Config;
use crate::error::Result;
use crate::report::pages::calibration::fit;
use crate::study::calibration::{Calibration, CutTable, Mapping, Readings, calibrate, key_names};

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
    /// A table of cuts, as CSV or xlsx; its columns override the config row by row
    table: PathBuf,

    /// Say what a column holds, as in feed_mm=Vorschub, Ra_um=#7, cut=Run or ignore=Rz; may be repeated
    #[arg(long, value_name = "NAME=HEADER", value_parser = name_and_header)]
    column: Vec<(String, String)>,
}

fn name_and_header(text: &str) -> Result<(String, String), &'static str> {
    let (name, header) =
        text.split_once('=').ok_or("expected NAME=HEADER, as in feed_mm=Vorschub")?;
    Ok((name.trim().to_owned(), header.trim().to_owned()))
}

impl TableFlags {
    pub(super) fn read(
        self,
        config: &Config,
        mapping: Mapping,
        readings: Readings,
    ) -> Result<CutTable> {
        CutTable::read(
            &self.table,
            &Mapping { columns: self.column, ..mapping },
            &key_names(config),
            readings,
        )
    }
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let (config, show) = (args.config.load()?, args.output.show);
    let mapping = Mapping { factors: args.factor, ..Mapping::default() };
    let table = args.table.read(&config, mapping, Readings::Required)?;
    let progress = Progress::new(table.entries.len() as u64, "rows simulated", show.quiet);
    let (calibration, assessment) = calibrate(&config, &table, &|done| progress.advance(done))?;
    drop(progress);

    let folder = args.output.folder(&config.name())?;
    folder.write(Calibration::FILE_NAME, json(&calibration.stored())?)?;
    folder.write("left_out.csv", fit::left_out_csv(&assessment))?;
    show.deliver(&folder, &assessment, &fit::page(&config, &assessment))?;
    if !show.quiet {
        let file = shell_word(folder.file(Calibration::FILE_NAME));
        console::tell(format_args!("To use it: --calibration {file}"));
    }
    Ok(Exit::Done)
}

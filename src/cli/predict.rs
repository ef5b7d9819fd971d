//! `predict`: a median and a band for each row of a table of cuts.

use std::path::PathBuf;

use super::Exit;
use super::calibrate::TableFlags;
use super::console::Progress;
use super::flags::{ConfigFlags, OutputFlags};
use crate::error::Result;
use crate::report::pages::calibration::prediction;
use crate::study::calibration::{Mapping, Readings, key_names, predict};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    table: TableFlags,

    /// The calibration.json that `calibrate` wrote; without one the bands are very wide
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,

    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let (config, show) = (args.config.load()?, args.output.show);
    let calibration = args.output.calibration(args.calibration.as_deref())?;
    let wanted =
        calibration.iter().flat_map(|calibration| calibration.further_factors(&key_names(&config)));
    let mapping = Mapping { wanted: wanted.collect(), ..Mapping::default() };
    let table = args.table.read(&config, mapping, Readings::Optional)?;
    let progress = Progress::new(table.entries.len() as u64, "rows simulated", show.quiet);
    let predictions =
        predict(&config, &table, calibration.as_ref(), &|done| progress.advance(done))?;
    drop(progress);

    let folder = args.output.folder(&config.name())?;
    folder.write("predictions.csv", prediction::csv(&predictions))?;
    show.deliver(&folder, &predictions, &prediction::page(&config, &predictions))?;
    Ok(Exit::Done)
}

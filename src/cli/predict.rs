//! `predict`: a median and a band for each row of a table of cuts.

use std::path::PathBuf;

use super::Exit;
use super::calibrate::TableFlags;
use super::flags::{ConfigFlags, OutputFlags};
use crate::{PredictOptions, Result, predict};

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

pub(super) fn run(Args { config, table, calibration, output }: Args) -> Result<Exit> {
    let (config, calibration) =
        config.load_with(output.destination().calibration(calibration.as_deref())?)?;
    output.answer(|monitor| {
        let options = PredictOptions { calibration, columns: table.column, monitor };
        predict(&config, table.table, &options)
    })?;
    Ok(Exit::Done)
}

//! `modes`: fits the modes of a tap test.

use std::path::PathBuf;

use super::Exit;
use super::flags::OutputFlags;
use crate::{ModesOptions, Result};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A frequency response: CSV, xlsx, or Universal File 58 in text or binary
    file: PathBuf,

    /// How many modes to list [default: as many as the response shows]
    #[arg(long, value_name = "N")]
    modes: Option<usize>,

    /// The unit of the response, such as m/N, um/N, in/lbf, m/s/N, m/s2/N or g/N [default: the file's]
    #[arg(long)]
    unit: Option<String>,

    /// Hz, kHz or rad/s [default: the file's]
    #[arg(long, value_name = "UNIT")]
    frequency_unit: Option<String>,

    /// Which of the file's several responses to read, counted from 1
    #[arg(long, value_name = "N")]
    record: Option<usize>,

    /// Leave out the lines below this frequency
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    from_hz: Option<f64>,

    /// Leave out the lines above this frequency
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    to_hz: Option<f64>,

    /// Change the sign of the response, because the sensor pointed against the blow
    #[arg(long)]
    negate: bool,

    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let Args { file, modes, unit, frequency_unit, record, from_hz, to_hz, negate, output } = args;
    output.answer(|monitor| {
        let options =
            ModesOptions { modes, unit, frequency_unit, record, from_hz, to_hz, negate, monitor };
        crate::modes(file, &options)
    })?;
    Ok(Exit::Done)
}

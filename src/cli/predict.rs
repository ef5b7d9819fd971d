//! `predict`: a median and a band for each row of a table of cuts.

use std::path::{Path, PathBuf};

use super::Exit;
use super::calibrate::TableFlags;
use super::console::Progress;
use super::flags::{ConfigFlags, OutputFlags};
use crate::error::{Error, Result};
use crate::report::pages::calibration::prediction;
use crate::study::calibration::{Calibration, Mapping, Readings, key_names, predict};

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
    let calibration =
        args.calibration.as_deref().map(|path| load(path, &args.output)).transpose()?;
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

/// Loads a calibration, unless `--force` would go on to remove it with the rest of its folder.
pub(super) fn load(path: &Path, output: &OutputFlags) -> Result<Calibration> {
    let calibration = Calibration::load(path)?;
    let out = output.out.as_ref().filter(|_| output.force).and_then(|out| out.canonicalize().ok());
    let is_given = |out: PathBuf| {
        path.canonicalize()
            .is_ok_and(|path| path == out || path == out.join(Calibration::FILE_NAME))
    };
    if out.is_some_and(is_given) {
        return Err(Error::Request(
            "--force would remove the calibration from --out; choose another folder".to_owned(),
        ));
    }
    Ok(calibration)
}

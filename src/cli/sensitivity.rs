//! `sensitivity`: ranks the causes of scatter.

use super::Exit;
use super::console::Progress;
use super::flags::{ConfigFlags, OutputFlags};
use crate::error::Result;
use crate::report::pages::sensitivity::{page, table_csv};
use crate::study::sensitivity::Design;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(Args { config, output }: Args) -> Result<Exit> {
    let config = config.load()?;
    let design = Design::prepare(&config)?;
    let folder = output.folder_for(&config)?;
    let progress = Progress::new(design.trials(), "trials", output.show.quiet);
    let result = design.run(&|done| progress.advance(done))?;
    drop(progress);
    folder.write("sensitivity.csv", table_csv(&result))?;
    output
        .show
        .deliver(&folder, &result, &page(&config, &design.case, &result))
        .map(|()| Exit::Done)
}

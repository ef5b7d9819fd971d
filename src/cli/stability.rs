//! `stability`: charts the chatter margin.

use super::Exit;
use super::flags::{ConfigFlags, OutputFlags};
use crate::error::Result;
use crate::report::pages::stability::{page, table_csv};
use crate::study::stability::Lobes;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(Args { config, output }: Args) -> Result<Exit> {
    let config = config.load()?;
    let lobes = Lobes::prepare(&config)?;
    let folder = output.folder_for(&config)?;
    let result = lobes.run();
    folder.write("stability.csv", table_csv(&result))?;
    output.show.deliver(&folder, &result, &page(&config, &lobes, &result)).map(|()| Exit::Done)
}

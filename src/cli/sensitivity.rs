//! `sensitivity`: ranks the causes of scatter.

use super::Exit;
use super::flags::{ConfigFlags, OutputFlags};
use crate::{Result, SensitivityOptions, sensitivity};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(Args { config, output }: Args) -> Result<Exit> {
    let config = config.load()?;
    output
        .answer(|monitor| sensitivity(&config, &SensitivityOptions { monitor }))
        .map(|_| Exit::Done)
}

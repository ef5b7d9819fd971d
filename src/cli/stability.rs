//! `stability`: charts the chatter margin.

use super::Exit;
use super::flags::{ConfigFlags, OutputFlags};
use crate::{Result, StabilityOptions, stability};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,
}

pub(super) fn run(Args { config, output }: Args) -> Result<Exit> {
    let config = config.load()?;
    let options = |monitor| StabilityOptions { monitor, ..StabilityOptions::default() };
    output.answer(|monitor| stability(&config, &options(monitor))).map(|_| Exit::Done)
}

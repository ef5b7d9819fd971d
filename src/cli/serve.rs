//! `serve`: the workbench, in the user's browser.

use std::path::PathBuf;

use super::{Exit, console};
use crate::Result;
use crate::web::{Start, USUAL_PORT, Workbench};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A TOML config to start from
    config: Option<PathBuf>,

    /// The port on 127.0.0.1; 0 picks a free one [default: 8417, or a free one if that is taken]
    #[arg(long, value_name = "N")]
    port: Option<u16>,

    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

pub(super) fn run(Args { config, port, no_open }: Args) -> Result<Exit> {
    let start = Start::of(config.as_deref())?;
    let workbench = match port {
        Some(port) => Workbench::bind(port, &start)?,
        None => Workbench::bind(USUAL_PORT, &start).or_else(|_| {
            console::tell(format_args!(
                "warning: port {USUAL_PORT} is taken, and a browser keeps what was typed by port"
            ));
            Workbench::bind(0, &start)
        })?,
    };
    let address = workbench.address();
    console::print(format_args!("{address}\n"))?;
    console::tell("The workbench is at that address, for this computer only. Ctrl-C stops it.");
    if !no_open && open::that_detached(&address).is_err() {
        console::tell("No browser could be started, so open the address yourself.");
    }
    workbench.serve().map(|()| Exit::Done)
}

//! `measure`.

use super::Exit;
use crate::error::{Error, Result};

#[derive(Debug, clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args) -> Result<Exit> {
    Err(Error::Request("`measure` is not built yet".to_owned()))
}

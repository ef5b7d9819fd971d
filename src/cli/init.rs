//! `init`: prints a commented config.

use super::{Exit, console};
use crate::Result;
use crate::api::check::{template, template_list};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A template, or a process for its first template
    #[arg(default_value = "shaft")]
    template: String,

    /// List the templates
    #[arg(long)]
    list: bool,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let text = if args.list { template_list() } else { template(&args.template)?.to_owned() };
    console::print(text).map(|()| Exit::Done)
}

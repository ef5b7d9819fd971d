//! `init`: prints a commented config.

use super::{Exit, console};
use crate::error::{Error, Result};
use crate::process::{PROCESSES, Template};
use crate::report::Table;
use crate::words::{listed, suggestion};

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
    let templates = || PROCESSES.iter().flat_map(|process| process.templates);
    if args.list {
        let purpose = |template: &Template| {
            template.text.lines().next().unwrap_or_default().trim_start_matches("# ")
        };
        console::print(Table::of_pairs(
            templates().map(|template| (template.name, purpose(template))),
        ))?;
        return Ok(Exit::Done);
    }
    let name = args.template.to_lowercase().replace('-', "_");
    let of_process = || PROCESSES.iter().find(|process| process.name == name)?.templates.first();
    let template = templates()
        .find(|template| template.name == name)
        .or_else(of_process)
        .ok_or_else(|| {
            let names = || templates().map(|template| template.name);
            Error::Request(format!(
                "there is no template {:?}{}\n  the templates are {}",
                args.template,
                suggestion(&name, names()),
                listed(names(), "and")
            ))
        })?;
    console::print(template.text).map(|()| Exit::Done)
}

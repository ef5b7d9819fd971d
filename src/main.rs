//! The `profilogram` command.

use std::env;

fn main() -> std::process::ExitCode {
    let program = env::current_exe().ok().or_else(|| env::args_os().next().map(Into::into));
    let arguments = env::args_os().skip(1).collect();
    profilogram::command_line((program.unwrap_or_default(), &[]), arguments).into()
}

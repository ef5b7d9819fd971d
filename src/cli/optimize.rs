//! `optimize`: finds the fastest cut that meets the limits.

use super::Exit;
use super::flags::{ConfigFlags, OutputFlags};
use super::judging::{JudgingFlags, tell_next_command};
use crate::{OptimizeOptions, Optimum, Result, Verdict, optimize};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    config: ConfigFlags,

    #[command(flatten)]
    output: OutputFlags,

    #[command(flatten)]
    judging: JudgingFlags,
}

pub(super) fn run(Args { config, output, judging }: Args) -> Result<Exit> {
    let (config, calibration) =
        config.load_with(output.destination().calibration(judging.calibration.as_deref())?)?;
    let measured = judging.measured()?;
    let (optimum, folder) = output
        .answer(|monitor| optimize(&config, &OptimizeOptions { calibration, measured, monitor }))?;
    if optimum.next_trial().is_some() && !output.show.quiet {
        let (next, flags) = (folder.join(Optimum::NEXT_TRIAL), crate::api::measured_flags(&config));
        tell_next_command("optimize", &next, &folder, optimum.calibration().is_some(), &flags);
    }
    Ok(judging.exit(optimum.is_shown_to_pass(), optimum.verdict().is_some_and(Verdict::is_met)))
}

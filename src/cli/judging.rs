//! The flags that bring measurements to a verdict, and that turn it into an exit status.

use std::path::{Path, PathBuf};

use super::{Exit, console};
use crate::api::CALIBRATION_FILE;
use crate::shell::shell_word;
use crate::{Measurement, Result};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Verdict")]
pub(super) struct JudgingFlags {
    /// Parts made at the config's cut, one value a part, as in Ra=1.83,1.79; or a table of cuts. May be repeated
    #[arg(long, value_name = "Ra=VALUES|TABLE")]
    measured: Vec<String>,

    /// Start from these earlier measurements: a file from `calibrate`, or a result's calibration-used.json
    #[arg(long, value_name = "FILE")]
    pub calibration: Option<PathBuf>,

    /// Exit with status 3 unless the verdict is "met"
    #[arg(long)]
    fail_unless_proven: bool,

    /// Exit with status 3 if the cut chatters, or is not shown to pass as simulated or calibrated
    #[arg(long)]
    pub fail_on_limit: bool,
}

impl JudgingFlags {
    pub(super) fn measured(&self) -> Result<Vec<Measurement>> {
        self.measured.iter().map(|text| text.parse()).collect()
    }

    pub(super) fn exit(&self, is_shown_to_pass: bool, is_met: bool) -> Exit {
        match self.fail_on_limit && !is_shown_to_pass || self.fail_unless_proven && !is_met {
            true => Exit::LimitNotMet,
            false => Exit::Done,
        }
    }
}

/// Prints the command that adds the next part to those that the result in `folder` rests on.
pub(super) fn tell_next_command(
    command: &str,
    config: &Path,
    folder: &Path,
    is_calibrated: bool,
    flags: &str,
) {
    let earlier = format!(" --calibration {}", shell_word(folder.join(CALIBRATION_FILE)));
    let (config, earlier) = (shell_word(config), if is_calibrated { &earlier[..] } else { "" });
    console::tell(format_args!(
        "With the next part: profilogram {command} {config}{earlier}{flags}"
    ));
}

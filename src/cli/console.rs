//! The terminal: results to stdout, everything else to stderr, and the signals that stop a run.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::{Error, Result};

/// Prints a result. Unlike `print!`, it does not panic on a closed pipe.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(text.to_string().as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(Error::io("write to", Path::new("standard output")))
}

/// Prints a line to stderr. If that is closed, there is no one left to tell.
pub(super) fn tell(line: impl Display) {
    let harmless = |c: char| if c.is_control() && c != '\n' { ' ' } else { c };
    let _ =
        writeln!(io::stderr(), "{}", line.to_string().chars().map(harmless).collect::<String>());
}

pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format_args!("warning: {warning}")));
}

/// Text as one word of a POSIX shell, which stays text whatever it holds.
pub(super) fn shell_word(text: impl AsRef<Path>) -> String {
    let text = text.as_ref().to_string_lossy();
    let is_plain =
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./,:".contains(c));
    if is_plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

/// Makes a write past `ulimit -f` an ordinary error, where it would kill the process.
pub(super) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// A progress bar on a terminal's stderr, which clears itself.
pub(super) struct Progress {
    bar: ProgressBar,
    stopped: Arc<AtomicBool>,
}

impl Progress {
    /// Counts towards `total` of the things that `unit` names.
    pub(super) fn new(total: u64, unit: &'static str, quiet: bool) -> Self {
        let style =
            ProgressStyle::with_template("{bar:32} {human_pos}/{human_len} {msg}, {eta} left")
                .unwrap_or(ProgressStyle::default_bar());
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(total) };
        Self {
            bar: bar.with_style(style).with_message(unit).with_finish(ProgressFinish::AndClear),
            stopped: Arc::default(),
        }
    }

    /// Lets Ctrl-C or SIGTERM stop the work between two pieces. A second one ends it at once.
    pub(super) fn stopping_on_signal(self) -> Self {
        for signal in [SIGINT, SIGTERM] {
            // Without a handler the signal kills the process, which loses no more.
            let _ = flag::register_conditional_default(signal, self.stopped.clone())
                .and_then(|_| flag::register(signal, self.stopped.clone()));
        }
        self
    }

    pub(super) fn advance(&self, done: u64) -> Result<()> {
        self.bar.inc(done);
        if self.stopped.load(Ordering::Relaxed) {
            Err(Error::Failed("stopped by a signal".to_owned()))
        } else {
            Ok(())
        }
    }
}

impl Drop for Progress {
    /// From here on nothing looks at the flag, so the first signal ends the process.
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::Relaxed);
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_each_word_back_as_it_was() {
        for text in ["plain/path.toml", "", "it's $(true) `x` \"y\" *;\n#\\ é"] {
            let echoed = std::process::Command::new("sh")
                .arg("-c")
                .arg(format!("printf %s {}", shell_word(text)))
                .output()
                .unwrap();
            assert_eq!(String::from_utf8(echoed.stdout).unwrap(), text);
        }
    }
}

//! The terminal: results to stdout, everything else to stderr, and the signals that stop a run.

use std::fmt::Display;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::{Error, Monitor, Progress, Result};

/// Prints a result. Unlike `print!`, it does not panic on a closed pipe.
pub(super) fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(text.to_string().as_bytes())
        .and_then(|()| stdout.flush())
        .map_err(Error::io("write to", Path::new("standard output")))
}

pub(super) fn print_json(document: &impl serde::Serialize) -> Result<()> {
    print(crate::api::json(document)?)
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

/// Makes a write past `ulimit -f` an ordinary error, where it would kill the process.
pub(super) fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// A progress bar on a terminal's stderr, which clears itself.
pub(super) struct ProgressLine {
    bar: ProgressBar,
    stopped: Arc<AtomicBool>,
}

impl ProgressLine {
    pub(super) fn new(quiet: bool) -> Self {
        let style =
            ProgressStyle::with_template("{bar:32} {human_pos}/{human_len} {msg}, {eta} left")
                .unwrap_or(ProgressStyle::default_bar());
        let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        Self { bar: bar.with_style(style), stopped: Arc::default() }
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

    pub(super) fn monitor(&self) -> Monitor {
        let (bar, stopped) = (self.bar.clone(), self.stopped.clone());
        Monitor::new(move |Progress { done, total, unit }| {
            if bar.length() != Some(total) {
                bar.set_message(unit);
                bar.set_length(total);
            }
            bar.set_position(done);
            match stopped.load(Ordering::Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })
    }
}

impl Drop for ProgressLine {
    /// From here on nothing looks at the flag, so the first signal ends the process.
    fn drop(&mut self) {
        self.stopped.store(true, Ordering::Relaxed);
        self.bar.finish_and_clear();
    }
}

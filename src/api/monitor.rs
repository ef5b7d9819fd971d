//! Watching long work, and stopping it.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};

/// How far a stage of the work has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The pieces that are done.
    pub done: u64,
    /// The most that there will be.
    pub total: u64,
    /// What the pieces are, such as "trials".
    pub unit: &'static str,
}

type Watcher = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// Hears of a question's progress, and can stop it. The default does neither.
#[derive(Clone, Default)]
pub struct Monitor(Option<Arc<Watcher>>);

impl Monitor {
    /// `watch` is called from any thread. `Break` ends the work with [`Error::Cancelled`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use profilogram::{Config, Error, Monitor, RunOptions};
    ///
    /// let config = Config::parse("cut.feed_mm = 0.2\ntool.nose_radius_mm = 0.8")?;
    /// let mut options = RunOptions::default();
    /// options.monitor = Monitor::new(|_| ControlFlow::Break(()));
    /// let stopped = profilogram::run_with(&config, &options);
    /// assert!(matches!(stopped, Err(Error::Cancelled { .. })));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn new(watch: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(watch)))
    }

    /// The function that a stage of `total` pieces tells of each that it finishes.
    pub(super) fn stage(
        &self,
        total: u64,
        unit: &'static str,
    ) -> impl Fn(u64) -> Result<()> + Sync {
        let count = AtomicU64::new(0);
        move |more| {
            let done = count.fetch_add(more, Ordering::Relaxed) + more;
            match self.0.as_ref().map(|watch| watch(Progress { done, total, unit })) {
                Some(ControlFlow::Break(())) => Err(Error::Cancelled { advice: String::new() }),
                _ => Ok(()),
            }
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}

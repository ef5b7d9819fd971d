//! Work on threads of its own, while the calling thread watches for Ctrl-C without the GIL.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use profilogram::{Error, Monitor, Progress};
use pyo3::prelude::*;

use crate::errors::{RunError, raised};

/// How often the caller looks for a signal and shows the progress.
const GLANCE: Duration = Duration::from_millis(50);
/// How long stopped work is waited for. After that it ends on its own, at its next piece.
const GRACE: Duration = Duration::from_millis(500);

/// The attributes of `profilogram._work.Work`.
#[derive(FromPyObject)]
pub(crate) struct Work<'py> {
    /// 0 for one a core.
    threads: usize,
    /// Takes the pieces that are done, their total and their name.
    show: Bound<'py, PyAny>,
}

#[derive(Default)]
struct Shared {
    latest: Mutex<Option<Progress>>,
    is_stopped: AtomicBool,
}

impl Shared {
    fn swap(&self, progress: Option<Progress>) -> Option<Progress> {
        std::mem::replace(&mut self.latest.lock().unwrap_or_else(PoisonError::into_inner), progress)
    }

    fn monitor(self: Arc<Self>) -> Monitor {
        Monitor::new(move |progress| {
            self.swap(Some(progress));
            match self.is_stopped.load(Ordering::Relaxed) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        })
    }
}

impl Work<'_> {
    /// Each task has a new pool, because a forked process would inherit a lasting one without its threads.
    pub(crate) fn on<T: Send + 'static>(
        &self,
        task: impl FnOnce(Monitor) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool =
            pool.map_err(|error| RunError::new_err(format!("cannot start the threads: {error}")))?;
        let (py, shared, (sender, mut receiver)) =
            (self.show.py(), Arc::new(Shared::default()), channel());
        let monitor = shared.clone().monitor();
        // Nobody receives the outcome of work that was given up.
        pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| task(monitor))))));
        let mut wait = |time| {
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(time))
        };
        loop {
            let outcome = wait(GLANCE);
            let watched = py.check_signals().and_then(|()| self.tell(shared.swap(None)));
            match (outcome, watched) {
                (Err(RecvTimeoutError::Timeout), Ok(())) => {}
                (outcome, Err(interruption)) => {
                    shared.is_stopped.store(true, Ordering::Relaxed);
                    drop(outcome.or_else(|_| wait(GRACE)));
                    return Err(interruption);
                }
                (Ok(Ok(outcome)), _) => return outcome.map_err(raised),
                _ => return Err(RunError::new_err("a fault in profilogram; stderr says where")),
            }
        }
    }

    fn tell(&self, progress: Option<Progress>) -> PyResult<()> {
        let Some(Progress { done, total, unit, .. }) = progress else { return Ok(()) };
        self.show.call1((done, total, unit)).map(drop)
    }
}

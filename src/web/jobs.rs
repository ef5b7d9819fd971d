//! Runs a few questions at a time, and stops those that nobody waits for.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

use hyper::StatusCode;
use serde_json::Value;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::reply::Reply;
use crate::{Error, Monitor, Result};

const MOST_RUNNING: usize = 4;
/// With those that are running.
const MOST_WAITING: usize = 32;
const LONGEST: Duration = Duration::from_secs(120);

/// A page's name for itself, and its kind of question.
pub(super) type Asker = (String, &'static str);

pub(super) struct Jobs {
    threads: usize,
    running: Arc<Semaphore>,
    waiting: Semaphore,
    /// A job is wanted for as long as its ticket is in here.
    newest: Mutex<HashMap<Asker, Arc<()>>>,
}

/// Withdraws a job when its request ends, as it does when the page hangs up.
struct Ticket<'a> {
    jobs: &'a Jobs,
    asker: Asker,
    wanted: Weak<()>,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        let mut newest = self.jobs.newest.lock().unwrap_or_else(PoisonError::into_inner);
        if self.wanted.strong_count() > 0 {
            newest.remove(&self.asker);
        }
    }
}

impl Jobs {
    pub(super) fn new() -> Self {
        Self {
            threads: rayon::current_num_threads(),
            running: Arc::new(Semaphore::new(MOST_RUNNING)),
            waiting: Semaphore::new(MOST_WAITING),
            newest: Mutex::default(),
        }
    }

    /// A place in the queue. It is taken before a request's body is read, and so bounds memory.
    pub(super) fn place(&self) -> Option<SemaphorePermit<'_>> {
        self.waiting.try_acquire().ok()
    }

    /// Does the work, unless the same asker asks again before it is done.
    pub(super) async fn run(
        &self,
        asker: Asker,
        work: impl FnOnce(Monitor) -> Result<Value> + Send + 'static,
    ) -> Reply {
        let ticket = self.ticket(asker);
        let turn = self.running.clone().acquire_owned().await;
        let (wanted, deadline) = (ticket.wanted.clone(), Instant::now() + LONGEST);
        let monitor =
            Monitor::new(move |_| match wanted.strong_count() > 0 && Instant::now() < deadline {
                true => ControlFlow::Continue(()),
                false => ControlFlow::Break(()),
            });
        let (threads, wanted) = (self.threads, ticket.wanted.clone());
        let outcome = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            // In a shared pool, a long batch would keep every other question waiting.
            let pool = || rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            (wanted.strong_count() > 0).then(|| {
                pool().map_err(|error| Error::Failed(error.to_string()))?.install(|| work(monitor))
            })
        });
        match outcome.await.map(|outcome| outcome.filter(|_| ticket.wanted.strong_count() > 0)) {
            Ok(Some(Ok(answer))) => Reply::json(&answer),
            Ok(Some(Err(Error::Cancelled { .. }))) => Reply::fault(&Error::Request(format!(
                "this takes over {} s; use fewer trials, or the command line",
                LONGEST.as_secs()
            ))),
            Ok(Some(Err(error))) => Reply::fault(&error),
            Ok(None) => Reply::refusal(StatusCode::CONFLICT, "A newer question took its place."),
            Err(_) => Reply::refusal(StatusCode::INTERNAL_SERVER_ERROR, "The work broke off."),
        }
    }

    fn ticket(&self, asker: Asker) -> Ticket<'_> {
        let own = Arc::new(());
        let wanted = Arc::downgrade(&own);
        self.newest.lock().unwrap_or_else(PoisonError::into_inner).insert(asker.clone(), own);
        Ticket { jobs: self, asker, wanted }
    }
}

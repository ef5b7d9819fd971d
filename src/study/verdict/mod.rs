//! Whether a cut passes. Every command, page and exit status quotes this one verdict.

mod doubts;
mod judge;
mod outlook;
mod simulated;

use serde::{Deserialize, Serialize};

pub(crate) use self::judge::{Evidence, Judgement, reading_flags};
pub use self::outlook::RealLathe;
pub(crate) use self::outlook::{Basis, Expected, Outlook, is_turning};
pub(crate) use self::simulated::{is_shown_to_pass, spoils};

/// Whether a cut meets its limits on a real machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// A part passes with the probability `batch.coverage` or more, and no doubt stands.
    Met,
    /// It is shown neither to pass nor to fail.
    Unproven,
    /// It chatters, or too many of its parts are over a limit.
    NotMet,
}

impl Status {
    pub(crate) fn title(self) -> &'static str {
        ["met", "unproven", "not met"][self as usize]
    }
}

/// The kind of a [`Reason`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReasonCode {
    /// Too many parts are over a limit.
    OverLimit,
    /// Too many trials chatter.
    Chatter,
    /// The simulation passes, and no measurement proves it.
    Uncalibrated,
    /// More trials would settle it.
    TooFewTrials,
    /// More measured parts would settle it.
    TooFewParts,
    /// The lathe is given as rigid, but the part would chatter even between rigid supports.
    Slender,
    /// The simulated profile belongs to a longer cut-off, at which it is rougher.
    Cutoff,
    /// The simulated Ra is under what real turning reaches.
    BelowFloor,
    /// The insert is a wiper, and no wiper length is given.
    Wiper,
    /// The depth needs more edge than the insert has.
    Depth,
}

/// Why a cut is not met, or what keeps it unproven.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reason {
    /// For programs.
    pub code: ReasonCode,
    /// For people, with what would settle it.
    pub text: String,
}

impl Reason {
    fn new(code: ReasonCode, text: impl Into<String>) -> Self {
        Self { code, text: text.into() }
    }
}

/// A status with its reasons.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// `None` without limits.
    pub status: Option<Status>,
    /// Those that decide the status come first.
    pub reasons: Vec<Reason>,
}

impl Verdict {
    /// Whether there are limits, and they are met.
    pub fn is_met(&self) -> bool {
        self.status == Some(Status::Met)
    }

    pub(crate) fn has(&self, code: ReasonCode) -> bool {
        self.reasons.iter().any(|reason| reason.code == code)
    }

    /// For trials that a `correction` has made wrong.
    pub(crate) fn out_of_date(correction: &str) -> Self {
        let text = format!("The trials must be run anew: {correction}.");
        let reasons = vec![Reason::new(ReasonCode::TooFewTrials, text)];
        Self { status: Some(Status::Unproven), reasons }
    }

    /// For a case that could not run.
    pub(crate) fn without_trials(cause: &str, has_limits: bool) -> Self {
        let reason = Reason::new(ReasonCode::TooFewTrials, format!("No trial could run: {cause}."));
        Self { status: has_limits.then_some(Status::Unproven), reasons: vec![reason] }
    }
}

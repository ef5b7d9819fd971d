//! The keys and tables that every process has.

use crate::process::Range::Within;
use crate::process::{Key, Kind, keys};

/// The most trials in one study, over all of its cases.
pub(crate) const MOST_TRIALS: u64 = 2_000_000_000;

pub(super) const TOP_KEYS: [&str; 4] = ["format", "title", "units", "process"];
pub(super) const STUDY_TABLES: [&str; 4] = ["limits", "sweep", "optimize", "stability"];

/// Splits `vibration.2.frequency_hz` into `vibration.frequency_hz` and 2.
pub(super) fn without_row(name: &str) -> (String, Option<usize>) {
    let mut parts: Vec<&str> = name.split('.').collect();
    let at = parts.iter().position(|part| part.parse::<usize>().is_ok());
    let row = at.and_then(|at| parts.remove(at).parse().ok());
    (parts.join("."), row)
}

keys! {
    KEYS;

    /// Trials in each case, or their cap if a precision is given.
    TRIALS = Key::new("batch.trials", "Trials", Kind::Count(1, MOST_TRIALS)).or_count(1000);
    /// The same seed repeats the same trials.
    SEED = Key::new("batch.seed", "Seed", Kind::Count(0, i64::MAX as u64)).or_count(1);
    /// How sure the bounds are.
    CONFIDENCE = Key::number("batch.confidence", "Confidence", Within(0.5, 0.9999)).or(0.95);
    /// The share of parts that a bound takes in, and that must meet a limit.
    COVERAGE = Key::number("batch.coverage", "Coverage", Within(0.5, 0.99999)).or(0.95);
    /// Ordinates in the classical one-profile estimates.
    ORDINATES = Key::new("batch.ordinates", "Ordinates", Kind::Count(2, 1_000_000)).or_count(100);
    /// A Latin hypercube gives a better mean, and no bounds.
    SAMPLING = Key::new("batch.sampling", "Sampling", Kind::Word(&["random", "latin_hypercube"]))
        .or_word("random");
    /// Stop once the mean is known to within this.
    PRECISION = Key::number("batch.precision_percent", "Precision", Within(0.0001, 50.0))
        .or_else("run all trials");
    /// The output whose mean that is.
    PRECISION_OUTPUT = Key::new("batch.precision_output", "Output for the precision", Kind::Text)
        .or_else("the first");

    /// The key of a random input.
    CORRELATED_FIRST = Key::new("correlation.first", "First input", Kind::Text).repeated();
    /// The key of another.
    CORRELATED_SECOND = Key::new("correlation.second", "Second input", Kind::Text).repeated();
    /// The correlation of their normal scores.
    CORRELATION = Key::number("correlation.coefficient", "Correlation", Within(-0.9999, 0.9999))
        .repeated();

    /// The share of parts that must meet all limits without chatter.
    PROBABILITY = Key::number("optimize.probability", "Probability of passing", Within(0.5, 0.999))
        .or(0.95);
}

keys! {
    REPORT_KEYS;

    /// The part's name or number, for the head of a report.
    PART = Key::new("report.part", "Part", Kind::Text).or_else("none");
    /// The drawing's number and revision.
    DRAWING = Key::new("report.drawing", "Drawing", Kind::Text).or_else("none");
    /// Whom the report is for.
    CUSTOMER = Key::new("report.customer", "Customer", Kind::Text).or_else("none");
    /// Who made it.
    AUTHOR = Key::new("report.author", "Author", Kind::Text).or_else("none");
    /// Its date, as it is to be shown.
    DATE = Key::new("report.date", "Date", Kind::Text).or_else("none");
}

pub(crate) fn of_every_process() -> impl Iterator<Item = &'static Key> + Clone {
    KEYS.iter().chain(REPORT_KEYS).copied()
}

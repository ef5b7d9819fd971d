//! The keys that every process has.

use crate::process::Range::Within;
use crate::process::{Key, Kind, keys};

/// The most trials in one study, over all of its cases.
pub(crate) const MOST_TRIALS: u64 = 2_000_000_000;

keys! {
    KEYS;
    TRIALS = Key::new("batch.trials", Kind::Count(1, MOST_TRIALS), "Trials in each case, or their cap if a precision is given.").or_count(1000);
    SEED = Key::new("batch.seed", Kind::Count(0, i64::MAX as u64), "The same seed repeats the same trials.").or_count(1);
    CONFIDENCE = Key::number("batch.confidence", Within(0.5, 0.9999), "How sure the bounds are.").or(0.95);
    COVERAGE = Key::number("batch.coverage", Within(0.5, 0.99999), "The share of parts that a bound takes in, and that must meet a limit.").or(0.95);
    ORDINATES = Key::new("batch.ordinates", Kind::Count(2, 1_000_000), "Ordinates in the classical one-profile estimates.").or_count(100);
    SAMPLING = Key::new("batch.sampling", Kind::Word(&["random", "latin_hypercube"]), "A Latin hypercube gives a better mean, and no bounds.").or_word("random");
    PRECISION = Key::number("batch.precision_percent", Within(0.0001, 50.0), "Stop once the mean is known to within this.").or_else("run all trials");
    PRECISION_OUTPUT = Key::new("batch.precision_output", Kind::Text, "The output whose mean that is.").or_else("the first");

    CORRELATED_FIRST = Key::new("correlation.first", Kind::Text, "The key of a random input.").repeated();
    CORRELATED_SECOND = Key::new("correlation.second", Kind::Text, "The key of another.").repeated();
    CORRELATION = Key::number("correlation.coefficient", Within(-0.9999, 0.9999), "The correlation of their normal scores.").repeated();

    PROBABILITY = Key::number("optimize.probability", Within(0.5, 0.999), "The share of parts that must meet all limits without chatter.").or(0.95);
}

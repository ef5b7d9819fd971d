//! Vector kernels, random streams and root finding.

pub(crate) mod kernels;
pub(crate) mod lanes;
pub(crate) mod normal;
pub(crate) mod roots;
pub(crate) mod seed;
pub(crate) mod zone;

/// `count` evenly spaced values, from `from` to exactly `to`.
pub(crate) fn linspace(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    let last = count.saturating_sub(1).max(1);
    (0..count)
        .map(move |i| if i == last { to } else { from + (to - from) * i as f64 / last as f64 })
}

/// The least and the greatest value, passing over NaN. They are ∞ and −∞ if there is none.
pub(crate) fn extremes(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    // A comparison is one instruction, where `min` and `max` take several to look for NaN.
    values.into_iter().fold(none, |(low, high), value| {
        (if value < low { value } else { low }, if value > high { value } else { high })
    })
}

/// The arithmetic mean, which is NaN of nothing.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, n), value| (sum + value, n + 1.0));
    sum / count
}

/// Rounds to `digits` significant decimal digits.
pub(crate) fn round_significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// Asserts that a value is within a relative tolerance of the expected one.
#[cfg(test)]
#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs() / expected.abs();
    assert!(error <= tolerance, "found {found}, expected {expected}: off by {error:.2e}");
}

/// Settings under which a property test tries the same cases every time.
#[cfg(test)]
pub(crate) fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

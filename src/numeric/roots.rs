//! Roots of a function of one variable.

/// The root between two points `(x, f(x))` whose values differ in sign.
///
/// This is the Illinois form of false position. It keeps the bracket, and stops when that is
/// under `tolerance`.
pub(crate) fn root_between(
    mut f: impl FnMut(f64) -> f64,
    (mut a, mut at_a): (f64, f64),
    (mut b, mut at_b): (f64, f64),
    tolerance: f64,
) -> f64 {
    for _ in 0..200 {
        if at_b == 0.0 || at_a == at_b {
            break;
        }
        let x = b - at_b * (b - a) / (at_b - at_a);
        let at_x = f(x);
        if (at_x < 0.0) == (at_b < 0.0) {
            at_a *= 0.5;
        } else {
            (a, at_a) = (b, at_b);
        }
        (b, at_b) = (x, at_x);
        if (b - a).abs() <= tolerance {
            break;
        }
    }
    b
}

/// The point where `holds` turns from true, at `inside`, to false, at `outside`.
pub(crate) fn bisect(holds: impl FnMut(f64) -> bool, inside: f64, outside: f64) -> f64 {
    halve(inside, outside, 60, holds)
}

/// As [`bisect`], for a costly test: the last point that holds after so many halvings.
pub(crate) fn halve(
    mut inside: f64,
    mut outside: f64,
    times: usize,
    mut holds: impl FnMut(f64) -> bool,
) -> f64 {
    for _ in 0..times {
        let middle = 0.5 * (inside + outside);
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

/// The largest count up to `most` for which `holds` is true, or 0. It must hold for all below.
pub(crate) fn largest_count(most: u64, holds: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = high - (high - low) / 2;
        if holds(middle) { low = middle } else { high = middle - 1 }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    #[test]
    fn all_three_find_a_cube_root() {
        let f = |x: f64| x.powi(3) - 1000.5;
        assert_close(
            root_between(f, (0.0, f(0.0)), (99.0, f(99.0)), 1e-13),
            1000.5f64.cbrt(),
            1e-12,
        );
        assert_close(bisect(|x| f(x) < 0.0, 0.0, 99.0), 1000.5f64.cbrt(), 1e-12);
        assert_eq!(largest_count(99, |n| f(n as f64) < 0.0), 10);
    }
}

//! Numbers and names as people read them.

mod suggestion;

pub(crate) use suggestion::suggestion;

/// Four significant digits, without an exponent where that reads well. A dash for no number.
pub(crate) fn figure(value: impl Into<Option<f64>>) -> String {
    with_digits(value.into().unwrap_or(f64::NAN), 4)
}

pub(crate) fn with_digits(value: f64, digits: usize) -> String {
    if !value.is_finite() {
        return if value == f64::INFINITY { "∞" } else { "–" }.to_owned();
    }
    if value == 0.0 {
        return "0".to_owned();
    }
    let magnitude = crate::numeric::round_significant(value, digits).abs().log10().floor() as i32;
    match magnitude {
        -4..=6 => format!("{value:.*}", (digits as i32 - 1 - magnitude).max(0) as usize),
        _ => format!("{value:.*e}", digits.min(3) - 1),
    }
}

/// A setting as one would type it: up to six digits, without trailing zeros.
pub(crate) fn plain(value: f64) -> String {
    let rounded = crate::numeric::round_significant(value, 6);
    if rounded == 0.0 || (1e-5..1e10).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// A share in per cent, with enough digits that it never rounds to none or to all.
pub(crate) fn percent(share: f64) -> String {
    let (value, from_end) = (100.0 * share, 100.0 * share.min(1.0 - share));
    let decimals =
        if from_end > 0.0 { (1.0 - from_end.log10().floor()).clamp(1.0, 8.0) } else { 0.0 };
    let text = format!("{value:.*}", decimals as usize);
    let text =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    format!("{text} %")
}

/// A model's probability, with no more digits than it can bear.
pub(crate) fn chance(probability: f64) -> String {
    match probability {
        ..0.001 => "under 0.1 %".to_owned(),
        0.999.. => "over 99.9 %".to_owned(),
        // Rounded down, so that a chance that falls short never reads as enough.
        0.9.. | ..0.01 => percent((1e3 * probability).floor() / 1e3),
        _ => percent((1e2 * probability).floor() / 1e2),
    }
}

/// A setting with its unit, which may be empty.
pub(crate) fn quantity(value: f64, unit: &str) -> String {
    format!("{} {unit}", plain(value)).trim_end().to_owned()
}

/// A centre and its band, with only the digits that the band's width supports.
pub(crate) fn banded(centre: f64, [low, high]: [f64; 2]) -> [String; 2] {
    let digits = ((centre.abs() / (high - low)).log10().ceil() + 2.0).clamp(2.0, 5.0);
    let digits = if digits.is_nan() { 3 } else { digits as usize };
    let [centre, low, high] = [centre, low, high].map(|value| with_digits(value, digits));
    [centre, format!("{low} to {high}")]
}

/// Both ends of an interval, with as many digits as it takes to tell them apart.
pub(crate) fn interval(ends: impl Into<Option<[f64; 2]>>) -> String {
    let Some([low, high]) = ends.into() else { return "–".to_owned() };
    let differ = |&digits: &usize| with_digits(low, digits) != with_digits(high, digits);
    let digits = (4..=6).find(differ).unwrap_or(4);
    format!("{} to {}", with_digits(low, digits), with_digits(high, digits))
}

/// A name with its unit, for an axis or a column.
pub(crate) fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.to_owned() } else { format!("{name}, {unit}") }
}

/// Text without the control characters that would drive a terminal, or that XML forbids.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .collect()
}

/// "1 trial", "2 trials".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a, b or c".
pub(crate) fn listed(items: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {conjunction} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(
            [0.41254, 99.9996, 12345.6, -2.5e-7, f64::NAN].map(figure),
            ["0.4125", "100.0", "12346", "-2.50e-7", "–"]
        );
        assert_eq!([0.1 + 0.2, 2e6].map(plain), ["0.3", "2000000"]);
        assert_eq!(
            [0.0, 0.00037, 0.95, 0.99996, 1.0].map(percent),
            ["0 %", "0.037 %", "95 %", "99.996 %", "100 %"]
        );
        assert_eq!(
            [0.0, 0.456, 0.9499, 0.9999].map(chance),
            ["under 0.1 %", "45 %", "94.9 %", "over 99.9 %"]
        );
        assert_eq!(banded(1.7234, [0.41234, 9.8765]), ["1.7", "0.41 to 9.9"]);
        assert_eq!(banded(0.42304, [0.32461, 0.52681]), ["0.423", "0.325 to 0.527"]);
        assert_eq!(interval([0.41251, 0.41254]), "0.41251 to 0.41254");
    }
}

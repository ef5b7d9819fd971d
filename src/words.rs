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

/// Text as one word of a POSIX shell, which stays text whatever it holds.
pub(crate) fn shell_word(text: impl AsRef<std::path::Path>) -> String {
    let text = text.as_ref().to_string_lossy();
    let is_plain =
        !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./,:".contains(c));
    if is_plain { text.into_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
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
        assert_eq!(interval([0.41251, 0.41254]), "0.41251 to 0.41254");
    }

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_each_word_back_as_it_was() {
        for text in ["plain/path.toml", "", "it's $(true) `x` \"y\" *;\n#\\ é"] {
            let echoed = std::process::Command::new("sh")
                .arg("-c")
                .arg(format!("printf %s {}", shell_word(text)))
                .output()
                .unwrap();
            assert_eq!(String::from_utf8(echoed.stdout).unwrap(), text);
        }
    }
}

//! The units of a frequency response, as headings and labels spell them.

use std::f64::consts::TAU;

use crate::mechanics::modal_fit::Motion;

const GRAVITY_M_S2: f64 = 9.806_65;

/// The unit of a motion per force.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Unit {
    pub motion: Motion,
    /// Its size in m, m/s or m/s² per N.
    pub si: f64,
}

impl Unit {
    /// The first unit in a text such as `Real, (m/s²)/N`, `re_um_per_n` or `dB re 1e-6 m/N`.
    pub(super) fn within(text: &str) -> Option<Self> {
        let words = words(text);
        let words: Vec<&str> = words.iter().flat_map(|word| unpacked(word)).collect();
        (0..words.len()).find_map(|start| {
            let (unit, length) = Self::leading(&words[start..])?;
            let factor = factor(&words[..start], &words[start + length..])?;
            Some(Self { si: unit.si * factor, ..unit })
        })
    }

    /// The unit that these words start with, and how many of them it takes.
    fn leading(words: &[&str]) -> Option<(Self, usize)> {
        let (metres, mut order) = match words {
            ["1", "kg", ..] => return Some((Self { motion: Motion::Acceleration, si: 1.0 }, 2)),
            ["s", "kg", ..] => return Some((Self { motion: Motion::Velocity, si: 1.0 }, 2)),
            ["g" | "gn" | "gs", ..] => (GRAVITY_M_S2, 2),
            _ => (metres(words.first()?)?, 0),
        };
        let (mut force_n, mut length) = (None, 1);
        for pair in words.windows(2) {
            match (pair[0], pair[1]) {
                (_, "per") | ("s", "1") => {}
                (_, "s") | ("s", "2") => order += 1,
                (_, word) if force_n.is_none() && newtons(word).is_some() => {
                    force_n = newtons(word)
                }
                // As in "stiffness in N/m".
                (_, word) if self::metres(word).is_some() => return None,
                _ => break,
            }
            length += 1;
        }
        Some((Self { motion: *Motion::ALL.get(order)?, si: metres / force_n? }, length))
    }

    pub(super) fn is_same_as(self, other: Self) -> bool {
        self.motion == other.motion && (self.si / other.si - 1.0).abs() < 1e-3
    }
}

/// The number that multiplies a unit. `None` where one stands by it that may as well divide it.
fn factor(before: &[&str], after: &[&str]) -> Option<f64> {
    // Small whole numbers count channels.
    let scale =
        |word: &&str| number(word).filter(|_| !word.parse::<u32>().is_ok_and(|whole| whole < 100));
    if after.iter().find(|word| **word != "x").and_then(scale).is_some() {
        return None;
    }
    match before {
        [.., "re" | "ref", word] if before.contains(&"db") => Some(number(word).unwrap_or(1.0)),
        [.., word] => scale(word).map_or(Some(1.0), |scale| (scale <= 1.0).then_some(scale)),
        [] => Some(1.0),
    }
}

fn number(word: &str) -> Option<f64> {
    let starts_with_digit = word.starts_with(|c: char| c.is_ascii_digit());
    word.parse().ok().filter(|value: &f64| starts_with_digit && value.is_normal())
}

fn metres(word: &str) -> Option<f64> {
    Some(match word {
        "m" | "meter" | "meters" | "metre" | "metres" | "м" => 1.0,
        "cm" | "см" => 1e-2,
        "mm" | "мм" => 1e-3,
        "um" | "micron" | "microns" | "мкм" => 1e-6,
        "nm" | "нм" => 1e-9,
        "ft" => 0.3048,
        "in" | "inch" | "inches" => 0.0254,
        "mil" | "mils" => 25.4e-6,
        "uin" => 25.4e-9,
        _ => return None,
    })
}

fn newtons(word: &str) -> Option<f64> {
    Some(match word {
        "n" | "newton" | "newtons" | "н" => 1.0,
        "dan" => 10.0,
        "kn" | "кн" => 1e3,
        "kgf" | "кгс" => GRAVITY_M_S2,
        "lbf" | "lb" | "lbs" => 0.453_592_37 * GRAVITY_M_S2,
        _ => return None,
    })
}

/// The units that a word runs together, in one spelling.
fn unpacked(word: &str) -> Vec<&str> {
    match word {
        "ms" | "mps" => vec!["m", "s"],
        "ips" => vec!["in", "s"],
        "ns" => vec!["n", "s"],
        "sec" | "с" => vec!["s"],
        _ => vec![word],
    }
}

/// The size in Hz of the unit of frequency that a text names.
pub(super) fn hertz_within(text: &str) -> Option<f64> {
    words(text).iter().find_map(|word| match word.as_str() {
        "rad" | "rads" | "radians" | "рад" => Some(1.0 / TAU),
        "rpm" | "cpm" | "min" => Some(1.0 / 60.0),
        word if word.ends_with("khz") || word == "кгц" => Some(1e3),
        word if word.ends_with("hz") || ["hertz", "cps", "гц"].contains(&word) => Some(1.0),
        _ => None,
    })
}

/// A text's runs of letters and its numbers, in lower case. `10⁻⁶` becomes `1e-6`.
pub(super) fn words(text: &str) -> Vec<String> {
    let plain = |c: char| match c {
        'µ' | 'μ' => 'u',
        '⁻' | '−' => '-',
        _ => "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip('0'..='9').find(|pair| pair.0 == c).map_or(c, |pair| pair.1),
    };
    let text: String =
        text.to_lowercase().chars().filter(|c| !"^'’".contains(*c)).map(plain).collect();
    let text = text.replace("10-", "1e-").replace('°', " deg ").replace("micro ", "u");
    let (mut words, mut rest) = (Vec::new(), text.as_str());
    while let Some(start) = rest.find(char::is_alphanumeric) {
        rest = &rest[start..];
        let run = |text: &str, goes_on: fn(char) -> bool| {
            text.find(|c: char| !goes_on(c)).unwrap_or(text.len())
        };
        let mut end = run(rest, char::is_alphabetic);
        if end == 0 {
            end = run(rest, |c| c.is_numeric() || c == '.');
            if let Some(exponent) = rest[end..].strip_prefix("e-") {
                end += 2 + run(exponent, char::is_numeric);
            } else if let Some(exponent) = rest[end..].strip_prefix('e') {
                end += 1 + run(exponent, |c| c.is_numeric() || c == '+');
            }
        }
        words.push(rest[..end].to_owned());
        rest = &rest[end..];
    }
    words
}

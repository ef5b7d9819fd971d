//! An insert's code as it is printed on the box: ISO 1832 or ANSI B212.4, with any suffix.

use super::keys::{INSERT, NOSE_RADIUS};
use crate::process::Invalid;

/// Chip breakers that makers give to wiper inserts.
const WIPERS: [&str; 14] =
    ["W", "WF", "WG", "WH", "WL", "WM", "WMX", "WR", "FW", "MW", "RW", "SW", "GUW", "LUW"];

/// The letter that stands for an insert's shape in its own code and in its holder's.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shape(pub char);

impl Shape {
    pub(super) const ROUND: Self = Self('R');

    pub(super) fn of(letter: u8) -> Option<Self> {
        Some(Self(letter.into()))
            .filter(|&shape| shape == Self::ROUND || shape.corner_deg().is_some())
    }

    /// `None` for a round insert.
    pub(super) fn corner_deg(self) -> Option<f64> {
        Some(match self.0 {
            'V' => 35.0,
            'D' | 'K' => 55.0,
            'T' => 60.0,
            'E' => 75.0,
            'C' | 'W' => 80.0,
            'S' => 90.0,
            _ => return None,
        })
    }

    /// The length of an edge over the diameter of the inscribed circle.
    fn edge_per_circle(self) -> f64 {
        let cotangent = |deg: f64| deg.to_radians().tan().recip();
        let corner_deg = self.corner_deg().unwrap_or(90.0);
        // The corner at the edge's other end.
        let next_deg = match self.0 {
            'T' => 60.0,
            'W' => 160.0,
            _ => 180.0 - corner_deg,
        };
        0.5 * (cotangent(0.5 * corner_deg) + cotangent(0.5 * next_deg))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Insert {
    pub standard: &'static str,
    /// The part of the text that is the code, and the chip breaker and grade after it.
    pub code: String,
    pub suffix: String,
    pub shape: Shape,
    /// `None` for ANSI's corner 0, which makers use for anything from sharp to 0.2 mm.
    pub radius_mm: Option<f64>,
    /// In whole millimetres, as ISO gives it. For a round insert it is the diameter.
    pub edge_mm: Option<f64>,
}

/// What one standard makes of the characters after the letters.
struct Reading<'a> {
    standard: &'static str,
    radius_mm: Option<f64>,
    edge_mm: Option<f64>,
    suffix: &'a str,
}

impl Insert {
    pub(super) fn read(typed: &str) -> Result<Self, Invalid> {
        let refusal = |problem: &str| {
            let (insert, radius) = (INSERT.name, NOSE_RADIUS.name);
            let message = format!(
                "`{insert}` {problem}, found {typed:?}; or leave it out and give `{radius}`"
            );
            Invalid::new(&INSERT, message)
        };
        let unknown = || {
            refusal(
                "must be an ISO 1832 code such as DNMG150608 or RCMT1204M0, or an ANSI one such as \
                 CNMG 432, with a space or a hyphen before any further digits",
            )
        };
        let text = tidy(typed);
        let (letters, numbers) = letters(&text);
        let shape = letters.first().copied().and_then(Shape::of).ok_or_else(unknown)?;
        let iso = iso(shape, numbers).filter(|_| letters.len() == 4);
        // Older ANSI codes have three letters.
        let ansi = ansi(shape, numbers).filter(|_| letters.len() >= 3);
        let Reading { standard, radius_mm, edge_mm, suffix } = match (iso, ansi) {
            // Only ISO's round inserts end in M0.
            (Some(_), Some(_)) if shape != Shape::ROUND => {
                return Err(refusal(
                    "reads both as ISO 1832 and as ANSI with a suffix, so it must be written \
                     without spaces and without a suffix",
                ));
            }
            (iso, ansi) => iso.or(ansi).ok_or_else(unknown)?,
        };
        let code = text[..text.len() - suffix.len()].to_owned();
        let suffix = suffix.trim_start_matches([' ', '-']).to_owned();
        Ok(Self { standard, code, suffix, shape, radius_mm, edge_mm })
    }

    /// The chip breaker that marks it as a wiper, if it has one.
    pub(super) fn wiper_suffix(&self) -> Option<&'static str> {
        self.suffix.split(|c: char| !c.is_ascii_alphanumeric()).find_map(|word| {
            let rest = word.trim_start_matches(|c: char| c.is_ascii_alphabetic());
            // WM25CT is a grade, and WM4325 a wiper with its grade.
            let is_grade = matches!(rest.as_bytes(), [_, b'0'..=b'9', b'A'..=b'Z', ..]);
            WIPERS.into_iter().find(|&wiper| !is_grade && wiper == &word[..word.len() - rest.len()])
        })
    }
}

/// A code in capitals, with plain spaces, hyphens and decimal points.
pub(super) fn tidy(code: &str) -> String {
    let plain = |c: char| match c {
        '‐'..='—' | '−' | '_' => '-',
        _ if c.is_whitespace() => ' ',
        _ => c.to_ascii_uppercase(),
    };
    code.trim().chars().map(plain).collect()
}

/// Up to four leading letters, and what follows them.
fn letters(mut text: &str) -> (Vec<u8>, &str) {
    let mut letters = Vec::new();
    while let Some(letter) =
        text.bytes().next().filter(|c| c.is_ascii_alphabetic() && letters.len() < 4)
    {
        letters.push(letter);
        text = text[1..].trim_start();
    }
    (letters, text.trim_start_matches([' ', '-']))
}

/// Whether a code may end before `rest`, which it may not in the middle of a number.
fn may_end_before(rest: &str) -> bool {
    !rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit())
}

/// ISO 1832: two characters each for the edge's length, the thickness and the corner in tenths.
fn iso(shape: Shape, numbers: &str) -> Option<Reading<'_>> {
    let mut rest = numbers;
    let mut next = || {
        rest = rest.trim_start();
        let character = rest.bytes().next().filter(u8::is_ascii_alphanumeric)?;
        rest = &rest[1..];
        Some(character)
    };
    let [size, thickness, corner] = [[next()?, next()?], [next()?, next()?], [next()?, next()?]];
    let number = |pair: [u8; 2]| {
        pair.iter().all(u8::is_ascii_digit).then(|| 10 * (pair[0] - b'0') + pair[1] - b'0')
    };
    // Sizes that nobody makes are an ANSI code that runs into its suffix.
    let is_made = size[1].is_ascii_digit()
        && match thickness {
            [b'0' | b'A'..=b'Z', b'0'..=b'9'] => true,
            [b'1', b'0'..=b'2'] => {
                shape == Shape::ROUND || matches!(number(size), Some(25 | 31 | 38))
            }
            _ => false,
        };
    let radius_mm = match (shape, &corner, rest.bytes().next()) {
        (Shape::ROUND, b"M0" | b"MO", _) => 0.5 * f64::from(number(size)?),
        (Shape::ROUND, ..) => return None,
        // The finest corners take a third digit: 005 is 0.05 mm.
        (_, b"00", Some(hundredths @ b'1'..=b'9')) => {
            rest = &rest[1..];
            f64::from(hundredths - b'0') / 100.0
        }
        _ => {
            let is_made =
                |&tenths: &u8| tenths <= 12 || tenths <= 40 && (tenths % 4 == 0 || tenths % 5 == 0);
            f64::from(number(corner).filter(is_made)?) / 10.0
        }
    };
    (is_made && may_end_before(rest)).then_some(Reading {
        standard: "ISO 1832",
        radius_mm: Some(radius_mm),
        edge_mm: number(size).map(f64::from),
        suffix: rest,
    })
}

/// ANSI B212.4: the inscribed circle in eighths of an inch, the thickness in sixteenths, and the
/// corner in sixty-fourths. A round insert has no corner.
fn ansi(shape: Shape, numbers: &str) -> Option<Reading<'_>> {
    // Some makers leave out the points: 3252 is 32.52, and 21505 is 21.50.5.
    let pointless = [("215", 2.0, 1.5), ("325", 3.0, 2.5)].into_iter().find_map(
        |(digits, circle, thickness)| Some((circle, thickness, numbers.strip_prefix(digits)?)),
    );
    let (eighths, sixteenths, rest) = pointless.or_else(|| {
        let (circle, rest) = ansi_number(numbers)?;
        ansi_number(rest).map(|(thickness, rest)| (circle, thickness, rest))
    })?;
    let circle_mm = 25.4 * eighths / 8.0;
    let (radius_mm, suffix) = match (shape, pointless.and(rest.strip_prefix("05"))) {
        (Shape::ROUND, _) => (0.5 * circle_mm, rest),
        (_, Some(suffix)) => (0.2, suffix),
        // A sixty-fourth is 0.397 mm. Makers sell it as 0.4, and it is the same insert.
        _ => ansi_number(rest)
            .filter(|(corner, _)| (2.0 * corner).fract() == 0.0 && *corner <= 8.0)
            .map(|(corner, suffix)| (4.0 * corner / 10.0, suffix))?,
    };
    // RCMX 32 09 00 is a metric code, and 321/2 has a corner of one half.
    let goes_on =
        suffix.starts_with("/2") || shape == Shape::ROUND && !may_end_before(suffix.trim_start());
    let is_made = eighths > 1.0 && sixteenths >= 1.0 && sixteenths <= 1.5 * eighths;
    (is_made && may_end_before(suffix) && !goes_on).then_some(Reading {
        standard: "ANSI B212.4",
        radius_mm: (radius_mm > 0.0).then_some(radius_mm),
        // ISO calls a triangle's 21.997 mm 22, and drops all other fractions.
        edge_mm: Some((circle_mm * shape.edge_per_circle() + 0.01).floor()),
        suffix,
    })
}

/// One digit, or a number such as `2.5`, `(2.5)` or `.5`, and the text after it.
fn ansi_number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim_start().trim_start_matches('(');
    let digit = |character: &u8| f64::from(character - b'0');
    let (number, length) = match text.as_bytes() {
        [whole @ b'0'..=b'9', b'.' | b',', tenths @ b'0'..=b'9', ..] => {
            (digit(whole) + digit(tenths) / 10.0, 3)
        }
        [b'.', b'5', ..] => (0.5, 2),
        [whole @ b'0'..=b'9', ..] => (digit(whole), 1),
        _ => return None,
    };
    Some((number, text[length..].trim_start_matches(')')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Sizes as catalogues list them side by side: ISO's size and thickness, and ANSI's.
    const SIZES: &str = "CCMT 0602 21.5, CCMT 09T3 32.5, CNMG 0903 32, CNMG 1204 43, CNMG 1606 54, \
        CNMG 1906 64, CNMM 2509 86, DCMT 0702 21.5, DCMT 11T3 32.5, DNMG 1104 33, DNMG 1504 43, \
        DNMG 1506 44, SCMT 09T3 32.5, SNMG 0903 32, SNMG 1204 43, SNMG 1506 54, SNMG 1906 64, \
        SNMM 2507 85, TCMT 06T1 1.21.2, TCMT 0902 1.81.5, TCMT 1102 21.5, TPGN 1103 22, \
        TCMT 16T3 32.5, TPGN 1603 32, TNMG 1604 33, TNMG 2204 43, TNMG 2706 54, TNMG 3309 66, \
        VBMT 1103 22, VBMT 1604 33, VNMG 2204 43, WNMG 0604 33, WNMG 0804 43";
    const CORNERS: [(&str, &str, f64); 9] = [
        ("02", "0.5", 0.2),
        ("04", "1", 0.4),
        ("06", "1.5", 0.6),
        ("08", "2", 0.8),
        ("10", "2.5", 1.0),
        ("12", "3", 1.2),
        ("16", "4", 1.6),
        ("24", "6", 2.4),
        ("32", "8", 3.2),
    ];
    const SUFFIXES: [&str; 16] = [
        "",
        "-PM",
        "MP",
        "-23",
        " 23",
        "-23 H13A",
        "-61 4325",
        " 4325",
        " 235",
        " 015",
        " 1204",
        "-PM 4425",
        "E-M T9325",
        " KC5010",
        "T01020",
        "-04",
    ];

    #[test]
    fn twins_give_one_radius_or_a_refusal() {
        let mut codes = Vec::new();
        for size in SIZES.split(", ") {
            let [letters, iso, ansi] = size.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{size}")
            };
            let (edge, thickness) = iso.split_at(2);
            for (iso_corner, ansi_corner, radius_mm) in CORNERS {
                let spellings = [
                    format!("{letters}{iso}{iso_corner}"),
                    format!("{letters} {edge} {thickness} {iso_corner}"),
                    format!("{letters}{ansi}{ansi_corner}"),
                    format!("{letters} {ansi}{ansi_corner}"),
                    format!("{letters}-{ansi}{ansi_corner}").to_lowercase(),
                ];
                codes.extend(spellings.map(|code| (code, (Some(radius_mm), edge.parse().ok()))));
            }
        }
        for (code, expected) in codes {
            let read = |suffix: &str| {
                Insert::read(&format!("{code}{suffix}"))
                    .map(|insert| (insert.radius_mm, insert.edge_mm))
            };
            for suffix in SUFFIXES {
                assert_eq!(read(suffix).ok(), Some(expected), "{code}{suffix}");
            }
            // Digits that run on may be refused, but never change the reading.
            for digits in (0..100)
                .map(|n| n.to_string())
                .chain(["015", "204", "235", "4325"].map(String::from))
            {
                assert!(read(&digits).ok().is_none_or(|found| found == expected), "{code}{digits}");
            }
        }
    }

    /// Expected radii are those of the same inserts' ISO codes, or half of the diameter.
    #[test]
    fn makers_spellings_are_read() {
        for (code, radius_mm) in [
            ("CCMT 3(2.5)1-PF", 0.4),
            ("CCMT3252LF", 0.8),
            ("DCGT21505HP", 0.2),
            ("DCGT 32.5.5", 0.2),
            ("DCMT 32,51", 0.4),
            ("TPG 322", 0.8),
            ("CNMG\u{a0}432–23", 0.8),
            ("CNMG 120 408", 0.8),
            ("DCGT11T3005", 0.05),
            ("KNUX160405R11", 0.5),
            ("RCMT 32 09 M0", 16.0),
            ("RNG 45", 6.35),
        ] {
            assert_eq!(Insert::read(code).unwrap().radius_mm, Some(radius_mm), "{code}");
        }
        assert_eq!(Insert::read("DCGT 32.50").unwrap().radius_mm, None);
        for code in [
            "TPGN 220 415",
            "CNMG 1204 23",
            "CNMG1204-12",
            "TNMG2204",
            "CCMT 325",
            "RNMG120400",
            "RCMX 32 09 00",
            "TPG 321/2",
            "",
        ] {
            assert!(Insert::read(code).is_err(), "{code}");
        }
    }

    #[test]
    fn a_wiper_is_known_by_its_chip_breaker_and_not_by_its_grade() {
        let wiper = |code| Insert::read(code).unwrap().wiper_suffix();
        assert_eq!(
            ["CNMG120408-WMX 4325", "cnmg432fw", "CNMG120408W-M3", "DNMX 150608 WF4325"].map(wiper),
            ["WMX", "FW", "W", "WF"].map(Some)
        );
        assert_eq!(["WNMG080408-PM", "CNMG432-MP5 WMP20S", "CNMG432 WM25CT"].map(wiper), [None; 3]);
    }

    proptest! {
        #![proptest_config(crate::numeric::seeded(2000))]

        #[test]
        fn any_text_is_read_or_refused(code in "[CRTД][A-Z ]{2,3}[0-5TM.,() ×-]{0,9}") {
            if let Ok(insert) = Insert::read(&code) {
                prop_assert!(tidy(&code).starts_with(&insert.code));
            }
        }
    }
}

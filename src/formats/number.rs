//! Numbers as people type them and spreadsheets save them.

use super::excerpt;

/// The character between a number's whole and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

/// Why a cell gives no number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NotANumber {
    Empty,
    Text,
    /// `1,234` among decimal points, or `1.234` among decimal commas.
    Ambiguous,
}

impl NotANumber {
    /// The cause as a clause about `cell`, for a message.
    pub(crate) fn explain(self, cell: &str) -> String {
        match self {
            Self::Empty => "the cell is empty".to_owned(),
            Self::Text => format!("{} is not a number", excerpt(cell)),
            Self::Ambiguous => format!(
                "{} may hold a decimal mark or a thousands separator; \
                 use one decimal mark throughout, and no thousands separator",
                excerpt(cell)
            ),
        }
    }
}

impl DecimalMark {
    /// The mark that most of these cells use.
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        // Cells that read only one way decide; the others break a tie.
        let (mut sure, mut unsure) = (0, 0);
        for cell in cells.filter(|cell| is_number(cell)) {
            let Some(last) = cell.rfind(['.', ',']) else { continue };
            let vote = if cell[last..].starts_with(',') { 1 } else { -1 };
            *(if could_be_thousands(cell) { &mut unsure } else { &mut sure }) += vote;
        }
        if (sure, unsure) > (0, 0) { Self::Comma } else { Self::Point }
    }

    /// Reads a finite number from a file that mostly uses this mark.
    ///
    /// Either mark is taken, as are grouped thousands, a typographic minus and Fortran's `D`.
    #[inline]
    pub(crate) fn parse(self, cell: &str) -> Result<f64, NotANumber> {
        let (value, mark) = match fast_float2::parse::<f64, _>(cell) {
            Ok(value) => (value, Self::Point),
            Err(_) if cell.trim().is_empty() => return Err(NotANumber::Empty),
            Err(_) => typed(cell.trim()).ok_or(NotANumber::Text)?,
        };
        if mark != self && could_be_thousands(cell.trim()) {
            return Err(NotANumber::Ambiguous);
        }
        if value.is_finite() { Ok(value) } else { Err(NotANumber::Text) }
    }
}

/// Reads a number that stands alone, where a single comma can only be its decimal mark.
pub(crate) fn parse(text: &str) -> Option<f64> {
    typed(text.trim()).map(|(value, _)| value).filter(|value| value.is_finite())
}

pub(crate) fn is_number(text: &str) -> bool {
    parse(text).is_some()
}

/// Splits text such as `2.5mm` or `0,8 µm` into its number and what follows it.
pub(crate) fn with_suffix(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let numeric = |c: char| c.is_ascii_digit() || "+-−.,eE".contains(c);
    let longest = text.find(|c| !numeric(c)).unwrap_or(text.len());
    let digits = text[..longest].trim_end_matches(|c: char| !c.is_ascii_digit());
    Some((parse(digits)?, text[digits.len()..].trim()))
}

/// Rewrites a number in plain form, on the stack because millions of cells may need it.
fn typed(text: &str) -> Option<(f64, DecimalMark)> {
    let decimal_at = text.rfind(['.', ',']).filter(|&at| text.find(&text[at..=at]) == Some(at));
    let mut plain = [0u8; 64];
    let mut length = 0;
    for (at, c) in text.char_indices() {
        *plain.get_mut(length)? = match c {
            '0'..='9' | '+' | '-' => c as u8,
            '０'..='９' => b'0' + (c as u32 - '０' as u32) as u8,
            '−' | '–' | '‐' | '‑' => b'-',
            'e' | 'E' | 'd' | 'D' | 'Е' | 'е' => b'e',
            '．' => b'.',
            '－' => b'-',
            _ if Some(at) == decimal_at => b'.',
            '.' | ',' | '\'' | '’' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}'
                if groups_thousands(&plain[..length], &text[at + c.len_utf8()..]) =>
            {
                continue;
            }
            _ => return None,
        };
        length += 1;
    }
    let comma = decimal_at.is_some_and(|at| text[at..].starts_with(','));
    let mark = if comma { DecimalMark::Comma } else { DecimalMark::Point };
    Some((fast_float2::parse(&plain[..length]).ok()?, mark))
}

/// Whether a separator stands between a whole number and exactly three more digits.
fn groups_thousands(before: &[u8], after: &str) -> bool {
    let whole = before.strip_prefix(b"-").or(before.strip_prefix(b"+")).unwrap_or(before);
    matches!(whole, [b'1'..=b'9', ..])
        && whole.iter().all(u8::is_ascii_digit)
        && after.bytes().take_while(u8::is_ascii_digit).count() == 3
}

/// Whether a number's only mark could as well group thousands.
fn could_be_thousands(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-', '−']);
    unsigned.split_once(['.', ',']).is_some_and(|(whole, rest)| {
        whole.len() <= 3 && rest.len() == 3 && groups_thousands(whole.as_bytes(), rest)
    })
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_number() {
        for text in [
            "-1234.5",
            "-1234,5",
            " −1234,5 ",
            "-1,234.5",
            "-1.234,5",
            "-1 234,5",
            "-1'234.50",
            "-1\u{a0}234,5",
            "-1,2345E+03",
            "-1.2345D3",
            "－１２３４．５",
        ] {
            assert_eq!(
                (Point.parse(text), Comma.parse(text)),
                (Ok(-1234.5), Ok(-1234.5)),
                "{text}"
            );
        }
        assert_eq!(Point.parse("1,234,567"), Ok(1_234_567.0));
    }

    #[test]
    fn other_text_is_no_number() {
        for text in
            ["NaN", "inf", "1e999", "1.2.3", "12.03.2024", "1 2", "0 123", "-", "e", "1,2,3"]
        {
            assert_eq!(Point.parse(text), Err(NotANumber::Text), "{text}");
        }
        assert_eq!(Point.parse(" "), Err(NotANumber::Empty));
    }

    #[test]
    fn a_foreign_mark_before_three_digits_is_not_guessed() {
        assert_eq!(Point.parse("1,200"), Err(NotANumber::Ambiguous));
        assert_eq!(Comma.parse("1.200"), Err(NotANumber::Ambiguous));
        assert_eq!(Comma.parse("1,200"), Ok(1.2));
        assert_eq!(Point.parse("0,200"), Ok(0.2));
        assert_eq!(DecimalMark::of(["1,200", "1,400", "0.1"].into_iter()), Point);
        assert_eq!(DecimalMark::of(["1,200", "1,400", "7"].into_iter()), Comma);
    }

    #[test]
    fn a_unit_may_follow() {
        assert_eq!(with_suffix("2.5mm"), Some((2.5, "mm")));
        assert_eq!(with_suffix(" 0,8 µm each"), Some((0.8, "µm each")));
        assert_eq!(with_suffix("mm"), None);
    }
}

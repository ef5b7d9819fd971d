//! A tool holder's code, by ISO 5608: letters for the clamp, the insert's shape, the style, the
//! clearance and the hand. A shank may stand before them, as in `S25T-PCLNR12` or `C4-PCLNR`.

use super::insert::{Shape, tidy};
use super::keys::HOLDER;
use super::operation::Operation;
use crate::process::Invalid;

const CLEARANCES: &[u8] = b"ABCDEFGNOP";

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Holder {
    /// The five letters.
    pub code: String,
    pub shape: Shape,
    pub style: char,
}

impl Holder {
    pub(super) fn read(typed: &str) -> Result<Self, Invalid> {
        let text = tidy(typed);
        let words = text.as_bytes().split(|c| !c.is_ascii_alphabetic());
        let mut found: Vec<Self> = words.filter_map(Self::of).collect();
        if found.is_empty() {
            found = Self::run_together(text.replace(' ', "").as_bytes());
        }
        found.pop().filter(|_| found.is_empty()).ok_or_else(|| {
            let message = format!(
                "`{}` must hold one ISO 5608 code such as PDJNL or C4-PCLNR, found {typed:?}; or \
                 leave it out and give the edge angles",
                HOLDER.name
            );
            Invalid::new(&HOLDER, message)
        })
    }

    /// The readings of letters that run into the shank's or the size's.
    fn run_together(text: &[u8]) -> Vec<Self> {
        let windows = text.windows(5).enumerate().filter(|(_, five)| CLEARANCES.contains(&five[3]));
        let readings = windows.filter_map(|(at, five)| Some((at, Self::of(five)?)));
        // One that starts the text or ends the letters goes before one in their midst.
        let is_outer =
            |at: usize| at == 0 || !text.get(at + 5).is_some_and(u8::is_ascii_alphabetic);
        let (outer, inner): (Vec<_>, Vec<_>) = readings.partition(|(at, _)| is_outer(*at));
        let likeliest = if outer.is_empty() { inner } else { outer };
        likeliest.into_iter().map(|(_, holder)| holder).collect()
    }

    fn of(letters: &[u8]) -> Option<Self> {
        let &[_, shape, style, _, b'R' | b'L' | b'N'] = letters else { return None };
        let shape = Shape::of(shape).filter(|_| letters.iter().all(u8::is_ascii_alphabetic))?;
        Some(Self { code: String::from_utf8_lossy(letters).into(), shape, style: style.into() })
    }

    /// Whether its angle is that of a feed along its shank, which outside a bore means facing.
    pub(super) fn cuts_with_its_end(&self) -> bool {
        self.shape != Shape::ROUND && "CFKUWY".contains(self.style)
    }

    /// The major edge's angle to the feed. A round insert has none.
    pub(super) fn major_deg(&self, operation: Operation) -> Option<f64> {
        let suits = self.shape != Shape::ROUND
            && (operation == Operation::Turning
                || self.cuts_with_its_end()
                || "LPQS".contains(self.style));
        let major_deg = match self.style {
            'D' | 'S' => 45.0,
            'M' => 50.0,
            'E' | 'T' | 'W' => 60.0,
            'N' => 62.5,
            'V' => 72.5,
            'B' | 'K' | 'R' => 75.0,
            'Y' => 85.0,
            'A' | 'C' | 'F' | 'G' => 90.0,
            'J' | 'U' => 93.0,
            'L' => 95.0,
            'H' | 'Q' => 107.5,
            'P' => 117.5,
            _ => return None,
        };
        suits.then_some(major_deg)
    }

    /// The angle of the corner that cuts. A 75° holder uses the blunt corner of an 80° rhombus.
    pub(super) fn corner_deg(&self) -> Option<f64> {
        match (self.shape.0, self.style) {
            ('C', 'B' | 'K' | 'R') => Some(100.0),
            _ => self.shape.corner_deg(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_letters_are_found_behind_any_shank() {
        for shank in [
            "", "S25T-", "s25t ", "S25T", "A16-", "C4-", "C10-", "HSK-T63-", "KM40TS", "570-",
            "QS ",
        ] {
            for size in ["", "12", " 2525M12", "-27050-12HP", " 16-4D"] {
                let code = format!("{shank}DCLNR{size}");
                assert_eq!(Holder::read(&code).unwrap().code, "DCLNR", "{code}");
            }
        }
        for code in ["", "C4-27050", "PCLNR or PDJNL", "QSDCLCR"] {
            assert!(Holder::read(code).is_err(), "{code}");
        }
    }
}

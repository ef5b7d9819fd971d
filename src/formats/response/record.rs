//! One response as a file holds it, and the choice among several.

use num_complex::Complex64;

use super::unit::Unit;
use crate::formats::{Fault, excerpt};

/// The most frequency lines of one response.
pub(super) const MOST_LINES: usize = 1_000_000;

/// A response in the file's own units.
#[derive(Debug, Default)]
pub(super) struct Record {
    pub lines: Vec<(f64, Complex64)>,
    pub unit: Option<Unit>,
    /// What the file has where the unit should be.
    pub unit_text: String,
    /// Why the unit is not certain.
    pub unit_doubt: Option<String>,
    /// The size of the frequency's unit.
    pub hertz: Option<f64>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

/// A response that a file offers.
pub(super) struct Offer {
    /// Its number for `--record`.
    pub number: usize,
    pub name: String,
    /// Whether the force and the motion share a point and a direction, for all that the file says.
    pub is_direct: bool,
}

/// The place among `offers` of the one that was asked for, or else of the only one that suits.
pub(super) fn choose(offers: &[Offer], asked: Option<usize>) -> Result<usize, Fault> {
    const MOST_LISTED: usize = 12;
    let suits = |offer: &Offer| match asked {
        Some(number) => offer.number == number,
        None => offer.is_direct || offers.len() == 1,
    };
    let suitable: Vec<usize> = (0..offers.len()).filter(|&index| suits(&offers[index])).collect();
    if let [only] = suitable[..] {
        return Ok(only);
    }
    let entry = |offer: &Offer| format!("\n  {}: {}", offer.number, excerpt(&offer.name));
    let list: String = offers.iter().take(MOST_LISTED).map(entry).collect();
    let more = if offers.len() > MOST_LISTED { "\n  …" } else { "" };
    let problem = match asked {
        Some(number) => format!("has no frequency response as record {number}"),
        None => format!("holds {} frequency responses", offers.len()),
    };
    Err(Fault::new(format!("{problem}; choose with --record from{list}{more}")))
}

pub(super) fn too_many_lines() -> Fault {
    Fault::new(format!("has more than the limit of {MOST_LINES} frequency lines"))
}

//! The names and units that people write over their columns.

use super::{DEPTH, FEED, RADIUS, SPEED, SPINDLE};

/// A unit, and what one of it is in the unit of its quantity's key.
#[derive(Debug, PartialEq)]
pub(super) struct Unit {
    pub symbol: &'static str,
    pub size: f64,
    spellings: &'static str,
}

const fn unit(symbol: &'static str, size: f64, spellings: &'static str) -> Unit {
    Unit { symbol, size, spellings }
}

const FEEDS: &[Unit] = &[
    unit("mm/rev", 1.0, "mm mmrev mmr mmu mmrot mmtr mmrevolution mmperrev mmrev1 мм ммоб"),
    unit("µm/rev", 1e-3, "um umrev"),
    unit("in/rev", 25.4, "in inch inrev inchrev ipr"),
];
const SPEEDS: &[Unit] = &[
    unit("m/min", 1.0, "mmin mmin1 mpermin mpm ммин"),
    unit("m/s", 60.0, "ms msec мс"),
    unit("ft/min", 0.3048, "ftmin sfm sfpm fpm"),
];
const TURNS: &[Unit] = &[unit("rpm", 1.0, "rpm revmin rmin umin 1min min1 обмин")];
const LENGTHS: &[Unit] =
    &[unit("mm", 1.0, "mm мм"), unit("µm", 1e-3, "um мкм"), unit("in", 25.4, "in inch inches")];
const HEIGHTS: &[Unit] = &[
    unit("µm", 1.0, "um micron microns micrometre micrometer мкм"),
    unit("nm", 1e-3, "nm"),
    unit("mm", 1e3, "mm мм"),
    unit("µin", 0.0254, "uin uinch microinch microinches"),
];

/// Words that say nothing of what a column holds.
const FILLERS: &str = "in of mean average avg measured experimental exp value";
const ROUGHNESS: &str = "roughness surfaceroughness surfacefinish rauheit шероховатость";

/// Something that a column may hold. Its words are in lower case, with only letters and digits.
#[derive(Debug, PartialEq)]
pub(super) struct Quantity {
    /// A config key, or the name of an output.
    pub target: &'static str,
    /// The first is assumed where none is stated.
    pub units: &'static [Unit],
    names: &'static str,
    /// Names that have other meanings too, and the values that make this meaning likely.
    guesses: &'static [(&'static str, f64, f64)],
}

/// A guess that only a stated unit can bear out.
const fn by_unit(names: &'static str) -> (&'static str, f64, f64) {
    (names, 0.0, 0.0)
}

pub(super) static QUANTITIES: &[Quantity] = &[
    Quantity {
        target: FEED,
        units: FEEDS,
        names: "f fn feed feedrate feedperrev feedperrevolution vorschub подача",
        guesses: &[("s fr", 0.005, 3.0)],
    },
    Quantity {
        target: SPEED,
        units: SPEEDS,
        names: "vc cuttingspeed surfacespeed cuttingvelocity schnittgeschwindigkeit скоростьрезания",
        guesses: &[("v velocity скорость", 5.0, 3000.0), ("speed", 5.0, 500.0)],
    },
    Quantity {
        target: SPINDLE,
        units: TURNS,
        names: "rpm spindle spindlespeed rotationalspeed drehzahl частотавращения",
        guesses: &[("n s speed", 30.0, 2e5), by_unit("v vc cuttingspeed")],
    },
    Quantity {
        target: DEPTH,
        units: LENGTHS,
        names: "ap doc depth depthofcut cuttingdepth cutdepth schnitttiefe глубина глубинарезания",
        guesses: &[("d t a", 0.005, 8.0)],
    },
    Quantity {
        target: RADIUS,
        units: LENGTHS,
        names: "re rε noseradius toolnoseradius cornerradius tipradius toolradius eckenradius",
        guesses: &[("r rn nr radius", 0.02, 8.0)],
    },
    Quantity { target: "Ra", units: HEIGHTS, names: "ra", guesses: &[(ROUGHNESS, 0.005, 50.0)] },
    Quantity { target: "Rz", units: HEIGHTS, names: "rz", guesses: &[] },
    Quantity { target: "Rmax", units: HEIGHTS, names: "rmax rz1max", guesses: &[] },
];

/// What a header says when it is read as one quantity.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Phrase {
    is_named: bool,
    guess: Option<(f64, f64)>,
    pub unit: Option<&'static Unit>,
    /// It ends in a count, as `Ra 2` does.
    pub is_numbered: bool,
}

impl Phrase {
    pub(super) fn names_it(&self) -> bool {
        self.is_named || self.guess.is_some()
    }

    /// Whether the header settles it. Millimetres do not: too many things are measured in them.
    pub(super) fn is_sure(&self) -> bool {
        let telling = |unit: &Unit| ![LENGTHS, HEIGHTS].iter().any(|units| units.contains(unit));
        self.is_named || self.guess.is_some() && self.unit.is_some_and(telling)
    }

    /// Whether a guess is borne out by values that run from `low` to `high`.
    pub(super) fn suits(&self, (low, high): (f64, f64)) -> bool {
        let size = self.unit.map_or(1.0, |unit| unit.size);
        self.guess.is_some_and(|(least, most)| least <= low * size && high * size <= most)
    }
}

impl Quantity {
    pub(super) fn is_output(&self) -> bool {
        self.units == HEIGHTS
    }

    /// The unit that is the whole of `text`.
    pub(super) fn unit(&self, text: &str) -> Option<&'static Unit> {
        let spelling = words(text).concat();
        self.units.iter().find(|unit| has(unit.spellings, &spelling))
    }

    /// Reads `text` as names, units and fillers of this quantity. `None` if anything else is in it.
    pub(super) fn read(&self, text: &str) -> Option<Phrase> {
        let mut phrase = Phrase::default();
        // No name runs across a bracket: `F (N)` is a force, and not the feed `fn`.
        for words in text.split(['(', '[', ',']).map(words) {
            let mut rest = &words[..];
            while !rest.is_empty() {
                // The longest run first, so that `mm/rev` is one unit and `depth of cut` one name.
                let take =
                    |&n: &usize| self.take(&rest[..n].concat(), n == rest.len(), &mut phrase);
                rest = &rest[(1..=rest.len().min(4)).rev().find(take)?..];
            }
        }
        Some(phrase)
    }

    fn take(&self, run: &str, is_last: bool, phrase: &mut Phrase) -> bool {
        let unit = self.unit(run).filter(|unit| {
            phrase.unit.is_none_or(|first| first == *unit) && (is_last || run != "in")
        });
        let guess = self.guesses.iter().find(|(names, ..)| has(names, run));
        if has(self.names, run) {
            phrase.is_named = true;
        } else if unit.is_some() {
            phrase.unit = unit;
        } else if let Some(&(_, low, high)) = guess.filter(|_| phrase.unit.is_none()) {
            phrase.guess = Some((low, high));
        } else if self.is_output() && run.parse::<u8>().is_ok() {
            phrase.is_numbered = true;
        } else {
            return has(FILLERS, run) || self.is_output() && has(ROUGHNESS, run);
        }
        true
    }
}

/// Whether a header names the column that tells one cut from another at the same conditions.
///
/// `Run` and `No` are left out: they as often count rows, which would make cuts of readings.
pub(super) fn names_the_cut(header: &str) -> bool {
    has("cut cutid cutno cutnumber", &words(header).concat())
}

/// Whether a header names the column that tells one part from another.
pub(super) fn names_the_part(header: &str) -> bool {
    let names = "part partid partno partnumber piece pieceno serial serialno serialnumber";
    has(names, &words(header).concat())
}

fn has(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

/// Text with single spaces in place of its line breaks, tabs and control characters.
pub(super) fn on_one_line(text: &str) -> String {
    let parts = text.split(|c: char| c.is_whitespace() || c.is_control());
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The runs of letters and of digits, in lower case.
pub(super) fn words(text: &str) -> Vec<String> {
    // The first is what µ becomes when UTF-8 is read as Latin-1.
    let text = text.replace("Âµ", "µ");
    let plain = |c| match c {
        'µ' | 'μ' => 'u',
        '¹' => '1',
        other => other,
    };
    let characters: Vec<char> =
        text.chars().take(200).flat_map(char::to_lowercase).map(plain).collect();
    let kind = |c: &char| (c.is_alphabetic(), c.is_ascii_digit());
    let runs = characters.chunk_by(|a, b| kind(a) == kind(b));
    runs.filter(|run| kind(&run[0]) != (false, false)).map(String::from_iter).collect()
}

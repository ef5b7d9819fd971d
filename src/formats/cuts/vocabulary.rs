//! The quantities that a column may hold, and reading a header as one of them.

use super::lexicon::{self, Term, folded, words};
use super::{DEPTH, FEED, RADIUS, SPEED, SPINDLE};
use crate::metrology::Parameter;
use crate::numeric::round_significant;
use crate::process::inch::InchUnit;

/// A unit, and what one of it is in the unit of its quantity's key.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Unit {
    pub symbol: &'static str,
    size: f64,
    spellings: &'static str,
}

impl Unit {
    /// Rounded, so that 0.008 in is the very number that 0.2032 mm is.
    pub(super) fn convert(self, value: f64) -> f64 {
        if self.size == 1.0 { value } else { round_significant(value * self.size, 15) }
    }

    pub(super) fn is_inch(self) -> bool {
        ["in", "µin", "in/rev", "in/min", "ft/min", "sfm"].contains(&self.symbol)
    }

    /// The one of `units` that `text` ends in, after at least a word.
    pub(super) fn ending(text: &str, units: &[Self]) -> Option<Self> {
        let last = terms(text).into_iter().skip(1).next_back()?;
        units.iter().copied().find(|unit| last.is(unit.spellings))
    }
}

impl From<InchUnit> for Unit {
    fn from(InchUnit { symbol, factor }: InchUnit) -> Self {
        unit(symbol, factor, "")
    }
}

const fn unit(symbol: &'static str, size: f64, spellings: &'static str) -> Unit {
    Unit { symbol, size, spellings }
}

const FEEDS: &[Unit] = &[
    unit("mm/rev", 1.0, "mm/rev mm"),
    unit("µm/rev", 1e-3, "um/rev um"),
    unit("in/rev", 25.4, "in/rev inch"),
];
const FEEDS_PER_MINUTE: &[Unit] =
    &[unit("mm/min", 1.0, "mm/min"), unit("mm/s", 60.0, "mm/s"), unit("in/min", 25.4, "in/min")];
const SPEEDS: &[Unit] =
    &[unit("m/min", 1.0, "m/min"), unit("m/s", 60.0, "m/s"), unit("ft/min", 0.3048, "ft/min")];
const TURNS: &[Unit] = &[unit("rpm", 1.0, "rev/min")];
pub(super) const LENGTHS: &[Unit] =
    &[unit("mm", 1.0, "mm"), unit("µm", 1e-3, "um"), unit("in", 25.4, "inch")];
pub(super) const HEIGHTS: &[Unit] = &[
    unit("µm", 1.0, "um"),
    unit("nm", 1e-3, "nm"),
    unit("mm", 1e3, "mm"),
    unit("µin", 0.0254, "uin"),
    unit("in", 25_400.0, "inch"),
];

/// Units that tell what a column holds, whatever its words.
const TELLING: &str = "mm/rev in/rev mm/min in/min m/min ft/min rev/min";
/// Units that bear out a word or a letter with several meanings.
const HINTING: &str = "um/rev mm/s m/s";
/// Units that too many things are measured in.
const MUTE: &str = "mm um nm inch uin other_unit";
/// Words that say that a column holds something else than the quantity in question.
const OTHER_THINGS: &str = "feed cutting_speed spindle depth nose_radius roughness peak_height \
                            statistic derived response state date vc vf ap";

/// From the least to the greatest, in the unit of a quantity's key.
pub(super) type Range = (f64, f64);

/// Something that a column may hold. Its words are meanings in `words.toml`, or spellings.
#[derive(Debug, PartialEq)]
pub(super) struct Quantity {
    /// A config key, or the name of an output.
    pub target: &'static str,
    /// The first is assumed where none is stated.
    pub units: &'static [Unit],
    names: &'static str,
    symbols: &'static str,
    /// Names that have other meanings too, and the values that make this meaning likely.
    guesses: &'static [(&'static str, Range)],
    /// Values outside these rule out a header that leaves doubt.
    pub possible: Range,
    /// Values outside these suggest another unit than the one that is assumed.
    pub usual: Range,
}

/// For a guess that only a stated unit can bear out.
const BY_UNIT: Range = (0.0, 0.0);

const fn output(target: &'static str, symbols: &'static str) -> Quantity {
    let (possible, usual) = ((0.005, 500.0), (0.02, 150.0));
    Quantity { target, units: HEIGHTS, names: "", symbols, guesses: &[], possible, usual }
}

pub(super) static QUANTITIES: &[Quantity] = &[
    Quantity {
        target: FEED,
        units: FEEDS,
        names: "feed",
        symbols: "f fn",
        guesses: &[("s fr", (0.005, 3.0))],
        possible: (0.001, 3.0),
        usual: (0.02, 2.0),
    },
    Quantity {
        target: FEED,
        units: FEEDS_PER_MINUTE,
        names: "",
        symbols: "vf",
        guesses: &[("feed f s fr", BY_UNIT)],
        possible: (1.0, 2e4),
        usual: (2.0, 1e4),
    },
    Quantity {
        target: SPEED,
        units: SPEEDS,
        names: "cutting_speed",
        symbols: "vc",
        guesses: &[
            ("v velocity скорость", (5.0, 3000.0)),
            ("speed", (5.0, 500.0)),
            ("spindle", BY_UNIT),
        ],
        possible: (5.0, 3000.0),
        usual: (10.0, 600.0),
    },
    Quantity {
        target: SPINDLE,
        units: TURNS,
        names: "spindle",
        symbols: "rpm",
        guesses: &[("n s speed", (30.0, 2e5)), ("v vc cutting_speed", BY_UNIT)],
        possible: (30.0, 2e5),
        usual: (20.0, 6e4),
    },
    Quantity {
        target: DEPTH,
        units: LENGTHS,
        names: "depth",
        symbols: "ap doc",
        guesses: &[("d t a", (0.005, 8.0))],
        possible: (0.001, 20.0),
        usual: (0.03, 10.0),
    },
    Quantity {
        target: RADIUS,
        units: LENGTHS,
        names: "nose_radius",
        symbols: "re rε",
        guesses: &[("r rn nr radius", (0.02, 8.0))],
        possible: (0.02, 20.0),
        usual: (0.07, 16.0),
    },
    Quantity {
        guesses: &[("roughness", (0.005, 50.0))],
        usual: (0.01, 25.0),
        ..output("Ra", "ra")
    },
    output("Rz", "rz"),
    output("Rmax", "rmax rz1max"),
    output("Rq", "rq"),
    output("Rt", "rt"),
    output("Rp", "rp"),
    output("Rv", "rv"),
];

/// A header's terms, with the quantities' symbols among them.
pub(super) fn terms(text: &str) -> Vec<Term> {
    lexicon::terms(text, |spelling| {
        QUANTITIES.iter().any(|quantity| quantity.symbols.split(' ').any(|own| own == spelling))
    })
}

/// What a header says when it is read as one quantity.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Phrase {
    pub is_named: bool,
    has_symbol: bool,
    guess: Option<Range>,
    pub unit: Option<Unit>,
    unit_tells: bool,
    unit_hints: bool,
    /// It holds a count, as `Ra 2` does.
    pub is_numbered: bool,
    /// Some of its words are not known.
    pub is_foreign: bool,
    /// It ends in such a word, which may be a unit.
    is_open: bool,
}

impl Phrase {
    pub(super) fn names_it(&self) -> bool {
        !self.is_foreign && (self.is_named || self.has_symbol || self.guess.is_some())
    }

    /// Whether the header settles it, whatever the values.
    pub(super) fn is_sure(&self) -> bool {
        self.names_it() && (self.is_named || self.has_symbol || self.unit_tells || self.unit_hints)
    }

    /// Whether its unit or its symbol points to the quantity, whatever its other words.
    pub(super) fn is_marked(&self) -> bool {
        self.unit_tells || self.has_symbol && !self.is_open
    }

    /// The values that would bear out a guess.
    pub(super) fn guess(&self) -> Option<Range> {
        self.guess.filter(|_| !self.is_foreign || self.unit.is_some() && !self.is_open)
    }

    /// Whether values that run from `low` to `high` in its unit lie within a range.
    pub(super) fn puts(&self, (low, high): Range, (least, most): Range) -> bool {
        let size = self.unit.map_or(1.0, |unit| unit.size);
        low <= high && least <= low * size && high * size <= most
    }
}

impl Quantity {
    pub(super) fn is_output(&self) -> bool {
        self.units == HEIGHTS
    }

    pub(super) fn is_per_minute(&self) -> bool {
        self.units == FEEDS_PER_MINUTE
    }

    /// The unit that is the whole of `text`.
    pub(super) fn unit(&self, text: &str) -> Option<Unit> {
        self.unit_of(&Term::whole(text))
    }

    fn unit_of(&self, term: &Term) -> Option<Unit> {
        // Within a phrase, `in` is a preposition.
        let may_be_one = term.is_last || term.spelling != "in";
        self.units.iter().copied().find(|unit| may_be_one && term.is(unit.spellings))
    }

    /// Reads a header as this quantity. `None` if it says that it holds something else.
    pub(super) fn read(&self, terms: &[Term]) -> Option<Phrase> {
        terms.iter().try_fold(Phrase::default(), |phrase, term| self.take(term, phrase))
    }

    fn take(&self, term: &Term, mut phrase: Phrase) -> Option<Phrase> {
        let unit = self.unit_of(term).filter(|&unit| phrase.unit.is_none_or(|first| first == unit));
        let guess = self.guesses.iter().find(|(names, _)| term.is(names));
        let fillers = match self.target {
            "Ra" => "filler mean roughness counter number",
            _ if self.is_output() => "filler mean roughness counter number peak_height",
            _ => "filler mean",
        };
        if term.is(self.symbols) || unit.is_some() {
            phrase.has_symbol |= term.is(self.symbols);
            phrase.unit = unit.or(phrase.unit);
            phrase.unit_tells |= unit.is_some() && term.is(TELLING);
            phrase.unit_hints |= unit.is_some() && term.is(HINTING);
            phrase.is_open = false;
        } else if term.is(self.names) {
            phrase.is_named = true;
        } else if let Some(&(_, range)) = guess.filter(|_| phrase.unit.is_none()) {
            // After strange words, `radius` or `speed` is that of something else.
            let is_own = !phrase.is_foreign || self.is_output() || term.spelling.len() == 1;
            phrase.guess = is_own.then_some(range);
        } else if term.spelling.starts_with(|c: char| c.is_ascii_digit()) {
            // Any other number may be a scale, as in `Ra × 100` and `ap (0.1 mm)`.
            let most = if phrase.is_foreign { 9 } else { 99 };
            let is_count = term.spelling.parse().is_ok_and(|count: u8| (1..=most).contains(&count));
            phrase.is_numbered =
                (self.is_output() && is_count && !phrase.is_numbered).then_some(true)?;
        } else if !term.is(fillers) {
            if is_unit(term) || term.is(OTHER_THINGS) || is_parameter(term) {
                return None;
            }
            (phrase.is_foreign, phrase.is_open, phrase.guess) = (true, true, None);
        }
        Some(phrase)
    }
}

pub(super) fn is_unit(term: &Term) -> bool {
    term.is(TELLING) || term.is(HINTING) || term.is(MUTE)
}

fn is_parameter(term: &Term) -> bool {
    term.spelling.len() > 1 && Parameter::named(&term.spelling).is_some()
}

/// Whether a header names a parameter of a profile. GOST's `S` needs its unit, being a feed too.
pub(super) fn names_a_parameter(header: &str) -> bool {
    terms(header).iter().any(is_parameter) || words(header) == ["s", "um"]
}

/// Whether a header ends in the unit of a force, a power or the like.
pub(super) fn has_unit_of_a_response(header: &str) -> bool {
    matches!(&terms(header)[..], [_, .., last] if last.is("response_unit"))
}

/// Whether a header is a word of this meaning, alone or as in `Part no.`.
pub(super) fn identifies(header: &str, meaning: &str) -> bool {
    let terms = terms(header);
    terms.iter().any(|term| term.is(meaning))
        && terms.iter().all(|term| term.is(meaning) || term.is("number filler"))
}

/// A header without the letter that a designed experiment gives its factor, as in `B: Feed`.
pub(super) fn without_letter(header: &str) -> &str {
    let is_letter = |c: char| ('A'..='E').contains(&c);
    let numbered = || header.strip_prefix(['X', 'x'])?.strip_prefix(|c: char| c.is_ascii_digit());
    let after = header.strip_prefix(is_letter).or_else(numbered).map(str::trim_start);
    let after = after.and_then(|rest| rest.strip_prefix([':', '-', '–', '.', ')', '=']));
    let before = || header.strip_suffix(')')?.strip_suffix(is_letter)?.strip_suffix('(');
    after.or_else(before).map(str::trim).filter(|rest| rest.chars().count() > 2).unwrap_or(header)
}

/// A header in `mm/` or `m/` some unknown word, with the word that a feed or a speed has there.
pub(super) fn with_likely_unit(header: &str) -> Option<String> {
    let header = folded(header);
    let (above, below) = header.rsplit_once('/')?;
    let (length, strange) = (Term::whole(words(above).last()?), Term::whole(below));
    let is_strange = !strange.is_known() && strange.spelling.chars().all(char::is_alphabetic);
    let likely = [("mm", "rev"), ("m", "min")].into_iter().find(|(unit, _)| length.is(unit))?.1;
    (is_strange && words(below).len() == 1).then(|| format!("{above}/{likely}"))
}

pub(super) fn ends_in_inches(header: &str) -> bool {
    QUANTITIES.iter().filter_map(|quantity| Unit::ending(header, quantity.units)).any(Unit::is_inch)
}

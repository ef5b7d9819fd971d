//! Splitting a header into terms, and what `words.toml` says of each.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

/// Units that are put together: the whole, what is above the stroke, and what is below it.
const QUOTIENTS: [[&str; 3]; 7] = [
    ["mm/rev", "mm", "rev"],
    ["um/rev", "um", "rev"],
    ["mm/min", "mm", "minute"],
    ["mm/s", "mm", "second"],
    ["m/min", "m", "minute"],
    ["m/s", "m", "second"],
    ["rev/min", "rev", "minute"],
];
/// The longest term has this many words, or Chinese or Japanese characters.
const MOST_WORDS: usize = 8;

/// The meanings of each spelling.
static MEANINGS: LazyLock<HashMap<String, Vec<String>>> = LazyLock::new(|| {
    let mut spellings: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (meaning, list) in languages().into_values().flatten() {
        spellings.entry(meaning).or_default().extend(list.split(',').map(spelling));
    }
    for [unit, above, below] in QUOTIENTS {
        let mut quotients = Vec::new();
        for above in &spellings[above] {
            for below in &spellings[below] {
                quotients.extend([format!("{above}{below}"), format!("{above}{below}1")]);
                quotients.extend(spellings["per"].iter().map(|per| format!("{above}{per}{below}")));
            }
        }
        spellings.entry(unit.to_owned()).or_default().extend(quotients);
    }
    let mut meanings: HashMap<String, Vec<String>> = HashMap::new();
    for (meaning, spellings) in spellings {
        for spelling in spellings {
            meanings.entry(spelling).or_default().push(meaning.clone());
        }
    }
    meanings
});

/// By language and meaning, the words between commas.
pub(super) fn languages() -> BTreeMap<String, BTreeMap<String, String>> {
    toml::from_str(include_str!("words.toml")).expect("a test reads words.toml")
}

/// A word, or several that mean one thing, such as `depth of cut` and `mm/rev`.
#[derive(Debug, Clone)]
pub(super) struct Term {
    pub spelling: String,
    /// Nothing follows it before the next bracket or comma.
    pub is_last: bool,
}

impl Term {
    pub(super) fn whole(text: &str) -> Self {
        Self { spelling: spelling(text), is_last: true }
    }

    /// Whether it has one of these meanings or spellings, which stand between spaces.
    pub(super) fn is(&self, any_of: &str) -> bool {
        let meanings = MEANINGS.get(&self.spelling).map_or(&[][..], Vec::as_slice);
        any_of.split(' ').any(|one| one == self.spelling || meanings.iter().any(|own| own == one))
    }

    pub(super) fn is_known(&self) -> bool {
        MEANINGS.contains_key(&self.spelling)
    }
}

/// The longest terms that `text` is made of. Those that `is_symbol` count as known too.
pub(super) fn terms(text: &str, is_symbol: impl Fn(&str) -> bool) -> Vec<Term> {
    let mut terms = Vec::new();
    // No term runs across a bracket: `F (N)` is a force, and not the feed `fn`.
    for words in folded(text).split(['(', ')', '[', ']', ',']).map(split) {
        let mut rest = &words[..];
        while !rest.is_empty() {
            let is_term = |&count: &usize| {
                let spelling = rest[..count].concat();
                MEANINGS.contains_key(&spelling) || is_symbol(&spelling)
            };
            let count = (2..=rest.len().min(MOST_WORDS)).rev().find(is_term).unwrap_or(1);
            terms.push(Term { spelling: rest[..count].concat(), is_last: count == rest.len() });
            rest = &rest[count..];
        }
    }
    terms
}

/// The letters and digits of a text, by which it is compared.
pub(super) fn spelling(text: &str) -> String {
    words(text).concat()
}

pub(super) fn words(text: &str) -> Vec<String> {
    split(&folded(text))
}

/// Text in lower case, without accents, and with signs spelt out.
pub(super) fn folded(text: &str) -> String {
    // The first three are what µ becomes in a wrong encoding.
    const SIGNS: [(&str, &str); 15] = [
        ("âµ", "µ"),
        ("?m", "µm"),
        ("\u{fffd}m", "µm"),
        ("µ\"", "µin"),
        ("μ\"", "µin"),
        ("(\")", "(in)"),
        ("[\"]", "[in]"),
        ("°c", " degc"),
        ("℃", " degc"),
        ("°f", " degf"),
        ("n°", " no "),
        ("№", " no "),
        ("#", " no "),
        ("㎜", "mm"),
        ("㎛", "µm"),
    ];
    const MARKED: &str = "µμ¹ºₐₚáàâãäąçćéèêëęğíìîïıłñńóòôõöśşúùûüźżё【、";
    const PLAIN: &str = "uu1oapaaaaaacceeeeegiiiiilnnooooossuuuuzzе[,";
    let narrow = |c: char| match c {
        '！'..='～' => char::from((c as u32 - '！' as u32) as u8 + b'!'),
        _ => c,
    };
    let plain = |c| MARKED.chars().zip(PLAIN.chars()).find(|pair| pair.0 == c).map_or(c, |p| p.1);
    let lower: String = text.chars().take(200).map(narrow).flat_map(char::to_lowercase).collect();
    let spelt =
        SIGNS.iter().fold(lower.replace('ß', "ss"), |text, (sign, word)| text.replace(sign, word));
    spelt.chars().filter(|c| !('\u{300}'..='\u{36f}').contains(c)).map(plain).collect()
}

/// The runs of letters and of digits. Chinese and Japanese have no spaces, so each character is one.
fn split(folded: &str) -> Vec<String> {
    let characters: Vec<char> = folded.chars().collect();
    let kind = |c: &char| (c.is_alphabetic(), c.is_ascii_digit());
    let stands_alone = |c: &char| ('\u{3040}'..='\u{9fff}').contains(c);
    let runs =
        characters.chunk_by(|a, b| kind(a) == kind(b) && !stands_alone(a) && !stands_alone(b));
    runs.filter(|run| kind(&run[0]) != (false, false)).map(in_one_alphabet).collect()
}

/// A symbol such as `Ra` is often typed half on a Cyrillic keyboard.
fn in_one_alphabet(word: &[char]) -> String {
    let is_latin = word.iter().any(char::is_ascii_alphabetic);
    let latin = |&c: &char| match c {
        'а' if is_latin => 'a',
        'с' if is_latin => 'c',
        'р' if is_latin => 'p',
        _ => c,
    };
    word.iter().map(latin).collect()
}

/// Text with single spaces in place of its line breaks, tabs and control characters.
pub(super) fn on_one_line(text: &str) -> String {
    let parts = text.split(|c: char| c.is_whitespace() || c.is_control());
    parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

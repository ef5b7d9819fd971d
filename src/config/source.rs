//! The text of a config, and the places in it that messages point at.

use std::borrow::Cow;
use std::ops::Range;

use toml::de::{DeTable, DeValue};

use crate::error::{ConfigError, Place};
use crate::words::printable;

pub(super) struct Source<'a> {
    name: &'a str,
    text: Cow<'a, str>,
    /// Whether it is a file with lines, and not one assignment from a flag.
    is_file: bool,
}

impl<'a> Source<'a> {
    pub(super) fn file(name: &'a str, text: &'a str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        // TOML knows no line that ends in a bare CR.
        let text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n").into()
        } else {
            text.into()
        };
        Self { name, text, is_file: true }
    }

    /// Text that the user never saw, so that its lines would mean nothing.
    pub(super) fn generated(name: &'a str, text: String) -> Self {
        Self { name, text: text.into(), is_file: false }
    }

    /// `key = value`. A shell takes the quotes off text, so they are put back where needed.
    pub(super) fn assignment(name: &'a str, key: &str, value: &str, is_text: bool) -> Self {
        let value = value.trim();
        let is_toml = match DeValue::parse(value) {
            parsed if is_text => parsed.is_ok_and(|parsed| parsed.get_ref().is_str()),
            parsed => parsed.is_ok() || value.starts_with(['[', '{', '"', '\'']),
        };
        let value = if is_toml { value.to_owned() } else { super::write::quoted(value) };
        Self::generated(name, format!("{key} = {value}"))
    }

    pub(super) fn text(&self, span: Range<usize>) -> &str {
        self.text.get(span).unwrap_or_default()
    }

    pub(super) fn parse(&self) -> Result<DeTable<'_>, ConfigError> {
        DeTable::parse(&self.text).map(|table| table.into_inner()).map_err(|error| {
            let at = error.span().map_or(0, |span| span.start);
            let problem = self
                .decimal_comma(at)
                .or_else(|| self.typographic(at))
                .unwrap_or_else(|| format!("is not valid TOML: {}", error.message()));
            let subject = self.key_at(at).map_or("this".to_owned(), |key| format!("`{key}`"));
            self.place(at).error(format!("{subject} {problem}"))
        })
    }

    pub(super) fn place(&self, at: usize) -> Place {
        if !self.is_file {
            return Place::Named(self.name.to_owned());
        }
        let (before, line) = self.line_at(at);
        Place::Line {
            file: self.name.to_owned(),
            line: 1 + before.matches('\n').count(),
            column: 1 + self.text(before.len()..at).chars().count(),
            text: printable(&line.chars().take(160).collect::<String>()),
        }
    }

    /// All lines before the one that holds `at`, and that line.
    fn line_at(&self, at: usize) -> (&str, &str) {
        let start =
            self.text(0..self.text.floor_char_boundary(at)).rfind('\n').map_or(0, |end| end + 1);
        let (before, rest) = self.text.split_at(start);
        (before, rest.lines().next().unwrap_or_default())
    }

    /// The key on a line that did not parse, as far as it can be told.
    fn key_at(&self, at: usize) -> Option<String> {
        let (before, line) = self.line_at(at);
        let key = line.split_once('=')?.0.trim();
        let header =
            before.lines().rev().find_map(|line| line.trim().strip_prefix('[')?.split(']').next());
        let key = header.map_or(key.to_owned(), |table| {
            format!("{}.{key}", table.trim_start_matches('[').trim())
        });
        (key.len() < 100 && !key.contains(char::is_control)).then_some(key)
    }

    /// Word processors and web pages put in spaces, quotes and dashes that only look like TOML's.
    fn typographic(&self, at: usize) -> Option<String> {
        self.line_at(at).1.split('#').next()?.chars().find_map(|character| {
            let (found, wanted) = match character {
                '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' => {
                    ("a no-break or special space", "a plain space")
                }
                '“' | '”' | '„' | '‘' | '’' | '«' | '»' => {
                    ("typographic quotes", "straight ones")
                }
                '−' | '–' | '—' => ("a typographic dash", "a hyphen"),
                _ => return None,
            };
            Some(format!("has {found}; type {wanted}"))
        })
    }

    fn decimal_comma(&self, at: usize) -> Option<String> {
        let value = self.line_at(at).1.split('#').next()?.split_once('=')?.1;
        decimal_comma(value).filter(|_| !value.contains('['))
    }
}

/// The words for the first comma that stands between two digits, if there is one.
pub(super) fn decimal_comma(text: &str) -> Option<String> {
    let words =
        text.split(|c: char| !c.is_ascii_digit() && c != ',').map(|word| word.trim_matches(','));
    let number = words.into_iter().find(|word| word.contains(','))?;
    Some(format!(
        "has a comma in {number}; write decimals with a point, as in {}",
        number.replacen(',', ".", 1)
    ))
}

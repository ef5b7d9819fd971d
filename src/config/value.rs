//! Reads one TOML value as its key demands: a number, a distribution, a word or a list.

use toml::Spanned;
use toml::de::DeValue;

use super::source::{Source, decimal_comma};
use super::{Setting, Span};
use crate::error::ConfigError;
use crate::process::inch::{self, InchUnit};
use crate::process::{Key, Kind, Range, Slot, Value};
use crate::words::{listed, plain, suggestion};

pub(super) type Item<'a> = Spanned<DeValue<'a>>;
type Result<T> = std::result::Result<T, ConfigError>;

const MOST_STEPS: u64 = 10_000;

/// A number as the kind of value that its key takes.
pub(super) fn fitted(key: &Key, number: f64) -> Setting {
    Setting::Fixed(match key.kind {
        Kind::Count(..) => Value::Count(number.round() as u64),
        _ => Value::Number(number),
    })
}

/// Reads the value of the key `name`.
pub(super) struct Reader<'a> {
    pub source: &'a Source<'a>,
    pub name: &'a str,
    /// The unit that the numbers are typed in, if the name is an inch spelling.
    pub unit: Option<InchUnit>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(source: &'a Source<'a>, name: &'a str) -> Self {
        Self { source, name, unit: inch::metric_name(name).map(|(_, unit)| unit) }
    }

    pub(super) fn metric(&self, typed: f64) -> f64 {
        self.unit.map_or(typed, |unit| unit.to_metric(typed))
    }

    pub(super) fn error(&self, item: &Item, problem: impl AsRef<str>) -> ConfigError {
        self.source.place(item.span().start).error(format!("`{}` {}", self.name, problem.as_ref()))
    }

    pub(super) fn mismatch(&self, item: &Item, wanted: impl std::fmt::Display) -> ConfigError {
        let found: String = self
            .source
            .text(item.span())
            .lines()
            .next()
            .unwrap_or_default()
            .chars()
            .take(60)
            .collect();
        self.error(item, format!("must be {wanted}, found {found}"))
    }

    pub(super) fn setting(&self, slot: Slot, item: &Item) -> Result<Setting> {
        let value = match (slot.key.kind, item.get_ref()) {
            (Kind::Physical(range), DeValue::Table(table)) => {
                return self.distribution(item, table, range).map(Setting::Random);
            }
            (Kind::Physical(_) | Kind::Number(_), DeValue::Array(_)) => {
                return Err(
                    self.error(item, "takes one number; to try several, list them under [sweep]")
                );
            }
            (Kind::Number(_) | Kind::Count(..), DeValue::Table(_)) => {
                return Err(
                    self.error(item, "is the same in every trial, and cannot be a distribution")
                );
            }
            (Kind::Physical(range) | Kind::Number(range), _) => {
                Value::Number(self.number_in(item, range)?)
            }
            (Kind::Count(low, high), _) => Value::Count(self.count(item, low, high)?),
            (Kind::Word(words), _) => Value::Text(self.word_of(slot.key, item, words)?.to_owned()),
            (Kind::Text, _) => {
                let text = self.text(item).ok_or_else(|| self.mismatch(item, Kind::Text))?;
                Value::Text(text.to_owned())
            }
            (Kind::Words(words), DeValue::Array(items)) => Value::List(
                items
                    .iter()
                    .map(|item| Ok(Value::Text(self.word(item, words)?.to_owned())))
                    .collect::<Result<_>>()?,
            ),
            (Kind::Numbers(range), _) => Value::List(
                self.items(item)?
                    .iter()
                    .map(|item| self.number_in(item, range).map(Value::Number))
                    .collect::<Result<_>>()?,
            ),
            (kind, _) => return Err(self.mismatch(item, kind)),
        };
        Ok(Setting::Fixed(value))
    }

    /// As it is typed.
    pub(super) fn number(&self, item: &Item) -> Result<f64> {
        let number = match item.get_ref() {
            DeValue::Integer(whole) => {
                i128::from_str_radix(whole.as_str(), whole.radix()).ok().map(|whole| whole as f64)
            }
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(text) => match decimal_comma(text) {
                Some(problem) => return Err(self.error(item, problem)),
                None => return Err(self.mismatch(item, "a number without quotes or a unit")),
            },
            _ => None,
        };
        number
            .filter(|number: &f64| !number.is_nan())
            .ok_or_else(|| self.mismatch(item, "a number"))
    }

    /// In the metric unit, which is that of `range`.
    pub(super) fn number_in(&self, item: &Item, range: Range) -> Result<f64> {
        let typed = self.number(item)?;
        Some(self.metric(typed)).filter(|&number| range.holds(number)).ok_or_else(|| {
            self.error(item, format!("must be {}", range.complaint(typed, self.unit)))
        })
    }

    pub(super) fn count(&self, item: &Item, low: u64, high: u64) -> Result<u64> {
        let count = match item.get_ref() {
            DeValue::Integer(whole) => u64::from_str_radix(whole.as_str(), whole.radix()).ok(),
            _ => Some(self.number(item)?)
                .filter(|x| x.fract() == 0.0 && (0.0..9e15).contains(x))
                .map(|x| x as u64),
        };
        count
            .filter(|count| (low..=high).contains(count))
            .ok_or_else(|| self.mismatch(item, Kind::Count(low, high)))
    }

    /// A part's number, a steel's or a date needs no quotes, and keeps its zeros.
    pub(super) fn text<'i>(&'i self, item: &'i Item) -> Option<&'i str> {
        match item.get_ref() {
            DeValue::String(text) => Some(text),
            DeValue::Array(_) | DeValue::Table(_) => None,
            _ => Some(self.source.text(item.span())),
        }
    }

    /// One of `words`, or of the key's further vocabulary.
    fn word_of(&self, key: &Key, item: &Item, words: &[&'static str]) -> Result<&'static str> {
        self.word(item, words).or_else(|_| {
            let typed = self.text(item).unwrap_or_default();
            let found = key.vocabulary.and_then(|vocabulary| (vocabulary.find)(typed));
            found.ok_or_else(|| self.no_such_word(item, key.takes(), words))
        })
    }

    fn no_such_word(&self, item: &Item, wanted: String, words: &[&str]) -> ConfigError {
        let mut error = self.mismatch(item, wanted);
        error.message += &suggestion(self.text(item).unwrap_or_default(), words);
        error
    }

    /// One of `words`, in any letter case and with any spaces or hyphens.
    pub(super) fn word(&self, item: &Item, words: &[&'static str]) -> Result<&'static str> {
        let bare = |word: &str| word.to_lowercase().replace([' ', '-', '_'], "");
        let typed = item.get_ref().as_str().unwrap_or_default();
        words.iter().copied().find(|word| bare(word) == bare(typed)).ok_or_else(|| {
            let wanted = listed(words.iter().map(|word| format!("`{word}`")), "or");
            self.no_such_word(item, wanted, words)
        })
    }

    /// The items of a list that is not empty.
    pub(super) fn items<'i>(&self, item: &'i Item<'i>) -> Result<&'i [Item<'i>]> {
        let items = item.get_ref().as_array().filter(|items| !items.is_empty());
        let items = items.ok_or_else(|| self.mismatch(item, "a list that is not empty"))?;
        // [1,5, 2,5] is valid TOML for four numbers, but its spacing says that two were meant.
        let text = self.source.text(item.span());
        let all_whole = items.iter().all(|item| item.get_ref().is_integer());
        match decimal_comma(text).filter(|_| all_whole && text.contains(", ")) {
            Some(problem) => {
                Err(self.error(item, format!("{problem}, or put a space after every comma")))
            }
            None => Ok(items),
        }
    }

    /// The named fields of a table, which has no others.
    pub(super) fn fields<'i, const N: usize>(
        &self,
        item: &'i Item<'i>,
        names: [&str; N],
    ) -> Result<[Option<&'i Item<'i>>; N]> {
        let table = item
            .get_ref()
            .as_table()
            .ok_or_else(|| self.mismatch(item, format!("a table with {}", listed(names, "and"))))?;
        match table.iter().find(|(name, _)| !names.contains(&name.get_ref().as_ref())) {
            Some((name, value)) => {
                let name = name.get_ref();
                Err(self.error(
                    value,
                    format!(
                        "has no field `{name}`, only {}{}",
                        listed(names, "and"),
                        suggestion(name, names)
                    ),
                ))
            }
            None => Ok(names.map(|name| table.get(name))),
        }
    }

    /// A list of choices, or a range. A range of a sweep has `steps`.
    pub(super) fn span(&self, slot: Slot, item: &Item, stepped: bool) -> Result<Span> {
        if !item.get_ref().is_table() {
            let choices = self.items(item)?.iter().map(|item| self.setting(slot, item));
            return choices.collect::<Result<_>>().map(Span::Choices);
        }
        let [from, to, steps] = self.fields(item, ["from", "to", "steps"])?;
        let end = |end: Option<&Item>| {
            let number = match end.map(|end| self.setting(slot, end)).transpose()? {
                Some(Setting::Fixed(value)) => {
                    value.as_number().filter(|number| number.is_finite())
                }
                _ => None,
            };
            number.ok_or_else(|| {
                self.error(item, "needs finite numbers `from` and `to` for a range, or else a list")
            })
        };
        let (from, to) = (end(from)?, end(to)?);
        if from >= to {
            let [from, to] = [from, to].map(|end| self.unit.map_or(end, |unit| unit.to_inch(end)));
            return Err(self.error(
                item,
                format!(
                    "has an empty range: `from` = {} must be under `to` = {}",
                    plain(from),
                    plain(to)
                ),
            ));
        }
        if matches!(slot.key.kind, Kind::Physical(Range::Radius)) && from * to < 0.0 {
            return Err(
                self.error(item, "has a range through a radius of 0; list the radii instead")
            );
        }
        let name = format!("{}.steps", self.name);
        let steps = steps
            .map(|steps| Reader { name: &name, ..*self }.count(steps, 2, MOST_STEPS))
            .transpose()?;
        if steps.is_none() && (stepped || matches!(slot.key.kind, Kind::Count(..))) {
            return Err(self.error(item, "needs `steps`, the number of values from `from` to `to`"));
        }
        Ok(Span::Range { from, to, steps: steps.map(|steps| steps as usize) })
    }
}

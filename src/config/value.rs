//! Reads one TOML value as its key demands: a number, a distribution, a word or a list.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::source::{Source, decimal_comma};
use super::{Setting, Span};
use crate::error::ConfigError;
use crate::process::{Key, Kind, Range, Slot, Value};
use crate::stats::distribution::{Distribution, Law};
use crate::words::{listed, percent, plain, suggestion};

pub(super) type Item<'a> = Spanned<DeValue<'a>>;
type Result<T> = std::result::Result<T, ConfigError>;

/// A distribution may give impossible values this often. Each such draw is then a failed trial.
const TOLERATED_SHARE: f64 = 1e-3;
const MOST_STEPS: u64 = 10_000;
const LAWS: [&str; 6] = ["normal", "lognormal", "uniform", "triangular", "weibull", "choice"];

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
}

impl Reader<'_> {
    pub(super) fn error(&self, item: &Item, problem: impl AsRef<str>) -> ConfigError {
        self.source.place(item.span().start).error(format!("`{}` {}", self.name, problem.as_ref()))
    }

    fn mismatch(&self, item: &Item, wanted: impl std::fmt::Display) -> ConfigError {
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
        let value =
            match (slot.key.kind, item.get_ref()) {
                (Kind::Physical(range), DeValue::Table(table)) => {
                    return self.distribution(item, table, range).map(Setting::Random);
                }
                (Kind::Physical(_) | Kind::Number(_), DeValue::Array(_)) => {
                    return Err(self
                        .error(item, "takes one number; to try several, list them under [sweep]"));
                }
                (Kind::Number(_) | Kind::Count(..), DeValue::Table(_)) => {
                    return Err(self
                        .error(item, "is the same in every trial, and cannot be a distribution"));
                }
                (Kind::Physical(range) | Kind::Number(range), _) => {
                    Value::Number(self.number_in(item, range)?)
                }
                (Kind::Count(low, high), _) => Value::Count(self.count(item, low, high)?),
                (Kind::Word(words), _) => Value::Text(self.word(item, words)?.to_owned()),
                (Kind::Text, DeValue::String(text)) => Value::Text(text.to_string()),
                // A part's number or a date needs no quotes, and keeps its zeros.
                (Kind::Text, DeValue::Integer(_) | DeValue::Float(_) | DeValue::Datetime(_)) => {
                    Value::Text(self.source.text(item.span()).to_owned())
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

    pub(super) fn number_in(&self, item: &Item, range: Range) -> Result<f64> {
        let number = self.number(item)?;
        if range.holds(number) {
            Ok(number)
        } else {
            Err(self.error(item, format!("must be {}", range.complaint(number))))
        }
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

    /// One of `words`, in any letter case and with any spaces or hyphens.
    pub(super) fn word(&self, item: &Item, words: &[&'static str]) -> Result<&'static str> {
        let bare = |word: &str| word.to_lowercase().replace([' ', '-', '_'], "");
        let typed = item.get_ref().as_str().unwrap_or_default();
        words.iter().copied().find(|word| bare(word) == bare(typed)).ok_or_else(|| {
            let mut error =
                self.mismatch(item, listed(words.iter().map(|word| format!("`{word}`")), "or"));
            error.message += &suggestion(typed, words);
            error
        })
    }

    /// The items of a list that is not empty.
    fn items<'i>(&self, item: &'i Item<'i>) -> Result<&'i [Item<'i>]> {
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
    fn fields<'i, const N: usize>(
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

    fn distribution(&self, item: &Item, table: &DeTable, range: Range) -> Result<Distribution> {
        let is_cut = |name: &str| name == "min" || name == "max";
        let mut laws = table
            .iter()
            .map(|(name, value)| (name.get_ref().as_ref(), value))
            .filter(|(name, _)| !is_cut(name));
        let (Some((name, body)), None) = (laws.next(), laws.next()) else {
            return Err(self.mismatch(
                item,
                "a number or one distribution, such as { normal = { mean = 1.0, sd = 0.1 } }",
            ));
        };
        let field =
            |field: Option<&Item>, label: &str| match field
                .map(|field| self.number(field))
                .transpose()?
            {
                Some(number) if number.is_finite() => Ok(number),
                _ => Err(self
                    .error(body, format!("needs a finite `{label}` in its {name} distribution"))),
            };
        let demand = |holds: bool, rule: &str| {
            if holds {
                Ok(())
            } else {
                Err(self.error(body, format!("needs {rule} in its {name} distribution")))
            }
        };

        // `min` and `max` may stand beside an unbounded law, or within it.
        let mut cuts = ["min", "max"].map(|name| table.get(name));
        let mut unbounded = |first, second| {
            let [a, b, min, max] = self.fields(body, [first, second, "min", "max"])?;
            demand(min.and(cuts[0]).or(max.and(cuts[1])).is_none(), "`min` and `max` only once")?;
            cuts = [min.or(cuts[0]), max.or(cuts[1])];
            let (a, b) = (field(a, first)?, field(b, second)?);
            demand(a > 0.0 || name == "normal", &format!("`{first}` above 0"))?;
            demand(b > 0.0 || b == 0.0 && second == "sd", &format!("`{second}` above 0"))
                .map(|()| (a, b))
        };
        let law = match name {
            "normal" | "lognormal" => match unbounded("mean", "sd")? {
                (mean, 0.0) => Law::Choice(vec![mean]),
                (mean, sd) if name == "normal" => Law::Normal { mean, sd },
                (mean, sd) => Law::Lognormal { mean, sd },
            },
            "weibull" => {
                unbounded("scale", "shape").map(|(scale, shape)| Law::Weibull { scale, shape })?
            }
            "uniform" => {
                let [min, max] = self.fields(body, ["min", "max"])?;
                let (min, max) = (field(min, "min")?, field(max, "max")?);
                demand(min < max, "`min` under `max`").map(|()| Law::Uniform { min, max })?
            }
            "triangular" => {
                let [min, mode, max] = self.fields(body, ["min", "mode", "max"])?;
                let (min, mode, max) =
                    (field(min, "min")?, field(mode, "mode")?, field(max, "max")?);
                demand(
                    min < max && (min..=max).contains(&mode),
                    "`min` ≤ `mode` ≤ `max`, and `min` under `max`",
                )?;
                Law::Triangular { min, mode, max }
            }
            "choice" => {
                let values: Vec<f64> = self
                    .items(body)?
                    .iter()
                    .map(|item| self.number_in(item, range))
                    .collect::<Result<_>>()?;
                Law::Choice(crate::stats::sorted(values))
            }
            _ => {
                let problem = format!(
                    "has no distribution `{name}`, only {}{}",
                    listed(LAWS, "and"),
                    suggestion(name, LAWS)
                );
                return Err(self.error(item, problem));
            }
        };
        if !["normal", "lognormal", "weibull"].contains(&name) && cuts.iter().any(Option::is_some) {
            return Err(self.error(
                item,
                format!(
                    "has `min` or `max` beside a {name} distribution, which is bounded already"
                ),
            ));
        }
        let [min, max] = cuts.map(|cut| cut.map(|cut| self.number(cut)).transpose());
        let distribution = Distribution::new(law, min?, max?).ok_or_else(|| {
            self.error(item, "has a `min` and `max` that leave nothing of its distribution")
        })?;
        let outside = distribution.share_outside(range.ends().0, range.ends().1);
        if outside > TOLERATED_SHARE || !range.holds(distribution.median()) {
            let problem = format!(
                "must be {range}, and {} of its draws would not be; narrow the distribution, or truncate it with `min` and `max`",
                percent(outside)
            );
            return Err(self.error(item, problem));
        }
        Ok(distribution)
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

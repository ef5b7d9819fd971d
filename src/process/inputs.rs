//! The values that one trial is run with.

use super::key::{Fallback, Key, Slot};

/// A value that fits its key.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Number(f64),
    Count(u64),
    Text(String),
    List(Vec<Value>),
}

impl Value {
    pub(crate) fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Count(count) => Some(count as f64),
            _ => None,
        }
    }

    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// Inputs that are each in range, but do not go together.
#[derive(Debug, Clone)]
pub(crate) struct Invalid {
    /// The key that the message points at.
    pub slot: Slot,
    pub message: String,
}

impl Invalid {
    pub(crate) fn new(slot: impl Into<Slot>, message: impl Into<String>) -> Self {
        Self { slot: slot.into(), message: message.into() }
    }

    pub(crate) fn missing(slot: impl Into<Slot>) -> Self {
        let slot = slot.into();
        Self::new(slot, format!("`{slot}` is missing. {}", slot.key.help))
    }
}

/// A case's nominal values, with a trial's draws laid over them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Inputs<'a> {
    nominal: &'a [(Slot, Value)],
    drawn: &'a [(Slot, f64)],
    limits: &'a [(String, f64)],
}

impl<'a> Inputs<'a> {
    pub(crate) fn new(nominal: &'a [(Slot, Value)], drawn: &'a [(Slot, f64)]) -> Self {
        Self { nominal, drawn, limits: &[] }
    }

    /// With the drawing's upper limits, each by its output's column.
    pub(crate) fn with_limits(self, limits: &'a [(String, f64)]) -> Self {
        Self { limits, ..self }
    }

    /// The upper limit on an output, by its metric column such as `Ra_um`.
    pub(crate) fn limit(&self, column: &str) -> Option<f64> {
        self.limits.iter().find(|(limited, _)| limited == column).map(|&(_, upper)| upper)
    }

    pub(crate) fn is_nominal(&self) -> bool {
        self.drawn.is_empty()
    }

    fn value(&self, slot: Slot) -> Option<&'a Value> {
        self.nominal.iter().find(|(given, _)| *given == slot).map(|(_, value)| value)
    }

    pub(crate) fn has(&self, slot: impl Into<Slot>) -> bool {
        self.value(slot.into()).is_some()
    }

    /// The first key that is given in this table, or in one within it.
    pub(crate) fn first_in(&self, table: &str) -> Option<Slot> {
        let within = |slot: &Slot| {
            slot.key.name.strip_prefix(table).is_some_and(|rest| rest.starts_with('.'))
        };
        self.nominal.iter().map(|(slot, _)| *slot).find(within)
    }

    /// The number of rows in the array that holds these keys.
    pub(crate) fn rows(&self, keys: &[&Key]) -> usize {
        let slots = self.nominal.iter().map(|(slot, _)| slot);
        slots
            .filter(|slot| keys.iter().any(|key| std::ptr::eq(*key, slot.key)))
            .map(|slot| slot.row + 1)
            .max()
            .unwrap_or(0)
    }

    /// The number that is drawn or given.
    pub(crate) fn given(&self, slot: impl Into<Slot>) -> Option<f64> {
        let slot = slot.into();
        let drawn = self.drawn.iter().find(|(given, _)| *given == slot).map(|&(_, number)| number);
        drawn.or_else(|| self.value(slot)?.as_number())
    }

    /// The number, or the key's default if it has one.
    pub(crate) fn number(&self, slot: impl Into<Slot>) -> Option<f64> {
        let slot = slot.into();
        self.given(slot).or(match slot.key.fallback {
            Fallback::Number(number) => Some(number),
            _ => None,
        })
    }

    pub(crate) fn need(&self, slot: impl Into<Slot>) -> Result<f64, Invalid> {
        let slot = slot.into();
        self.number(slot).ok_or_else(|| Invalid::missing(slot))
    }

    pub(crate) fn count(&self, key: &'static Key) -> Result<u64, Invalid> {
        match (self.value(key.into()), key.fallback) {
            (Some(&Value::Count(count)), _) | (_, Fallback::Count(count)) => Ok(count),
            _ => Err(Invalid::missing(key)),
        }
    }

    /// The text, or the key's default if it has one. A word is spelt as its key declares it.
    pub(crate) fn text(&self, slot: impl Into<Slot>) -> Option<&'a str> {
        let slot = slot.into();
        self.value(slot).and_then(Value::as_text).or(match slot.key.fallback {
            Fallback::Word(word) => Some(word),
            _ => None,
        })
    }

    pub(crate) fn list(&self, key: &'static Key) -> &'a [Value] {
        match self.value(key.into()) {
            Some(Value::List(values)) => values,
            _ => &[],
        }
    }
}

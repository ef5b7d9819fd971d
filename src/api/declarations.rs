//! Every key of every process, for a program that makes a form of them.

use indexmap::IndexMap;
use serde::Serialize;

use crate::batch::case::Case;
use crate::config::{Config, keys};
use crate::process::inch::{InchUnit, inch_name};
use crate::process::{Fallback, Key, Kind, Output, PROCESSES, Process};

/// The `keys` of each process, and the values of an `example`. It is there to be serialised.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Declarations(IndexMap<&'static str, OfProcess>);

/// Describes the keys that a config may have, with the limits on each process's usual outputs.
///
/// ```
/// let declared = serde_json::to_value(profilogram::declarations())?;
/// let feed = &declared["turning"]["keys"][0];
/// assert_eq!(feed["label"], "Feed");
/// assert_eq!(feed["metric"]["name"], "cut.feed_mm");
/// assert_eq!(feed["inch"]["factor"], 25.4);
/// # Ok::<(), serde_json::Error>(())
/// ```
pub fn declarations() -> Declarations {
    Declarations(PROCESSES.iter().map(|process| (process.name, OfProcess::new(process))).collect())
}

#[derive(Debug, Serialize)]
struct OfProcess {
    keys: Vec<Declaration>,
    example: Vec<(String, String)>,
}

impl OfProcess {
    fn new(process: &Process) -> Self {
        let examples: Vec<Config> =
            process.templates.iter().flat_map(|template| Config::parse(template.text)).collect();
        let cases = examples.iter().flat_map(|config| Case::prepare_with_pilot(config, 0));
        let outputs = cases.flat_map(|case| case.outputs().to_vec());
        let outputs: IndexMap<_, _> = outputs.map(|output| (output.name, output)).collect();
        let keys = process.keys().chain(keys::of_every_process()).map(Declaration::of_key);
        Self {
            keys: keys.chain(outputs.values().map(Declaration::of_limit)).collect(),
            example: examples.first().map(Config::values).unwrap_or_default(),
        }
    }
}

#[derive(Debug, Serialize)]
struct Declaration {
    label: String,
    help: String,
    /// Only a "physical" number may be a distribution.
    kind: &'static str,
    words: &'static [&'static str],
    /// Whether it takes further words, which are too many to list.
    open: bool,
    needed: bool,
    repeated: bool,
    rivals: &'static [&'static str],
    metric: Spelling,
    inch: Option<Spelling>,
}

/// A key in one system of units.
#[derive(Debug, Serialize)]
struct Spelling {
    name: String,
    unit: &'static str,
    /// One of `unit`, in the metric unit.
    factor: f64,
    takes: String,
    without_it: String,
}

impl Spelling {
    /// The metric one and any inch one. `words` gives what it takes, and what holds without it.
    fn both(
        name: &str,
        unit: &'static str,
        words: impl Fn(Option<InchUnit>) -> [String; 2],
    ) -> (Self, Option<Self>) {
        let spelling = |name, inch: Option<InchUnit>| {
            let ((unit, factor), [takes, without_it]) =
                (inch.map_or((unit, 1.0), |inch| (inch.symbol, inch.factor)), words(inch));
            Self { name, unit, factor, takes, without_it }
        };
        let inch = inch_name(name).map(|(name, inch)| spelling(name, Some(inch)));
        (spelling(name.to_owned(), None), inch)
    }
}

impl Declaration {
    fn of_key(key: &Key) -> Self {
        let (kind, words) = match key.kind {
            Kind::Physical(_) => ("physical", &[][..]),
            Kind::Number(_) | Kind::Count(..) => ("number", &[][..]),
            Kind::Numbers(_) => ("numbers", &[][..]),
            Kind::Word(words) => ("word", words),
            Kind::Words(words) => ("words", words),
            Kind::Text => ("text", &[][..]),
        };
        let takes = |unit| match key.kind {
            Kind::Physical(range) | Kind::Number(range) => range.shown_in(unit).to_string(),
            Kind::Numbers(range) => Kind::Numbers(range.shown_in(unit)).to_string(),
            _ => key.takes(),
        };
        let (metric, inch) =
            Spelling::both(key.name, key.unit(), |unit| [takes(unit), key.without_it(unit)]);
        Self {
            label: key.label.to_owned(),
            help: key.help.to_owned(),
            kind,
            words,
            open: key.vocabulary.is_some(),
            needed: matches!(key.fallback, Fallback::Required),
            repeated: key.repeated,
            rivals: key.rivals,
            metric,
            inch,
        }
    }

    fn of_limit(output: &Output) -> Self {
        let name = format!("limits.{}", output.column());
        let (metric, inch) =
            Spelling::both(&name, output.unit, |_| ["a number", "none"].map(String::from));
        Self {
            label: format!("{} limit", output.name.replace('_', " ")),
            help: format!("The most that is allowed: {}.", output.meaning),
            kind: "number",
            words: &[],
            open: false,
            needed: false,
            repeated: false,
            rivals: &[],
            metric,
            inch,
        }
    }
}

//! Unused columns that tell rows apart which would otherwise count as one cut.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use indexmap::IndexMap;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::column::{Column, Role};
use super::doubts::{is_unexplained, suspected};
use super::request::{Readings, Request};
use super::vocabulary::{has_unit_of_a_response, names_a_parameter, terms};
use super::{CutTable, Entry, Level, MOST_LABELS};
use crate::formats::{Fault, excerpt, number};
use crate::numeric::{extremes, mean, round_significant};
use crate::words::listed;

/// A column explains the readings if chance would tie it to them this rarely.
const SIGNIFICANCE: f64 = 1e-3;
/// A plan of cuts gives a setting no more levels than this.
const MOST_LEVELS: usize = 12;

/// What an unused column is.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    /// Something that was chosen for a cut.
    Setting,
    /// A number or a name of the row, the reading or the sample.
    Counter,
    Date,
    /// How the readings were taken, such as the cut-off.
    Evaluation,
    /// Something that was measured, worked out or noted.
    Outcome,
}

/// What the unused columns say of rows at equal conditions.
#[derive(Debug, Clone, Default)]
pub(crate) struct Overlooked {
    /// Columns of settings in which such rows differ, as their readings do.
    pub settings: Vec<usize>,
    /// Counters whose values come again, as if several rows were of one part.
    pub repeating_counters: Vec<usize>,
    /// The lines of two rows that show the first of the settings.
    example: [usize; 2],
    pub(super) warnings: Vec<String>,
}

/// Rows at equal conditions, each with the logarithm of its reading.
type Group<'a> = Vec<(&'a Entry, f64)>;

impl Overlooked {
    pub(super) fn in_table(table: &CutTable, request: Request) -> Self {
        let (groups, mut found) = (groups(table, request.readings), Self::default());
        let unused = table.columns.iter().enumerate().filter(|(_, column)| is_unexplained(column));
        for (index, column) in unused {
            let Some(example) = groups.iter().find_map(|group| differing(group, index)) else {
                continue;
            };
            let cells: Vec<String> = table.entries.iter().map(|entry| text(entry, index)).collect();
            let is_suspect = suspected(column, &table.columns, request).is_some();
            let by_values = || match kind_by_values(&cells, column, is_suspect) {
                // Levels that are coded 1, 2, 3 look the same, but move the readings.
                Kind::Setting
                    if !is_suspect
                        && counts_within(&groups, index)
                        && !explains(&groups, index) =>
                {
                    Kind::Counter
                }
                kind => kind,
            };
            let kind = kind_by_header(column).unwrap_or_else(by_values);
            let title = excerpt(&column.header);
            match kind {
                Kind::Setting => {
                    found.example = if found.settings.is_empty() { example } else { found.example };
                    found.settings.push(index);
                }
                Kind::Evaluation => found.warnings.push(format!(
                    "rows {} and {} differ in {title}, so their readings may not compare",
                    example[0], example[1]
                )),
                Kind::Counter | Kind::Date if explains(&groups, index) => found.warnings.push(format!(
                    "the readings of rows at equal conditions differ with {title}, which is not used"
                )),
                _ => {}
            }
            if kind == Kind::Counter && distinct(&cells) < cells.len() {
                found.repeating_counters.push(index);
            }
        }
        found
    }

    /// Names the settings, and gives flags that each settle all of them.
    pub(super) fn refusal(&self, table: &CutTable, request: Request) -> Option<Fault> {
        let columns = || self.settings.iter().map(|&index| (index, &table.columns[index]));
        let all = |flag: &dyn Fn(usize, &Column) -> String| {
            columns().map(|(index, column)| flag(index, column)).collect::<Vec<_>>().join(" ")
        };
        let as_factor = |index, column: &Column| match can_be_factor(table, index) {
            true => format!("--factor {}", column.handle),
            false => column.flag("ignore"),
        };
        let (ignored, factors) = (all(&|_, column| column.flag("ignore")), all(&as_factor));
        let (subject, them) =
            if self.settings.len() == 1 { ("column", "it") } else { ("columns", "them") };
        let as_key = columns().find_map(|(suspect, column)| {
            let target = suspected(column, &table.columns, request)?.target;
            let flag = |index, column: &Column| {
                if index == suspect { column.flag_for(target) } else { as_factor(index, column) }
            };
            Some(format!(
                "if {} is {target}, say so with `{}`",
                excerpt(&column.header),
                all(&flag)
            ))
        });
        let remedies = as_key
            .into_iter()
            .chain((factors != ignored).then(|| format!("to learn from {them}, give `{factors}`")))
            .chain([format!("to go on without {them}, give `{ignored}`")]);
        let [first, second] = self.example;
        let problem = format!(
            "rows {first} and {second} have different readings and would count as one cut, \
             yet rows differ in the unused {subject} {}\n  {}",
            listed(columns().map(|(_, column)| excerpt(&column.header)), "and"),
            remedies.collect::<Vec<_>>().join("\n  ")
        );
        (!self.settings.is_empty()).then(|| Fault::on_line(second, problem))
    }
}

fn text(entry: &Entry, column: usize) -> String {
    entry.values[column].as_ref().map(Level::to_string).unwrap_or_default().to_lowercase()
}

fn distinct(cells: &[String]) -> usize {
    cells.iter().collect::<BTreeSet<_>>().len()
}

/// The cuts that have several rows. Parts that should be of one cut are taken to be.
fn groups(table: &CutTable, readings: Readings) -> Vec<Group<'_>> {
    let conditions = table.having(|role| {
        readings != Readings::OfParts && matches!(role, Role::Key(_) | Role::Factor(_) | Role::Cut)
    });
    let outputs = table.having(|role| matches!(role, Role::Output(_)));
    let mut groups: IndexMap<Vec<String>, Group> = IndexMap::new();
    for entry in &table.entries {
        let readings = outputs.iter().filter_map(|&column| entry.values[column].as_ref()?.number());
        let cut = conditions.iter().map(|&column| text(entry, column)).collect();
        groups.entry(cut).or_default().push((entry, mean(readings.map(f64::ln))));
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}

/// The lines of two rows that differ both in a column and in their readings.
fn differing(group: &Group, column: usize) -> Option<[usize; 2]> {
    let unlike = |(one, reading): (&Entry, f64)| {
        let cell = text(one, column);
        let other =
            group.iter().find(|(other, own)| *own != reading && text(other, column) != cell)?;
        Some([one.line.min(other.0.line), one.line.max(other.0.line)])
    };
    // If any two rows do, one of them is like the first in its reading, or else differs from it.
    unlike(group[0]).or_else(|| unlike(*group.iter().find(|(_, reading)| *reading != group[0].1)?))
}

fn kind_by_header(column: &Column) -> Option<Kind> {
    let terms = terms(&column.header);
    let says = |meanings| terms.iter().any(|term| term.is(meanings));
    let is_force = column.values.1 > 5.0
        && matches!(&terms[..], [only] if only.spelling.starts_with('f') && only.spelling.len() <= 2);
    let is_worked_out = says("mean statistic derived") && !says("setting state minute");
    if says("response note roughness peak_height")
        || names_a_parameter(&column.header)
        || has_unit_of_a_response(&column.header)
        || is_force
        || is_worked_out && !says("level coded initial")
    {
        Some(Kind::Outcome)
    } else if says("state") {
        None
    } else if says("setting") {
        Some(Kind::Setting)
    } else {
        let kinds = [
            ("evaluation", Kind::Evaluation),
            ("date", Kind::Date),
            ("counter number", Kind::Counter),
        ];
        kinds.into_iter().find(|(meanings, _)| says(meanings)).map(|(_, kind)| kind)
    }
}

fn kind_by_values(cells: &[String], column: &Column, is_suspect: bool) -> Kind {
    let filled: Vec<String> = cells.iter().filter(|cell| !cell.is_empty()).cloned().collect();
    let (levels, all_differ) = (distinct(&filled), distinct(cells) == cells.len());
    let numbers: Option<Vec<f64>> = filled.iter().map(|cell| number::parse(cell)).collect();
    let Some(numbers) = numbers else {
        let letters = |cell: &String| cell.replace(|c: char| c.is_ascii_digit(), "");
        let stems: Vec<String> = filled.iter().map(letters).collect();
        return match () {
            () if filled.iter().all(|cell| is_date(cell)) => Kind::Date,
            () if 2 * filled.len() < cells.len() => Kind::Outcome,
            () if all_differ && (distinct(&stems) == 1 || levels > MOST_LABELS) => Kind::Counter,
            () => Kind::Setting,
        };
    };
    let sorted = crate::stats::sorted(numbers.iter().copied());
    let steps: Vec<f64> = sorted.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let ((least_step, most_step), (low, high)) =
        (extremes(steps), extremes(numbers.iter().copied()));
    let is_state = terms(&column.header).iter().any(|term| term.is("state"));
    let is_round = numbers.iter().all(|&number| round_significant(number, 2) == number);
    let is_even = levels > 2 && most_step - least_step < 1e-6 * most_step;
    match () {
        () if all_differ && least_step == 1.0 && most_step == 1.0 && !is_suspect => Kind::Counter,
        () if high - low < 0.02 * high.abs() || levels > MOST_LEVELS && !is_suspect => {
            Kind::Outcome
        }
        () if 2 * levels <= filled.len() || is_suspect => Kind::Setting,
        () if (is_round || is_even) && !is_state => Kind::Setting,
        () => Kind::Outcome,
    }
}

/// Whether a cell reads as `2025-05-08`, `8.5.25` or `14:30` does.
fn is_date(cell: &str) -> bool {
    let numbers = cell.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).count();
    cell.starts_with(|c: char| c.is_ascii_digit())
        && (numbers >= 3
            || numbers == 2 && (cell.contains(':') || cell.matches(['-', ' ']).count() == 2))
}

/// Whether a column counts 1, 2, 3 within each cut, perhaps several times over.
fn counts_within(groups: &[Group], column: usize) -> bool {
    groups.iter().all(|group| {
        let counts: Option<BTreeSet<usize>> =
            group.iter().map(|(entry, _)| text(entry, column).parse().ok()).collect();
        counts.is_some_and(|counts| counts.iter().copied().eq(1..=counts.len()))
    })
}

/// Whether a column explains why the readings of a cut differ, by an analysis of variance.
fn explains(groups: &[Group], column: usize) -> bool {
    let mut levels: BTreeMap<String, (f64, f64)> = BTreeMap::new();
    let (mut total, mut freedom) = (0.0, 0.0);
    for group in groups {
        let middle = mean(group.iter().map(|(_, reading)| *reading));
        freedom += group.len() as f64 - 1.0;
        for (entry, reading) in group {
            let (sum, count) = levels.entry(text(entry, column)).or_default();
            (*sum, *count) = (*sum + reading - middle, *count + 1.0);
            total += (reading - middle).powi(2);
        }
    }
    let explained: f64 = levels.values().map(|(sum, count)| sum * sum / count).sum();
    let between = levels.len() as f64 - 1.0;
    let within = freedom - between;
    let ratio = (explained / between) / ((total - explained).max(1e-12) / within);
    levels.len() <= MOST_LABELS
        && FisherSnedecor::new(between, within).is_ok_and(|law| law.sf(ratio) < SIGNIFICANCE)
}

/// Whether `--factor` would take a column: it has no gaps, and numbers or a few labels.
fn can_be_factor(table: &CutTable, column: usize) -> bool {
    let mut counts: HashMap<String, usize> = HashMap::new();
    table.entries.iter().for_each(|entry| *counts.entry(text(entry, column)).or_default() += 1);
    let labels: usize =
        counts.iter().filter(|(cell, _)| !number::is_number(cell)).map(|(_, count)| count).sum();
    !counts.contains_key("")
        && (labels == 0 || 2 * labels >= table.entries.len() && counts.len() <= MOST_LABELS)
}

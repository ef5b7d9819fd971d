//! All trials of a run, column by column.

use indexmap::IndexSet;

use super::outcome::Run;
use crate::error::Result;
use crate::store::tables::{Columns, Swept, status_text};

/// One column of `trials.csv`, with a value for every trial.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// The number of the case or of the trial, from 0.
    Indices(Vec<u64>),
    /// A drawn input or an output. NaN is undefined.
    Values(Vec<f32>),
    /// A swept key whose settings are numbers.
    Settings(Vec<f64>),
    /// The status, or any other swept key: the texts that occur, and each trial's index among them.
    Labels(Vec<String>, Vec<u32>),
}

impl Run {
    /// Every column of `trials.csv`, by its header.
    ///
    /// ```
    /// use profilogram::{Column, Config, RunOptions};
    ///
    /// let config = Config::parse(
    ///     "tool.nose_radius_mm = 0.8\nbatch.trials = 2\nsweep.'cut.feed_mm' = [0.1, 0.2]",
    /// )?;
    /// let table = profilogram::run_with(&config, &RunOptions::default())?.table()?;
    /// assert_eq!(table[0], ("case".to_owned(), Column::Indices(vec![0, 0, 1, 1])));
    /// assert_eq!(table.last().unwrap().1, Column::Settings(vec![0.1, 0.1, 0.2, 0.2]));
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn table(&self) -> Result<Vec<(String, Column)>> {
        let (all, mut texts) = (self.trials(), IndexSet::new());
        let (mut cases, mut numbers, mut statuses) = (Vec::new(), Vec::new(), Vec::new());
        for job in all.iter().flat_map(|trials| trials.jobs()) {
            cases.resize(cases.len() + job.count, job.case as u64);
            numbers.extend(job.numbers());
            for status in self.ledger.statuses(job)? {
                statuses.push(texts.insert_full(status_text(&status)).0 as u32);
            }
        }
        let texts = texts.into_iter().map(String::from).collect();
        let mut table = vec![
            ("trial".to_owned(), Column::Indices(numbers)),
            ("status".to_owned(), Column::Labels(texts, statuses)),
        ];
        let columns = Columns::of(&all);
        for name in &columns.names {
            table.push((name.clone(), Column::Values(self.column(name)?)));
        }
        for Swept { name, texts, numbers } in Swept::all(&self.sweep, &columns) {
            let cases = cases.iter();
            table.push(match numbers {
                Some(by_case) => {
                    (name, Column::Settings(cases.map(|&case| by_case[case as usize]).collect()))
                }
                None => (name, Column::Labels(texts, cases.map(|&case| case as u32).collect())),
            });
        }
        table.insert(0, ("case".to_owned(), Column::Indices(cases)));
        Ok(table)
    }
}

//! The lead of a page and a few of its plots, for a program that lays them out itself.

use rayon::prelude::*;
use serde::Serialize;

use super::{Page, Tone, plot};
use crate::error::Result;
use crate::figure::Figure;

/// An answer in short. It serialises to `tone`, `sentences`, `warnings`, `notes`, `cut` and `plots`.
#[derive(Debug, Clone, Serialize)]
pub struct Digest {
    tone: Tone,
    sentences: Vec<String>,
    warnings: Vec<String>,
    notes: Vec<String>,
    cut: Vec<(String, String)>,
    plots: Vec<Drawn>,
}

#[derive(Debug, Clone, Serialize)]
struct Drawn {
    name: String,
    title: String,
    caption: String,
    svg: String,
}

impl Digest {
    /// The answer in plain words. The first is the headline.
    pub fn sentences(&self) -> &[String] {
        &self.sentences
    }

    /// The name and the SVG of each plot.
    pub fn plots(&self) -> impl Iterator<Item = (&str, &str)> {
        self.plots.iter().map(|plot| (plot.name.as_str(), plot.svg.as_str()))
    }

    pub(crate) fn of(page: Page, prefixes: &[&str]) -> Result<Self> {
        let is_wanted =
            |figure: &Figure| prefixes.iter().any(|start| figure.name.starts_with(start));
        let figures = page.sections.into_iter().flat_map(|section| section.figures);
        let draw = |figure: Figure| {
            let svg = plot::svg(&figure)?;
            Ok(Drawn { name: figure.name, title: figure.title, caption: figure.caption, svg })
        };
        let wanted: Vec<Figure> = figures.filter(is_wanted).collect();
        Ok(Self {
            tone: page.tone,
            sentences: page.answer,
            warnings: page.warnings,
            notes: page.notes,
            cut: page.cut,
            plots: wanted.into_par_iter().map(draw).collect::<Result<_>>()?,
        })
    }
}

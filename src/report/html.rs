//! A page as one HTML file that needs nothing else.

use askama::Template;
use rayon::prelude::*;

use super::plot::{self, Drawing};
use super::{Page, Section};
use crate::error::{Error, Result};
use crate::figure::{Figure, Frame};

/// The page shows this many rows of a table.
const MOST_ROWS: usize = 1000;

#[derive(Template)]
#[template(path = "report.html")]
struct Html<'a> {
    page: &'a Page,
    sections: Vec<(&'a Section, Vec<(&'a Figure, Drawing)>)>,
}

impl Html<'_> {
    fn is_half(figure: &Figure) -> bool {
        !matches!(figure.chart.frame, Frame::Wide | Frame::Tall)
    }
}

/// A result as one HTML page, and its plots on their own.
#[derive(Debug, Clone)]
pub struct Report {
    html: String,
    plots: Vec<Plot>,
}

/// One plot of a report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plot {
    /// The stem of its files under `plots/`.
    pub name: String,
    /// What it shows.
    pub title: String,
    /// The drawing, which can stand inside a page or alone.
    pub svg: String,
    /// The same as a picture.
    pub png: Vec<u8>,
}

impl Report {
    /// The page, which needs no other file.
    pub fn html(&self) -> &str {
        &self.html
    }

    /// The plots, in the page's order.
    pub fn plots(&self) -> &[Plot] {
        &self.plots
    }

    /// The names and bytes of the plots, and last of `report.html`.
    pub(crate) fn files(&self) -> impl Iterator<Item = (String, &[u8])> {
        let plots = self.plots.iter().flat_map(|Plot { name, svg, png, .. }| {
            [(format!("plots/{name}.svg"), svg.as_bytes()), (format!("plots/{name}.png"), png)]
        });
        plots.chain([("report.html".to_owned(), self.html.as_bytes())])
    }

    pub(crate) fn of(page: &Page) -> Result<Self> {
        let draw = |figure| plot::draw(figure).map(|drawing| (figure, drawing));
        let drawn = page.sections.par_iter().map(|section| {
            Ok((section, section.figures.par_iter().map(draw).collect::<Result<_>>()?))
        });
        let html = Html { page, sections: drawn.collect::<Result<_>>()? };
        let text = html
            .render()
            .map_err(|error| Error::Failed(format!("the report cannot be laid out: {error}")))?;

        let plot = |(figure, Drawing { svg, png }): (&Figure, Drawing)| {
            let harmless = |c: char| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' };
            let name = figure.name.chars().take(100).map(harmless).collect();
            Plot { name, title: figure.title.clone(), svg, png }
        };
        let plots = html.sections.into_iter().flat_map(|(_, drawings)| drawings).map(plot);
        Ok(Self { html: text, plots: plots.collect() })
    }
}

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

impl Page {
    /// The names and bytes of the plots, and last of `report.html`.
    pub(crate) fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let draw = |figure| plot::draw(figure).map(|drawing| (figure, drawing));
        let drawn = self.sections.par_iter().map(|section| {
            Ok((section, section.figures.par_iter().map(draw).collect::<Result<_>>()?))
        });
        let html = Html { page: self, sections: drawn.collect::<Result<_>>()? };
        let text = html
            .render()
            .map_err(|error| Error::Failed(format!("the report cannot be laid out: {error}")))?;

        let mut files = Vec::new();
        for (figure, Drawing { svg, png }) in
            html.sections.into_iter().flat_map(|(_, drawings)| drawings)
        {
            let stem: String = figure
                .name
                .chars()
                .take(100)
                .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
                .collect();
            files.extend([
                (format!("plots/{stem}.svg"), svg.into_bytes()),
                (format!("plots/{stem}.png"), png),
            ]);
        }
        files.push(("report.html".to_owned(), text.into_bytes()));
        Ok(files)
    }
}

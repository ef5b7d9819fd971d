//! Results for people: a few lines in the terminal, and one HTML page with its plots.

mod digest;
mod html;
mod inches;
mod page;
pub(crate) mod pages;
mod plot;

pub use digest::Digest;
pub use html::{Plot, Report};
pub(crate) use page::{Page, Section, Table, Tone};

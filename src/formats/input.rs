//! A file that the user brings, on disk or in memory.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::grid;
use super::text::{read_limited, too_large};
use crate::error::{Error, Result};
use crate::metrology::Profile;

/// A file on disk, or its content in memory. A path and a [`Profile`] convert to one.
#[derive(Debug, Clone)]
pub struct Input {
    name: PathBuf,
    content: Content,
}

#[derive(Debug, Clone)]
enum Content {
    OnDisk,
    Bytes(Arc<[u8]>),
    Heights(Heights),
}

/// One profile, or the rows of an areal map one after the other.
#[derive(Debug, Clone)]
pub(super) struct Heights {
    pub z: Arc<[f64]>,
    pub rows: usize,
    /// Between rows, and between the points in each.
    pub spacing_um: Option<[f64; 2]>,
}

impl Input {
    /// The bytes of a file. Messages and results call it `name`, which is never opened.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl AsRef<[u8]>) -> Self {
        Self { name: name.into(), content: Content::Bytes(bytes.as_ref().into()) }
    }

    /// A table of cuts, a profile or a response, as its headers, each with its cells.
    ///
    /// It is read as a sheet of a workbook is: the headers are row 1, and an empty cell is blank.
    ///
    /// ```
    /// use profilogram::{Config, Input, PredictOptions};
    ///
    /// let cuts = Input::table("cuts", &[("Feed, mm/rev", vec!["0.1", "0.2"])])?;
    /// let config = Config::parse("tool.nose_radius_mm = 0.8")?;
    /// let predictions = profilogram::predict(&config, cuts, &PredictOptions::default())?;
    /// assert_eq!(predictions.estimates("Ra").len(), 2);
    /// # Ok::<(), profilogram::Error>(())
    /// ```
    pub fn table<S: AsRef<str>>(name: impl Into<PathBuf>, columns: &[(S, Vec<S>)]) -> Result<Self> {
        let name = name.into();
        let columns: Vec<(&str, Vec<&str>)> = columns
            .iter()
            .map(|(header, cells)| (header.as_ref(), cells.iter().map(S::as_ref).collect()))
            .collect();
        let bytes = grid::of_columns(&columns).map_err(|fault| fault.in_file(&name))?;
        Ok(Self::bytes(name, bytes))
    }

    /// Evenly spaced heights, whose spacing and unit the options of `measure` give.
    ///
    /// They are in µm unless those say otherwise. NaN is a point that the instrument lost.
    pub fn heights(name: impl Into<PathBuf>, heights: Vec<f64>) -> Self {
        let heights = Heights { z: heights.into(), rows: 1, spacing_um: None };
        Self { name: name.into(), content: Content::Heights(heights) }
    }

    /// An areal map, row after row. `spacing_um` is between rows, and between the points in each.
    pub fn height_map(
        name: impl Into<PathBuf>,
        heights_um: Vec<f64>,
        rows: usize,
        spacing_um: [f64; 2],
    ) -> Self {
        let heights = Heights { z: heights_um.into(), rows, spacing_um: Some(spacing_um) };
        Self { name: name.into(), content: Content::Heights(heights) }
    }

    pub(crate) fn name(&self) -> &Path {
        &self.name
    }

    /// `None` for one in memory.
    pub(crate) fn path(&self) -> Option<&Path> {
        matches!(self.content, Content::OnDisk).then_some(&self.name)
    }

    /// The file beside it with another suffix, in either case. One in memory has none.
    pub(super) fn sibling(&self, suffix: &str) -> Option<Self> {
        let path = self.path()?;
        let spellings = [suffix.to_lowercase(), suffix.to_uppercase()];
        spellings
            .into_iter()
            .map(|suffix| path.with_extension(suffix))
            .find(|path| path.is_file())
            .map(Self::from)
    }

    /// The heights, if it was given as such.
    pub(super) fn as_heights(&self) -> Option<&Heights> {
        if let Content::Heights(heights) = &self.content { Some(heights) } else { None }
    }

    /// The whole content, unless that is over `limit_bytes`.
    pub(crate) fn read(&self, limit_bytes: u64) -> Result<Cow<'_, [u8]>> {
        match &self.content {
            Content::OnDisk => read_limited(&self.name, limit_bytes).map(Cow::Owned),
            Content::Bytes(bytes) if bytes.len() as u64 <= limit_bytes => Ok(Cow::Borrowed(bytes)),
            Content::Bytes(_) => Err(too_large(&self.name, limit_bytes)),
            Content::Heights(_) => Err(Error::Request("only `measure` takes a profile".to_owned())),
        }
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { name: path.as_ref().to_owned(), content: Content::OnDisk }
    }
}

impl From<Profile> for Input {
    fn from(profile: Profile) -> Self {
        Self::height_map("profile", profile.heights_um, 1, [profile.spacing_um; 2])
    }
}

//! A file that the user brings, on disk or in memory.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    Profile(Profile),
}

impl Input {
    /// The bytes of a file. Messages and results call it `name`, which is never opened.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl AsRef<[u8]>) -> Self {
        Self { name: name.into(), content: Content::Bytes(bytes.as_ref().into()) }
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
    pub(crate) fn profile(&self) -> Option<&Profile> {
        if let Content::Profile(profile) = &self.content { Some(profile) } else { None }
    }

    /// The whole content, unless that is over `limit_bytes`.
    pub(crate) fn read(&self, limit_bytes: u64) -> Result<Cow<'_, [u8]>> {
        match &self.content {
            Content::OnDisk => read_limited(&self.name, limit_bytes).map(Cow::Owned),
            Content::Bytes(bytes) if bytes.len() as u64 <= limit_bytes => Ok(Cow::Borrowed(bytes)),
            Content::Bytes(_) => Err(too_large(&self.name, limit_bytes)),
            Content::Profile(_) => Err(Error::Request("only `measure` takes a profile".to_owned())),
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
        Self { name: "profile".into(), content: Content::Profile(profile) }
    }
}

//! A folder of results, in which a file is either whole or absent.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use super::lock::Lock;
use crate::batch::shard::Shard;
use crate::error::{Error, Result};

pub(super) const CHUNKS: &str = "chunks";
pub(crate) const CONFIG: &str = "config.toml";
/// Not `calibration.json`, which `calibrate` may have written to the same folder.
pub(crate) const CALIBRATION: &str = "calibration-used.json";
pub(crate) const PROFILE: &str = "profile.csv";
pub(crate) const SUMMARY: &str = "summary.json";
/// Lists the files that the product wrote, so that `--force` can tell them from the user's.
const MANIFEST: &str = ".profilogram-files";

/// What to do with a folder that is not empty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reuse {
    Refuse,
    /// Remove what the product wrote there before.
    Replace,
    /// Keep it, if it is a folder of results.
    Join,
}

#[derive(Debug, Clone)]
pub(crate) struct Folder {
    path: PathBuf,
    /// The suffix of a file that is still being written. Writers that share a folder differ in it.
    partial: String,
}

impl Folder {
    /// A folder that is there already.
    pub(crate) fn at(path: &Path) -> Self {
        Self { path: path.to_owned(), partial: "partial".to_owned() }
    }

    /// The next numbered folder under `output/NAME/`.
    pub(crate) fn numbered(name: &str) -> Result<Self> {
        let parent = Path::new("output").join(name);
        fs::create_dir_all(&parent).map_err(Error::io("create", &parent))?;
        let taken = entries(&parent)?
            .into_iter()
            .filter_map(|path| path.file_name()?.to_str()?.parse::<u32>().ok());
        let mut number = u64::from(taken.max().unwrap_or(0));
        loop {
            number += 1;
            let path = parent.join(format!("{number:03}"));
            match fs::create_dir(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                made => return made.map(|()| Self::at(&path)).map_err(Error::io("create", &path)),
            }
        }
    }

    pub(crate) fn open(path: &Path, reuse: Reuse) -> Result<Self> {
        Self::check(path, reuse)?;
        fs::create_dir_all(path).map_err(Error::io("create", path))?;
        let folder = Self::at(path);
        if reuse == Reuse::Replace {
            folder.clear()?;
        }
        Ok(folder)
    }

    /// Whether [`Self::open`] would take the folder. It changes nothing.
    pub(crate) fn check(path: &Path, reuse: Reuse) -> Result<()> {
        if path.exists() && !path.is_dir() {
            return Err(Error::Request(format!(
                "--out {} is a file, not a folder",
                path.display()
            )));
        }
        let problem = match reuse {
            Reuse::Replace => return Ok(()),
            _ if entries(path)?.is_empty() => return Ok(()),
            Reuse::Join if path.join(MANIFEST).exists() || path.join(CHUNKS).exists() => {
                return Ok(());
            }
            Reuse::Join => ", and holds no results to go on with",
            Reuse::Refuse => "; give --force to replace the results in it",
        };
        Err(Error::Request(format!("{} is not empty{problem}", path.display())))
    }

    /// The same folder, for a shard that may write a file while others write it too.
    pub(crate) fn shared_by(&self, shard: Shard) -> Self {
        Self { partial: format!("{}.partial", shard.number), ..self.clone() }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub(super) fn chunk_files(&self) -> Result<Vec<PathBuf>> {
        let is_chunks = |path: &PathBuf| path.extension().is_some_and(|suffix| suffix == "chunks");
        Ok(entries(&self.file(CHUNKS))?.into_iter().filter(is_chunks).collect())
    }

    pub(super) fn chunk_file(&self, shard: Shard) -> PathBuf {
        self.file(CHUNKS).join(format!("shard-{}-of-{}.chunks", shard.number, shard.count))
    }

    /// Removes the files that the product wrote here, and no others.
    fn clear(&self) -> Result<()> {
        let chunk_files = self.chunk_files()?;
        // A run that is still going must lose nothing. There may be too many locks to hold at once.
        chunk_files.iter().try_for_each(|path| Lock::on(path).map(drop))?;
        self.remove_all_but(&[])?;
        for path in &chunk_files {
            let lock = Lock::on(path)?;
            patiently(|| fs::remove_file(path)).map_err(Error::io("remove", path))?;
            lock.remove()?;
        }
        self.remove(MANIFEST)
    }

    /// Whether the product wrote the file of this name.
    pub(crate) fn wrote(&self, name: &str) -> bool {
        fs::read_to_string(self.file(MANIFEST))
            .is_ok_and(|manifest| manifest.lines().any(|line| line == name))
    }

    /// Removes what [`Self::write`] wrote here, other than the files `kept`.
    pub(crate) fn remove_all_but(&self, kept: &[&str]) -> Result<()> {
        let manifest = fs::read_to_string(self.file(MANIFEST)).unwrap_or_default();
        let stays_inside = |name: &&str| {
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
        };
        let mut names = manifest
            .lines()
            .filter(|name| !name.is_empty() && !kept.contains(name))
            .filter(stays_inside);
        names.try_for_each(|name| {
            self.remove(name).and_then(|()| self.remove(&format!("{name}.{}", self.partial)))
        })
    }

    fn remove(&self, name: &str) -> Result<()> {
        match patiently(|| fs::remove_file(self.file(name))) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(Error::io("remove", &self.file(name))(error))
            }
            _ => Ok(()),
        }
    }

    /// Writes a file, whose name may have a subfolder.
    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write_with(name, |file| {
            file.write_all(bytes.as_ref()).map_err(Error::io("write", &self.file(name)))
        })
    }

    /// Writes a file under another name, and moves it into place once it is whole.
    pub(crate) fn write_with(
        &self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>,
    ) -> Result<()> {
        let (path, partial) = (self.file(name), self.file(&format!("{name}.{}", self.partial)));
        let failed = || Error::io("write", &path);
        let mut manifest = OpenOptions::new()
            .create(true)
            .append(true)
            .open(self.file(MANIFEST))
            .map_err(failed())?;
        manifest.write_all(format!("{name}\n").as_bytes()).map_err(failed())?;
        fs::create_dir_all(path.parent().unwrap_or(&self.path)).map_err(failed())?;
        let mut file = BufWriter::new(File::create(&partial).map_err(failed())?);
        let filled = fill(&mut file).and_then(|()| file.flush().map_err(failed()));
        // Not every file system renames or deletes a file that is open.
        drop(file);
        let written =
            filled.and_then(|()| patiently(|| fs::rename(&partial, &path)).map_err(failed()));
        if written.is_err() {
            // The first error is the one to report.
            let _ = fs::remove_file(&partial);
        }
        written
    }
}

/// The paths in a folder in order of name; none if there is no such folder.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listed = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
    let mut paths = match listed {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(Error::io("list", folder))?,
    };
    paths.sort();
    Ok(paths)
}

/// Whether Windows refuses because a file is open elsewhere: access denied, or a sharing violation.
fn is_held_open(error: &io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32))
}

/// Replaces or deletes a file that a virus scanner or another shard may hold open for a moment.
fn patiently(change: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    retrying(change, is_held_open, Duration::from_millis(100))
}

fn retrying(
    mut change: impl FnMut() -> io::Result<()>,
    may_pass: fn(&io::Error) -> bool,
    pause: Duration,
) -> io::Result<()> {
    for _ in 0..20 {
        match change() {
            Err(error) if may_pass(&error) => std::thread::sleep(pause),
            outcome => return outcome,
        }
    }
    let advice = "if another program has it open, close it there";
    change().map_err(|error| io::Error::new(error.kind(), format!("{error}; {advice}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_held_open_is_waited_for_but_not_for_ever() {
        let held_for = |mut tries: u32| {
            let change = || {
                tries -= 1;
                if tries == 0 { Ok(()) } else { Err(io::Error::other("in use")) }
            };
            retrying(change, |_| true, Duration::ZERO)
        };
        assert!(held_for(3).is_ok());
        assert!(held_for(1000).unwrap_err().to_string().contains("close it there"));
    }
}

//! A folder of results, in which a file is either whole or absent.

use std::fs::{self, File, OpenOptions, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use crate::batch::shard::Shard;
use crate::error::{Error, Result};

pub(super) const CHUNKS: &str = "chunks";
pub(crate) const CONFIG: &str = "config.toml";
/// Not `calibration.json`, which `calibrate` may have written to the same folder.
pub(crate) const CALIBRATION: &str = "calibration-used.json";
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
        // Held until all is removed, so that a run that is still going loses nothing.
        let _locks =
            self.chunk_files()?.iter().try_fold(None, |_, path| open_locked(path).map(Some))?;
        self.remove_all_but(&[])?;
        self.chunk_files()?
            .iter()
            .try_for_each(|path| fs::remove_file(path).map_err(Error::io("remove", path)))?;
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
        match fs::remove_file(self.file(name)) {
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
        let written = fill(&mut file).and_then(|()| {
            file.flush().and_then(|()| fs::rename(&partial, &path)).map_err(failed())
        });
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

/// Opens a chunk file for this process alone. The lock ends with the process, however that ends.
pub(super) fn open_locked(path: &Path) -> Result<File> {
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .map_err(Error::io("open", path))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => {
            Err(Error::Request(format!("another run is writing {}", path.display())))
        }
        // Some cluster file systems have no locks. The checks on each chunk still show a clash.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

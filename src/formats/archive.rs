//! Zip containers, which hold both xlsx and X3P.

use std::io::{self, Cursor, Read, Write};

use md5::{Digest, Md5};
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::{Fault, excerpt};

const MOST_ENTRIES: usize = 10_000;

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Whether it is a zip with this entry. Nothing is unpacked.
pub(super) fn has_entry(bytes: &[u8], path: &str) -> bool {
    is_zip(bytes)
        && ZipArchive::new(Cursor::new(bytes)).is_ok_and(|zip| Archive(zip).contains(path))
}

/// A zip whose entries are all intact, and known to unpack within a limit.
pub(super) struct Archive<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8], limit_bytes: u64) -> Result<Self, Fault> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if zip.len() > MOST_ENTRIES {
            return Err(Fault::new(format!("holds more than the limit of {MOST_ENTRIES} parts")));
        }
        if zip.decompressed_size().is_some_and(|size| size > limit_bytes.into()) {
            return Err(too_large(limit_bytes));
        }
        // The sizes that a zip declares may be false, so it is unpacked once to nowhere.
        let mut left = limit_bytes;
        for index in 0..zip.len() {
            let entry = zip.by_index(index).map_err(damaged)?;
            let size = io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(damaged)?;
            left = left.checked_sub(size).ok_or_else(|| too_large(limit_bytes))?;
        }
        Ok(Self(zip))
    }

    /// The entry at this path, which may lie in a folder as when a user has zipped it again.
    fn index_of(&self, path: &str) -> Option<usize> {
        let plain = |name: &str| format!("/{}", name.replace('\\', "/").to_lowercase());
        let wanted = plain(path.trim_start_matches("./"));
        self.0.file_names().position(|name| name.is_ok_and(|name| plain(&name).ends_with(&wanted)))
    }

    pub(super) fn contains(&self, path: &str) -> bool {
        self.index_of(path).is_some()
    }

    pub(super) fn read(&mut self, path: &str) -> Result<Vec<u8>, Fault> {
        let missing = || Fault::new(format!("lacks its part {}", excerpt(path)));
        let index = self.index_of(path).ok_or_else(missing)?;
        let mut bytes = Vec::new();
        self.0.by_index(index).map_err(damaged)?.read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }
}

/// Zips these paths and contents.
pub(super) fn pack(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let packed = || -> ZipResult<_> {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        for (path, content) in parts {
            let is_large = u32::try_from(content.len()).is_err();
            zip.start_file(*path, SimpleFileOptions::DEFAULT.large_file(is_large))?;
            zip.write_all(content)?;
        }
        zip.finish()
    };
    packed().expect("a zip in memory meets no I/O error").into_inner()
}

/// The checksum that X3P keeps of its parts.
pub(super) fn md5_hex(bytes: &[u8]) -> String {
    Md5::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn damaged(error: impl std::fmt::Display) -> Fault {
    Fault::new(format!("is a truncated or damaged zip container: {error}"))
}

pub(super) fn too_large(limit_bytes: u64) -> Fault {
    let limit_mib = limit_bytes as f64 / f64::from(1 << 20);
    Fault::new(format!("unpacks to more than the limit of {limit_mib} MiB"))
}

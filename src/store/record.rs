//! The bytes of a chunk file, format 1. `docs/results.md` describes them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use indexmap::IndexMap;
use ndarray::{Array2, ShapeBuilder};
use serde::Deserialize;

use crate::batch::chunk::{Chunk, Job};
use crate::batch::shard::Shard;
use crate::config::Config;
use crate::process::{Fallback, Status, Value};
use crate::study::document::Maker;

const MAGIC: &[u8] = b"profilogram chunks ";
const FORMAT: u8 = b'1';
/// A frame starts with the length and the CRC-32 of its body.
pub(super) const FRAME_BYTES: u64 = 8;
/// A longer frame is damage, and no reason to allocate.
const MOST_BODY_BYTES: u32 = 1 << 26;

pub(super) const FIRST_VERSION: &str = "0.1.0";
/// A key that came later, and that a run of the first version needs in order to mean what it did.
pub(super) const CUTOFF_BY: &str = "measurement.cutoff_by";

impl Maker {
    pub(super) fn is_first_version(&self) -> bool {
        self.version == FIRST_VERSION
    }

    /// Whether this version knows of all that was corrected since.
    pub(super) fn is_known(&self) -> bool {
        self.is_first_version() || self.version == env!("CARGO_PKG_VERSION")
    }

    /// The frame that stands before the chunks which it adds to another build's file.
    pub(super) fn encode(&self) -> Vec<u8> {
        json_frame(&self.to_json())
    }

    fn to_json(&self) -> serde_json::Value {
        serde_json::json!({ "engine": self.version, "fused": self.fused })
    }
}

/// The first frame: which run the chunks belong to.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub(crate) struct Header {
    /// The build that began the file.
    #[serde(flatten)]
    pub maker: Maker,
    pub shard: Shard,
    /// The resolved config by key, less whatever no trial depends on.
    settings: IndexMap<String, String>,
    /// The keys that have their defaults, which a version from before them could not store.
    #[serde(skip)]
    defaults: Vec<String>,
}

impl Header {
    pub(crate) fn new(config: &Config, shard: Shard) -> Self {
        let mut settings: IndexMap<_, _> =
            config.lines().into_iter().map(|line| (line.name, line.value)).collect();
        settings.shift_remove("title");
        // Trial k does not depend on the number of trials, unless they form one hypercube.
        if !settings
            .iter()
            .any(|(name, value)| name.ends_with("batch.sampling") && value.contains("latin"))
        {
            settings.shift_remove("batch.trials");
        }
        let default = |name: &str| match config.slot(name)?.key.fallback {
            Fallback::Number(number) => Some(Value::Number(number).to_string()),
            Fallback::Count(count) => Some(count.to_string()),
            Fallback::Word(word) => Some(format!("{word:?}")),
            Fallback::Required | Fallback::Described(_) => None,
        };
        let defaults =
            settings.iter().filter(|(name, value)| default(name).as_ref() == Some(value));
        let defaults = defaults.map(|(name, _)| name.clone()).collect();
        Self { maker: Maker::this_build(), shard, settings, defaults }
    }

    /// The first setting in which the `stored` run differs from this one.
    pub(super) fn changed_setting(&self, stored: &Self) -> Option<String> {
        let swept = |header: &Self| {
            header
                .settings
                .keys()
                .filter(|name| name.starts_with("sweep."))
                .cloned()
                .collect::<Vec<_>>()
        };
        let came_later = |name: &String| {
            stored.maker.is_first_version() && (name == CUTOFF_BY || self.defaults.contains(name))
        };
        let names = self.settings.keys().filter(|name| !came_later(name));
        let names = names.chain(stored.settings.keys());
        let value = |header: &Self, name| {
            header.settings.get(name).cloned().unwrap_or("not given".to_owned())
        };
        match names.into_iter().find(|&name| value(self, name) != value(stored, name)) {
            Some(name) => Some(format!(
                "`{name}` was {}, and is now {}",
                value(stored, name),
                value(self, name)
            )),
            None => (swept(self) != swept(stored))
                .then(|| "the keys of [sweep] were in another order".to_owned()),
        }
    }

    /// The first way in which the `stored` run is not a part of this one.
    pub(super) fn difference(&self, stored: &Self) -> Option<String> {
        let (own, other) = (&self.maker, &stored.maker);
        if own.version != other.version && !(own.is_known() && other.is_known()) {
            return Some(format!(
                "it was computed by version {}, and this is {}",
                other.version, own.version
            ));
        }
        let shards = || {
            format!(
                "it was run in {}, not {}",
                crate::words::counted(stored.shard.count, "shard"),
                self.shard.count
            )
        };
        self.changed_setting(stored)
            .or_else(|| (stored.shard.count != self.shard.count).then(shards))
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut header = self.maker.to_json();
        header["shard"] = serde_json::json!(self.shard);
        header["settings"] = serde_json::json!(self.settings);
        [MAGIC, &[FORMAT, b'\n'], &json_frame(&header)].concat()
    }

    /// `None` if the file has none that can be read.
    pub(super) fn of_file(path: &Path) -> Option<Self> {
        Some(Self::read(&mut File::open(path).ok()?).ok()??.0)
    }

    /// The header and its length in bytes; `None` if it is torn or damaged.
    pub(super) fn read(file: &mut impl Read) -> io::Result<Option<(Self, u64)>> {
        let mut start = Vec::new();
        file.take(MAGIC.len() as u64 + 2).read_to_end(&mut start)?;
        match start.strip_prefix(MAGIC) {
            Some([FORMAT, b'\n']) => {}
            Some([b'1'..=b'9', b'\n' | b'0'..=b'9']) => {
                return Err(io::Error::other(
                    "its format is newer than this version reads; upgrade profilogram",
                ));
            }
            _ => return Ok(None),
        }
        let mut body = Vec::new();
        let header = read_frame(file, &mut body)?.and_then(|_| serde_json::from_slice(&body).ok());
        Ok(header.map(|header| (header, (start.len() + body.len()) as u64 + FRAME_BYTES)))
    }
}

fn json_frame(document: &serde_json::Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    frame(&mut bytes, |body| body.extend(document.to_string().bytes()));
    bytes
}

fn frame(bytes: &mut Vec<u8>, fill: impl FnOnce(&mut Vec<u8>)) {
    let start = bytes.len() + FRAME_BYTES as usize;
    bytes.resize(start, 0);
    fill(bytes);
    let words = [(bytes.len() - start) as u32, crc32fast::hash(&bytes[start..])];
    bytes[start - FRAME_BYTES as usize..start]
        .copy_from_slice(words.map(u32::to_le_bytes).as_flattened());
}

/// Reads the next frame's body, and returns its check if it is whole and passes that.
pub(super) fn read_frame(file: &mut impl Read, body: &mut Vec<u8>) -> io::Result<Option<u32>> {
    body.clear();
    file.take(FRAME_BYTES).read_to_end(body)?;
    let Some([length, check]) =
        words(body).filter(|&[length, _]| (1..=MOST_BODY_BYTES).contains(&length))
    else {
        return Ok(None);
    };
    body.clear();
    file.take(length.into()).read_to_end(body)?;
    Ok((body.len() == length as usize && crc32fast::hash(body) == check).then_some(check))
}

/// The check at the start of a frame.
pub(super) fn check_of(frame: &[u8]) -> Option<u32> {
    words(frame).map(|[_, check]| check)
}

fn words<const N: usize>(bytes: &[u8]) -> Option<[u32; N]> {
    bytes.as_chunks().0.first_chunk().map(|words: &[[u8; 4]; N]| words.map(u32::from_le_bytes))
}

pub(super) fn floats(bytes: &[u8]) -> impl Iterator<Item = f32> {
    bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word))
}

/// What the start of a chunk's body says. Then come the columns, the flags and the reasons.
#[derive(Debug, Clone, Copy)]
pub(super) struct Shape {
    pub job: Job,
    pub columns: usize,
}

impl Shape {
    const BYTES: usize = 20;

    pub(super) fn of(body: &[u8]) -> Option<Self> {
        let [case, first_low, first_high, count, columns] = words(body)?;
        let job = Job {
            case: case as usize,
            first: u64::from(first_high) << 32 | u64::from(first_low),
            count: count as usize,
        };
        let needed = Self::BYTES as u128 + (4 * u128::from(columns) + 1) * u128::from(count);
        (needed <= body.len() as u128).then_some(Self { job, columns: columns as usize })
    }

    /// Where a column starts in the body. The flags come after the last.
    pub(super) fn column_start(&self, column: usize) -> usize {
        Self::BYTES + 4 * self.job.count * column
    }

    pub(super) fn values(&self, columns: &[u8]) -> Option<Array2<f32>> {
        Array2::from_shape_vec((self.job.count, self.columns).f(), floats(columns).collect()).ok()
    }

    /// Reads the flags, and the line of text that follows for each failed trial.
    pub(super) fn statuses(&self, tail: &[u8]) -> Vec<Status> {
        let (flags, reasons) = tail.split_at(self.job.count);
        let mut reasons = reasons
            .split(|&byte| byte == b'\n')
            .map(|reason| String::from_utf8_lossy(reason).into_owned());
        let status = |flag: &u8| Status {
            chatters: flag & 1 != 0,
            failure: (flag & 2 != 0).then(|| reasons.next().unwrap_or_default()),
        };
        flags.iter().map(status).collect()
    }
}

pub(super) fn encode_chunk(job: Job, chunk: &Chunk) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(64 + 4 * chunk.values.len() + job.count);
    frame(&mut bytes, |body| {
        let shape = [
            job.case as u32,
            job.first as u32,
            (job.first >> 32) as u32,
            job.count as u32,
            chunk.values.ncols() as u32,
        ];
        body.extend(shape.map(u32::to_le_bytes).as_flattened());
        chunk.values.t().iter().for_each(|value| body.extend(value.to_le_bytes()));
        body.extend(
            chunk
                .statuses
                .iter()
                .map(|status| u8::from(status.chatters) | u8::from(status.failure.is_some()) << 1),
        );
        for reason in chunk.statuses.iter().filter_map(|status| status.failure.as_ref()) {
            body.extend(reason.replace('\n', " ").bytes().chain([b'\n']));
        }
    });
    bytes
}

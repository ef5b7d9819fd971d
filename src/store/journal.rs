//! Trials on disk. Each shard appends checked chunks to its own file as they finish.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::folder::{CHUNKS, CONFIG, Folder};
use super::lock::{Lock, open_to_update};
use super::record::{FRAME_BYTES, Header, Shape, encode_chunk, floats, read_frame};
use crate::batch::chunk::{Chunk, Job};
use crate::batch::ledger::{Ledger, lock};
use crate::batch::shard::Shard;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::process::Status;

/// How a run treats the chunks that its shard has stored already.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Start {
    Fresh,
    Resume,
    Over,
}

/// Where a chunk's body lies.
#[derive(Debug, Clone, Copy)]
struct Location {
    file: usize,
    offset: u64,
    length: usize,
    shape: Shape,
}

#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// Files are opened for each read, since a merge may have more of them than it could hold open.
    paths: Vec<PathBuf>,
    index: Mutex<HashMap<(usize, u64), Location>>,
    writer: Mutex<Option<Writer>>,
}

/// The first of a journal's files, while chunks are added to it.
#[derive(Debug)]
struct Writer {
    file: File,
    length: u64,
    _lock: Lock,
}

/// What reading a chunk file through showed.
#[derive(Debug)]
pub(super) struct Scan {
    pub header: Option<Header>,
    /// The bytes before the first damage.
    sound_bytes: u64,
    pub is_damaged: bool,
    chunks: Vec<Location>,
}

impl Scan {
    pub(super) fn of(path: &Path) -> Result<Self> {
        File::open(path).and_then(|file| Self::read(&file)).map_err(Error::io("read", path))
    }

    fn read(file: &File) -> io::Result<Self> {
        let (mut reader, mut body, mut chunks) = (BufReader::new(file), Vec::new(), Vec::new());
        let (header, length) = Header::read(&mut reader)?.unzip();
        let mut sound_bytes = length.unwrap_or(0);
        while header.is_some()
            && read_frame(&mut reader, &mut body)?
            && let Some(shape) = Shape::of(&body)
        {
            chunks.push(Location {
                file: 0,
                offset: sound_bytes + FRAME_BYTES,
                length: body.len(),
                shape,
            });
            sound_bytes += FRAME_BYTES + body.len() as u64;
        }
        Ok(Self {
            is_damaged: header.is_none() || sound_bytes < file.metadata()?.len(),
            header,
            sound_bytes,
            chunks,
        })
    }
}

impl Journal {
    /// Opens a shard's file for writing, and stores the config beside it.
    pub(crate) fn open(
        folder: &Folder,
        config: &Config,
        shard: Shard,
        start: Start,
    ) -> Result<Self> {
        let (header, path) = (Header::new(config, shard), folder.chunk_file(shard));
        let refuse = |difference| {
            Error::Request(format!("{} holds another run: {difference}", folder.path().display()))
        };
        check_against_folder(folder, config, &header).map_err(refuse)?;
        fs::create_dir_all(folder.file(CHUNKS))
            .map_err(Error::io("create", &folder.file(CHUNKS)))?;
        let (sole_right, mut file) = (Lock::on(&path)?, open_to_update(&path)?);
        let mut scan = match start {
            Start::Over => {
                Scan { header: None, sound_bytes: 0, is_damaged: false, chunks: Vec::new() }
            }
            _ => Scan::read(&file).map_err(Error::io("read", &path))?,
        };
        if let Some(stored) = &scan.header {
            header.difference(stored).map_or(Ok(()), |difference| Err(refuse(difference)))?;
            if start == Start::Fresh || stored.shard != shard {
                return Err(Error::Request(format!(
                    "{} is there already; give --resume to go on with it, or --force to start it over",
                    path.display()
                )));
            }
        }
        // Whatever follows the last sound chunk was torn by a kill, and is run again.
        let fresh_header = if scan.header.is_none() { header.encode() } else { Vec::new() };
        let rewound = file.set_len(scan.sound_bytes).and_then(|()| file.seek(SeekFrom::End(0)));
        rewound.and_then(|_| file.write_all(&fresh_header)).map_err(Error::io("write", &path))?;
        scan.sound_bytes += fresh_header.len() as u64;

        folder.shared_by(shard).write(CONFIG, config.to_toml())?;
        let writer = Writer { file, length: scan.sound_bytes, _lock: sole_right };
        let mut journal = Self { writer: Mutex::new(Some(writer)), ..Self::default() };
        journal.add(path, scan);
        Ok(journal)
    }

    /// Ends the writing, and with it the lock. The trials can still be read.
    pub(crate) fn close(&self) {
        lock(&self.writer).take();
    }

    /// Takes in the sound chunks of a file.
    pub(super) fn add(&mut self, path: PathBuf, scan: Scan) {
        let file = self.paths.len();
        self.paths.push(path);
        // An extended batch stores its last chunk again, longer; the later one counts.
        let keyed = scan.chunks.into_iter().map(|location| {
            ((location.shape.job.case, location.shape.job.first), Location { file, ..location })
        });
        lock(&self.index).extend(keyed);
    }

    /// A part of a chunk's body, picked by its shape and length.
    fn read(
        &self,
        job: Job,
        part: impl FnOnce(Shape, usize) -> (usize, usize),
    ) -> Result<(Shape, Vec<u8>)> {
        let location = lock(&self.index).get(&(job.case, job.first)).copied();
        let location = location
            .filter(|location| location.shape.job.count >= job.count)
            .ok_or_else(|| job.missing())?;
        let ((start, end), path) =
            (part(location.shape, location.length), &self.paths[location.file]);
        if end > location.length {
            return Err(job.missing());
        }
        let mut bytes = vec![0; end - start];
        let mut file = File::open(path).map_err(Error::io("read", path))?;
        file.seek(SeekFrom::Start(location.offset + start as u64))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(Error::io("read", path))?;
        Ok((location.shape, bytes))
    }
}

/// The first difference between a run and what other shards, or an earlier start, left there.
fn check_against_folder(folder: &Folder, config: &Config, header: &Header) -> Result<(), String> {
    let files = folder.chunk_files().unwrap_or_default();
    if files.is_empty() {
        return Ok(());
    }
    let suffix = format!("-of-{}.chunks", header.shard.count);
    let mut other_split =
        files.into_iter().filter(|path| !path.to_string_lossy().ends_with(&suffix));
    if let Some(stored) = other_split.find_map(|path| Header::of_file(&path)) {
        header.difference(&stored).map_or(Ok(()), Err)?;
    }
    let Ok(stored) = Config::load(folder.file(CONFIG)) else { return Ok(()) };
    header.changed_setting(&Header::new(&stored, header.shard)).map_or(Ok(()), Err)?;
    let trials = |config: &Config| {
        crate::process::Inputs::new(&config.nominal(), &[])
            .count(&crate::config::keys::TRIALS)
            .unwrap_or(0)
    };
    match (trials(&stored), trials(config)) {
        (before, now) if now < before => {
            Err(format!("`batch.trials` was {before}, and can only grow, not fall to {now}"))
        }
        _ => Ok(()),
    }
}

impl Ledger for Journal {
    fn stored(&self, case: usize, first: u64) -> usize {
        lock(&self.index).get(&(case, first)).map_or(0, |location| location.shape.job.count)
    }

    fn put(&self, job: Job, chunk: Chunk) -> Result<()> {
        let bytes = encode_chunk(job, &chunk);
        let mut writer = lock(&self.writer);
        let Writer { file, length, .. } = writer.as_mut().ok_or_else(|| job.missing())?;
        // Seeking first lets a chunk overwrite one that a full disk tore.
        file.seek(SeekFrom::Start(*length))
            .and_then(|_| file.write_all(&bytes))
            .map_err(Error::io("write", &self.paths[0]))?;
        let shape = Shape { job, columns: chunk.values.ncols() };
        let location = Location {
            file: 0,
            offset: *length + FRAME_BYTES,
            length: bytes.len() - FRAME_BYTES as usize,
            shape,
        };
        *length += bytes.len() as u64;
        lock(&self.index).insert((job.case, job.first), location);
        Ok(())
    }

    fn get(&self, job: Job) -> Result<Chunk> {
        let (shape, body) = self.read(job, |_, length| (0, length))?;
        let (start, end) = (shape.column_start(0), shape.column_start(shape.columns));
        let values = shape.values(&body[start..end]).ok_or_else(|| job.missing())?;
        Ok(Chunk { values, statuses: shape.statuses(&body[end..]) }.truncated(job.count))
    }

    fn read_column(&self, job: Job, column: usize, values: &mut Vec<f32>) -> Result<()> {
        let (_, bytes) = self.read(job, |shape, _| {
            (shape.column_start(column), shape.column_start(column) + 4 * job.count)
        })?;
        values.extend(floats(&bytes));
        Ok(())
    }

    fn statuses(&self, job: Job) -> Result<Vec<Status>> {
        let (shape, tail) =
            self.read(job, |shape, length| (shape.column_start(shape.columns), length))?;
        let mut statuses = shape.statuses(&tail);
        statuses.truncate(job.count);
        Ok(statuses)
    }
}

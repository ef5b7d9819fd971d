//! Trials on disk. Each shard appends checked chunks to its own file as they finish.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use ndarray::Axis;

use super::folder::{CHUNKS, CONFIG, Folder};
use super::lock::{Lock, open_to_update};
use super::record::{FRAME_BYTES, Header, Shape, check_of, encode_chunk, floats, read_frame};
use crate::batch::chunk::{Chunk, Job};
use crate::batch::ledger::{Ledger, lock};
use crate::batch::shard::Shard;
use crate::config::Config;
use crate::error::{Error, Result};
use crate::process::Status;
use crate::study::document::Maker;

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
    /// Its CRC, which shows whether another run has taken the file's place since.
    check: Option<u32>,
}

/// The trials of a chunk that another build than this one added to those before them.
#[derive(Debug, Clone)]
pub(crate) struct Foreign {
    pub maker: Arc<Maker>,
    pub job: Job,
    pub numbers: Range<u64>,
}

#[derive(Debug, Default)]
pub(crate) struct Journal {
    /// Files are opened for each read, since a merge may have more of them than it could hold open.
    paths: Vec<PathBuf>,
    index: Mutex<HashMap<(usize, u64), Location>>,
    writer: Mutex<Option<Writer>>,
    pub(crate) foreign: Vec<Foreign>,
}

/// The first of a journal's files, while chunks are added to it.
#[derive(Debug)]
struct Writer {
    file: File,
    length: u64,
    _lock: Lock,
}

/// What reading a chunk file through showed.
#[derive(Debug, Default)]
pub(super) struct Scan {
    pub header: Option<Header>,
    /// The bytes before the first damage.
    sound_bytes: u64,
    pub is_damaged: bool,
    /// In the order of the file, by the build that made them.
    stretches: Vec<(Maker, Vec<Location>)>,
}

impl Scan {
    pub(super) fn of(path: &Path) -> Result<Self> {
        File::open(path).and_then(|file| Self::read(&file)).map_err(Error::io("read", path))
    }

    pub(super) fn jobs(&self) -> impl Iterator<Item = Job> {
        self.stretches.iter().flat_map(|(_, chunks)| chunks).map(|chunk| chunk.shape.job)
    }

    fn read(file: &File) -> io::Result<Self> {
        let (mut reader, mut body) = (BufReader::new(file), Vec::new());
        let (header, length) = Header::read(&mut reader)?.unzip();
        let mut sound_bytes = length.unwrap_or(0);
        let mut stretches: Vec<_> =
            header.iter().map(|header| (header.maker.clone(), Vec::new())).collect();
        while let Some((_, chunks)) = stretches.last_mut()
            && let check @ Some(_) = read_frame(&mut reader, &mut body)?
        {
            let (offset, length) = (sound_bytes + FRAME_BYTES, body.len());
            if let Some(shape) = Shape::of(&body) {
                chunks.push(Location { file: 0, offset, length, shape, check });
            } else if let Ok(maker) = serde_json::from_slice(&body) {
                stretches.push((maker, Vec::new()));
            } else {
                break;
            }
            sound_bytes = offset + length as u64;
        }
        Ok(Self {
            is_damaged: header.is_none() || sound_bytes < file.metadata()?.len(),
            header,
            sound_bytes,
            stretches,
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
            Start::Over => Scan::default(),
            _ => Scan::read(&file).map_err(Error::io("read", &path))?,
        };
        if let Some(stored) = &scan.header {
            for (maker, _) in &scan.stretches {
                let mut part = stored.clone();
                part.maker = if maker.is_known() { part.maker } else { maker.clone() };
                header.difference(&part).map_or(Ok(()), |difference| Err(refuse(difference)))?;
            }
            if start == Start::Fresh || stored.shard != shard {
                return Err(Error::Request(format!(
                    "{} is there already; give --resume to go on with it, or --force to start it over",
                    path.display()
                )));
            }
        }
        // Whatever follows the last sound chunk was torn by a kill, and is run again.
        let fresh_header = match scan.stretches.last() {
            None => header.encode(),
            Some((maker, _)) if *maker == header.maker => Vec::new(),
            Some(_) => header.maker.encode(),
        };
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
        let (own, mut index) = (Maker::this_build(), lock(&self.index));
        for (maker, chunks) in scan.stretches {
            let maker = Arc::new(maker);
            for location in chunks {
                // An extended batch stores its last chunk again, longer; that one counts.
                let job = location.shape.job;
                let before = index.get(&(job.case, job.first)).map_or(0, |it| it.shape.job.count);
                if job.count <= before {
                    continue;
                }
                index.insert((job.case, job.first), Location { file, ..location });
                if *maker != own {
                    let numbers = job.first + before as u64..job.numbers().end;
                    self.foreign.push(Foreign { maker: maker.clone(), job, numbers });
                }
            }
        }
    }

    /// The chunks of a case as another version stored them.
    pub(super) fn jobs_by(&self, version: &str, case: usize) -> impl Iterator<Item = Job> {
        let is_wanted = move |it: &&Foreign| it.job.case == case && it.maker.version == version;
        self.foreign.iter().filter(is_wanted).map(|foreign| foreign.job)
    }

    /// Whether version 0.1.0 made every trial.
    pub(super) fn is_by_first_version(&self) -> bool {
        let first = self.foreign.iter().filter(|foreign| foreign.maker.is_first_version());
        let stored = lock(&self.index).values().map(|it| it.shape.job.count as u64).sum::<u64>();
        stored > 0 && stored == first.map(|it| it.numbers.end - it.numbers.start).sum::<u64>()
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
        let mut file = File::open(path).map_err(Error::io("read", path))?;
        let mut read_at = |offset: u64, bytes: &mut [u8]| {
            file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(bytes))
        };
        let (mut frame, mut bytes) = ([0; FRAME_BYTES as usize], vec![0; end - start]);
        let has_frame = read_at(location.offset - FRAME_BYTES, &mut frame).is_ok();
        if !has_frame || check_of(&frame) != location.check {
            return Err(Error::Failed(format!("{} has changed since this run", path.display())));
        }
        read_at(location.offset + start as u64, &mut bytes).map_err(Error::io("read", path))?;
        Ok((location.shape, bytes))
    }
}

/// The first difference between a run and what other shards, or an earlier start, left there.
fn check_against_folder(folder: &Folder, config: &Config, header: &Header) -> Result<(), String> {
    let files = folder.chunk_files().unwrap_or_default();
    if files.is_empty() {
        return Ok(());
    }
    let maker = files.iter().find_map(|path| Header::of_file(path)).map(|first| first.maker);
    let suffix = format!("-of-{}.chunks", header.shard.count);
    let mut other_split =
        files.into_iter().filter(|path| !path.to_string_lossy().ends_with(&suffix));
    if let Some(stored) = other_split.find_map(|path| Header::of_file(&path)) {
        header.difference(&stored).map_or(Ok(()), Err)?;
    }
    let Ok(stored) = Config::load(folder.file(CONFIG)) else { return Ok(()) };
    let mut earlier = Header::new(&stored, header.shard);
    earlier.maker = maker.unwrap_or(earlier.maker);
    header.changed_setting(&earlier).map_or(Ok(()), Err)?;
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

    fn put(&self, job: Job, mut chunk: Chunk) -> Result<()> {
        // The trials that a chunk had before it was extended stay, since another build's may differ.
        let count = self.stored(job.case, job.first).min(job.count);
        if count > 0 {
            let kept = self.get(Job { count, ..job })?;
            if kept.values.ncols() != chunk.values.ncols() {
                return Err(job.missing());
            }
            chunk.values.slice_axis_mut(Axis(0), (..count).into()).assign(&kept.values);
            chunk.statuses.splice(..count, kept.statuses);
        }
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
            check: check_of(&bytes),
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

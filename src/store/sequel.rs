//! Going on with a run that an earlier version began.

use std::collections::BTreeMap;

use super::earlier::correction;
use super::folder::Folder;
use super::journal::{Journal, Scan};
use super::record::Header;
use crate::batch::chunk::Job;
use crate::batch::shard::Shard;
use crate::batch::sweep::Sweep;
use crate::error::{Error, Result};
use crate::numeric::lanes::LANES;

/// Cuts the cases into the chunks that an earlier version did, so that each shard keeps its share.
///
/// Returns that version's trials of this config.
pub(crate) fn adopt_chunks(folder: &Folder, sweep: &mut Sweep) -> Result<Journal> {
    let (own, mut journal) = (Header::new(&sweep.config, Shard::WHOLE), Journal::default());
    let mut by_case = BTreeMap::<usize, Vec<(Job, Shard)>>::new();
    for path in folder.chunk_files()? {
        let is_earlier = |header: &Header| {
            header.maker.is_first_version() && own.changed_setting(header).is_none()
        };
        let Some(Header { shard, .. }) = Header::of_file(&path).filter(is_earlier) else {
            continue;
        };
        let scan = Scan::of(&path)?;
        scan.jobs().for_each(|job| by_case.entry(job.case).or_default().push((job, shard)));
        journal.add(path, scan);
    }
    for (index, chunks) in by_case {
        if let Some(Ok(case)) = sweep.points.get_mut(index).map(|point| &mut point.case) {
            case.stored_chunk_size = chunk_size(&chunks, case.chunk_size());
        }
    }
    Ok(journal)
}

/// Refuses to add trials to ones that a correction has made wrong.
pub(crate) fn check_earlier(folder: &Folder, sweep: &Sweep, earlier: &Journal) -> Result<()> {
    correction(&sweep.config, sweep, earlier)?.map_or(Ok(()), |correction| {
        Err(Error::Request(format!(
            "{} cannot take this version's trials: {correction}\n  \
             run it anew, with another --out or with --force",
            folder.path().display()
        )))
    })
}

/// The size that the chunks of a case were cut to, unless any size as good as `usual` fits them.
fn chunk_size(chunks: &[(Job, Shard)], usual: u64) -> Option<u64> {
    let &(longest, shard) =
        chunks.iter().max_by_key(|(job, _)| (job.count, u64::MAX - job.first))?;
    let count = (longest.count as u64).next_multiple_of(LANES as u64);
    // Only a batch's last chunk is short.
    if chunks.iter().any(|(job, _)| job.first > longest.first) {
        return Some(count);
    } else if longest.first == 0 {
        return Some(count).filter(|_| shard.count > 1 || count > usual);
    }
    // It stands alone, so it is its shard's first, and the deal tells how many came before it.
    let shards = shard.count.max(1);
    let place = (shard.number + 2 * shards - 2 - longest.case as u64 % shards) % shards + 1;
    let size = longest.first / place;
    Some(if longest.first.is_multiple_of(place) && size >= count { size } else { longest.first })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chunks are dealt out as a run deals them, and the size must come back from any one shard.
    #[test]
    fn the_size_is_found_from_one_shard_s_chunks() {
        for (size, trials, count, case) in [
            (128, 200, 2, 0),
            (48, 1000, 3, 1),
            (16, 40, 7, 5),
            (1024, 2500, 4, 2),
            (64, 640, 1, 0),
        ] {
            for number in 1..=count {
                let dealt = (case as u64..).zip(Job::all(case, trials, size));
                let own = dealt.filter(|(turn, _)| turn % count + 1 == number);
                let chunks: Vec<_> = own.map(|(_, job)| (job, Shard { number, count })).collect();
                assert_eq!(chunk_size(&chunks, 32), Some(size).filter(|_| !chunks.is_empty()));
            }
        }
    }
}

//! Cases, their draws, the chunks that their trials run in, and the statistics of those.

pub(crate) mod case;
pub(crate) mod chunk;
pub(crate) mod classical;
mod draw;
pub(crate) mod ledger;
pub(crate) mod schedule;
pub(crate) mod shard;
pub(crate) mod statistics;
pub(crate) mod sweep;

use crate::error::Result;

/// Told of each piece of finished work. An error from it stops the study.
pub(crate) type Progress<'a> = &'a (dyn Fn(u64) -> Result<()> + Sync);

/// Progress that nobody watches.
pub(crate) fn unwatched(_: u64) -> Result<()> {
    Ok(())
}

//! Result folders: what a command writes, and what a later one reads back.

pub(crate) mod earlier;
pub(crate) mod folder;
pub(crate) mod journal;
mod lock;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
mod record;
pub(crate) mod sequel;
pub(crate) mod shards;
pub(crate) mod summary;
pub(crate) mod tables;

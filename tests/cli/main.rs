//! The `profilogram` command as users run it: turning, studies and stored results.

mod bad_configs;
mod batches;
mod calibrated;
mod directions;
mod files;
mod hannover;
mod inches;
mod lathes;
mod layers;
mod library;
mod optimize;
mod reports;
mod resume;
#[cfg(feature = "serve")]
mod serve;
mod shards;
mod slurm;
mod steps;
mod studies;
mod support;
mod tooling;
mod turning;
mod verdict;
mod versions;
mod walk_through;
mod whole_surface;

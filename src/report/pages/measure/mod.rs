//! The report on measured profiles.

//! A patch as TOML.

mod limits;
mod outline;
mod packed;
mod read;
mod write;

/// The newest version of the text that this release reads. It is written only for a patch that needs it.
const NEWEST_FORMAT: i64 = 2;

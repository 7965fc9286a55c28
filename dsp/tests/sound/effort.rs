//! How long the random tests run.

/// `quick`, times what `cargo xtask soak` asks for.
pub(crate) fn rounds(quick: u64) -> u64 {
    quick * std::env::var("FRACAS_SOAK").map_or(1, |times| times.parse().unwrap())
}

//! Fails a call on the audio thread if the plugin takes or frees memory in it.
//!
//! A plugin has its own allocator, so only the C library beneath both can see that. A program that wants the check
//! replaces `malloc` and its kin, and calls [`note_allocation`] from each.

use std::cell::Cell;

use anyhow::{Result, ensure};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
    static ALLOWED: Cell<u64> = const { Cell::new(0) };
}

/// For a thread that has never been in the plugin. When the first automation comes, the framework asks which thread
/// it is on, and the C library and Rust each take one block of memory to answer that.
pub(super) fn allow_for_a_new_thread() {
    ALLOWED.set(2);
}

/// Counts one allocation or release on this thread. It does not allocate.
pub fn note_allocation() {
    ALLOCATIONS.set(ALLOCATIONS.get() + 1);
}

/// Makes a call that must not allocate or free.
pub fn real_time<T>(call: impl FnOnce() -> T) -> Result<T> {
    let before = ALLOCATIONS.get();
    let result = call();
    let count = ALLOCATIONS.get() - before;
    ensure!(
        count <= ALLOWED.get(),
        "the plugin allocated or freed memory {count} times on the audio thread"
    );
    ALLOWED.set(ALLOWED.get() - count);
    Ok(result)
}

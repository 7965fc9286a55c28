//! JavaScript has no way to take memory inside the module, so it gets one.

use std::alloc::{Layout, alloc_zeroed};

/// So many zero bytes, aligned for any argument, or null. They last as long as the module's instance.
#[unsafe(no_mangle)]
extern "C" fn fracas_reserve(bytes: usize) -> *mut u8 {
    // SAFETY: the size is not zero.
    Layout::from_size_align(bytes.max(1), 16)
        .map_or(std::ptr::null_mut(), |layout| unsafe { alloc_zeroed(layout) })
}

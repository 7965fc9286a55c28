//! Takes the place of glibc's allocator for the whole process, the plugin included. Every block that any test here
//! renders is then checked, from the format's entry point down, in the very build that hosts load.

#![expect(unsafe_code, reason = "it replaces functions of the C library")]

use std::ffi::{c_int, c_void};

use fracas_lab::host::guard::{note_allocation, real_time};

use crate::hosting::{started, state_of, tone};

/// Defines a function of the C library, which counts the call and then makes it by glibc's own name.
macro_rules! counted {
    ($($name:ident = $own:ident($($argument:ident: $type:ty),*) -> $result:ty;)+) => {$(
        unsafe extern "C" {
            fn $own($($argument: $type),*) -> $result;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            note_allocation();
            // SAFETY: it is the caller's own call.
            unsafe { $own($($argument),*) }
        }
    )+};
}

counted! {
    malloc = __libc_malloc(size: usize) -> *mut c_void;
    calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc = __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
    memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free = __libc_free(old: *mut c_void) -> ();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(out: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    const OUT_OF_MEMORY: c_int = 12;
    // SAFETY: the caller passes room for a pointer.
    unsafe {
        out.write(memalign(alignment, size));
        if out.read().is_null() { OUT_OF_MEMORY } else { 0 }
    }
}

/// The host takes no memory to hand over a state, and the plugin takes much to read it.
#[test]
fn the_guard_sees_into_the_plugin() {
    let mut host = started();
    let state = state_of(&tone());
    assert!(real_time(|| host.latency()).is_ok());
    assert!(real_time(|| host.restore(&state)).is_err());
}

//! What MTS-ESP's shared library shows its clients, with two more functions through which a test acts as the master.

#![expect(unsafe_code, reason = "it is a C library")]
#![expect(missing_docs, reason = "the names are MTS-ESP's")]

use std::ffi::c_char;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64};

static CLIENTS: AtomicI32 = AtomicI32::new(0);
static HAS_MASTER: AtomicBool = AtomicBool::new(false);
static TABLE: [AtomicU64; 128] = [const { AtomicU64::new(0) }; 128];

/// Tunes the keys to so many steps an octave from A at 432 Hz. With none, the master goes away, and leaves its table.
#[unsafe(no_mangle)]
pub extern "C" fn tune(steps: f64) {
    HAS_MASTER.store(steps > 0.0, Relaxed);
    for (key, hz) in (0..).zip(&TABLE).filter(|_| steps > 0.0) {
        hz.store((432.0 * (f64::from(key - 69) / steps).exp2()).to_bits(), Relaxed);
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn clients() -> i32 {
    CLIENTS.load(Relaxed)
}

#[unsafe(no_mangle)]
pub extern "C" fn MTS_RegisterClient() {
    CLIENTS.fetch_add(1, Relaxed);
}

#[unsafe(no_mangle)]
pub extern "C" fn MTS_DeregisterClient() {
    CLIENTS.fetch_sub(1, Relaxed);
}

#[unsafe(no_mangle)]
pub extern "C" fn MTS_HasMaster() -> bool {
    HAS_MASTER.load(Relaxed)
}

#[unsafe(no_mangle)]
pub extern "C" fn MTS_GetTuningTable() -> *const f64 {
    TABLE.as_ptr().cast()
}

/// The scale leaves out key 61.
#[unsafe(no_mangle)]
pub extern "C" fn MTS_ShouldFilterNote(key: c_char, _channel: c_char) -> bool {
    key == 61
}

//! Codes and messages, and the guard that keeps a panic from crossing into C.

use std::borrow::Cow;
use std::cell::Cell;
use std::ffi::{c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use fracas_dsp::ErrorKind;

/// The call has worked.
pub const FRACAS_OK: c_int = 0;
/// A pointer is null.
pub const FRACAS_ERROR_NULL: c_int = 1;
/// A number is out of its range or is NaN, a text is not UTF-8, or a struct's size is wrong.
pub const FRACAS_ERROR_VALUE: c_int = 2;
/// There is no knob with this id.
pub const FRACAS_ERROR_KNOB: c_int = 3;
/// The text is not a patch that can be played.
pub const FRACAS_ERROR_PATCH: c_int = 4;
/// The patch was saved by a later release, in a format that this one cannot read.
pub const FRACAS_ERROR_NEWER_PATCH: c_int = 5;
/// There is no room for another emitter, or too many calls are waiting for fracas_process.
pub const FRACAS_ERROR_FULL: c_int = 6;
/// Another thread is in fracas_process on this instrument.
pub const FRACAS_ERROR_BUSY: c_int = 7;
/// Fracas has a fault. Free the instrument.
pub const FRACAS_ERROR_INTERNAL: c_int = 8;

/// A longer message is cut.
const MESSAGE_BYTES: usize = 1024;

thread_local! {
    /// It has no destructor, so the library can be unloaded while threads that have called it live on.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
}

/// Why the last call that failed on this thread did so, or "" if none has. The text lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn fracas_last_error() -> *const c_char {
    MESSAGE.with(Cell::as_ptr).cast()
}

pub(crate) struct Failure {
    code: c_int,
    message: Cow<'static, str>,
}

impl Failure {
    /// With a literal, it does not allocate.
    pub(crate) fn new(code: c_int, message: impl Into<Cow<'static, str>>) -> Self {
        Self { code, message: message.into() }
    }

    pub(crate) fn of_patch(error: fracas_dsp::Error) -> Self {
        let is_newer = error.kind() == ErrorKind::NewerFormat;
        let code = if is_newer { FRACAS_ERROR_NEWER_PATCH } else { FRACAS_ERROR_PATCH };
        Self::new(code, error.to_string())
    }
}

impl From<fracas_dsp::Error> for Failure {
    fn from(error: fracas_dsp::Error) -> Self {
        let is_knob = error.kind() == ErrorKind::UnknownKnob;
        Self::new(if is_knob { FRACAS_ERROR_KNOB } else { FRACAS_ERROR_VALUE }, error.to_string())
    }
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// Runs the body of a function, and turns its failure or its panic into a code and a message.
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> c_int {
    let outcome = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref().copied()).unwrap_or("no message");
        Err(Failure::new(FRACAS_ERROR_INTERNAL, format!("Fracas has a fault: {text}")))
    });
    let Err(Failure { code, message }) = outcome else { return FRACAS_OK };
    let length = message.floor_char_boundary(MESSAGE_BYTES - 1);
    let mut bytes = [0; MESSAGE_BYTES];
    bytes[..length].copy_from_slice(&message.as_bytes()[..length]);
    MESSAGE.set(bytes);
    code
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_a_long_message_is_cut_between_letters() {
        assert_eq!(guard(|| panic!("{}", "é".repeat(900))), FRACAS_ERROR_INTERNAL);
        // SAFETY: it ends with a zero, and this thread makes no other call meanwhile.
        let message = unsafe { CStr::from_ptr(fracas_last_error()) }.to_str().unwrap();
        assert!(message.starts_with("Fracas has a fault: éé") && message.len() > 1000);
    }
}

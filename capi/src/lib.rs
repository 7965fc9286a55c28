//! The C interface. `fracas.h` is made from this crate, and says which thread may call what.
//!
//! | File | Job |
//! |---|---|
//! | `instrument` | An instrument's life, and its samples |
//! | `playing` | Knobs, notes, hits and the listener |
//! | `emitters` | Lasting sounds, and contacts |
//! | `arguments` | From pointers and numbers to values that can be trusted |
//! | `error` | Codes and messages, and the guard that keeps a panic from crossing |
//! | `wasm` | What JavaScript needs on top |

#![expect(unsafe_code, reason = "every function takes pointers from C")]
#![expect(clippy::missing_safety_doc, reason = "the header states the one rule for all pointers")]

// The header lists the functions in the order of these modules.
mod instrument;

mod playing;

mod arguments;
mod emitters;
mod error;
/// cbindgen:ignore
#[cfg(any(target_family = "wasm", test))]
mod wasm;

pub use emitters::*;
pub use error::*;
pub use instrument::*;
pub use playing::*;

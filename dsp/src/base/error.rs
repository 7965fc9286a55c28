//! The crate's one error type.

use std::borrow::Cow;
use std::fmt;

/// Input that Fracas cannot use. The message says what was found and what would do, and a program can match the
/// [`kind`](Self::kind).
///
/// ```
/// use fracas_dsp::{ErrorKind, Patch};
///
/// let error = Patch::from_toml("format = 99").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::NewerFormat);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: Cow<'static, str>,
}

/// Why an input was refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value is out of its range, or does not fit with the others.
    InvalidValue,
    /// There is no knob or setting with this id.
    UnknownKnob,
    /// The text is not a patch: it is not TOML, or a key is unknown, missing or of the wrong type.
    Syntax,
    /// There is more of something than its limit allows.
    TooLarge,
    /// The patch was saved in a format that only a later release reads.
    NewerFormat,
    /// The patch was prepared for an instrument with another sample rate.
    WrongSampleRate,
}

impl Error {
    /// With a literal, it does not allocate.
    pub(crate) fn new(kind: ErrorKind, message: impl Into<Cow<'static, str>>) -> Self {
        Self { kind, message: message.into() }
    }

    /// Why the input was refused.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Puts the place where the fault lies in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Returns an [`Error`] with a formatted message unless the condition holds. Its kind is `InvalidValue`, unless
/// another is named before the message.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::base::Error::new($crate::base::ErrorKind::$kind, format!($($message)+)));
        }
    };
    ($condition:expr, $($message:tt)+) => {
        ensure!($condition, InvalidValue, $($message)+)
    };
}
pub(crate) use ensure;

//! Audio as a patch holds it: sixteen bits under its own peak, and as text in Base64.

use std::fmt::{self, Debug, Display, Formatter};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::base::{Error, ErrorKind, ensure};
use crate::math::peak;

const FULL_SCALE: f32 = i16::MAX as f32;

/// Values in a line of text, which is then 120 characters long.
const LINE: usize = 45;

/// A copy shares the values.
#[derive(Clone, PartialEq)]
pub(crate) struct Pcm {
    /// What the largest step stands for.
    pub peak: f32,
    steps: Arc<[i16]>,
}

impl Pcm {
    pub(crate) fn new(values: &[f32]) -> Result<Self, Error> {
        ensure!(values.iter().all(|value| value.is_finite()), "a sample is not finite");
        let peak = peak(values);
        let step = |value: &f32| (value / peak * FULL_SCALE).round() as i16;
        Self::checked(peak, values.iter().map(step).collect())
    }

    pub(crate) fn from_text(peak: f32, text: &str) -> Result<Self, Error> {
        let bytes =
            STANDARD.decode(text.split_whitespace().collect::<String>()).map_err(|error| {
                Error::new(ErrorKind::Syntax, format!("the data is not Base64: {error}"))
            })?;
        let (pairs, rest) = bytes.as_chunks();
        ensure!(rest.is_empty(), "the data ends in the middle of a sample");
        Self::checked(peak, pairs.iter().copied().map(i16::from_le_bytes).collect())
    }

    fn checked(peak: f32, steps: Arc<[i16]>) -> Result<Self, Error> {
        ensure!(!steps.is_empty(), "there are no samples");
        ensure!(
            (1e-6..=1e3).contains(&peak),
            "the peak is {peak}; it must be from 0.000001 to 1000"
        );
        Ok(Self { peak, steps })
    }

    pub(crate) fn values(&self) -> impl ExactSizeIterator<Item = f32> + Clone {
        self.steps.iter().map(|&step| f32::from(step) * (self.peak / FULL_SCALE))
    }
}

/// As two keys of a TOML table.
impl Display for Pcm {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "peak = {:?}\ndata = '''", self.peak)?;
        for line in self.steps.chunks(LINE) {
            let bytes: Vec<_> = line.iter().flat_map(|step| step.to_le_bytes()).collect();
            writeln!(f, "{}", STANDARD.encode(bytes))?;
        }
        writeln!(f, "'''")
    }
}

impl Debug for Pcm {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} samples up to {}", self.steps.len(), self.peak)
    }
}

//! Audio as a patch holds it: 16 or 24 bits under its own peak, and as text in Base64.

use std::fmt::{self, Debug, Display, Formatter};
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::base::{Error, ErrorKind, ensure};
use crate::math::peak;

fn full_scale(bits: u32) -> f32 {
    ((1 << (bits - 1)) - 1) as f32
}

/// Bytes in a line of text, which is then 120 characters long.
const LINE: usize = 90;

/// A copy shares the values.
#[derive(Clone, PartialEq)]
pub(crate) struct Pcm {
    /// What the largest step stands for.
    pub peak: f32,
    pub bits: u32,
    steps: Arc<[i32]>,
}

impl Pcm {
    pub(crate) fn new(values: &[f32], bits: u32) -> Result<Self, Error> {
        ensure!(values.iter().all(|value| value.is_finite()), "a sample is not finite");
        let peak = peak(values);
        let step = |value: &f32| (value / peak * full_scale(bits)).round() as i32;
        Self::checked(peak, bits, values.iter().map(step).collect())
    }

    pub(crate) fn from_text(peak: f32, bits: u32, text: &str) -> Result<Self, Error> {
        ensure!(bits == 16 || bits == 24, "a sample has {bits} bits; it must have 16 or 24");
        let bytes =
            STANDARD.decode(text.split_whitespace().collect::<String>()).map_err(|error| {
                Error::new(ErrorKind::Syntax, format!("the data is not Base64: {error}"))
            })?;
        let samples = bytes.chunks_exact(bits as usize / 8);
        ensure!(samples.remainder().is_empty(), "the data ends in the middle of a sample");
        let step = |bytes: &[u8]| {
            bytes.iter().fold(0, |word, byte| word >> 8 | u32::from(*byte) << 24) as i32
                >> (32 - bits)
        };
        Self::checked(peak, bits, samples.map(step).collect())
    }

    fn checked(peak: f32, bits: u32, steps: Arc<[i32]>) -> Result<Self, Error> {
        ensure!(!steps.is_empty(), "there are no samples");
        ensure!(
            (1e-6..=1e3).contains(&peak),
            "the peak is {peak}; it must be from 0.000001 to 1000"
        );
        Ok(Self { peak, bits, steps })
    }

    pub(crate) fn values(&self) -> impl ExactSizeIterator<Item = f32> + Clone {
        self.steps.iter().map(|&step| step as f32 * (self.peak / full_scale(self.bits)))
    }
}

/// As keys of a TOML table.
impl Display for Pcm {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        if self.bits != 16 {
            writeln!(f, "bits = {}", self.bits)?;
        }
        let size = self.bits as usize / 8;
        writeln!(f, "peak = {:?}\ndata = '''", self.peak)?;
        for line in self.steps.chunks(LINE / size) {
            let bytes: Vec<_> =
                line.iter().flat_map(|step| step.to_le_bytes().into_iter().take(size)).collect();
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

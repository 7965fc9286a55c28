//! Plain samples: whole numbers or floats.

use anyhow::{Result, ensure};

use super::{Source, number};
use crate::audio::Layout;
use crate::audio::sink::Sink;

const BLOCK_SAMPLES: usize = 1 << 16;

/// The [roughness](Sample::roughness) of random bytes is 2. That of nearly any sound is under this.
const SMOOTH: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Number {
    Signed,
    /// Unsigned in one byte, and signed in more.
    Wav,
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub number: Number,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Sample {
    fn is_known(self) -> bool {
        match self.number {
            Number::Float => matches!(self.bytes, 4 | 8),
            _ => (1..=8).contains(&self.bytes),
        }
    }

    fn value(self, bytes: &[u8]) -> f32 {
        let bits = number(bytes, self.is_big_endian);
        let on_top = bits << (64 - 8 * bytes.len());
        match (self.number, self.bytes) {
            (Number::Float, 4) => f32::from_bits(bits as u32),
            (Number::Float, _) => f64::from_bits(bits) as f32,
            (Number::Wav, 1) => (on_top ^ 1 << 63) as i64 as f32 / i64::MAX as f32,
            _ => on_top as i64 as f32 / i64::MAX as f32,
        }
    }

    fn values(self, bytes: &[u8]) -> Vec<f32> {
        bytes.chunks_exact(self.bytes).map(|bytes| self.value(bytes)).collect()
    }

    /// The energy in the steps from frame to frame, as a part of the whole. Bytes that are read in the wrong
    /// way are rougher than the sound that they hold.
    fn roughness(self, bytes: &[u8], channels: usize) -> f64 {
        if !self.is_known() {
            return f64::INFINITY;
        }
        let samples = self.values(bytes);
        let mut steps = 0.0;
        let mut whole = 0.0;
        for (&before, &after) in samples.iter().zip(samples.iter().skip(channels)) {
            steps += (f64::from(after) - f64::from(before)).powi(2);
            whole += f64::from(after).powi(2);
        }
        let roughness = steps / whole;
        if roughness.is_finite() { roughness } else { f64::INFINITY }
    }

    pub(super) fn are_sound(self, bytes: &[u8], channels: usize) -> bool {
        let is_text = bytes.iter().all(|byte| (1..128).contains(byte));
        !is_text && self.roughness(bytes, channels) < SMOOTH
    }

    /// Whether these bytes are samples of `narrower_bytes`, and not such samples with padding.
    pub(super) fn are_narrower(self, bytes: &[u8], channels: usize, narrower_bytes: usize) -> bool {
        let spare_bits = 8 * (self.bytes - narrower_bytes) as u32;
        let is_padded = |bytes| number(bytes, self.is_big_endian).trailing_zeros() >= spare_bits;
        let narrower = Self { bytes: narrower_bytes, ..self };
        if !self.is_known() {
            return narrower.is_known();
        }
        !bytes.chunks_exact(self.bytes).all(is_padded)
            && narrower.roughness(bytes, channels) < 1.1 * self.roughness(bytes, channels)
    }
}

pub(super) fn read(
    data: &mut Source,
    layout: Layout,
    sample: Sample,
    sink: &mut Sink,
) -> Result<()> {
    ensure!(
        sample.is_known(),
        "the samples have {} bits; whole numbers may have 8 to 64, and floats 32 or 64",
        8 * sample.bytes
    );
    let frame_bytes = layout.channels * sample.bytes;
    let block_bytes = BLOCK_SAMPLES / layout.channels * frame_bytes;
    for place in (0..data.len()).step_by(block_bytes) {
        let bytes = data.at(place, block_bytes)?;
        sink.add(layout, &sample.values(&bytes[..bytes.len() / frame_bytes * frame_bytes]))?;
        if sink.is_full() {
            break;
        }
    }
    Ok(())
}

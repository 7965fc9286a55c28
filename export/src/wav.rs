//! Stereo WAV files.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Result, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::file::write_whole;

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Integers, with triangular dither except in silence.
    Bits16 = 16,
    /// Integers.
    Bits24 = 24,
    /// Floating point, which cannot clip.
    Bits32 = 32,
}

impl Depth {
    /// The most stereo samples that fit in the format's 4 GiB.
    pub fn max_samples(self) -> usize {
        (u32::MAX as usize - 1024) / (2 * self as usize / 8)
    }
}

/// A file that is being written.
pub struct Wav<'a, 'file> {
    writer: WavWriter<&'a mut BufWriter<&'file File>>,
    depth: Depth,
    dither: Xoshiro256PlusPlus,
}

impl Wav<'_, '_> {
    /// Appends samples. As integers, those past full scale are clipped.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        ensure!(
            self.writer.duration() as usize + left.len() <= self.depth.max_samples(),
            "the sound is longer than the 4 GiB that a WAV file holds"
        );
        let full_scale = 2_f32.powi(self.depth as i32 - 1);
        for sample in left.iter().zip(right).flat_map(|(&left, &right)| [left, right]) {
            if self.depth == Depth::Bits32 {
                self.writer.write_sample(sample)?;
                continue;
            }
            let mut scaled = sample * full_scale;
            if self.depth == Depth::Bits16 && sample != 0.0 {
                scaled += self.dither.random::<f32>() - self.dither.random::<f32>();
            }
            self.writer.write_sample(scaled.round().clamp(-full_scale, full_scale - 1.0) as i32)?;
        }
        Ok(())
    }
}

/// Writes the samples that `fill` gives, and returns what it returns.
pub fn write_wav<T>(
    path: &Path,
    sample_rate_hz: u32,
    depth: Depth,
    fill: impl FnOnce(&mut Wav) -> Result<T>,
) -> Result<T> {
    let sample_format =
        if depth == Depth::Bits32 { SampleFormat::Float } else { SampleFormat::Int };
    let spec = WavSpec {
        channels: 2,
        sample_rate: sample_rate_hz,
        bits_per_sample: depth as u16,
        sample_format,
    };
    write_whole(path, |file| {
        let mut wav = Wav {
            writer: WavWriter::new(file, spec)?,
            depth,
            dither: Xoshiro256PlusPlus::seed_from_u64(0),
        };
        let value = fill(&mut wav)?;
        wav.writer.finalize()?;
        Ok(value)
    })
}

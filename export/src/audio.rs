//! WAV and FLAC files.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use anyhow::{Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use hound::{SampleFormat, WavSpec, WavWriter};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::file::{PendingFile, naming};

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Integers, with triangular dither except in silence.
    Bits16 = 16,
    /// Integers.
    Bits24 = 24,
    /// Floating point, which cannot clip. FLAC has none, and takes 24 bits instead.
    Bits32 = 32,
}

/// How a file stores its sound.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// Samples a second.
    pub rate_hz: u32,
    /// How each is stored.
    pub depth: Depth,
    /// Whether it has one channel, which is the mean of the two.
    pub is_mono: bool,
}

impl Format {
    /// The most frames that fit in the 4 GiB of a WAV file.
    pub(crate) fn most_frames(self) -> usize {
        (u32::MAX as usize - 1024) / (usize::from(self.channels()) * self.depth as usize / 8)
    }

    pub(crate) fn channels(self) -> u8 {
        if self.is_mono { 1 } else { 2 }
    }

    /// What a file of this name can have of it.
    pub(crate) fn fitting(self, path: &Path) -> Self {
        if is_flac(path) && self.depth == Depth::Bits32 {
            Self { depth: Depth::Bits24, ..self }
        } else {
            self
        }
    }
}

fn is_flac(path: &Path) -> bool {
    fracas_import::has_extension(path, "flac")
}

enum Encoder {
    Wav(WavWriter<BufWriter<File>>),
    Flac(Box<FlacSampleWriter<BufWriter<File>>>),
}

/// A file that is being written. It is FLAC if its name says so, and otherwise WAV.
pub struct AudioFile {
    encoder: Encoder,
    file: PendingFile,
    format: Format,
    frames: usize,
    loop_frames: Option<Range<usize>>,
    dither: Xoshiro256PlusPlus,
}

impl AudioFile {
    /// Samplers and game engines will repeat the `loop_frames`.
    pub(crate) fn new(
        path: &Path,
        format: Format,
        loop_frames: Option<Range<usize>>,
    ) -> Result<Self> {
        let file = PendingFile::new(path)?;
        let format = format.fitting(path);
        let encoder = if is_flac(path) {
            flac(&file, format, loop_frames.as_ref())
        } else {
            wav(&file, format)
        };
        let dither = Xoshiro256PlusPlus::seed_from_u64(0);
        Ok(Self { encoder: naming(path, encoder)?, file, format, frames: 0, loop_frames, dither })
    }

    /// Appends samples. As integers, those past full scale are clipped.
    pub fn write(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        let outcome = self.encode(left, right);
        naming(self.file.path(), outcome)
    }

    fn encode(&mut self, left: &[f32], right: &[f32]) -> Result<()> {
        let Format { depth, is_mono, .. } = self.format;
        self.frames += left.len();
        ensure!(
            self.frames <= self.format.most_frames(),
            "the sound is longer than the 4 GiB that a WAV file holds"
        );
        let frame = |(&left, &right): (&f32, &f32)| {
            if is_mono { [(left + right) / 2.0; 2] } else { [left, right] }
        };
        let channels = self.format.channels().into();
        let mut samples =
            left.iter().zip(right).flat_map(|pair| frame(pair).into_iter().take(channels));
        let full_scale = 2_f32.powi(depth as i32 - 1);
        let mut whole = |sample: f32| {
            let mut scaled = sample * full_scale;
            if depth == Depth::Bits16 && sample != 0.0 {
                scaled += self.dither.random::<f32>() - self.dither.random::<f32>();
            }
            scaled.round().clamp(-full_scale, full_scale - 1.0) as i32
        };
        match &mut self.encoder {
            Encoder::Wav(wav) if depth == Depth::Bits32 => {
                samples.try_for_each(|sample| wav.write_sample(sample))?
            }
            Encoder::Wav(wav) => samples.try_for_each(|sample| wav.write_sample(whole(sample)))?,
            Encoder::Flac(flac) => flac.write(&samples.map(whole).collect::<Vec<_>>())?,
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        let Self { encoder, file, format, loop_frames, .. } = self;
        let close = || match encoder {
            Encoder::Wav(wav) => {
                wav.finalize()?;
                loop_frames.map_or(Ok(()), |frames| mark_loop(&file, format.rate_hz, frames))
            }
            Encoder::Flac(flac) => Ok(flac.finalize()?),
        };
        naming(file.path(), close())?;
        file.finish()
    }
}

fn wav(file: &PendingFile, format: Format) -> Result<Encoder> {
    let spec = WavSpec {
        channels: format.channels().into(),
        sample_rate: format.rate_hz,
        bits_per_sample: format.depth as u16,
        sample_format: if format.depth == Depth::Bits32 {
            SampleFormat::Float
        } else {
            SampleFormat::Int
        },
    };
    Ok(Encoder::Wav(WavWriter::new(file.writer()?, spec)?))
}

fn flac(file: &PendingFile, format: Format, loop_frames: Option<&Range<usize>>) -> Result<Encoder> {
    let options = loop_frames.into_iter().fold(Options::default(), |options, frames| {
        options.tag("LOOPSTART", frames.start).tag("LOOPLENGTH", frames.len())
    });
    let writer = FlacSampleWriter::new(
        file.writer()?,
        options,
        format.rate_hz,
        format.depth as u32,
        format.channels(),
        None,
    )?;
    Ok(Encoder::Flac(writer.into()))
}

/// Adds a `smpl` chunk with one endless loop to a finished WAV file.
fn mark_loop(file: &PendingFile, rate_hz: u32, frames: Range<usize>) -> Result<()> {
    const ROOT_KEY: u32 = 60;
    let period_ns = (1e9 / f64::from(rate_hz)).round() as u32;
    let sampler = [0, 0, period_ns, ROOT_KEY, 0, 0, 0, 1, 0];
    let forward_loop = [0, 0, frames.start as u32, frames.end as u32 - 1, 0, 0];
    let contents: Vec<_> =
        sampler.into_iter().chain(forward_loop).flat_map(u32::to_le_bytes).collect();
    let mut writer = file.writer()?;
    let padding = writer.seek(SeekFrom::End(0))? as usize % 2;
    writer.write_all(
        &[&[0][..padding], b"smpl", &(contents.len() as u32).to_le_bytes(), &contents].concat(),
    )?;
    let riff_bytes = writer.stream_position()? as u32 - 8;
    writer.seek(SeekFrom::Start(4))?;
    writer.write_all(&riff_bytes.to_le_bytes())?;
    Ok(writer.flush()?)
}

/// Writes the stereo samples that `fill` gives.
pub fn write_wav(
    path: &Path,
    rate_hz: u32,
    depth: Depth,
    fill: impl FnOnce(&mut AudioFile) -> Result<()>,
) -> Result<()> {
    let mut file = AudioFile::new(path, Format { rate_hz, depth, is_mono: false }, None)?;
    fill(&mut file)?;
    file.finish()
}

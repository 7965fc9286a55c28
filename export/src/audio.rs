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
    /// What its channels are.
    pub channels: Channels,
}

/// What the channels of a file are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    /// The mean of the left and the right.
    Mono,
    /// The left and the right.
    Stereo,
    /// AmbiX of this order, from 1 to 3.
    Ambisonic(u8),
}

impl Channels {
    pub(crate) fn count(self) -> u8 {
        match self {
            Self::Mono => 1,
            Self::Stereo => 2,
            Self::Ambisonic(order) => (order + 1).pow(2),
        }
    }

    /// The instrument's stereo outputs that hold them.
    pub(crate) fn pairs(self) -> usize {
        self.count().div_ceil(2).into()
    }
}

impl Format {
    /// The most frames that fit in the 4 GiB of a WAV file.
    pub(crate) fn most_frames(self) -> usize {
        (u32::MAX as usize - 1024) / (usize::from(self.channels.count()) * self.depth as usize / 8)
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
        self.write_channels(&[left, right])
    }

    /// The same for all its channels. A mono file takes two.
    pub(crate) fn write_channels(&mut self, sound: &[impl AsRef<[f32]>]) -> Result<()> {
        let outcome = self.encode(&sound.iter().map(AsRef::as_ref).collect::<Vec<_>>());
        naming(self.file.path(), outcome)
    }

    fn encode(&mut self, sound: &[&[f32]]) -> Result<()> {
        let Format { depth, channels, .. } = self.format;
        self.frames += sound[0].len();
        ensure!(
            self.frames <= self.format.most_frames(),
            "the sound is longer than the 4 GiB of samples that a file may hold"
        );
        let sample = |frame: usize, channel: u8| match channels {
            Channels::Mono => (sound[0][frame] + sound[1][frame]) / 2.0,
            _ => sound[usize::from(channel)][frame],
        };
        let mut samples = (0..sound[0].len())
            .flat_map(|frame| (0..channels.count()).map(move |channel| sample(frame, channel)));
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
                set_speakers(&file, format)?;
                append_chunks(
                    &file,
                    &loop_frames.map_or(Vec::new(), |it| loop_chunk(format.rate_hz, it)),
                )
            }
            Encoder::Flac(flac) => Ok(flac.finalize()?),
        };
        naming(file.path(), close())?;
        file.finish()
    }
}

fn wav(file: &PendingFile, format: Format) -> Result<Encoder> {
    let spec = WavSpec {
        channels: format.channels.count().into(),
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
    ensure!(
        format.channels.count() <= 8,
        "FLAC holds 8 channels at most, and this needs {}; write a WAV file",
        format.channels.count()
    );
    let options = loop_frames.into_iter().fold(Options::default(), |options, frames| {
        options.tag("LOOPSTART", frames.start).tag("LOOPLENGTH", frames.len())
    });
    // Without this, four channels are those of four loudspeakers.
    let options = match format.channels {
        Channels::Ambisonic(_) => options.tag("WAVEFORMATEXTENSIBLE_CHANNEL_MASK", "0x0"),
        _ => options,
    };
    let writer = FlacSampleWriter::new(
        file.writer()?,
        options,
        format.rate_hz,
        format.depth as u32,
        format.channels.count(),
        None,
    )?;
    Ok(Encoder::Flac(writer.into()))
}

/// Mends the speakers in a finished WAV file's header. A player would put a mono sound on the left, and take the fourth
/// channel of Ambisonics for a subwoofer.
fn set_speakers(file: &PendingFile, format: Format) -> Result<()> {
    const CHANNEL_MASK: u64 = 40;
    const CENTRE: u32 = 4;
    let mask = match format.channels {
        Channels::Ambisonic(_) => 0,
        // With 16 bits, the header is the short one, which has no mask.
        Channels::Mono if format.depth != Depth::Bits16 => CENTRE,
        _ => return Ok(()),
    };
    let mut writer = file.writer()?;
    writer.seek(SeekFrom::Start(CHANNEL_MASK))?;
    writer.write_all(&mask.to_le_bytes())?;
    Ok(writer.flush()?)
}

/// A `smpl` chunk with one endless loop.
fn loop_chunk(rate_hz: u32, frames: Range<usize>) -> Vec<u8> {
    const ROOT_KEY: u32 = 60;
    let period_ns = (1e9 / f64::from(rate_hz)).round() as u32;
    let sampler = [0, 0, period_ns, ROOT_KEY, 0, 0, 0, 1, 0];
    let forward_loop = [0, 0, frames.start as u32, frames.end as u32 - 1, 0, 0];
    let contents: Vec<_> =
        sampler.into_iter().chain(forward_loop).flat_map(u32::to_le_bytes).collect();
    [b"smpl", &(contents.len() as u32).to_le_bytes(), &contents[..]].concat()
}

/// Pads a finished WAV file's samples to an even length, as RIFF asks, and adds these chunks after them.
fn append_chunks(file: &PendingFile, chunks: &[u8]) -> Result<()> {
    let mut writer = file.writer()?;
    let padding = writer.seek(SeekFrom::End(0))? as usize % 2;
    writer.write_all(&[&[0][..padding], chunks].concat())?;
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
    let mut file =
        AudioFile::new(path, Format { rate_hz, depth, channels: Channels::Stereo }, None)?;
    fill(&mut file)?;
    file.finish()
}

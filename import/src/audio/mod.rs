//! Audio files, as one clean channel.

mod declip;
mod excerpt;
mod mix;
mod packed;
mod pcm;

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::fft::Fft;
use crate::{Progress, Remarks};

/// Every analysis works at this rate, where the noise bands lie on the grid of a patch's curve.
pub(crate) const RATE: usize = 48_000;

const SHORTEST_S: f64 = 0.002;

/// Rumble fades out under this frequency, over an octave. No noise band lies that low.
const LOWEST_HZ: f32 = 30.0;

pub(crate) struct Recording {
    pub samples: Vec<f32>,
    pub rate_hz: usize,
    /// The `width` at which the noise's channels are as alike as the file's.
    pub width: f32,
    /// Where in the file it begins.
    pub start_s: f64,
}

impl Recording {
    /// At [`RATE`], and without rumble.
    pub(crate) fn at_analysis_rate(self) -> Result<Self> {
        Self { samples: resampled(&self.samples, self.rate_hz), rate_hz: RATE, ..self }
            .unless_silent()
    }

    fn unless_silent(self) -> Result<Self> {
        ensure!(peak(&self.samples) > 1e-6, "the file is silent");
        Ok(self)
    }
}

pub(crate) fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Container {
    Wav,
    Aiff,
    Ogg,
    /// FLAC or MP3.
    Stream,
}

impl Container {
    /// Known by a file's first twelve bytes.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        match (head.get(..4)?, head.get(8..12)) {
            (b"RIFF" | b"RIFX" | b"RF64" | b"BW64", Some(b"WAVE") | None) => Some(Self::Wav),
            (b"FORM", Some(b"AIFF" | b"AIFC") | None) => Some(Self::Aiff),
            (b"OggS", _) => Some(Self::Ogg),
            (b"fLaC" | [b'I', b'D', b'3', 2..=4], _) => Some(Self::Stream),
            // A frame of layer III. The mark of UTF-16 would pass for one of layer I.
            ([0xFF, second, ..], _) if second & 0xE6 == 0xE2 => Some(Self::Stream),
            _ => None,
        }
    }
}

/// An analysis needs clipped peaks restored. A sample is left as its maker had it.
pub(crate) fn read(
    path: &Path,
    container: Container,
    restores_peaks: bool,
    remarks: &mut Remarks,
    progress: &mut Progress,
) -> Result<Recording> {
    let mut file = File::open(path)?;
    let plain = match container {
        Container::Wav | Container::Aiff => {
            pcm::read(&mut BufReader::new(file.by_ref()), container, progress)?
        }
        _ => None,
    };
    file.rewind()?;
    let mut excerpt = plain.map_or_else(|| packed::read(file, container, progress), Ok)?;
    let mut channels = excerpt.take_channels(remarks)?;
    let (length, rate_hz) = (channels[0].len(), excerpt.rate_hz());
    ensure!(
        length as f64 >= SHORTEST_S * f64::from(rate_hz),
        "the sound is only {length} samples long; it must last at least {} ms",
        SHORTEST_S * 1e3
    );
    if restores_peaks && declip::restore(&mut channels, progress)? {
        remarks.add("The recording is clipped; its peaks were restored.");
    }
    let (samples, width) = mix::down(channels, remarks);
    Recording { samples, rate_hz: rate_hz as usize, width, start_s: excerpt.start_s() }
        .unless_silent()
}

/// Smoothly from 0 to 1.
fn rise(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

fn above_rumble(hz: f32) -> f32 {
    rise(2.0 * hz / LOWEST_HZ - 1.0)
}

/// What reading would take out of these samples as rumble.
pub(crate) fn rumble(samples: &[f32], fft: &mut Fft) -> Vec<f32> {
    let size = 2 * crate::fft::quick_size(samples.len() / 2 + RATE / 10);
    let mut spectrum = fft.forward(samples.iter().copied(), size);
    (0_u32..).zip(&mut spectrum).for_each(|(bin, value)| {
        *value *= 1.0 - above_rumble(bin as f32 * RATE as f32 / size as f32)
    });
    fft.inverse(spectrum, size)
}

fn resampled(samples: &[f32], rate_hz: usize) -> Vec<f32> {
    let (mut divisor, mut rest) = (RATE, rate_hz);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    // The padding keeps the filters' ringing at one end from reaching the other.
    let periods =
        2 * crate::fft::quick_size((samples.len() + rate_hz / 5).div_ceil(2 * rate_hz / divisor));
    let [from, to] = [rate_hz, RATE].map(|rate| periods * rate / divisor);
    let mut fft = Fft::new();
    let mut spectrum = fft.forward(samples.iter().copied(), from);
    let (bin_hz, top_hz) = (RATE as f32 / to as f32, rate_hz.min(RATE) as f32 / 2.0);
    for (bin, value) in spectrum.iter_mut().enumerate() {
        let hz = bin as f32 * bin_hz;
        let top = if rate_hz == RATE { 1.0 } else { rise((1.0 - hz / top_hz) * 20.0) };
        *value *= above_rumble(hz) * top * to as f32 / from as f32;
    }
    let mut out = fft.inverse(spectrum, to);
    out.truncate((samples.len() as u64 * RATE as u64 / rate_hz as u64) as usize);
    out
}

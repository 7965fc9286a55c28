//! Audio files, as one clean channel.

mod declip;
mod excerpt;
mod filter;
mod mix;
mod packed;
mod pcm;

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::{Progress, Remarks};
use filter::resampled;
pub(crate) use filter::rumble;

/// Every analysis works at this rate, where the noise bands lie on the grid of a patch's curve.
pub(crate) const RATE: usize = 48_000;

const SHORTEST_S: f64 = 0.002;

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

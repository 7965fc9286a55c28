//! Audio files, as one clean channel, and for a sample as they are.

mod declip;
mod decode;
mod excerpt;
mod filter;
mod mix;
mod response;
mod sink;

use std::fmt::{self, Display, Formatter};
use std::ops::{Range, RangeInclusive};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::{Progress, Remarks};
use decode::{Container, Source};
use excerpt::Excerpt;
use filter::resampled;
pub(crate) use filter::rumble;
use sink::Sink;

/// Every analysis works at this rate, where the noise bands lie on the grid of a patch's curve.
pub(crate) const RATE: usize = 48_000;

const SHORTEST_S: f64 = 0.002;
const RATES_HZ: RangeInclusive<u32> = 1000..=768_000;
const MOST_CHANNELS: usize = 256;

/// How a file's samples are to be played.
#[derive(Clone, Copy, PartialEq)]
struct Layout {
    rate_hz: u32,
    channels: usize,
}

impl Layout {
    fn check(self) -> Result<()> {
        let Self { rate_hz, channels } = self;
        ensure!(
            RATES_HZ.contains(&rate_hz),
            "the sample rate is {rate_hz} Hz; it must be from {} to {}",
            RATES_HZ.start(),
            RATES_HZ.end()
        );
        ensure!(
            (1..=MOST_CHANNELS).contains(&channels),
            "the file has {channels} channels; it must have from 1 to {MOST_CHANNELS}"
        );
        Ok(())
    }

    /// How long so many interleaved samples last.
    fn seconds(self, samples: usize) -> f64 {
        (samples / self.channels) as f64 / f64::from(self.rate_hz)
    }
}

impl Display for Layout {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.channels {
            1 => write!(f, "mono at {} Hz", self.rate_hz),
            2 => write!(f, "stereo at {} Hz", self.rate_hz),
            count => write!(f, "{count} channels at {} Hz", self.rate_hz),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Recording {
    pub samples: Vec<f32>,
    pub rate_hz: usize,
    /// The `width` at which the noise's channels are as alike as the file's.
    pub width: f32,
    /// Where in the file it begins.
    pub start_s: f64,
    /// A sample keeps a left and a right that differ, and the loop that its file marks.
    pub sides: Option<[Vec<f32>; 2]>,
    pub loop_frames: Option<Range<usize>>,
}

impl Recording {
    /// At [`RATE`], and without rumble.
    pub(crate) fn at_analysis_rate(self) -> Result<Self> {
        let convert = |samples: &Vec<f32>| resampled(samples, self.rate_hz);
        let frame = |frame: usize| (frame as u64 * RATE as u64 / self.rate_hz as u64) as usize;
        let sides = self.sides.as_ref().map(|sides| sides.each_ref().map(convert));
        let loop_frames =
            self.loop_frames.as_ref().map(|frames| frame(frames.start)..frame(frames.end));
        Self { samples: convert(&self.samples), rate_hz: RATE, sides, loop_frames, ..self }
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

/// A file that holds audio.
pub(crate) struct AudioFile {
    source: Source,
    container: Container,
}

impl AudioFile {
    /// `None` if the file holds something else. Nothing is taken from a pipe, which could not be read again.
    pub(crate) fn open(path: &Path) -> Result<Option<Self>> {
        if !path.metadata()?.is_file() {
            return Ok(None);
        }
        let mut source = Source::open(path)?;
        let found = Container::of(&mut source)?;
        Ok(found.map(|(container, start)| Self { source: source.part(start..u64::MAX), container }))
    }

    fn decode(self, remarks: &mut Remarks, progress: &mut Progress) -> Result<Excerpt> {
        let mut sink = Sink::new(remarks, progress);
        // A decoder that trusts a damaged file must not take the host down with it.
        catch_unwind(AssertUnwindSafe(|| self.container.read(self.source, &mut sink)))
            .unwrap_or_else(|_| sink.stop("the audio is damaged"))?;
        sink.finish()
    }

    /// An analysis needs clipped peaks restored. A sample is left as its maker had it.
    pub(crate) fn read(
        mut self,
        is_sample: bool,
        remarks: &mut Remarks,
        progress: &mut Progress,
    ) -> Result<Recording> {
        let marked = if is_sample { self.container.find_loop(&mut self.source)? } else { None };
        let mut excerpt = self.decode(remarks, progress)?;
        let mut channels = excerpt.take_channels(remarks)?;
        let length = channels[0].len();
        let rate_hz = excerpt.layout().rate_hz;
        ensure!(
            length as f64 >= SHORTEST_S * f64::from(rate_hz),
            "the sound is only {length} samples long; it must last at least {} ms",
            SHORTEST_S * 1e3
        );
        if !is_sample && declip::restore(&mut channels, progress)? {
            remarks.add("The recording is clipped; its peaks were restored.");
        }
        let sides = is_sample.then(|| mix::sides(&channels)).flatten();
        // Sides that are kept need no word on how they would be mixed.
        let mut unsaid = Remarks::default();
        let (samples, width) =
            mix::down(channels, if sides.is_some() { &mut unsaid } else { remarks });
        let loop_frames = marked.and_then(|marked| excerpt.place_loop(marked, length, remarks));
        Recording {
            samples,
            rate_hz: rate_hz as usize,
            width,
            start_s: excerpt.start_s(),
            sides,
            loop_frames,
        }
        .unless_silent()
    }
}

//! A recording that is played as it is.

use std::ops::Range;

use super::pcm::Pcm;
use crate::base::{Error, RATES_HZ, check_rate, ensure};

/// One or two channels of audio, held in 16 or 24 bits under their own peak. A copy shares the samples.
///
/// ```
/// use fracas_dsp::{Clip, Object, Patch};
///
/// let chirp: Vec<_> = (0..4800).map(|n| 0.5 * (1e-4 * (n * n) as f32).sin()).collect();
/// let mut patch = Patch::default();
/// patch.objects.push(Object::from_clip("chirp", Clip::new(48_000.0, &chirp)?));
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    pub(crate) sample_rate_hz: f64,
    /// The channels take turns in it.
    pub(crate) pcm: Pcm,
    channels: usize,
    loop_frames: Option<Range<usize>>,
}

impl Clip {
    /// The most samples in a channel: 87 s at 48 kHz.
    pub const MAX_SAMPLES: usize = 1 << 22;

    /// One channel in 16 bits. The rate is from 1,000 to 768,000, and the samples must not all be silent.
    pub fn new(sample_rate_hz: f64, samples: &[f32]) -> Result<Self, Error> {
        Self::check_length(samples.len())?;
        Self::from_pcm(sample_rate_hz, 1, Pcm::new(samples, 16)?)
    }

    /// As [`new`](Self::new), in 24 bits, for one channel or for a left and a right of the same length.
    pub fn with_channels(sample_rate_hz: f64, channels: &[&[f32]]) -> Result<Self, Error> {
        let length = channels.first().map_or(0, |first| first.len());
        Self::check_length(length)?;
        ensure!(
            channels.iter().all(|channel| channel.len() == length),
            "the clip's channels differ in length"
        );
        let samples: Vec<_> = (0..length)
            .flat_map(|frame| channels.iter().map(move |channel| channel[frame]))
            .collect();
        Self::from_pcm(sample_rate_hz, channels.len(), Pcm::new(&samples, 24)?)
    }

    pub(crate) fn from_pcm(sample_rate_hz: f64, channels: usize, pcm: Pcm) -> Result<Self, Error> {
        check_rate(sample_rate_hz, RATES_HZ)?;
        ensure!(
            (1..=2).contains(&channels),
            "the clip has {channels} channels; it must have 1 or 2"
        );
        ensure!(
            pcm.values().len().is_multiple_of(channels),
            "the clip's channels differ in length"
        );
        Self::check_length(pcm.values().len() / channels)?;
        Ok(Self { sample_rate_hz, pcm, channels, loop_frames: None })
    }

    /// The same with a loop of at least 16 samples, or with none. A note repeats the loop until it has been released.
    pub fn looped(self, frames: Option<Range<usize>>) -> Result<Self, Error> {
        let length = self.samples().len();
        if let Some(Range { start, end }) = frames {
            ensure!(
                end <= length && end.saturating_sub(start) >= 16,
                "the loop is from sample {start} to {end}; it must have 16 or more of the clip's {length}"
            );
        }
        Ok(Self { loop_frames: frames, ..self })
    }

    /// The samples that a held note repeats.
    pub fn loop_frames(&self) -> Option<Range<usize>> {
        self.loop_frames.clone()
    }

    /// 1 or 2.
    pub fn channel_count(&self) -> usize {
        self.channels
    }

    /// Of all channels together.
    pub(crate) fn sample_count(&self) -> usize {
        self.pcm.values().len()
    }

    pub(crate) fn needs_format_2(&self) -> bool {
        self.channels > 1 || self.pcm.bits > 16 || self.loop_frames.is_some()
    }

    /// The samples of the left channel, 0, or of the right, 1. A mono clip has the same in both.
    pub fn channel(&self, index: usize) -> impl ExactSizeIterator<Item = f32> {
        self.pcm.values().skip(index.min(self.channels - 1)).step_by(self.channels)
    }

    fn check_length(count: usize) -> Result<(), Error> {
        let limit = Self::MAX_SAMPLES;
        ensure!(count <= limit, TooLarge, "the clip has {count} samples; the limit is {limit}");
        Ok(())
    }

    /// Those of its first channel, as they are played.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = f32> {
        self.channel(0)
    }

    /// How long it lasts at note 60.
    pub fn duration_s(&self) -> f64 {
        self.samples().len() as f64 / self.sample_rate_hz
    }
}

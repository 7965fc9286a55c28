//! The part of a file that is worth reading: from its first sound, for as long as any analysis needs.

use anyhow::{Result, ensure};

use crate::Remarks;

const LONGEST_S: usize = 30;

/// With many channels at a high rate, the excerpt is shorter, so that it holds at most this many samples.
const MOST_SAMPLES: usize = 32 << 20;

const LONGEST_SILENCE_S: u64 = 3600;
const RATES_HZ: std::ops::RangeInclusive<u32> = 1000..=768_000;
const MOST_CHANNELS: usize = 256;

/// A channel is silent while it stays this near to where it began: two steps of a 16-bit file's dither.
const STILL: f32 = 7e-5;

/// So much of the silence is kept, since a sound begins under that threshold.
const LEAD_S: f64 = 0.02;

pub(super) struct Excerpt {
    rate_hz: u32,
    channels: usize,
    /// Interleaved.
    samples: Vec<f32>,
    /// The file's first frame, until a sound has begun.
    rest: Option<Vec<f32>>,
    has_begun: bool,
    skipped_frames: u64,
    goes_on: bool,
    has_faults: bool,
}

impl Excerpt {
    pub(super) fn new(rate_hz: u32, channels: usize) -> Result<Self> {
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
        Ok(Self {
            rate_hz,
            channels,
            samples: Vec::new(),
            rest: None,
            has_begun: false,
            skipped_frames: 0,
            goes_on: false,
            has_faults: false,
        })
    }

    pub(super) fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    pub(super) fn start_s(&self) -> f64 {
        self.skipped_frames as f64 / f64::from(self.rate_hz)
    }

    /// The frames that it has been given.
    pub(super) fn frames(&self) -> u64 {
        self.skipped_frames + (self.samples.len() / self.channels) as u64
    }

    fn capacity(&self) -> usize {
        (LONGEST_S * self.rate_hz as usize).min(MOST_SAMPLES / self.channels) * self.channels
    }

    /// From 0 to 1.
    pub(super) fn fullness(&self) -> f32 {
        self.samples.len() as f32 / self.capacity() as f32
    }

    /// Takes whole frames. Returns whether it wants more.
    pub(super) fn add(&mut self, samples: &[f32]) -> Result<bool> {
        let had = self.samples.len();
        let is_sound = |sample: &f32| sample.abs() < 1e10;
        self.has_faults |= !samples.iter().all(is_sound);
        self.samples
            .extend(samples.iter().map(|sample| if is_sound(sample) { *sample } else { 0.0 }));
        if !self.has_begun && self.samples.len() >= self.channels {
            let rest = self.rest.get_or_insert_with(|| self.samples[..self.channels].to_vec());
            let mut frames = self.samples[had..].chunks(self.channels);
            let still = frames.position(|frame| {
                frame.iter().zip(&*rest).any(|(now, rest)| (now - rest).abs() > STILL)
            });
            self.has_begun = still.is_some();
            let lead = (LEAD_S * f64::from(self.rate_hz)) as usize;
            let skip = still
                .map_or(self.samples.len() / self.channels, |still| had / self.channels + still)
                .saturating_sub(lead);
            self.samples.drain(..skip * self.channels);
            self.skipped_frames += skip as u64;
            ensure!(
                self.start_s() < LONGEST_SILENCE_S as f64,
                "the file is silent for its first {LONGEST_SILENCE_S} s"
            );
        }
        self.goes_on = self.samples.len() > self.capacity();
        self.samples.truncate(self.capacity());
        Ok(!self.goes_on)
    }

    pub(super) fn take_channels(&mut self, remarks: &mut Remarks) -> Result<Vec<Vec<f32>>> {
        ensure!(!self.samples.is_empty(), "the file holds no samples");
        ensure!(self.has_begun, "the file is silent");
        if self.goes_on {
            let length_s = (self.samples.len() / self.channels) as f64 / f64::from(self.rate_hz);
            remarks.add(format!("Read only the first {length_s:.0} s of sound."));
        }
        if self.has_faults {
            remarks.add("Samples that are not finite were taken as silence.");
        }
        let samples = std::mem::take(&mut self.samples);
        Ok((0..self.channels)
            .map(|channel| samples[channel..].iter().step_by(self.channels).copied().collect())
            .collect())
    }
}

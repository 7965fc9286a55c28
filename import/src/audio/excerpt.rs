//! The part of a file that is worth reading: from its first sound, for as long as any analysis needs.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::Layout;
use crate::Remarks;

const LONGEST_S: usize = 30;

/// With many channels at a high rate, the excerpt is shorter, so that it holds at most this many samples.
const MOST_SAMPLES: usize = 32 << 20;

const LONGEST_SILENCE_S: u64 = 3600;

/// A channel is silent while it stays this near to where it began: two steps of a 16-bit file's dither.
const STILL: f32 = 7e-5;

/// So much of the silence is kept, since a sound begins under that threshold.
const LEAD_S: f64 = 0.02;

const SHORTEST_LOOP: u64 = 64;

pub(super) struct Excerpt {
    layout: Layout,
    /// Interleaved.
    samples: Vec<f32>,
    /// The file's first frame, until a sound has begun.
    rest: Option<Vec<f32>>,
    has_begun: bool,
    skipped_frames: u64,
    goes_on: bool,
    has_faults: bool,
}

/// The most samples that an excerpt holds.
pub(super) fn capacity(layout: Layout) -> usize {
    (LONGEST_S * layout.rate_hz as usize).min(MOST_SAMPLES / layout.channels) * layout.channels
}

impl Excerpt {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            layout,
            samples: Vec::new(),
            rest: None,
            has_begun: false,
            skipped_frames: 0,
            goes_on: false,
            has_faults: false,
        }
    }

    pub(super) fn layout(&self) -> Layout {
        self.layout
    }

    pub(super) fn start_s(&self) -> f64 {
        self.skipped_frames as f64 / f64::from(self.layout.rate_hz)
    }

    pub(super) fn end_s(&self) -> f64 {
        self.start_s() + self.layout.seconds(self.samples.len())
    }

    /// From 0 to 1.
    pub(super) fn fullness(&self) -> f32 {
        self.samples.len() as f32 / capacity(self.layout) as f32
    }

    /// Takes whole frames. Returns whether it wants more.
    pub(super) fn add(&mut self, samples: &[f32]) -> Result<bool> {
        let Layout { rate_hz, channels } = self.layout;
        let had = self.samples.len();
        let is_sound = |sample: &f32| sample.abs() < 1e10;
        self.has_faults |= !samples.iter().all(is_sound);
        self.samples
            .extend(samples.iter().map(|sample| if is_sound(sample) { *sample } else { 0.0 }));
        if !self.has_begun && self.samples.len() >= channels {
            let rest = self.rest.get_or_insert_with(|| self.samples[..channels].to_vec());
            let mut frames = self.samples[had..].chunks(channels);
            let still = frames.position(|frame| {
                frame.iter().zip(&*rest).any(|(now, rest)| (now - rest).abs() > STILL)
            });
            self.has_begun = still.is_some();
            let lead = (LEAD_S * f64::from(rate_hz)) as usize;
            let skip = still
                .map_or(self.samples.len() / channels, |still| had / channels + still)
                .saturating_sub(lead);
            self.samples.drain(..skip * channels);
            self.skipped_frames += skip as u64;
            ensure!(
                self.start_s() < LONGEST_SILENCE_S as f64,
                "the file is silent for its first {LONGEST_SILENCE_S} s"
            );
        }
        self.goes_on = self.samples.len() > capacity(self.layout);
        self.samples.truncate(capacity(self.layout));
        Ok(!self.goes_on)
    }

    /// Where a loop that the file marks lies in the excerpt, which is so many frames long.
    pub(super) fn place_loop(
        &self,
        marked: Range<u64>,
        length: usize,
        remarks: &mut Remarks,
    ) -> Option<Range<usize>> {
        let [start, end] =
            [marked.start, marked.end].map(|frame| frame.checked_sub(self.skipped_frames));
        // Some editors count the end one further.
        let frames = start
            .zip(end)
            .filter(|&(start, end)| start + SHORTEST_LOOP < end && end <= length as u64 + 1);
        if frames.is_none() {
            remarks.warn(
                "Its loop was left out, as it is too short or does not lie within the sound.",
            );
        }
        frames.map(|(start, end)| start as usize..length.min(end as usize))
    }

    pub(super) fn take_channels(&mut self, remarks: &mut Remarks) -> Result<Vec<Vec<f32>>> {
        ensure!(!self.samples.is_empty(), "the file holds no samples");
        ensure!(self.has_begun, "the file is silent");
        if self.goes_on {
            let length_s = self.layout.seconds(self.samples.len());
            remarks.add(format!("Read only the first {length_s:.0} s of sound."));
        }
        if self.has_faults {
            remarks.warn("Samples that are not finite were taken as silence.");
        }
        let channels = self.layout.channels;
        let samples = std::mem::take(&mut self.samples);
        Ok((0..channels)
            .map(|channel| samples[channel..].iter().step_by(channels).copied().collect())
            .collect())
    }
}

//! The end of a sound that is cut off, faded so that it does not click.

use std::ops::Range;

use fracas_dsp::Instrument;

/// A fade also ends within the latency. A host drops that much from the head of an export, and the old sound with it.
const LONGEST_S: f64 = 0.005;

pub(crate) struct Fade {
    left: Vec<f32>,
    right: Vec<f32>,
    /// The samples that are still to be played.
    rest: Range<usize>,
    /// Whether the instrument's last block ended in a sound that has not been caught yet.
    is_sounding: bool,
}

impl Fade {
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        let channel = vec![0.0; (LONGEST_S * sample_rate_hz) as usize];
        Self { left: channel.clone(), right: channel, rest: 0..0, is_sounding: false }
    }

    pub(crate) fn reset(&mut self) {
        self.rest = 0..0;
        self.is_sounding = false;
    }

    /// Takes the next samples of an instrument that is about to start afresh.
    pub(crate) fn catch(&mut self, instrument: &mut Instrument) {
        if !std::mem::take(&mut self.is_sounding) {
            return;
        }
        let length = self.left.len().min(instrument.latency_samples());
        let left = &mut self.left[..length];
        let right = &mut self.right[..length];
        instrument.process(left, right);
        for channel in [left, right] {
            for (from_end, sample) in channel.iter_mut().rev().enumerate() {
                *sample *= from_end as f32 / length as f32;
            }
        }
        self.rest = 0..length;
    }

    /// Adds the fade to a block that the instrument has just played.
    pub(crate) fn add_to(&mut self, left: &mut [f32], right: &mut [f32]) {
        if let (Some(left), Some(right)) = (left.last(), right.last()) {
            self.is_sounding = *left != 0.0 || *right != 0.0;
        }
        let played = left.len().min(self.rest.len());
        for (block, fade) in [(left, &self.left), (right, &self.right)] {
            block
                .iter_mut()
                .zip(&fade[self.rest.clone()])
                .for_each(|(sample, fade)| *sample += fade);
        }
        self.rest.start += played;
    }
}

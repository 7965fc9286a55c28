//! A bank that can be bent at any sample.
//!
//! A bank sums a frame ahead, so a new pitch would come up to 21 ms late. Reading its output faster or
//! slower bends it at once, and keeps every phase. That is dear, so past a limit the bank takes the rest of the bend.

use super::bank::PartialBank;
use crate::base::{BASE_FRAME, cost};
use crate::math::resample::{REACH, Sinc};
use crate::model::Motion;

/// A bend is held within this factor.
const FURTHEST: f32 = 16.0;

/// The samples before the next one that are kept.
const PAST: usize = REACH * FURTHEST as usize;

const RESAMPLED_FRAME: usize = BASE_FRAME * cost::RESAMPLING;

#[derive(Clone)]
pub(crate) struct BentBank {
    pub bank: PartialBank,
    /// The bank's newest samples, and the place among them of the next one to be played.
    samples: Vec<f32>,
    filled: usize,
    place: usize,
    fraction: f32,
    ratio: f32,
}

impl BentBank {
    pub(crate) fn new(bank: PartialBank) -> Self {
        Self {
            bank,
            samples: vec![0.0; 4 * PAST],
            filled: PAST,
            place: PAST,
            fraction: 0.0,
            ratio: 1.0,
        }
    }

    pub(crate) fn start(&mut self, position_s: f64, motion: Motion) {
        self.bank.start(position_s, motion);
        self.samples[..PAST].fill(0.0);
        self.filled = PAST;
        self.place = PAST;
        self.fraction = 0.0;
        self.ratio = 1.0;
    }

    /// Multiplies the frequencies of `motion` by `ratio`, and keeps its speed as far as the bank can go that fast.
    /// It acts at the next sample, as far as that adds no more than `spare_bins` to the [`work`](Self::work).
    pub(crate) fn steer(&mut self, motion: Motion, ratio: f32, spare_bins: usize) {
        let ratio = ratio.clamp(FURTHEST.recip(), FURTHEST);
        let allowed_bins = self.work() + spare_bins;
        let frame_bins = self.bank.frame_work();
        let fastest = (allowed_bins + frame_bins) as f32 / (RESAMPLED_FRAME + frame_bins) as f32;
        self.ratio =
            if allowed_bins >= RESAMPLED_FRAME { ratio.min(fastest.max(self.ratio)) } else { 1.0 };
        self.bank.set_motion(Motion {
            pitch_ratio: motion.pitch_ratio * f64::from(ratio / self.ratio),
            speed: motion.speed / f64::from(self.ratio),
            ..motion
        });
    }

    /// The bins that its bend adds to a frame.
    pub(crate) fn work(&self) -> usize {
        let frame_bins = self.bank.frame_work();
        let bins = (self.ratio.max(1.0) * (RESAMPLED_FRAME + frame_bins) as f32) as usize;
        if self.is_resampled() { bins.saturating_sub(frame_bins).max(RESAMPLED_FRAME) } else { 0 }
    }

    fn is_resampled(&self) -> bool {
        self.ratio != 1.0 || self.fraction != 0.0
    }

    /// Overwrites `out` with the next samples.
    pub(crate) fn process(&mut self, sinc: &Sinc, out: &mut [f32]) {
        if !self.is_resampled() {
            for out in out.chunks_mut(PAST) {
                self.fetch(out.len());
                out.copy_from_slice(&self.samples[self.place..][..out.len()]);
                self.place += out.len();
            }
            return;
        }
        let reach = Sinc::reach(self.ratio);
        for out in out {
            self.fetch(reach + 1);
            let around = &self.samples[self.place + 1 - reach..][..2 * reach];
            *out = sinc.read(around, self.fraction, self.ratio);
            let moved = self.fraction + self.ratio;
            self.place += moved as usize;
            self.fraction = moved.fract();
        }
    }

    /// Makes sure of so many samples from the place on.
    fn fetch(&mut self, count: usize) {
        if self.place + count > self.samples.len() {
            let spent = self.place - PAST;
            self.samples.copy_within(spent..self.filled, 0);
            self.filled -= spent;
            self.place = PAST;
        }
        if self.place + count > self.filled {
            self.bank.process(&mut self.samples[self.filled..self.place + count]);
            self.filled = self.place + count;
        }
    }
}

//! A bank that can be bent at any sample.
//!
//! A bank sums a frame ahead, so a new pitch would come up to 21 ms late. Reading its output faster or
//! slower bends it at once, and keeps every phase.

use crate::resample::{REACH, Sinc};
use crate::{Motion, PartialBank};

/// A bend is held within this factor.
const FURTHEST: f32 = 16.0;

/// The samples before the next one that are kept.
const PAST: usize = REACH * FURTHEST as usize;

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
        (self.filled, self.place, self.fraction, self.ratio) = (PAST, PAST, 0.0, 1.0);
    }

    /// Multiplies the frequencies of `motion` by `ratio` from the next sample, and keeps its speed as far as the
    /// bank can go that fast.
    pub(crate) fn steer(&mut self, motion: Motion, ratio: f32) {
        self.ratio = ratio.clamp(FURTHEST.recip(), FURTHEST);
        self.bank.set_motion(Motion { speed: motion.speed / f64::from(self.ratio), ..motion });
    }

    /// Overwrites `out` with the next samples.
    pub(crate) fn process(&mut self, sinc: &Sinc, out: &mut [f32]) {
        if self.ratio == 1.0 && self.fraction == 0.0 {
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
            (self.place, self.fraction) = (self.place + moved as usize, moved.fract());
        }
    }

    /// Makes sure of so many samples from the place on.
    fn fetch(&mut self, count: usize) {
        if self.place + count > self.samples.len() {
            let spent = self.place - PAST;
            self.samples.copy_within(spent..self.filled, 0);
            (self.filled, self.place) = (self.filled - spent, PAST);
        }
        if self.place + count > self.filled {
            self.bank.process(&mut self.samples[self.filled..self.place + count]);
            self.filled = self.place + count;
        }
    }
}

//! Samples that frames are still being added to.

use crate::math::add_windowed;
use crate::math::simd::*;

#[derive(Clone)]
pub(super) struct Overlap {
    samples: Vec<f32>,
    /// The next sample to be played. Only those from here to `end` are other than zero.
    start: usize,
    end: usize,
    /// How far past `start` a frame can reach.
    reach: usize,
    simd: SimdLevel,
}

impl Overlap {
    pub(super) fn new(reach: usize, simd: SimdLevel) -> Self {
        Self { samples: vec![0.0; 2 * reach], start: 0, end: 0, reach, simd }
    }

    pub(super) fn clear(&mut self) {
        self.samples[self.start..self.end].fill(0.0);
        self.start = 0;
        self.end = 0;
    }

    pub(super) fn is_silent(&self) -> bool {
        self.start == self.end
    }

    /// Adds `period`, repeated, times `window`, whose centre is the period's start. The window begins
    /// `offset` after the next sample to be played.
    pub(super) fn add(&mut self, period: &[f32], window: &[f32], offset: usize) {
        if self.start > self.reach {
            self.samples.copy_within(self.start..self.end, 0);
            self.samples[self.start..self.end].fill(0.0);
            self.end -= self.start;
            self.start = 0;
        }
        let from = self.start + offset;
        let phase = (window.len() / 2).wrapping_neg() & (period.len() - 1);
        run!(self.simd, add(period, phase, window, &mut self.samples[from..]));
        self.end = self.end.max(from + window.len());
    }

    /// Overwrites `out` with the next samples.
    pub(super) fn play(&mut self, out: &mut [f32]) {
        let (sounding, silent) = out.split_at_mut(out.len().min(self.end - self.start));
        let played = &mut self.samples[self.start..][..sounding.len()];
        sounding.copy_from_slice(played);
        played.fill(0.0);
        silent.fill(0.0);
        self.start += sounding.len();
    }
}

#[inline(always)]
fn add<S: Simd>(_: S, period: &[f32], phase: usize, window: &[f32], out: &mut [f32]) {
    add_windowed(period, phase, window, out);
}

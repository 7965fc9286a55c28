//! The frames as samples. A frame's window is ten hops long, and it changes at every update while it is near. So each
//! frame is kept as one period, and an update adds up only the few samples that it makes final.

use super::design::Geometry;
use super::weighting::Spectrum;
use crate::base::{BASE_TICK, Config};
use crate::math::simd::*;
use crate::math::{InverseFft, add_windowed};

#[derive(Clone)]
pub(super) struct Output {
    geometry: Geometry,
    /// Each frame whose window is still to be played lies at its number modulo their count, with that number.
    periods: Vec<(Option<i64>, Vec<f32>)>,
    fft: InverseFft,
    /// The samples of the last update, and how many of them have been played.
    samples: Vec<f32>,
    played: usize,
    /// The time of the next sample, and that from which all frames are silent, at the real sample rate.
    now: i64,
    end: i64,
    scale: i64,
    simd: SimdLevel,
}

impl Output {
    pub(super) fn new(geometry: Geometry, config: &Config) -> Self {
        let scale = config.scale();
        let update = geometry.knots_per_update * BASE_TICK;
        let frames = (update + geometry.window_taps) / geometry.hop + 1;
        Self {
            geometry,
            periods: vec![(None, vec![0.0; geometry.channels * scale]); frames],
            fft: InverseFft::new(geometry.channels * scale),
            samples: vec![0.0; update * scale],
            played: 0,
            now: 0,
            end: i64::MIN,
            scale: scale as i64,
            simd: config.simd,
        }
    }

    pub(super) fn clear(&mut self) {
        self.periods.iter_mut().for_each(|(frame, _)| *frame = None);
        self.samples.fill(0.0);
        self.played = 0;
        self.end = i64::MIN;
    }

    pub(super) fn is_silent(&self) -> bool {
        self.end <= self.now
    }

    /// Where a frame's window begins, at the real sample rate.
    fn start_of(&self, frame: i64) -> i64 {
        (frame * self.geometry.hop as i64 - self.geometry.window_taps as i64 / 2) * self.scale
    }

    /// Takes in all that is now known of a frame.
    pub(super) fn set_frame(&mut self, frame: i64, Spectrum { first_bin, re, im }: Spectrum) {
        self.end =
            self.end.max(self.start_of(frame) + self.geometry.window_taps as i64 * self.scale);
        let slot = frame.rem_euclid(self.periods.len() as i64) as usize;
        self.periods[slot].0 = Some(frame);
        self.fft.add(first_bin, re, im);
        self.fft.finish_into(&mut self.periods[slot].1);
    }

    /// Makes one update's samples, from a time at 44.1 or 48 kHz.
    pub(super) fn render(&mut self, time: i64, window: &[f32]) {
        self.now = time * self.scale;
        self.played = 0;
        self.samples.fill(0.0);
        if !self.is_silent() {
            run!(self.simd, self => add_frames(window));
        }
    }

    #[inline(always)]
    fn add_frames<S: Simd>(&mut self, _: S, window: &[f32]) {
        for slot in 0..self.periods.len() {
            let Some(frame) = self.periods[slot].0 else { continue };
            let offset = self.start_of(frame) - self.now;
            let skipped = (-offset).max(0) as usize;
            let period = &self.periods[slot].1;
            if let Some((window, out)) =
                window.get(skipped..).zip(self.samples.get_mut(offset.max(0) as usize..))
            {
                // The window's centre is the period's start.
                let centre = self.geometry.window_taps * self.scale as usize / 2;
                add_windowed(
                    period,
                    skipped.wrapping_sub(centre) & (period.len() - 1),
                    window,
                    out,
                );
            }
        }
    }

    /// Overwrites `out` with the next samples.
    pub(super) fn play(&mut self, out: &mut [f32]) {
        out.copy_from_slice(&self.samples[self.played..][..out.len()]);
        self.played += out.len();
        self.now += out.len() as i64;
    }

    /// Lets so many samples pass while it is silent.
    pub(super) fn rest(&mut self, samples: usize) {
        self.samples[..self.played].fill(0.0);
        self.played = 0;
        self.now += samples as i64;
    }
}

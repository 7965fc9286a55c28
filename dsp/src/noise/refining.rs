//! The low-latency schedule of a time-refining synthesizer.
//!
//! Waiting for all the knots that a frame needs would take over 1,200 samples. Instead, every few
//! knots we assume that the newest one holds for ever. Frames now due start from that guess, frames
//! already started are corrected by what the last guess got wrong, and samples already played are left
//! alone. A steady envelope needs no correction.
//!
//! Times here are in samples at 44.1 or 48 kHz: knot j lies at 64·j, and frame k is centred on k·hop.

use std::sync::Arc;

use realfft::num_complex::Complex32;

use super::Levels;
use super::bands::{self, BandSpectra, Source};
use super::design::steps::Step;
use super::design::{BINS_PER_CHANNEL, Design, Geometry};
use super::weighting::{FrameSum, Weights};
use crate::Config;
use crate::config::BASE_TICK;
use crate::fft::{InverseFft, add_windowed};
use crate::simd::*;

const KNOT: i64 = BASE_TICK as i64;

#[derive(Clone)]
pub(super) struct Refiner {
    design: Arc<Design>,
    rotations: Vec<[f32; 2]>,
    simd: SimdLevel,
    scale: usize,
    seed: u64,
    /// The knot that the last update assumed to hold, then those that came since.
    knots: Vec<Weights>,
    /// Each of those that came since, less the one before it.
    changes: Vec<Weights>,
    /// The part of the envelope that is constant over the frame in hand.
    steady: Weights,
    knots_taken: i64,
    /// The frames that a knot can still change, each at its number modulo their count.
    spectra: Vec<BandSpectra>,
    sum: FrameSum,
    fft: InverseFft,
    /// Samples from the first that the last update made final. Those past `out_used` are zero.
    out: Vec<f32>,
    out_used: usize,
}

impl Refiner {
    pub(super) fn new(geometry: Geometry, config: &Config, seed: u64) -> Self {
        let scale = config.scale();
        let design = Design::new(geometry, scale);
        let update = geometry.knots_per_update * BASE_TICK;
        let live_frames =
            (update + (geometry.window_taps + geometry.span()) / 2) / geometry.hop + 1;
        Self {
            rotations: bands::rotations(geometry.channels),
            simd: config.simd,
            scale,
            seed,
            knots: vec![Weights::ZERO; geometry.knots_per_update + 1],
            changes: vec![Weights::ZERO; geometry.knots_per_update],
            steady: Weights::ZERO,
            knots_taken: 0,
            spectra: vec![BandSpectra::new(&design); live_frames],
            sum: FrameSum::new(&design),
            fft: InverseFft::new(geometry.channels * scale),
            out: vec![0.0; (update + geometry.window_taps) * scale],
            out_used: 0,
            design: Arc::new(design),
        }
    }

    pub(super) fn delay_knots(&self) -> usize {
        self.changes.len()
    }

    pub(super) fn is_silent(&self) -> bool {
        self.out_used == 0 && self.knots.iter().all(|knot| knot.blocks == 0)
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.seed = seed;
        self.knots.fill(Weights::ZERO);
        self.knots_taken = 0;
        self.spectra.iter_mut().for_each(BandSpectra::forget);
        self.out.fill(0.0);
        self.out_used = 0;
    }

    pub(super) fn process(&mut self, levels: &Levels, out: &mut [f32]) {
        let count = self.changes.len();
        let slot = (self.knots_taken % count as i64) as usize + 1;
        self.knots[slot].set(self.simd, levels, self.design.rows.len());
        self.knots_taken += 1;
        if slot == count {
            self.drop_played(count * out.len());
            self.update();
            self.knots.swap(0, count);
        }
        out.copy_from_slice(&self.out[slot % count * out.len()..][..out.len()]);
    }

    fn drop_played(&mut self, played: usize) {
        let kept = self.out_used.saturating_sub(played);
        self.out.copy_within(played..played + kept, 0);
        self.out[kept..self.out_used].fill(0.0);
        self.out_used = kept;
    }

    fn update(&mut self) {
        if self.knots.iter().all(|knot| knot.blocks == 0) {
            return;
        }
        for (change, pair) in self.changes.iter_mut().zip(self.knots.windows(2)) {
            change.set_difference(self.simd, &pair[1], &pair[0], self.design.rows.len());
        }
        let geometry = self.design.geometry;
        let frame_after = |time: i64| time.div_euclid(geometry.hop as i64) + 1;
        let newest = (self.knots_taken - 1) * KNOT;
        let played = newest - self.changes.len() as i64 * KNOT;
        let half_window = geometry.window_taps as i64 / 2;
        let first_new = frame_after(played + half_window);
        for frame in
            frame_after(played - geometry.span() as i64 / 2)..frame_after(newest + half_window)
        {
            self.weigh_frame(frame, played, frame >= first_new);
            self.add_frame(frame * geometry.hop as i64 - half_window - played);
        }
    }

    /// Sums what the new knots add to a frame; for a new frame, the level held so far too.
    fn weigh_frame(&mut self, frame: i64, played: i64, is_new: bool) {
        let Self { design, simd, sum, .. } = self;
        let source = Source { design, rotations: &self.rotations, seed: self.seed, simd: *simd };
        let slot = frame.rem_euclid(self.spectra.len() as i64) as usize;
        let spectra = &mut self.spectra[slot];
        let mut add = |weights: &Weights, terms: &[Complex32]| {
            if weights.blocks != 0 {
                spectra.prepare(&source, frame, weights.blocks);
                sum.add(*simd, design, spectra, weights, terms);
            }
        };
        let mut settled = 0;
        for (knot, change) in (1..).zip(&self.changes) {
            match design.steps.at(played + knot * KNOT - frame * design.geometry.hop as i64) {
                Step::Before => settled = knot as usize,
                Step::Within(terms) => add(change, terms),
                Step::After => break,
            }
        }
        if is_new {
            add(&self.knots[settled], &[Complex32::ONE]);
        } else if settled > 0 {
            self.steady.set_difference(
                *simd,
                &self.knots[settled],
                &self.knots[0],
                design.rows.len(),
            );
            add(&self.steady, &[Complex32::ONE]);
        }
    }

    /// Adds the summed frame to the output. Its window begins `start` after the first unplayed sample.
    fn add_frame(&mut self, start: i64) {
        let reach = (self.design.steps.reach + self.design.bins.len()).div_ceil(BINS_PER_CHANNEL);
        let Some(period) = self.sum.finish(&mut self.fft, reach) else { return };
        let window = &self.design.window;
        let skipped = (-start).max(0) as usize * self.scale;
        let from = start.max(0) as usize * self.scale;
        let phase = skipped.wrapping_sub(window.len() / 2) & (period.len() - 1);
        run!(self.simd, overlap(period, phase, &window[skipped..], &mut self.out[from..]));
        self.out_used = self.out_used.max(from + window.len() - skipped);
    }
}

#[inline(always)]
fn overlap<S: Simd>(_: S, period: &[f32], phase: usize, window: &[f32], out: &mut [f32]) {
    add_windowed(period, phase, window, out);
}

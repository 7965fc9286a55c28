//! The time-refining synthesizer of Marelli, Aramaki, Kronland-Martinet and Verron, "An Efficient
//! Time–Frequency Method for Synthesizing Noisy Sounds With Short Transients and Narrow Spectral
//! Components" (2012). [`design`] computes its tables, [`bands`] and [`weighting`] hold its kernels, and
//! this is its schedule.
//!
//! Waiting for all the knots that a frame needs would take over 1,200 samples. Instead, every few
//! knots we assume that the newest one holds for ever. Frames now due start from that guess, frames
//! already started are corrected by what the last guess got wrong, and samples already played are left
//! alone. A steady envelope needs no correction.
//!
//! Times here are in samples at 44.1 or 48 kHz: knot j lies at 64·j, and frame k is centred on k·hop.

mod bands;
pub(super) mod design;
mod weighting;

use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;

use super::BandLevels;
use super::engine::Engine;
use super::overlap::Overlap;
use crate::base::{BASE_TICK, Config};
use crate::math::InverseFft;
use crate::math::simd::*;
use bands::{BandSpectra, Source};
use design::steps::Step;
use design::{Design, Geometry};
use weighting::{FrameSum, Weigher, Weights};

const KNOT: i64 = BASE_TICK as i64;

#[derive(Clone)]
pub(super) struct Refiner {
    frames: Frames,
    /// The knot that the last update assumed to hold, then those that came since.
    knots: Vec<Weights>,
    difference: Weights,
    knots_taken: i64,
    fft: InverseFft,
    overlap: Overlap,
    scale: usize,
}

/// The frames that a knot can still change, each at its number modulo their count.
#[derive(Clone)]
struct Frames {
    design: Arc<Design>,
    rotations: Vec<[f32; 2]>,
    live: Vec<(BandSpectra, FrameSum)>,
    weigher: Weigher,
    simd: SimdLevel,
    seed: u64,
}

impl Frames {
    fn slot(&self, frame: i64) -> usize {
        frame.rem_euclid(self.live.len() as i64) as usize
    }

    /// How the step of the knot at `time` lies in a frame.
    fn step(design: &Design, frame: i64, time: i64) -> Step<'_> {
        design.steps.at(time - frame * design.geometry.hop as i64)
    }

    /// Adds weighted bands to a frame: under the step at `time` if that lies within it, or else steadily.
    fn add(&mut self, frame: i64, weights: &Weights, time: Option<i64>) {
        let terms = match time.map(|time| Self::step(&self.design, frame, time)) {
            _ if weights.blocks == 0 => return,
            Some(Step::Within(terms)) => terms,
            Some(_) => return,
            None => &[Complex32::ONE],
        };
        let slot = self.slot(frame);
        let (spectra, sum) = &mut self.live[slot];
        let source = Source {
            design: &self.design,
            rotations: &self.rotations,
            seed: self.seed,
            simd: self.simd,
        };
        spectra.prepare(&source, frame, weights.blocks);
        run!(self.simd, self.weigher => add(&self.design, spectra, weights, terms, sum));
    }
}

impl Refiner {
    pub(super) fn new(geometry: Geometry, config: &Config) -> Self {
        let scale = config.scale();
        let design = Design::new(geometry, scale);
        let update = geometry.knots_per_update * BASE_TICK;
        let live_frames =
            (update + (geometry.window_taps + geometry.span()) / 2) / geometry.hop + 1;
        Self {
            frames: Frames {
                rotations: bands::rotations(geometry.channels),
                live: vec![(BandSpectra::new(&design), FrameSum::new(&design)); live_frames],
                weigher: Weigher::new(&design),
                design: Arc::new(design),
                simd: config.simd,
                seed: 0,
            },
            knots: vec![Weights::ZERO; geometry.knots_per_update + 1],
            difference: Weights::ZERO,
            knots_taken: 0,
            fft: InverseFft::new(geometry.channels * scale),
            overlap: Overlap::new((update + geometry.window_taps) * scale, config.simd),
            scale,
        }
    }

    fn set_difference(&mut self, new: usize, old: usize) {
        let new = &self.knots[new];
        let old = &self.knots[old];
        let classes = self.frames.design.geometry.classes();
        self.difference.blocks = 0;
        if new.blocks | old.blocks != 0 {
            run!(self.frames.simd, self.difference => set_difference(new, old, classes));
        }
    }

    /// The frames of the update that makes the samples from `played` final, and the first that is new.
    fn frames_due(&self, played: i64) -> (Range<i64>, i64) {
        let geometry = self.frames.design.geometry;
        let frame_after = |time: i64| time.div_euclid(geometry.hop as i64) + 1;
        let window_start = played + geometry.window_taps as i64 / 2;
        (
            frame_after(played - geometry.span() as i64 / 2)
                ..frame_after(window_start + self.delay() as i64),
            frame_after(window_start),
        )
    }

    /// Adds to each frame the knots whose steps lie before it, and then the frame to the output. A new
    /// frame also takes the level that has held so far.
    fn update(&mut self, played: i64) {
        let (frames, first_new) = self.frames_due(played);
        for frame in frames {
            let is_before = |knot: &usize| {
                matches!(
                    Frames::step(&self.frames.design, frame, played + *knot as i64 * KNOT),
                    Step::Before
                )
            };
            let settled = (1..self.knots.len()).take_while(is_before).count();
            if frame >= first_new {
                self.frames.add(frame, &self.knots[settled], None);
            } else if settled > 0 {
                self.set_difference(settled, 0);
                self.frames.add(frame, &self.difference, None);
            }
            let slot = self.frames.slot(frame);
            let Frames { design, live, .. } = &mut self.frames;
            if let Some(period) = live[slot].1.finish(&mut self.fft, design) {
                let start = frame * design.geometry.hop as i64
                    - design.geometry.window_taps as i64 / 2
                    - played;
                self.overlap.add(period, &design.window, start as isize * self.scale as isize);
            }
        }
    }
}

impl Engine for Refiner {
    fn process(&mut self, levels: &BandLevels, out: &mut [f32]) {
        let count = self.knots.len() - 1;
        let slot = (self.knots_taken % count as i64) as usize + 1;
        let time = self.knots_taken * KNOT;
        let played = time - slot as i64 * KNOT;
        self.knots_taken += 1;
        run!(self.frames.simd, self.knots[slot] => set(levels, self.frames.design.geometry.classes()));
        self.set_difference(slot, slot - 1);
        for frame in self.frames_due(played).0 {
            self.frames.add(frame, &self.difference, Some(time));
        }
        if slot == count {
            self.update(played);
            self.knots.swap(0, count);
        }
        self.overlap.play(out);
    }

    fn delay(&self) -> usize {
        (self.knots.len() - 1) * BASE_TICK
    }

    fn reset(&mut self, seed: u64) {
        self.frames.seed = seed;
        for (spectra, sum) in &mut self.frames.live {
            spectra.forget();
            sum.clear();
        }
        self.knots.fill(Weights::ZERO);
        self.knots_taken = 0;
        self.overlap.clear();
    }

    fn is_silent(&self) -> bool {
        self.overlap.is_silent() && self.knots.iter().all(|knot| knot.blocks == 0)
    }

    fn duplicate(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    #[cfg(test)]
    fn multiplications(&self) -> f64 {
        let Design { geometry, rows, steps, .. } = &*self.frames.design;
        let channels = (geometry.channels / 2) as f64;
        let hop = geometry.hop as f64;
        let seeds =
            rows.iter().map(|row| 4 * row.taps.len() + 4).sum::<usize>() as f64 * channels / hop;
        let weighing = 2.0 * rows.len() as f64 * channels;
        let stepping = (weighing + 4.0 * (2 * steps.reach + 1) as f64 * channels)
            * (geometry.span() + BASE_TICK) as f64
            / hop;
        let frame = weighing / 3.0
            + (super::engine::fft_multiplications(geometry.channels) + geometry.window_taps) as f64;
        seeds
            + stepping / BASE_TICK as f64
            + frame * self.frames.live.len() as f64 / self.delay() as f64
    }
}

//! The time-refining synthesizer of Marelli, Aramaki, Kronland-Martinet and Verron, "An Efficient
//! Time–Frequency Method for Synthesizing Noisy Sounds With Short Transients and Narrow Spectral
//! Components" (2012). [`design`] computes its tables; [`seeds`], [`bands`], [`weights`], [`weighting`] and
//! [`output`] hold its kernels, in the order in which they run; and this is its schedule.
//!
//! Waiting for all the knots that a frame needs would take over 1,200 samples. Instead, every few
//! knots we assume that the newest one holds for ever. Frames now due start from that guess, frames
//! already started are corrected by what the last guess got wrong, and samples already played are left
//! alone. A steady envelope needs no correction.
//!
//! Times here are in samples at 44.1 or 48 kHz: knot j lies at 64·j, and frame k is centred on k·hop.

mod bands;
pub(super) mod design;
mod output;
mod seeds;
mod weighting;
mod weights;

use std::ops::Range;
use std::sync::Arc;

use super::BandLevels;
use super::engine::Engine;
use crate::base::{BASE_TICK, Config};
use crate::math::simd::*;
use bands::BandSpectra;
use design::steps::Step;
use design::{Design, Geometry};
use output::Output;
use seeds::Seeds;
use weighting::{BATCH, FrameSum, Weigher};
use weights::Weights;

const KNOT: i64 = BASE_TICK as i64;

#[derive(Clone)]
pub(super) struct Refiner {
    frames: Frames,
    /// The knot that the last update assumed to hold, then those that came since.
    knots: Vec<Weights>,
    /// How each of the newest knots differs from the one before. They wait until there is a batch.
    steps: [Weights; BATCH],
    knots_taken: i64,
    output: Output,
}

/// The frames that a knot can still change, each at its number modulo their count.
#[derive(Clone)]
struct Frames {
    design: Arc<Design>,
    seeds: Seeds,
    live: Vec<(BandSpectra, FrameSum)>,
    weigher: Weigher,
    simd: SimdLevel,
}

impl Frames {
    /// How the step of the knot at `time` lies in a frame.
    fn step(design: &Design, frame: i64, time: i64) -> Step<'_> {
        design.steps.at(time - frame * design.geometry.hop as i64)
    }

    fn slot(&self, frame: i64) -> usize {
        frame.rem_euclid(self.live.len() as i64) as usize
    }

    /// Makes sure that a frame has the spectra of these blocks, and returns its slot.
    fn prepare(&mut self, frame: i64, blocks: bands::BlockSet) -> usize {
        let slot = self.slot(frame);
        let (spectra, sum) = &mut self.live[slot];
        spectra.prepare(self.simd, &self.design, &mut self.seeds, frame, blocks);
        sum.belong_to(frame);
        slot
    }

    /// Adds weighted bands to all of a frame.
    fn add_steady(&mut self, frame: i64, weights: &Weights) {
        if weights.blocks != 0 {
            let slot = self.prepare(frame, weights.blocks);
            let (spectra, sum) = &mut self.live[slot];
            run!(self.simd, weighting::add_steady(&self.design, spectra, weights, sum));
        }
    }

    /// Adds those of some knots' steps that lie within a frame. The first knot is at `time`.
    fn add_steps(&mut self, frame: i64, steps: &[Weights], time: i64) {
        let within = |(index, step): (i64, _)| {
            let step: &Weights = step;
            let is_within = step.blocks != 0
                && matches!(Self::step(&self.design, frame, time + index * KNOT), Step::Within(_));
            if is_within { step.blocks } else { 0 }
        };
        let blocks = (0..).zip(steps).map(within).fold(0, |all, own| all | own);
        if blocks == 0 {
            return;
        }
        let slot = self.prepare(frame, blocks);
        let (spectra, sum) = &mut self.live[slot];
        let mut batch = [(&steps[0], &[][..]); BATCH];
        let mut count = 0;
        for (index, step) in (0..).zip(steps).filter(|(_, step)| step.blocks != 0) {
            if let Step::Within(terms) = Self::step(&self.design, frame, time + index * KNOT) {
                batch[count] = (step, terms);
                count += 1;
            }
        }
        self.weigher.add(self.simd, &self.design, spectra, &batch[..count], sum);
    }
}

impl Refiner {
    pub(super) fn new(geometry: Geometry, config: &Config) -> Self {
        let design = Arc::new(Design::new(geometry, config.scale()));
        let update = geometry.knots_per_update * BASE_TICK;
        let live_frames =
            (update + (geometry.window_taps + geometry.span()) / 2) / geometry.hop + 1;
        Self {
            output: Output::new(geometry, config),
            frames: Frames {
                seeds: Seeds::new(&design),
                live: (0..live_frames)
                    .map(|_| (BandSpectra::new(&design), FrameSum::new()))
                    .collect(),
                weigher: Weigher::new(),
                design,
                simd: config.simd,
            },
            knots: vec![Weights::ZERO; geometry.knots_per_update + 1],
            steps: [Weights::ZERO; BATCH],
            knots_taken: 0,
        }
    }

    /// Sets one of the steps to the difference of two knots.
    fn set_step(&mut self, step: usize, new: usize, old: usize) {
        let new = &self.knots[new];
        let old = &self.knots[old];
        let classes = self.frames.design.geometry.classes();
        self.steps[step].blocks = 0;
        if new.blocks | old.blocks != 0 {
            run!(self.frames.simd, self.steps[step] => set_difference(new, old, classes));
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

    /// Adds to each frame the knots whose steps lie before it, and then makes the next samples. A new
    /// frame also takes the level that has held so far.
    fn update(&mut self, played: i64) {
        let (frames, first_new) = self.frames_due(played);
        let mut last_settled = 0;
        for frame in frames {
            let is_before = |knot: &usize| {
                matches!(
                    Frames::step(&self.frames.design, frame, played + *knot as i64 * KNOT),
                    Step::Before
                )
            };
            let settled = (1..self.knots.len()).take_while(is_before).count();
            if frame >= first_new {
                self.frames.add_steady(frame, &self.knots[settled]);
            } else if settled > 0 {
                if std::mem::replace(&mut last_settled, settled) != settled {
                    self.set_step(0, settled, 0);
                }
                self.frames.add_steady(frame, &self.steps[0]);
            }
            let slot = self.frames.slot(frame);
            if let Some(spectrum) = self.frames.live[slot].1.take_change() {
                self.output.set_frame(frame, spectrum);
            }
        }
        self.output.render(played, &self.frames.design.window);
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
        let step = (slot - 1) % BATCH;
        self.set_step(step, slot, slot - 1);
        if step == BATCH - 1 || slot == count {
            for frame in self.frames_due(played).0 {
                self.frames.add_steps(frame, &self.steps[..=step], time - step as i64 * KNOT);
            }
        }
        if slot == count {
            self.update(played);
            self.knots.swap(0, count);
        }
        self.output.play(out);
    }

    fn rest(&mut self, out: &mut [f32]) {
        self.knots_taken += 1;
        self.output.rest(out.len());
        self.steps.iter_mut().for_each(|step| step.blocks = 0);
    }

    fn delay(&self) -> usize {
        (self.knots.len() - 1) * BASE_TICK
    }

    fn reset(&mut self, seed: u64) {
        self.frames.seeds.reset(seed);
        for (spectra, sum) in &mut self.frames.live {
            spectra.forget();
            sum.forget();
        }
        self.knots.fill(Weights::ZERO);
        self.steps.fill(Weights::ZERO);
        self.knots_taken = 0;
        self.output.clear();
    }

    fn is_silent(&self) -> bool {
        self.output.is_silent() && self.knots.iter().all(|knot| knot.blocks == 0)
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
        let stepping = (weighing + 4.0 * (steps.reach + 1) as f64 * channels)
            * (geometry.span() + BASE_TICK) as f64
            / hop;
        let frame = weighing / 3.0 + super::engine::fft_multiplications(geometry.channels) as f64;
        seeds
            + stepping / BASE_TICK as f64
            + frame * self.frames.live.len() as f64 / self.delay() as f64
            + geometry.window_taps as f64 / hop
    }
}

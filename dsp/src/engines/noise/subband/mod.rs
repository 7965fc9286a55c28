//! The method of Marelli, Aramaki, Kronland-Martinet and Verron, "Time-Frequency Synthesis of Noisy
//! Sounds With Narrow Spectral Components" (2010): short frames for sharp transients, whose channels are
//! filtered from frame to frame into 134 narrow bands, each with a new gain at every hop.

pub(super) mod design;

use std::sync::Arc;

use super::BandLevels;
use super::engine::Engine;
use super::overlap::Overlap;
use crate::base::{BASE_TICK, Config};
use crate::math::simd::*;
use crate::math::{InverseFft, complex_noise, derive};
use design::{CHANNELS, HOP, Model, Window};

/// Channels of room below DC and above Nyquist.
const MARGIN: usize = 8;

#[derive(Clone)]
pub(super) struct Subband {
    models: Arc<[Model]>,
    /// Each model's gain at the knot before and at this one.
    gains: Vec<[f32; 2]>,
    channels: [[f32; CHANNELS / 2 + 2 * MARGIN]; 2],
    window: Vec<f32>,
    fft: InverseFft,
    overlap: Overlap,
    simd: SimdLevel,
    seed: u64,
    frame: usize,
}

impl Subband {
    pub(super) fn new(config: &Config) -> Self {
        let window = Window::new();
        let scale = config.scale();
        let models = design::models(&window.sampled(1));
        Self {
            gains: vec![[0.0; 2]; models.len()],
            models: models.into(),
            channels: [[0.0; _]; 2],
            window: window.sampled(scale).into_iter().map(|weight| weight as f32).collect(),
            fft: InverseFft::new(CHANNELS * scale),
            overlap: Overlap::new((CHANNELS + HOP) * scale, config.simd),
            simd: config.simd,
            seed: 0,
            frame: 0,
        }
    }

    /// Sums the models, with this share of each gain taken from the newer knot. Says whether any sounds.
    #[inline(always)]
    fn sum_channels<S: Simd>(&mut self, simd: S, share: f32) -> bool {
        let mut sounds = false;
        self.channels = [[0.0; _]; 2];
        for (band, (model, [before, now])) in self.models.iter().zip(&self.gains).enumerate() {
            let gain = before * (1.0 - share) + now * share;
            if gain == 0.0 {
                continue;
            }
            sounds = true;
            let seed = derive(self.seed, band as u64);
            let first_seed = self.frame / model.frames_per_seed;
            let per_frame = model.channels.len() * model.blocks;
            let taps = &model.taps[self.frame % model.frames_per_seed * per_frame..][..per_frame];
            for block in 0..model.blocks {
                for at in parts::<S>() {
                    let seeds = complex_noise(simd, seed, first_seed + block * LANES + at)
                        .scaled(splat(simd, gain));
                    for (channel, taps) in
                        model.channels.clone().zip(taps.chunks_exact(model.blocks))
                    {
                        let product = seeds.times(Complex::load(simd, &taps[block], at));
                        self.channels[0][MARGIN.wrapping_add_signed(channel)] +=
                            product.re.reduce_sum();
                        self.channels[1][MARGIN.wrapping_add_signed(channel)] +=
                            product.im.reduce_sum();
                    }
                }
            }
        }
        sounds
    }
}

impl Engine for Subband {
    fn process(&mut self, levels: &BandLevels, out: &mut [f32]) {
        for (model, gains) in self.models.iter().zip(&mut self.gains) {
            let powers = levels[model.narrow_bands.clone()]
                .iter()
                .zip(&model.shares)
                .map(|(level, share)| level * level * share);
            *gains = [gains[1], powers.sum::<f32>().sqrt()];
        }
        // One frame lies halfway from the knot before, and one on this knot.
        for (share, offset) in [(0.5, 0), (1.0, out.len() / 2)] {
            if run!(self.simd, self => sum_channels(share)) {
                self.fft.add(-(MARGIN as isize), &self.channels[0], &self.channels[1]);
                self.overlap.add(self.fft.finish(), &self.window, offset);
            }
            self.frame += 1;
        }
        self.overlap.play(out);
    }

    fn delay(&self) -> usize {
        BASE_TICK - HOP + CHANNELS / 2
    }

    fn reset(&mut self, seed: u64) {
        self.gains.fill([0.0; 2]);
        self.overlap.clear();
        self.seed = seed;
        self.frame = 0;
    }

    fn is_silent(&self) -> bool {
        self.overlap.is_silent()
    }

    fn duplicate(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    #[cfg(test)]
    fn multiplications(&self) -> f64 {
        let model = |model: &Model| {
            model.blocks * LANES * (2 + 4 * model.channels.len()) + model.shares.len()
        };
        (self.models.iter().map(model).sum::<usize>()
            + super::engine::fft_multiplications(CHANNELS)
            + CHANNELS) as f64
            / HOP as f64
    }
}

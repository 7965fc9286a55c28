//! Energy that climbs to higher modes.
//!
//! The energy in each hertz, E, obeys dE/dt = d/df (c·f·W·dE/df), where W is the energy of the whole body. Humbert,
//! Josserand, Touzé and Cadot, "Phenomenological model for predicting stationary and non-stationary spectra of wave
//! turbulence in vibrating plates" (2016), have E² for W. That gives a sharp front, where a tam-tam has a slope.

use std::f32::consts::TAU;

use super::lanes::Lanes;
use crate::engines::shared::HIGHEST_TURNS;
use crate::math::simd::LANES;
use crate::math::{Random, flush_below};

const BANDS: usize = 32;

/// This is c at full bloom, in hertz a second, where the hardest hit has a W of one.
const FULL_FLOW: f32 = 30_000.0;

/// A band's power may grow by this factor in a frame.
const MOST_GROWTH: f32 = 16.0;

/// This share of the energy that reaches a band comes with random phases. So lines are wide while energy flows, and
/// pure once it has stopped.
const CHURN: f32 = 0.3;

/// The bands that have modes, from the lowest up. Frequencies are in turns a sample.
pub(super) struct Bloom {
    count: usize,
    /// Band `n` lies between edges `n` and `n + 1`.
    edges: [f32; BANDS + 1],
    /// The highest band had this power in each turn, at the last step.
    pub top_density: f32,
}

impl Default for Bloom {
    fn default() -> Self {
        Self { count: 0, edges: [0.0; BANDS + 1], top_density: 0.0 }
    }
}

/// How one step is to act.
pub(super) struct Step {
    /// This is the `bloom` knob.
    pub amount: f32,
    /// The hardest hit gives this power.
    pub full_power: f32,
    pub frame_samples: f32,
    pub sample_rate_hz: f32,
    /// Growth over a frame would also multiply what a contact adds meanwhile, so a touched body takes it at once.
    pub is_touched: bool,
}

impl Bloom {
    /// Sorts the modes into bands that widen towards the top.
    pub(super) fn new(groups: &mut [Lanes]) -> Self {
        let is_mode = |turns: &f32| *turns > 0.0 && *turns < HIGHEST_TURNS;
        let all = || groups.iter().flat_map(|lanes| lanes.turns.0).filter(is_mode);
        let lowest = 0.9 * all().fold(1.0, f32::min);
        let range = 1.01 * all().fold(0.0, f32::max) - lowest;
        let slot = |turns: f32| {
            ((((turns - lowest) / range).sqrt() * BANDS as f32) as usize).min(BANDS - 1)
        };
        let edge = |slot: usize| lowest + range * (slot as f32 / BANDS as f32).powi(2);
        let mut has_modes = [false; BANDS];
        all().for_each(|turns| has_modes[slot(turns)] = true);

        // A slot without modes joins the band below it.
        let mut bloom = Self::default();
        let mut bands = [0; BANDS];
        for slot in (0..BANDS).filter(|slot| has_modes[*slot]) {
            bands[slot..].fill(bloom.count as u8);
            bloom.edges[bloom.count] = edge(slot);
            bloom.count += 1;
        }
        bloom.edges[bloom.count] = edge(BANDS);
        for lanes in groups {
            lanes.bloom_band = lanes.turns.0.map(|turns| bands[slot(turns)]);
        }
        bloom
    }

    /// Moves the energy of one frame. The poles must then be tuned.
    pub(super) fn step(&mut self, groups: &mut [Lanes], step: &Step, random: &mut Random) {
        if self.count < 2 {
            return;
        }
        let mut powers = [0.0; BANDS];
        for Lanes { state: [re, im], bloom_band, .. } in &*groups {
            for lane in 0..LANES {
                powers[usize::from(bloom_band[lane]) % BANDS] +=
                    re.0[lane] * re.0[lane] + im.0[lane] * im.0[lane];
            }
        }
        let whole = (powers.iter().sum::<f32>() / step.full_power).min(4.0);
        let flow = FULL_FLOW * step.amount.powi(3) * whole * step.frame_samples
            / step.sample_rate_hz.powi(2);
        let (densities, pipes) = self.diffuse(&powers, flow);
        self.top_density = densities[self.count - 1];

        let mut gains = [1.0; BANDS];
        let mut growths = [0.0; BANDS];
        let mut jitters = [0.0; BANDS];
        for band in (0..self.count).filter(|band| powers[*band] > 1e-20) {
            let wanted = (densities[band] * self.width(band)).max(1e-24);
            let factor = (wanted / powers[band]).clamp(MOST_GROWTH.recip(), MOST_GROWTH);
            if step.is_touched {
                gains[band] = factor.sqrt();
            } else {
                growths[band] = factor.log2() / 2.0 / step.frame_samples;
            }
            let arrived =
                pipes[band] * (densities[band.saturating_sub(1)] - densities[band]).max(0.0);
            jitters[band] =
                (3.0 * CHURN * arrived / wanted).min(9.0).sqrt() / TAU / step.frame_samples;
        }
        for lanes in groups {
            let mut bits = 0;
            for lane in 0..LANES {
                let band = usize::from(lanes.bloom_band[lane]) % BANDS;
                bits = if lane % 8 == 0 { random.bits() } else { bits >> 8 };
                lanes.jitter.0[lane] = jitters[band] * f32::from(bits as i8) / 128.0;
                lanes.growth.0[lane] = growths[band];
                lanes.state.iter_mut().for_each(|part| part.0[lane] *= gains[band]);
            }
        }
    }

    fn width(&self, band: usize) -> f32 {
        self.edges[band + 1] - self.edges[band]
    }

    /// The power in each turn after a frame, and how freely it passes each band's lower edge. The step is implicit, so
    /// no band goes negative and the sum stays, however fast the flow is.
    fn diffuse(&self, powers: &[f32; BANDS], flow: f32) -> ([f32; BANDS], [f32; BANDS + 1]) {
        let mut pipes = [0.0; BANDS + 1];
        for (band, pipe) in (1..self.count).zip(&mut pipes[1..]) {
            *pipe = flow * self.edges[band] * 2.0 / (self.width(band - 1) + self.width(band));
        }
        // Going up, each band takes in those below it as one, with their room and their power.
        let mut rooms = [0.0; BANDS];
        let mut sums = *powers;
        rooms[0] = self.width(0);
        for band in 1..self.count {
            let passed = pipes[band] / (rooms[band - 1] + pipes[band]);
            rooms[band] = self.width(band) + passed * rooms[band - 1];
            sums[band] += passed * sums[band - 1];
        }
        let mut densities = [0.0; BANDS];
        let mut above = 0.0;
        for band in (0..self.count).rev() {
            above = flush_below(
                (sums[band] + pipes[band + 1] * above) / (rooms[band] + pipes[band + 1]),
                1e-24,
            );
            densities[band] = above;
        }
        (densities, pipes)
    }
}

//! A new strike's modes, converted and put in order before they are stored.

use std::f32::consts::LOG2_E;

use super::bins::{FASTEST_DECAY, LAYOUT};
use super::chain::Counts;
use super::group::{Group, INAUDIBLE};
use super::{ImpactPool, ModalWindow, Mode};
use crate::Config;
use crate::simd::LANES;

/// Larger gains are refused, so that no sum can overflow.
const MAX_GAIN: f32 = 1e6;

/// The part of a strike's energy that its estimate is taken from. The paper's three modes are too few
/// for a dense object.
pub(super) const STRONG_SHARE: f32 = 0.95;

/// Set in the rank of a mode that goes to the frequency domain.
const SLOW: u32 = 1 << 31;

/// A mode in the units of a [`Group`].
#[derive(Clone, Copy)]
pub(super) struct Staged {
    /// Sorts the modes into the order of a chain.
    rank: u32,
    step: u32,
    pub amplitude: f32,
    pub decay: f32,
}

impl Staged {
    /// In proportion to eq. 15, for a mode that rings for more than a few periods.
    fn energy(&self) -> f32 {
        f32::from_bits(!self.rank & !SLOW)
    }

    pub(super) fn group(modes: &[Self]) -> Group {
        const SINE: u32 = 3 << 30;
        let mut group = Group::default();
        group.phase.0.fill(SINE);
        for (lane, mode) in modes.iter().enumerate().take(LANES) {
            group.step.0[lane] = mode.step;
            group.amplitude.0[lane] = mode.amplitude;
            group.decay.0[lane] = mode.decay;
        }
        group
    }
}

pub(super) struct Staging {
    modes: Vec<Staged>,
    max_modes: usize,
    sample_rate_hz: f64,
    /// In halvings a sample.
    fastest_decay: f32,
}

impl Staging {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            modes: Vec::with_capacity(ImpactPool::MAX_MODES_PER_STRIKE.min(2 * config.max_modes)),
            max_modes: config.max_modes,
            sample_rate_hz: config.sample_rate_hz,
            fastest_decay: FASTEST_DECAY / (LAYOUT.frame * config.scale()) as f32,
        }
    }

    /// Takes in a strike's modes, less those that cannot sound.
    pub(super) fn stage(&mut self, modes: impl Iterator<Item = Mode>, window: ModalWindow) {
        let steps_per_hz = 2_f64.powi(32) / self.sample_rate_hz;
        let halvings_per_neper = LOG2_E / self.sample_rate_hz as f32;
        self.modes.clear();
        for mode in modes.take(ImpactPool::MAX_MODES_PER_STRIKE) {
            let step = (mode.frequency_hz * steps_per_hz + 0.5) as u32;
            if (1..1 << 31).contains(&step)
                && (INAUDIBLE..MAX_GAIN).contains(&mode.gain.abs())
                && mode.decay_per_s >= 0.0
            {
                if self.modes.len() == self.modes.capacity() {
                    self.keep_strongest();
                }
                let decay = (mode.decay_per_s * halvings_per_neper).clamp(1e-12, 1.0);
                let rank = !(mode.gain * mode.gain / decay).to_bits() & !SLOW;
                self.modes.push(Staged { rank, step, amplitude: mode.gain, decay });
            }
        }
        self.keep_strongest();
        let fastest_decay = match window {
            ModalWindow::Optimal => self.fastest_decay,
            ModalWindow::Exact => 0.0,
            _ => f32::INFINITY,
        };
        for mode in &mut self.modes {
            mode.rank |= if mode.decay <= fastest_decay { SLOW } else { 0 };
        }
        self.modes.sort_unstable_by_key(|mode| mode.rank);
    }

    fn keep_strongest(&mut self) {
        if self.modes.len() > self.max_modes {
            self.modes.select_nth_unstable_by_key(self.max_modes, |mode| mode.rank);
            self.modes.truncate(self.max_modes);
        }
    }

    pub(super) fn modes(&self) -> &[Staged] {
        &self.modes
    }

    pub(super) fn strongest(&self) -> f32 {
        self.modes.iter().map(|mode| mode.amplitude.abs()).fold(0.0, f32::max)
    }

    /// The sum of the squared amplitudes.
    pub(super) fn power(&self) -> f32 {
        self.modes.iter().map(|mode| mode.amplitude * mode.amplitude).sum()
    }

    /// The groups in each domain, and how many of them hold [`STRONG_SHARE`] of its energy. Slow modes
    /// fill up the last group of the time domain.
    pub(super) fn counts(&self) -> (Counts, Counts) {
        let fast = self.modes.partition_point(|mode| mode.rank & SLOW == 0).next_multiple_of(LANES);
        let domains: [_; 2] = self.modes.split_at(fast.min(self.modes.len())).into();
        let strong = |modes: &[Staged]| {
            let energy = |modes: &[Staged]| modes.iter().map(Staged::energy).sum::<f32>();
            let mut wanted = energy(modes) * STRONG_SHARE;
            modes
                .chunks(LANES)
                .take_while(|group| {
                    wanted > 0.0 && {
                        wanted -= energy(group);
                        true
                    }
                })
                .count()
        };
        (domains.map(|modes| modes.len().div_ceil(LANES)), domains.map(strong))
    }
}

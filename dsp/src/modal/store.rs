//! Memory for the ringing modes: groups, handed out as chains and taken back as they die.

use std::f32::consts::LOG2_E;

use super::bins::{FASTEST_DECAY, LAYOUT};
use super::group::{Group, INAUDIBLE};
use super::{ImpactPool, Mode};
use crate::Config;
use crate::simd::LANES;

/// A mode ends when it lies this many halvings (100 dB) under its strike's strongest.
pub(crate) const AUDIBLE_HALVINGS: f32 = 16.6;

/// Larger gains are refused, so that no sum can overflow.
const MAX_GAIN: f32 = 1e9;

const NONE: u32 = u32::MAX;

/// What is known of a group without looking at its modes.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    next: u32,
    /// The age at which its last mode ends.
    pub end: f32,
    pub modes: u8,
    /// Whether it decays too fast for the frequency domain.
    pub is_fast: bool,
}

/// The groups of one strike: the fast ones, then the rest, each from the most energy to the least.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    first: u32,
    pub modes: usize,
    pub fast_groups: usize,
    /// The age at which the next group ends.
    next_end: f32,
}

impl Chain {
    pub(super) fn is_empty(&self) -> bool {
        self.first == NONE
    }
}

/// A mode in the units of a [`Group`].
#[derive(Clone, Copy)]
struct Staged {
    /// Sorts the modes into the order of a [`Chain`].
    rank: u32,
    step: u32,
    amplitude: f32,
    decay: f32,
}

#[derive(Clone)]
pub(super) struct Store {
    groups: Vec<Group>,
    links: Vec<Link>,
    /// A stack of the groups that were taken back. Those from `untouched` on were never handed out.
    free: Vec<u32>,
    untouched: usize,
    /// The next strike's modes.
    staged: Vec<Staged>,
    sample_rate_hz: f64,
    /// In halvings a sample.
    fastest_decay: f32,
    max_modes: usize,
    pub modes: usize,
}

impl Store {
    pub(super) fn new(config: &Config) -> Self {
        // Each strike's last group may be part empty.
        let groups = config.max_modes / LANES + config.max_strikes.min(config.max_modes);
        Self {
            groups: vec![Group::default(); groups],
            links: vec![Link::default(); groups],
            free: Vec::with_capacity(groups),
            untouched: 0,
            staged: Vec::with_capacity(ImpactPool::MAX_MODES_PER_STRIKE),
            sample_rate_hz: config.sample_rate_hz,
            fastest_decay: FASTEST_DECAY / (LAYOUT.frame * config.scale()) as f32,
            max_modes: config.max_modes,
            modes: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.free.clear();
        (self.untouched, self.modes) = (0, 0);
    }

    /// Takes in the modes of the next strike, less those that cannot sound, and returns their power.
    pub(super) fn stage(&mut self, modes: impl Iterator<Item = Mode>) -> f32 {
        let steps_per_hz = 2_f64.powi(32) / self.sample_rate_hz;
        let halvings_per_neper = LOG2_E / self.sample_rate_hz as f32;
        self.staged.clear();
        for mode in modes.take(ImpactPool::MAX_MODES_PER_STRIKE) {
            let step = (mode.frequency_hz * steps_per_hz + 0.5) as u32;
            if (1..1 << 31).contains(&step)
                && (INAUDIBLE..MAX_GAIN).contains(&mode.gain.abs())
                && mode.decay_per_s >= 0.0
            {
                let decay = (mode.decay_per_s * halvings_per_neper).clamp(1e-12, 1.0);
                // Eq. 15, for a mode that rings for more than a few periods.
                let energy = (mode.gain * mode.gain / decay).min(f32::MAX);
                self.staged.push(Staged {
                    rank: i32::MAX as u32 - energy.to_bits(),
                    step,
                    amplitude: mode.gain,
                    decay,
                });
            }
        }
        if self.staged.len() > self.max_modes {
            self.staged.select_nth_unstable_by_key(self.max_modes, |mode| mode.rank);
            self.staged.truncate(self.max_modes);
        }
        for mode in &mut self.staged {
            mode.rank |= u32::from(mode.decay <= self.fastest_decay) << 31;
        }
        self.staged.sort_unstable_by_key(|mode| mode.rank);
        self.staged.iter().map(|mode| mode.amplitude * mode.amplitude).sum()
    }

    pub(super) fn has_room_for_staged(&self) -> bool {
        let free_groups = self.free.len() + self.groups.len() - self.untouched;
        self.modes + self.staged.len() <= self.max_modes
            && self.staged.len().div_ceil(LANES) <= free_groups
    }

    /// Makes a chain of the staged modes. There must be room for them.
    pub(super) fn link_staged(&mut self) -> Chain {
        let strongest = self.staged.iter().map(|mode| mode.amplitude.abs()).fold(0.0, f32::max);
        let floor = rough_log2(strongest) - AUDIBLE_HALVINGS;
        let mut chain = Chain {
            first: NONE,
            modes: self.staged.len(),
            fast_groups: 0,
            next_end: f32::INFINITY,
        };
        let mut last = None;
        for modes in self.staged.chunks(LANES) {
            let index = self.free.pop().unwrap_or_else(|| {
                self.untouched += 1;
                self.untouched as u32 - 1
            });
            let mut group = Group::default();
            let mut link = Link {
                next: NONE,
                end: 0.0,
                modes: modes.len() as u8,
                is_fast: modes[0].decay > self.fastest_decay,
            };
            for (lane, mode) in modes.iter().enumerate() {
                group.step.0[lane] = mode.step;
                group.phase.0[lane] = 3 << 30; // a sine
                group.amplitude.0[lane] = mode.amplitude;
                group.decay.0[lane] = mode.decay;
                link.end = link.end.max((rough_log2(mode.amplitude.abs()) - floor) / mode.decay);
            }
            (self.groups[index as usize], self.links[index as usize]) = (group, link);
            chain.fast_groups += usize::from(link.is_fast);
            chain.next_end = chain.next_end.min(link.end);
            *last.map_or(&mut chain.first, |last: usize| &mut self.links[last].next) = index;
            last = Some(index as usize);
        }
        self.modes += chain.modes;
        chain
    }

    /// Takes back the groups that have ended at `age`.
    pub(super) fn release_ended(&mut self, chain: &mut Chain, age: f32) {
        if age < chain.next_end {
            return;
        }
        chain.next_end = f32::INFINITY;
        let freed_before = self.free.len();
        let (mut index, mut kept) = (chain.first, None);
        while let Some(&link) = self.links.get(index as usize) {
            if age < link.end {
                chain.next_end = chain.next_end.min(link.end);
                kept = Some(index as usize);
            } else {
                *kept.map_or(&mut chain.first, |kept| &mut self.links[kept].next) = link.next;
                chain.modes -= usize::from(link.modes);
                chain.fast_groups -= usize::from(link.is_fast);
                self.modes -= usize::from(link.modes);
                self.free.push(index);
            }
            index = link.next;
        }
        // The next strike then gets them in ascending order, which the processor can prefetch.
        self.free[freed_before..].reverse();
    }

    pub(super) fn release(&mut self, mut chain: Chain) {
        self.release_ended(&mut chain, f32::INFINITY);
    }

    #[inline(always)]
    pub(super) fn groups(&self, chain: &Chain) -> Groups<'_> {
        Groups { store: self, index: chain.first, left: usize::MAX }
    }
}

/// Within a tenth of log₂, read off the number's bits.
fn rough_log2(x: f32) -> f32 {
    x.to_bits() as f32 / (1 << 23) as f32 - 127.0
}

/// Walks a [`Chain`].
#[derive(Clone)]
pub(super) struct Groups<'a> {
    store: &'a Store,
    index: u32,
    left: usize,
}

impl Groups<'_> {
    /// The first `count` groups, and the rest.
    pub(super) fn split(self, count: usize) -> (Self, Self) {
        let mut rest = self.clone();
        rest.by_ref().take(count).for_each(drop);
        (Self { left: count, ..self }, rest)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.left == 0 || self.index == NONE
    }
}

impl<'a> Iterator for Groups<'a> {
    type Item = &'a Group;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a Group> {
        self.left = self.left.checked_sub(1)?;
        let group = self.store.groups.get(self.index as usize)?;
        self.index = self.store.links[self.index as usize].next;
        Some(group)
    }
}

//! Memory for the ringing modes: groups, handed out as chains and taken back as they die.

use super::chain::Chain;
use super::group::Group;
use super::staging::{Staged, Staging};
use crate::Config;
use crate::simd::LANES;

/// A mode ends when it lies this many halvings (100 dB) under its strike's strongest.
pub(crate) const AUDIBLE_HALVINGS: f32 = 16.6;

const NONE: u32 = u32::MAX;

/// What is known of a group without looking at its modes.
#[derive(Clone, Copy, Default)]
struct Link {
    next: u32,
    /// The age at which its last mode ends.
    end: f32,
    modes: u8,
}

pub(super) struct Store {
    groups: Vec<Group>,
    links: Vec<Link>,
    /// A stack of the groups that were taken back. Those from `untouched` on were never handed out.
    free: Vec<u32>,
    untouched: usize,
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
            max_modes: config.max_modes,
            modes: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.free.clear();
        (self.untouched, self.modes) = (0, 0);
    }

    pub(super) fn has_room_for(&self, modes: usize) -> bool {
        let free_groups = self.free.len() + self.groups.len() - self.untouched;
        self.modes + modes <= self.max_modes && modes.div_ceil(LANES) <= free_groups
    }

    /// Makes a chain of the staged modes, all awake. There must be room for them.
    pub(super) fn link(&mut self, staging: &Staging) -> Chain {
        let floor = rough_log2(staging.strongest()) - AUDIBLE_HALVINGS;
        let (groups, strong) = staging.counts();
        let modes = staging.modes().len();
        let mut chain = Chain {
            first: NONE,
            modes,
            groups,
            strong,
            awake: [groups; 2],
            next_end: f32::INFINITY,
        };
        let mut last = None;
        for modes in staging.modes().chunks(LANES) {
            let index = self.free.pop().unwrap_or_else(|| {
                self.untouched += 1;
                self.untouched as u32 - 1
            });
            let lifetime = |mode: &Staged| (rough_log2(mode.amplitude.abs()) - floor) / mode.decay;
            let end = modes.iter().map(lifetime).fold(0.0, f32::max);
            self.groups[index as usize] = Staged::group(modes);
            self.links[index as usize] = Link { next: NONE, end, modes: modes.len() as u8 };
            chain.next_end = chain.next_end.min(end);
            *last.map_or(&mut chain.first, |last: usize| &mut self.links[last].next) = index;
            last = Some(index as usize);
        }
        self.modes += modes;
        chain
    }

    /// Takes back the groups that have ended at `age`.
    pub(super) fn release_ended(&mut self, chain: &mut Chain, age: f32) {
        if age < chain.next_end {
            return;
        }
        chain.next_end = f32::INFINITY;
        let freed_before = self.free.len();
        let (mut index, mut kept, mut position) = (chain.first, None, 0);
        while let Some(&link) = self.links.get(index as usize) {
            if age < link.end {
                chain.next_end = chain.next_end.min(link.end);
                kept = Some(index as usize);
                position += 1;
            } else {
                *kept.map_or(&mut chain.first, |kept| &mut self.links[kept].next) = link.next;
                chain.remove(position, link.modes.into());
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

    pub(super) fn groups(&self, chain: &Chain) -> Groups<'_> {
        Groups { store: self, index: chain.first, left: chain.groups[0] + chain.groups[1] }
    }

    /// The groups of the time domain, and those of the frequency domain.
    pub(super) fn domains(&self, chain: &Chain) -> [Groups<'_>; 2] {
        let all = self.groups(chain);
        [all.clone().first(chain.groups[0]), all.after(chain.groups[0])]
    }
}

/// Within a tenth of log₂, read off the number's bits.
pub(super) fn rough_log2(x: f32) -> f32 {
    x.to_bits() as f32 / (1 << 23) as f32 - 127.0
}

/// Walks a part of a [`Chain`].
#[derive(Clone)]
pub(super) struct Groups<'a> {
    store: &'a Store,
    index: u32,
    left: usize,
}

impl Groups<'_> {
    pub(super) fn first(self, count: usize) -> Self {
        Self { left: self.left.min(count), ..self }
    }

    pub(super) fn after(mut self, count: usize) -> Self {
        if count >= self.left {
            self.left = 0;
        }
        self.by_ref().take(count).for_each(drop);
        self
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

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Groups<'_> {}

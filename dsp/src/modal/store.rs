//! Memory for the ringing modes: groups, handed out as chains and taken back as they die.

use super::chain::Chain;
use super::free_list::FreeList;
use super::group::Group;
use super::staging::{Staged, Staging};
use crate::Config;
use crate::simd::LANES;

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
    free: FreeList,
    max_modes: usize,
    pub modes: usize,
}

impl Store {
    pub(super) fn new(config: &Config) -> Self {
        // In each strike, the last group of each domain may be part empty.
        let free =
            FreeList::new(config.max_modes / LANES + config.max_modes.min(2 * config.max_strikes));
        Self {
            groups: vec![Group::default(); free.len()],
            links: vec![Link::default(); free.len()],
            free,
            max_modes: config.max_modes,
            modes: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.free.free_all();
        self.modes = 0;
    }

    pub(super) fn has_room_for(&self, staging: &Staging) -> bool {
        self.modes + staging.len() <= self.max_modes
            && staging.groups().iter().sum::<usize>() <= self.free.len()
    }

    /// Makes a chain of the staged modes, all awake. There must be room for them.
    pub(super) fn link(&mut self, staging: &Staging) -> Chain {
        let (modes, groups, strong) = (staging.len(), staging.groups(), staging.strong_groups());
        let mut chain = Chain {
            first: NONE,
            modes,
            groups,
            strong,
            awake: [groups; 2],
            next_end: f32::INFINITY,
        };
        let mut last = None;
        for modes in staging.domains().into_iter().flat_map(|modes| modes.chunks(LANES)) {
            let Some(index) = self.free.take() else { break };
            let end = staging.end(modes);
            self.groups[index] = Staged::group(modes);
            self.links[index] = Link { next: NONE, end, modes: modes.len() as u8 };
            chain.next_end = chain.next_end.min(end);
            *last.map_or(&mut chain.first, |last: usize| &mut self.links[last].next) = index as u32;
            last = Some(index);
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
                self.free.give_back(index as usize);
            }
            index = link.next;
        }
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

//! Memory for the ringing modes: groups, handed out as linked lists and taken back as they die.

use super::builder::{NewMode, StrikeBuilder};
use super::free_list::FreeList;
use super::group_list::{Domains, GroupList};
use super::travel::Retuning;
use crate::base::Config;
use crate::engines::shared::Group;
use crate::math::Edges;
use crate::math::simd::*;

const NONE: u32 = u32::MAX;

/// What is known of a group without looking at its modes.
#[derive(Clone, Copy, Default)]
struct Link {
    next: u32,
    /// The age at which its last mode ends.
    end: f32,
    modes: u8,
}

pub(super) struct GroupArena {
    /// These have room for all, and reach as far as the highest that has been used.
    groups: Vec<Group>,
    links: Vec<Link>,
    free: FreeList,
    max_modes: usize,
    pub modes: usize,
}

impl GroupArena {
    pub(super) fn new(config: &Config) -> Self {
        // In each strike, the last group of each domain may be part empty.
        let free =
            FreeList::new(config.max_modes / LANES + config.max_modes.min(2 * config.max_strikes));
        Self {
            groups: Vec::with_capacity(free.len()),
            links: Vec::with_capacity(free.len()),
            free,
            max_modes: config.max_modes,
            modes: 0,
        }
    }

    pub(super) fn clear(&mut self) {
        self.free.free_all();
        self.modes = 0;
    }

    pub(super) fn has_room_for(&self, builder: &StrikeBuilder) -> bool {
        self.modes + builder.len() <= self.max_modes
            && builder.groups().into_iter().sum::<usize>() <= self.free.len()
    }

    /// Makes a list of the new modes, all awake. There must be room for them.
    pub(super) fn link(&mut self, builder: &StrikeBuilder) -> GroupList {
        let modes = builder.len();
        let groups = builder.groups();
        let strong = builder.strong_groups();
        let mut list = GroupList {
            first: NONE,
            modes,
            groups,
            strong,
            awake: Edges::both(groups),
            next_end: f32::INFINITY,
        };
        let mut last = None;
        for modes in builder.domains().into_iter().flat_map(|modes| modes.chunks(LANES)) {
            let Some(index) = self.free.take() else { break };
            let end = builder.end(modes);
            if index >= self.groups.len() {
                self.groups.resize(index + 1, Group::default());
                self.links.resize(index + 1, Link::default());
            }
            self.groups[index] = NewMode::group(modes);
            self.links[index] = Link { next: NONE, end, modes: modes.len() as u8 };
            list.next_end = list.next_end.min(end);
            *last.map_or(&mut list.first, |last: usize| &mut self.links[last].next) = index as u32;
            last = Some(index);
        }
        self.modes += modes;
        list
    }

    /// Takes back the groups that have ended at `age`.
    pub(super) fn release_ended(&mut self, list: &mut GroupList, age: f32) {
        if age < list.next_end {
            return;
        }
        list.next_end = f32::INFINITY;

        let mut index = list.first;
        let mut kept = None;
        let mut position = 0;
        while let Some(&link) = self.links.get(index as usize) {
            if age < link.end {
                list.next_end = list.next_end.min(link.end);
                kept = Some(index as usize);
                position += 1;
            } else {
                *kept.map_or(&mut list.first, |kept| &mut self.links[kept].next) = link.next;
                list.remove(position, link.modes.into());
                self.modes -= usize::from(link.modes);
                self.free.give_back(index as usize);
            }
            index = link.next;
        }
    }

    #[inline(always)]
    pub(super) fn retune<S: Simd>(&mut self, simd: S, list: &GroupList, retuning: Retuning) {
        let mut index = list.first as usize;
        while let Some(group) = self.groups.get_mut(index) {
            retuning.apply(simd, group);
            index = self.links[index].next as usize;
        }
    }

    pub(super) fn release(&mut self, mut list: GroupList) {
        self.release_ended(&mut list, f32::INFINITY);
    }

    pub(super) fn groups(&self, list: &GroupList) -> Groups<'_> {
        Groups { arena: self, index: list.first, left: list.groups.time + list.groups.frequency }
    }

    pub(super) fn domains(&self, list: &GroupList) -> Domains<Groups<'_>> {
        let all = self.groups(list);
        Domains {
            time: all.clone().first(list.groups.time),
            frequency: all.after(list.groups.time),
        }
    }
}

/// Walks a part of a [`GroupList`].
#[derive(Clone)]
pub(crate) struct Groups<'a> {
    arena: &'a GroupArena,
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
        let group = self.arena.groups.get(self.index as usize)?;
        self.index = self.arena.links[self.index as usize].next;
        Some(group)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Groups<'_> {}

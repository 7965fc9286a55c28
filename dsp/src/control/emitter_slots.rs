//! The emitters that sound. Each has a slot, by which its notes find their place and their controls.

use super::emitter::{EmitterControls, RunningEmitter};
use crate::base::EmitterSlot;
use crate::math::Fade;

/// An emitter fades in or out over so many frames, which is 85 ms.
const FADE_FRAMES: i8 = 8;

/// Its notes are cut off so many frames after that, as the engines work ahead.
const LAG_FRAMES: i8 = 3;

/// Its speed goes this part of the way to where it is wanted in each tick, which takes about 20 ms.
const SPEED_GLIDE: f32 = 0.06;

/// In the order in which slots are taken again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Free,
    /// Its emitter came to an end at this count of changes, and rings out.
    Released(u64),
    Taken,
}

struct Slot {
    id: EmitterSlot,
    state: State,
    fade_frames: i8,
    wanted_speed: f32,
    controls: EmitterControls,
}

pub(super) struct EmitterSlots {
    /// It has room for all, and holds those that have been used.
    slots: Vec<Slot>,
    capacity: usize,
    changes: u64,
}

impl EmitterSlots {
    pub(super) fn new(capacity: usize) -> Self {
        Self { slots: Vec::with_capacity(capacity), capacity, changes: 0 }
    }

    pub(super) fn clear(&mut self) {
        self.slots.clear();
        self.changes = 0;
    }

    /// Every slot in which anything may sound.
    pub(super) fn in_use(&self) -> impl Iterator<Item = EmitterSlot> {
        self.slots.iter().filter(|slot| slot.state != State::Free).map(|slot| slot.id)
    }

    pub(super) fn taken(&self) -> usize {
        self.slots.iter().filter(|slot| slot.state == State::Taken).count()
    }

    /// Finds a slot for an emitter, if need be the one that has rung out longest. Returns it, and what it was before.
    pub(super) fn take(&mut self, emitter: &RunningEmitter) -> Option<[EmitterSlot; 2]> {
        let least = self.slots.iter().min_by_key(|slot| slot.state);
        let old = match least.map(|slot| (slot.state, slot.id)) {
            Some((State::Free, id)) => id,
            _ if self.slots.len() < self.capacity => EmitterSlot::new(self.slots.len()),
            Some((State::Released(_), id)) => id,
            _ => return None,
        };
        let slot = Slot {
            id: old.next(),
            state: State::Taken,
            fade_frames: if emitter.is_new { FADE_FRAMES } else { 1 },
            wanted_speed: emitter.speed(),
            controls: emitter.controls(),
        };
        match self.slots.get_mut(old.index()) {
            Some(place) => *place = slot,
            None => self.slots.push(slot),
        }
        Some([old.next(), old])
    }

    pub(super) fn release(&mut self, id: EmitterSlot) {
        self.changes += 1;
        self.slots[id.index()].state = State::Released(self.changes);
    }

    /// Takes in its emitter's speed and knobs.
    pub(super) fn follow(&mut self, id: EmitterSlot, emitter: &RunningEmitter) {
        let slot = &mut self.slots[id.index()];
        slot.wanted_speed = emitter.speed();
        slot.controls.offsets = emitter.offsets;
    }

    /// Moves its fade on by a frame. Returns false, and frees the slot, once that has ended in silence.
    pub(super) fn fade(&mut self, id: EmitterSlot, is_wanted: bool) -> bool {
        let slot = &mut self.slots[id.index()];
        slot.fade_frames = match is_wanted {
            true => (slot.fade_frames + 1).clamp(1, FADE_FRAMES),
            false => slot.fade_frames - 1,
        };
        if slot.fade_frames < -LAG_FRAMES {
            slot.state = State::Free;
        }
        slot.state == State::Taken
    }

    pub(super) fn gain(&self, id: EmitterSlot) -> f32 {
        let frames = self.slots[id.index()].fade_frames.max(0);
        Fade::In.gain(f32::from(frames) / f32::from(FADE_FRAMES))
    }

    /// There are none once the slot has been freed, or taken again.
    pub(super) fn controls(&self, id: EmitterSlot) -> Option<&EmitterControls> {
        let slot = self.slots.get(id.index())?;
        (slot.id == id && slot.state != State::Free).then_some(&slot.controls)
    }

    pub(super) fn end_tick(&mut self) {
        for Slot { wanted_speed, controls, .. } in &mut self.slots {
            let gap = *wanted_speed - controls.speed;
            controls.speed += if gap.abs() < 1e-4 { gap } else { SPEED_GLIDE * gap };
        }
    }
}

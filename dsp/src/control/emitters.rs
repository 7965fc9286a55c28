//! All running emitters, and which of them are heard. The others are virtual: they have no notes, and cost only their
//! place in the ranking.

use super::emitter::{Emitter, EmitterControls, RunningEmitter};
use super::emitter_slots::EmitterSlots;
use super::{Contact, Hit, Note, Offsets};
use crate::base::{Config, EmitterSlot, FRAME_TICKS};
use crate::knobs::Knob;

/// A quieter emitter is virtual even if there is room. It is 80 dB down.
const FAINTEST: f32 = 1e-4;

/// One that is heard counts as so many times as loud, so that two that are alike do not keep changing places.
const HEARD_BONUS: f32 = 1.5;

/// What the parts must do for the emitters.
#[expect(
    clippy::large_enum_variant,
    reason = "a command is never stored, and a box would allocate"
)]
pub(crate) enum EmitterCommand {
    Place {
        slot: EmitterSlot,
        position: [f32; 3],
    },
    Gain {
        slot: EmitterSlot,
        gain: f32,
    },
    /// A note that `is_resumed` begins as if it had been held for long.
    Start {
        note: Note,
        controls: EmitterControls,
        is_resumed: bool,
    },
    Offset {
        slot: EmitterSlot,
        knob: Knob,
        share: f32,
    },
    /// Its notes are released, and ring out.
    Release(EmitterSlot),
    /// Its notes end at once.
    Cut(EmitterSlot),
}

pub(crate) struct Emitters {
    running: Vec<RunningEmitter>,
    /// Each one's id and its index there, in the order of the ids.
    indices: Vec<(u64, usize)>,
    slots: EmitterSlots,
    /// This holds the loudness and the index of each that could be heard.
    ranking: Vec<(f32, usize)>,
    has_new: bool,
    /// The ticks since the fades last moved on.
    ticks: usize,
    config: Config,
}

impl Emitters {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            running: Vec::with_capacity(config.max_emitters),
            indices: Vec::with_capacity(config.max_emitters),
            slots: EmitterSlots::new(config.emitter_slots()),
            ranking: Vec::with_capacity(config.max_emitters),
            has_new: false,
            ticks: 0,
            config: *config,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.running.clear();
        self.indices.clear();
        self.slots.clear();
        self.ticks = 0;
    }

    pub(crate) fn len(&self) -> usize {
        self.running.len()
    }

    /// Those that are fading out count too.
    pub(crate) fn heard(&self) -> usize {
        self.slots.taken()
    }

    pub(crate) fn controls(&self, slot: EmitterSlot) -> Option<&EmitterControls> {
        self.slots.controls(slot)
    }

    /// The offsets and the gain that a hit has from its emitter, if it has one.
    pub(crate) fn controls_of(&self, hit: &Hit) -> (Offsets, f32) {
        let rank = hit.emitter.and_then(|id| self.rank_of(id).ok());
        let running = rank.map(|rank| &self.running[self.indices[rank].1]);
        running.map_or((Offsets::default(), 1.0), |it| (it.offsets, it.emitter.gain))
    }

    fn rank_of(&self, id: u64) -> Result<usize, usize> {
        self.indices.binary_search_by_key(&id, |(id, _)| *id)
    }

    fn find(&mut self, id: u64) -> Option<&mut RunningEmitter> {
        let (_, index) = self.indices[self.rank_of(id).ok()?];
        self.running.get_mut(index)
    }

    /// It takes the place of any that has its id. With no room, it is ignored.
    pub(crate) fn start(&mut self, id: u64, emitter: Emitter, act: impl FnMut(EmitterCommand)) {
        self.stop(id, act);
        if let Err(rank) = self.rank_of(id)
            && self.running.len() < self.config.max_emitters
        {
            self.indices.insert(rank, (id, self.running.len()));
            self.running.push(RunningEmitter::new(id, emitter));
            self.has_new = true;
        }
    }

    pub(crate) fn stop(&mut self, id: u64, mut act: impl FnMut(EmitterCommand)) {
        let Ok(rank) = self.rank_of(id) else { return };
        let (_, index) = self.indices.remove(rank);
        if let Some(slot) = self.running.swap_remove(index).slot {
            self.slots.release(slot);
            act(EmitterCommand::Release(slot));
        }
        if let Some(Ok(moved)) = self.running.get(index).map(|moved| self.rank_of(moved.id)) {
            self.indices[moved].1 = index;
        }
    }

    /// `end` makes the command for each slot that may sound.
    pub(crate) fn stop_all(
        &mut self,
        end: fn(EmitterSlot) -> EmitterCommand,
        act: impl FnMut(EmitterCommand),
    ) {
        self.indices.clear();
        self.running.drain(..).filter_map(|it| it.slot).for_each(|slot| self.slots.release(slot));
        self.slots.in_use().map(end).for_each(act);
    }

    /// Cuts off all notes. The emitters that are wanted then return, as if they had been virtual.
    pub(crate) fn interrupt(&mut self, act: impl FnMut(EmitterCommand)) {
        let slots = self.running.iter_mut().filter_map(|running| running.slot.take());
        slots.for_each(|slot| self.slots.release(slot));
        self.slots.in_use().map(EmitterCommand::Cut).for_each(act);
        self.has_new = true;
    }

    /// A position that is not finite is ignored.
    pub(crate) fn place(&mut self, id: u64, position: [f32; 3]) -> Option<EmitterCommand> {
        let running = self.find(id).filter(|_| position.iter().all(|part| part.is_finite()))?;
        running.emitter.position = position;
        Some(EmitterCommand::Place { slot: running.slot?, position })
    }

    pub(crate) fn steer(&mut self, id: u64, speed: f32, gain: f32) {
        self.find(id).into_iter().for_each(|running| running.steer(speed, gain));
    }

    pub(crate) fn offset(&mut self, id: u64, knob: Knob, share: f32) -> Option<EmitterCommand> {
        let running = self.find(id)?;
        let before = running.offsets;
        running.offsets.set(knob, share);
        let slot = running.slot.filter(|_| running.offsets != before)?;
        Some(EmitterCommand::Offset { slot, knob, share })
    }

    /// Returns the contact's hit, and whether the emitter now scrapes or rolls, if it does either.
    pub(crate) fn touch(&mut self, id: u64, contact: &Contact) -> (Option<Hit>, Option<bool>) {
        self.find(id).map_or((None, None), |it| (it.touch(contact.sound()), it.is_scraping()))
    }

    /// Once in a frame, and straight after a start, this decides anew which are heard.
    pub(crate) fn end_tick(&mut self, listener: [f32; 3], mut act: impl FnMut(EmitterCommand)) {
        self.slots.end_tick();
        self.ticks = (self.ticks + 1) % FRAME_TICKS;
        let is_frame = self.ticks == 0;
        if !(std::mem::take(&mut self.has_new) || is_frame) {
            return;
        }
        self.ranking.clear();
        for (index, running) in self.running.iter_mut().enumerate() {
            let loudness = running.loudness_at(listener);
            match running.slot {
                Some(slot) if running.speed() == 0.0 => {
                    self.slots.follow(slot, running);
                    self.slots.release(slot);
                    running.slot = None;
                    act(EmitterCommand::Release(slot));
                }
                Some(_) => self.ranking.push((HEARD_BONUS * loudness, index)),
                None if loudness > FAINTEST => self.ranking.push((loudness, index)),
                None => running.is_new = false,
            }
            if is_frame {
                running.end_frame();
            }
        }
        let most = self.config.max_heard_emitters;
        if self.ranking.len() > most {
            self.ranking.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
        }
        for rank in 0..self.ranking.len() {
            let (loudness, index) = self.ranking[rank];
            self.update(index, rank < most && loudness > FAINTEST, is_frame, &mut act);
        }
    }

    fn update(
        &mut self,
        index: usize,
        is_wanted: bool,
        is_frame: bool,
        act: &mut impl FnMut(EmitterCommand),
    ) {
        let running = &mut self.running[index];
        if let Some(slot) = running.slot {
            self.slots.follow(slot, running);
            if is_frame && !self.slots.fade(slot, is_wanted) {
                running.slot = None;
                act(EmitterCommand::Cut(slot));
            }
            act(EmitterCommand::Gain { slot, gain: running.gain() * self.slots.gain(slot) });
        } else if is_wanted && let Some([slot, old]) = self.slots.take(running) {
            running.slot = Some(slot);
            act(EmitterCommand::Cut(old));
            act(EmitterCommand::Place { slot, position: running.emitter.position });
            act(EmitterCommand::Gain { slot, gain: running.gain() * self.slots.gain(slot) });
            let note = running.note(slot);
            let controls = running.controls();
            act(EmitterCommand::Start { note, controls, is_resumed: !running.is_new });
        }
        running.is_new = false;
    }
}

//! Parts that set each other off: at a note's start or release, on each piece of a scatter, or again and again.

use super::settings::TriggerSettings;
use super::{Voice, Voices};
use crate::base::{Config, NOTE_SLOTS, PartId, Tick};
use crate::control::{Note, Stage};
use crate::math::Random;
use crate::patch::Cause;
use crate::rack::own_seed;

/// So many notes can wait, and so many can begin in one tick. Further ones are left out.
const MOST_WAITING: usize = 512;
const MOST_PER_TICK: usize = 8;

/// At full jitter, a note loses up to this part of its velocity.
const VELOCITY_JITTER: f32 = 0.4;

/// Something that has happened to a note.
#[derive(Clone, Copy)]
pub(super) struct Cue {
    pub cause: Cause,
    pub note: Note,
    /// A note that has been set off cannot set off its own part again.
    pub is_set_off: bool,
}

impl Cue {
    pub(super) fn of(voice: &Voice, cause: Cause) -> Self {
        Self {
            cause,
            note: Note { id: None, ..voice.note },
            is_set_off: voice.held_ticks.is_some(),
        }
    }
}

/// A part's cues, until they are passed on. It keeps only those that some part listens for.
pub(super) struct Cues {
    pub told: Vec<Cue>,
    pub is_wanted: [bool; 4],
}

impl Cues {
    pub(super) fn new() -> Self {
        Self { told: Vec::with_capacity(NOTE_SLOTS), is_wanted: [false; 4] }
    }

    pub(super) fn clear(&mut self) {
        self.told.clear();
    }

    pub(super) fn tell(&mut self, cue: Cue) {
        let is_wanted = self.is_wanted[cue.cause as usize] && cue.note.part.is_none();
        if is_wanted && self.told.len() < NOTE_SLOTS {
            self.told.push(cue);
        }
    }

    pub(super) fn tell_releases(&mut self, voices: &mut Voices) {
        if self.is_wanted[Cause::Release as usize] {
            for voice in voices
                .active_mut()
                .filter(|voice| matches!(voice.stage, Stage::Stopped | Stage::Released))
            {
                if !std::mem::replace(&mut voice.exciters.has_told_release, true) {
                    self.tell(Cue::of(voice, Cause::Release));
                }
            }
        }
    }
}

/// A note that has been set off.
pub(super) struct Waiting {
    due: u64,
    pub part: usize,
    pub note: Note,
    pub held_ticks: u32,
}

pub(super) struct Triggers {
    /// The last to begin comes first.
    waiting: Vec<Waiting>,
    /// The present tick began at this sample, and so many notes have been set off in it.
    tick_start: u64,
    started: usize,
    /// Each part has its own, so that muting or adding one leaves the others as they are.
    randoms: [Random; PartId::COUNT],
    config: Config,
}

impl Triggers {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            waiting: Vec::with_capacity(MOST_WAITING),
            tick_start: 0,
            started: 0,
            randoms: Default::default(),
            config: *config,
        }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.waiting.clear();
        self.tick_start = 0;
        self.started = 0;
        self.randoms = std::array::from_fn(|part| Random::new(own_seed(seed, part), 7));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub(super) fn forget(&mut self, is_meant: impl Fn(&Waiting) -> bool) {
        self.waiting.retain(|waiting| !is_meant(waiting));
    }

    pub(super) fn begin_tick(&mut self) {
        self.tick_start += self.config.tick_samples() as u64;
        self.started = 0;
    }

    /// Sets a part off, for a cause at this offset in the tick.
    pub(super) fn set_off(
        &mut self,
        part: usize,
        mut note: Note,
        settings: &TriggerSettings,
        offset: usize,
    ) {
        let random = &mut self.randoms[part % PartId::COUNT];
        note.velocity *= 1.0 - VELOCITY_JITTER * settings.jitter * random.unit();
        let delay_s = settings.delay_s * (1.0 + settings.jitter * random.signed());
        if random.unit() <= settings.chance && self.waiting.len() < MOST_WAITING {
            let due = self.tick_start
                + offset as u64
                + (f64::from(delay_s) * self.config.sample_rate_hz).round() as u64;
            let index = self.waiting.partition_point(|other| other.due > due);
            let held_ticks = (settings.hold_s / self.config.tick_s()) as u32;
            self.waiting.insert(index, Waiting { due, part, note, held_ticks });
        }
    }

    /// Sets a part off as often as it repeats for a held note in the tick that begins.
    pub(super) fn repeat(&mut self, part: usize, voice: &mut Voice, settings: &TriggerSettings) {
        let part = part % PartId::COUNT;
        let periods = settings.per_s * voice.controls.speed * self.config.tick_s();
        let note = Cue::of(voice, Cause::Repeat).note;
        // With jitter, the first does not come with the note either.
        let wait = voice.exciters.repeats[part]
            .get_or_insert_with(|| settings.jitter.powi(4) * self.randoms[part].wait());
        while *wait < periods {
            self.set_off(
                part,
                note,
                settings,
                (*wait / periods * self.config.tick_samples() as f32) as usize,
            );
            *wait += 1.0 + settings.jitter * (self.randoms[part].wait().max(0.01) - 1.0);
        }
        *wait -= periods;
    }

    /// Takes a note that is due by this moment.
    pub(super) fn take_due(&mut self, tick: Tick) -> Option<Waiting> {
        loop {
            let waiting = self
                .waiting
                .pop_if(|waiting| waiting.due <= self.tick_start + tick.offset as u64)?;
            self.started += 1;
            if self.started <= MOST_PER_TICK {
                return Some(waiting);
            }
        }
    }

    /// The offset at which the next is due, if that is within the tick.
    pub(super) fn next_offset(&self) -> Option<usize> {
        let offset = self.waiting.last()?.due - self.tick_start;
        (offset < self.config.tick_samples() as u64).then_some(offset as usize)
    }
}

//! One lasting sound with a place, as a game describes it and as it is kept.

use super::offsets::Offsets;
use super::{ContactSound, Hit, Note, loudness};
use crate::base::EmitterSlot;
use crate::bus::NEAREST_M;
use crate::math::{clamp_or_zero, distance};

/// Rubbing ends if no contact has been reported for so many frames, which is 0.15 s.
const CONTACT_FRAMES: u8 = 14;

/// A lasting sound at a place: a held note, every layer of which is heard from there. See
/// [`Event::StartEmitter`](crate::Event::StartEmitter).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Emitter {
    /// As [`Note::pitch`].
    pub pitch: f32,
    /// As [`Note::velocity`].
    pub velocity: f32,
    /// The index of the one part that plays it. With `None`, it is every part that has the key.
    pub part: Option<usize>,
    /// As [`Hit::position`].
    pub position: [f32; 3],
    /// A factor on the speed of its wind, flames, water or rubbing, up to [`MAX_SPEED`](Self::MAX_SPEED). At 1 it sounds
    /// as the patch is written, and at 0 it rests and costs nothing.
    pub speed: f32,
    /// A factor on its amplitude, up to [`MAX_GAIN`](Self::MAX_GAIN).
    pub gain: f32,
}

impl Emitter {
    /// The highest speed.
    pub const MAX_SPEED: f32 = 4.0;

    /// The highest gain.
    pub const MAX_GAIN: f32 = 100.0;

    /// An emitter on this key, with a velocity, a speed and a gain of one.
    pub fn new(pitch: f32, position: [f32; 3]) -> Self {
        Self { pitch, velocity: 1.0, part: None, position, speed: 1.0, gain: 1.0 }
    }
}

/// What an emitter's notes follow.
#[derive(Clone, Copy)]
pub(crate) struct EmitterControls {
    pub speed: f32,
    pub offsets: Offsets,
}

/// An emitter from its start until it is stopped.
pub(super) struct RunningEmitter {
    pub id: u64,
    pub emitter: Emitter,
    /// It has one unless it is virtual.
    pub slot: Option<EmitterSlot>,
    /// Whether it has only just been started. One that is first heard later has missed its strike and its attack.
    pub is_new: bool,
    /// The contact that it last had, and for how many more frames that lasts.
    rubbing: Option<(ContactSound, u8)>,
    pub offsets: Offsets,
}

impl RunningEmitter {
    pub(super) fn new(id: u64, emitter: Emitter) -> Self {
        let mut running = Self {
            id,
            emitter,
            slot: None,
            is_new: true,
            rubbing: None,
            offsets: Offsets::default(),
        };
        running.steer(emitter.speed, emitter.gain);
        running
    }

    pub(super) fn steer(&mut self, speed: f32, gain: f32) {
        self.emitter.speed = clamp_or_zero(speed, 0.0, Emitter::MAX_SPEED);
        self.emitter.gain = clamp_or_zero(gain, 0.0, Emitter::MAX_GAIN);
    }

    /// Takes up the rubbing of a contact, and returns its hit. Of several contacts in one frame, the loudest rubs.
    pub(super) fn touch(&mut self, sound: ContactSound) -> Option<Hit> {
        // The contact brings its own strike.
        self.is_new &= self.emitter.speed > 0.0;
        let is_louder = |(other, frames): (ContactSound, u8)| {
            frames == CONTACT_FRAMES && other.speed * other.gain > sound.speed * sound.gain
        };
        if !self.rubbing.is_some_and(is_louder) {
            self.rubbing = Some((sound, CONTACT_FRAMES));
        }
        let Emitter { pitch, part, position, .. } = self.emitter;
        let hit = Hit::new(pitch, sound.velocity);
        let hit = Hit { part, position: Some(position), emitter: Some(self.id), ..hit };
        (sound.velocity > 0.0).then_some(hit)
    }

    pub(super) fn is_scraping(&self) -> Option<bool> {
        self.rubbing.filter(|(sound, _)| sound.speed > 0.0).map(|(sound, _)| sound.is_scraping)
    }

    pub(super) fn end_frame(&mut self) {
        if let Some((sound, frames)) = &mut self.rubbing {
            *frames = frames.saturating_sub(1);
            if *frames == 0 {
                sound.speed = 0.0;
            }
        }
    }

    pub(super) fn speed(&self) -> f32 {
        self.rubbing.map_or(0.0, |(sound, _)| sound.speed).max(self.emitter.speed)
    }

    pub(super) fn gain(&self) -> f32 {
        let rubbing = self.rubbing.filter(|_| self.emitter.speed == 0.0);
        self.emitter.gain * rubbing.map_or(1.0, |(sound, _)| sound.gain)
    }

    /// About how loud it is for a listener here, beside the others. What is nowhere is silent.
    pub(super) fn loudness_at(&self, listener: [f32; 3]) -> f32 {
        let distance_m = distance(self.emitter.position, listener);
        let amplitude = loudness(self.emitter.velocity) * self.gain() * self.speed();
        if distance_m.is_finite() { amplitude * NEAREST_M / distance_m.max(NEAREST_M) } else { 0.0 }
    }

    pub(super) fn controls(&self) -> EmitterControls {
        EmitterControls { speed: self.speed(), offsets: self.offsets }
    }

    pub(super) fn note(&self, slot: EmitterSlot) -> Note {
        Note {
            part: self.emitter.part.map(|part| u8::try_from(part).unwrap_or(u8::MAX)),
            emitter: Some(slot),
            ..Note::new(self.emitter.pitch, self.emitter.velocity)
        }
    }
}

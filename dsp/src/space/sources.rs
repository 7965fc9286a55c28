//! Where each anchor lies now, and how loud its part or its note wants it.

use super::listener::Listener;
use super::motion::{Motion, Point, Tracking, doppler};
use crate::base::{ChannelId, Config, EmitterSlot, NOTE_SLOTS, NoteId, PartId};
use crate::bus::{Anchor, Bearing, Fader, Faders, Layer, NEAREST_M, Origin};
use crate::math::{Direction, Reserved};

/// A strike whose level is turned right down still starts, 120 dB down, since the level may rise again.
const LEAST_GAIN: f32 = 1e-6;

/// A game sends its moves with the next block, up to a few milliseconds late. The pool follows them two frames later.
const OF_SOURCES: Tracking = Tracking { moves: 1.5, lag_s: 0.022 };
const OF_KNOBS: Tracking = Tracking { moves: 1.0, lag_s: 0.0 };

/// Where the place knobs put a sound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Placement {
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    pub distance_m: f32,
    /// The amplitude falls with this power of the distance.
    pub rolloff: f32,
}

/// What a part or a note asks of its strikes and samples while they ring.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Place {
    /// Each angle is kept as its sine and its cosine.
    azimuth: (f32, f32),
    elevation: (f32, f32),
    distance_m: f32,
    rolloff: f32,
    /// These come on top of the levels that the rack has for all parts.
    mode_gain: f32,
    sample_gain: f32,
}

impl Place {
    const AHEAD: Self = Self {
        azimuth: (0.0, 1.0),
        elevation: (0.0, 1.0),
        distance_m: NEAREST_M,
        rolloff: 1.0,
        mode_gain: 1.0,
        sample_gain: 1.0,
    };

    pub(crate) fn new(placement: Placement, mode_gain: f32, sample_gain: f32) -> Self {
        Self {
            azimuth: placement.azimuth_deg.to_radians().sin_cos(),
            elevation: placement.elevation_deg.to_radians().sin_cos(),
            distance_m: placement.distance_m,
            rolloff: placement.rolloff,
            mode_gain,
            sample_gain,
        }
    }
}

/// A place that its knobs can move.
#[derive(Clone, Copy)]
struct Moving {
    now: Place,
    motion: Motion,
}

impl Moving {
    const AHEAD: Self = Self { now: Place::AHEAD, motion: Motion::STILL };
}

#[derive(Clone)]
struct PartSources {
    place: Moving,
    /// These are the places of the notes that have their own, by their slots.
    notes: Reserved<Option<(NoteId, Moving)>>,
    faders: Faders,
    output: usize,
}

struct EmitterSource {
    slot: EmitterSlot,
    point: Point,
    gain: f32,
}

pub(crate) struct Sources {
    /// Whether any has changed since the last frame began.
    pub(super) have_moved: bool,
    /// Whether they glide from move to move, as steps in their levels would be heard beside a Doppler shift.
    pub(super) glide: bool,
    /// The time of the next sample.
    pub now_s: f64,
    /// It has room for every number, and reaches as far as the highest that has been moved.
    sources: Vec<Point>,
    parts: Vec<PartSources>,
    /// The knobs place their sounds from here, if that is not a metre ahead.
    path: Option<Point>,
    /// It has room for every slot, and holds those that have been used.
    emitters: Vec<EmitterSource>,
    listener: Listener,
}

impl Sources {
    pub(super) fn new(config: &Config) -> Self {
        let part = PartSources {
            place: Moving::AHEAD,
            notes: Reserved::new(NOTE_SLOTS),
            faders: Faders::default(),
            output: 0,
        };
        Self {
            have_moved: false,
            glide: false,
            now_s: 0.0,
            sources: Vec::with_capacity(usize::from(u16::MAX) + 1),
            parts: vec![part; PartId::COUNT],
            path: None,
            emitters: Vec::with_capacity(config.emitter_slots()),
            listener: Listener::AT_ORIGIN,
        }
    }

    pub(super) fn reset(&mut self) {
        self.now_s = 0.0;
        self.sources.clear();
        self.path = None;
        self.emitters.clear();
        self.listener = Listener::AT_ORIGIN;
        for part in &mut self.parts {
            part.notes.clear();
            part.place = Moving::AHEAD;
        }
    }

    /// Places a part, or one of its notes.
    pub(crate) fn set_place(&mut self, part: PartId, note: Option<NoteId>, place: Place) {
        let part = &mut self.parts[part.index()];
        let moving = match note {
            Some(note) => {
                let slot = &mut part.notes.filled()[note.get() as usize % NOTE_SLOTS];
                self.have_moved |= slot.take_if(|(id, _)| *id != note).is_some() || slot.is_none();
                &mut slot.get_or_insert((note, part.place)).1
            }
            None => &mut part.place,
        };
        if place.distance_m != moving.now.distance_m {
            moving.motion.move_to(place.distance_m, self.now_s, OF_KNOBS);
        }
        self.have_moved |= std::mem::replace(&mut moving.now, place) != place;
    }

    pub(crate) fn set_faders(&mut self, part: PartId, faders: &Faders) {
        self.have_moved |=
            std::mem::replace(&mut self.parts[part.index()].faders, *faders) != *faders;
    }

    pub(crate) fn set_output(&mut self, part: PartId, output: usize) {
        self.have_moved |=
            std::mem::replace(&mut self.parts[part.index()].output, output) != output;
    }

    pub(crate) fn output(&self, part: PartId) -> usize {
        self.parts[part.index()].output
    }

    /// A position that is not finite is ignored.
    pub(crate) fn move_source(&mut self, source: u16, position: [f32; 3]) {
        if position.iter().all(|part| part.is_finite()) {
            if self.sources.len() <= source.into() {
                self.sources.resize(usize::from(source) + 1, Point::AHEAD);
            }
            self.sources[usize::from(source)].move_to(
                position,
                self.listener.position,
                self.now_s,
                OF_SOURCES,
            );
            self.have_moved = true;
        }
    }

    /// Moves all that the knobs place. A position that is not finite is ignored.
    pub(crate) fn move_notes(&mut self, position: [f32; 3]) {
        if position.iter().all(|part| part.is_finite()) {
            self.path.get_or_insert(Point::AHEAD).move_to(
                position,
                self.listener.position,
                self.now_s,
                OF_KNOBS,
            );
            self.have_moved = true;
        }
    }

    /// Slots are first used in their order. What rings at a slot's last emitter falls silent.
    pub(crate) fn move_emitter(&mut self, slot: EmitterSlot, position: [f32; 3]) {
        let new = EmitterSource { slot, point: Point::at(position), gain: 0.0 };
        match self.emitters.get_mut(slot.index()) {
            Some(own) if own.slot == slot => {
                own.point.move_to(position, self.listener.position, self.now_s, OF_SOURCES)
            }
            Some(own) => *own = new,
            None => self.emitters.push(new),
        }
        self.have_moved = true;
    }

    pub(crate) fn set_emitter_gain(&mut self, slot: EmitterSlot, gain: f32) {
        if let Some(own) = self.emitters.get_mut(slot.index()) {
            self.have_moved |= std::mem::replace(&mut own.gain, gain) != gain;
        }
    }

    pub(crate) fn move_listener(&mut self, position: [f32; 3], ahead: [f32; 3], up: [f32; 3]) {
        self.listener.move_to(position, self.now_s, OF_SOURCES);
        self.listener.turn(ahead, up);
        self.have_moved = true;
    }

    pub(crate) fn listener(&self) -> [f32; 3] {
        self.listener.position
    }

    /// As [`Anchor::shared`], wherever the listener is.
    pub(crate) fn shared(&self, anchor: Anchor) -> (Anchor, f32) {
        let Anchor::Fixed(position) = anchor else { return anchor.shared() };
        match Anchor::Fixed(self.listener.sees(position)).shared() {
            (Anchor::Fixed(seen), gain) => (Anchor::Fixed(self.listener.in_world(seen)), gain),
            other => other,
        }
    }

    /// In place of an emitter, where that is now.
    pub(crate) fn without_emitter(&self, anchor: Anchor) -> Anchor {
        let Anchor::Emitter(slot) = anchor else { return anchor };
        self.emitter(slot).map_or(anchor, |own| Anchor::Fixed(own.point.position()))
    }

    /// The factor by which its motion and the listener's shift the frequencies of a sound.
    pub(crate) fn doppler(&self, origin: Origin, anchor: Anchor) -> f32 {
        let speed = |point: &Point| {
            point.motion.speed(self.now_s) + self.listener.speed_from(point.position(), self.now_s)
        };
        doppler(match anchor {
            Anchor::Fixed(position) => self.listener.speed_from(position, self.now_s),
            Anchor::Source(source) => speed(self.source(source)),
            Anchor::Emitter(slot) => self.emitter(slot).map_or(0.0, |own| speed(&own.point)),
            Anchor::Knobs { .. } => {
                self.place(origin).motion.speed(self.now_s) + self.path.as_ref().map_or(0.0, speed)
            }
        })
    }

    pub(super) fn rolloff(&self, origin: Origin) -> f32 {
        self.place(origin).now.rolloff
    }

    fn bearing_of(&self, point: &Point) -> Bearing {
        let position = if self.glide { point.gliding(self.now_s) } else { point.position() };
        Bearing::of(self.listener.sees(position))
    }

    fn emitter(&self, slot: EmitterSlot) -> Option<&EmitterSource> {
        self.emitters.get(slot.index()).filter(|own| own.slot == slot)
    }

    fn source(&self, source: u16) -> &Point {
        self.sources.get(usize::from(source)).unwrap_or(&Point::AHEAD)
    }

    pub(crate) fn bearing(&self, origin: Origin, anchor: Anchor) -> Bearing {
        let place = &self.place(origin).now;
        let channel =
            if let Anchor::Knobs { channel, .. } = anchor { channel } else { ChannelId::NONE };
        let fader = self.parts[origin.part.index()].faders.get(channel);
        let gain = match origin.layer {
            Layer::Modes => fader.gain * place.mode_gain,
            Layer::Samples => fader.gain * place.sample_gain,
            Layer::Mixed => 1.0,
        };
        self.bearing_with(place, anchor, Fader { gain: gain.max(LEAST_GAIN), ..fader })
    }

    /// The same without any fader or level.
    pub(crate) fn bare_bearing(&self, origin: Origin, anchor: Anchor) -> Bearing {
        self.bearing_with(&self.place(origin).now, anchor, Fader::UNITY)
    }

    fn place(&self, Origin { part, note, .. }: Origin) -> &Moving {
        let part = &self.parts[part.index()];
        let own = note.and_then(|note| {
            part.notes.get(note.get() as usize % NOTE_SLOTS)?.as_ref().filter(|(id, _)| *id == note)
        });
        own.map_or(&part.place, |(_, place)| place)
    }

    fn bearing_with(&self, place: &Place, anchor: Anchor, fader: Fader) -> Bearing {
        let faded = |bearing: Bearing| Bearing { gain: bearing.gain * fader.gain, ..bearing };
        let bearing = match anchor {
            Anchor::Fixed(position) => faded(Bearing::of(self.listener.sees(position))),
            Anchor::Source(source) => faded(self.bearing_of(self.source(source))),
            Anchor::Emitter(slot) => match self.emitter(slot) {
                Some(own) => {
                    let bearing = self.bearing_of(&own.point);
                    faded(Bearing { gain: own.gain * bearing.gain, ..bearing })
                }
                None => Bearing { gain: 0.0, ..Bearing::CENTRE },
            },
            Anchor::Knobs { pan, .. } => {
                let Fader { gain, pan } = fader.then(Fader { gain: 1.0, pan });
                let (sine, cosine) = place.azimuth;
                let (up, level) = place.elevation;
                let ahead = (1.0 - pan * pan).sqrt();
                let x = pan * cosine + ahead * sine;
                let y = ahead * cosine - pan * sine;
                let own = [x * level, y * level, up];
                let (direction, distance_m) =
                    match self.path.as_ref().map(|path| self.bearing_of(path)) {
                        Some(now) => (
                            seen_towards(now.direction, own),
                            now.distance_m + place.distance_m - NEAREST_M,
                        ),
                        None => (own, place.distance_m),
                    };
                Bearing { direction, gain: gain * NEAREST_M / distance_m, distance_m }
            }
        };
        match place.rolloff {
            1.0 => bearing,
            rolloff => Bearing {
                gain: bearing.gain * (bearing.distance_m / NEAREST_M).powf(1.0 - rolloff),
                ..bearing
            },
        }
    }
}

/// Turns a direction, so that what was straight ahead lies at `ahead`.
fn seen_towards(ahead: Direction, [right, forward, up]: Direction) -> Direction {
    let level = ahead[0].hypot(ahead[1]);
    let [sine, cosine] =
        if level > 1e-6 { [ahead[0] / level, ahead[1] / level] } else { [0.0, 1.0] };
    let along = forward * level - up * ahead[2];
    [right * cosine + along * sine, along * cosine - right * sine, forward * ahead[2] + up * level]
}

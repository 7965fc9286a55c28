//! What an instrument can be told.

use super::{Contact, Emitter};
use crate::base::EmitterSlot;
use crate::knobs::Knob;

/// Something that happens at one sample. Events hold no memory, so they can pass through any queue.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Strikes the object, opens the envelope and starts the tracks.
    NoteOn(Note),
    /// Releases these notes, unless a pedal holds them. If it names a key and a channel on which several notes are
    /// down, it releases one: the one with its id, or else the oldest.
    NoteOff(Notes),
    /// Ends these notes and their strikes within a few milliseconds.
    Choke(Notes),
    /// Bends these notes alone, by so many semitones.
    NoteBend(Notes, f32),
    /// Presses on these notes alone, from 0 to 1, which adds to their intensity.
    NotePressure(Notes, f32),
    /// Sets the [timbre](crate::Source::Timbre) of these notes alone, from 0 to 1.
    NoteTimbre(Notes, f32),
    /// Moves a knob for these notes alone, by a share of its travel. Each note keeps eight such knobs. To reach a
    /// note's strike, send it just before the note, with the note's id.
    NoteKnob(Notes, Knob, f32),
    /// Tunes a key so many semitones from where the patch has it, held notes too. A drum's own key stays as it is.
    /// The tuning lasts through a reset.
    Retune {
        /// From 0 to 127.
        key: u8,
        /// From −120 to 120.
        semitones: f32,
    },
    /// Strikes an object, with no note held. While the `budget` is spent, it may wait or be dropped.
    Hit(Hit),
    /// Moves all that rings at a [`Hit::source`]. It glides there over a frame, within 32 ms.
    Move {
        /// Until it is moved, a source lies a metre ahead.
        source: u16,
        /// As [`Hit::position`].
        position: [f32; 3],
    },
    /// Moves all that the place knobs place, to a position as in [`Hit::position`]. The knobs then count from there,
    /// and not from a metre ahead, until the next reset.
    MoveNotes([f32; 3]),
    /// Moves and turns the listener, who begins at the origin with y ahead and z up. Any right-handed axes will do.
    MoveListener {
        /// In metres.
        position: [f32; 3],
        /// The way that the nose points.
        ahead: [f32; 3],
        /// The way that the top of the head points. It need not be at a right angle to `ahead`.
        up: [f32; 3],
    },
    /// Starts a lasting sound within 1.5 ms, under an id of your choice. It takes the place of any that has the id, and
    /// is ignored if [`max_emitters`](crate::Config::max_emitters) are running.
    ///
    /// An event for an id that is not running does nothing. So count your ids up, and an old one is harmless.
    StartEmitter(u64, Emitter),
    /// Moves an emitter. The hits of its contacts ring on where they landed.
    MoveEmitter(u64, [f32; 3]),
    /// Changes how hard an emitter plays. Both values glide.
    SteerEmitter {
        /// The id that it was started with.
        id: u64,
        /// As [`Emitter::speed`].
        speed: f32,
        /// As [`Emitter::gain`].
        gain: f32,
    },
    /// Moves a [knob of a note](Knob::is_per_note) for one emitter alone, by a share of its range from −1 to 1. Each
    /// emitter keeps eight such knobs.
    EmitterKnob(u64, Knob, f32),
    /// Plays the [sound](Contact::sound) of a contact on an emitter that has a speed of 0. Send it in every step of
    /// your physics for as long as the bodies touch. The rubbing ends 0.15 s after the last.
    Contact(u64, Contact),
    /// Releases an emitter, which rings out where it is.
    StopEmitter(u64),
    /// Turns a knob of the instrument or of its first part, as far as it goes.
    Knob(Knob, f32),
    /// Turns a knob of the part with this index, from 0.
    PartKnob(usize, Knob, f32),
    /// A channel's pitch wheel.
    Bend {
        /// From 0 to 15.
        channel: u8,
        /// From −1 to 1.
        amount: f32,
    },
    /// A channel's pressure, which adds to the intensity.
    Pressure {
        /// From 0 to 15.
        channel: u8,
        /// From 0 to 1.
        amount: f32,
    },
    /// A MIDI controller. Fracas follows the mod wheel, volume, pan, expression, the three pedals, the channel
    /// mode messages, and the registered parameters for the bend range, the tuning and MPE. Any can be a
    /// [source](crate::Source::Controller) of modulation.
    Controller {
        /// From 0 to 15.
        channel: u8,
        /// From 0 to 127.
        number: u8,
        /// From 0 to 127.
        value: u8,
    },
    /// The host's clock, which synchronised gusts and LFOs follow.
    Clock {
        /// Beats a minute.
        tempo_bpm: f64,
        /// The position at this sample, if the host is playing.
        beats: Option<f64>,
    },
    /// Releases every note, even under the pedal, and stops every emitter.
    AllNotesOff,
    /// Fades out everything but the drone, within a few milliseconds. Emitters end.
    AllSoundOff,
}

/// A key going down.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// A MIDI note number, which may be fractional. At 60 the patch sounds as it is written.
    pub pitch: f32,
    /// From 0 to 1. The amplitude goes with its square.
    pub velocity: f32,
    /// The MIDI channel, from 0 to 15.
    pub channel: u8,
    /// The host's name for this note, if it has one.
    pub id: Option<i32>,
    /// The index of the one part that plays it, whatever its keys. It then sets off no other part.
    #[doc(hidden)]
    pub part: Option<u8>,
    /// The emitter that plays it.
    pub(crate) emitter: Option<EmitterSlot>,
}

impl Note {
    /// A note on channel 0.
    pub fn new(pitch: f32, velocity: f32) -> Self {
        Self { pitch, velocity, channel: 0, id: None, part: None, emitter: None }
    }

    /// The key nearest to the pitch.
    pub fn key(&self) -> u8 {
        self.pitch.round() as u8
    }
}

/// The notes that an event is meant for. A part that is `None` matches all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notes {
    /// As [`Note::key`].
    pub key: Option<u8>,
    /// As [`Note::channel`].
    pub channel: Option<u8>,
    /// As [`Note::id`]. It does not rule out notes that have none.
    pub id: Option<i32>,
    /// An emitter's notes are meant only if it is named here.
    emitter: Option<EmitterSlot>,
}

impl Notes {
    /// The notes on this key and channel with this id.
    pub fn new(key: Option<u8>, channel: Option<u8>, id: Option<i32>) -> Self {
        Self { key, channel, id, emitter: None }
    }

    /// The notes on this key.
    pub fn on_key(key: u8) -> Self {
        Self::new(Some(key), None, None)
    }

    pub(crate) fn of(emitter: EmitterSlot) -> Self {
        Self { emitter: Some(emitter), ..Self::default() }
    }

    pub(crate) fn contains(&self, note: &Note) -> bool {
        self.emitter == note.emitter
            && self.key.is_none_or(|key| key == note.key())
            && self.channel.is_none_or(|channel| channel == note.channel)
            && self.id.zip(note.id).is_none_or(|(wanted, id)| wanted == id)
    }
}

/// One impact, such as a contact in a game's physics.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// As [`Note::pitch`].
    pub pitch: f32,
    /// As [`Note::velocity`].
    pub velocity: f32,
    /// An index into the part's objects, or `None` for the one that a note would strike.
    pub object: Option<usize>,
    /// In metres. Until the [listener moves](Event::MoveListener), they are to its right, ahead and up. With `None`, the
    /// knobs place it.
    pub position: Option<[f32; 3]>,
    /// Any number, for something that [moves](Event::Move) while it rings. A `position` moves it too.
    pub source: Option<u16>,
    /// Where on the object it lands, from 0 to 1. With `None`, the `position` knob says.
    pub spot: Option<f32>,
    /// The index of the part to strike. With `None`, it is the first if there is an `object`, and otherwise every part
    /// that has the key.
    pub part: Option<usize>,
    /// The id of the emitter whose contact it is.
    pub(crate) emitter: Option<u64>,
}

impl Hit {
    /// A hit on the object that a note would strike, where a note would lie.
    pub fn new(pitch: f32, velocity: f32) -> Self {
        Self {
            pitch,
            velocity,
            object: None,
            position: None,
            source: None,
            spot: None,
            part: None,
            emitter: None,
        }
    }
}

impl Event {
    /// The event that a MIDI 1.0 channel message stands for, if Fracas follows it.
    pub fn from_midi([status, first, second]: [u8; 3]) -> Option<Self> {
        let channel = status & 0x0F;
        match (status >> 4, first, second) {
            (0x8, key, _) | (0x9, key, 0) => {
                Some(Self::NoteOff(Notes::new(Some(key), Some(channel), None)))
            }
            (0x9, key, velocity) => Some(Self::NoteOn(Note {
                channel,
                ..Note::new(f32::from(key), f32::from(velocity) / 127.0)
            })),
            (0xA, key, amount) => Some(Self::NotePressure(
                Notes::new(Some(key), Some(channel), None),
                f32::from(amount) / 127.0,
            )),
            (0xB, number, value) => Some(Self::Controller { channel, number, value }),
            (0xD, amount, _) => Some(Self::Pressure { channel, amount: f32::from(amount) / 127.0 }),
            (0xE, low, high) => {
                let steps = f32::from(high) * 128.0 + f32::from(low) - 8192.0;
                Some(Self::Bend {
                    channel,
                    amount: steps / if steps > 0.0 { 8191.0 } else { 8192.0 },
                })
            }
            _ => None,
        }
    }
}

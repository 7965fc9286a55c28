//! When the pieces of the notes' scatters land.

use super::request::StrikeRequest;
use super::triggers::Cue;
use super::{Rack, Setup, Voice, Voices};
use crate::base::{Owner, Tick};
use crate::bus::Anchor;
use crate::control::Note;
use crate::exciters::{Mallet, Piece, ScatterKind};
use crate::patch::Cause;

/// All notes together scatter so many pieces in a tick, on average, at most: 24,000 a second.
const MOST_PIECES: f32 = 32.0;

/// There is room for those, for a tick in which more happen to fall, and for a bounce of every note.
const CAPACITY: usize = 256;

struct Falling {
    /// It lands at this offset in the tick.
    offset: usize,
    request: StrikeRequest,
    cue: Cue,
}

pub(super) struct Scatters {
    /// These are the pieces of the present tick. The last to land comes first.
    falling: Vec<Falling>,
    /// The notes would drop so many in the present tick, if they were not thinned.
    wanted_pieces: f32,
}

impl Scatters {
    pub(super) fn new() -> Self {
        Self { falling: Vec::with_capacity(CAPACITY), wanted_pieces: 0.0 }
    }

    pub(super) fn clear(&mut self) {
        self.falling.clear();
        self.wanted_pieces = 0.0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.falling.is_empty()
    }

    pub(super) fn forget(&mut self, is_meant: impl Fn(Owner) -> bool) {
        self.falling.retain(|piece| !is_meant(piece.request.owner));
    }

    /// Takes a piece that has landed by this moment.
    pub(super) fn take_due(&mut self, tick: Tick) -> Option<(StrikeRequest, Cue)> {
        self.falling
            .pop_if(|piece| piece.offset <= tick.offset)
            .map(|piece| (piece.request, piece.cue))
    }

    pub(super) fn next_offset(&self) -> Option<usize> {
        self.falling.last().map(|piece| piece.offset)
    }

    /// Sets off the scatter of a note that has just begun.
    pub(super) fn set_off(&mut self, voice: &mut Voice, setup: &Setup, rack: &Rack) {
        voice.exciters.scatter.set_off(&setup.settings_of(Some(voice.id)).scatter);
        self.wanted_pieces += pieces_per_tick(voice, setup);
        self.plan(voice, setup, rack);
    }

    /// Comes before the notes' pieces of a tick are planned.
    pub(super) fn count_pieces(&mut self, voices: &Voices, setup: &Setup) {
        self.wanted_pieces =
            voices.active().fold(0.0, |sum, voice| sum + pieces_per_tick(voice, setup));
    }

    /// Plans a note's pieces from the next sample to the end of the tick. In a crowd, each note keeps the same share.
    pub(super) fn plan(&mut self, voice: &mut Voice, setup: &Setup, rack: &Rack) {
        let note = Some(voice.id);
        let settings = setup.settings_of(note);
        let is_scattering =
            voice.exciters.scatter.is_running() || settings.scatter.kind == ScatterKind::Rain;
        if voice.is_cut() || !is_scattering {
            return;
        }
        let pitch = setup.strike_pitch(voice) + voice.bend_semitones - voice.doppler_semitones;
        let speed = voice.loudness();
        let objects = setup.prepared.objects.scattered(voice.choice());
        let owner = Owner { note: None, ..setup.owner_of(voice) };
        let emitter = voice.note.emitter.map(Anchor::Emitter);
        let cue = Cue::of(voice, Cause::Piece);
        let now = rack.tick().offset;
        let tick_samples = setup.config.tick_samples();
        let sample_rate_hz = setup.config.sample_rate_hz as f32;
        let span_s = (tick_samples - now) as f32 / sample_rate_hz;
        let throttle = rack.throttle();
        let most_pieces = MOST_PIECES * throttle.map_or(1.0, |throttle| throttle / 2.0);
        let share = (most_pieces / self.wanted_pieces).min(1.0);
        voice.exciters.scatter.plan(
            span_s,
            share,
            &voice.controls,
            &settings.scatter,
            |piece: Piece| {
                let object = objects.clone().nth(piece.choice % objects.clone().count().max(1));
                let Some(object) = object else { return };
                if self.falling.len() == CAPACITY {
                    return;
                }
                let mallet = Mallet::new(pitch, speed * piece.force, &settings.mallet)
                    .softened(voice.is_soft)
                    .on_piece(piece.size, piece.position)
                    .varied(settings.strike.variation, &mut voice.random);
                let anchor = emitter.unwrap_or_else(|| settings.anchor(piece.place, owner.channel));
                let request =
                    StrikeRequest::new(object, mallet, owner, anchor, settings).louder(piece.gain);
                // Each sample on which a piece lands splits the tick for every engine, which an overload cannot afford.
                let delay_s = if throttle.is_some() { 0.0 } else { piece.delay_s };
                let offset = (now + (delay_s * sample_rate_hz) as usize).min(tick_samples - 1);
                let index = self.falling.partition_point(|other| other.offset > offset);
                let cue = Cue {
                    note: Note { velocity: cue.note.velocity * piece.force.sqrt(), ..cue.note },
                    ..cue
                };
                self.falling.insert(
                    index,
                    Falling { offset, request: StrikeRequest { note, ..request }, cue },
                );
            },
        );
    }
}

fn pieces_per_tick(voice: &Voice, setup: &Setup) -> f32 {
    if voice.is_cut() {
        return 0.0;
    }
    let per_s = voice
        .exciters
        .scatter
        .pieces_per_s(&voice.controls, &setup.settings_of(Some(voice.id)).scatter);
    per_s * setup.config.tick_samples() as f32 / setup.config.sample_rate_hz as f32
}

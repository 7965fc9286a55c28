//! Where each anchor lies now, and how loud its part or its note wants it.

use crate::base::{ChannelId, NOTE_SLOTS, NoteId, PartId};
use crate::bus::{AHEAD, Anchor, Bearing, Fader, Faders, Layer, NEAREST_M, Origin};

/// A strike whose level is turned right down still starts, 120 dB down, since the level may rise again.
const LEAST_GAIN: f32 = 1e-6;

/// Where the place knobs put a sound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Placement {
    pub azimuth_deg: f32,
    pub elevation_deg: f32,
    pub distance_m: f32,
}

/// What a part or a note asks of its strikes and samples while they ring.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Place {
    /// Each angle is kept as its sine and its cosine.
    azimuth: (f32, f32),
    elevation: (f32, f32),
    distance_m: f32,
    /// These come on top of the levels that the rack has for all parts.
    mode_gain: f32,
    sample_gain: f32,
}

impl Place {
    const AHEAD: Self = Self {
        azimuth: (0.0, 1.0),
        elevation: (0.0, 1.0),
        distance_m: NEAREST_M,
        mode_gain: 1.0,
        sample_gain: 1.0,
    };

    pub(crate) fn new(placement: Placement, mode_gain: f32, sample_gain: f32) -> Self {
        Self {
            azimuth: placement.azimuth_deg.to_radians().sin_cos(),
            elevation: placement.elevation_deg.to_radians().sin_cos(),
            distance_m: placement.distance_m,
            mode_gain,
            sample_gain,
        }
    }
}

#[derive(Clone)]
struct PartSources {
    place: Place,
    /// These are the places of the notes that have their own, by their slots.
    notes: Vec<Option<(NoteId, Place)>>,
    faders: Faders,
    output: usize,
}

pub(crate) struct Sources {
    /// Whether any has changed since the last frame began.
    pub(super) have_moved: bool,
    sources: Vec<[f32; 3]>,
    parts: Vec<PartSources>,
}

impl Sources {
    pub(super) fn new() -> Self {
        let part = PartSources {
            place: Place::AHEAD,
            notes: vec![None; NOTE_SLOTS],
            faders: Faders::default(),
            output: 0,
        };
        Self {
            have_moved: false,
            sources: vec![AHEAD; usize::from(u16::MAX) + 1],
            parts: vec![part; PartId::COUNT],
        }
    }

    pub(super) fn reset(&mut self) {
        self.sources.fill(AHEAD);
        self.parts.iter_mut().for_each(|part| part.notes.fill(None));
    }

    /// Places a part, or one of its notes.
    pub(crate) fn set_place(&mut self, part: PartId, note: Option<NoteId>, place: Place) {
        let part = &mut self.parts[part.index()];
        self.have_moved |= match note {
            Some(note) => {
                part.notes[note.get() as usize % NOTE_SLOTS].replace((note, place))
                    != Some((note, place))
            }
            None => std::mem::replace(&mut part.place, place) != place,
        };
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
            self.sources[usize::from(source)] = position;
            self.have_moved = true;
        }
    }

    pub(crate) fn bearing(&self, origin: Origin, anchor: Anchor) -> Bearing {
        let place = self.place(origin);
        let channel =
            if let Anchor::Knobs { channel, .. } = anchor { channel } else { ChannelId::NONE };
        let fader = self.parts[origin.part.index()].faders.get(channel);
        let level = if origin.layer == Layer::Modes { place.mode_gain } else { place.sample_gain };
        self.bearing_with(
            place,
            anchor,
            Fader { gain: (fader.gain * level).max(LEAST_GAIN), ..fader },
        )
    }

    /// The same without any fader or level.
    pub(super) fn bare_bearing(&self, origin: Origin, anchor: Anchor) -> Bearing {
        self.bearing_with(self.place(origin), anchor, Fader::UNITY)
    }

    fn place(&self, Origin { part, note, .. }: Origin) -> &Place {
        let part = &self.parts[part.index()];
        let own = note.and_then(|note| {
            part.notes[note.get() as usize % NOTE_SLOTS].as_ref().filter(|(id, _)| *id == note)
        });
        own.map_or(&part.place, |(_, place)| place)
    }

    fn bearing_with(&self, place: &Place, anchor: Anchor, fader: Fader) -> Bearing {
        let faded = |bearing: Bearing| Bearing { gain: bearing.gain * fader.gain, ..bearing };
        match anchor {
            Anchor::Fixed(position) => faded(Bearing::of(position)),
            Anchor::Source(source) => faded(Bearing::of(self.sources[usize::from(source)])),
            Anchor::Knobs { pan, .. } => {
                let Fader { gain, pan } = fader.then(Fader { gain: 1.0, pan });
                let (sine, cosine) = place.azimuth;
                let (up, level) = place.elevation;
                let ahead = (1.0 - pan * pan).sqrt();
                let x = pan * cosine + ahead * sine;
                let y = ahead * cosine - pan * sine;
                Bearing {
                    direction: [x * level, y * level, up],
                    gain: gain * NEAREST_M / place.distance_m,
                }
            }
        }
    }
}

//! Where a part lies, and what its motion does to its notes.

use super::{Part, Rack, Setup, Voice};
use crate::base::ChannelId;
use crate::bus::{Anchor, Bearing, Layer};
use crate::control::Hit;
use crate::math::SOUND_M_PER_S;
use crate::rack::Extent;

/// The shift of a note, in semitones.
pub(super) fn doppler_semitones(voice: &Voice, setup: &Setup, rack: &Rack) -> f32 {
    let origin = setup.origin(Some(voice.id), Layer::Mixed);
    12.0 * rack.doppler(origin, setup.anchor_of(voice, 0.0)).log2()
}

impl Part {
    /// Tells the rack where its noise and tones lie: where its newest note does.
    pub(super) fn send_extent(&self, rack: &mut Rack) {
        let notes = self.voices.active().filter(|voice| voice.note.emitter.is_none());
        let Some(newest) = notes.map(|voice| voice.id).max() else { return };
        let settings = self.setup.settings_of(Some(newest));
        let origin = self.setup.origin(Some(newest), Layer::Mixed);
        rack.set_extent(Extent {
            origin,
            anchor: settings.anchor(0.0, ChannelId::NONE),
            width: self.noise.width(settings),
        });
    }

    /// Bends each note by the Doppler shift of the tick that begins.
    pub(super) fn follow_motion(&mut self, rack: &mut Rack) {
        if !(rack.space().has_doppler || self.is_shifted) {
            return;
        }
        let mut has_changed = false;
        self.is_shifted = false;
        for voice in self.voices.all_mut() {
            let semitones = doppler_semitones(voice, &self.setup, rack);
            has_changed |= std::mem::replace(&mut voice.doppler_semitones, semitones) != semitones;
            self.is_shifted |= semitones != 0.0;
        }
        if has_changed {
            self.steer(rack);
        }
    }

    /// The time that its sound takes to reach the listener, or that of a hit.
    pub(super) fn travel_s(&self, hit: Option<&Hit>, rack: &Rack) -> f32 {
        let anchor = match hit.map_or((None, None), |hit| (hit.source, hit.position)) {
            (Some(source), _) => Anchor::Source(source),
            (None, Some(position)) => Anchor::Fixed(position),
            (None, None) => self.setup.settings.anchor(0.0, ChannelId::NONE),
        };
        let Bearing { distance_m, .. } =
            rack.bearing(self.setup.origin(None, Layer::Mixed), anchor);
        if rack.space().has_doppler { distance_m / SOUND_M_PER_S } else { 0.0 }
    }
}

//! A strike that a part has decided on, and the mallet and the place that it takes from a note.

use super::bodies::BodyPitch;
use super::settings::{Gains, PartSettings};
use super::{Setup, Voice};
use crate::base::{ChannelId, NoteId, Owner};
use crate::bus::{Anchor, Layer, Origin, Route};
use crate::exciters::Mallet;
use crate::model::Strike;
use crate::prepare::PreparedObject;
use crate::rack::Landing;

/// A strike keeps the settings of its own time, even if it has to wait.
#[derive(Clone, Copy)]
pub(crate) struct StrikeRequest {
    pub(super) object: usize,
    pub(super) mallet: Mallet,
    pub(super) owner: Owner,
    /// This note places it and sets its levels, if that has its own modulation.
    pub(super) note: Option<NoteId>,
    pub(super) gains: Gains,
    pub(super) anchor: Anchor,
    pub(super) rendering: Strike,
    pub(super) gain: f32,
    pub(super) click_gain: f32,
    pub(super) blur: f32,
    pub(super) glide_semitones: f32,
    /// With this, it meets a body that reacts. The pieces of a scatter never do.
    pub(super) body: Option<BodyPitch>,
}

impl StrikeRequest {
    pub(super) fn new(
        object: usize,
        mallet: Mallet,
        owner: Owner,
        anchor: Anchor,
        settings: &PartSettings,
    ) -> Self {
        let gains = settings.gains;
        let settings = &settings.strike;
        Self {
            note: owner.note,
            gains,
            object,
            mallet,
            owner,
            anchor,
            rendering: settings.rendering,
            gain: settings.gain,
            click_gain: settings.gain * settings.click_gain,
            blur: settings.blur,
            glide_semitones: settings.glide_semitones,
            body: None,
        }
    }

    /// The same on a body, if the settings let its object react.
    pub(super) fn on_body(self, pitch: BodyPitch, settings: &PartSettings) -> Self {
        Self { body: settings.reacts().then_some(pitch), ..self }
    }

    /// A scatter's piece is placed by its note, but not bent by it.
    pub(super) fn origin(&self, layer: Layer, setup: &Setup) -> Origin {
        Origin { is_bent_by_note: self.owner.note.is_some(), ..setup.origin(self.note, layer) }
    }

    pub(super) fn louder(self, factor: f32) -> Self {
        Self { gain: factor * self.gain, click_gain: factor * self.click_gain, ..self }
    }

    /// About how loud it is at its anchor.
    pub(super) fn amplitude(&self, object: &PreparedObject) -> f32 {
        self.gain * self.mallet.strength(object)
    }

    pub(super) fn landing(&self, object: &PreparedObject, route: &Route) -> Landing {
        self.mallet.landing(object, self.owner.part, self.object, route.ears * self.gain)
    }
}

impl PartSettings {
    /// The place that the knobs give, moved to the side.
    pub(super) fn anchor(&self, aside: f32, channel: ChannelId) -> Anchor {
        Anchor::Knobs { pan: (self.pan + aside).clamp(-1.0, 1.0), channel }
    }
}

impl Setup {
    /// The pitch at which a note strikes. A kit's objects are not transposed by their keys.
    pub(super) fn strike_pitch(&self, voice: &Voice) -> f32 {
        if self.prepared.objects.has_key(voice.note.key()) { 60.0 } else { voice.pitch }
    }

    /// Where a note's own sounds lie. Unless it has an emitter, they can be moved to the side.
    pub(super) fn anchor_of(&self, voice: &Voice, aside: f32) -> Anchor {
        let by_knobs = || self.settings_of(Some(voice.id)).anchor(aside, voice.channel());
        voice.note.emitter.map_or_else(by_knobs, Anchor::Emitter)
    }

    /// The mallet of a note's own strike.
    pub(super) fn mallet_of(&self, voice: &Voice) -> Mallet {
        let pitch = self.strike_pitch(voice) + voice.first_bend_semitones;
        Mallet::new(pitch, voice.loudness(), &self.settings_of(Some(voice.id)).mallet)
            .softened(voice.is_soft)
    }
}

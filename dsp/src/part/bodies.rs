//! Notes and hits on objects that react: which body they meet, and what a held note does to it.

use super::request::StrikeRequest;
use super::{Rack, Setup, Voice, Voices};
use crate::base::Owner;
use crate::bus::{Anchor, Layer, Route};
use crate::control::{Stage, VoiceControls};
use crate::engines::bodies::{BodyControl, BodyKey, BodyRequest, Stroke};
use crate::engines::shared::Steering;
use crate::exciters::Mallet;

/// The pitch of a body.
#[derive(Clone, Copy)]
pub(super) struct BodyPitch {
    /// Strokes at one key's pitch meet the same body, however they are bent.
    pub key: f32,
    pub bend_semitones: f32,
}

/// Who plays a body, and how it is tuned and placed.
#[derive(Clone, Copy)]
struct Player {
    owner: Owner,
    pitch: BodyPitch,
    mallet: Mallet,
    route: Route,
    steering: Steering,
}

impl BodyPitch {
    pub(super) fn body_key(self, object: usize, anchor: Anchor, setup: &Setup) -> BodyKey {
        BodyKey { part: setup.id, object, pitch: self.key, anchor, is_played: true }
    }
}

impl Setup {
    pub(super) fn body_pitch(&self, voice: &Voice) -> BodyPitch {
        BodyPitch { key: self.strike_pitch(voice), bend_semitones: voice.first_bend_semitones }
    }
}

/// Lets a strike meet its body, with this factor on its strength. Returns false if it must ring as a linear one.
pub(super) fn strike(
    request: &StrikeRequest,
    gain: f32,
    route: Route,
    setup: &Setup,
    rack: &mut Rack,
) -> bool {
    let Some(pitch) = request.body else { return false };
    let player = Player {
        owner: request.owner,
        pitch,
        mallet: request.mallet,
        route,
        steering: Steering::NONE,
    };
    let gain = gain * request.gain;
    let stroke = request.mallet.stroke(gain, request.glide_semitones);
    let has_room = player.play(request.object, Touch::Stroke(stroke, gain), setup, rack);
    if has_room {
        player.join_partners(request.object, setup, rack);
    }
    has_room
}

/// Gives a held note its bodies, unless it has them. With `revoices`, those take on the present settings.
pub(super) fn hold(voice: &Voice, revoices: bool, setup: &Setup, rack: &mut Rack) {
    let owner = setup.owner_of(voice);
    let pitch = setup.body_pitch(voice);
    let anchor = setup.anchor_of(voice, 0.0);
    for object in setup.prepared.objects.struck(voice.choice(), 0) {
        if revoices || !rack.has_body(pitch.body_key(object, anchor, setup), owner) {
            let route =
                rack.route(setup.origin(owner.note, Layer::Modes), anchor, voice.loudness());
            let player = Player {
                owner,
                pitch,
                mallet: setup.mallet_of(voice),
                route,
                steering: voice.steering,
            };
            player.play(object, Touch::Held, setup, rack);
            player.join_partners(object, setup, rack);
        }
    }
}

/// What an owner does to its bodies now.
pub(super) fn control(owner: Owner, voices: &Voices, setup: &Setup) -> BodyControl {
    let settings = setup.settings_of(owner.note);
    // A hit has no key to lift, so its mallet rests for good.
    let untouched = BodyControl {
        settings: settings.body,
        is_key_down: owner.note.is_none(),
        ..BodyControl::default()
    };
    let Some(voice) = voices.of(owner) else { return untouched };
    let VoiceControls { envelope, speed, .. } = voice.controls;
    BodyControl {
        bow_amplitude: if voice.is_active {
            settings.bow_gain * voice.loudness() * envelope * speed
        } else {
            0.0
        },
        bow_speed: speed,
        is_key_down: voice.stage == Stage::Down,
        is_held: voice.stage >= Stage::Pedalled || voice.is_caught(),
        ..untouched
    }
}

enum Touch {
    /// With the factor on the mallet's gain.
    Stroke(Stroke, f32),
    Held,
    /// Only another body reaches it.
    Linked,
}

impl Player {
    fn play(&self, index: usize, touch: Touch, setup: &Setup, rack: &mut Rack) -> bool {
        let Some(object) = setup.prepared.objects.get(index) else { return false };
        let ideal = self.mallet.ideal(self.pitch.key + self.pitch.bend_semitones);
        let ratio = ideal.ratio(object);
        let (stroke, gain) = match touch {
            Touch::Stroke(stroke, gain) => (Some(stroke), gain),
            Touch::Held | Touch::Linked => (None, 0.0),
        };
        let is_played = !matches!(touch, Touch::Linked);
        let request = BodyRequest {
            key: BodyKey { is_played, ..self.pitch.body_key(index, self.route.anchor, setup) },
            owner: self.owner,
            route: self.route,
            steering: self.steering,
            strongest_hz: (object.strongest_hz * ratio) as f32,
            harmonic_hz: object.harmonic_hz.map(|hz| (hz * ratio) as f32),
            // No stroke brings a partner's own level into its motion.
            radiation: if is_played { 1.0 } else { object.amplitude },
            settings: setup.settings_of(self.owner.note).body,
            stroke,
        };
        rack.play_body(ideal.body_modes(object, self.mallet, gain), &request)
    }

    fn join_partners(&self, played: usize, setup: &Setup, rack: &mut Rack) {
        if setup.settings_of(self.owner.note).body.coupling > 0.0 {
            for partner in setup.prepared.objects.partners(played) {
                self.play(partner, Touch::Linked, setup, rack);
            }
        }
    }
}

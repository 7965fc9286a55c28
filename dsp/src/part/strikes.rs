//! From notes and hits to the rack's commands: modes or a recording, and the noise that goes with them.

use super::bodies::{self, BodyPitch};
use super::request::StrikeRequest;
use super::settings::PartSettings;
use super::setup::gain_ratio;
use super::strike_places::StrikePlaces;
use super::{Rack, Setup, Voice};
use crate::base::{ChannelId, Config, Owner, cost};
use crate::bus::{Anchor, Layer, Origin};
use crate::control::{Hit, loudness};
use crate::engines::modal::{MODE_BIRTH, most_births};
use crate::engines::sampler::PlayRequest;
use crate::exciters::Mallet;
use crate::math::Random;
use crate::prepare::{Choice, PreparedObject};
use crate::rack::{Admission, ModalStrike, Timing};

pub(super) struct Strikes {
    pub noise: StrikePlaces,
    /// Hits vary by this, as they have no note to take it from.
    random: Random,
    /// How often each key has been struck, which decides whose turn it is among equal takes.
    turns: [u16; 128],
}

impl Strikes {
    pub(super) fn new(config: &Config) -> Self {
        Self { noise: StrikePlaces::new(config), random: Random::default(), turns: [0; 128] }
    }

    pub(super) fn reset(&mut self, seed: u64) {
        self.noise.reset(seed);
        self.random = Random::new(seed, 0);
        self.turns.fill(0);
    }

    /// Strikes the objects of a note that has just begun. One that `is_resumed` plays only the recordings that loop.
    pub(super) fn note(
        &mut self,
        voice: &mut Voice,
        is_resumed: bool,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let settings = setup.settings_of(Some(voice.id));
        let mallet = setup.mallet_of(voice).varied(settings.strike.variation, &mut voice.random);
        let turn = self.take_turn(voice.note.key());
        if !settings.scatter.kind.strikes_first() {
            return;
        }
        let anchor = setup.anchor_of(voice, 0.0);
        let objects = &setup.prepared.objects;
        let loops = |index: usize| {
            let clip = objects.get(index).and_then(|object| object.source.clip.as_ref());
            clip.is_some_and(|clip| clip.loop_frames().is_some())
        };
        for object in objects.struck(voice.choice(), turn).filter(|it| !is_resumed || loops(*it)) {
            let request =
                StrikeRequest::new(object, mallet, setup.owner_of(voice), anchor, settings)
                    .on_body(setup.body_pitch(voice), settings);
            self.send(request, Timing::Now, setup, rack);
        }
    }

    pub(super) fn hit(
        &mut self,
        hit: &Hit,
        gain: f32,
        settings: &PartSettings,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let prepared = &setup.prepared;
        let key = hit.pitch.round() as u8;
        let is_in_kit = hit.object.is_none() && prepared.objects.has_key(key);
        let pitch = if is_in_kit {
            Some(60.0)
        } else {
            prepared
                .tuning
                .pitch(hit.pitch)
                .map(|pitch| pitch + (60.0 - f32::from(prepared.zone.root)))
        };
        let Some(pitch) = pitch else { return };
        let anchor = match (hit.source, hit.position) {
            (Some(source), Some(position)) => {
                rack.sources_mut().move_source(source, position);
                Anchor::Source(source)
            }
            (Some(source), None) => Anchor::Source(source),
            (None, Some(position)) => Anchor::Fixed(position),
            (None, None) => settings.anchor(0.0, ChannelId::NONE),
        };
        let position = match hit.spot {
            Some(spot) if !spot.is_nan() => spot,
            _ => settings.mallet.position,
        };
        let mallet = Mallet::new(
            pitch + settings.voice.tune_semitones,
            loudness(hit.velocity),
            &settings.mallet,
        )
        .on_piece(1.0, position)
        .varied(settings.strike.variation, &mut self.random);
        let turn = self.take_turn(key);
        let owner = Owner { part: setup.id, channel: ChannelId::NONE, note: None };
        let body_pitch = BodyPitch { key: pitch, bend_semitones: settings.voice.tune_semitones };
        // A hit has no note through which its own levels could follow it.
        let [own, usual] = [settings.gains, setup.settings.gains];
        let level = gain * gain_ratio(own.volume * own.modes, usual.volume * usual.modes);
        let settings = &PartSettings { gains: usual, ..*settings };
        let mut strike = |object| {
            let request = StrikeRequest::new(object, mallet, owner, anchor, settings)
                .louder(level)
                .on_body(body_pitch, settings);
            self.send(request, Timing::MayWait, setup, rack);
        };
        match hit.object {
            Some(object) => strike(object),
            None => prepared
                .objects
                .struck(Choice { key, pitch, velocity: hit.velocity }, turn)
                .for_each(strike),
        }
    }

    fn take_turn(&mut self, key: u8) -> usize {
        let turn = &mut self.turns[usize::from(key.min(127))];
        std::mem::replace(turn, turn.wrapping_add(1)).into()
    }

    /// Starts a strike now, unless it cannot be heard or the rack lets it wait.
    pub(super) fn send(
        &mut self,
        request: StrikeRequest,
        timing: Timing,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let Some(object) = setup.prepared.objects.get(request.object) else { return };
        let gains = request.gains;
        let (gain, layer, timing) = if object.clips.is_empty() {
            (gains.modes, Layer::Modes, timing)
        } else {
            (gains.samples, Layer::Samples, Timing::Now)
        };
        let has_noise = object.residual.is_some() && gains.noise > 0.0;
        if (gain == 0.0 && !has_noise) || setup.settings.strip.gain == 0.0 {
            return;
        }
        let origin = request.origin(layer, setup);
        match rack.admit(
            request,
            request.owner,
            origin,
            request.anchor,
            request.amplitude(object),
            timing,
        ) {
            Admission::Start { .. } if layer == Layer::Samples => {
                play_sample(&request, origin, object, rack)
            }
            Admission::Start { allowance } => self.start(request, allowance, setup, rack),
            Admission::Waits | Admission::Inaudible => {}
        }
    }

    /// With an allowance of bins, a strike brings only the strongest modes whose births that pays for.
    pub(super) fn start(
        &mut self,
        request: StrikeRequest,
        allowance: Option<usize>,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let Some(object) = setup.prepared.objects.get(request.object) else { return };
        let request = with_shared_anchor(request, object, rack);
        let StrikeRequest { mallet, owner, blur, .. } = request;
        let is_blurred = blur > 0.0;
        let most_modes =
            allowance.map_or(usize::MAX, |bins| most_births(bins) / if is_blurred { 2 } else { 1 });
        let modes = |power_share: f32| {
            mallet.strike(object, request.gain * power_share.sqrt()).take(most_modes)
        };
        let count = modes(1.0).len();
        let origin = request.origin(Layer::Modes, setup);
        let route = rack.route(origin, request.anchor, request.amplitude(object));
        rack.report(request.landing(object, &route));
        // Blurring goes over the modes twice more.
        rack.charge(count * cost::VOICING * if is_blurred { 3 } else { 1 });

        let own = setup.settings_of(request.note).gains;
        let usual = setup.settings.gains;
        let level = gain_ratio(own.volume * own.modes, usual.volume * usual.modes);
        let (noise, ears) = self.noise.at(&request, object, setup, rack);
        let ears = ears * level;
        noise.strike(&request, object, ears, setup, rack);
        let blur_cost = if is_blurred { count * MODE_BIRTH } else { 0 };
        if is_blurred {
            noise.blur.strike(modes(blur), ears, owner, rack.tick());
            rack.spend_births(blur_cost);
        }
        if blur < 1.0 && !bodies::strike(&request, (1.0 - blur).sqrt(), route, setup, rack) {
            let command = ModalStrike {
                owner,
                route,
                strike: request.rendering,
                glide_semitones: request.glide_semitones,
                allowance: allowance.map(|bins| bins - blur_cost),
            };
            rack.strike(modes(1.0 - blur), command);
        }
    }
}

/// Moves a bubble to a nearby anchor. Bubbles that have one anchor share a resonator, and a stream has hundreds.
fn with_shared_anchor(
    request: StrikeRequest,
    object: &PreparedObject,
    rack: &Rack,
) -> StrikeRequest {
    let is_bubble = request.glide_semitones != 0.0
        && request.owner.note.is_none()
        && request.mallet.strike(object, 1.0).len() == 1;
    if !is_bubble {
        return request;
    }
    let (anchor, gain) = rack.sources().shared(request.anchor);
    StrikeRequest { anchor, ..request.louder(gain) }
}

fn play_sample(request: &StrikeRequest, origin: Origin, object: &PreparedObject, rack: &mut Rack) {
    let route = rack.route(origin, request.anchor, request.amplitude(object));
    rack.report(request.landing(object, &route));
    let (gain, ratio) = request.mallet.on_clip(object);
    for clip in &object.clips {
        rack.play_sample(
            clip,
            PlayRequest { gain: gain * request.gain, ratio, route, owner: request.owner },
        );
    }
}

//! Notes that play the patch's tracks, and the noise that follows its envelopes.

use super::setup::gain_ratio;
use super::{Rack, Setup, Voice, Voices};
use crate::base::EmitterSlot;
use crate::bus::{Fader, Faders};
use crate::control::{Stage, VoiceControls};
use crate::engines::noise::{BANDS, BandLevels, add_between, add_in_stereo, band_spacing_hz};
use crate::engines::tracks::{
    Looping, TrackControl, TrackMixer, TrackPlayer, TrackRequest, TrackState,
};
use crate::exciters::{NoiseColour, add_envelopes};
use crate::math::{Stereo, pitch_ratio};

pub(super) fn start(voice: &Voice, faders: &Faders, setup: &Setup, rack: &mut Rack) {
    let own = setup.settings_of(Some(voice.id));
    let request = TrackRequest {
        owner: setup.owner_of(voice),
        pitch_ratio: pitch_ratio(voice.pitch + voice.first_bend_semitones),
        fader: Fader {
            gain: voice.loudness() * gain_ratio(own.gains.volume, setup.settings.gains.volume),
            // What is placed has the pan in its place.
            pan: if rack.space().places_all || voice.note.emitter.is_some() {
                0.0
            } else {
                own.pan
            },
        },
        is_drone: voice.is_drone,
        emitter: voice.note.emitter,
        random: voice.random,
    };
    rack.start_tracks(&request, faders);
}

/// Passes on how the tracks are played. The drone joins a texture, if there are both and it has not yet.
pub(super) fn follow_settings(voices: &Voices, setup: &Setup, rack: &mut Rack) {
    rack.tracks(setup.id).settings = setup.settings.tracks;
    if let Some(drone) = voices.drone()
        && rack.tracks(setup.id).banks().is_endless(&setup.settings.tracks)
        && !shapes_noise(drone, setup, rack)
    {
        start(drone, &voices.faders, setup, rack);
    }
    steer(voices, setup, rack);
}

/// Lets the tracks follow their notes.
pub(super) fn steer(voices: &Voices, setup: &Setup, rack: &mut Rack) {
    let control = |owner| {
        let Some(voice) = voices.of(owner) else {
            return TrackControl { state: TrackState::Released, bend: None };
        };
        // Tracks that end by themselves ring on under a pedal, as an object does.
        let rings_on = setup.settings.tracks.looping == Looping::Off && voice.is_caught();
        let state = match voice.stage {
            Stage::Choked | Stage::Stolen => TrackState::Cut,
            Stage::Stopped | Stage::Released if !rings_on => TrackState::Released,
            _ => TrackState::Held,
        };
        TrackControl { state, bend: Some(voice.steering.ratio) }
    };
    rack.steer_tracks(setup.id, control, &voices.faders);
}

/// Whether a note's noise follows envelopes, in place of being steady. A drone's does so only for a texture.
pub(super) fn shapes_noise(voice: &Voice, setup: &Setup, rack: &mut Rack) -> bool {
    let banks = rack.tracks(setup.id).banks();
    let is_playing = || banks.sounding().any(|player| player.owner == setup.owner_of(voice));
    !banks.partials().envelopes.frames.is_empty() && (!voice.is_drone || is_playing())
}

/// Whether [`add_noise`] may add any.
pub(super) fn has_noise(setup: &Setup, rack: &mut Rack) -> bool {
    rack.tracks(setup.id)
        .all_banks()
        .any(|banks| banks.has_noise() && banks.sounding().next().is_some())
}

/// Adds the noise of the notes that have no emitter.
pub(super) fn add_noise(voices: &Voices, colour: &mut NoiseColour, setup: &Setup, rack: &mut Rack) {
    let (out, tracks) = rack.noise_powers_and_tracks(setup.id);
    each_noise(None, voices, colour, setup, tracks, |powers, gains| {
        add_in_stereo(powers, gains, out)
    });
}

/// Gives `add_note` the noise over the tick that has ended, and its gains, for each note of an emitter or of none. It is
/// the envelopes in the noise's colour, and the tracks' own noise.
pub(super) fn each_noise(
    emitter: Option<EmitterSlot>,
    voices: &Voices,
    colour: &mut NoiseColour,
    setup: &Setup,
    tracks: &TrackMixer,
    mut add_note: impl FnMut(&BandLevels, Stereo<f32>),
) {
    let settings = &setup.settings;
    // A level stands for the middle of its tick.
    let half_tick_s = setup.config.tick_samples() as f32 / 2.0 / setup.config.sample_rate_hz as f32
        * settings.tracks.speed;
    for banks in tracks.all_banks().filter(|banks| banks.has_noise()) {
        for player in banks.sounding().filter(|player| player.emitter == emitter) {
            let Some(voice) = voices.of(player.owner) else { continue };
            let time_s = (player.bank().position_s() - f64::from(half_tick_s)).max(0.0);
            let is_endless = banks.is_endless(&settings.tracks);

            let mut powers = [0.0; BANDS];
            let spacing_hz = envelope_spacing_hz(voice, setup);
            let mut add = |(time_s, share)| {
                add_envelopes(&banks.partials().envelopes, time_s, spacing_hz, share, &mut powers)
            };
            if is_endless {
                player.cursor.places(banks.duration_s).for_each(add);
            } else {
                add((time_s, 1.0));
            }

            // A texture takes the note's own envelope. Anything else has its attack in itself.
            let controls = if is_endless {
                voice.controls
            } else {
                VoiceControls { envelope: 1.0, bands: None, ..voice.controls }
            };
            let mut factors = [0.0; BANDS];
            let weights =
                colour.weights(&controls, settings.gains.noise, settings.tilt_db_per_octave);
            colour.add(controls.shift, &weights, &setup.prepared.bands, &mut factors);
            powers.iter_mut().zip(factors).for_each(|(power, factor)| *power *= factor);

            if banks.has_track_noise {
                add_track_noise(player, time_s, setup, &mut powers);
            }
            let level =
                if is_endless && player.state != TrackState::Cut { 1.0 } else { player.level };
            add_note(&powers, player.gains.gains() * settings.gains.volume * level);
        }
    }
}

/// How far apart the bands lie on the envelopes. Those follow the keys as the tracks do, whatever the rest of the
/// noise does.
fn envelope_spacing_hz(voice: &Voice, setup: &Setup) -> f32 {
    let untracked = pitch_ratio(voice.pitch).powf(f64::from(1.0 - setup.settings.voice.key_track));
    (band_spacing_hz(&setup.config) / untracked) as f32 / voice.controls.shift
}

fn add_track_noise(player: &TrackPlayer, time_s: f64, setup: &Setup, powers: &mut BandLevels) {
    let bands_per_hz = player.bent_ratio() / band_spacing_hz(&setup.config);
    for (frequency_hz, rms) in player.bank().noises(time_s) {
        add_between(
            powers,
            (frequency_hz * bands_per_hz) as f32,
            (rms * setup.settings.gains.tracks).powi(2),
        );
    }
}

//! What a part sends to the noise's output in each tick: its notes' colour, crackles and whistles, and the noise of
//! its strikes and tracks.

use super::settings::PartSettings;
use super::setup::gain_ratio;
use super::strike_noise::{StrikeNoise, StrikeNoiseGains};
use super::{Rack, Setup, Voice, Voices, tracks};
use crate::base::{Config, FRAME_TICKS, PartId, TickMean, cost};
use crate::bus::Fader;
use crate::engines::noise::{BANDS, add_in_stereo};
use crate::exciters::{CrackleSettings, Crackles, NoiseColour};
use crate::knobs::{BAND_KNOBS, KnobBands};
use crate::math::{Stereo, StereoRamp};
use crate::rack::{Limits, Work};

pub(super) struct NoiseSources {
    pub colour: NoiseColour,
    pub crackles: Crackles,
    pub gain: TickMean,
    /// This is the pan, from 0 to 1, of the channel furthest to the side among the last notes that sounded.
    furthest_pan: f32,
    /// This holds a tick of one note's whistles, before its fader.
    whistle_samples: Vec<Stereo<f32>>,
}

/// About what one note takes in a tick, in bins.
pub(super) fn note_work(settings: &PartSettings) -> usize {
    let whistles = if settings.whistle.gain > 0.0 { cost::NOTE_WHISTLES } else { 0 };
    cost::NOTE + if settings.gains.noise > 0.0 { cost::NOTE_NOISE + whistles } else { 0 }
}

/// The gain of a note's noise, where the part's is `part_gain`.
fn note_gain(voice: &Voice, part_gain: f32, setup: &Setup) -> f32 {
    setup
        .own(Some(voice.id))
        .map_or(part_gain, |own| own.settings.gains.volume * own.settings.gains.noise)
}

/// The amplitude of a note's steady noise, before its envelope and its speed.
pub(super) fn note_amplitude(voice: &Voice, part_gain: f32, voices: &Voices, setup: &Setup) -> f32 {
    note_gain(voice, part_gain, setup) * voice.loudness() * voices.faders.get(voice.channel()).gain
}

/// Its [weights](NoiseColour::weights) at that amplitude.
pub(super) fn note_weights(
    voice: &Voice,
    amplitude: f32,
    colour: &mut NoiseColour,
    setup: &Setup,
) -> KnobBands {
    let tilt = setup.settings_of(Some(voice.id)).tilt_db_per_octave;
    let mut controls = voice.controls;
    if let Some(factors) = setup.own(Some(voice.id)).and_then(|own| own.bands) {
        let bands = controls.bands.get_or_insert([controls.envelope; BAND_KNOBS]);
        bands.iter_mut().zip(factors).for_each(|(band, factor)| *band *= factor);
    }
    colour.weights(&controls, amplitude, tilt)
}

impl NoiseSources {
    pub(super) fn new(config: &Config) -> Self {
        Self {
            colour: NoiseColour::new(),
            crackles: Crackles::new(config),
            gain: TickMean::default(),
            furthest_pan: 0.0,
            whistle_samples: vec![Stereo::SILENT; config.tick_samples()],
        }
    }

    pub(super) fn reset(&mut self) {
        self.crackles.reset();
        self.furthest_pan = 0.0;
    }

    pub(super) fn is_silent(&self, voices: &Voices) -> bool {
        (self.gain.value() == 0.0 || !voices.any_active()) && self.crackles.is_silent()
    }

    /// Noise that is the same in both channels cannot lie to one side, so a pan widens it.
    pub(super) fn width(&self, settings: &PartSettings) -> f32 {
        settings.width + (1.0 - settings.width) * self.furthest_pan
    }

    pub(super) fn send_width(&self, setup: &Setup, rack: &mut Rack) {
        if setup.id == PartId::FIRST {
            rack.set_noise_width(if setup.prepared.is_alone {
                self.width(&setup.settings)
            } else {
                1.0
            });
        }
    }

    /// Its width, if it shares the banks with other parts.
    pub(super) fn shared_width(&self, setup: &Setup) -> Option<f32> {
        (!setup.prepared.is_alone).then(|| self.width(&setup.settings))
    }

    /// Sends the noise of the tick that has ended.
    pub(super) fn send(
        &mut self,
        voices: &mut Voices,
        strikes: &mut StrikeNoise,
        gains: StrikeNoiseGains,
        limits: &Limits,
        setup: &Setup,
        rack: &mut Rack,
    ) -> Work {
        let gain = gains.residuals;
        self.colour.end_tick(&setup.prepared.bands);
        let has_notes =
            voices.active().any(|voice| gain > 0.0 || note_gain(voice, gain, setup) > 0.0)
                && setup.settings.strip.gain > 0.0;
        let mut crackles = 0;
        if has_notes {
            self.add_notes(voices, gain, setup, rack);
            crackles = self.start_crackles(voices, gain, setup, limits);
        }
        if has_notes
            || tracks::has_noise(setup, rack)
            || !strikes.is_silent()
            || !self.crackles.is_silent()
        {
            self.add_bursts(strikes, gains, voices, setup, rack);
            tracks::add_noise(voices, &mut self.colour, setup, rack);
        }
        let pans = voices.active().map(|voice| voices.faders.get(voice.channel()).pan.abs());
        if let Some(pan) = pans.reduce(f32::max)
            && pan != self.furthest_pan
        {
            self.furthest_pan = pan;
            self.send_width(setup, rack);
        }
        self.add_whistles(voices, gain, setup, rack);
        Work {
            budgeted: crackles * cost::BURST,
            other: voices.active().count() * note_work(&setup.settings),
        }
    }

    /// If the patch has noise envelopes, those take the place of a note's steady noise.
    fn add_notes(&mut self, voices: &Voices, gain: f32, setup: &Setup, rack: &mut Rack) {
        let map = &setup.prepared.bands;
        let mut centre = [0.0; BANDS];
        // Notes in the middle wait here for as long as they have the same shift, and are then added at once.
        let mut alike: Option<(f32, KnobBands)> = None;
        for voice in voices.active() {
            if voice.note.emitter.is_some() || tracks::shapes_noise(voice, setup, rack) {
                continue;
            }
            let fader = voices.faders.get(voice.channel());
            let amplitude = note_amplitude(voice, gain, voices, setup);
            let weights = note_weights(voice, amplitude, &mut self.colour, setup);
            let controls = voice.controls;
            if fader.pan != 0.0 {
                let mut own = [0.0; BANDS];
                self.colour.add(controls.shift, &weights, map, &mut own);
                add_in_stereo(&own, Fader { gain: 1.0, ..fader }.balance(), rack.noise_powers());
            } else if let Some((_, sum)) =
                alike.as_mut().filter(|(shift, _)| *shift == controls.shift)
            {
                sum.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            } else if let Some((shift, sum)) = alike.replace((controls.shift, weights)) {
                self.colour.add(shift, &sum, map, &mut centre);
            }
        }
        if let Some((shift, sum)) = alike {
            self.colour.add(shift, &sum, map, &mut centre);
            add_in_stereo(&centre, Stereo::both(1.0), rack.noise_powers());
        }
    }

    /// Past their limit, crackles are a hiss, which fewer and louder ones make just as well. Returns how many began.
    fn start_crackles(
        &mut self,
        voices: &mut Voices,
        gain: f32,
        setup: &Setup,
        limits: &Limits,
    ) -> usize {
        let settings_of = |voice: &Voice| {
            let own = setup.settings_of(Some(voice.id)).crackles;
            let gain = own.gain * gain_ratio(note_gain(voice, gain, setup), gain);
            (gain > 0.0 && !voice.is_cut()).then_some(CrackleSettings { gain, ..own })
        };
        let expected = voices.active().filter_map(|voice| {
            Some(self.crackles.expected(&voice.controls, &settings_of(voice)?))
        });
        let wanted = expected.fold(0.0, |sum, expected| sum + expected);
        let share = (limits.crackles as f32 / (FRAME_TICKS * cost::BURST) as f32 / wanted).min(1.0);
        voices
            .active_mut()
            .filter_map(|voice| {
                settings_of(voice).map(|settings| self.crackles.add(voice, share, &settings))
            })
            .sum()
    }

    fn add_bursts(
        &mut self,
        strikes: &mut StrikeNoise,
        gains: StrikeNoiseGains,
        voices: &Voices,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let mut densities = Stereo::default();
        let gain = gains.residuals;
        strikes.take(gains, voices, setup, rack, &mut densities);
        let factors = self.colour.band_powers().map(|power| power * gain * gain);
        self.crackles.take(&setup.settings.crackles, &factors, &voices.faders, &mut densities);
        add_densities(&densities, setup, rack);
    }

    fn add_whistles(
        &mut self,
        voices: &mut Voices,
        noise_gain: f32,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        let faders = voices.faders;
        for voice in voices.active_mut() {
            let mut settings = setup.settings_of(Some(voice.id)).whistle;
            settings.width *= f32::from(voice.note.emitter.is_none());
            let gain = note_gain(voice, noise_gain, setup) * settings.gain;
            if gain == 0.0 && !voice.exciters.whistle.is_heard() {
                continue;
            }
            let amplitude =
                gain * voice.loudness() * voice.controls.envelope * voice.controls.force();
            let balance = faders.get(voice.channel()).balance();
            let whistle = &mut voice.exciters.whistle;
            self.whistle_samples.fill(Stereo::SILENT);
            whistle.add(
                &voice.controls,
                amplitude,
                &settings,
                setup.config.tick_s(),
                &mut self.whistle_samples,
            );
            if rack.is_metered() {
                rack.meter_whistles(setup.id, &self.whistle_samples, balance);
            }
            let fader =
                whistle.fader.get_or_insert(StereoRamp::new(balance, setup.config.ramp_samples()));
            fader.move_to(balance);
            for (tone, sample) in
                rack.tones(voice.note.emitter).iter_mut().zip(&self.whistle_samples)
            {
                *tone += *sample * fader.advance();
            }
        }
    }
}

/// Adds noise that is known only at the band knobs' centres.
pub(super) fn add_densities(densities: &Stereo<KnobBands>, setup: &Setup, rack: &mut Rack) {
    for (densities, powers) in densities.each_ref().zip(rack.noise_powers().each_mut()) {
        if *densities != KnobBands::default() {
            setup.prepared.bands.add_densities(densities, powers);
        }
    }
}

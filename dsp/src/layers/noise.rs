//! Notes, their crackles and whistles, and the noise of strikes, through two noise banks.

use super::governor::FRAME_TICKS;
use super::whistles::Whistles;
use super::{Banks, Limits, PartialLayer, RAMP_TICKS, StrikeNoise};
use crate::noise::{BANDS, Levels};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Coarse, Crackles, Powers, Spectrum, TickMean, Voices, add_in_stereo};
use crate::prepared::Sound;
use crate::space::{self, ChannelId, Fader, Faders};
use crate::{Config, Knob, cost};

pub(crate) struct NoiseLayer {
    pub strikes: StrikeNoise,
    spectrum: Spectrum,
    crackles: Crackles,
    whistles: Whistles,
    gain: TickMean,
    pub banks: Banks,
    /// Those of the engine before, which fade out and then rest here until the next change.
    old_banks: Banks,
    /// Each channel's share of its own bank, and of the other.
    mix: [Ramp; 2],
    /// Among the channels of the last notes that sounded, from 0 to 1.
    furthest_pan: f32,
    /// What is played during the present tick.
    samples: Vec<[f32; 2]>,
    samples_are_zero: bool,
}

impl NoiseLayer {
    pub(crate) fn new(config: &Config, banks: Banks) -> Self {
        let tick = config.tick();
        Self {
            strikes: StrikeNoise::new(config),
            spectrum: Spectrum::new(),
            crackles: Crackles::new(config.tick_s()),
            whistles: Whistles::new(config),
            gain: TickMean::default(),

            old_banks: banks.clone(),
            banks,
            mix: [Ramp::new(RAMP_TICKS * tick); 2],
            furthest_pan: 0.0,
            samples: vec![[0.0; 2]; tick],
            samples_are_zero: true,
        }
    }

    pub(crate) fn reset(&mut self, seed: u32) {
        self.strikes.reset(seed.into());
        self.crackles.clear(|_| true);
        self.whistles.reset(self.banks.latency_samples());
        self.samples.fill([0.0; 2]);
        self.samples_are_zero = true;
        self.furthest_pan = 0.0;
        self.banks.reset(seed, true);
        self.old_banks.reset(seed, false);
    }

    /// Fades over to `banks` if they are of another engine, and leaves in their place some that are done with.
    pub(crate) fn load(&mut self, banks: &mut Banks, seed: u32) {
        self.spectrum.map_changed();
        if banks.engine() != self.banks.engine() {
            std::mem::swap(&mut self.old_banks, &mut self.banks);
            std::mem::swap(&mut self.banks, banks);
            self.banks.reset(seed, false);
            self.banks.take_over_from(&mut self.old_banks);
            self.whistles.set_latency(self.banks.latency_samples());
        }
    }

    /// Ends what does not end with the notes.
    pub(crate) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool + Copy) {
        self.strikes.silence(is_meant);
        self.crackles.clear(is_meant);
    }

    pub(crate) fn is_silent(&self, voices: &Voices) -> bool {
        let is_gated = self.gain.value() == 0.0 || voices.active().next().is_none();
        is_gated
            && self.strikes.is_silent()
            && self.crackles.is_silent()
            && self.whistles.is_silent()
            && self.samples_are_zero
    }

    /// Follows a knob that has moved. `left` is the part of the tick that is still to come.
    pub(crate) fn follow(&mut self, knob: Knob, knobs: &Values, left: f32) {
        match knob {
            knobs::VOLUME | knobs::NOISE_LEVEL | knobs::IMPACT_LEVEL => {
                let volume = knobs.gain(knobs::VOLUME);
                self.gain.set(volume * knobs.gain(knobs::NOISE_LEVEL), left);
                self.strikes.gain.set(volume * knobs.gain(knobs::IMPACT_LEVEL), left);
            }
            knobs::WIDTH => self.follow_width(knobs),
            _ => {
                if let Some(band) = knob.band_index() {
                    self.spectrum.set_gain(band, knobs.gain(knob), left);
                }
            }
        }
    }

    /// Noise that is the same in both channels cannot lie to one side, so a pan widens it.
    fn follow_width(&mut self, knobs: &Values) {
        let width = knobs.get(knobs::WIDTH);
        let shares = space::width_mix(width + (1.0 - width) * self.furthest_pan);
        for (ramp, share) in self.mix.iter_mut().zip(shares) {
            ramp.move_to(share);
        }
    }

    pub(crate) fn samples(&self) -> &[[f32; 2]] {
        &self.samples
    }

    /// Makes the knot of the tick that has ended, and from it the samples of the next. Returns the crackles' work.
    pub(crate) fn end_tick(
        &mut self,
        voices: &mut Voices,
        sound: &Sound,
        partials: &PartialLayer,
        limits: &Limits,
    ) -> usize {
        let mut crackles = 0;
        let gain = self.gain.take();
        let mut levels = [[0.0; BANDS]; 2];
        self.spectrum.end_tick(&sound.bands);
        let has_notes = gain > 0.0 && voices.active().next().is_some();
        if has_notes
            || partials.has_noise()
            || !self.strikes.is_silent()
            || !self.crackles.is_silent()
        {
            if has_notes {
                self.add_notes(voices, gain, sound, partials, &mut levels);
                crackles = self.add_crackles(voices, &sound.knobs, limits);
            }
            self.add_bursts(gain, sound, &voices.faders, &mut levels);
            partials.add_noise(voices, &mut self.spectrum, sound, &mut levels);
            levels.as_flattened_mut().iter_mut().for_each(|power| *power = power.sqrt());
        } else {
            self.strikes.gain.take();
        }
        let pans = voices.active().map(|voice| voices.faders.get(voice.channel()).pan.abs());
        if let Some(pan) = pans.reduce(f32::max).filter(|&pan| pan != self.furthest_pan) {
            self.furthest_pan = pan;
            self.follow_width(&sound.knobs);
        }
        if self.samples_are_zero {
            self.mix.iter_mut().for_each(Ramp::settle);
        }
        self.samples.fill([0.0; 2]);
        self.banks.add(&levels, &mut self.samples);
        if !self.old_banks.is_done() {
            self.old_banks.add(&levels, &mut self.samples);
        }
        for [left, right] in &mut self.samples {
            let [own, other] = self.mix.each_mut().map(Ramp::advance);
            [*left, *right] = [own * *left + other * *right, own * *right + other * *left];
        }
        self.samples_are_zero = self.banks.is_silent() && self.old_banks.is_silent();
        self.whistles.add(voices, gain, &sound.knobs, &mut self.samples);
        crackles * cost::BURST
    }

    /// About what one note takes in a tick, in bins.
    pub(crate) fn note_work(knobs: &Values) -> usize {
        let whistles = usize::from(knobs.is_on(knobs::WHISTLE_LEVEL)) * cost::NOTE_WHISTLES;
        cost::NOTE + usize::from(knobs.is_on(knobs::NOISE_LEVEL)) * (cost::NOTE_NOISE + whistles)
    }

    /// About what all but the crackles take in a tick.
    pub(crate) fn work(&self, voices: &Voices, knobs: &Values) -> usize {
        voices.active().count() * Self::note_work(knobs)
            + self.strikes.blur.modes() * cost::BLURRED_MODE
            + self.strikes.residuals.len() * cost::RESIDUAL
    }

    /// If the patch has noise envelopes, those take the place of a note's steady noise.
    fn add_notes(
        &mut self,
        voices: &Voices,
        gain: f32,
        sound: &Sound,
        partials: &PartialLayer,
        powers: &mut Powers,
    ) {
        let mut centre = [0.0; BANDS];
        for voice in voices.active().filter(|voice| !partials.shapes_noise(voice)) {
            let fader = voices.faders.get(voice.channel());
            let amplitude = gain * voice.loudness() * fader.gain;
            let mut add = |levels: &mut Levels| {
                self.spectrum.add(&voice.flow, amplitude, &sound.knobs, &sound.bands, levels)
            };
            if fader.pan == 0.0 {
                add(&mut centre);
            } else {
                let mut own = [0.0; BANDS];
                add(&mut own);
                add_in_stereo(&own, Fader { gain: 1.0, ..fader }.balance(), powers);
            }
        }
        add_in_stereo(&centre, [1.0; 2], powers);
    }

    /// Past their limit, crackles are a hiss, which fewer and louder ones make just as well. Returns how many.
    fn add_crackles(&mut self, voices: &mut Voices, knobs: &Values, limits: &Limits) -> usize {
        let gain = knobs.gain(knobs::CRACKLE_LEVEL);
        if gain == 0.0 {
            return 0;
        }
        let crackling = voices.active().filter(|voice| !voice.is_cut());
        let wanted = crackling.fold(0.0, |sum, it| sum + self.crackles.expected(&it.flow, knobs));
        let share = (limits.crackles as f32 / (FRAME_TICKS * cost::BURST) as f32 / wanted).min(1.0);
        let crackling = voices.active_mut().filter(|voice| !voice.is_cut());
        crackling.map(|voice| self.crackles.add(voice, gain, share, knobs)).sum()
    }

    fn add_bursts(&mut self, gain: f32, sound: &Sound, faders: &Faders, powers: &mut Powers) {
        let mut densities = [Coarse::default(); 2];
        self.strikes.take(&sound.knobs, faders, powers, &mut densities);
        self.strikes.residuals.take_power(&sound.kit, gain, faders, powers);
        let factors = self.spectrum.band_powers().map(|power| power * gain * gain);
        self.crackles.take(&sound.knobs, &factors, faders, &mut densities);
        for (densities, powers) in densities.iter().zip(powers) {
            if *densities != Coarse::default() {
                sound.bands.add_densities(densities, powers);
            }
        }
    }
}

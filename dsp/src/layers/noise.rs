//! Notes, their crackles and whistles, and the noise of strikes, through two noise banks.

use super::whistles::Whistles;
use super::{Banks, PartialLayer, RAMP_TICKS, StrikeNoise};
use crate::noise::BANDS;
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Coarse, Crackles, Powers, Spectrum, TickMean, Voices};
use crate::prepared::Sound;
use crate::{Config, Knob, space};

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
            samples: vec![[0.0; 2]; tick],
            samples_are_zero: true,
        }
    }

    pub(crate) fn reset(&mut self, seed: u32) {
        self.strikes.reset(seed.into());
        self.crackles.clear();
        self.whistles.reset(self.banks.latency_samples());
        self.samples.fill([0.0; 2]);
        self.samples_are_zero = true;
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
    pub(crate) fn silence(&mut self) {
        self.strikes.silence();
        self.crackles.clear();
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
            knobs::WIDTH => {
                for (ramp, share) in self.mix.iter_mut().zip(space::width_mix(knobs.get(knob))) {
                    ramp.move_to(share);
                }
            }
            _ => {
                if let Some(band) = knob.band_index() {
                    self.spectrum.set_gain(band, knobs.gain(knob), left);
                }
            }
        }
    }

    pub(crate) fn samples(&self) -> &[[f32; 2]] {
        &self.samples
    }

    /// Makes the knot of the tick that has ended, and from it the samples of the next.
    pub(crate) fn end_tick(&mut self, voices: &mut Voices, sound: &Sound, partials: &PartialLayer) {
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
            }
            self.add_bursts(gain, sound, &mut levels);
            partials.add_noise(voices, &mut self.spectrum, sound, &mut levels);
            levels.as_flattened_mut().iter_mut().for_each(|power| *power = power.sqrt());
        } else {
            self.strikes.gain.take();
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
    }

    /// If the patch has noise envelopes, those take the place of a note's steady noise.
    fn add_notes(
        &mut self,
        voices: &mut Voices,
        gain: f32,
        sound: &Sound,
        partials: &PartialLayer,
        [left, right]: &mut Powers,
    ) {
        let crackle = sound.knobs.gain(knobs::CRACKLE_LEVEL);
        for voice in voices.active_mut() {
            if !partials.shapes_noise(voice) {
                self.spectrum.add(
                    &voice.flow,
                    gain * voice.loudness(),
                    &sound.knobs,
                    &sound.bands,
                    left,
                );
            }
            if crackle > 0.0 && !voice.is_cut() {
                let amplitude = crackle * voice.loudness() * voice.flow.envelope;
                self.crackles.add(&voice.flow, amplitude, &sound.knobs, &mut voice.random);
            }
        }
        *right = *left;
    }

    fn add_bursts(&mut self, gain: f32, sound: &Sound, powers: &mut Powers) {
        let mut densities = [Coarse::default(); 2];
        self.strikes.take(&sound.knobs, powers, &mut densities);
        let factors = self.spectrum.band_powers().map(|power| power * gain * gain);
        self.crackles.take(&sound.knobs, &factors, &mut densities);
        for (densities, powers) in densities.iter().zip(powers) {
            if *densities != Coarse::default() {
                sound.bands.add_densities(densities, powers);
            }
        }
    }
}

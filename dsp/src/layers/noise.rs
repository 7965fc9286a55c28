//! Notes, the drone and blurred strikes, through two noise banks.

use super::{Banks, PartialLayer, RAMP_TICKS};
use crate::noise::{BANDS, band_spacing_hz};
use crate::output::Ramp;
use crate::patch::{Values, knobs};
use crate::play::{Blur, Gates, Spectrum, TickMean};
use crate::prepared::Sound;

use crate::{Config, Knob, space};

pub(crate) struct NoiseLayer {
    pub gates: Gates,
    pub blur: Blur,
    pub spectrum: Spectrum,
    drone: TickMean,
    gain: TickMean,
    blur_gain: TickMean,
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
            gates: Gates::new(config.sample_rate_hz, tick),
            blur: Blur::new(band_spacing_hz(config), (tick as f64 / config.sample_rate_hz) as f32),
            spectrum: Spectrum::new(),
            drone: TickMean::default(),
            gain: TickMean::default(),
            blur_gain: TickMean::default(),
            old_banks: banks.clone(),
            banks,
            mix: [Ramp::new(RAMP_TICKS * tick); 2],
            samples: vec![[0.0; 2]; tick],
            samples_are_zero: true,
        }
    }

    pub(crate) fn reset(&mut self, seed: u32) {
        self.gates.clear();
        self.blur.clear();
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
        }
    }

    pub(crate) fn is_silent(&self) -> bool {
        let is_gated =
            self.gain.value() == 0.0 || (self.gates.is_silent() && self.drone.value() == 0.0);
        is_gated && self.blur.is_silent() && self.samples_are_zero
    }

    /// Follows a knob that has moved. `left` is the part of the tick that is still to come.
    pub(crate) fn follow(&mut self, knob: Knob, knobs: &Values, left: f32) {
        match knob {
            knobs::DRONE => self.drone.set(knobs.get(knob), left),
            knobs::VOLUME | knobs::NOISE_LEVEL | knobs::IMPACT_LEVEL => {
                let volume = knobs.gain(knobs::VOLUME);
                self.gain.set(volume * knobs.gain(knobs::NOISE_LEVEL), left);
                self.blur_gain.set(volume * knobs.gain(knobs::IMPACT_LEVEL), left);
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
    pub(crate) fn end_tick(&mut self, sound: &Sound, partials: &PartialLayer) {
        let gated = (self.gates.take_power(&sound.knobs) + self.drone.take().powi(2))
            * self.gain.take().powi(2);
        let spectrum = self.spectrum.take_power(&sound.bands);
        let blur_factor = self.blur_gain.take().powi(2);
        let mut levels = [[0.0; BANDS]; 2];
        if gated > 0.0 || !self.blur.is_silent() || partials.has_noise() {
            levels = [spectrum.map(|power| power * gated); 2];
            self.blur.take_power(blur_factor, &mut levels);
            partials.add_noise(spectrum, &sound.knobs, &mut levels);
            levels.as_flattened_mut().iter_mut().for_each(|power| *power = power.sqrt());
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
    }
}

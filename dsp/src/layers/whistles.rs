//! The notes' whistles, kept in time with their noise.

use super::RAMP_TICKS;
use crate::Config;
use crate::noise::LONGEST_LATENCY_KNOTS;
use crate::output::{Delay, StereoRamp};
use crate::patch::{Values, knobs};
use crate::play::Voices;

pub(super) struct Whistles {
    samples: Vec<[f32; 2]>,
    /// A tick of one note, before its fader.
    own: Vec<[f32; 2]>,
    delay: Delay,
    /// Ticks for which the delay may still hold sound.
    ticks_left: usize,
    tick_s: f32,
}

impl Whistles {
    pub(super) fn new(config: &Config) -> Self {
        let tick = config.tick();
        Self {
            samples: vec![[0.0; 2]; tick],
            own: vec![[0.0; 2]; tick],
            delay: Delay::new(LONGEST_LATENCY_KNOTS * tick, RAMP_TICKS * tick),
            ticks_left: 0,
            tick_s: config.tick_s(),
        }
    }

    pub(super) fn reset(&mut self, latency: usize) {
        self.delay.reset(self.wait(latency));
        self.ticks_left = 0;
    }

    pub(super) fn set_latency(&mut self, latency: usize) {
        self.delay.move_to(self.wait(latency));
    }

    pub(super) fn is_silent(&self) -> bool {
        self.ticks_left == 0
    }

    /// Adds the next tick, from the flows over the one that has ended. `gain` is the noise layer's.
    pub(super) fn add(
        &mut self,
        voices: &mut Voices,
        gain: f32,
        knobs: &Values,
        out: &mut [[f32; 2]],
    ) {
        let gain = gain * knobs.gain(knobs::WHISTLE_LEVEL);
        let (faders, ramp_samples) = (voices.faders, RAMP_TICKS * self.samples.len());
        self.samples.fill([0.0; 2]);
        for voice in voices.active_mut().filter(|voice| gain > 0.0 || voice.whistle.is_heard()) {
            let amplitude = gain * voice.loudness() * voice.flow.envelope * voice.flow.force();
            self.own.fill([0.0; 2]);
            voice.whistle.add(&voice.flow, amplitude, knobs, self.tick_s, &mut self.own);
            let balance = faders.get(voice.channel()).balance();
            let fader = voice.whistle.fader.get_or_insert(StereoRamp::new(balance, ramp_samples));
            fader.move_to(balance);
            for ([left, right], own) in self.samples.iter_mut().zip(&self.own) {
                let gains = fader.advance();
                *left += own[0] * gains[0];
                *right += own[1] * gains[1];
            }
            self.ticks_left = LONGEST_LATENCY_KNOTS + 2;
        }
        if let Some(ticks_left) = self.ticks_left.checked_sub(1) {
            self.ticks_left = ticks_left;
            for (out, sample) in out.iter_mut().zip(&self.samples) {
                let [left, right] = self.delay.exchange(*sample);
                *out = [out[0] + left, out[1] + right];
            }
        }
    }

    /// A flow is that of the middle of a tick, and a whistle reaches it at the end of the next.
    fn wait(&self, latency: usize) -> usize {
        latency.saturating_sub(3 * self.samples.len() / 2)
    }
}

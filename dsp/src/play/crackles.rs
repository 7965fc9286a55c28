//! Bursts at random times in the notes' noise.

use super::{Burst, Bursts, Coarse, Flow, Voice};
use crate::patch::{Values, knobs};
use crate::space::{self, ChannelId, Faders};

/// The RMS of the loudest crackle's start at 0 dB.
const UNIT: f32 = 0.2;

/// A crackle that lasts well over this comes from something large or far, as a peal of thunder does, and
/// swells in this part of its time. Shorter ones start at once.
const LONG_S: f32 = 0.15;
const SWELL_SHARE: f32 = 0.15;

pub(crate) struct Crackles {
    bursts: Bursts,
    /// Their densities as they have swelled so far.
    heard: [Coarse; 2],
    tick_s: f32,
}

impl Crackles {
    pub(crate) fn new(tick_s: f32) -> Self {
        Self { bursts: Bursts::new(tick_s), heard: Default::default(), tick_s }
    }

    pub(crate) fn clear(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        self.bursts.clear(is_meant);
        if self.bursts.is_silent() {
            self.heard = Default::default();
        }
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.bursts.is_silent()
    }

    /// How many a note makes in one tick, on average.
    pub(crate) fn expected(&self, flow: &Flow, knobs: &Values) -> f32 {
        knobs.get(knobs::CRACKLE_DENSITY) * flow.speed * flow.speed * self.tick_s
    }

    /// Adds a share of those that a note makes in one tick, with the power of all. Returns how many.
    pub(crate) fn add(
        &mut self,
        voice: &mut Voice,
        gain: f32,
        share: f32,
        knobs: &Values,
    ) -> usize {
        let (flow, channel) = (voice.flow, voice.channel());
        let amplitude = gain * voice.loudness() * flow.envelope / share.sqrt();
        let expected = share * self.expected(&flow, knobs);
        let random = &mut voice.random;
        let mut time = random.wait();
        let mut count = 0;
        while time < expected {
            let strength = UNIT
                * amplitude
                * flow.speed.sqrt()
                * random.heavy_tailed(knobs.get(knobs::CRACKLE_SPREAD));
            let place = knobs.get(knobs::WIDTH) * random.signed();
            let burst = Burst {
                amplitudes: space::pan(0.8 * place).map(|gain| gain * strength),
                centre_hz: knobs.get(knobs::CRACKLE_COLOUR)
                    * flow.shift
                    * (0.8 * random.normal()).exp2(),
                octaves: 0.4 + random.unit(),
                ripple: 1.5,
                length: [0, 0, 0, 1, 1, 1, 1, 2][random.bits() as usize % 8],
                channel,
            };
            self.bursts.add(&burst, knobs.get(knobs::CRACKLE_DECAY), 1.0 - time / expected, random);
            time += random.wait();
            count += 1;
        }
        count
    }

    /// Ends the tick, and adds their densities over it, times a factor for each band.
    pub(crate) fn take(
        &mut self,
        knobs: &Values,
        factors: &Coarse,
        faders: &Faders,
        out: &mut [Coarse; 2],
    ) {
        let (t60_s, mut wanted) = (knobs.get(knobs::CRACKLE_DECAY), [Coarse::default(); 2]);
        self.bursts.take(t60_s, 1.0, faders, &mut wanted);
        let rise = -(-self.tick_s * (t60_s + LONG_S) / (SWELL_SHARE * t60_s * t60_s)).exp_m1();
        let bands = self.heard.as_flattened_mut().iter_mut().zip(wanted.as_flattened());
        for (((heard, wanted), out), factor) in
            bands.zip(out.as_flattened_mut()).zip(factors.iter().cycle())
        {
            *heard = wanted.min(*heard + (wanted - *heard) * rise);
            *out += factor * *heard;
        }
    }
}

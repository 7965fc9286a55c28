//! Bursts at random times in the notes' noise.

use super::VoiceExciters;
use super::bursts::{Burst, BurstLength, Bursts};
use crate::base::{ChannelId, Config, EmitterSlot};
use crate::bus::Faders;
use crate::control::{Voice, VoiceControls};
use crate::knobs::{BAND_KNOBS, KnobBands};
use crate::math::{Reserved, Stereo, pan_gains};

/// The RMS of the loudest crackle's start at 0 dB.
const UNIT: f32 = 0.2;

/// A crackle that lasts well over this comes from something large or far, as a peal of thunder does, and
/// swells in this part of its time. Shorter ones start at once.
const LONG_S: f32 = 0.15;
const SWELL_SHARE: f32 = 0.15;

/// Crackles lie at most this far to the side.
const FURTHEST_PAN: f32 = 0.8;

/// Their centres spread by so many octaves, as a standard deviation.
const COLOUR_SPREAD_OCTAVES: f32 = 0.8;

/// One in eight is long.
const LENGTHS: [BurstLength; 8] = {
    use BurstLength::{Long, Middling, Short};
    [Short, Short, Short, Middling, Middling, Middling, Middling, Long]
};

#[derive(Clone, Copy, Default)]
pub(crate) struct CrackleSettings {
    pub gain: f32,
    pub per_s: f32,
    pub centre_hz: f32,
    pub t60_s: f32,
    /// At 0 all are equally loud.
    pub spread: f32,
    pub width: f32,
}

pub(crate) struct Crackles {
    bursts: Bursts,
    /// Their densities as they have swelled so far.
    heard: Stereo<KnobBands>,
    /// The same for each emitter's slot.
    emitter_bursts: Bursts,
    emitters_heard: Reserved<KnobBands>,
    tick_s: f32,
}

impl Crackles {
    pub(crate) fn new(config: &Config) -> Self {
        let tick_s = config.tick_s();
        Self {
            bursts: Bursts::new(tick_s),
            heard: Default::default(),
            emitter_bursts: Bursts::with_sums(config.emitter_slots(), tick_s),
            emitters_heard: Reserved::new(config.emitter_slots()),
            tick_s,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.clear(|_| true);
        self.emitter_bursts.reset();
        self.emitters_heard.clear();
    }

    pub(crate) fn clear_emitter(&mut self, slot: EmitterSlot) {
        self.emitter_bursts.clear_sum(slot.index());
        self.emitters_heard.get_mut(slot.index()).into_iter().for_each(|heard| heard.fill(0.0));
    }

    pub(crate) fn clear(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        self.bursts.clear(is_meant);
        if self.bursts.is_silent() {
            self.heard = Default::default();
        }
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.bursts.is_silent() && self.emitter_bursts.is_silent()
    }

    /// How many a note makes in one tick, on average.
    pub(crate) fn expected(&self, controls: &VoiceControls, settings: &CrackleSettings) -> f32 {
        settings.per_s * controls.speed * controls.speed * self.tick_s
    }

    /// Adds a share of those that a note makes in one tick, with the power of all. Returns how many.
    pub(crate) fn add(
        &mut self,
        voice: &mut Voice<VoiceExciters>,
        share: f32,
        settings: &CrackleSettings,
    ) -> usize {
        let controls = voice.controls;
        let channel = voice.channel();
        let amplitude = settings.gain * voice.loudness() * controls.envelope / share.sqrt();
        let expected = share * self.expected(&controls, settings);
        let (bursts, index) = match voice.note.emitter {
            Some(slot) => (&mut self.emitter_bursts, slot.index()),
            None => (&mut self.bursts, channel.index()),
        };
        let random = &mut voice.random;
        let mut time = random.wait();
        let mut count = 0;
        while time < expected {
            let strength =
                UNIT * amplitude * controls.speed.sqrt() * random.heavy_tailed(settings.spread);
            let place = settings.width * random.signed();
            let burst = Burst {
                amplitudes: pan_gains(FURTHEST_PAN * place) * strength,
                centre_hz: settings.centre_hz
                    * controls.shift
                    * (COLOUR_SPREAD_OCTAVES * random.normal()).exp2(),
                octaves: 0.4 + random.unit(),
                ripple: 1.5,
                length: LENGTHS[random.bits() as usize % LENGTHS.len()],
                channel,
            };
            bursts.add_to(index, &burst, settings.t60_s, 1.0 - time / expected, random);
            time += random.wait();
            count += 1;
        }
        count
    }

    /// Ends the tick, and adds their densities over it, times a factor for each band.
    pub(crate) fn take(
        &mut self,
        settings: &CrackleSettings,
        factors: &KnobBands,
        faders: &Faders,
        out: &mut Stereo<KnobBands>,
    ) {
        let t60_s = settings.t60_s;
        let mut wanted = Stereo::default();
        self.bursts.take(t60_s, 1.0, faders, &mut wanted);
        let rise = self.rise(t60_s);
        for ((heard, wanted), out) in self.heard.each_mut().zip(wanted).zip(out.each_mut()) {
            swell(heard, &wanted, rise, factors, out);
        }
    }

    /// The same for one emitter, as the mean of both channels, unless it has none.
    pub(crate) fn take_at(
        &mut self,
        slot: EmitterSlot,
        t60_s: f32,
        factors: &KnobBands,
    ) -> Option<KnobBands> {
        let mut sides = Stereo::default();
        self.emitter_bursts.take_sum(slot.index(), t60_s, Stereo::both(0.5), &mut sides).then(
            || {
                let wanted = std::array::from_fn(|band| sides.left[band] + sides.right[band]);
                let mut out = KnobBands::default();
                let rise = self.rise(t60_s);
                swell(
                    &mut self.emitters_heard.filled()[slot.index()],
                    &wanted,
                    rise,
                    factors,
                    &mut out,
                );
                out
            },
        )
    }

    /// The part of the way by which the densities swell in a tick.
    fn rise(&self, t60_s: f32) -> f32 {
        -(-self.tick_s * (t60_s + LONG_S) / (SWELL_SHARE * t60_s * t60_s)).exp_m1()
    }
}

/// Lets the densities that are `heard` follow those that are wanted, and adds them to `out`.
fn swell(
    heard: &mut KnobBands,
    wanted: &KnobBands,
    rise: f32,
    factors: &KnobBands,
    out: &mut KnobBands,
) {
    for band in 0..BAND_KNOBS {
        heard[band] = wanted[band].min(heard[band] + (wanted[band] - heard[band]) * rise);
        out[band] += factors[band] * heard[band];
    }
}

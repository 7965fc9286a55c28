//! Wires, beads or loose parts that lie on a body.
//!
//! A wire lies still until the surface falls away faster than its spring can follow. Then it flies, and lands with a
//! click. So the rattle has a threshold, and ends before the body does. A wire never lands faster than it left, so it
//! only takes energy. Times are in samples.

use std::f32::consts::TAU;

use super::commands::BodySettings;
use crate::math::{NEPERS_PER_T60, Random, flush_below};

const WIRES: usize = 12;

/// At the loosest, the first wire lifts when the body swings by this part of the hardest hit. At the tightest, it takes
/// so many times more. The last wire takes so many times more than the first.
const LEAST_SWING: f32 = 0.006;
const TIGHTEST: f32 = 12.0;
const SPREAD: f32 = 10.0;

/// A wire's mass at full rattle, where the port's is one.
const MASS: f32 = 6e-4;

/// A wire leaves a landing at this part of the speed that it came with.
const RESTITUTION: f32 = 0.5;

/// The clicks' amplitude for each unit of speed, at full rattle.
const CLICK_GAIN: f32 = 0.5;

/// A landing clicks, which gives a buzz the body's pitch. The wire then rings on with a part of that power.
const CLICK_T60_S: f32 = 0.012;
const RING_T60_S: f32 = 0.22;
const RING_SHARE: f32 = 0.03;

#[derive(Clone, Copy, Default)]
struct Wire {
    /// Its spring pulls by this, and by this times its height.
    pull: f32,
    stiffness: f32,
    height: f32,
    speed: f32,
    /// It left the surface at this speed. At zero, it lies still.
    launch_speed: f32,
}

/// A power, and the factor on it from one sample to the next.
#[derive(Default)]
struct Fading {
    power: f32,
    fall: f32,
}

#[derive(Default)]
pub(super) struct Wires {
    wires: [Wire; WIRES],
    mass: f32,
    /// The weakest pull, and how many wires are in flight.
    least_pull: f32,
    flying: usize,
    last_surface_speed: f32,
    /// The clicks are noise with the power of both, through a band-pass filter.
    click: Fading,
    ring: Fading,
    gain: f32,
    filter: BandPass,
}

impl Wires {
    pub(super) fn is_on(&self) -> bool {
        self.mass > 0.0 || self.is_heard()
    }

    pub(super) fn is_heard(&self) -> bool {
        self.ring.power > 0.0
    }

    /// `swing` is the port's speed after the hardest hit, and `turns` are those of the strongest mode in a sample.
    pub(super) fn set(
        &mut self,
        settings: &BodySettings,
        swing: f32,
        turns: f32,
        sample_rate_hz: f32,
    ) {
        self.mass = MASS * settings.rattle;
        for (fading, t60_s) in [(&mut self.click, CLICK_T60_S), (&mut self.ring, RING_T60_S)] {
            fading.power = flush_below(fading.power, (1e-5 * swing).powi(2).max(1e-24));
            fading.fall = (-2.0 * NEPERS_PER_T60 / t60_s / sample_rate_hz).exp();
        }
        if !self.is_on() {
            *self = Self::default();
            return;
        }
        let radians = TAU * turns.min(0.1);
        self.least_pull = swing * radians * LEAST_SWING * TIGHTEST.powf(1.0 - settings.rattle);
        for (index, wire) in (0_u8..).zip(&mut self.wires) {
            let rank = f32::from(index) / (WIRES - 1) as f32;
            wire.pull = self.least_pull * (1.0 + (SPREAD - 1.0) * rank * rank);
            // No two springs are in tune with each other, or the wires would land together.
            wire.stiffness = (radians * (0.3 + 0.6 * (f32::from(index) * 0.618).fract())).powi(2);
        }
        // What rings when the knob is turned to zero rings out.
        if settings.rattle > 0.0 {
            self.gain = CLICK_GAIN * settings.rattle;
            self.filter.set(settings.rattle_hz / sample_rate_hz);
        }
    }

    /// Until they are [set](Self::set) again, they ring no longer than they click.
    pub(super) fn cut(&mut self) {
        self.ring.fall = self.click.fall;
    }

    /// Returns the impulse on a port that has this speed and a mobility of one.
    pub(super) fn touch(&mut self, mut surface_speed: f32) -> f32 {
        let before = surface_speed;
        let slowing =
            std::mem::replace(&mut self.last_surface_speed, surface_speed) - surface_speed;
        if self.mass == 0.0 || (self.flying == 0 && slowing < self.least_pull) {
            return 0.0;
        }
        // The wire takes this share of a change in the speed between the two, and the surface the rest.
        let share = (1.0 + self.mass).recip();
        self.flying = 0;
        for wire in &mut self.wires {
            let mut closing = 0.0;
            if wire.launch_speed > 0.0 {
                wire.speed =
                    (wire.speed - wire.pull - wire.stiffness * wire.height).max(-wire.launch_speed);
                wire.height += wire.speed - surface_speed;
                if wire.height < 0.0 {
                    let landing = (surface_speed - wire.speed).max(0.0);
                    self.click.power += landing * landing;
                    self.ring.power += RING_SHARE * landing * landing;
                    closing = (1.0 + RESTITUTION) * landing;
                    *wire = Wire { height: 0.0, launch_speed: 0.0, ..*wire };
                }
            } else if slowing > wire.pull && surface_speed > 0.0 {
                wire.speed = 0.0;
                closing = surface_speed;
            }
            if closing > 0.0 {
                wire.speed += closing * share;
                surface_speed -= closing * (1.0 - share);
                // One that would be back within a few samples stays down, or it would chatter for ever.
                wire.launch_speed = flush_below(wire.speed, 4.0 * wire.pull);
            }
            self.flying += usize::from(wire.launch_speed > 0.0);
        }
        self.last_surface_speed = surface_speed;
        surface_speed - before
    }

    /// The next sample of the clicks.
    pub(super) fn sample(&mut self, random: &mut Random) -> f32 {
        if !self.is_heard() {
            return 0.0;
        }
        self.click.power *= self.click.fall;
        self.ring.power *= self.ring.fall;
        self.gain
            * (self.click.power + self.ring.power).sqrt()
            * self.filter.process(random.signed())
    }
}

/// A wide state-variable filter, which turns uniform noise into noise with a power of about one.
#[derive(Default)]
struct BandPass {
    slope: f32,
    gain: f32,
    band: f32,
    low: f32,
}

impl BandPass {
    const DAMPING: f32 = 1.3;

    fn set(&mut self, turns: f32) {
        self.slope = (TAU / 2.0 * turns.min(0.4)).tan();
        let passed = self.slope / Self::DAMPING / (1.0 + self.slope * (self.slope + Self::DAMPING));
        self.gain = (3.0 / passed).sqrt();
    }

    fn process(&mut self, input: f32) -> f32 {
        let band = (self.band + self.slope * (input - self.low))
            / (1.0 + self.slope * (self.slope + Self::DAMPING));
        let low = self.low + self.slope * band;
        self.low = 2.0 * low - self.low;
        self.band = 2.0 * band - self.band;
        // Some of the low pass gives a wire its body, and takes the hiss off the top.
        self.gain * (0.7 * band + 0.5 * low)
    }
}

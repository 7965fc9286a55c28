//! The force of rolling or scraping, and of the host's audio, on a note's object.
//!
//! As in section 9 of Bonneel et al., the surface is a noise profile that is low-passed by the speed.

use std::f32::consts::TAU;

use super::Flow;
use crate::patch::{Values, knobs};
use crate::random::{Random, wander};

/// For rolling and for scraping: the corner of the force's spectrum, and the grains that are met in a
/// second, at a speed of one. A ball is wider than most of the surface's detail, and so smooths it.
const CORNERS_HZ: [f32; 2] = [900.0, 6000.0];
const GRAINS_PER_S: [f32; 2] = [45.0, 700.0];

/// No ball is round, and no hand is steady: their rates at a speed of one.
const TURNS_PER_S: [f64; 2] = [5.0, 11.0];

/// The amplitudes follow their wanted values within this time.
const SMOOTHING_S: f32 = 0.003;

/// Audio at −20 dBFS drives an object about as hard as rubbing does.
const INPUT_GAIN: f32 = 10.0;

#[derive(Default)]
pub(crate) struct Contact {
    /// Whether the note has a driven voice.
    pub is_driving: bool,
    seed: u64,
    random: Random,
    turns: f64,
    /// Of the surface and of the host's audio: the present amplitudes, and the wanted ones.
    amplitudes: [[f32; 2]; 2],
    smoothing: f32,
    /// The low-pass filter's coefficient, and its two stages.
    corner: f32,
    stages: [f32; 2],
    /// The amplitudes of the fine noise and of a grain, and the chance of one in a sample.
    fine: f32,
    grain: f32,
    chance: f32,
}

impl Contact {
    pub(super) fn new(seed: u64) -> Self {
        Self { seed, random: Random::new(seed, 0), ..Self::default() }
    }

    pub(crate) fn is_wanted(knobs: &Values) -> bool {
        knobs.is_on(knobs::IMPACT_LEVEL)
            && (knobs.is_on(knobs::CONTACT_LEVEL) || knobs.is_on(knobs::INPUT_LEVEL))
    }

    pub(crate) fn is_felt(&self) -> bool {
        self.amplitudes != [[0.0; 2]; 2]
    }

    /// Takes in a note's flow at the end of a tick.
    pub(crate) fn follow(&mut self, flow: &Flow, knobs: &Values, tick_s: f32, sample_rate_hz: f32) {
        let (kind, roughness) = (knobs.choice(knobs::CONTACT), knobs.get(knobs::ROUGHNESS));
        let speed = flow.speed * flow.envelope.sqrt();
        self.turns += TURNS_PER_S[kind] * f64::from(speed * tick_s);
        let wobble = match kind {
            0 => {
                0.6 * (TAU * self.turns.fract() as f32).sin() + 0.4 * wander(self.seed, self.turns)
            }
            _ => wander(self.seed, self.turns),
        };
        let rubbing = knobs.gain(knobs::CONTACT_LEVEL) * flow.speed * (roughness * wobble).exp2();
        // A signal's power is spread over more hertz at a higher rate, and our own noise's is not.
        let input =
            knobs.gain(knobs::INPUT_LEVEL) * INPUT_GAIN * (48_000.0 / sample_rate_hz).sqrt();
        self.amplitudes[1] = [rubbing, input].map(|gain| gain * flow.envelope);
        for amplitude in self.amplitudes.as_flattened_mut().iter_mut().filter(|each| **each < 1e-7)
        {
            *amplitude = 0.0;
        }
        self.smoothing = -(-1.0 / (SMOOTHING_S * sample_rate_hz)).exp_m1();
        self.corner = -(-TAU * CORNERS_HZ[kind] * speed.max(0.02) / sample_rate_hz).exp_m1();
        self.chance = (GRAINS_PER_S[kind] * speed.max(0.02) / sample_rate_hz).min(1.0);
        (self.fine, self.grain) = (1.0 - 0.9 * roughness, roughness / self.chance.sqrt());
        self.stages = self.stages.map(|stage| if stage.abs() > 1e-12 { stage } else { 0.0 });
    }

    /// Writes the next samples of the force. `input` is as long.
    pub(crate) fn push(&mut self, input: &[f32], force: &mut [f32]) {
        let [present, wanted] = &mut self.amplitudes;
        for (force, input) in force.iter_mut().zip(input) {
            let mut surface = self.random.normal() * self.fine;
            if self.random.unit() < self.chance {
                surface += self.grain * self.random.normal();
            }
            for stage in &mut self.stages {
                *stage += (surface - *stage) * self.corner;
                surface = *stage;
            }
            *present =
                [0, 1].map(|each| present[each] + (wanted[each] - present[each]) * self.smoothing);
            *force = surface * present[0] + input * present[1];
        }
    }
}

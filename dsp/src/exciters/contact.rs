//! The force of rolling or scraping, and of the host's audio, on a note's object.
//!
//! As in section 9 of Bonneel et al., the surface is a noise profile that is low-passed by the speed.

use std::f32::consts::TAU;

use crate::control::VoiceControls;
use crate::math::{Random, flush_below, named_pair, wander};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum ContactKind {
    #[default]
    Roll,
    Scrape,
}

/// How a kind of contact sounds at a speed of one.
struct Surface {
    /// The force's spectrum falls above this. A ball is wider than most of the surface's detail, and so smooths it.
    corner_hz: f32,
    grains_per_s: f32,
    /// No ball is round, and no hand is steady, so the level wobbles at this rate.
    turns_per_s: f64,
}

const ROLLING: Surface = Surface { corner_hz: 900.0, grains_per_s: 45.0, turns_per_s: 5.0 };
const SCRAPING: Surface = Surface { corner_hz: 6000.0, grains_per_s: 700.0, turns_per_s: 11.0 };

#[derive(Clone, Copy, Default)]
pub(crate) struct ContactSettings {
    pub kind: ContactKind,
    pub roughness: f32,
    pub rubbing_gain: f32,
    pub input_gain: f32,
}

named_pair! {
    /// A value for the rubbing, and one for the host's audio.
    Forces { rubbing, input }
}

/// The amplitudes follow their wanted values within this time.
const SMOOTHING_S: f32 = 0.003;

/// Audio at −20 dBFS drives an object about as hard as rubbing does.
const INPUT_GAIN: f32 = 10.0;

#[derive(Default)]
pub(crate) struct Contact {
    /// Whether the note drives a resonator.
    pub is_driving: bool,
    seed: u64,
    random: Random,
    turns: f64,
    amplitudes: Forces<f32>,
    wanted_amplitudes: Forces<f32>,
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

    pub(crate) fn is_felt(&self) -> bool {
        self.amplitudes != Forces::default() || self.wanted_amplitudes != Forces::default()
    }

    /// Takes in a note's controls at the end of a tick.
    pub(crate) fn follow(
        &mut self,
        controls: &VoiceControls,
        settings: &ContactSettings,
        tick_s: f32,
        sample_rate_hz: f32,
    ) {
        let ContactSettings { kind, roughness, .. } = *settings;
        let surface = if kind == ContactKind::Roll { ROLLING } else { SCRAPING };
        let speed = controls.speed * controls.envelope.sqrt();
        self.turns += surface.turns_per_s * f64::from(speed * tick_s);
        let wobble = match kind {
            ContactKind::Roll => {
                0.6 * (TAU * self.turns.fract() as f32).sin() + 0.4 * wander(self.seed, self.turns)
            }
            ContactKind::Scrape => wander(self.seed, self.turns),
        };
        let rubbing = settings.rubbing_gain * controls.speed * (roughness * wobble).exp2();
        // A signal's power is spread over more hertz at a higher rate, and our own noise's is not.
        let input = settings.input_gain * INPUT_GAIN * (48_000.0 / sample_rate_hz).sqrt();
        self.wanted_amplitudes =
            Forces { rubbing, input }.map(|gain| flush_below(gain * controls.envelope, 1e-7));
        self.amplitudes = self.amplitudes.map(|amplitude| flush_below(amplitude, 1e-7));
        self.smoothing = -(-1.0 / (SMOOTHING_S * sample_rate_hz)).exp_m1();
        self.corner = -(-TAU * surface.corner_hz * speed.max(0.02) / sample_rate_hz).exp_m1();
        self.chance = (surface.grains_per_s * speed.max(0.02) / sample_rate_hz).min(1.0);
        self.fine = 1.0 - 0.9 * roughness;
        self.grain = roughness / self.chance.sqrt();
        self.stages = self.stages.map(|stage| if stage.abs() > 1e-12 { stage } else { 0.0 });
    }

    /// Writes the next samples of the force. `input` is as long.
    pub(crate) fn push(&mut self, input: &[f32], force: &mut [f32]) {
        for (force, input) in force.iter_mut().zip(input) {
            let mut surface = self.random.normal() * self.fine;
            if self.random.unit() < self.chance {
                surface += self.grain * self.random.normal();
            }
            for stage in &mut self.stages {
                *stage += (surface - *stage) * self.corner;
                surface = *stage;
            }
            let amplitudes = self.amplitudes.zip(self.wanted_amplitudes);
            self.amplitudes = amplitudes.map(|(now, wanted)| now + (wanted - now) * self.smoothing);
            *force = surface * self.amplitudes.rubbing + input * self.amplitudes.input;
        }
    }
}

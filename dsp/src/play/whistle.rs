//! Narrow lines in a note's noise.
//!
//! The noise bands lie too far apart to carry a tune, so each line is a sinusoid times slow noise.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use super::Flow;
use crate::output::StereoRamp;
use crate::patch::{Values, knobs};
use crate::random::{Random, derive, wander};

/// Each line's ratio to the lowest when in tune and when wandering, its amplitude, and its place.
const LINES: [([f32; 2], f32, f32); 4] = [
    ([1.0, 1.0], 1.0, 0.0),
    ([2.0, 1.43], 0.35, -0.6),
    ([3.0, 2.11], 0.2, 0.6),
    ([4.0, 2.93], 0.1, -0.3),
];

/// The amplitude of the lowest line at 0 dB, which gives it the power of flat noise.
const UNIT: f32 = 0.2;

/// A line's width at full breath, as a part of its frequency.
const WIDEST: f32 = 0.12;

const DRIFT_HZ: f64 = 0.35;
const DRIFT_OCTAVES: f32 = 0.3;

/// A line follows its amplitude and pitch within this time, since a tone shows every step.
const SMOOTHING_S: f32 = 0.002;

#[derive(Clone, Copy, Default)]
struct Line {
    turns: f32,
    amplitude: f32,
    /// Two stages of a low-pass filter on complex noise.
    noise: [Complex32; 2],
    /// The complex amplitude at the end of the last tick.
    last: Complex32,
}

pub(crate) struct Whistle {
    /// Its channel's, once it has been heard.
    pub fader: Option<StereoRamp>,
    lines: [Line; LINES.len()],
    seed: u64,
    random: Random,
    time_s: f64,
}

impl Whistle {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            fader: None,
            lines: Default::default(),
            seed,
            random: Random::new(seed, 0),
            time_s: 0.0,
        }
    }

    pub(crate) fn is_heard(&self) -> bool {
        self.lines.iter().any(|line| line.amplitude > 0.0)
    }

    /// Adds a tick, in which it comes to this flow and this amplitude.
    pub(crate) fn add(
        &mut self,
        flow: &Flow,
        amplitude: f32,
        knobs: &Values,
        tick_s: f32,
        out: &mut [[f32; 2]],
    ) {
        let [pitch_hz, drift, breath, width] =
            [knobs::WHISTLE_PITCH, knobs::WHISTLE_WANDER, knobs::WHISTLE_BREATH, knobs::WIDTH]
                .map(|knob| knobs.get(knob));
        self.time_s += f64::from(tick_s);
        for (row, (line, ([tuned, free], gain, place))) in
            (1..).zip(self.lines.iter_mut().zip(LINES))
        {
            let [bend, presence] = [0, 1]
                .map(|part| wander(derive(self.seed, 2 * row + part), self.time_s * DRIFT_HZ));
            let ratio = (tuned + (free - tuned) * drift) * (drift * DRIFT_OCTAVES * bend).exp2();
            let turns_per_tick = pitch_hz * flow.shift * ratio * tick_s;
            let step = turns_per_tick / out.len() as f32;
            let gain = UNIT
                * amplitude
                * gain.powf(1.0 - 0.6 * drift)
                * (2.0 * drift * (presence - 0.5)).exp2();
            let wanted = if step < 0.47 { gain } else { 0.0 };
            line.amplitude = wanted + (line.amplitude - wanted) * (-tick_s / SMOOTHING_S).exp();
            if line.amplitude < 1e-7 {
                line.amplitude = 0.0;
            }
            let noise =
                line.stir(TAU * WIDEST * breath * breath * turns_per_tick, &mut self.random);
            let share = (3.0 * breath).min(1.0);
            let next = (noise * share + (1.0 - share * share).sqrt()) * line.amplitude;
            line.add(next, step.min(0.47), crate::space::pan(place * width), out);
        }
    }
}

impl Line {
    /// The next value of noise with a power of one, whose corner lies at so many radians a tick.
    fn stir(&mut self, corner: f32, random: &mut Random) -> Complex32 {
        let keep = (-corner.max(0.01)).exp();
        let square = keep * keep;
        let gain = ((1.0 - square).powi(3) / (1.0 + square) / 2.0).sqrt();
        if self.noise[1] == Complex32::ZERO {
            self.noise[1] = Complex32::ONE;
        }
        self.noise[0] =
            self.noise[0] * keep + Complex32::new(random.normal(), random.normal()) * gain;
        self.noise[1] = self.noise[1] * keep + self.noise[0];
        self.noise[1]
    }

    fn add(&mut self, next: Complex32, step: f32, gains: [f32; 2], out: &mut [[f32; 2]]) {
        let (mut phasor, pole) = (Complex32::cis(TAU * self.turns), Complex32::cis(TAU * step));
        let slope = (next - self.last) / out.len() as f32;
        self.turns = (self.turns + step * out.len() as f32).fract();
        for [left, right] in out {
            self.last += slope;
            let sample = (self.last * phasor).re;
            [*left, *right] = [*left + sample * gains[0], *right + sample * gains[1]];
            phasor *= pole;
        }
        self.last = next;
    }
}

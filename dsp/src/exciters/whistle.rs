//! Narrow tones in a note's noise.
//!
//! The noise bands lie too far apart to carry a tune, so each tone is a sinusoid times slow noise.

use std::f32::consts::TAU;

use realfft::num_complex::Complex32;

use crate::control::VoiceControls;
use crate::math::{Random, Stereo, StereoRamp, derive, pan_gains, wander};

struct Line {
    /// Its ratio to the lowest tone when they are in tune, and when they wander.
    tuned_ratio: f32,
    free_ratio: f32,
    gain: f32,
    pan: f32,
}

const LINES: [Line; 4] = [
    Line { tuned_ratio: 1.0, free_ratio: 1.0, gain: 1.0, pan: 0.0 },
    Line { tuned_ratio: 2.0, free_ratio: 1.43, gain: 0.35, pan: -0.6 },
    Line { tuned_ratio: 3.0, free_ratio: 2.11, gain: 0.2, pan: 0.6 },
    Line { tuned_ratio: 4.0, free_ratio: 2.93, gain: 0.1, pan: -0.3 },
];

/// A tone above this part of the sample rate falls silent, so that it never aliases.
const HIGHEST_STEP: f32 = 0.47;

/// The amplitude of the lowest tone at 0 dB, which gives it the power of flat noise.
const UNIT: f32 = 0.2;

/// A tone's width at full breath, as a part of its frequency.
const WIDEST: f32 = 0.12;

const DRIFT_HZ: f64 = 0.35;
const DRIFT_OCTAVES: f32 = 0.3;

/// A tone follows its amplitude and pitch within this time, since a tone shows every step.
const SMOOTHING_S: f32 = 0.002;

#[derive(Clone, Copy, Default)]
pub(crate) struct WhistleSettings {
    pub gain: f32,
    pub pitch_hz: f32,
    pub wander: f32,
    pub breath: f32,
    pub width: f32,
}

#[derive(Clone, Copy, Default)]
struct Tone {
    turns: f32,
    amplitude: f32,
    /// These are the two stages of a low-pass filter on complex noise.
    rough_noise: Complex32,
    smooth_noise: Complex32,
    /// The complex amplitude at the end of the last tick.
    last: Complex32,
}

pub(crate) struct Whistle {
    /// This follows its channel's fader, once it has been heard.
    pub fader: Option<StereoRamp>,
    tones: [Tone; LINES.len()],
    seed: u64,
    random: Random,
    time_s: f64,
}

impl Whistle {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            fader: None,
            tones: Default::default(),
            seed,
            random: Random::new(seed, 0),
            time_s: 0.0,
        }
    }

    pub(crate) fn is_heard(&self) -> bool {
        self.tones.iter().any(|tone| tone.amplitude > 0.0)
    }

    /// Adds a tick, in which it comes to these controls and this amplitude.
    pub(crate) fn add(
        &mut self,
        controls: &VoiceControls,
        amplitude: f32,
        settings: &WhistleSettings,
        tick_s: f32,
        out: &mut [Stereo<f32>],
    ) {
        let WhistleSettings { pitch_hz, wander: drift, breath, width, .. } = *settings;
        self.time_s += f64::from(tick_s);
        for (row, (tone, line)) in (1..).zip(self.tones.iter_mut().zip(LINES)) {
            let [bend, presence] = [0, 1]
                .map(|part| wander(derive(self.seed, 2 * row + part), self.time_s * DRIFT_HZ));
            let ratio = (line.tuned_ratio + (line.free_ratio - line.tuned_ratio) * drift)
                * (drift * DRIFT_OCTAVES * bend).exp2();
            let turns_per_tick = pitch_hz * controls.shift * ratio * tick_s;
            let step = turns_per_tick / out.len() as f32;
            let gain = UNIT
                * amplitude
                * line.gain.powf(1.0 - 0.6 * drift)
                * (2.0 * drift * (presence - 0.5)).exp2();
            let wanted = if step < HIGHEST_STEP { gain } else { 0.0 };
            tone.amplitude = wanted + (tone.amplitude - wanted) * (-tick_s / SMOOTHING_S).exp();
            if tone.amplitude < 1e-7 {
                tone.amplitude = 0.0;
            }
            let noise =
                tone.next_noise(TAU * WIDEST * breath * breath * turns_per_tick, &mut self.random);
            let share = (3.0 * breath).min(1.0);
            let next = (noise * share + (1.0 - share * share).sqrt()) * tone.amplitude;
            tone.add(next, step.min(HIGHEST_STEP), pan_gains(line.pan * width), out);
        }
    }
}

impl Tone {
    /// The next value of noise with a power of one, whose corner lies at so many radians a tick.
    fn next_noise(&mut self, corner: f32, random: &mut Random) -> Complex32 {
        let keep = (-corner.max(0.01)).exp();
        let square = keep * keep;
        let gain = ((1.0 - square).powi(3) / (1.0 + square) / 2.0).sqrt();
        if self.smooth_noise == Complex32::ZERO {
            self.smooth_noise = Complex32::ONE;
        }
        self.rough_noise =
            self.rough_noise * keep + Complex32::new(random.normal(), random.normal()) * gain;
        self.smooth_noise = self.smooth_noise * keep + self.rough_noise;
        self.smooth_noise
    }

    fn add(&mut self, next: Complex32, step: f32, gains: Stereo<f32>, out: &mut [Stereo<f32>]) {
        let mut phasor = Complex32::cis(TAU * self.turns);
        let pole = Complex32::cis(TAU * step);
        let slope = (next - self.last) / out.len() as f32;
        self.turns = (self.turns + step * out.len() as f32).fract();
        for out in out {
            self.last += slope;
            let sample = (self.last * phasor).re;
            *out += gains * sample;
            phasor *= pole;
        }
        self.last = next;
    }
}

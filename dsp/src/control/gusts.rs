//! The weather that all notes share: gusts and swells, as a factor on their speed.

use std::f32::consts::PI;

use crate::math::{Random, derive, wander};

/// Turbulence has ever smaller eddies, whose speeds go with the cube root of their sizes (Kolmogorov).
/// These are their rates and weights. The rates are irrational, so that they never line up.
const EDDIES: [(f64, f32); 5] = [(1.0, 1.0), (2.31, 0.62), (5.13, 0.4), (11.7, 0.26), (26.9, 0.17)];

/// The part of a wave in which it builds up, before it breaks and ebbs.
const RISE: f32 = 0.3;

/// Jumps of the knobs or of the host's position are followed within this time.
const SMOOTHING_S: f32 = 0.004;

/// Free waves come up to this part of a period early or late. That wanders at this part of their rate.
const UNEVENNESS: f64 = 0.25;
const UNEVENNESS_RATE: f64 = 0.7;

/// The first free wave is this far into its period, so that a note is heard at once.
const FIRST_PHASE: f64 = 0.2;

/// At full swell, the speed moves by so many doublings.
const SWELL_OCTAVES: f32 = 2.4;

/// Gusts and waves lower the speed by so many doublings before they raise it, or a storm would clip.
const GUST_DIP_OCTAVES: f32 = 0.3;
const SWELL_DIP_OCTAVES: f32 = 1.9;

/// A wave may be lower than the highest by this part.
const HEIGHT_SPREAD: f32 = 0.35;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct GustSettings {
    pub gusts: f32,
    pub swell: f32,
    pub rate_hz: f32,
    /// With a number of beats, a period follows the host's clock in place of the rate.
    pub period_beats: Option<f64>,
}

/// The host's clock, at the start of the present tick.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub beats: f64,
    pub beats_per_s: f64,
}

#[derive(Default)]
pub(crate) struct Gusts {
    seed: u64,
    /// Periods at the free rate.
    cycles: f64,
    beats: f64,
    beats_per_s: f64,
    /// Doublings of the speed. With `None`, it has not been asked for since the last silence.
    octaves: Option<f32>,
}

impl Gusts {
    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, beats_per_s: 2.0, ..Self::default() }
    }

    /// `beats` is the host's position `since_s` after the start of the present tick.
    pub(crate) fn follow_host(&mut self, tempo_bpm: f64, beats: Option<f64>, since_s: f64) {
        if (1.0..=1e4).contains(&tempo_bpm) {
            self.beats_per_s = tempo_bpm / 60.0;
        }
        // A host's rounding is not followed, so that the sound does not depend on its blocks.
        if let Some(beats) = beats.map(|beats| beats - since_s * self.beats_per_s)
            && (1e-3..1e9).contains(&(beats - self.beats).abs())
        {
            self.beats = beats;
        }
    }

    pub(crate) fn clock(&self) -> Clock {
        Clock { beats: self.beats, beats_per_s: self.beats_per_s }
    }

    /// The doublings of the speed over the last tick.
    pub(crate) fn octaves(&self) -> f32 {
        self.octaves.unwrap_or(0.0)
    }

    /// Ends a tick, and gives the factor over it. Only the clocks run while it is not `wanted`.
    pub(crate) fn take(&mut self, settings: &GustSettings, tick_s: f32, is_wanted: bool) -> f32 {
        self.cycles += f64::from(settings.rate_hz * tick_s);
        self.beats += self.beats_per_s * f64::from(tick_s);
        self.octaves = is_wanted.then(|| {
            let wanted = self.wanted_octaves(settings);
            let gap = self.octaves.map_or(0.0, |octaves| octaves - wanted);
            wanted + if gap.abs() > 1e-6 { gap * (-tick_s / SMOOTHING_S).exp() } else { 0.0 }
        });
        self.octaves.map_or(1.0, f32::exp2)
    }

    fn wanted_octaves(&self, settings: &GustSettings) -> f32 {
        let GustSettings { gusts, swell, period_beats, .. } = *settings;
        if gusts + swell == 0.0 {
            return 0.0;
        }
        let in_time = period_beats.map(|period| self.beats / period);
        let cycles = in_time.unwrap_or(self.cycles);
        let eddies = (0..).zip(EDDIES).map(|(row, (rate, weight))| {
            weight * wander(derive(self.seed, row), 2.0 * rate * cycles)
        });
        let turbulence = gusts * eddies.sum::<f32>();
        // Free waves come at uneven times. Those in time break on the beat.
        let uneven = || {
            cycles
                + UNEVENNESS * f64::from(wander(!self.seed, UNEVENNESS_RATE * cycles))
                + FIRST_PHASE
        };
        let waves =
            swell * self.wave(in_time.map_or_else(uneven, |cycles| cycles + f64::from(RISE)));
        (turbulence - GUST_DIP_OCTAVES * gusts + SWELL_OCTAVES * waves - SWELL_DIP_OCTAVES * swell)
            .min(1.0)
    }

    /// From 0 to 1. No two waves are equally high.
    fn wave(&self, cycles: f64) -> f32 {
        let x = (cycles - cycles.floor()) as f32;
        let height =
            1.0 - HEIGHT_SPREAD * Random::new(self.seed, cycles.floor() as i64 as u64).unit();
        let angle = if x < RISE { x / RISE } else { 1.0 + ((x - RISE) / (1.0 - RISE)).powf(0.8) };
        height * (0.5 - 0.5 * (PI * angle).cos())
    }
}

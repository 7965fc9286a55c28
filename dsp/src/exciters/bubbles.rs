//! The bubbles that a held note lets rise, with the statistics of van den Doel, "Physically-based models for liquid
//! sounds" (2005): they come at random times, their radii follow a power law, and the shallow ones rise in pitch.

use super::VoiceExciters;
use crate::base::{Owner, cost};
use crate::bus::Fader;
use crate::control::{Voice, VoiceControls};
use crate::engines::bubbles::{Bubble, BubbleBank};
use crate::math::{Random, pan_gains, pitch_ratio};

/// The amplitude of the largest and shallowest bubble at 0 dB.
const UNIT: f32 = 0.35;

/// At full spread, the smallest bubble lies so many octaves over the largest.
const FULL_OCTAVES: f32 = 5.0;

/// Each octave upwards has two to the power of this times as many bubbles.
const COUNT_EXPONENT: f32 = 2.0;

/// However low the note, no bubble rings under 20 Hz.
const LARGEST_M: f32 = 0.15;

/// The pitch of a bubble near the surface grows by this part for each neper that it fades.
const RISE: f32 = 0.1;

/// Bubbles lie at most this far to the side.
const FURTHEST_PAN: f32 = 0.8;

#[derive(Clone, Copy, Default)]
pub(crate) struct BubbleSettings {
    pub gain: f32,
    pub per_s: f32,
    pub radius_m: f32,
    pub spread: f32,
    pub rising_share: f32,
    pub pan: f32,
    pub width: f32,
}

impl BubbleSettings {
    /// The longest that one rings, on the lowest note.
    pub(crate) fn longest_s(&self, tune_semitones: f32) -> f32 {
        if self.gain > 0.0 { BubbleBank::lifetime_s(self.largest_m(tune_semitones)) } else { 0.0 }
    }

    fn largest_m(&self, pitch: f32) -> f32 {
        (self.radius_m / pitch_ratio(pitch) as f32).min(LARGEST_M)
    }
}

/// One note's bubbles in one tick.
pub(crate) struct Bubbling {
    expected: f32,
    largest_m: f32,
    /// The smallest are so many times as common as the largest, in each octave.
    count_ratio: f32,
    amplitude: f32,
    lifetime_ticks: f32,
    settings: BubbleSettings,
}

impl Bubbling {
    pub(crate) fn new(
        voice: &Voice<VoiceExciters>,
        settings: &BubbleSettings,
        tick_s: f32,
    ) -> Self {
        let VoiceControls { envelope, speed, .. } = voice.controls;
        let largest_m = settings.largest_m(voice.pitch + voice.bend_semitones);
        let octaves = (FULL_OCTAVES * settings.spread).max(1e-3);
        let count_ratio = (COUNT_EXPONENT * octaves).exp2();
        // The mean of a power of the radius, where the largest has one.
        let mean = |power: f32| {
            let exponent = COUNT_EXPONENT - power;
            ((exponent * octaves).exp2() - 1.0) / (count_ratio - 1.0) * COUNT_EXPONENT / exponent
        };
        let lifetime_s = BubbleBank::lifetime_s(largest_m);
        // A crowd is no louder than a few, so the density can be turned without the level.
        let crowd = settings.per_s * lifetime_s * mean(4.2) / 4.0;
        Self {
            expected: settings.per_s * speed * speed * tick_s,
            largest_m,
            count_ratio,
            amplitude: UNIT * settings.gain * voice.loudness() * envelope * speed.sqrt()
                / (1.0 + crowd).sqrt(),
            lifetime_ticks: lifetime_s * mean(1.2) / tick_s + 1.0,
            settings: *settings,
        }
    }

    /// What they will take to make and to play, in bins.
    pub(crate) fn work(&self) -> f32 {
        self.expected * (cost::BUBBLE_BIRTH as f32 + self.lifetime_ticks * cost::BUBBLE_TICK as f32)
    }

    /// Makes a share of them, with the power of all.
    pub(crate) fn draw(
        &self,
        share: f32,
        owner: Owner,
        fader: Fader,
        random: &mut Random,
    ) -> impl Iterator<Item = Bubble> {
        let expected = share * self.expected;
        let mut time = 0.0;
        std::iter::from_fn(move || {
            time += random.wait();
            (time < expected).then(|| {
                let size =
                    (1.0 + (self.count_ratio - 1.0) * random.unit()).powf(-COUNT_EXPONENT.recip());
                let nearness = random.unit();
                let pan = self.settings.pan
                    + fader.pan
                    + FURTHEST_PAN * self.settings.width * random.signed();
                let amplitude =
                    self.amplitude * fader.gain * size * size.sqrt() * nearness / share.sqrt();
                Bubble {
                    radius_m: self.largest_m * size,
                    amplitudes: pan_gains(pan.clamp(-1.0, 1.0)) * amplitude,
                    rise: if nearness > 1.0 - self.settings.rising_share { RISE } else { 0.0 },
                    start: time / expected,
                    owner,
                }
            })
        })
    }
}

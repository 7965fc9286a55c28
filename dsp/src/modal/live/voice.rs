//! One object in the live bank.

use std::ops::Range;

use super::Steering;
use crate::modal::Tag;

pub(super) struct Voice {
    /// Its place among the bank's pairs.
    pub pairs: Range<usize>,
    pub modes: usize,
    pub gains: [f32; 2],
    pub tag: Option<Tag>,
    pub steering: Steering,
    pub glides: bool,
    /// Whether each of its lanes is a strike of its own.
    pub is_shared: bool,
    pub is_driven: bool,
    /// Whether it dies at once, whatever its steering.
    pub is_cut: bool,
    /// Samples of its life, and those of them over which it fades in.
    pub age: u64,
    pub fade_in: Range<u64>,
    /// The power at which it ends, and the present one.
    pub floor: f32,
    pub power: f32,
}

impl Voice {
    pub(super) fn loudness(&self) -> f32 {
        self.power * self.gains[0].hypot(self.gains[1]).powi(2)
    }

    /// Adds its next samples to both channels.
    pub(super) fn mix(&mut self, samples: &mut [f32], channels: [&mut [f32]; 2]) {
        let Range { start, end } = self.fade_in;
        for (age, sample) in (self.age..end).zip(samples.iter_mut()) {
            let x = age.saturating_sub(start) as f32 / (end - start) as f32;
            *sample *= x * x * (3.0 - 2.0 * x);
        }
        self.age += samples.len() as u64;
        for (channel, gain) in channels.into_iter().zip(self.gains) {
            channel.iter_mut().zip(&*samples).for_each(|(out, sample)| *out += gain * sample);
        }
    }
}

//! One ringing object in the bank.

use std::ops::Range;

use crate::base::Owner;
use crate::bus::{Buses, Route, Travel};
use crate::engines::shared::Steering;
use crate::math::Fade;

pub(super) struct Resonator {
    /// Its place among the bank's pairs.
    pub pairs: Range<usize>,
    pub modes: usize,
    pub route: Route,
    /// It is tuned for this moment of its route.
    pub travel: Travel,
    pub owner: Owner,
    pub steering: Steering,
    /// Its steering has stayed as it is since this age.
    pub steady_since: u64,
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

impl Resonator {
    /// Its amplitude at the listener.
    pub(super) fn loudness(&self) -> f32 {
        (self.power * self.route.power_gain()).sqrt()
    }

    /// Adds its next samples to the buses.
    pub(super) fn mix(&mut self, samples: &mut [f32], buses: &mut Buses) {
        let Range { start, end } = self.fade_in;
        for (age, sample) in (self.age..end).zip(samples.iter_mut()) {
            *sample *= Fade::In.gain(age.saturating_sub(start) as f32 / (end - start) as f32);
        }
        self.age += samples.len() as u64;
        buses.mix(self.route.feeds, samples);
    }
}

//! The level and the pan of each MIDI channel.

use std::f32::consts::SQRT_2;

use crate::base::ChannelId;
use crate::math::{Stereo, pan_gains};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Fader {
    pub gain: f32,
    /// This runs from −1 at the left to 1 at the right.
    pub pan: f32,
}

impl Fader {
    pub(crate) const UNITY: Self = Self { gain: 1.0, pan: 0.0 };

    /// The factors on the left and the right of a sound that is in stereo already.
    pub(crate) fn balance(self) -> Stereo<f32> {
        if self.pan == 0.0 {
            Stereo::both(self.gain)
        } else {
            pan_gains(self.pan) * SQRT_2 * self.gain
        }
    }

    /// Both faders, one after the other.
    pub(crate) fn then(self, next: Self) -> Self {
        Self { gain: self.gain * next.gain, pan: (self.pan + next.pan).clamp(-1.0, 1.0) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Faders([Fader; ChannelId::COUNT]);

impl Default for Faders {
    fn default() -> Self {
        Self([Fader::UNITY; ChannelId::COUNT])
    }
}

impl Faders {
    pub(crate) fn get(&self, channel: ChannelId) -> Fader {
        self.0[channel.index()]
    }

    pub(crate) fn set(&mut self, channel: ChannelId, fader: Fader) {
        self.0[channel.index()] = fader;
    }

    /// Each, and then one more.
    pub(crate) fn then(self, next: Fader) -> Self {
        Self(self.0.map(|fader| fader.then(next)))
    }

    /// The factors on the power at the left and the right, by the channel's index.
    pub(crate) fn powers(&self) -> [Stereo<f32>; ChannelId::COUNT] {
        self.0.map(|fader| fader.balance().map(|gain| gain * gain))
    }
}

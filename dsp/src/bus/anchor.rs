//! What a sound's place depends on, and how the listener hears that place.

use std::f32::consts::PI;

use crate::base::{ChannelId, EmitterSlot};
use crate::math::Direction;

/// Nearer than this, a source gets no louder.
pub(crate) const NEAREST_M: f32 = 1.0;

pub(crate) const AHEAD: Direction = [0.0, 1.0, 0.0];

/// What holds a sound for as long as it rings. Positions are metres in the world.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Anchor {
    /// The azimuth, elevation and distance knobs. From there, `pan` reaches a quarter turn to each side.
    /// The channel's fader adds to both.
    Knobs {
        pan: f32,
        channel: ChannelId,
    },
    Fixed([f32; 3]),
    Source(u16),
    Emitter(EmitterSlot),
}

impl Anchor {
    /// A nearby anchor that many sounds can share, and the gain that makes up for the difference. Here a position is as
    /// the listener sees it.
    pub(crate) fn shared(self) -> (Self, f32) {
        let coarse = |value: f32| (4.0 * value).round() / 4.0;
        match self {
            Self::Knobs { pan, channel } => (Self::Knobs { pan: coarse(pan), channel }, 1.0),
            Self::Fixed(position) => {
                let Bearing { direction, gain, .. } = Bearing::of(position);
                (Self::Fixed(direction.map(|part| coarse(part) * NEAREST_M / 2.0)), gain)
            }
            Self::Source(_) | Self::Emitter(_) => (self, 1.0),
        }
    }
}

/// Which point of a wide sound a route is for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Corner {
    /// It is the sound's width for one at the right, less than zero at the left, and zero for the middle.
    pub side: f32,
    pub is_behind: bool,
}

/// A place as the listener hears it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bearing {
    pub direction: Direction,
    pub gain: f32,
    /// It is never under [`NEAREST_M`].
    pub distance_m: f32,
}

impl Bearing {
    pub(crate) const CENTRE: Self = Self { direction: AHEAD, gain: 1.0, distance_m: NEAREST_M };

    /// What is nowhere has no gain.
    pub(crate) fn of(position: [f32; 3]) -> Self {
        let distance_m = position.iter().map(|part| part * part).sum::<f32>().sqrt();
        match distance_m {
            ..1e-6 => Self::CENTRE,
            ..1e9 => Self {
                direction: position.map(|part| part / distance_m),
                gain: NEAREST_M / distance_m.max(NEAREST_M),
                distance_m: distance_m.max(NEAREST_M),
            },
            _ => Self { gain: 0.0, ..Self::CENTRE },
        }
    }

    /// This runs from 0 straight ahead to 1 straight behind.
    pub(crate) fn behindness(self) -> f32 {
        self.direction[1].clamp(-1.0, 1.0).acos() / PI
    }
}

//! What a sound's place depends on, and where that puts it now.

use std::f32::consts::PI;

use super::{ChannelId, Direction, Fader, Faders};
use crate::patch::{Values, knobs};

/// Nearer than this, a source gets no louder.
const NEAREST_M: f32 = 1.0;

/// A strike on a channel that is turned right down still starts, 120 dB down, since the fader may rise again.
const LEAST_FADER_GAIN: f32 = 1e-6;

const AHEAD: Direction = [0.0, 1.0, 0.0];

/// What holds a sound for as long as it rings. Positions are metres to the right, ahead and up.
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
}

impl Anchor {
    pub(crate) fn channel(self) -> ChannelId {
        match self {
            Self::Knobs { channel, .. } => channel,
            Self::Fixed(_) | Self::Source(_) => ChannelId::NONE,
        }
    }

    pub(super) fn without_channel(self) -> Self {
        match self {
            Self::Knobs { pan, .. } => Self::Knobs { pan, channel: ChannelId::NONE },
            Self::Fixed(_) | Self::Source(_) => self,
        }
    }

    /// A nearby anchor that many voices can share, and the gain that makes up for the difference.
    pub(crate) fn shared(self) -> (Self, f32) {
        let coarse = |value: f32| (4.0 * value).round() / 4.0;
        match self {
            Self::Knobs { pan, channel } => (Self::Knobs { pan: coarse(pan), channel }, 1.0),
            Self::Fixed(position) => {
                let Bearing { direction, gain } = Bearing::of(position);
                (Self::Fixed(direction.map(|part| coarse(part) * NEAREST_M / 2.0)), gain)
            }
            Self::Source(_) => (self, 1.0),
        }
    }
}

/// A place as the listener hears it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bearing {
    pub direction: Direction,
    pub gain: f32,
}

impl Bearing {
    pub(super) const CENTRE: Self = Self { direction: AHEAD, gain: 1.0 };

    /// What is nowhere has no gain.
    fn of(position: [f32; 3]) -> Self {
        let distance_m = position.iter().map(|part| part * part).sum::<f32>().sqrt();
        match distance_m {
            ..1e-6 => Self::CENTRE,
            ..1e9 => Self {
                direction: position.map(|part| part / distance_m),
                gain: NEAREST_M / distance_m.max(NEAREST_M),
            },
            _ => Self { gain: 0.0, ..Self::CENTRE },
        }
    }

    /// From 0 straight ahead to 1 straight behind.
    pub(crate) fn behindness(self) -> f32 {
        self.direction[1].clamp(-1.0, 1.0).acos() / PI
    }
}

pub(crate) struct Places {
    /// Whether any has changed since the last frame began.
    pub(super) have_moved: bool,
    sources: Vec<[f32; 3]>,
    /// Each as its sine and its cosine.
    azimuth: (f32, f32),
    elevation: (f32, f32),
    distance_m: f32,
    faders: Faders,
}

impl Places {
    pub(super) fn new() -> Self {
        Self {
            have_moved: false,
            sources: vec![AHEAD; usize::from(u16::MAX) + 1],
            azimuth: (0.0, 1.0),
            elevation: (0.0, 1.0),
            distance_m: NEAREST_M,
            faders: Faders::default(),
        }
    }

    pub(super) fn reset(&mut self) {
        self.sources.fill(AHEAD);
    }

    pub(crate) fn follow(&mut self, knobs: &Values) {
        [self.azimuth, self.elevation] =
            [knobs::AZIMUTH, knobs::ELEVATION].map(|knob| knobs.get(knob).to_radians().sin_cos());
        (self.distance_m, self.have_moved) = (knobs.get(knobs::DISTANCE), true);
    }

    pub(crate) fn set_faders(&mut self, faders: &Faders) {
        self.have_moved |= *faders != self.faders;
        self.faders = *faders;
    }

    /// A position that is not finite is ignored.
    pub(crate) fn move_source(&mut self, source: u16, position: [f32; 3]) {
        if position.iter().all(|part| part.is_finite()) {
            (self.sources[usize::from(source)], self.have_moved) = (position, true);
        }
    }

    pub(crate) fn bearing(&self, anchor: Anchor) -> Bearing {
        match anchor {
            Anchor::Fixed(position) => Bearing::of(position),
            Anchor::Source(source) => Bearing::of(self.sources[usize::from(source)]),
            Anchor::Knobs { pan, channel } => {
                let Fader { gain, pan } = self.faders.get(channel).then(Fader { gain: 1.0, pan });
                let gain = gain.max(LEAST_FADER_GAIN) * NEAREST_M / self.distance_m;
                let ((sine, cosine), (up, level)) = (self.azimuth, self.elevation);
                let ahead = (1.0 - pan * pan).sqrt();
                let [x, y] = [pan * cosine + ahead * sine, ahead * cosine - pan * sine];
                Bearing { direction: [x * level, y * level, up], gain }
            }
        }
    }
}

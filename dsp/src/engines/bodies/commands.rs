//! What the bank of bodies is told.

use crate::base::{Owner, PartId};
use crate::bus::{Anchor, Route};
use crate::engines::shared::Steering;
use crate::model::Mode;

/// Two strokes with one key meet the same body.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct BodyKey {
    pub part: PartId,
    pub object: usize,
    pub pitch: f32,
    pub anchor: Anchor,
    /// The player's bow and hand reach it. Otherwise it rings only by what other bodies pass on.
    pub is_played: bool,
}

/// One mode of a body.
#[derive(Clone, Copy)]
pub(crate) struct BodyMode {
    /// Its gain is what the hardest ideal strike would give it.
    pub mode: Mode,
    /// The same at another point, where the wires lie and other bodies are joined on.
    pub far_gain: f32,
    /// This stroke gives it so much, if no mallet's head does that.
    pub stroke_gain: f32,
}

/// The command that makes a body, or changes its modes as it rings.
#[derive(Clone, Copy)]
pub(crate) struct BodyRequest {
    pub key: BodyKey,
    pub owner: Owner,
    pub route: Route,
    pub steering: Steering,
    pub strongest_hz: f32,
    /// If its modes are harmonics, as a string's are, this is their fundamental.
    pub harmonic_hz: Option<f32>,
    /// This is the gain from its motion to what is heard.
    pub radiation: f32,
    pub settings: BodySettings,
    pub stroke: Option<Stroke>,
}

/// A stroke of a mallet that has a weight.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    /// This runs from 0, which only adds to what rings, to 1.
    pub weight: f32,
    /// At one, it is as strong as the hardest ideal strike.
    pub strength: f32,
    pub contact_s: f32,
    pub glide_semitones: f32,
}

/// How a body reacts. All but the frequency run from 0 to 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct BodySettings {
    pub tension: f32,
    pub bloom: f32,
    pub rattle: f32,
    pub rattle_hz: f32,
    pub coupling: f32,
    pub rest: f32,
    pub bow_pressure: f32,
}

/// A hand that rests with its full weight takes 60 dB in about a tenth of a second.
const FULL_HAND_PER_S: f32 = 60.0;

/// What a body's owner does to it over a tick.
#[derive(Clone, Copy, Default)]
pub(crate) struct BodyControl {
    pub settings: BodySettings,
    /// The bowed tone has about this amplitude, where the hardest strike has one.
    pub bow_amplitude: f32,
    /// This is one at the default intensity. A slow bow creaks sooner.
    pub bow_speed: f32,
    pub is_key_down: bool,
    /// While a key or a pedal holds it, a body waits for others to set it ringing.
    pub is_held: bool,
}

impl BodyControl {
    /// How firmly the mallet or the hand lies on the body now.
    pub(super) fn rest(&self) -> f32 {
        if self.is_key_down { self.settings.rest } else { 0.0 }
    }

    /// A light touch meets one point. A firm one is wide, and adds this to every decay.
    pub(crate) fn hand_damping_per_s(&self) -> f32 {
        FULL_HAND_PER_S * self.rest().powi(4)
    }
}

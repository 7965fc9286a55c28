//! How a hit weights and tunes an object's modes.

use super::{loudness, pitch_ratio};
use crate::modal::AUDIBLE_HALVINGS;
use crate::patch::{Values, knobs};
use crate::{Hit, Mode, Object};

/// The amplitude of a mode with a gain of one at full velocity, before panning. It leaves room for an
/// object's many modes to add up.
const STRIKE_GAIN: f32 = 0.25;

/// The corner of the softest mallet's spectrum at full speed.
const SOFTEST_HZ: f32 = 200.0;

/// An object, ready to be struck.
pub(crate) struct Struck {
    /// From the most energy to the least, so that a strike under a budget can take only the first.
    modes: Vec<Mode>,
    /// The square root of their summed power.
    amplitude: f32,
}

impl Struck {
    pub(crate) fn new(object: &Object) -> Self {
        let energy = |mode: &Mode| mode.gain * mode.gain / mode.decay_per_s.max(1e-3);
        let mut modes = object.modes.clone();
        modes.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
        Self {
            amplitude: modes.iter().map(|mode| mode.gain * mode.gain).sum::<f32>().sqrt(),
            modes,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Mallet {
    gain: f32,
    pitch_ratio: f64,
    /// The contact's length, as the period of the frequency that it halves.
    contact_s: f32,
}

impl Mallet {
    pub(crate) fn new(hit: &Hit, knobs: &Values) -> Self {
        let speed = loudness(hit.velocity);
        let softness = 1.0 - knobs.get(knobs::HARDNESS);
        Self {
            gain: STRIKE_GAIN * speed,
            pitch_ratio: pitch_ratio(hit.pitch),
            // By Hertz's theory of contact, its length falls with the fifth root of speed.
            contact_s: softness.powi(3) / SOFTEST_HZ / speed.max(1e-3).powf(0.2),
        }
    }

    /// About how loud the strike is, without visiting its modes.
    pub(crate) fn strength(self, object: &Struck) -> f32 {
        self.gain * object.amplitude
    }

    /// The object's modes as this mallet sets them ringing, times `gain`.
    pub(crate) fn strike(
        self,
        object: &Struck,
        gain: f32,
    ) -> impl ExactSizeIterator<Item = Mode> + Clone {
        object.modes.iter().map(move |mode| {
            let frequency_hz = mode.frequency_hz * self.pitch_ratio;
            // The envelope of a half sine's spectrum. Its zeros are left out, as a real contact has none.
            let response = 1.0 / (1.0 + (frequency_hz as f32 * self.contact_s).powi(2));
            Mode { frequency_hz, gain: mode.gain * response * self.gain * gain, ..*mode }
        })
    }
}

/// How long a strike on any of these objects can ring.
pub(crate) fn longest_ring_s(objects: &[Object]) -> f32 {
    let slowest = objects
        .iter()
        .flat_map(|object| &object.modes)
        .map(|mode| mode.decay_per_s)
        .fold(f32::INFINITY, f32::min);
    AUDIBLE_HALVINGS * std::f32::consts::LN_2 / slowest
}

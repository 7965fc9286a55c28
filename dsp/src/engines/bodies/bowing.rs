//! How a player bows. A real one finds the narrow range of force in which each object speaks, so the knobs do too.

use std::f32::consts::{LOG2_E, PI, TAU};

use super::commands::BodyControl;
use super::lanes::Tuning;

/// A bow's force, over its speed and the string's impedance, at pressures of 0, 0.25, 0.5, 0.75 and 1. A string plays
/// a full tone from about 10 to 17, and creaks above 30.
const FORCES: [f32; 5] = [3.5, 11.5, 13.0, 14.5, 90.0];

/// A bowl has no harmonics to follow a hard grip, and would groan. It takes this grip in a second, and so many times its
/// own decay, which lets its tone grow by some 40 dB a second.
const BOWL_GRIP_PER_S: f32 = 150.0;
const BOWL_DECAYS: f32 = 60.0;

/// The bow's speed for an amplitude of one, on a string and on anything else.
const STRING_SPEED: f32 = 0.1;
const BOWL_SPEED: f32 = 0.6;

/// The hair and the finger add so many nepers to each period of a string, and so many times the square of a harmonic's
/// number. Without that loss, the tone would take seconds to settle. Full pressure leaves a quarter of the second, and
/// so a brighter tone.
const STRING_LOSS: f32 = 0.015;
const STRING_TREBLE_LOSS: f32 = 6e-3;

/// A string is bowed at this part of its length.
const BOW_POINT: f32 = 0.11;

/// Where a body rings, in turns and nepers a sample.
#[derive(Default)]
pub(super) struct Pitch {
    pub strongest_turns: f32,
    pub strongest_decay: f32,
    /// The strongest mode has this part of the bow's port.
    pub strongest_share: f32,
    /// A string has this fundamental.
    pub harmonic_turns: Option<f32>,
}

#[derive(Default)]
pub(super) struct Bowing {
    /// This is for a body whose ideal strike has an amplitude of one.
    pub speed: f32,
    /// This is the force for each unit of speed, as an impulse in each sample.
    pub grip: f32,
}

impl Pitch {
    /// A string's harmonics all meet the bow alike. Of anything else it takes the strongest and the lowest modes.
    pub(super) fn bow_shape(&self, turns: f32, gain: f32) -> f32 {
        match self.harmonic_turns {
            Some(fundamental) => (PI * BOW_POINT * (turns / fundamental).round()).sin(),
            None => gain / (1.0 + (turns / self.strongest_turns / 1.5).powi(2)),
        }
    }

    /// `ratio` is the bend. A steady force moves the bow's port on at `creep` times that force.
    pub(super) fn bowing(
        &self,
        control: &BodyControl,
        ratio: f32,
        creep: f32,
        sample_rate_hz: f32,
    ) -> Bowing {
        let place = 4.0 * control.settings.bow_pressure;
        let below = (place as usize).min(3);
        let force = FORCES[below] * (FORCES[below + 1] / FORCES[below]).powf(place - below as f32);
        // In the last quarter the force no longer follows the speed, so a slow bow slips seldom.
        let heaviness = (place - 3.0).max(0.0);
        let slowness = control.bow_speed.clamp(0.05, 2.0).powf(-heaviness);
        let turns = (self.harmonic_turns.unwrap_or(self.strongest_turns) * ratio).max(1e-6);
        let impedance = 4.0 * turns;
        let (speed, wanted, loud_grip) = if self.harmonic_turns.is_some() {
            (STRING_SPEED, impedance * force, impedance * 2.0 * FORCES[3])
        } else {
            let light = (BOWL_GRIP_PER_S / sample_rate_hz + BOWL_DECAYS * self.strongest_decay)
                / self.strongest_share.max(0.01)
                * force.min(FORCES[3])
                / FORCES[2];
            // The stick leaves a bowl with the key, or it would stop the ring.
            let grip = if control.is_held {
                light * (impedance * FORCES[4] / 2.0 / light).powf(heaviness)
            } else {
                0.0
            };
            (BOWL_SPEED, grip, 2.0 * TAU * turns)
        };
        // With more grip than this, the bow would stay stuck and silent. The slower it goes, the nearer it comes to that.
        let nearness = 1.0 - 0.35 * (control.bow_speed * heaviness).min(1.0);
        let grip = (wanted * slowness)
            / (1.0 + (wanted * slowness * creep / (1.15 * nearness)).powi(4)).powf(0.25);
        // A hard grip drags the object far before it slips, which would be very loud.
        Bowing { speed: speed * control.bow_amplitude / (grip / loud_grip).max(1.0), grip }
    }

    /// Adds what the hair and the finger take from a string.
    pub(super) fn add_bow_losses(&self, ratio: f32, pressure: f32, tuning: &mut Tuning) {
        if let Some(turns) = self.harmonic_turns.map(|turns| turns * ratio) {
            tuning.damping += STRING_LOSS * turns * LOG2_E;
            tuning.treble_damping = STRING_TREBLE_LOSS * 0.25_f32.powf(pressure) / turns * LOG2_E;
        }
    }
}

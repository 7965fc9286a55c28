//! Stick and slip, after McIntyre, Schumacher and Woodhouse, "On the oscillations of musical instruments" (1983).
//!
//! Friction falls as the slip grows, so a port that slides is given less than one that sticks, and that drives it.

use crate::math::{Random, flush_below};

const STATIC_FRICTION: f32 = 0.8;
const SLIDING_FRICTION: f32 = 0.3;

/// Friction is halfway down at a slip of so many times the bow's speed.
const KNEE: f32 = 3.0;

/// The hair's grip varies by this part from sample to sample, which is the breath in a bowed tone.
const GRAIN: f32 = 0.03;

/// Friction goes by the port's speed a little over halfway through the impulse. At just half, a stuck bow would ring at
/// the highest frequency. With much more, it would creep on for ever without slipping.
pub(super) const EXTRA_CREEP: f32 = 0.005;

#[derive(Default)]
pub(super) struct Bow {
    speed: f32,
    /// This is the force against the object, as an impulse for each sample.
    press: f32,
    /// Both move by these steps at each sample, or the ticks would be heard as a buzz.
    speed_step: f32,
    press_step: f32,
    is_stuck: bool,
    /// This is twice the energy that the arm has put in.
    #[cfg(test)]
    pub work: f64,
}

impl Bow {
    pub(super) fn is_on(&self) -> bool {
        self.speed > 0.0 || self.speed_step > 0.0
    }

    /// Comes to this speed and force over the next so many samples.
    pub(super) fn move_to(&mut self, speed: f32, press: f32, samples: usize) {
        self.speed = flush_below(self.speed, 1e-9);
        self.press = flush_below(self.press, 1e-15);
        self.speed_step = (flush_below(speed, 1e-9) - self.speed) / samples as f32;
        self.press_step = (flush_below(press, 1e-15) - self.press) / samples as f32;
    }

    /// Returns the impulse on a port that has this speed and mobility.
    pub(super) fn touch(&mut self, port_speed: f32, mobility: f32, random: &mut Random) -> f32 {
        self.speed = (self.speed + self.speed_step).max(0.0);
        self.press = (self.press + self.press_step).max(0.0);
        let mobility = (0.5 + EXTRA_CREEP) * mobility;
        let lag = self.speed - port_speed;
        // The most that friction can change the port's speed by.
        let grip = self.press * mobility * (1.0 + GRAIN * random.signed());
        // The slip is the larger root of a quadratic.
        let knee = self.speed * KNEE;
        let linear = lag.abs() - knee - SLIDING_FRICTION * grip;
        let discriminant = linear * linear + 4.0 * knee * (lag.abs() - STATIC_FRICTION * grip);
        let slip = if discriminant >= 0.0 { (linear + discriminant.sqrt()) / 2.0 } else { 0.0 };
        // Where it could both stick and slide, it goes on as it was.
        self.is_stuck = slip <= 0.0 || (self.is_stuck && lag.abs() <= STATIC_FRICTION * grip);
        let change = if self.is_stuck { lag } else { lag - slip.min(lag.abs()).copysign(lag) };
        let impulse = change / mobility;
        #[cfg(test)]
        {
            self.work += f64::from(2.0 * impulse * self.speed);
        }
        impulse
    }
}

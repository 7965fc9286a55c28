//! From a contact in a game's physics to a hit and to rubbing.
//!
//! As in van den Doel, Kry and Pai, "FoleyAutomatic" (2001), the sound's power goes with the energy that the contact
//! takes: that of the collision, and for rubbing, the weight times the speed.

use crate::math::clamp_or_zero;

/// A collision with this energy has full velocity. It is that of 1 kg at 10 m/s.
const FULL_ENERGY_J: f32 = 50.0;

/// Bodies that rest on each other close at up to this speed in each step of a simulation, and must stay silent.
const RESTING_M_PER_S: f32 = 0.25;

/// Slower rubbing is only the jitter of a simulation.
const CREEPING_M_PER_S: f32 = 0.03;

/// Sliding at some speed is as loud as rolling so many times as fast.
const SLIDING_WEIGHT: f32 = 2.0;

/// Rubbing has a speed and a gain of one at these.
const USUAL_M_PER_S: f32 = 2.0;
const USUAL_KG: f32 = 4.0;
const MOST_GAIN: f32 = 2.0;

/// Two bodies that touch, in one step of a simulation. The first is the one that is heard.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The ground has a mass of `f32::INFINITY`.
    pub masses_kg: [f32; 2],
    /// How fast they came together along the contact's normal, before they bounced.
    pub closing_m_per_s: f32,
    /// How fast their surfaces slip on each other.
    pub sliding_m_per_s: f32,
    /// How fast one rolls along the other.
    pub rolling_m_per_s: f32,
}

/// What a [`Contact`] sounds like.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ContactSound {
    /// The [velocity](crate::Hit::velocity) of its hit, or 0 for none.
    pub velocity: f32,
    /// The [speed](crate::Emitter::speed) of its rubbing, or 0 for none.
    pub speed: f32,
    /// The [gain](crate::Emitter::gain) of its rubbing.
    pub gain: f32,
    /// Whether it scrapes more than it rolls.
    pub is_scraping: bool,
}

impl Contact {
    /// Two bodies at rest.
    pub fn new(masses_kg: [f32; 2]) -> Self {
        Self { masses_kg, closing_m_per_s: 0.0, sliding_m_per_s: 0.0, rolling_m_per_s: 0.0 }
    }

    /// Its hit and its rubbing. [`Event::Contact`](crate::Event::Contact) plays both. A mass that is not above zero,
    /// and a speed that is not a number, give silence.
    pub fn sound(&self) -> ContactSound {
        let [first, second] = self.masses_kg;
        let reduced_kg = match first > 0.0 && second > 0.0 {
            true => (first.recip() + second.recip()).recip().min(1e9),
            false => 0.0,
        };
        let over = |m_per_s: f32, least: f32| clamp_or_zero(m_per_s - least, 0.0, 1e3);
        let closing = over(self.closing_m_per_s, RESTING_M_PER_S);
        let sliding = SLIDING_WEIGHT * over(self.sliding_m_per_s.abs(), CREEPING_M_PER_S);
        let rolling = over(self.rolling_m_per_s.abs(), CREEPING_M_PER_S);
        let energy_j = reduced_kg * closing * closing / 2.0;
        ContactSound {
            // A strike's power goes with the fourth power of its velocity, and that of rubbing with its speed squared.
            velocity: (energy_j / FULL_ENERGY_J).sqrt().sqrt().min(1.0),
            speed: ((sliding + rolling) / USUAL_M_PER_S).sqrt().min(super::Emitter::MAX_SPEED),
            gain: (reduced_kg / USUAL_KG).sqrt().min(MOST_GAIN),
            is_scraping: sliding > rolling,
        }
    }
}

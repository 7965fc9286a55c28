//! Bodies that pass energy to each other.
//!
//! A link turns the speeds of two ports into each other by a small angle at each sample. That neither makes nor loses
//! energy, and unlike a spring it leaves the pitch of a mode that finds no partner as it is.

use std::f32::consts::TAU;

use super::body::Body;

/// At full coupling, the objects of one note turn by this part of the lower one's own turning.
const ONE_NOTE: f32 = 0.08;

/// Different notes turn by so many radians a second.
const SYMPATHY_PER_S: f32 = 40.0;

/// Sixteen bodies can all be linked. With more, each is linked to those that began next.
const MOST_LINKS: usize = 128;

struct Link {
    from: usize,
    to: usize,
    sine: f32,
    /// This is the cosine less one.
    shrink: f32,
}

pub(super) struct Links(Vec<Link>);

impl Links {
    pub(super) fn new() -> Self {
        Self(Vec::with_capacity(MOST_LINKS))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    pub(super) fn connect(&mut self, bodies: &[Body], sample_rate_hz: f32) {
        self.0.clear();
        if !bodies.iter().any(|body| body.control.settings.coupling > 0.0) {
            return;
        }
        for distance in 1..bodies.len() {
            for (from, (a, b)) in bodies.iter().zip(&bodies[distance..]).enumerate() {
                let angle = angle(a, b, sample_rate_hz);
                if self.0.len() == MOST_LINKS {
                    return;
                } else if angle > 1e-9 {
                    let shrink = -2.0 * (angle / 2.0).sin().powi(2);
                    self.0.push(Link { from, to: from + distance, sine: angle.sin(), shrink });
                }
            }
        }
    }

    /// Passes the energy of one sample.
    #[inline(always)]
    pub(super) fn exchange(&self, bodies: &mut [Body]) {
        for &Link { from, to, sine, shrink } in &self.0 {
            let [a, b] = [bodies[from].speeds.far, bodies[to].speeds.far];
            for (index, impulse) in [(from, shrink * a - sine * b), (to, shrink * b + sine * a)] {
                bodies[index].impulses.far += impulse;
                bodies[index].speeds.far += impulse;
            }
        }
    }
}

fn angle(a: &Body, b: &Body, sample_rate_hz: f32) -> f32 {
    let coupling = a.control.settings.coupling.min(b.control.settings.coupling);
    let is_one_note =
        a.owner == b.owner && (a.key.pitch, a.key.anchor) == (b.key.pitch, b.key.anchor);
    if is_one_note {
        ONE_NOTE
            * coupling
            * coupling
            * TAU
            * a.pitch.strongest_turns.min(b.pitch.strongest_turns).min(0.5)
    } else if a.owner.part == b.owner.part && a.control.is_held && b.control.is_held {
        SYMPATHY_PER_S * coupling / sample_rate_hz
    } else {
        0.0
    }
}

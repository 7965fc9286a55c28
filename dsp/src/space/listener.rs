//! Where the listener stands in the world, which way it faces, and how fast it moves.

use super::motion::{Motion, Tracking};
use crate::math::{Direction, cross, difference, dot, normalised};

pub(super) struct Listener {
    pub position: [f32; 3],
    /// Its right, ahead and up.
    axes: [Direction; 3],
    /// Its motion along each of the world's axes.
    motions: [Motion; 3],
    has_moved: bool,
}

impl Listener {
    pub(super) const AT_ORIGIN: Self = Self {
        position: [0.0; 3],
        axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        motions: [Motion::STILL; 3],
        has_moved: false,
    };

    /// A position that is not finite is ignored.
    pub(super) fn move_to(&mut self, position: [f32; 3], now_s: f64, tracking: Tracking) {
        if position.iter().all(|part| part.is_finite()) {
            for (motion, step) in self.motions.iter_mut().zip(difference(position, self.position)) {
                motion.move_between([0.0, step], now_s, tracking);
            }
            self.position = position;
            self.has_moved = true;
        }
    }

    /// The two need not be at right angles. If they give no orientation, it stays as it is.
    pub(super) fn turn(&mut self, ahead: [f32; 3], up: [f32; 3]) {
        if let Some((ahead, right)) = normalised(ahead).zip(normalised(cross(ahead, up))) {
            self.axes = [right, ahead, cross(right, ahead)];
        }
    }

    /// A place in the world, as metres to its right, ahead and up.
    pub(super) fn sees(&self, position: [f32; 3]) -> [f32; 3] {
        let offset = difference(position, self.position);
        self.axes.map(|axis| dot(axis, offset))
    }

    /// The other way round.
    pub(super) fn in_world(&self, seen: [f32; 3]) -> [f32; 3] {
        std::array::from_fn(|at| self.position[at] + dot(self.axes.map(|axis| axis[at]), seen))
    }

    /// How fast it moves away from a place, in metres a second.
    pub(super) fn speed_from(&self, position: [f32; 3], now_s: f64) -> f32 {
        let away = self.has_moved.then(|| normalised(difference(self.position, position)));
        away.flatten().map_or(0.0, |away| dot(away, self.motions.map(|axis| axis.speed(now_s))))
    }
}

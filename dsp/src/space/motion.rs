//! How fast a place moves away from the listener, worked out from where it has been told to be.

use crate::bus::{AHEAD, Bearing};
use crate::math::{Edges, SOUND_M_PER_S, difference, flush_signed};

/// A move after a longer rest, or a faster one, is a jump, and shifts nothing.
const LONGEST_GAP_S: f32 = 0.25;
const FASTEST_M_PER_S: f32 = 300.0;

/// What comes nearer is shifted by at most an octave.
const NEARING_M_PER_S: f32 = -SOUND_M_PER_S / 2.0;

/// When its next move is overdue, a place comes to rest over this time.
const STOPPING_S: f32 = 0.06;

/// How a kind of place is followed.
#[derive(Clone, Copy)]
pub(super) struct Tracking {
    /// The speed is a mean that lags by at least so many moves, as those do not come quite on time.
    pub moves: f32,
    /// Its sounds follow the speed this much later.
    pub lag_s: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Motion {
    distance_m: f32,
    moved_s: f64,
    /// These are sums over the last moves, in which the older ones count for less.
    metres: f32,
    seconds: f32,
    /// The same kind of mean of their ratio. It lags twice as far, and so shows how the speed changes.
    older_speed: f32,
    /// The usual time between two moves, over which the speed goes from one estimate to the next.
    gap_s: f32,
    speeds: Edges<f32>,
}

impl Motion {
    pub(super) const STILL: Self = Self {
        distance_m: 0.0,
        moved_s: -1.0,
        metres: 0.0,
        seconds: 0.0,
        older_speed: 0.0,
        gap_s: 0.0,
        speeds: Edges { start: 0.0, end: 0.0 },
    };

    pub(super) fn move_to(&mut self, distance_m: f32, now_s: f64, tracking: Tracking) {
        let gap_s = (now_s - self.moved_s) as f32;
        let metres = distance_m - self.distance_m;
        let is_smooth =
            gap_s < LONGEST_GAP_S && metres.abs() < FASTEST_M_PER_S * gap_s.max(self.gap_s);
        if !is_smooth {
            *self = Self { distance_m, moved_s: now_s, ..Self::STILL };
            return;
        }
        self.speeds.start = self.speed(now_s);
        self.metres += metres;
        if gap_s > 0.0 {
            let is_first = self.gap_s == 0.0;
            self.gap_s = if is_first { gap_s } else { 0.7 * self.gap_s + 0.3 * gap_s };
            // What is heard now left the source some time ago. A mean that lags by that time stands in for its speed
            // then. Near the listener any mean lags too far, and is carried forwards.
            let wanted_s = (distance_m / SOUND_M_PER_S).min(1.0) - self.gap_s - tracking.lag_s;
            let lag_s = wanted_s.max(tracking.moves * self.gap_s);
            let kept = lag_s / (lag_s + gap_s);
            self.metres = kept * (self.metres - metres) + metres;
            self.seconds = kept * self.seconds + gap_s;
            if self.metres.abs() < 1e-9 {
                self.metres = 0.0;
            }
            let speed = self.metres / self.seconds;
            let change = if is_first { 0.0 } else { kept * (speed - self.older_speed) };
            let change = flush_signed(change, 1e-9);
            self.older_speed = speed - change;
            self.speeds.end = speed + change * (lag_s - wanted_s) / lag_s;
        }
        self.distance_m = distance_m;
        self.moved_s = now_s;
    }

    /// A move from one distance to another. Whatever has changed the distance since the last move does not count.
    pub(super) fn move_between(
        &mut self,
        [from_m, to_m]: [f32; 2],
        now_s: f64,
        tracking: Tracking,
    ) {
        self.distance_m = from_m;
        self.move_to(to_m, now_s, tracking);
    }

    /// How much of the time to its next move has passed, from 0 to 1.
    pub(super) fn progress(&self, now_s: f64) -> f32 {
        if self.gap_s == 0.0 { 1.0 } else { ((now_s - self.moved_s) as f32 / self.gap_s).min(1.0) }
    }

    /// In metres a second.
    pub(super) fn speed(&self, now_s: f64) -> f32 {
        let since_s = (now_s - self.moved_s) as f32;
        let going = 1.0 - ((since_s - 3.0 * self.gap_s - 0.01) / STOPPING_S).max(0.0);
        if self.gap_s == 0.0 || going <= 0.0 {
            return 0.0;
        }
        let Edges { start, end } = self.speeds;
        going * (start + (end - start) * self.progress(now_s))
    }
}

/// The factor on the frequencies of what moves away at this speed.
pub(super) fn doppler(speed_m_per_s: f32) -> f32 {
    SOUND_M_PER_S / (SOUND_M_PER_S + speed_m_per_s.max(NEARING_M_PER_S))
}

/// A point that is moved from time to time.
#[derive(Clone, Copy)]
pub(super) struct Point {
    positions: Edges<[f32; 3]>,
    pub motion: Motion,
}

impl Point {
    pub(super) const AHEAD: Self = Self::at(AHEAD);

    pub(super) const fn at(position: [f32; 3]) -> Self {
        Self { positions: Edges { start: position, end: position }, motion: Motion::STILL }
    }

    /// Its motion is its own alone, towards or away from where the listener is now.
    pub(super) fn move_to(
        &mut self,
        position: [f32; 3],
        listener: [f32; 3],
        now_s: f64,
        tracking: Tracking,
    ) {
        let distances_m = [self.position(), position]
            .map(|place| Bearing::of(difference(place, listener)).distance_m);
        self.positions = Edges { start: self.gliding(now_s), end: position };
        self.motion.move_between(distances_m, now_s, tracking);
    }

    /// Where it was last put.
    pub(super) fn position(&self) -> [f32; 3] {
        self.positions.end
    }

    /// Where it is if it glides from one place to the next, one move behind.
    pub(super) fn gliding(&self, now_s: f64) -> [f32; 3] {
        let Edges { start, end } = self.positions;
        let rest = 1.0 - self.motion.progress(now_s);
        std::array::from_fn(|axis| end[axis] * (1.0 - rest) + start[axis] * rest)
    }
}

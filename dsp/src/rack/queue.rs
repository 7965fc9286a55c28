//! When a strike starts, as the budget allows.

use super::Rack;
use super::schedule::Schedule;
use crate::base::{Owner, cost};
use crate::bus::{Anchor, Origin};
use crate::engines::modal::{LEAST_STRIKE, MODE_BIRTH};

/// A sound may be this late and still belong to what was seen. Behind the listener, it may be the latest.
const WAIT_AHEAD_S: f32 = 0.2;
pub(crate) const LONGEST_WAIT_S: f32 = 0.5;

/// A backlog of hits is spread over this many ticks, which is nearly the shorter wait.
const BACKLOG_TICKS: usize = 128;

/// In an overload a note still starts at once, and brings at least the 160 modes that this pays for.
const LEAST_NOTE: usize = 2 * LEAST_STRIKE;

/// A weaker strike is not worth starting.
const FAINTEST: f32 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Timing {
    /// The player's own notes, and recordings, are never delayed.
    Now,
    MayWait,
}

/// The rack's answer to a new strike.
pub(crate) enum Admission {
    /// With an allowance of bins, the strike may bring only the modes that this pays for.
    Start {
        allowance: Option<usize>,
    },
    /// It comes back through [`Rack::start_waiting`], unless stronger ones take its place.
    Waits,
    Inaudible,
}

pub(super) struct StrikeQueue<T> {
    waiting: Schedule<(Owner, T)>,
    /// The waiting strikes have earned these bins, and not yet spent them.
    credit: usize,
}

impl<T> StrikeQueue<T> {
    pub(super) fn new() -> Self {
        Self { waiting: Schedule::new(), credit: 0 }
    }

    pub(super) fn clear(&mut self) {
        self.waiting.clear();
        self.credit = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.len() == 0
    }

    pub(super) fn forget(&mut self, is_meant: impl Fn(Owner) -> bool) {
        self.waiting.retain(|(owner, _)| !is_meant(*owner));
    }
}

impl<T> Rack<T> {
    /// Decides when a strike with this amplitude at its anchor may start. It keeps the `request` if that must wait.
    pub(crate) fn admit(
        &mut self,
        request: T,
        owner: Owner,
        origin: Origin,
        anchor: Anchor,
        amplitude: f32,
        timing: Timing,
    ) -> Admission {
        let bearing = self.space.sources.bearing(origin, anchor);
        let strength = amplitude * bearing.gain;
        if !(strength > FAINTEST && strength.is_finite()) {
            return Admission::Inaudible;
        }
        self.charge_split();
        self.charge_with_engines(cost::STRIKE);
        let spare = self.pool.spare();
        let allowance = match timing {
            Timing::Now => self.governor.is_overloaded().then_some((spare / 4).max(LEAST_NOTE)),
            Timing::MayWait if self.pool.budget().is_none() => None,
            Timing::MayWait if self.queue.is_empty() && spare >= LEAST_STRIKE => {
                Some((spare / 2).max(LEAST_STRIKE))
            }
            Timing::MayWait => {
                let wait_s = WAIT_AHEAD_S + (LONGEST_WAIT_S - WAIT_AHEAD_S) * bearing.behindness();
                let deadline =
                    self.pool.now() + (wait_s * self.config.sample_rate_hz as f32) as u64;
                self.queue.waiting.add((owner, request), strength, deadline);
                return Admission::Waits;
            }
        };
        Admission::Start { allowance }
    }

    /// At the start of a tick, starts the strongest waiting strikes that its part of the budget pays for. The longer
    /// the backlog, the smaller the allowance of each, so that more of them sound.
    pub(crate) fn start_waiting(&mut self, mut start: impl FnMut(T, Option<usize>, &mut Self)) {
        if self.pool.ticks_left() == 1 {
            self.queue.waiting.drop_late(self.pool.now());
        }
        self.pool.set_pressed(!self.queue.is_empty());
        if self.queue.is_empty() {
            self.queue.credit = 0;
            return;
        }
        let spare = self.pool.spare().min(usize::MAX / 2 / BACKLOG_TICKS);
        let income = spare.saturating_sub(self.queue.credit) / self.pool.ticks_left();
        self.queue.credit = (self.queue.credit + income).min(spare);
        let allowance =
            (income * BACKLOG_TICKS / self.queue.waiting.len()).min(spare / 2).max(LEAST_STRIKE);
        let is_limited = self.pool.budget().is_some();
        while (self.queue.credit >= allowance || !is_limited)
            && let Some((_, request)) = self.queue.waiting.take(self.pool.now())
        {
            let spare_before = self.pool.spare();
            start(request, is_limited.then_some(allowance), self);
            self.charge(cost::STRIKE);
            let spent = (spare_before - self.pool.spare()).max(MODE_BIRTH);
            self.queue.credit = self.queue.credit.saturating_sub(spent);
        }
    }
}

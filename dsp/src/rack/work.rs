//! Adds up the work of the engines and the parts, and passes the governor's limits on to the engines.

use super::Rack;
use super::governor::Limits;
use crate::base::FRAME_TICKS;
use crate::engines::modal::LEAST_STRIKE;

/// A lower budget is raised to this, in which a strike of a few modes can always start.
const LEAST_BUDGET: usize = 2 * LEAST_STRIKE;

/// What a part has done in a tick, in bins.
#[derive(Clone, Copy, Default)]
pub(crate) struct Work {
    /// The `budget` covers this, so the pool gets that much less.
    pub budgeted: usize,
    pub other: usize,
}

/// Counts the work outside the pool that the budget covers.
#[derive(Default)]
pub(super) struct WorkMeter {
    this_frame: usize,
    pub last_frame: usize,
    /// The last event came at this offset in the tick.
    last_split: usize,
}

impl<T> Rack<T> {
    pub(crate) fn limits(&self) -> Limits {
        self.governor.limits()
    }

    /// In an overload: the part of the ceiling that may be used now.
    pub(crate) fn throttle(&self) -> Option<f32> {
        self.governor.throttle()
    }

    pub(crate) fn set_budget(&mut self, bins: Option<usize>) {
        self.governor.set_budget(bins.map(|bins| bins.max(LEAST_BUDGET)));
        self.apply_limits();
    }

    /// Lets the governor act from now on.
    pub(crate) fn expect_notes(&mut self) {
        self.governor.expect_notes();
    }

    /// Counts work that the budget does not cover.
    pub(crate) fn charge(&mut self, bins: usize) {
        self.governor.charge(bins);
    }

    /// Counts work that the budget covers.
    pub(crate) fn charge_budget(&mut self, bins: usize) {
        self.meter.this_frame += bins;
        self.governor.charge(bins);
    }

    /// Takes bins from what the pool has left for new strikes in this frame.
    pub(crate) fn spend_births(&mut self, bins: usize) {
        self.pool.spend(bins);
    }

    /// Counts `bins`, and what the engines have done meanwhile. In an overload, the limits follow at once.
    pub(crate) fn charge_with_engines(&mut self, bins: usize) {
        self.governor.charge(self.pool.take_work() + self.sampler.take_work() + bins);
        let resonator_work = self.resonators.take_work() + self.bodies.take_work();
        self.charge_budget(resonator_work);
        if self.governor.is_overloaded() {
            self.apply_limits();
        }
    }

    /// Counts an event at the next sample, where every resonator and recording must stop and begin again. The host's
    /// blocks are not counted, so that they cannot change the sound.
    pub(crate) fn charge_split(&mut self) {
        if self.meter.last_split != self.tick.offset {
            self.meter.last_split = self.tick.offset;
            self.governor.charge(
                self.resonators.call_work() + self.bodies.call_work() + self.sampler.call_work(),
            );
        }
    }

    /// Comes after all work of a tick has been charged.
    pub(super) fn settle_work(&mut self) {
        self.governor.end_tick();
        self.meter.last_split = 0;
        if self.pool.ticks_left() == FRAME_TICKS {
            self.meter.last_frame = std::mem::take(&mut self.meter.this_frame);
        }
        self.apply_limits();
    }

    fn apply_limits(&mut self) {
        let limits = self.governor.limits();
        let for_pool = |budget: usize| {
            budget.saturating_sub(self.meter.last_frame).max(budget / 8).max(LEAST_BUDGET)
        };
        self.pool.set_budget(limits.budget.map(for_pool));
        self.resonators.set_limit(limits.resonators);
        self.bodies.set_limit(limits.resonators);
    }
}

//! The grid on which all control work is done.

/// The samples in a tick at 44.1 and 48 kHz.
pub(crate) const BASE_TICK: usize = 64;

/// The modes and the tracks are summed a frame at a time.
pub(crate) const FRAME_TICKS: usize = 8;
pub(crate) const BASE_FRAME: usize = FRAME_TICKS * BASE_TICK;

/// A level, the width or a change of engine takes so many ticks, which is 11 ms. A step would click.
pub(crate) const RAMP_TICKS: usize = 8;

/// A moment within the present tick.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Tick {
    /// The samples of the tick that have been played.
    pub offset: usize,
    /// The part of the tick that is still to come, from 1 down.
    pub remaining: f32,
}

impl Tick {
    pub(crate) const START: Self = Self { offset: 0, remaining: 1.0 };

    pub(crate) fn at(offset: usize, tick_samples: usize) -> Self {
        Self { offset, remaining: 1.0 - offset as f32 / tick_samples as f32 }
    }
}

/// The mean over the present tick of a value that moves in steps. It lets automation act between two ticks.
#[derive(Clone, Copy, Default)]
pub(crate) struct TickMean {
    value: f32,
    mean: f32,
}

impl TickMean {
    pub(crate) fn set(&mut self, value: f32, tick: Tick) {
        self.mean = if tick.offset == 0 {
            value
        } else {
            self.mean + (value - self.value) * tick.remaining
        };
        self.value = value;
    }

    /// Ends the tick, and returns the mean over it.
    pub(crate) fn take(&mut self) -> f32 {
        std::mem::replace(&mut self.mean, self.value)
    }

    pub(crate) fn value(&self) -> f32 {
        self.value
    }
}

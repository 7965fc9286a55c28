//! A stereo delay that fades from one length to another.

use super::pair::{Edges, Stereo};

pub(crate) struct Delay {
    /// Their count is a power of two.
    samples: Vec<Stereo<f32>>,
    newest: usize,
    /// The lengths before and after the last move.
    lengths: Edges<usize>,
    fade_left: usize,
    fade: usize,
}

impl Delay {
    /// A move takes `fade` samples.
    pub(crate) fn new(longest: usize, fade: usize) -> Self {
        Self {
            samples: vec![Stereo::SILENT; (longest + 1).next_power_of_two()],
            newest: 0,
            lengths: Edges::both(0),
            fade_left: 0,
            fade,
        }
    }

    pub(crate) fn reset(&mut self, length: usize) {
        self.samples.fill(Stereo::SILENT);
        self.lengths = Edges::both(length);
        self.fade_left = 0;
    }

    pub(crate) fn move_to(&mut self, length: usize) {
        if length != self.lengths.end {
            self.lengths = Edges { start: self.lengths.end, end: length };
            self.fade_left = self.fade;
        }
    }

    /// The longest that a sample can now stay.
    pub(crate) fn longest(&self) -> usize {
        self.lengths.start.max(self.lengths.end)
    }

    /// Adds to what went in `lag` samples before the newest, which must not have come out yet.
    pub(crate) fn add_late(&mut self, sample: Stereo<f32>, lag: usize) {
        let index = self.newest.wrapping_sub(lag) & (self.samples.len() - 1);
        self.samples[index] += sample;
    }

    pub(crate) fn exchange(&mut self, sample: Stereo<f32>) -> Stereo<f32> {
        let mask = self.samples.len() - 1;
        self.newest = (self.newest + 1) & mask;
        self.samples[self.newest] = sample;
        let taps = self.lengths.map(|length| self.samples[self.newest.wrapping_sub(length) & mask]);
        if self.fade_left == 0 {
            return taps.end;
        }
        self.fade_left -= 1;
        let share = self.fade_left as f32 / self.fade as f32;
        taps.start.zip(taps.end).map(|(old, new)| new + share * (old - new))
    }
}

//! A stereo delay that fades from one length to another.

pub(crate) struct Delay {
    /// Their count is a power of two.
    samples: Vec<[f32; 2]>,
    newest: usize,
    /// The one before the last move, and the present one.
    lengths: [usize; 2],
    fade_left: usize,
    fade: usize,
}

impl Delay {
    /// A move takes `fade` samples.
    pub(crate) fn new(longest: usize, fade: usize) -> Self {
        Self {
            samples: vec![[0.0; 2]; (longest + 1).next_power_of_two()],
            newest: 0,
            lengths: [0; 2],
            fade_left: 0,
            fade,
        }
    }

    pub(crate) fn reset(&mut self, length: usize) {
        self.samples.fill([0.0; 2]);
        (self.lengths, self.fade_left) = ([length; 2], 0);
    }

    pub(crate) fn move_to(&mut self, length: usize) {
        if length != self.lengths[1] {
            (self.lengths, self.fade_left) = ([self.lengths[1], length], self.fade);
        }
    }

    /// The longest that a sample can now stay.
    pub(crate) fn longest(&self) -> usize {
        self.lengths[0].max(self.lengths[1])
    }

    /// Adds to what went in `lag` samples before the newest, which must not have come out yet.
    pub(crate) fn add_late(&mut self, sample: [f32; 2], lag: usize) {
        let index = self.newest.wrapping_sub(lag) & (self.samples.len() - 1);
        self.samples[index].iter_mut().zip(sample).for_each(|(sum, part)| *sum += part);
    }

    pub(crate) fn exchange(&mut self, sample: [f32; 2]) -> [f32; 2] {
        let mask = self.samples.len() - 1;
        self.newest = (self.newest + 1) & mask;
        self.samples[self.newest] = sample;
        let [old, new] =
            self.lengths.map(|length| self.samples[self.newest.wrapping_sub(length) & mask]);
        if self.fade_left == 0 {
            return new;
        }
        self.fade_left -= 1;
        let share = self.fade_left as f32 / self.fade as f32;
        [0, 1].map(|channel| new[channel] + share * (old[channel] - new[channel]))
    }
}

//! A stereo delay that fades from one length to another.

use super::pair::{Edges, Stereo};
use super::reserved::Reserved;

/// Samples, with the delay that they have had already.
pub(crate) type Late<'a> = (&'a [Stereo<f32>], usize);

pub(crate) struct Delay {
    /// Their count is a power of two.
    samples: Reserved<Stereo<f32>>,
    /// The place of the next sample, modulo that count.
    next: usize,
    /// The newest so many are zero.
    zeros: usize,
    /// The lengths before and after the last move.
    lengths: Edges<usize>,
    fade_left: usize,
    fade: usize,
}

impl Delay {
    /// A move takes `fade` samples.
    pub(crate) fn new(longest: usize, fade: usize) -> Self {
        Self {
            samples: Reserved::new((longest + fade).next_power_of_two()),
            next: 0,
            zeros: usize::MAX,
            lengths: Edges::both(0),
            fade_left: 0,
            fade,
        }
    }

    pub(crate) fn reset(&mut self, length: usize) {
        self.samples.clear();
        self.zeros = usize::MAX;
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

    /// Whether it holds nothing but zeros, and is at rest. Zeros then need not pass through it.
    pub(crate) fn is_empty(&self) -> bool {
        self.zeros >= self.samples.len() && self.fade_left == 0
    }

    /// Puts in these samples, at most as many as a move takes, and overwrites them with those that come out. Each of the
    /// `late` runs is added to what went in so many samples earlier, which must not have come out yet.
    pub(crate) fn exchange(&mut self, samples: &mut [Stereo<f32>], late: &[Option<Late>]) {
        let has_sound = late.iter().any(Option::is_some)
            || samples
                .iter()
                .fold(false, |any, sample| any | (sample.left != 0.0) | (sample.right != 0.0));
        self.zeros = if has_sound { 0 } else { self.zeros.saturating_add(samples.len()) };
        let mut done = 0;
        while done < samples.len() {
            let count = if self.fade_left > 0 { 1 } else { samples.len() - done };
            let run = &mut samples[done..done + count];
            self.next = self.next.wrapping_add(count);
            for (held, new) in beside(self.held(0, count), run) {
                held.copy_from_slice(new);
            }
            for (late, lag) in late.iter().flatten() {
                for (held, late) in beside(self.held(*lag, count), &late[done..done + count]) {
                    held.iter_mut().zip(late).for_each(|(held, late)| *held += *late);
                }
            }
            let [first, second] = self.held(self.lengths.end, count);
            run[..first.len()].copy_from_slice(first);
            run[first.len()..].copy_from_slice(second);
            if self.fade_left > 0 {
                self.fade_left -= 1;
                let share = self.fade_left as f32 / self.fade as f32;
                let old = self.held(self.lengths.start, 1)[0][0];
                run[0] = old.zip(run[0]).map(|(old, new)| new + share * (old - new));
            }
            done += count;
        }
    }

    /// The `count` samples that end so far before the newest, in two runs.
    fn held(&mut self, lag: usize, count: usize) -> [&mut [Stereo<f32>]; 2] {
        let samples = self.samples.filled();
        let first = self.next.wrapping_sub(lag + count) & (samples.len() - 1);
        let (wrapped, straight) = samples.split_at_mut(first);
        let before_end = count.min(straight.len());
        [&mut straight[..before_end], &mut wrapped[..count - before_end]]
    }
}

/// Joins two runs with one slice of their whole length.
fn beside<'a, T>(
    [first, second]: [&'a mut [Stereo<f32>]; 2],
    all: &'a [T],
) -> [(&'a mut [Stereo<f32>], &'a [T]); 2] {
    let (early, late) = all.split_at(first.len());
    [(first, early), (second, late)]
}

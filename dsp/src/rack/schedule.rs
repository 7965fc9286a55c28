//! Temporal scheduling (section 6 of Bonneel et al.): strikes that wait for room, the strongest first.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

/// When this many wait, the weaker half is dropped.
const CAPACITY: usize = 16_384;

struct Waiting<T> {
    /// Its strength's bits, then its place in the order of arrival.
    priority: (u32, Reverse<u64>),
    deadline: u64,
    strike: T,
}

impl<T> Ord for Waiting<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority.cmp(&other.priority)
    }
}

impl<T> PartialOrd for Waiting<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Waiting<T> {
    fn eq(&self, other: &Self) -> bool {
        self.priority == other.priority
    }
}

impl<T> Eq for Waiting<T> {}

pub(super) struct Schedule<T> {
    waiting: BinaryHeap<Waiting<T>>,
    arrivals: u64,
    /// No deadline is earlier.
    first_deadline: u64,
}

impl<T> Schedule<T> {
    pub(super) fn new() -> Self {
        Self { waiting: BinaryHeap::with_capacity(CAPACITY), arrivals: 0, first_deadline: u64::MAX }
    }

    pub(super) fn clear(&mut self) {
        self.waiting.clear();
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&T) -> bool) {
        self.waiting.retain(|waiting| keep(&waiting.strike));
    }

    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    /// `deadline` is the last time at which it may start.
    pub(super) fn add(&mut self, strike: T, strength: f32, deadline: u64) {
        if self.waiting.len() == CAPACITY {
            let mut waiting = std::mem::take(&mut self.waiting).into_vec();
            waiting.select_nth_unstable_by(CAPACITY / 2, |a, b| b.cmp(a));
            waiting.truncate(CAPACITY / 2);
            self.waiting = waiting.into();
        }
        self.arrivals += 1;
        self.first_deadline = self.first_deadline.min(deadline);
        self.waiting.push(Waiting {
            priority: (strength.abs().to_bits(), Reverse(self.arrivals)),
            deadline,
            strike,
        });
    }

    /// Drops those that are too late. Stronger ones took their place.
    pub(super) fn drop_late(&mut self, now: u64) {
        if now > self.first_deadline {
            self.waiting.retain(|waiting| waiting.deadline >= now);
            self.first_deadline =
                self.waiting.iter().map(|waiting| waiting.deadline).min().unwrap_or(u64::MAX);
        }
    }

    /// The strongest that is not too late.
    pub(super) fn take(&mut self, now: u64) -> Option<T> {
        std::iter::from_fn(|| self.waiting.pop())
            .find(|waiting| waiting.deadline >= now)
            .map(|waiting| waiting.strike)
    }
}

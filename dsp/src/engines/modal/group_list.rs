//! The bookkeeping of one strike's groups.

use crate::math::{Edges, named_pair};

named_pair! {
    /// A value for the modes that are played in the time domain, and one for those in the frequency domain.
    Domains { time, frequency }
}

/// A count of groups in each domain.
pub(super) type Counts = Domains<usize>;

/// The groups of one strike: those of the time domain, then those of the frequency domain, each in a
/// [`ModeOrder`](super::builder::ModeOrder). So a count names the groups of its domain that matter most.
#[derive(Clone, Copy)]
pub(super) struct GroupList {
    pub first: u32,
    pub modes: usize,
    pub groups: Counts,
    /// So many groups hold 95 % of their domain's energy.
    pub strong: Counts,
    /// Those that sound at the start of the next frame, and at its end. The others rest.
    pub awake: Edges<Counts>,
    /// The age at which the next group ends.
    pub next_end: f32,
}

impl GroupList {
    pub(super) fn is_empty(&self) -> bool {
        self.modes == 0
    }

    /// Forgets the group at `position` in the whole list.
    pub(super) fn remove(&mut self, position: usize, modes: usize) {
        let rank_in_frequency = position.checked_sub(self.groups.time);
        let Edges { start, end } = &mut self.awake;
        for counts in [&mut self.groups, &mut self.strong, start, end] {
            match rank_in_frequency {
                None => counts.time -= usize::from(position < counts.time),
                Some(rank) => counts.frequency -= usize::from(rank < counts.frequency),
            }
        }
        self.modes -= modes;
    }
}

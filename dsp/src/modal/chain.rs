//! The bookkeeping of one strike's groups.

/// A count of groups in the time domain, and one in the frequency domain.
pub(super) type Counts = [usize; 2];

/// The groups of one strike: those of the time domain, then those of the frequency domain, each in an
/// [`Order`](super::staging::Order). So a count names the groups of its domain that matter most.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    pub first: u32,
    pub modes: usize,
    pub groups: Counts,
    /// Those that hold 95 % of their domain's energy.
    pub strong: Counts,
    /// Those that sound at the start of the next frame, and at its end. The others rest.
    pub awake: [Counts; 2],
    /// The age at which the next group ends.
    pub next_end: f32,
}

impl Chain {
    pub(super) fn is_empty(&self) -> bool {
        self.modes == 0
    }

    /// Forgets the group at `position` in the whole chain.
    pub(super) fn remove(&mut self, position: usize, modes: usize) {
        let (domain, rank) =
            if position < self.groups[0] { (0, position) } else { (1, position - self.groups[0]) };
        let [before, after] = &mut self.awake;
        for counts in [&mut self.groups, &mut self.strong, before, after] {
            counts[domain] -= usize::from(rank < counts[domain]);
        }
        self.modes -= modes;
    }
}

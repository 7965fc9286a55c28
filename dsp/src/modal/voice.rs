//! One ringing strike, and what it adds to a frame.

use super::budget::Assessment;
use super::chain::Chain;
use super::mixer::{Fade, Mixer, Placement};
use super::overlap::{Bins, Kind};
use super::store::Store;
use super::{ModalWindow, Tag};

#[derive(Clone, Copy)]
pub(super) struct Voice {
    pub chain: Chain,
    pub placement: Placement,
    pub window: ModalWindow,
    /// For Bonneel's windows.
    pub bins: Bins,
    pub tag: Option<Tag>,

    /// Whether the playing frame holds just its formula, so that resonators can take it out again.
    pub is_whole: bool,
    /// Made once there is a budget.
    pub assessment: Option<Assessment>,
}

impl Voice {
    pub(super) fn power_gain(&self) -> f32 {
        let [left, right] = self.placement.gains;
        left * left + right * right
    }

    /// Its kind of frame from `start` on, if it has one of Bonneel's windows.
    pub(super) fn kind(&self, start: u64) -> Option<Kind> {
        Kind::of(self.window, self.placement.born == start)
    }

    /// Returns its power. Groups that wake or go to rest fade over the frame.
    pub(super) fn add_to_next_frame(
        &self,
        mixer: &mut Mixer,
        store: &Store,
        placement: Placement,
    ) -> f32 {
        if let Some(kind) = self.kind(mixer.next_frame().start) {
            return mixer.add_overlapping(store.groups(&self.chain), placement, kind, self.bins);
        }
        let mut power = 0.0;
        for (domain, groups) in store.domains(&self.chain).into_iter().enumerate() {
            let mut add = |groups, fade| match domain {
                0 => mixer.add_samples(groups, placement, mixer.next_frame(), fade),
                _ => mixer.add_bins(groups, placement, fade),
            };
            let [before, after] = self.chain.awake.map(|counts| counts[domain]);
            power += add(groups.clone().first(before.min(after)), Fade::None);
            if before != after {
                power += add(
                    groups.first(before.max(after)).after(before.min(after)),
                    if after > before { Fade::In } else { Fade::Out },
                );
            }
        }
        power
    }
}

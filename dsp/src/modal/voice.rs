//! One ringing strike, and what it adds to a frame.

use super::budget::Assessment;
use super::chain::Chain;
use super::mixer::{Mixer, Placement};
use super::overlap::{Bins, Kind};
use super::store::Store;
use super::{ModalWindow, Tag};
use crate::fade::Fade;
use crate::space::Route;

#[derive(Clone, Copy)]
pub(super) struct Voice {
    pub chain: Chain,
    pub born: u64,
    /// Over the next frame.
    pub route: Route,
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
    /// At the start of the next frame, or at its end. A `sign` of −1 takes out again what was added.
    pub(super) fn placement(&self, edge: usize, sign: f32) -> Placement {
        Placement { born: self.born, feed: self.route.feeds[edge].times(sign) }
    }

    /// Its kind of frame from `start` on, if it has one of Bonneel's windows.
    pub(super) fn kind(&self, start: u64) -> Option<Kind> {
        Kind::of(self.window, self.born == start)
    }

    /// Returns its power. Groups that wake, go to rest or change their feed fade over the frame.
    pub(super) fn add_to_next_frame(&self, mixer: &mut Mixer, store: &Store, sign: f32) -> f32 {
        if let Some(kind) = self.kind(mixer.next_frame().start) {
            return mixer.add_overlapping(
                store.groups(&self.chain),
                self.placement(1, sign),
                kind,
                self.bins,
            );
        }
        let (mut power, [from, to]) = (0.0, [0, 1].map(|edge| self.placement(edge, sign)));
        for (domain, groups) in store.domains(&self.chain).into_iter().enumerate() {
            let mut add = |groups, placement, fade| match domain {
                0 => mixer.add_samples(groups, placement, mixer.next_frame(), fade),
                _ => mixer.add_bins(groups, placement, fade),
            };
            let [before, after] = self.chain.awake.map(|counts| counts[domain]);
            let steady = if self.route.is_changing() { 0 } else { before.min(after) };
            power += add(groups.clone().first(steady), to, Fade::None);
            if before != steady || after != steady {
                let leaving = add(groups.clone().first(before).after(steady), from, Fade::Out);
                power += leaving.max(add(groups.first(after).after(steady), to, Fade::In));
            }
        }
        power
    }
}

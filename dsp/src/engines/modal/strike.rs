//! One ringing strike, and what it adds to a frame.

use super::arena::GroupArena;
use super::budget::Assessment;
use super::group_list::{Domains, GroupList};
use super::mixer::{Destination, Mixer};
use super::overlap::{Bins, FrameKind};
use crate::base::Owner;
use crate::bus::Route;
use crate::engines::shared::Steering;
use crate::math::{Edges, Fade};
use crate::model::ModalWindow;

#[derive(Clone, Copy)]
pub(super) struct RingingStrike {
    pub list: GroupList,
    pub born: u64,
    /// Over the next frame.
    pub route: Route,
    pub window: ModalWindow,
    /// Only Bonneel's windows use this.
    pub bins: Bins,
    pub owner: Owner,
    /// This much bending and damping is in its modes.
    pub steering: Steering,

    /// Whether the playing frame holds just its formula, so that resonators can take it out again.
    pub is_whole: bool,
    /// Made once there is a budget.
    pub assessment: Option<Assessment>,
}

impl RingingStrike {
    /// Where it goes at both edges of the next frame. A `sign` of −1 takes out again what was added.
    pub(super) fn destinations(&self, sign: f32) -> Edges<Destination> {
        self.route.feeds.map(|feed| Destination { born: self.born, feed: feed.times(sign) })
    }

    /// Its kind of frame from `start` on, if it has one of Bonneel's windows.
    pub(super) fn kind(&self, start: u64) -> Option<FrameKind> {
        FrameKind::of(self.window, self.born == start)
    }

    /// Returns its power. Groups that wake, go to rest or change their feed fade over the frame.
    pub(super) fn add_to_next_frame(
        &self,
        mixer: &mut Mixer,
        arena: &GroupArena,
        sign: f32,
    ) -> f32 {
        if let Some(kind) = self.kind(mixer.next_frame().start) {
            return mixer.add_overlapping(
                arena.groups(&self.list),
                self.destinations(sign).end,
                kind,
                self.bins,
            );
        }
        let Edges { start: from, end: to } = self.destinations(sign);
        let awake = self.list.awake.start.zip(self.list.awake.end);
        let is_in_time = Domains { time: true, frequency: false };
        let mut power = 0.0;
        for ((groups, (before, after)), is_in_time) in
            arena.domains(&self.list).zip(awake).zip(is_in_time)
        {
            let mut add = |groups, destination, fade| {
                if is_in_time {
                    mixer.add_samples(groups, destination, mixer.next_frame(), fade)
                } else {
                    mixer.add_bins(groups, destination, fade)
                }
            };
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

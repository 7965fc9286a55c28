//! One ringing strike, and what it adds to a frame.

use super::arena::GroupArena;
use super::budget::Assessment;
use super::group_list::{Domains, GroupList};
use super::mixer::{Destination, Mixer};
use super::overlap::{Bins, FrameKind};
use super::travel::Retuning;
use crate::base::Owner;
use crate::bus::{Route, Travel};
use crate::engines::shared::Steering;
use crate::math::simd::run;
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
    /// So is this travel, which is the mean over the next frame.
    pub travel: Travel,
    /// The playing frame lacks it from this time on, if its onset is being played tick by tick.
    pub unplayed_from: Option<u64>,
    /// Whether the playing frame holds just its formula, so that resonators can take it out again.
    pub is_whole: bool,
    /// Made once there is a budget.
    pub assessment: Option<Assessment>,
}

impl RingingStrike {
    /// Where it goes at both edges of the next frame. A `sign` of −1 takes out again what was added.
    pub(super) fn destinations(&self, sign: f32) -> Edges<Destination> {
        let Edges { start, end } = self.route.travel;
        let glide = (end.doppler - start.doppler) / self.travel.doppler;
        self.route.feeds.map(|feed| Destination { born: self.born, feed: feed.times(sign), glide })
    }

    /// Works the travel of the next frame into its modes, which keep their phases at `time`.
    pub(super) fn follow_route(&mut self, arena: &mut GroupArena, mixer: &Mixer, time: u64) {
        let to = self.route.travel_at(0.5);
        if to != self.travel {
            let from = std::mem::replace(&mut self.travel, to);
            let retuning = Retuning {
                from,
                to,
                age: time.saturating_sub(self.born),
                sample_rate_hz: mixer.sample_rate_hz,
            };
            run!(mixer.simd, arena => retune(&self.list, retuning));
            self.is_whole = false;
        }
    }

    /// Adds to the playing frame what that lacks of it, up to a time.
    pub(super) fn play_onset(&mut self, mixer: &mut Mixer, arena: &GroupArena, until: u64) {
        let Some(from) = self.unplayed_from else { return };
        let destination = self.destinations(1.0).start;
        for (groups, awake) in arena.domains(&self.list).zip(self.list.awake.start) {
            mixer.add_samples(groups.first(awake), destination, from..until, Fade::None);
        }
        self.unplayed_from = (until < mixer.next_frame().start).then_some(until);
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

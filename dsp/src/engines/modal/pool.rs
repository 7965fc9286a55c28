//! The strikes, and when each of them is summed.

use super::arena::{GroupArena, Groups};
use super::budget::{Budget, PlannedWork, prices};
use super::builder::{ModeOrder, StrikeBuilder};
use super::crew::{Crew, RunJobs};
use super::group_list::Counts;
use super::mixer::{Mixer, PoolBuses};
use super::overlap::{Bins, FrameKind, MAX_BINS};
use super::strike::RingingStrike;
use super::strikes::RingingStrikes;
use crate::base::{Config, Error, Owner};
use crate::bus::{Buses, Route, Travel};
use crate::engines::shared::{BudgetClaim, HandOver, Rebase, Steering};
use crate::math::{Edges, Fade, Stereo};
use crate::model::{MAX_MODES_PER_STRIKE, ModalWindow, Mode, Strike};

/// Ticks over which a stolen strike fades: 5 ms.
const FADE_TICKS: u64 = 4;

/// Turning a bus's frame into samples takes as long as summing this many modes, so the last tick sums fewer.
const FINISH_MODES: usize = 2000;

/// Once so many modes have been born in a tick, further onsets are played tick by tick, and not up to the next frame at
/// once. That takes a quarter more work in all, and an eighth as much in one block. Stolen strikes then fade later, too.
const CROWDED_TICK_MODES: usize = 1024;

/// A fixed number of ringing strikes, in stereo, without latency.
///
/// ```
/// use fracas_dsp::{Config, ImpactPool, Mode, Strike};
///
/// let mut pool = ImpactPool::new(&Config::new(48_000.0))?;
/// let bar = [Mode::with_t60(440.0, 0.5, 1.0), Mode::with_t60(1213.0, 0.2, 0.4)];
/// pool.strike(bar, Strike::default());
/// let (mut left, mut right) = ([0.0; 256], [0.0; 256]);
/// pool.process(&mut left, &mut right);
/// # assert!(left[1] > 0.0);
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
pub struct ImpactPool {
    strikes: RingingStrikes,
    builder: StrikeBuilder,
    arena: GroupArena,
    mixer: Mixer,
    crew: Option<Crew>,
    budget: Budget,
    /// The bins of the present frame's budget that are spoken for, and the work of the last frame.
    committed: usize,
    last_work: usize,
    /// The work of frames that have ended, less what has been taken.
    untaken_work: isize,
    /// The modes that have been born in the present tick.
    births: usize,
    /// Whether any strike's onset is being played tick by tick.
    has_onsets: bool,
    now: u64,
    tick: u64,
}

impl ImpactPool {
    /// Further modes of a strike are ignored.
    pub const MAX_MODES_PER_STRIKE: usize = MAX_MODES_PER_STRIKE;

    /// Designs the window and takes all memory.
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        Ok(Self::with_buses(config, PoolBuses::new(config, |bus| bus == 0)))
    }

    pub(crate) fn with_buses(config: &Config, buses: PoolBuses) -> Self {
        Self {
            strikes: RingingStrikes::new(config.max_strikes),
            builder: StrikeBuilder::new(config),
            arena: GroupArena::new(config),
            mixer: Mixer::new(config, buses),
            crew: None,
            budget: Budget::new(config),
            committed: 0,
            last_work: 0,
            untaken_work: 0,
            births: 0,
            has_onsets: false,
            now: 0,
            tick: config.tick_samples() as u64,
        }
    }

    /// Lets it sum on several threads from now on. It then allocates and waits, and takes no further buses.
    pub(crate) fn share_work(&mut self, run: RunJobs) {
        self.crew.get_or_insert(Crew::new(run));
    }

    /// Takes the buses that it lacks.
    pub(crate) fn adopt(&mut self, buses: &mut PoolBuses) {
        self.mixer.adopt(buses);
    }

    /// Starts these modes at the next sample. If the pool is full, the quietest strikes fade out to
    /// make room. Modes that cannot sound (not finite, growing, or past Nyquist) are left out.
    ///
    /// Under a [budget](Self::set_budget) it starts all the same, if need be with its weaker modes resting.
    pub fn strike(&mut self, modes: impl IntoIterator<Item = Mode>, strike: Strike) {
        let route = Route::direct(strike.gains.into());
        self.strike_within(modes.into_iter(), strike, Owner::NOBODY, route, None);
    }

    /// As [`strike`](Self::strike), along a route. With an `allowance`, it wakes only the modes that this pays for.
    pub(crate) fn strike_within(
        &mut self,
        modes: impl Iterator<Item = Mode>,
        strike: Strike,
        owner: Owner,
        route: Route,
        allowance: Option<usize>,
    ) {
        let allowance =
            allowance.or(self.budget.limit.map(|limit| (self.spare() / 2).max(limit / 4)));
        self.builder.fill(
            modes,
            strike.window,
            if allowance.is_some() { ModeOrder::Energy } else { ModeOrder::Lifetime },
        );
        self.start_built(strike, owner, Steering::NONE, route, allowance);
    }

    /// Goes on with a strike of the resonators from the next sample, with all its modes awake. Returns false if
    /// another strike would have to give way for that.
    pub(crate) fn rebase(&mut self, modes: impl Iterator<Item = Mode>, rebase: Rebase) -> bool {
        let order =
            if self.budget.limit.is_some() { ModeOrder::Energy } else { ModeOrder::Lifetime };
        self.builder.fill(modes, ModalWindow::Optimal, order);
        self.builder.raise_floor(rebase.floor);
        let has_room = !self.strikes.is_full() && self.arena.has_room_for(&self.builder);
        if has_room {
            self.start_built(Strike::default(), rebase.owner, rebase.steering, rebase.route, None);
        }
        has_room
    }

    fn start_built(
        &mut self,
        strike: Strike,
        owner: Owner,
        steering: Steering,
        route: Route,
        allowance: Option<usize>,
    ) {
        let count = self.builder.len();
        if count == 0 || route.feeds.end.gains == Stereo::SILENT {
            return;
        }
        self.spend(count * prices::MODE_BIRTH);
        self.births += count;
        while self.strikes.is_full() || !self.arena.has_room_for(&self.builder) {
            let Some(quietest) = self.strikes.quietest() else { return };
            self.fade_out(quietest, self.is_crowded());
        }
        let next = self.mixer.next_frame();
        let kind = FrameKind::of(strike.window, true);
        let mut strike = RingingStrike {
            list: self.arena.link(&self.builder),
            born: if kind.is_some() { next.start } else { self.now },
            route,
            window: strike.window,
            bins: Bins { wanted: (strike.bins | 1).min(MAX_BINS), limit: None },
            owner,
            steering,
            travel: Travel::NONE,
            unplayed_from: None,
            is_whole: false,
            assessment: None,
        };
        strike.follow_route(&mut self.arena, &self.mixer, self.now);
        let allowance = allowance.map_or(usize::MAX, |bins| {
            bins.saturating_sub(count * prices::MODE_BIRTH).max(prices::FIRST_GROUP)
        });
        self.committed += match kind {
            Some(kind) => {
                let bins = count * kind.bins_per_mode(strike.bins.wanted);
                strike.bins.limit = (allowance < bins).then_some(allowance);
                bins.min(allowance)
            }
            None => self.begin_onset(&mut strike, allowance),
        };
        if self.budget.limit.is_some() {
            strike.assessment = Some(self.budget.assess(&strike, &self.arena, &next));
        }
        self.strikes.add(strike, self.builder.power());
    }

    /// Plays a new strike in the time domain until the next frame. Returns the bins of that, and of the next frame.
    fn begin_onset(&mut self, strike: &mut RingingStrike, allowance: usize) -> usize {
        let onset = self.now..self.mixer.next_frame().start;
        let group_prices = prices::GROUP.map(|price| price + self.mixer.cost_in_time(&onset));
        let awake = prices::affordable(strike.list.groups, group_prices, allowance);
        strike.list.awake = Edges::both(awake);
        strike.is_whole = awake == strike.list.groups;
        let tick_end = (self.now / self.tick + 1) * self.tick;
        let until = if self.is_crowded() { tick_end } else { onset.end };
        strike.unplayed_from = Some(self.now);
        strike.play_onset(&mut self.mixer, &self.arena, until);
        self.has_onsets |= strike.unplayed_from.is_some();
        prices::of(awake, group_prices)
    }

    /// Whether the present tick has so many births that it should put off what it can.
    fn is_crowded(&self) -> bool {
        self.births > CROWDED_TICK_MODES
    }

    /// Sets a ceiling on the work of each frame of 512 samples, in bins, from the next frame on. Under it,
    /// masked strikes are skipped, and the weakest modes rest until there is room. `None`, the default,
    /// plays every mode.
    pub fn set_budget(&mut self, bins_per_frame: Option<usize>) {
        self.budget.limit = bins_per_frame.map(|bins| bins.min(1 << 28));
    }

    /// The work of the last whole frame in bins, with its births and onsets.
    pub fn work(&self) -> usize {
        self.last_work
    }

    /// The work since the last call.
    pub(crate) fn take_work(&mut self) -> usize {
        let present = self.mixer.work as isize;
        (std::mem::replace(&mut self.untaken_work, -present) + present) as usize
    }

    pub(crate) fn budget(&self) -> Option<usize> {
        self.budget.limit
    }

    /// The bins that are left in the present frame.
    pub(crate) fn spare(&self) -> usize {
        self.budget.limit.map_or(usize::MAX, |limit| limit.saturating_sub(self.committed))
    }

    /// Counts work that was done for a strike.
    pub(crate) fn spend(&mut self, bins: usize) {
        self.committed += bins;
        self.mixer.work += bins;
    }

    /// While strikes wait for room, the ringing ones get less of the budget.
    pub(crate) fn set_pressed(&mut self, is_pressed: bool) {
        self.budget.is_pressed = is_pressed;
    }

    /// Samples played since the last reset.
    pub(crate) fn now(&self) -> u64 {
        self.now
    }

    /// The whole ticks until the next frame.
    pub(crate) fn ticks_left(&self) -> usize {
        ((self.mixer.next_frame().start - self.now) / self.tick) as usize
    }

    /// Overwrites both channels, as far as the shorter one reaches, with the next samples.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let length = left.len().min(right.len());
        let mut done = 0;
        while done < length {
            let count = (length - done).min((self.tick - self.now % self.tick) as usize);
            self.mixer.read(
                0,
                self.now,
                Stereo { left: &mut left[done..][..count], right: &mut right[done..][..count] },
            );
            done += count;
            self.now += count as u64;
            if self.now.is_multiple_of(self.tick) && self.sum_share() {
                self.begin_frame(&mut []);
            }
        }
    }

    /// Overwrites the buses with the next samples. A tick's last are followed by [`sum_share`](Self::sum_share).
    pub(crate) fn play_into(&mut self, buses: &mut Buses) {
        self.mixer
            .sounding(self.now)
            .for_each(|bus| self.mixer.read(bus, self.now, buses.bus(bus)));
        self.now += buses.len() as u64;
    }

    /// They may be changed straight after a frame begins, and then apply to the next.
    pub(crate) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.strikes.routes()
    }

    /// Fades every strike out: within 5 ms, or by the end of the next frame under a budget or with one of
    /// Bonneel's windows.
    pub fn silence(&mut self) {
        self.silence_owners(|_| true);
    }

    pub(crate) fn silence_owners(&mut self, is_meant: impl Fn(Owner) -> bool) {
        // A removal fills the gap with a strike from further on, which has been looked at.
        for index in (0..self.strikes.len()).rev() {
            if is_meant(self.strikes.get(index).owner) {
                self.fade_out(index, false);
            }
        }
    }

    /// Makes the pool equal to a new one with the same budget.
    pub fn reset(&mut self) {
        self.strikes.clear();
        self.arena.clear();
        self.mixer.clear();
        self.crew.iter_mut().for_each(Crew::clear);
        self.budget.reset();
        self.committed = 0;
        self.last_work = 0;
        self.now = 0;
        self.untaken_work = 0;
        self.births = 0;
        self.has_onsets = false;
    }

    /// The strikes that are ringing.
    pub fn strikes(&self) -> usize {
        self.strikes.len()
    }

    /// The modes that are ringing, resting ones included.
    pub fn modes(&self) -> usize {
        self.arena.modes
    }

    /// Whether the output stays zero until the next strike.
    pub(crate) fn is_silent(&self) -> bool {
        self.strikes.len() == 0 && self.mixer.sounding(self.now).next().is_none()
    }

    /// Sums one tick's share of the next frame, so that no block pays for a whole one. Returns whether that frame
    /// is complete, and must [begin](Self::begin_frame).
    pub(crate) fn sum_share(&mut self) -> bool {
        let next = self.mixer.next_frame().start;
        let ticks_left = self.ticks_left();
        self.births = 0;
        if self.has_onsets {
            for strike in self.strikes.all_mut() {
                strike.play_onset(&mut self.mixer, &self.arena, self.now + self.tick);
            }
            self.has_onsets = ticks_left > 1;
        }
        let finish = FINISH_MODES * self.mixer.sounding(self.now).count().max(1);
        let work = self.strikes.unsummed_modes() + finish;
        let leave = (work * ticks_left / (ticks_left + 1)).saturating_sub(finish);
        let first = self.strikes.summed();
        while self.strikes.unsummed_modes() > leave {
            self.strikes.take_next(|strike| {
                let age =
                    if strike.is_spent(next) { f32::INFINITY } else { (next - strike.born) as f32 };
                if strike.unplayed_from.is_none() {
                    self.arena.release_ended(&mut strike.list, age);
                }
                strike.follow_route(&mut self.arena, &self.mixer, next);
            });
        }
        match &mut self.crew {
            Some(crew) if Crew::is_needed_for(self.strikes.taken_from(first)) => {
                let powers = crew.sum(self.strikes.taken_from(first), &self.arena, &mut self.mixer);
                self.strikes.set_powers(first, |index, _| powers[index]);
            }
            _ => self.strikes.set_powers(first, |_, strike| {
                strike.add_to_next_frame(&mut self.mixer, &self.arena, 1.0)
            }),
        }
        ticks_left == 0
    }

    /// The `claims` of other engines share the budget, if there is one.
    pub(crate) fn begin_frame(&mut self, claims: &mut [BudgetClaim]) {
        self.crew.iter_mut().for_each(|crew| crew.hand_in(&mut self.mixer));
        self.mixer.advance();
        let strikes = self.strikes.begin_frame(self.arena.modes);
        let PlannedWork { estimating, ringing } =
            self.budget.plan(strikes, claims, &self.arena, &self.mixer.next_frame());
        let playing: usize = claims.iter().filter(|it| it.is_awake).map(|it| it.bins).sum();
        self.last_work = std::mem::replace(&mut self.mixer.work, estimating + playing);
        // The other engines count their own work.
        self.untaken_work += self.last_work as isize - playing as isize;
        self.committed = estimating + ringing;
    }

    /// Gives up the strikes that are wanted, by their owners and the steering that is in their modes.
    /// Whoever adopts them must go on with them from the next sample.
    pub(crate) fn hand_over(
        &mut self,
        is_wanted: impl Fn(Owner, Steering) -> bool,
        mut adopt: impl FnMut(HandOver<Groups>),
    ) {
        let is_wanted = |strike: &RingingStrike| is_wanted(strike.owner, strike.steering);
        let strikes =
            (0..self.strikes.len()).filter(|index| is_wanted(self.strikes.get(*index))).count();
        // A removal fills the gap with a strike from further on, which has been looked at.
        for index in (0..self.strikes.len()).rev() {
            if is_wanted(self.strikes.get(index)) {
                let strike = self.take_from_next_frame(index);
                let next = self.mixer.next_frame();
                adopt(HandOver {
                    groups: self.arena.groups(&strike.list),
                    age: self.now.saturating_sub(strike.born),
                    route: strike.route.held(),
                    owner: strike.owner,
                    steering: strike.steering,
                    air_m: strike.travel.air_m,
                    fade_in: (!strike.is_whole).then(|| next.start - self.now..next.end - self.now),
                    strikes,
                });
                if strike.is_whole {
                    self.take_from_playing_frame(&strike);
                } else {
                    self.fade_over_next_frame(strike);
                }
                self.arena.release(strike.list);
            }
        }
    }

    /// Takes back what a strike has added from now on, and adds a short fade in its place. The strike is
    /// then gone, so its memory is free at once. If it `may_wait`, it fades over the next frame.
    fn fade_out(&mut self, index: usize, may_wait: bool) {
        let work_before = self.mixer.work;
        let strike = self.take_from_next_frame(index);
        if strike.is_whole && self.budget.limit.is_none() && !may_wait {
            self.take_from_playing_frame(&strike);
            let groups = self.arena.groups(&strike.list);
            let end = self.now + FADE_TICKS * self.tick;
            self.mixer.add_samples(
                groups,
                strike.destinations(1.0).start,
                self.now..end,
                Fade::Out,
            );
        } else {
            // Waiting for the frame costs far less.
            self.fade_over_next_frame(strike);
        }
        self.committed += self.mixer.work - work_before;
        self.arena.release(strike.list);
    }

    fn take_from_next_frame(&mut self, index: usize) -> RingingStrike {
        let (mut strike, was_summed) = self.strikes.remove(index);
        let frame_end = self.mixer.next_frame().start;
        strike.play_onset(&mut self.mixer, &self.arena, frame_end);
        if was_summed {
            strike.add_to_next_frame(&mut self.mixer, &self.arena, -1.0);
        }
        strike
    }

    fn take_from_playing_frame(&mut self, strike: &RingingStrike) {
        let groups = self.arena.groups(&strike.list);
        let rest = self.now..self.mixer.next_frame().start;
        self.mixer.add_samples(groups, strike.destinations(-1.0).start, rest, Fade::None);
    }

    /// Overlapping frames fade by themselves.
    fn fade_over_next_frame(&mut self, mut strike: RingingStrike) {
        if strike.kind(self.mixer.next_frame().start).is_none() {
            strike.list.awake.end = Counts::default();
            strike.add_to_next_frame(&mut self.mixer, &self.arena, 1.0);
        }
    }
}

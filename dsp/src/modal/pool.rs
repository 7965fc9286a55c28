//! The voices, and when each of them is summed.

use super::budget::{Budget, Guest, cost};
use super::mixer::Mixer;
use super::overlap::{Bins, Kind, MAX_BINS};
use super::staging::{Order, Staging};
use super::store::Store;
use super::voice::Voice;
use super::voices::Voices;
use super::{LiveBank, Mode, Strike, Tag};
use crate::fade::Fade;
use crate::space::{Buses, ChannelId, Route};
use crate::{Config, Error};

/// Ticks over which a stolen voice fades: 5 ms.
const FADE_TICKS: u64 = 4;

/// Turning a bus's frame into samples takes as long as summing this many modes, so the last tick sums fewer.
const FINISH_MODES: usize = 2000;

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
    voices: Voices,
    staging: Staging,
    store: Store,
    mixer: Mixer,
    budget: Budget,
    /// The bins of the present frame's budget that are spoken for, and the work of the last frame.
    committed: usize,
    last_work: usize,
    /// The work of frames that have ended, less what has been taken.
    untaken_work: isize,
    now: u64,
    tick: u64,
}

impl ImpactPool {
    /// Further modes of a strike are ignored.
    pub const MAX_MODES_PER_STRIKE: usize = 65_536;

    /// Designs the window and takes all memory.
    pub fn new(config: &Config) -> Result<Self, Error> {
        Self::with_buses(config, 1)
    }

    pub(crate) fn with_buses(config: &Config, buses: usize) -> Result<Self, Error> {
        config.check()?;
        Ok(Self {
            voices: Voices::new(config.max_strikes),
            staging: Staging::new(config),
            store: Store::new(config),
            mixer: Mixer::new(config, buses),
            budget: Budget::new(config),
            committed: 0,
            last_work: 0,
            untaken_work: 0,
            now: 0,
            tick: config.tick() as u64,
        })
    }

    /// Starts these modes at the next sample. If the pool is full, the quietest strikes fade out to
    /// make room. Modes that cannot sound (not finite, growing, or past Nyquist) are left out.
    ///
    /// Under a [budget](Self::set_budget) it starts all the same, if need be with its weaker modes resting.
    pub fn strike(&mut self, modes: impl IntoIterator<Item = Mode>, strike: Strike) {
        self.strike_within(modes.into_iter(), strike, Route::direct(strike.gains), None);
    }

    /// As [`strike`](Self::strike), along a route. With an `allowance`, it wakes only the modes that this pays for.
    pub(crate) fn strike_within(
        &mut self,
        modes: impl Iterator<Item = Mode>,
        strike: Strike,
        route: Route,
        allowance: Option<usize>,
    ) {
        let allowance =
            allowance.or(self.budget.limit.map(|limit| (self.spare() / 2).max(limit / 4)));
        self.staging.stage(
            modes,
            strike.window,
            if allowance.is_some() { Order::Energy } else { Order::Lifetime },
        );
        self.start_staged(strike, route, allowance);
    }

    fn start_staged(&mut self, strike: Strike, route: Route, allowance: Option<usize>) {
        let count = self.staging.len();
        if count == 0 || route.feeds[1].gains == [0.0; 2] {
            return;
        }
        self.spend(count * cost::MODE_BIRTH);
        while self.voices.is_full() || !self.store.has_room_for(&self.staging) {
            let Some(quietest) = self.voices.quietest() else { return };
            self.fade_out(quietest);
        }
        let (next, kind) = (self.mixer.next_frame(), Kind::of(strike.window, true));
        let mut voice = Voice {
            chain: self.store.link(&self.staging),
            born: if kind.is_some() { next.start } else { self.now },
            route,
            window: strike.window,
            bins: Bins { wanted: (strike.bins | 1).min(MAX_BINS), limit: None },
            tag: strike.tag,
            is_whole: false,
            assessment: None,
        };
        let allowance = allowance.map_or(usize::MAX, |bins| {
            bins.saturating_sub(count * cost::MODE_BIRTH).max(cost::FIRST_GROUP)
        });
        self.committed += match kind {
            Some(kind) => {
                let bins = count * kind.bins_per_mode(voice.bins.wanted);
                voice.bins.limit = (allowance < bins).then_some(allowance);
                bins.min(allowance)
            }
            None => self.play_onset(&mut voice, allowance),
        };
        if self.budget.limit.is_some() {
            voice.assessment = Some(self.budget.assess(&voice, &self.store, &next));
        }
        self.voices.add(voice, self.staging.power());
    }

    /// Plays a new voice up to the next frame. Returns the bins of that, and of the next frame.
    fn play_onset(&mut self, voice: &mut Voice, allowance: usize) -> usize {
        let onset = self.now..self.mixer.next_frame().start;
        let prices = cost::GROUP.map(|price| price + self.mixer.cost_in_time(&onset));
        let awake = cost::affordable(voice.chain.groups, prices, allowance);
        (voice.chain.awake, voice.is_whole) = ([awake; 2], awake == voice.chain.groups);
        let [in_time, in_frequency] = self.store.domains(&voice.chain);
        for groups in [in_time.first(awake[0]), in_frequency.first(awake[1])] {
            self.mixer.add_samples(groups, voice.placement(0, 1.0), onset.clone(), Fade::None);
        }
        cost::of(awake, prices)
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
            self.mixer.read(0, self.now, [&mut left[done..][..count], &mut right[done..][..count]]);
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
        self.voices.routes()
    }

    /// Fades every strike out: within 5 ms, or by the end of the next frame under a budget or with one of
    /// Bonneel's windows.
    pub fn silence(&mut self) {
        self.silence_channels(|_| true);
    }

    pub(crate) fn silence_channels(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        // A removal fills the gap with a voice from further on, which has been looked at.
        for index in (0..self.voices.len()).rev() {
            if is_meant(self.voices.get(index).route.anchor.channel()) {
                self.fade_out(index);
            }
        }
    }

    /// Makes the pool equal to a new one with the same budget.
    pub fn reset(&mut self) {
        self.voices.clear();
        self.store.clear();
        self.mixer.clear();
        self.budget.reset();
        (self.committed, self.last_work, self.now) = (0, 0, 0);
        self.untaken_work = 0;
    }

    /// The strikes that are ringing.
    pub fn strikes(&self) -> usize {
        self.voices.len()
    }

    /// The modes that are ringing, resting ones included.
    pub fn modes(&self) -> usize {
        self.store.modes
    }

    /// Whether the output stays zero until the next strike.
    pub(crate) fn is_silent(&self) -> bool {
        self.voices.len() == 0 && self.mixer.sounding(self.now).next().is_none()
    }

    /// Sums one tick's share of the next frame, so that no block pays for a whole one. Returns whether that frame
    /// is complete, and must [begin](Self::begin_frame).
    pub(crate) fn sum_share(&mut self) -> bool {
        let (next, ticks_left) = (self.mixer.next_frame().start, self.ticks_left());
        let finish = FINISH_MODES * self.mixer.sounding(self.now).count().max(1);
        let work = self.voices.unsummed_modes() + finish;
        let leave = (work * ticks_left / (ticks_left + 1)).saturating_sub(finish);
        while self.voices.unsummed_modes() > leave {
            self.voices.sum_next(|voice| {
                let age =
                    if voice.is_spent(next) { f32::INFINITY } else { (next - voice.born) as f32 };
                self.store.release_ended(&mut voice.chain, age);
                (!voice.chain.is_empty())
                    .then(|| voice.add_to_next_frame(&mut self.mixer, &self.store, 1.0))
            });
        }
        ticks_left == 0
    }

    /// The `guests` share the budget, if there is one.
    pub(crate) fn begin_frame(&mut self, guests: &mut [Guest]) {
        self.mixer.advance();
        let voices = self.voices.begin_frame(self.store.modes);
        let [estimating, ringing] =
            self.budget.plan(voices, guests, &self.store, &self.mixer.next_frame());
        let playing: usize = guests.iter().filter(|it| it.is_awake).map(|it| it.bins).sum();
        self.last_work = std::mem::replace(&mut self.mixer.work, estimating + playing);
        // The guests count their own work.
        self.untaken_work += self.last_work as isize - playing as isize;
        self.committed = estimating + ringing;
    }

    /// Moves the strikes whose tags are `wanted` to `live`, where they go on from the next sample.
    pub(crate) fn hand_over(&mut self, wanted: impl Fn(Tag) -> bool, live: &mut LiveBank) {
        let tags = (0..self.voices.len()).filter_map(|index| self.voices.get(index).tag);
        let strikes = tags.filter(|&tag| wanted(tag)).count();
        // A removal fills the gap with a voice from further on, which has been looked at.
        for index in (0..self.voices.len()).rev() {
            if self.voices.get(index).tag.is_some_and(&wanted) {
                let voice = self.take_from_next_frame(index);
                let (next, born) = (self.mixer.next_frame(), voice.born);
                let fade_in = (!voice.is_whole).then(|| next.start - self.now..next.end - self.now);
                let groups = self.store.groups(&voice.chain);
                let age = self.now.saturating_sub(born);
                live.adopt(groups, age, voice.route.held(), voice.tag, fade_in, strikes);
                if voice.is_whole {
                    self.take_from_playing_frame(&voice);
                } else {
                    self.fade_over_next_frame(voice);
                }
                self.store.release(voice.chain);
            }
        }
    }

    /// Takes back what a voice has added from now on, and adds a short fade in its place. The voice is
    /// then gone, so its memory is free at once.
    fn fade_out(&mut self, index: usize) {
        let work_before = self.mixer.work;
        let voice = self.take_from_next_frame(index);
        if voice.is_whole && self.budget.limit.is_none() {
            self.take_from_playing_frame(&voice);
            let (groups, end) =
                (self.store.groups(&voice.chain), self.now + FADE_TICKS * self.tick);
            self.mixer.add_samples(groups, voice.placement(0, 1.0), self.now..end, Fade::Out);
        } else {
            // Waiting for the frame costs far less.
            self.fade_over_next_frame(voice);
        }
        self.committed += self.mixer.work - work_before;
        self.store.release(voice.chain);
    }

    fn take_from_next_frame(&mut self, index: usize) -> Voice {
        let (voice, was_summed) = self.voices.remove(index);
        if was_summed {
            voice.add_to_next_frame(&mut self.mixer, &self.store, -1.0);
        }
        voice
    }

    fn take_from_playing_frame(&mut self, voice: &Voice) {
        let (groups, rest) =
            (self.store.groups(&voice.chain), self.now..self.mixer.next_frame().start);
        self.mixer.add_samples(groups, voice.placement(0, -1.0), rest, Fade::None);
    }

    /// Overlapping frames fade by themselves.
    fn fade_over_next_frame(&mut self, mut voice: Voice) {
        if voice.kind(self.mixer.next_frame().start).is_none() {
            voice.chain.awake[1] = [0; 2];
            voice.add_to_next_frame(&mut self.mixer, &self.store, 1.0);
        }
    }
}

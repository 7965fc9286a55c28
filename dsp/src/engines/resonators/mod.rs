//! Objects that change while they ring: bent, damped, gliding or driven.
//!
//! The pool sums a frame ahead, from modes that never change. These resonators run sample by sample, so
//! a change acts at its own sample and keeps the phase. They cost about fifteen times as much.

mod lanes;
mod resonator;

use std::f32::consts::LOG2_E;

use crate::base::{BASE_FRAME, BASE_TICK, Config, Owner, cost};
use crate::bus::{Buses, Route};
use crate::engines::shared::{AUDIBLE_HALVINGS, Group, HandOver, Rebase, Steering};
use crate::math::simd::*;
use crate::model::Mode;
use lanes::{Glide, Lanes, Pair, PoleSettings};
use resonator::Resonator;

const PAIR_MODES: usize = 2 * LANES;

/// Past either of these, the quietest resonators are cut. There is as much room again for those that fade.
const MOST_RESONATORS: usize = 512;
const MOST_MODES: usize = 65_536;

/// A strike goes back to the pool once its steering has stayed for so long. A wheel that still moves would only fetch
/// it out again.
const STEADY_S: f64 = 0.25;

/// So many modes take under half a per cent of a core. They stay, since they follow a wheel or a pan sooner here.
const FEW_MODES: usize = 256;

/// Under a limit, no resonator takes so much that fewer than these would fit.
const LEAST_RESONATORS: usize = 4;

/// Bins that a pair takes in a frame, with its part of what a small resonator takes.
const PAIR_FRAME: usize = BASE_FRAME * cost::PAIR_SAMPLE
    + BASE_FRAME / BASE_TICK * (2 * cost::PAIR_CALL + cost::PAIR_TUNING);

pub(crate) struct ResonatorBank {
    /// They lie in the order of their pairs.
    resonators: Vec<Resonator>,
    pairs: Vec<Pair>,
    /// What there is memory for, and what there is time for.
    room_pairs: usize,
    most_pairs: usize,
    /// In bins, since it was last taken.
    work: usize,
    /// A tick of one resonator's force, partial sums and samples.
    force: Vec<f32>,
    sums: Aligned,
    samples: Vec<f32>,
    config: Config,
}

impl ResonatorBank {
    pub(crate) fn new(config: &Config) -> Self {
        let most_pairs = config.max_modes.min(MOST_MODES) / PAIR_MODES + MOST_RESONATORS;
        Self {
            resonators: Vec::with_capacity(2 * MOST_RESONATORS),
            pairs: Vec::with_capacity(2 * most_pairs),
            room_pairs: most_pairs,
            most_pairs,
            work: 0,
            force: vec![0.0; config.tick_samples()],
            sums: Aligned::zeros(config.tick_samples() * LANES),
            samples: vec![0.0; config.tick_samples()],
            config: *config,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.resonators.clear();
        self.pairs.clear();
        self.work = 0;
    }

    /// Sets the bins that it may take in a frame. The quietest resonators give way, from the end of the tick.
    pub(crate) fn set_limit(&mut self, bins: usize) {
        self.most_pairs = (bins / PAIR_FRAME).clamp(1, self.room_pairs);
    }

    /// The modes that each of so many resonators may have under the limit. It is a power of two, and so seldom changes.
    pub(crate) fn modes_for_each(&self, resonators: usize) -> usize {
        if self.most_pairs == self.room_pairs {
            return usize::MAX;
        }
        PAIR_MODES << (self.most_pairs / resonators.max(LEAST_RESONATORS)).max(1).ilog2()
    }

    /// What each call of [`process`](Self::process) takes, however short it is.
    pub(crate) fn call_work(&self) -> usize {
        self.resonators.len() * (cost::VOICE_CALL + cost::PAIR_CALL)
            + self.pairs.len() * cost::PAIR_CALL
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.resonators.is_empty()
    }

    pub(crate) fn strikes(&self) -> usize {
        self.resonators
            .iter()
            .map(|resonator| if resonator.is_shared { resonator.modes } else { 1 })
            .sum()
    }

    pub(crate) fn modes(&self) -> usize {
        self.resonators.iter().map(|resonator| resonator.modes).sum()
    }

    /// Starts a strike that glides by so many semitones, on the clock of its first mode.
    pub(crate) fn strike(
        &mut self,
        mut modes: impl ExactSizeIterator<Item = Mode> + Clone,
        route: Route,
        owner: Owner,
        glide_semitones: f32,
    ) {
        let Some(first) = modes.clone().next() else { return };
        let glide = Glide {
            octaves: glide_semitones / 12.0,
            nepers_per_tick: first.decay_per_s * self.config.tick_s(),
        };
        if modes.len() == 1 && owner.note.is_none() {
            return self.bubble(first, route, owner, glide);
        }
        let count = modes.len().min(self.modes_for_each(1));
        let Some(index) = self.add(count, route, owner) else { return };
        self.write(index, modes.clone());
        self.resonators[index].glides = true;
        for lanes in self.pairs[self.resonators[index].pairs.clone()].as_flattened_mut() {
            (0..LANES)
                .zip(&mut modes)
                .for_each(|(lane, mode)| lanes.strike(lane, mode.phase_rad, glide));
        }
        self.finish(index);
    }

    /// One mode would waste a resonator's other lanes, and a stream has hundreds. So it takes a free lane in a
    /// resonator that has the same anchor.
    fn bubble(&mut self, mode: Mode, route: Route, owner: Owner, glide: Glide) {
        self.work += self.resonators.len() * 2 * cost::VOICE_SEARCH;
        let mut shared = self.resonators.iter().enumerate().filter(|(_, resonator)| {
            resonator.is_shared
                && !resonator.is_cut
                && (resonator.route.origin, resonator.route.anchor) == (route.origin, route.anchor)
        });
        let room = shared.find_map(|(index, resonator)| {
            Some((index, lanes::free_lane(&self.pairs[resonator.pairs.start])?))
        });
        let Some((index, lane)) = room.or_else(|| Some((self.add(0, route, owner)?, 0))) else {
            return;
        };
        let resonator = &mut self.resonators[index];
        resonator.is_shared = true;
        resonator.glides = true;
        resonator.modes = resonator.modes.max(lane + 1);
        let lanes = &mut self.pairs[resonator.pairs.start][lane / LANES];
        lanes.set(lane % LANES, mode, self.config.sample_rate_hz);
        lanes.strike(lane % LANES, mode.phase_rad, glide);
        self.finish(index);
    }

    /// Lets a note's force drive these modes. If it already drives as many, they change as they ring.
    pub(crate) fn drive(
        &mut self,
        modes: impl ExactSizeIterator<Item = Mode>,
        route: Route,
        owner: Owner,
        steering: Steering,
    ) {
        let old = self
            .resonators
            .iter()
            .position(|resonator| resonator.is_driven && resonator.owner == owner);
        if let Some(index) = old {
            self.resonators[index].is_driven = false;
        }
        let kept = old.filter(|&index| self.resonators[index].modes == modes.len());
        let Some(index) = kept.or_else(|| self.add(modes.len(), route, owner)) else { return };
        self.resonators[index].is_driven = true;
        self.resonators[index].steering = steering;
        self.write(index, modes);
        self.finish(index);
    }

    /// Goes on with a strike of the pool, from the next sample.
    pub(crate) fn adopt<'a>(
        &mut self,
        strike: HandOver<impl ExactSizeIterator<Item = &'a Group> + Clone>,
    ) {
        let HandOver { groups, age, route, owner, steering, air_m, fade_in, strikes } = strike;
        let groups = groups.take(self.modes_for_each(strikes) / LANES);
        let Some(index) = self.add(groups.len() * LANES, route, owner) else { return };
        let resonator = &mut self.resonators[index];
        let is_used = |amplitude: &&f32| **amplitude != 0.0;
        resonator.modes =
            groups.clone().flat_map(|group| &group.amplitude.0).filter(is_used).count();
        resonator.fade_in = fade_in.unwrap_or(0..0);
        for (lanes, group) in
            self.pairs[resonator.pairs.clone()].as_flattened_mut().iter_mut().zip(groups)
        {
            *lanes = run!(
                self.config.simd,
                Lanes::of_group(group, age, air_m, self.config.sample_rate_hz as f32)
            );
            lanes.unsteer(
                steering.ratio,
                steering.damping_per_s * LOG2_E / self.config.sample_rate_hz as f32,
            );
        }
        self.finish(index);
    }

    /// Offers one strike whose bend or damping has come to rest, and lets go of it if `take` accepts.
    pub(crate) fn give_back(
        &mut self,
        take: impl FnOnce(&mut dyn Iterator<Item = Mode>, Rebase) -> bool,
    ) {
        if self.pairs.len() * PAIR_MODES <= FEW_MODES {
            return;
        }
        let sample_rate_hz = self.config.sample_rate_hz;
        let is_steady = |resonator: &Resonator| {
            !(resonator.glides
                || resonator.is_driven
                || resonator.is_cut
                || resonator.route.is_changing())
                && resonator.age - resonator.steady_since > (STEADY_S * sample_rate_hz) as u64
        };
        let Some(index) = self.resonators.iter().position(is_steady) else { return };
        let resonator = &mut self.resonators[index];
        let Resonator { route, owner, steering, floor, .. } = *resonator;
        let pairs = &mut self.pairs[resonator.pairs.clone()];
        let modes = pairs
            .as_flattened()
            .iter()
            .flat_map(|lanes| lanes.modes(steering.ratio, sample_rate_hz));
        self.work += resonator.modes * cost::VOICING;
        if take(&mut { modes }, Rebase { route, owner, steering, floor: floor.sqrt() }) {
            self.resonators.remove(index);
        } else {
            resonator.steady_since = resonator.age;
        }
    }

    /// Follows the notes, for those owners that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Owner) -> Option<Steering>) {
        for index in 0..self.resonators.len() {
            let resonator = &mut self.resonators[index];
            if let Some(new) = steering(resonator.owner).filter(|new| *new != resonator.steering) {
                resonator.steering = new;
                resonator.steady_since = resonator.age;
                self.tune(index);
            }
        }
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(Owner) -> bool) {
        for index in 0..self.resonators.len() {
            if is_meant(self.resonators[index].owner) {
                self.cut(index);
            }
        }
    }

    pub(crate) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.resonators.iter_mut().map(|resonator| {
            let loudness = resonator.loudness();
            (&mut resonator.route, loudness)
        })
    }

    /// Adds to the buses. `push` writes the force of a note that drives a resonator.
    pub(crate) fn process(&mut self, buses: &mut Buses, mut push: impl FnMut(Owner, &mut [f32])) {
        let force = &mut self.force[..buses.len()];
        for resonator in &mut self.resonators {
            force.fill(0.0);
            if resonator.is_driven {
                push(resonator.owner, force);
            }
            let pairs = &mut self.pairs[resonator.pairs.clone()];
            run!(self.config.simd, lanes::ring(pairs, force, &mut self.sums, &mut self.samples));
            resonator.mix(&mut self.samples[..force.len()], buses);
        }
    }

    /// Frees what has died, and follows the glides and the routes. The next tick lies so far into its frame.
    pub(crate) fn end_tick(&mut self, progress: f32, still_drives: impl Fn(Owner) -> bool) {
        let mut used = 0;
        self.resonators.retain_mut(|resonator| {
            let pairs = &mut self.pairs[resonator.pairs.clone()];
            let (power, heard) = run!(self.config.simd, lanes::settle(pairs, resonator.floor));
            resonator.power = power;
            resonator.is_driven = resonator.is_driven && still_drives(resonator.owner);
            let count = if resonator.is_driven { pairs.len() } else { heard };
            if used != resonator.pairs.start {
                self.pairs.copy_within(resonator.pairs.start..resonator.pairs.start + count, used);
            }
            resonator.pairs = used..used + count;
            resonator.modes = resonator.modes.min(count * PAIR_MODES);
            used += count;
            count > 0
        });
        self.pairs.truncate(used);
        self.work += self.call_work() + used * cost::PAIR_CALL;
        self.work += (used + self.resonators.len()) * BASE_TICK * cost::PAIR_SAMPLE;
        if self.most_pairs < self.room_pairs {
            self.make_room(0);
        }
        for index in 0..self.resonators.len() {
            let resonator = &mut self.resonators[index];
            let travel = resonator.route.travel_at(progress);
            if std::mem::replace(&mut resonator.travel, travel) != travel || resonator.glides {
                self.tune(index);
            }
        }
    }

    /// A new resonator with silent pairs for so many modes, or for as many as there is room for.
    fn add(&mut self, modes: usize, route: Route, owner: Owner) -> Option<usize> {
        let wanted = modes.div_ceil(PAIR_MODES).clamp(1, self.most_pairs);
        self.make_room(wanted);
        let start = self.pairs.len();
        let end = self.pairs.capacity().min(start + wanted);
        if end == start || self.resonators.len() == self.resonators.capacity() {
            return None;
        }
        self.pairs.resize(end, Pair::default());
        self.resonators.push(Resonator {
            pairs: start..end,
            modes,
            route,
            owner,
            travel: route.travel.start,
            steering: Steering::NONE,
            steady_since: 0,
            glides: false,
            is_shared: false,
            is_driven: false,
            is_cut: false,
            age: 0,
            fade_in: 0..0,
            floor: 0.0,
            power: 0.0,
        });
        Some(self.resonators.len() - 1)
    }

    /// Cuts the quietest resonators, and driven ones last.
    fn make_room(&mut self, pairs: usize) {
        while self.resonators.len() >= MOST_RESONATORS || self.pairs.len() + pairs > self.most_pairs
        {
            self.work += self.resonators.len() * cost::VOICE_SEARCH;
            let ringing =
                self.resonators.iter().enumerate().filter(|(_, resonator)| !resonator.is_cut);
            let used: usize = ringing.clone().map(|(_, resonator)| resonator.pairs.len()).sum();
            let is_full =
                ringing.clone().count() >= MOST_RESONATORS || used + pairs > self.most_pairs;
            let least = ringing
                .min_by_key(|(_, resonator)| (resonator.is_driven, resonator.loudness().to_bits()));
            let Some((index, _)) = least.filter(|_| is_full) else { return };
            self.cut(index);
        }
    }

    fn write(&mut self, index: usize, mut modes: impl Iterator<Item = Mode>) {
        for lanes in self.pairs[self.resonators[index].pairs.clone()].as_flattened_mut() {
            (0..LANES)
                .zip(&mut modes)
                .for_each(|(lane, mode)| lanes.set(lane, mode, self.config.sample_rate_hz));
        }
    }

    /// Makes a resonator ready to ring, once its modes are written.
    fn finish(&mut self, index: usize) {
        let resonator = &mut self.resonators[index];
        let pairs = &mut self.pairs[resonator.pairs.clone()];
        let gains = pairs.as_flattened().iter().flat_map(|lanes| lanes.gain.0);
        let strongest = gains.fold(0.0, |most, gain| gain.abs().max(most));
        resonator.floor = (strongest * (-AUDIBLE_HALVINGS).exp2()).powi(2);
        resonator.power = strongest * strongest;
        self.tune(index);
    }

    fn cut(&mut self, index: usize) {
        self.resonators[index].is_cut = true;
        self.resonators[index].is_driven = false;
        self.tune(index);
    }

    fn tune(&mut self, index: usize) {
        let resonator = &self.resonators[index];
        self.work += resonator.pairs.len() * cost::PAIR_TUNING;
        let halvings = |per_s: f32| per_s * LOG2_E / self.config.sample_rate_hz as f32;
        let cut = halvings(Steering::CUT_PER_S);

        let settings = PoleSettings {
            ratio: resonator.steering.ratio * resonator.travel.doppler,
            air_m: resonator.travel.air_m,
            sample_rate_hz: self.config.sample_rate_hz as f32,
            glides: resonator.glides,
            damping: if resonator.is_cut {
                cut
            } else {
                halvings(resonator.steering.damping_per_s)
            },
            cut,
            fastest: 32.0 / self.samples.len() as f32,
        };
        run!(self.config.simd, lanes::tune(&mut self.pairs[resonator.pairs.clone()], settings));
    }
}

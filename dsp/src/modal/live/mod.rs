//! Objects that change while they ring: bent, damped, gliding or driven.
//!
//! The pool sums a frame ahead, from modes that never change. These resonators run sample by sample, so
//! a change acts at its own sample and keeps the phase. They cost about fifteen times as much.

mod lanes;
mod voice;

use std::f32::consts::LOG2_E;
use std::ops::Range;

use super::staging::AUDIBLE_HALVINGS;
use super::store::Groups;
use super::{Mode, Tag};
use crate::config::{BASE_FRAME, BASE_TICK};
use crate::simd::*;
use crate::space::{Buses, ChannelId, Route};
use crate::{Config, cost};
use lanes::{Lanes, Pair, Tension};
use voice::Voice;

const PAIR_MODES: usize = 2 * LANES;

/// Past either of these, the quietest voices are cut. There is as much room again for those that fade.
const MOST_VOICES: usize = 512;
const MOST_MODES: usize = 65_536;

/// Under a limit, no voice takes so much that fewer than these would fit.
const LEAST_VOICES: usize = 4;

/// Bins that a pair takes in a frame, with its part of what a small voice takes.
const PAIR_FRAME: usize = BASE_FRAME * cost::PAIR_SAMPLE
    + BASE_FRAME / BASE_TICK * (2 * cost::PAIR_CALL + cost::PAIR_TUNING);

/// What a note asks of its strikes now.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Steering {
    /// A factor on the frequencies that they began with.
    pub ratio: f32,
    /// Added to every decay.
    pub damping_per_s: f32,
}

impl Steering {
    pub(crate) const NONE: Self = Self { ratio: 1.0, damping_per_s: 0.0 };

    /// 60 dB in 5 ms: as fast as a sound can end without a click.
    pub(crate) const CUT_PER_S: f32 = 1400.0;
}

pub(crate) struct LiveBank {
    /// In the order of their pairs.
    voices: Vec<Voice>,
    pairs: Vec<Pair>,
    /// What there is memory for, and what there is time for.
    room_pairs: usize,
    most_pairs: usize,
    /// In bins, since it was last taken.
    work: usize,
    /// A tick of one voice's force, partial sums and samples.
    force: Vec<f32>,
    sums: Aligned,
    samples: Vec<f32>,
    config: Config,
}

impl LiveBank {
    pub(crate) fn new(config: &Config) -> Self {
        let most_pairs = config.max_modes.min(MOST_MODES) / PAIR_MODES + MOST_VOICES;
        Self {
            voices: Vec::with_capacity(2 * MOST_VOICES),
            pairs: Vec::with_capacity(2 * most_pairs),
            room_pairs: most_pairs,
            most_pairs,
            work: 0,
            force: vec![0.0; config.tick()],
            sums: Aligned::zeros(config.tick() * LANES),
            samples: vec![0.0; config.tick()],
            config: *config,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.voices.clear();
        self.pairs.clear();
        self.work = 0;
    }

    /// Sets the bins that it may take in a frame. The quietest voices give way, from the end of the tick.
    pub(crate) fn set_limit(&mut self, bins: usize) {
        self.most_pairs = (bins / PAIR_FRAME).clamp(1, self.room_pairs);
    }

    /// The modes that each of so many voices may have under the limit. It is a power of two, and so seldom changes.
    pub(crate) fn modes_for_each(&self, voices: usize) -> usize {
        if self.most_pairs == self.room_pairs {
            return usize::MAX;
        }
        PAIR_MODES << (self.most_pairs / voices.max(LEAST_VOICES)).max(1).ilog2()
    }

    /// What each call of [`process`](Self::process) takes, however short it is.
    pub(crate) fn call_work(&self) -> usize {
        self.voices.len() * (cost::VOICE_CALL + cost::PAIR_CALL)
            + self.pairs.len() * cost::PAIR_CALL
    }

    pub(crate) fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.voices.is_empty()
    }

    pub(crate) fn strikes(&self) -> usize {
        self.voices.iter().map(|voice| if voice.is_shared { voice.modes } else { 1 }).sum()
    }

    pub(crate) fn modes(&self) -> usize {
        self.voices.iter().map(|voice| voice.modes).sum()
    }

    /// Starts a strike that glides by so many semitones, on the clock of its first mode.
    pub(crate) fn strike(
        &mut self,
        mut modes: impl ExactSizeIterator<Item = Mode> + Clone,
        route: Route,
        tag: Option<Tag>,
        glide_semitones: f32,
    ) {
        let Some(first) = modes.clone().next() else { return };
        let glide = [glide_semitones / 12.0, first.decay_per_s * self.config.tick_s()];
        if modes.len() == 1 && tag.is_none() {
            return self.bubble(first, route, glide);
        }
        let count = modes.len().min(self.modes_for_each(1));
        let Some(index) = self.add(count, route, tag) else { return };
        self.write(index, modes.clone());
        self.voices[index].glides = true;
        for lanes in self.pairs[self.voices[index].pairs.clone()].as_flattened_mut() {
            (0..LANES)
                .zip(&mut modes)
                .for_each(|(lane, mode)| lanes.strike(lane, mode.phase_rad, glide));
        }
        self.finish(index);
    }

    /// One mode would waste a voice's other lanes, and a stream has hundreds. So it takes a free lane in a
    /// voice that has the same anchor.
    fn bubble(&mut self, mode: Mode, route: Route, glide: [f32; 2]) {
        self.work += self.voices.len() * 2 * cost::VOICE_SEARCH;
        let mut shared = self.voices.iter().enumerate().filter(|(_, voice)| {
            voice.is_shared && !voice.is_cut && voice.route.anchor == route.anchor
        });
        let room = shared.find_map(|(index, voice)| {
            Some((index, lanes::free_lane(&self.pairs[voice.pairs.start])?))
        });
        let Some((index, lane)) = room.or_else(|| Some((self.add(0, route, None)?, 0))) else {
            return;
        };
        let voice = &mut self.voices[index];
        (voice.is_shared, voice.glides, voice.modes) = (true, true, voice.modes.max(lane + 1));
        let lanes = &mut self.pairs[voice.pairs.start][lane / LANES];
        lanes.set(lane % LANES, mode, self.config.sample_rate_hz);
        lanes.strike(lane % LANES, mode.phase_rad, glide);
        self.finish(index);
    }

    /// Lets a note's force drive these modes. If it already drives as many, they change as they ring.
    pub(crate) fn drive(
        &mut self,
        modes: impl ExactSizeIterator<Item = Mode>,
        route: Route,
        tag: Tag,
        steering: Steering,
    ) {
        let old = self.voices.iter().position(|voice| voice.is_driven && voice.tag == Some(tag));
        if let Some(index) = old {
            self.voices[index].is_driven = false;
        }
        let kept = old.filter(|&index| self.voices[index].modes == modes.len());
        let Some(index) = kept.or_else(|| self.add(modes.len(), route, Some(tag))) else { return };
        (self.voices[index].is_driven, self.voices[index].steering) = (true, steering);
        self.write(index, modes);
        self.finish(index);
    }

    /// Takes over a strike of the pool that has this age, as one of so many `strikes` that share the room. It may
    /// fade in over some of its next samples.
    pub(super) fn adopt(
        &mut self,
        groups: Groups,
        age: u64,
        route: Route,
        tag: Option<Tag>,
        fade_in: Option<Range<u64>>,
        strikes: usize,
    ) {
        let groups = groups.first(self.modes_for_each(strikes) / LANES);
        let Some(index) = self.add(groups.len() * LANES, route, tag) else { return };
        let voice = &mut self.voices[index];
        let is_used = |amplitude: &&f32| **amplitude != 0.0;
        voice.modes = groups.clone().flat_map(|group| &group.amplitude.0).filter(is_used).count();
        voice.fade_in = fade_in.unwrap_or(0..0);
        for (lanes, group) in
            self.pairs[voice.pairs.clone()].as_flattened_mut().iter_mut().zip(groups)
        {
            *lanes = run!(self.config.simd, Lanes::of_group(group, age));
        }
        self.finish(index);
    }

    /// Follows the notes, for those tags that still have one.
    pub(crate) fn steer(&mut self, steering: impl Fn(Tag) -> Option<Steering>) {
        for index in 0..self.voices.len() {
            let voice = &mut self.voices[index];
            if let Some(new) = voice.tag.and_then(&steering).filter(|new| *new != voice.steering) {
                voice.steering = new;
                self.tune(index);
            }
        }
    }

    pub(crate) fn silence(&mut self, is_meant: impl Fn(ChannelId) -> bool) {
        for index in 0..self.voices.len() {
            if is_meant(self.voices[index].route.anchor.channel()) {
                self.cut(index);
            }
        }
    }

    pub(crate) fn routes(&mut self) -> impl Iterator<Item = (&mut Route, f32)> {
        self.voices.iter_mut().map(|voice| {
            let loudness = voice.loudness();
            (&mut voice.route, loudness)
        })
    }

    /// Adds to the buses. `push` writes the force of a note that drives a voice.
    pub(crate) fn process(&mut self, buses: &mut Buses, mut push: impl FnMut(Tag, &mut [f32])) {
        let force = &mut self.force[..buses.len()];
        for voice in &mut self.voices {
            force.fill(0.0);
            if let Some(tag) = voice.tag.filter(|_| voice.is_driven) {
                push(tag, force);
            }
            let pairs = &mut self.pairs[voice.pairs.clone()];
            run!(self.config.simd, lanes::ring(pairs, force, &mut self.sums, &mut self.samples));
            voice.mix(&mut self.samples[..force.len()], buses);
        }
    }

    /// Frees what has died, and follows the glides.
    pub(crate) fn end_tick(&mut self, still_drives: impl Fn(Tag) -> bool) {
        let mut used = 0;
        self.voices.retain_mut(|voice| {
            let pairs = &mut self.pairs[voice.pairs.clone()];
            let (power, heard) = run!(self.config.simd, lanes::settle(pairs, voice.floor));
            voice.power = power;
            voice.is_driven &= voice.tag.is_some_and(&still_drives);
            let count = if voice.is_driven { pairs.len() } else { heard };
            if used != voice.pairs.start {
                self.pairs.copy_within(voice.pairs.start..voice.pairs.start + count, used);
            }
            (voice.pairs, voice.modes) = (used..used + count, voice.modes.min(count * PAIR_MODES));
            used += count;
            count > 0
        });
        self.pairs.truncate(used);
        self.work += self.call_work() + used * cost::PAIR_CALL;
        self.work += (used + self.voices.len()) * BASE_TICK * cost::PAIR_SAMPLE;
        if self.most_pairs < self.room_pairs {
            self.make_room(0);
        }
        for index in 0..self.voices.len() {
            if self.voices[index].glides {
                self.tune(index);
            }
        }
    }

    /// A new voice with silent pairs for so many modes, or for as many as there is room for.
    fn add(&mut self, modes: usize, route: Route, tag: Option<Tag>) -> Option<usize> {
        let wanted = modes.div_ceil(PAIR_MODES).clamp(1, self.most_pairs);
        self.make_room(wanted);
        let start = self.pairs.len();
        let end = self.pairs.capacity().min(start + wanted);
        if end == start || self.voices.len() == self.voices.capacity() {
            return None;
        }
        self.pairs.resize(end, Pair::default());
        self.voices.push(Voice {
            pairs: start..end,
            modes,
            route,
            tag,
            steering: Steering::NONE,
            glides: false,
            is_shared: false,
            is_driven: false,
            is_cut: false,
            age: 0,
            fade_in: 0..0,
            floor: 0.0,
            power: 0.0,
        });
        Some(self.voices.len() - 1)
    }

    /// Cuts the quietest voices, and driven ones last.
    fn make_room(&mut self, pairs: usize) {
        while self.voices.len() >= MOST_VOICES || self.pairs.len() + pairs > self.most_pairs {
            self.work += self.voices.len() * cost::VOICE_SEARCH;
            let ringing = self.voices.iter().enumerate().filter(|(_, voice)| !voice.is_cut);
            let used: usize = ringing.clone().map(|(_, voice)| voice.pairs.len()).sum();
            let is_full = ringing.clone().count() >= MOST_VOICES || used + pairs > self.most_pairs;
            let least =
                ringing.min_by_key(|(_, voice)| (voice.is_driven, voice.loudness().to_bits()));
            let Some((index, _)) = least.filter(|_| is_full) else { return };
            self.cut(index);
        }
    }

    fn write(&mut self, index: usize, mut modes: impl Iterator<Item = Mode>) {
        for lanes in self.pairs[self.voices[index].pairs.clone()].as_flattened_mut() {
            (0..LANES)
                .zip(&mut modes)
                .for_each(|(lane, mode)| lanes.set(lane, mode, self.config.sample_rate_hz));
        }
    }

    /// Makes a voice ready to ring, once its modes are written.
    fn finish(&mut self, index: usize) {
        let voice = &mut self.voices[index];
        let pairs = &mut self.pairs[voice.pairs.clone()];
        let gains = pairs.as_flattened().iter().flat_map(|lanes| lanes.gain.0);
        let strongest = gains.fold(0.0, |most, gain| gain.abs().max(most));
        voice.floor = (strongest * (-AUDIBLE_HALVINGS).exp2()).powi(2);
        voice.power = strongest * strongest;
        self.tune(index);
    }

    fn cut(&mut self, index: usize) {
        (self.voices[index].is_cut, self.voices[index].is_driven) = (true, false);
        self.tune(index);
    }

    fn tune(&mut self, index: usize) {
        let voice = &self.voices[index];
        self.work += voice.pairs.len() * cost::PAIR_TUNING;
        let halvings = |per_s: f32| per_s * LOG2_E / self.config.sample_rate_hz as f32;
        let cut = halvings(Steering::CUT_PER_S);

        let tension = Tension {
            ratio: voice.steering.ratio,
            glides: voice.glides,
            damping: if voice.is_cut { cut } else { halvings(voice.steering.damping_per_s) },
            cut,
            fastest: 32.0 / self.samples.len() as f32,
        };
        run!(self.config.simd, lanes::tune(&mut self.pairs[voice.pairs.clone()], tension));
    }
}

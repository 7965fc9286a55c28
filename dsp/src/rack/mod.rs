//! One of each engine and the space. The rack renders the commands of every part, so its cost follows what sounds.
//!
//! | File | Job |
//! |---|---|
//! | here | The engines, and the order in which they run in a tick |
//! | [`commands`] | What a part can ask for, and which engine does it |
//! | [`queue`], [`schedule`] | When a strike may start |
//! | [`work`], [`governor`] | What all this costs, and the limits that follow |
//! | [`noise_input`], [`noise`], [`noise_banks`] | Band powers to samples |
//! | [`placed`] | Noise, tones and tracks that have a place |
//! | [`activity`], [`levels`] | What an editor draws |
//! | [`output`], [`limiter`] | Each output: one latency, and the sum |

mod activity;
mod commands;
mod governor;
mod levels;
mod limiter;
mod noise;
mod noise_banks;
mod noise_input;
mod output;
mod placed;
mod queue;
mod schedule;
mod work;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

pub use activity::{Activity, Landing};
pub(crate) use commands::ModalStrike;
pub(crate) use governor::Limits;
pub use levels::PartPowers;
pub(crate) use noise_banks::NoiseBanks;
pub(crate) use placed::{Extent, STRIKE_PLACES};
pub(crate) use queue::{Admission, LONGEST_WAIT_S, Timing};
pub(crate) use work::Work;

use crate::base::{Config, Error, Owner, Tick, cost};
use crate::bus::bus_of_output;
use crate::engines::bodies::BodyBank;
use crate::engines::modal::{ImpactPool, PoolBuses, RunJobs};
use crate::engines::resonators::ResonatorBank;
use crate::engines::sampler::{PreparedClip, Sampler};
use crate::engines::tracks::{TrackBanks, TrackMixer};
use crate::math::{Ramp, derive};
use crate::space::{BinauralConvolver, HrirTable, Response, Space};
use governor::Governor;
use levels::PartMeter;
use noise_input::NoiseInput;
use output::Output;
use placed::Placed;
use queue::StrikeQueue;
use work::WorkMeter;

const MOST_LANDINGS: usize = 32;

/// What a rack needs of a patch. It takes time to build, so that is done off the audio thread.
pub(crate) struct RackTables {
    /// These are the banks of each output.
    pub noise: Vec<NoiseBanks>,
    pub buses: PoolBuses,
    pub convolver: BinauralConvolver,
    pub sounds: RackSounds,
}

/// What of this is made from the patch's data.
#[derive(Clone)]
pub(crate) struct RackSounds {
    /// These are the banks of each of the sixteen parts.
    pub tracks: Vec<TrackBanks>,
    /// There is a table only in binaural.
    pub hrirs: Option<HrirTable>,
    pub response: Option<Response>,
    /// Holding these keeps the sampler from ever freeing a recording.
    pub clips: Vec<Arc<PreparedClip>>,
}

/// `T` is what a part needs in order to start a strike that has had to wait.
pub(crate) struct Rack<T> {
    pool: ImpactPool,
    resonators: ResonatorBank,
    bodies: BodyBank,
    sampler: Sampler,
    /// Each part has its own. Only so many have had any tracks since the last reset.
    tracks: Vec<TrackMixer>,
    parts_with_tracks: usize,
    noise: NoiseInput,
    placed: Placed,
    space: Space,
    outputs: Vec<Output>,
    is_limited: bool,
    queue: StrikeQueue<T>,
    governor: Governor,
    meter: WorkMeter,
    part_meter: PartMeter,
    volume: f32,
    clips: Vec<Arc<PreparedClip>>,
    /// The recordings of the patch before fade out, and then rest here until the next change.
    old_clips: Vec<Arc<PreparedClip>>,
    mode_level: Ramp,
    sample_level: Ramp,
    /// The budget and the clusters weigh the recordings against the modes by this factor.
    samples_over_modes: f32,
    /// This holds one of the levels over a tick.
    gains: Vec<f32>,
    landings: VecDeque<Landing>,
    tick: Tick,
    config: Config,
}

impl<T> Rack<T> {
    pub(crate) fn new(
        config: &Config,
        RackTables { noise, buses, convolver, sounds }: RackTables,
    ) -> Result<Self, Error> {
        Ok(Self {
            pool: ImpactPool::with_buses(config, buses),
            resonators: ResonatorBank::new(config),
            bodies: BodyBank::new(config),
            sampler: Sampler::new(config),
            tracks: sounds
                .tracks
                .into_iter()
                .map(|banks| TrackMixer::new(config, banks))
                .collect::<Result<_, _>>()?,
            parts_with_tracks: 0,
            noise: NoiseInput::new(),
            placed: Placed::new(config)?,
            space: Space::new(config, sounds.hrirs, convolver, sounds.response),
            outputs: noise.into_iter().map(|banks| Output::new(config, banks)).collect(),
            is_limited: true,
            queue: StrikeQueue::new(),
            governor: Governor::new(config),
            meter: WorkMeter::default(),
            part_meter: PartMeter::default(),
            volume: 1.0,
            clips: sounds.clips,
            old_clips: Vec::new(),
            mode_level: Ramp::new(config.ramp_samples()),
            sample_level: Ramp::new(config.ramp_samples()),
            samples_over_modes: 1.0,
            gains: vec![0.0; config.tick_samples()],
            landings: VecDeque::with_capacity(MOST_LANDINGS),
            tick: Tick::START,
            config: *config,
        })
    }

    pub(crate) fn reset(&mut self, seed: u64, noise_seed: u64) {
        self.pool.reset();
        self.resonators.reset();
        self.bodies.reset(seed);
        self.sampler.reset();
        self.tracks.iter_mut().for_each(TrackMixer::reset);
        self.parts_with_tracks = 0;
        self.placed.reset(noise_seed);
        self.space.reset();
        for (index, output) in self.outputs.iter_mut().enumerate() {
            output.reset(own_seed(noise_seed, index));
        }
        self.queue.clear();
        self.governor.reset();
        self.meter = WorkMeter::default();
        self.part_meter = PartMeter::default();
        self.landings.clear();
        self.tick = Tick::START;
    }

    /// A copy of those that are in use.
    pub(crate) fn sounds(&self) -> RackSounds {
        RackSounds {
            tracks: self.tracks.iter().map(|tracks| tracks.banks().clone()).collect(),
            hrirs: self.space.hrirs().cloned(),
            response: self.space.room.response().cloned(),
            clips: self.clips.clone(),
        }
    }

    /// Takes these tables, and leaves in their place memory that is done with.
    pub(crate) fn load(&mut self, tables: &mut RackTables, seed: u64) {
        for (index, (output, banks)) in self.outputs.iter_mut().zip(&mut tables.noise).enumerate() {
            output.load(banks, own_seed(seed, index));
        }
        self.pool.adopt(&mut tables.buses);
        let sounds = &mut tables.sounds;
        self.tracks
            .iter_mut()
            .zip(&mut sounds.tracks)
            .for_each(|(tracks, banks)| tracks.load(banks));
        self.space.load(&mut sounds.hrirs, &mut tables.convolver);
        self.space.room.load(&mut sounds.response);
        self.sampler.keep(&sounds.clips, &self.clips);
        std::mem::swap(&mut self.clips, &mut self.old_clips);
        std::mem::swap(&mut self.clips, &mut sounds.clips);
    }

    pub(crate) fn share_work(&mut self, run: RunJobs) {
        self.pool.share_work(run);
    }

    pub(crate) fn latency_samples(&self) -> usize {
        self.outputs[0].noise.banks().latency_samples()
    }

    /// The longest that the noise sounds on once its levels are zero.
    pub(crate) fn engine_tail_samples(&self) -> usize {
        /// No engine's window is more times as long as its latency.
        const LATENCIES: usize = 17;
        LATENCIES * self.latency_samples()
    }

    /// Samples played since the last reset.
    pub(crate) fn now(&self) -> u64 {
        self.pool.now()
    }

    /// The moment of the next sample.
    pub(crate) fn tick(&self) -> Tick {
        self.tick
    }

    /// Whether the output stays zero until the next command.
    pub(crate) fn is_silent(&self) -> bool {
        !self.has_undelayed_sound()
            && self.queue.is_empty()
            && self.space.has_died_away()
            && self.outputs.iter().all(Output::is_silent)
    }

    fn has_modes(&self) -> bool {
        !self.pool.is_silent() || !self.resonators.is_silent() || self.bodies.len() > 0
    }

    /// Whether any strike, sample or track sounds.
    pub(crate) fn has_undelayed_sound(&self) -> bool {
        self.has_modes()
            || self.sampler.len() > 0
            || !self.space.is_silent()
            || !self.placed.is_silent()
            || !self.tracks[..self.parts_with_tracks].iter().all(TrackMixer::is_silent)
    }

    pub(crate) fn activity(&self) -> Activity {
        Activity {
            strikes: self.pool.strikes()
                + self.resonators.strikes()
                + self.bodies.len()
                + self.sampler.len(),
            modes: self.pool.modes()
                + self.resonators.modes()
                + self.bodies.modes()
                + self.bubbles(),
            work: self.pool.work() + self.meter.last_frame,
            clusters: self.space.clusters(),
            position_s: self.tracks.iter().find_map(TrackMixer::position_s),
            ..Activity::default()
        }
    }

    fn bubbles(&self) -> usize {
        self.outputs.iter().map(|output| output.bubbles.len()).sum::<usize>()
            + self.placed.bubbles()
    }

    pub(crate) fn take_landings(&mut self) -> impl Iterator<Item = Landing> {
        self.landings.drain(..)
    }

    /// Overwrites a `span` of the outputs, which lies within one tick. What has no output that is so long goes to the
    /// first. `push` writes the force of a note that drives its object.
    pub(crate) fn process(
        &mut self,
        outputs: &mut [[&mut [f32]; 2]],
        span: Range<usize>,
        push: impl FnMut(Owner, &mut [f32]),
    ) {
        let length = span.len();
        let is_heard = self.has_undelayed_sound();
        let buses = &mut self.space.buses;
        let gains = &mut self.gains[..length];
        buses.advance(length);
        self.pool.play_into(buses);
        self.resonators.process(buses, push);
        self.bodies.process(buses);
        self.mode_level.fill(gains);
        buses.scale(gains);
        self.sample_level.fill(gains);
        self.sampler.process(buses, gains);
        self.play_layers();
        let offset = self.tick.offset;
        match &self.space.field {
            Some(field) => {
                for (index, channel) in outputs.as_flattened_mut().iter_mut().enumerate() {
                    field.read(index, offset, channel.get_mut(span.clone()).unwrap_or_default());
                }
            }
            None => self.write_outputs(outputs, span, is_heard),
        }
        self.space.sources.now_s = self.now() as f64 / self.config.sample_rate_hz;
        let tick_samples = self.config.tick_samples();
        self.tick = Tick::at((offset + length) % tick_samples, tick_samples);
    }

    fn write_outputs(
        &mut self,
        channels: &mut [[&mut [f32]; 2]],
        span: Range<usize>,
        is_heard: bool,
    ) {
        let offset = self.tick.offset;
        let (Some((first, further)), Some((first_channels, further_channels))) =
            (self.outputs.split_first_mut(), channels.split_first_mut())
        else {
            return;
        };
        let (bus, binaural) = self.space.first_output();
        first.gather(bus, is_heard, offset, [binaural, self.placed.directions.stereo()]);
        for index in 0..further.len().max(further_channels.len()) {
            let taken = further_channels.get_mut(index).and_then(|[left, right]| {
                left.get_mut(span.clone()).zip(right.get_mut(span.clone()))
            });
            let bus = bus_of_output(1 + index);
            let output = further
                .get_mut(index)
                .filter(|output| output.is_awake || self.space.buses.is_used(bus));
            let Some(output) = output else {
                taken.into_iter().flat_map(<[_; 2]>::from).for_each(|channel| channel.fill(0.0));
                continue;
            };
            output.is_awake = true;
            let is_used = self.space.buses.is_used(bus);
            output.gather(self.space.buses.peek(bus), is_used, offset, [None; 2]);
            match taken {
                Some((left, right)) => output.write(left, right, self.is_limited),
                None => first.add(output, span.len()),
            }
        }
        let [left, right] = first_channels;
        first.write(&mut left[span.clone()], &mut right[span], self.is_limited);
    }

    /// Comes straight after a tick's last samples. The engines work ahead, and the space follows what has moved.
    pub(crate) fn end_tick(&mut self) {
        let latency_samples = self.latency_samples();
        let Self { pool, resonators, bodies, sampler, placed, space, samples_over_modes, .. } =
            self;
        sampler.end_tick();
        if pool.sum_share() {
            let gain = pool.budget().map(|_| *samples_over_modes);
            sampler.begin_frame(gain, |claims| pool.begin_frame(claims));
        }
        placed.end_tick(space.settings().places_all);
        if space.end_tick(latency_samples) {
            space.regroup(|visit| {
                for (route, loudness) in pool
                    .routes()
                    .chain(resonators.routes())
                    .chain(bodies.routes())
                    .chain(placed.routes())
                {
                    visit(route, loudness);
                }
                for (route, loudness) in sampler.routes() {
                    visit(route, loudness * *samples_over_modes);
                }
            });
        }
        sampler.follow_routes(space.buses.tick_progress());
        if self.now().is_multiple_of(self.config.frame_samples() as u64) {
            self.meter_strikes();
        }
    }

    /// Renders the noise that the parts have sent, and adds up the work of the tick that has ended, with theirs.
    pub(crate) fn begin_tick(&mut self, limits: &Limits, parts_work: Work) {
        self.charge_budget(self.bubbles() * cost::BUBBLE_TICK);
        self.placed.begin_tick(&mut self.outputs, &self.space);
        for (index, output) in self.outputs.iter_mut().enumerate() {
            output.begin_tick(index > 0);
            if output.is_awake && !output.noise.is_silent() {
                self.space.room.send_noise(output.noise.samples());
            }
        }
        self.charge(
            self.placed.directions.len() * cost::PLACED_NOISE
                + usize::from(!self.space.room.is_silent()) * cost::ROOM,
        );
        self.space.render_room().into_iter().for_each(|room| self.outputs[0].noise.add(room));
        let sounding = self.tracks[..self.parts_with_tracks]
            .iter()
            .filter(|tracks| !tracks.is_silent())
            .count();
        let mut work = parts_work;
        for tracks in &mut self.tracks[..self.parts_with_tracks] {
            tracks.end_tick(limits.shared(sounding).for_tracks());
            work.budgeted += tracks.bend_work();
            work.other += tracks.take_work() + tracks.noise_work();
        }
        self.charge_budget(work.budgeted);
        self.charge_with_engines(work.other);
        self.settle_work();
    }
}

/// The seed of a part or an output. The first has the patch's own, as a patch of one part does.
pub(crate) fn own_seed(seed: u64, index: usize) -> u64 {
    if index == 0 { seed } else { derive(seed, 1000 + index as u64) }
}

//! One of each engine and the space. The rack renders the commands of every part, so its cost follows what sounds.
//!
//! | File | Job |
//! |---|---|
//! | here | The engines, and the order in which they run in a tick |
//! | [`commands`] | What a part can ask for, and which engine does it |
//! | [`queue`], [`schedule`] | When a strike may start |
//! | [`work`], [`governor`] | What all this costs, and the limits that follow |
//! | [`noise`], [`noise_banks`] | Band powers to samples |
//! | [`output`], [`limiter`] | One latency, and the sum |

mod activity;
mod commands;
mod governor;
mod limiter;
mod noise;
mod noise_banks;
mod output;
mod queue;
mod schedule;
mod work;

use std::collections::VecDeque;
use std::sync::Arc;

pub use activity::{Activity, Landing};
pub(crate) use commands::ModalStrike;
pub(crate) use governor::Limits;
pub(crate) use noise::NoiseOutput;
pub(crate) use noise_banks::NoiseBanks;
pub(crate) use queue::{Admission, LONGEST_WAIT_S, Timing};
pub(crate) use work::Work;

use crate::base::{Config, Error, Owner, Tick, cost};
use crate::bus::BUSES;
use crate::engines::bodies::BodyBank;
use crate::engines::bubbles::BubbleBank;
use crate::engines::modal::ImpactPool;
use crate::engines::resonators::ResonatorBank;
use crate::engines::sampler::{PreparedClip, Sampler};
use crate::engines::tracks::{TrackBanks, TrackMixer};
use crate::math::{Ramp, Stereo};
use crate::space::{HrirTable, Space};
use governor::Governor;
use output::Output;
use queue::StrikeQueue;
use work::WorkMeter;

const MOST_LANDINGS: usize = 32;

/// What a rack needs of a patch. It takes time to build, so that is done off the audio thread.
#[derive(Clone)]
pub(crate) struct RackTables {
    pub noise: NoiseBanks,
    pub tracks: TrackBanks,
    /// There is a table only in binaural.
    pub hrirs: Option<HrirTable>,
    /// Holding these keeps the sampler from ever freeing a recording.
    pub clips: Vec<Arc<PreparedClip>>,
}

/// `T` is what a part needs in order to start a strike that has had to wait.
pub(crate) struct Rack<T> {
    pool: ImpactPool,
    resonators: ResonatorBank,
    bodies: BodyBank,
    bubbles: BubbleBank,
    sampler: Sampler,
    pub tracks: TrackMixer,
    pub noise: NoiseOutput,
    space: Space,
    output: Output,
    queue: StrikeQueue<T>,
    governor: Governor,
    meter: WorkMeter,
    clips: Vec<Arc<PreparedClip>>,
    /// The recordings of the patch before fade out, and then rest here until the next change.
    old_clips: Vec<Arc<PreparedClip>>,
    mode_level: Ramp,
    sample_level: Ramp,
    bubble_level: Ramp,
    /// The budget and the clusters weigh the recordings against the modes by this factor.
    samples_over_modes: f32,
    /// This holds one of the levels over a tick.
    gains: Vec<f32>,
    landings: VecDeque<Landing>,
    tick: Tick,
    config: Config,
}

impl<T> Rack<T> {
    pub(crate) fn new(config: &Config, tables: RackTables) -> Result<Self, Error> {
        Ok(Self {
            pool: ImpactPool::with_buses(config, BUSES)?,
            resonators: ResonatorBank::new(config),
            bodies: BodyBank::new(config),
            bubbles: BubbleBank::new(config),
            sampler: Sampler::new(config),
            tracks: TrackMixer::new(config, tables.tracks)?,
            noise: NoiseOutput::new(config, tables.noise),
            space: Space::new(config, tables.hrirs),
            output: Output::new(config),
            queue: StrikeQueue::new(),
            governor: Governor::new(config),
            meter: WorkMeter::default(),
            clips: tables.clips,
            old_clips: Vec::new(),
            mode_level: Ramp::new(config.ramp_samples()),
            sample_level: Ramp::new(config.ramp_samples()),
            bubble_level: Ramp::new(config.ramp_samples()),
            samples_over_modes: 1.0,
            gains: vec![0.0; config.tick_samples()],
            landings: VecDeque::with_capacity(MOST_LANDINGS),
            tick: Tick::START,
            config: *config,
        })
    }

    pub(crate) fn reset(&mut self, seed: u32) {
        self.pool.reset();
        self.resonators.reset();
        self.bodies.reset(seed.into());
        self.bubbles.reset();
        self.sampler.reset();
        self.tracks.reset();
        self.noise.reset(seed);
        self.space.reset();
        self.output.reset(self.latency_samples());
        self.queue.clear();
        self.governor.reset();
        self.meter = WorkMeter::default();
        self.landings.clear();
        self.tick = Tick::START;
    }

    /// A copy of the tables that are in use.
    pub(crate) fn tables(&self) -> RackTables {
        RackTables {
            noise: self.noise.banks().clone(),
            tracks: self.tracks.banks().clone(),
            hrirs: self.space.hrirs().cloned(),
            clips: self.clips.clone(),
        }
    }

    /// Takes these tables, and leaves in their place memory that is done with.
    pub(crate) fn load(&mut self, tables: &mut RackTables, seed: u32) {
        self.noise.load(&mut tables.noise, seed);
        self.tracks.load(&mut tables.tracks);
        self.space.load(&mut tables.hrirs);
        self.sampler.keep(&tables.clips, &self.clips);
        std::mem::swap(&mut self.clips, &mut self.old_clips);
        std::mem::swap(&mut self.clips, &mut tables.clips);
        self.output.set_latency(self.latency_samples());
    }

    pub(crate) fn latency_samples(&self) -> usize {
        self.noise.banks().latency_samples()
    }

    /// The moment of the next sample.
    pub(crate) fn tick(&self) -> Tick {
        self.tick
    }

    /// Whether the output stays zero until the next command.
    pub(crate) fn is_silent(&self) -> bool {
        !self.has_undelayed_sound()
            && self.queue.is_empty()
            && self.bubbles.len() == 0
            && self.noise.is_silent()
            && self.output.is_silent()
    }

    fn has_modes(&self) -> bool {
        !self.pool.is_silent() || !self.resonators.is_silent() || self.bodies.len() > 0
    }

    fn has_undelayed_sound(&self) -> bool {
        self.has_modes()
            || self.sampler.len() > 0
            || !self.space.is_silent()
            || !self.tracks.is_silent()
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
                + self.bubbles.len(),
            work: self.pool.work() + self.meter.last_frame,
            clusters: self.space.clusters(),
            position_s: self.tracks.position_s(),
        }
    }

    pub(crate) fn take_landings(&mut self) -> impl Iterator<Item = Landing> {
        self.landings.drain(..)
    }

    /// Overwrites both channels, which lie within one tick. `push` writes the force of a note that drives its object.
    pub(crate) fn process(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        push: impl FnMut(Owner, &mut [f32]),
    ) {
        let length = left.len();
        self.output.expect(length, self.has_undelayed_sound());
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
        let output_bus = buses.bus(0);
        left.copy_from_slice(output_bus.left);
        right.copy_from_slice(output_bus.right);
        self.tracks.process(left, right);

        let offset = self.tick.offset;
        let noise = &self.noise.samples()[offset..];
        let binaural = &self.space.binaural()[offset..];
        self.output.process(Stereo { left, right }, noise, binaural, self.space.lag());
        let tick_samples = self.config.tick_samples();
        self.tick = Tick::at((offset + length) % tick_samples, tick_samples);
    }

    /// Comes straight after a tick's last samples. The engines work ahead, and the space follows what has moved.
    pub(crate) fn end_tick(&mut self) {
        let Self { pool, resonators, bodies, sampler, space, samples_over_modes, .. } = self;
        sampler.end_tick();
        if pool.sum_share() {
            let gain = pool.budget().map(|_| *samples_over_modes);
            sampler.begin_frame(gain, |claims| pool.begin_frame(claims));
        }
        if space.end_tick() {
            space.regroup(|visit| {
                for (route, loudness) in
                    pool.routes().chain(resonators.routes()).chain(bodies.routes())
                {
                    visit(route, loudness);
                }
                for (route, loudness) in sampler.routes() {
                    visit(route, loudness * *samples_over_modes);
                }
            });
        }
    }

    /// Renders the noise that the parts have sent, and adds up the work of the tick that has ended, with theirs.
    pub(crate) fn begin_tick(&mut self, limits: &Limits, parts_work: Work) {
        if self.bubbles.len() > 0 {
            self.charge_budget(self.bubbles.len() * cost::BUBBLE_TICK);
            self.bubbles.add_tick(&mut self.bubble_level, self.noise.tones());
        }
        self.noise.render();
        self.tracks.end_tick(limits.for_tracks());
        self.charge_budget(parts_work.budgeted + self.tracks.bend_work());
        let track_work = self.tracks.take_work() + self.tracks.noise_work();
        self.charge_with_engines(track_work + parts_work.other);
        self.settle_work();
    }
}

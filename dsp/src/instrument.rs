//! The one entry: events in, audio out. A part decides what is played, and the rack sounds it.

use crate::base::{Config, Error, ErrorKind, PartId};
use crate::control::Event;
use crate::knobs::{self, Knob};
use crate::part::{Part, Rack};
use crate::patch::Patch;
use crate::prepare::{PreparedPatch, Preparer};
use crate::rack::{Activity, Landing};

/// Input outside this is a fault of the host's, and counts as silence.
const USABLE_INPUT: std::ops::Range<f32> = 1e-10..100.0;

/// The noise engines' windows are at most this many times as long as their latencies.
const ENGINE_TAIL_LATENCIES: usize = 17;

/// Plays a [`Patch`].
///
/// [`new`](Self::new) takes all memory. No other method allocates, frees, locks, waits or panics,
/// except [`preparer`](Self::preparer). To place an event within a block, [`process`](Self::process)
/// the samples before it, [`handle`](Self::handle) it, and go on: the output is the same for any block
/// sizes.
pub struct Instrument {
    config: Config,
    seed: u32,
    part: Part,
    rack: Rack,
    /// This holds the host's audio that goes with the samples being played.
    input: Vec<f32>,
}

impl Instrument {
    /// Designs the engines and takes all memory.
    pub fn new(patch: &Patch, config: &Config) -> Result<Self, Error> {
        patch.check()?;
        let PreparedPatch { seed, part, tables, .. } =
            Preparer::new(config, patch)?.prepare_checked(patch)?;
        let mut instrument = Self {
            config: *config,
            seed,
            part: Part::new(PartId::FIRST, part, config),
            rack: Rack::new(config, tables)?,
            input: vec![0.0; config.tick_samples()],
        };
        instrument.reset();
        Ok(instrument)
    }

    /// What makes further patches ready for this instrument.
    pub fn preparer(&self) -> Preparer {
        Preparer::sharing(&self.config, self.rack.tables(), self.part.prepared())
    }

    /// Plays `patch` from the next sample, and leaves in its place memory that is done with: drop that on
    /// another thread, and do not load it again. Held notes go on, and what rings rings out. The new seed
    /// applies from the next [`reset`](Self::reset). A new noise engine fades in, and may change the latency.
    /// If the partials differ, the notes that play the old ones fade out, and so do recordings that it lacks.
    ///
    /// A patch that was prepared for another sample rate is left as it is, and the sound does not change.
    /// [`try_load`](Self::try_load) tells you when that happens.
    pub fn load(&mut self, patch: &mut PreparedPatch) {
        _ = self.try_load(patch);
    }

    /// As [`load`](Self::load), with an error if the patch was prepared for another sample rate.
    pub fn try_load(&mut self, patch: &mut PreparedPatch) -> Result<(), Error> {
        if patch.sample_rate_hz != self.config.sample_rate_hz {
            return Err(Error::new(
                ErrorKind::WrongSampleRate,
                "the patch was prepared for another sample rate; use this instrument's own preparer",
            ));
        }
        self.seed = patch.seed;
        self.part.load(&mut patch.part);
        self.rack.load(&mut patch.tables, self.seed);
        Knob::all().for_each(|knob| self.follow(knob));
        Ok(())
    }

    /// Makes the instrument equal to a new one with the present patch and knobs.
    pub fn reset(&mut self) {
        self.part.reset_controllers();
        self.restart();
    }

    /// As [`reset`](Self::reset), but the wheels and the pedals stay where they are. Call it when a host's transport
    /// starts, so that every playing gives the same samples.
    pub fn restart(&mut self) {
        self.part.reset(self.seed.into());
        self.rack.reset(self.seed);
        Knob::all().for_each(|knob| self.follow(knob));
    }

    /// Acts on an event at the next sample. It is heard [`latency_samples`](Self::latency_samples) later.
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::Knob(knob, value) => {
                self.part.set_knob(knob, value);
                self.follow(knob);
            }
            Event::Move { source, position } => self.rack.move_source(source, position),
            _ => self.part.handle(event, &mut self.rack),
        }
    }

    /// Overwrites both channels, as far as the shorter one reaches, with the next samples.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.play(left, right, false);
    }

    /// As [`process`](Self::process), but both channels first hold audio, which drives the objects of held
    /// notes as far as `input_level` lets it.
    pub fn process_input(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.play(left, right, true);
    }

    /// A knob's present value.
    pub fn knob(&self, knob: Knob) -> f32 {
        self.part.prepared().knobs.get(knob)
    }

    /// Samples from an event to its sound, the same for every layer.
    pub fn latency_samples(&self) -> usize {
        self.rack.latency_samples()
    }

    /// The longest that the patch sounds on after its last note ends, or `None` if it may never stop.
    pub fn tail_samples(&self) -> Option<usize> {
        let samples = f64::from(self.part.tail_s()?) * self.config.sample_rate_hz;
        let engines = self.latency_samples() * ENGINE_TAIL_LATENCIES;
        (samples < f64::from(i32::MAX)).then(|| samples as usize + engines)
    }

    /// How many strikes and modes ring, and what they cost.
    pub fn activity(&self) -> Activity {
        self.rack.activity()
    }

    /// The strikes that have landed since the last call, or the newest 32 of them. They are for drawing.
    pub fn take_landings(&mut self) -> impl Iterator<Item = Landing> {
        self.rack.take_landings()
    }

    /// Whether the output stays zero until the next event.
    pub fn is_silent(&self) -> bool {
        self.part.is_silent() && self.rack.is_silent()
    }

    /// Passes a knob's value on to what it acts on.
    fn follow(&mut self, knob: Knob) {
        let values = &self.part.prepared().knobs;
        match knob {
            knobs::LIMITER => self.rack.set_limiter(values.is_on(knob)),
            knobs::BUDGET => {
                self.rack.set_budget(values.is_on(knob).then(|| values.get(knob) as usize))
            }
            _ => self.part.follow(knob, &mut self.rack),
        }
    }

    /// Plays in runs that end with each tick, and wherever a piece of a scatter lands.
    fn play(&mut self, left: &mut [f32], right: &mut [f32], has_input: bool) {
        let length = left.len().min(right.len());
        let mut done = 0;
        while done < length {
            let until = self.part.land(&mut self.rack).unwrap_or(self.config.tick_samples());
            let count = (length - done).min(until - self.rack.tick().offset);
            let left = &mut left[done..][..count];
            let right = &mut right[done..][..count];
            let input = &mut self.input[..count];
            if has_input {
                mix_to_mono(left, right, input);
            } else {
                input.fill(0.0);
            }
            self.rack.process(left, right, |owner, force| self.part.push(owner, input, force));
            done += count;
            if self.rack.tick().offset == 0 {
                self.next_tick();
            }
        }
    }

    /// Does all the control work between two ticks.
    fn next_tick(&mut self) {
        let Self { part, rack, .. } = self;
        let limits = rack.limits();
        rack.end_tick();
        let work = part.end_tick(&limits, rack);
        rack.begin_tick(&limits, work);
        part.begin_tick(rack);
        rack.end_drives(|owner| part.drives(owner));
        rack.control_bodies(|owner| part.body_control(owner));
        rack.start_waiting(|request, allowance, rack| part.start_waiting(request, allowance, rack));
        if let Some(bins) = limits.notes {
            part.limit_notes(bins, rack);
        }
    }
}

fn mix_to_mono(left: &[f32], right: &[f32], mono: &mut [f32]) {
    for (mono, (left, right)) in mono.iter_mut().zip(left.iter().zip(right)) {
        let mean = (left + right) / 2.0;
        *mono = if USABLE_INPUT.contains(&mean.abs()) { mean } else { 0.0 };
    }
}

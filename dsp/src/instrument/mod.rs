//! The one entry: events in, audio out. The parts decide what is played, and the rack sounds it.

mod preparer;

pub use preparer::{PreparedPatch, Preparer};

use crate::base::{Config, Error, ErrorKind, PartId};
use crate::control::Event;
use crate::engines::modal::RunJobs;
use crate::knobs::{self, Knob};
use crate::part::{Parts, Rack};
use crate::patch::Patch;
use crate::rack::{Activity, Landing, PartPowers, own_seed};

/// Input outside this is a fault of the host's, and counts as silence.
const USABLE_INPUT: std::ops::Range<f32> = 1e-10..100.0;

/// Plays a [`Patch`].
///
/// [`new`](Self::new) takes all memory. No other method allocates, frees, locks, waits or panics,
/// except [`preparer`](Self::preparer). To place an event within a block, [`process`](Self::process)
/// the samples before it, [`handle`](Self::handle) it, and go on: the output is the same for any block
/// sizes.
pub struct Instrument {
    config: Config,
    seed: u32,
    parts: Parts,
    /// While one part alone is heard, this numbers its noise.
    solo: Option<usize>,
    rack: Rack,
    /// This holds the host's audio that goes with the samples being played.
    input: Vec<f32>,
}

impl Instrument {
    /// Takes all memory, and designs those tables that no other instrument has yet.
    pub fn new(patch: &Patch, config: &Config) -> Result<Self, Error> {
        patch.check()?;
        let PreparedPatch { seed, parts, tables, .. } =
            Preparer::new(config)?.prepare_checked(patch)?;
        let mut instrument = Self {
            config: *config,
            seed,
            parts: Parts::new(parts, config),
            solo: None,
            rack: Rack::new(config, tables)?,
            input: vec![0.0; config.tick_samples()],
        };
        instrument.reset();
        Ok(instrument)
    }

    /// What makes further patches ready for this instrument.
    pub fn preparer(&self) -> Preparer {
        Preparer::sharing(&self.config, self.rack.sounds(), self.parts.objects())
    }

    /// Plays `patch` from the next sample, and leaves in its place memory that is done with: drop that on
    /// another thread, and do not load it again. Held notes go on, and what rings rings out. The new seed
    /// applies from the next [`reset`](Self::reset). A new noise engine fades in, and may change the latency.
    /// If the partials differ, the notes that play the old ones fade out, and so do recordings that it lacks.
    /// Emitters fade in anew, without their strikes.
    ///
    /// A patch that was prepared for another sample rate is left as it is, and the sound does not change.
    /// [`try_load`](Self::try_load) tells you when that happens.
    pub fn load(&mut self, patch: &mut PreparedPatch) {
        _ = self.try_load(patch);
    }

    /// As [`load`](Self::load), with an error if the patch was prepared for another sample rate.
    pub fn try_load(&mut self, patch: &mut PreparedPatch) -> Result<(), Error> {
        if patch.sample_rate_hz != self.config.sample_rate_hz
            || patch.tables.noise.len() != self.config.outputs
        {
            return Err(Error::new(
                ErrorKind::WrongSampleRate,
                "the patch was prepared for another sample rate or other outputs; use this instrument's own preparer",
            ));
        }
        self.seed = patch.seed;
        self.parts.load(&mut patch.parts, self.seed.into(), &mut self.rack);
        self.rack.load(&mut patch.tables, self.seed.into());
        self.parts.follow(&mut self.rack);
        Ok(())
    }

    /// Makes the instrument equal to a new one with the present patch and knobs.
    pub fn reset(&mut self) {
        self.parts.reset_controllers();
        self.restart();
    }

    /// As [`reset`](Self::reset), but the wheels and the pedals stay where they are. Call it when a host's transport
    /// starts, so that every playing gives the same samples.
    pub fn restart(&mut self) {
        self.parts.reset(self.seed.into());
        self.rack.reset(self.seed.into(), own_seed(self.seed.into(), self.solo.unwrap_or(0)));
        self.parts.follow(&mut self.rack);
    }

    /// Lets one part alone be heard from now on, without the limiter, and [resets](Self::reset) the instrument. Each
    /// number of `noise` gives the part another noise, and leaves the rest of its sound as it is.
    #[doc(hidden)]
    pub fn solo(&mut self, part: usize, noise: usize) {
        self.solo = Some(1 + part + noise * PartId::COUNT);
        self.handle(Event::Knob(knobs::LIMITER, 0.0));
        for other in (0..PartId::COUNT).filter(|other| *other != part) {
            self.handle(Event::Knob(knobs::strip(PartId::new(other)).mute, 1.0));
        }
        self.reset();
    }

    /// Lets it sum the modes of a large scene on several threads, with the same samples on any number of them. It then
    /// allocates and waits, and must load no other patch.
    #[doc(hidden)]
    pub fn share_work(&mut self, run: RunJobs) {
        self.rack.share_work(run);
    }

    /// Acts on an event at the next sample. It is heard [`latency_samples`](Self::latency_samples) later.
    pub fn handle(&mut self, event: Event) {
        self.parts.handle(event, &mut self.rack);
    }

    /// Overwrites both channels, as far as the shorter one reaches, with the next samples of all outputs together.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_outputs(&mut [[left, right]], false);
    }

    /// As [`process`](Self::process), but both channels first hold audio, which drives the objects of held
    /// notes as far as `input_level` lets it.
    pub fn process_input(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process_outputs(&mut [[left, right]], true);
    }

    /// Overwrites a left and a right channel for each of the [outputs](Config::outputs), as far as the first two reach.
    /// An output whose channels are missing or empty sounds on the first. If it `has_input`, the first holds that.
    pub fn process_outputs(&mut self, outputs: &mut [[&mut [f32]; 2]], has_input: bool) {
        let length = outputs.first().map_or(0, |[left, right]| left.len().min(right.len()));
        let mut done = 0;
        // A run ends with each tick, and wherever a piece lands or a part is set off.
        while done < length {
            let until = self.parts.land(&mut self.rack).unwrap_or(self.config.tick_samples());
            let span = done..length.min(done + until - self.rack.tick().offset);
            done = span.end;
            let input = &mut self.input[..span.len()];
            match outputs.first() {
                Some([left, right]) if has_input => {
                    mix_to_mono(&left[span.clone()], &right[span.clone()], input)
                }
                _ => input.fill(0.0),
            }
            self.rack.process(outputs, span, |owner, force| self.parts.push(owner, input, force));
            if self.rack.tick().offset == 0 {
                self.parts.next_tick(&mut self.rack);
            }
        }
    }

    /// A knob's present value, without its modulation.
    pub fn knob(&self, knob: Knob) -> f32 {
        self.parts.knob(0, knob).map_or(knob.default_value(), |(turned, _)| turned)
    }

    /// A part's knob as its newest note hears it, if the patch has that part.
    #[doc(hidden)]
    pub fn modulated_knob(&self, part: usize, knob: Knob) -> Option<f32> {
        self.parts.knob(part, knob).map(|(_, heard)| heard)
    }

    /// Whether the note with this [id](crate::Note::id) can still be modulated.
    #[doc(hidden)]
    pub fn has_note(&self, id: i32) -> bool {
        self.parts.has_note(id)
    }

    /// Samples from an event to its sound, the same for every layer.
    pub fn latency_samples(&self) -> usize {
        self.rack.latency_samples()
    }

    /// The longest that the patch sounds on after its last note ends, or `None` if it may never stop.
    pub fn tail_samples(&self) -> Option<usize> {
        let samples = f64::from(self.parts.tail_s(&self.rack)?) * self.config.sample_rate_hz;
        let engines = self.rack.engine_tail_samples();
        (samples < f64::from(i32::MAX)).then(|| samples as usize + engines)
    }

    /// How many strikes and modes ring, and what they cost.
    pub fn activity(&self) -> Activity {
        let emitters = self.parts.emitters();
        Activity {
            emitters: emitters.len(),
            heard_emitters: emitters.heard(),
            ..self.rack.activity()
        }
    }

    /// The strikes that have landed since the last call, or the newest 32 of them. They are for drawing.
    pub fn take_landings(&mut self) -> impl Iterator<Item = Landing> {
        self.rack.take_landings()
    }

    /// About how loud each part has been since the last call. It is measured only while these calls keep coming.
    #[doc(hidden)]
    pub fn take_part_powers(&mut self) -> [PartPowers; Patch::MAX_PARTS] {
        self.rack.take_part_powers()
    }

    /// Whether the output stays zero until the next event.
    pub fn is_silent(&self) -> bool {
        self.parts.is_silent() && self.rack.is_silent()
    }
}

fn mix_to_mono(left: &[f32], right: &[f32], mono: &mut [f32]) {
    for (mono, (left, right)) in mono.iter_mut().zip(left.iter().zip(right)) {
        let mean = (left + right) / 2.0;
        *mono = if USABLE_INPUT.contains(&mean.abs()) { mean } else { 0.0 };
    }
}

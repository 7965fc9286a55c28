//! The one entry: events in, audio out.

use crate::layers::{Banks, ImpactLayer, NoiseLayer, PartialLayer, RAMP_TICKS, Timing};
use crate::noise::LONGEST_LATENCY_KNOTS;
use crate::output::{Delay, Limiter};
use crate::patch::knobs;
use crate::play::Gates;
use crate::prepared::Sound;
use crate::{Config, Error, Event, Hit, ImpactPool, Knob, Notes, Patch, PreparedPatch, Preparer};

/// Output below this is written as zero, so that nothing downstream meets a subnormal.
const SILENCE: f32 = 1e-20;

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
    sound: Box<Sound>,
    noise: NoiseLayer,
    impacts: ImpactLayer,
    partials: PartialLayer,
    /// Holds the impacts and the partials back by the noise's latency.
    delay: Delay,
    limiter: Limiter,
    /// Samples of the present tick that have been played.
    position: usize,
    /// Samples for which the delay may still hold sound.
    delayed_samples: usize,
}

impl Instrument {
    /// Designs the engines and takes all memory.
    pub fn new(patch: &Patch, config: &Config) -> Result<Self, Error> {
        patch.check()?;
        let banks = Banks::new(config, patch.noise_engine)?;
        let mut instrument = Self {
            config: *config,
            sound: Box::new(Sound::new(patch, config)),
            impacts: ImpactLayer::new(config)?,
            partials: PartialLayer::new(config, &patch.partials)?,
            delay: Delay::new(LONGEST_LATENCY_KNOTS * config.tick(), RAMP_TICKS * config.tick()),
            noise: NoiseLayer::new(config, banks),
            limiter: Limiter::new(config.sample_rate_hz),
            position: 0,
            delayed_samples: 0,
        };
        instrument.reset();
        Ok(instrument)
    }

    /// What makes further patches ready for this instrument.
    pub fn preparer(&self) -> Preparer {
        Preparer::new(&self.config, self.noise.banks.clone(), self.partials.choir().clone())
    }

    /// Plays `patch` from the next sample, and leaves the old one in its place, to be dropped on
    /// another thread. Held notes go on, and what rings rings out. The new seed applies from the next
    /// [`reset`](Self::reset). A new noise engine fades in, and may change the latency. If the partials
    /// differ, the notes that play the old ones fade out.
    pub fn load(&mut self, patch: &mut PreparedPatch) {
        std::mem::swap(&mut self.sound, &mut patch.sound);
        self.noise.load(&mut patch.banks, self.sound.seed);
        self.partials.load(&mut patch.choir);
        self.delay.move_to(self.latency_samples());
        Knob::all().for_each(|knob| self.follow(knob));
    }

    /// Makes the instrument equal to a new one with the present patch and knobs.
    pub fn reset(&mut self) {
        self.noise.reset(self.sound.seed);
        self.impacts.reset();
        self.partials.reset();
        self.delay.reset(self.latency_samples());
        self.limiter.reset();
        (self.position, self.delayed_samples) = (0, 0);
        Knob::all().for_each(|knob| self.follow(knob));
    }

    /// Acts on an event at the next sample. It is heard [`latency_samples`](Self::latency_samples) later.
    pub fn handle(&mut self, event: Event) {
        match event {
            Event::NoteOn(note) => {
                if !self.partials.shapes_noise() {
                    self.noise.gates.open(note, self.position);
                }
                self.partials.start(note, &self.sound.knobs);
                self.hit(&Hit::new(note.pitch, note.velocity), Timing::Now);
            }
            Event::NoteOff(notes) => {
                self.noise.gates.release(notes, self.position, &self.sound.knobs);
                self.partials.release(notes, false);
            }
            Event::Hit(hit) => self.hit(&hit, Timing::MayWait),
            Event::Knob(knob, value) => {
                self.sound.knobs.set(knob, value);
                self.follow(knob);
            }
            Event::AllNotesOff => self.handle(Event::NoteOff(Notes::default())),
            Event::AllSoundOff => {
                self.noise.gates.cut_all(self.position, &self.sound.knobs);
                self.noise.blur.cut_all();
                self.impacts.silence();
                self.partials.release(Notes::default(), true);
            }
        }
    }

    /// Overwrites both channels, as far as the shorter one reaches, with the next samples.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let (length, tick) = (left.len().min(right.len()), self.config.tick());
        let mut done = 0;
        while done < length {
            let count = (length - done).min(tick - self.position);
            self.mix(&mut left[done..][..count], &mut right[done..][..count]);
            done += count;
            self.position = (self.position + count) % tick;
            if self.position == 0 {
                self.noise.end_tick(&self.sound, &self.partials);
                self.impacts.start_waiting(&self.sound, &mut self.noise.blur);
            }
        }
    }

    /// A knob's present value.
    pub fn knob(&self, knob: Knob) -> f32 {
        self.sound.knobs.get(knob)
    }

    /// Samples from an event to its sound, the same for every layer.
    pub fn latency_samples(&self) -> usize {
        self.noise.banks.latency_samples()
    }

    /// The longest that the patch sounds on after its last note ends, or `None` if it may never stop.
    pub fn tail_samples(&self) -> Option<usize> {
        let knobs = &self.sound.knobs;
        let tail_s = (self.sound.longest_ring_s + ImpactLayer::longest_wait_s(knobs))
            .max(Gates::tail_s(knobs));
        let samples = f64::from(tail_s) * self.config.sample_rate_hz;
        let engines = self.latency_samples() * ENGINE_TAIL_LATENCIES;
        (!knobs.is_on(knobs::DRONE) && samples < f64::from(i32::MAX))
            .then(|| samples as usize + engines)
    }

    /// The impacts' pool, which says how many strikes and modes ring and what they cost.
    pub fn impacts(&self) -> &ImpactPool {
        &self.impacts.pool
    }

    /// Whether the output stays zero until the next event.
    pub fn is_silent(&self) -> bool {
        self.noise.is_silent()
            && self.impacts.is_silent()
            && self.partials.is_silent()
            && self.delayed_samples == 0
    }

    fn follow(&mut self, knob: Knob) {
        self.noise.follow(knob, &self.sound.knobs, self.tick_left());
        self.impacts.follow(knob, &self.sound.knobs);
        self.partials.follow(knob, &self.sound.knobs);
    }

    fn hit(&mut self, hit: &Hit, timing: Timing) {
        let left = self.tick_left();
        self.impacts.hit(hit, timing, &self.sound, &mut self.noise.blur, left);
    }

    /// The part of the present tick that is still to come.
    fn tick_left(&self) -> f32 {
        1.0 - self.position as f32 / self.config.tick() as f32
    }

    /// Plays samples that lie within the present tick.
    fn mix(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.delayed_samples = if self.impacts.pool.is_silent() && self.partials.is_silent() {
            self.delayed_samples.saturating_sub(left.len())
        } else {
            self.delay.longest()
        };
        self.impacts.process(left, right);
        self.partials.process(left, right, &self.sound.knobs);
        let is_limited = self.sound.knobs.is_on(knobs::LIMITER);
        for ((left, right), noise) in
            left.iter_mut().zip(right).zip(&self.noise.samples()[self.position..])
        {
            let tones = self.delay.exchange([*left, *right]);
            let sum = self.limiter.process([tones[0] + noise[0], tones[1] + noise[1]], is_limited);
            [*left, *right] = sum.map(|sample| if sample.abs() < SILENCE { 0.0 } else { sample });
        }
    }
}

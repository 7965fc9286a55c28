//! The one entry: events in, audio out.

use crate::layers::{
    Banks, FRAME_TICKS, ImpactLayer, Limits, NoiseLayer, PartialLayer, RAMP_TICKS, Scene,
};
use crate::noise::LONGEST_LATENCY_KNOTS;
use crate::output::{Delay, Limiter};
use crate::patch::knobs;
use crate::play::{Choice, Kit, Stage, Voices};
use crate::prepared::Sound;
use crate::space::ChannelId;
use crate::{
    Activity, Config, Error, Event, Knob, Landing, Note, Notes, Patch, PreparedPatch, Preparer,
    cost,
};

/// Input outside this is a fault of the host's, and counts as silence.
const USABLE_INPUT: std::ops::Range<f32> = 1e-10..100.0;

/// Output below this is written as zero, so that nothing downstream meets a subnormal.
const SILENCE: f32 = 1e-20;

/// The noise engines' windows are at most this many times as long as their latencies.
const ENGINE_TAIL_LATENCIES: usize = 17;

/// Numbers of controllers. Those after the second change the channel's mode, and also end its notes.
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

/// Plays a [`Patch`].
///
/// [`new`](Self::new) takes all memory. No other method allocates, frees, locks, waits or panics,
/// except [`preparer`](Self::preparer). To place an event within a block, [`process`](Self::process)
/// the samples before it, [`handle`](Self::handle) it, and go on: the output is the same for any block
/// sizes.
pub struct Instrument {
    config: Config,
    sound: Box<Sound>,
    voices: Voices,
    noise: NoiseLayer,
    impacts: ImpactLayer,
    partials: PartialLayer,
    /// Holds the impacts and the partials back by the noise's latency.
    delay: Delay,
    limiter: Limiter,
    /// The input that goes with the samples being played.
    input: Vec<f32>,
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
            sound: Box::new(Sound::new(patch, &Kit::default(), None, config)),
            voices: Voices::new(config),
            input: vec![0.0; config.tick()],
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
        Preparer::new(
            &self.config,
            self.noise.banks.clone(),
            self.partials.choir().clone(),
            &self.sound,
        )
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
                "the patch was prepared for another sample rate; use this instrument's own preparer",
            ));
        }
        std::mem::swap(&mut self.sound, &mut patch.sound);
        self.noise.load(&mut patch.banks, self.sound.seed);
        self.impacts.load(&self.sound, &mut patch.sound);
        self.partials.load(&mut patch.choir);
        self.delay.move_to(self.latency_samples());
        Knob::all().for_each(|knob| self.follow(knob));
        Ok(())
    }

    /// Makes the instrument equal to a new one with the present patch and knobs.
    pub fn reset(&mut self) {
        self.voices.channels = Default::default();
        self.restart();
    }

    /// As [`reset`](Self::reset), but the wheels and the pedals stay.
    #[doc(hidden)]
    pub fn restart(&mut self) {
        self.noise.reset(self.sound.seed);
        self.voices.reset(self.sound.seed.into());
        self.impacts.reset(self.sound.seed.into());
        self.partials.reset();
        self.delay.reset(self.latency_samples());
        self.limiter.reset();
        (self.position, self.delayed_samples) = (0, 0);
        Knob::all().for_each(|knob| self.follow(knob));
    }

    /// Acts on an event at the next sample. It is heard [`latency_samples`](Self::latency_samples) later.
    pub fn handle(&mut self, event: Event) {
        let (sound, position) = (&*self.sound, self.position);
        match event {
            Event::NoteOn(note) => return self.start(note),
            Event::Hit(hit) => {
                return self.impacts.hit(&hit, sound, &mut self.noise.strikes, position);
            }
            Event::Move { source, position } => {
                return self.impacts.ringing.scene.space.places.move_source(source, position);
            }
            Event::Knob(knob, value) => return self.turn(knob, value),
            Event::Clock { tempo_bpm, beats } => {
                let since_s = position as f64 / self.config.sample_rate_hz;
                return self.voices.gusts.follow_host(tempo_bpm, beats, since_s);
            }
            Event::NoteOff(notes) => self.voices.lift_keys(notes, sound, position),
            Event::Choke(notes) => self.voices.lower_notes(Stage::Choked, notes, sound, position),
            Event::NoteBend(notes, semitones) => self.voices.express(notes, Some(semitones), None),
            Event::NotePressure(notes, amount) => self.voices.express(notes, None, Some(amount)),
            Event::Bend { channel, amount } => self.voices.channels.bend(channel, amount),
            Event::Pressure { channel, amount } => self.voices.channels.press(channel, amount),
            Event::AllSoundOff => self.silence(None),
            Event::Controller { channel, number: ALL_SOUND_OFF, .. } => {
                self.silence(self.reach_of(channel))
            }
            Event::AllNotesOff => {
                self.voices.lower_notes(Stage::Stopped, Notes::default(), sound, position)
            }
            Event::Controller { channel, number: ALL_NOTES_OFF.., .. } => {
                let notes = Notes::new(None, self.reach_of(channel), None);
                self.voices.lower_notes(Stage::Stopped, notes, sound, position);
            }
            Event::Controller { channel, number, value } => {
                self.voices.channels.control(channel, number, value)
            }
        }
        self.steer();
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
        self.sound.knobs.get(knob)
    }

    /// Samples from an event to its sound, the same for every layer.
    pub fn latency_samples(&self) -> usize {
        self.noise.banks.latency_samples()
    }

    /// The longest that the patch sounds on after its last note ends, or `None` if it may never stop.
    pub fn tail_samples(&self) -> Option<usize> {
        let samples = f64::from(self.sound.tail_s()) * self.config.sample_rate_hz;
        let engines = self.latency_samples() * ENGINE_TAIL_LATENCIES;
        (!self.sound.knobs.is_on(knobs::DRONE) && samples < f64::from(i32::MAX))
            .then(|| samples as usize + engines)
    }

    /// How many strikes and modes ring, and what they cost.
    pub fn activity(&self) -> Activity {
        let Scene { pool, live, clips, space, .. } = &self.impacts.ringing.scene;
        Activity {
            strikes: pool.strikes() + live.strikes() + clips.len(),
            modes: pool.modes() + live.modes(),
            work: self.impacts.ringing.work(),
            clusters: space.clusters(),
            position_s: self.partials.position_s(&self.sound.knobs),
        }
    }

    /// The strikes since the last call, or the newest 32 of them.
    #[doc(hidden)]
    pub fn take_landings(&mut self) -> impl Iterator<Item = Landing> {
        self.impacts.ringing.landings.drain(..)
    }

    /// Whether the output stays zero until the next event.
    pub fn is_silent(&self) -> bool {
        self.noise.is_silent(&self.voices)
            && self.impacts.is_silent(&self.voices, &self.sound.knobs)
            && self.partials.is_silent()
            && self.delayed_samples == 0
    }

    /// The one channel that a mode message acts on. On the master channel of MPE, it acts on all.
    fn reach_of(&self, channel: u8) -> Option<u8> {
        Some(channel).filter(|_| self.voices.channels.master(&self.sound.knobs) != Some(channel))
    }

    /// Ends all that one channel sounds, or every channel. Hits have no channel, and always end.
    fn silence(&mut self, channel: Option<u8>) {
        let notes = Notes::new(None, channel, None);
        self.voices.lower_notes(Stage::Choked, notes, &self.sound, self.position);
        let is_meant =
            |own| own == ChannelId::NONE || channel.is_none_or(|it| own == ChannelId::new(it));
        self.noise.silence(is_meant);
        self.impacts.silence(is_meant);
    }

    fn start(&mut self, note: Note) {
        self.impacts.ringing.governor.expect_notes();
        let (sound, position) = (&*self.sound, self.position);
        let choice = Choice { key: note.key(), pitch: note.pitch, velocity: note.velocity };
        for object in sound.kit.struck(choice, 0).filter_map(|index| sound.kit.get(index)) {
            if let Some(key) = object.source.chokes {
                self.voices.lower_notes(Stage::Choked, Notes::on_key(key), sound, position);
            }
        }
        self.voices.make_room(&note, sound, position);
        self.pass_on();
        self.impacts.ringing.charge(self.partials.take_work());
        let (faders, limits) = (self.voices.faders, self.limits());
        if let Some(voice) = self.voices.start(note, &self.sound, position) {
            self.partials.start(voice, &faders, &limits, &self.sound.knobs);
            self.impacts.start(voice, &self.sound, &mut self.noise.strikes, position);
        }
    }

    fn turn(&mut self, knob: Knob, value: f32) {
        if knob == knobs::BEND_RANGE && value != self.knob(knob) {
            self.voices.channels.forget_bend_ranges();
        }
        self.sound.knobs.set(knob, value);
        self.follow(knob);
    }

    fn follow(&mut self, knob: Knob) {
        let left = self.config.rest_of_tick(self.position);
        self.noise.follow(knob, &self.sound.knobs, left);
        self.impacts.ringing.follow(knob, &self.sound.knobs);

        match knob {
            knobs::DRONE => {
                self.voices.set_drone(self.sound.knobs.is_on(knob), &self.sound, self.position)
            }
            knobs::INTENSITY | knobs::TUNE | knobs::BEND_RANGE | knobs::MPE | knobs::DAMPING => {
                self.steer()
            }
            _ => {}
        }
        self.partials.follow(knob, &self.voices, &self.limits(), &self.sound.knobs);
    }

    /// Lets the notes, and all that they sound, follow the wheels, the pedals and the knobs.
    fn steer(&mut self) {
        self.voices.follow(&self.sound, self.position);
        self.impacts.ringing.charge_split(self.position);
        self.impacts.ringing.charge(self.voices.slots_used() * cost::NOTE_STEERING);
        self.pass_on();
    }

    fn pass_on(&mut self) {
        if self.voices.take_changes() {
            self.impacts.ringing.scene.steer(&self.voices);
            self.noise.strikes.blur.steer(|tag| self.voices.steering(tag));
            self.noise.strikes.residuals.steer(|tag| self.voices.steering(tag));
            self.partials.steer(&self.voices, &self.limits(), &self.sound.knobs);
        }
    }

    fn play(&mut self, left: &mut [f32], right: &mut [f32], has_input: bool) {
        let (length, tick) = (left.len().min(right.len()), self.config.tick());
        let mut done = 0;
        while done < length {
            let until = self.impacts.land(&self.sound, &mut self.noise.strikes, self.position);
            let count = (length - done).min(until - self.position);
            let (left, right) = (&mut left[done..][..count], &mut right[done..][..count]);
            self.input[..count].fill(0.0);
            if has_input {
                for (input, (left, right)) in self.input.iter_mut().zip(left.iter().zip(&*right)) {
                    *input = Some((left + right) / 2.0)
                        .filter(|mean| USABLE_INPUT.contains(&mean.abs()))
                        .unwrap_or(0.0);
                }
            }
            self.mix(left, right);
            done += count;
            self.position = (self.position + count) % tick;
            if self.position == 0 {
                self.end_tick();
            }
        }
    }

    fn end_tick(&mut self) {
        let (sound, limits) = (&*self.sound, self.limits());
        self.impacts.ringing.scene.end_tick(sound);
        self.voices.end_tick(sound);
        let crackle_work = self.noise.end_tick(&mut self.voices, sound, &self.partials, &limits);
        self.partials.end_tick(&limits, &sound.knobs);
        let ringing = &mut self.impacts.ringing;
        if self.voices.active().next().is_some() {
            ringing.governor.expect_notes();
        }
        ringing.charge_budget(crackle_work + self.partials.bend_work());
        let track_work = self.partials.take_work() + self.partials.noise_work();
        ringing.charge(track_work + self.noise.work(&self.voices, &sound.knobs));
        ringing.end_tick();
        self.impacts.end_tick(&mut self.voices, sound, &mut self.noise.strikes);
        if let Some(bins) = limits.notes {
            self.voices.keep(bins / (FRAME_TICKS * NoiseLayer::note_work(&sound.knobs)), sound, 0);
            self.pass_on();
        }
    }

    fn limits(&self) -> Limits {
        self.impacts.ringing.governor.limits()
    }

    /// Plays samples that lie within the present tick.
    fn mix(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.delayed_samples =
            if !self.impacts.ringing.scene.is_heard() && self.partials.is_silent() {
                self.delayed_samples.saturating_sub(left.len())
            } else {
                self.delay.longest()
            };
        self.impacts.process(&mut self.voices, &self.input, left, right);
        self.partials.process(left, right, &self.sound.knobs);
        let is_limited = self.sound.knobs.is_on(knobs::LIMITER);
        let space = &self.impacts.ringing.scene.space;
        let (lag, others) = (space.lag(), self.noise.samples().iter().zip(space.binaural()));
        for ((left, right), (noise, binaural)) in
            left.iter_mut().zip(right).zip(others.skip(self.position))
        {
            let tones = self.delay.exchange([*left, *right]);
            self.delay.add_late(*binaural, lag);
            let sum = self.limiter.process([tones[0] + noise[0], tones[1] + noise[1]], is_limited);
            [*left, *right] = sum.map(|sample| if sample.abs() < SILENCE { 0.0 } else { sample });
        }
    }
}

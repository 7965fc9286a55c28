//! The sources of modulation, and what they add up to on a knob.
//!
//! Sources move once a tick, by the seed and the events alone, so the block sizes do not matter. The knobs then glide
//! as they do under automation.

use super::lfo::{Lfo, LfoSettings};

use crate::control::{Clock, Excitation, RESET, Stage, Voice};
use crate::knobs::{self, KnobValues, LFOS, MACROS};
use crate::math::{Random, clamp_or_zero, derive};
use crate::patch::{Envelope, Source};
use crate::prepare::Target;

/// A controller moves in steps of seven bits, so a source goes this part of the way in each tick: about 10 ms.
const SMOOTHING: f32 = 0.125;

/// The `key` source is one this far over note 60.
const KEY_SEMITONES: f32 = 48.0;

fn smoothed(value: f32, wanted: f32) -> f32 {
    let gap = value - wanted;
    wanted + if gap.abs() < 1e-4 { 0.0 } else { gap * (1.0 - SMOOTHING) }
}

/// The sources that all notes of a part share.
pub(crate) struct PartSources {
    settings: [LfoSettings; LFOS],
    lfos: [Lfo; LFOS],
    /// Each controller has the last value that it was given on any channel, and glides there.
    wanted: [Option<f32>; 128],
    controllers: [f32; 128],
    are_controllers_moving: bool,
    gusts: f32,
}

impl PartSources {
    pub(crate) fn new(values: &KnobValues) -> Self {
        Self {
            settings: std::array::from_fn(|index| LfoSettings::new(values, index)),
            lfos: Default::default(),
            wanted: [None; 128],
            controllers: [0.0; 128],
            are_controllers_moving: false,
            gusts: 0.0,
        }
    }

    /// Starts the oscillators anew. The controllers stay where they are.
    pub(crate) fn reset(&mut self, seed: u64, values: &KnobValues) {
        self.configure(values);
        self.lfos = new_lfos(derive(seed, 4), &self.settings);
        self.gusts = 0.0;
        self.settle();
    }

    pub(crate) fn configure(&mut self, values: &KnobValues) {
        self.settings = std::array::from_fn(|index| LfoSettings::new(values, index));
    }

    pub(crate) fn reset_controllers(&mut self) {
        self.wanted = [None; 128];
        self.are_controllers_moving = true;
    }

    pub(crate) fn control(&mut self, number: u8, value: u8) {
        // "Reset all controllers" is meant for the wheels, and leaves the dials of a desk as they are.
        let (number, value) = if number == RESET { (1, 0) } else { (number, value) };
        self.wanted[usize::from(number.min(127))] = Some(f32::from(value.min(127)) / 127.0);
        self.are_controllers_moving = true;
    }

    /// Moves the oscillators' phases on by a tick, which is all that a silent part needs.
    pub(crate) fn advance(&mut self, clock: Clock, tick_s: f32) {
        self.lfos
            .iter_mut()
            .zip(&self.settings)
            .for_each(|(lfo, settings)| lfo.advance(settings, clock, tick_s));
    }

    /// Lets the values take a tick's step.
    pub(crate) fn follow(&mut self, gusts: f32) {
        self.gusts = gusts;
        self.lfos
            .iter_mut()
            .zip(&self.settings)
            .for_each(|(lfo, settings)| lfo.follow(settings, false));
        if std::mem::take(&mut self.are_controllers_moving) {
            for (value, wanted) in self.controllers.iter_mut().zip(self.wanted) {
                *value = smoothed(*value, wanted.unwrap_or(0.0));
                self.are_controllers_moving |= *value != wanted.unwrap_or(0.0);
            }
        }
    }

    /// Brings the values to where they are going, for a note that begins in silence.
    pub(crate) fn settle(&mut self) {
        self.lfos
            .iter_mut()
            .zip(&self.settings)
            .for_each(|(lfo, settings)| lfo.follow(settings, true));
        self.controllers = self.wanted.map(|wanted| wanted.unwrap_or(0.0));
    }

    /// Whether any route to a knob differs from note to note.
    pub(crate) fn is_per_note(&self, target: &Target) -> bool {
        let is_own = |source| match source {
            Source::Lfo(index) => self.settings[usize::from(index) % LFOS].is_per_note,
            Source::Macro(_) | Source::Controller(_) | Source::Gusts => false,
            _ => true,
        };
        target.routes.iter().any(|route| is_own(route.source) || route.times.is_some_and(is_own))
    }
}

fn new_lfos(seed: u64, settings: &[LfoSettings; LFOS]) -> [Lfo; LFOS] {
    std::array::from_fn(|index| Lfo::new(derive(seed, index as u64), &settings[index]))
}

/// The sources that each note has for itself.
#[derive(Clone, Copy, Default)]
pub(crate) struct NoteSources {
    lfos: [Lfo; LFOS],
    /// The note has come so far along each envelope, and these are their values there.
    times_s: [f32; 2],
    envelopes: [f32; 2],
    velocity: f32,
    key: f32,
    random: f32,
    pressure: f32,
    timbre: f32,
}

impl NoteSources {
    pub(crate) fn new(
        pitch: f32,
        velocity: f32,
        seed: u64,
        part: &PartSources,
        envelopes: &[Envelope; 2],
    ) -> Self {
        Self {
            lfos: new_lfos(seed, &part.settings),
            envelopes: envelopes.each_ref().map(|envelope| envelope.at(0.0)),
            velocity: clamp_or_zero(velocity, 0.0, 1.0),
            key: clamp_or_zero((pitch - 60.0) / KEY_SEMITONES, -2.0, 2.0),
            random: Random::new(seed, LFOS as u64).signed(),
            ..Self::default()
        }
    }

    pub(crate) fn of_voice<E: Excitation>(
        voice: &Voice<E>,
        seed: u64,
        part: &PartSources,
        envelopes: &[Envelope; 2],
    ) -> Self {
        let sources = Self::new(
            voice.note.pitch,
            voice.velocity(),
            derive(derive(seed, 5), voice.id.get()),
            part,
            envelopes,
        );
        Self { pressure: voice.pressure, timbre: voice.timbre, ..sources }
    }

    /// Moves on by a tick, and tells the voice whether an envelope still has some way to go.
    pub(crate) fn advance<E>(
        &mut self,
        voice: &mut Voice<E>,
        part: &PartSources,
        envelopes: &[Envelope; 2],
        clock: Clock,
        tick_s: f32,
    ) {
        for (lfo, settings) in
            self.lfos.iter_mut().zip(&part.settings).filter(|(_, settings)| settings.is_per_note)
        {
            lfo.advance(settings, clock, tick_s);
            lfo.follow(settings, false);
        }
        voice.has_envelope_left = false;
        for ((time_s, value), envelope) in
            self.times_s.iter_mut().zip(&mut self.envelopes).zip(envelopes)
        {
            let wait_s = envelope.hold_s.filter(|_| voice.stage >= Stage::Pedalled);
            *time_s = (*time_s + tick_s).min(wait_s.unwrap_or(envelope.duration_s()));
            *value = envelope.at(*time_s);
            voice.has_envelope_left |= *time_s < envelope.duration_s();
        }
        self.pressure = smoothed(self.pressure, voice.pressure);
        self.timbre = smoothed(self.timbre, voice.timbre);
    }
}

/// All sources as they are now, for one note or for none.
pub(crate) struct Reading<'a> {
    pub part: &'a PartSources,
    pub note: Option<&'a NoteSources>,
    /// The macros are read from these.
    pub values: &'a KnobValues,
}

impl Reading<'_> {
    /// Where a knob stands under its routes, from its own value.
    pub(crate) fn apply(&self, target: &Target, base: f32) -> f32 {
        let mut sum = 0.0;
        let mut is_taken_over = false;
        for route in &target.routes {
            sum += route.amount
                * self.get(route.source)
                * route.times.map_or(1.0, |times| self.get(times));
            if let Source::Controller(number) = route.source {
                is_taken_over |=
                    route.takes_over && self.part.wanted[usize::from(number % 128)].is_some();
            }
        }
        match (is_taken_over, sum == 0.0) {
            (true, _) => target.taper.value(sum),
            (false, true) => base,
            (false, false) => target.taper.value(target.taper.travel(base) + sum),
        }
    }

    fn get(&self, source: Source) -> f32 {
        let of_note = |value: &dyn Fn(&NoteSources) -> f32| self.note.map_or(0.0, value);
        match source {
            Source::Macro(index) => self.values.get(knobs::macro_knob(usize::from(index) % MACROS)),
            Source::Lfo(index) => {
                let index = usize::from(index) % LFOS;
                if self.part.settings[index].is_per_note {
                    of_note(&|note| note.lfos[index].value)
                } else {
                    self.part.lfos[index].value
                }
            }
            Source::Envelope(index) => of_note(&|note| note.envelopes[usize::from(index % 2)]),
            Source::Velocity => of_note(&|note| note.velocity),
            Source::Key => of_note(&|note| note.key),
            Source::Random => of_note(&|note| note.random),
            Source::Pressure => of_note(&|note| note.pressure),
            Source::Timbre => of_note(&|note| note.timbre),
            Source::Gusts => self.part.gusts,
            Source::Controller(number) => self.part.controllers[usize::from(number % 128)],
        }
    }
}

//! The wheels and pedals of the sixteen MIDI channels.

use crate::patch::{Values, knobs};

/// How far a member channel bends its notes, unless it is told otherwise.
const MPE_BEND_SEMITONES: f32 = 48.0;

/// Numbers of controllers.
const MOD_WHEEL: u8 = 1;
const DATA: u8 = 6;
const FINE_DATA: u8 = 38;
const PEDAL: u8 = 64;
const UNREGISTERED: std::ops::RangeInclusive<u8> = 98..=99;
const FINE_PARAMETER: u8 = 100;
const PARAMETER: u8 = 101;
const RESET: u8 = 121;

/// Registered parameters.
const BEND_RANGE: [u8; 2] = [0, 0];
const MPE_ZONE: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127; 2];

#[derive(Clone, Copy)]
struct Channel {
    bend: f32,
    wheel: f32,
    pressure: f32,
    has_pedal: bool,
    bend_semitones: Option<f32>,
    /// The registered parameter that data goes to.
    parameter: [u8; 2],
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            bend: 0.0,
            wheel: 0.0,
            pressure: 0.0,
            has_pedal: false,
            bend_semitones: None,
            parameter: NO_PARAMETER,
        }
    }
}

/// What a channel asks of its notes.
#[derive(Clone, Copy, Default)]
pub(super) struct Controls {
    pub bend_semitones: f32,
    /// From 0 to 1: the mod wheel or the pressure, whichever is further.
    pub push: f32,
    pub has_pedal: bool,
}

#[derive(Default)]
pub(crate) struct Channels {
    channels: [Channel; 16],
    /// The master channel of a zone that a controller has announced.
    zone: Option<u8>,
}

impl Channels {
    fn channel(&mut self, channel: u8) -> &mut Channel {
        &mut self.channels[usize::from(channel & 15)]
    }

    pub(crate) fn bend(&mut self, channel: u8, amount: f32) {
        self.channel(channel).bend = super::within(amount, -1.0, 1.0);
    }

    pub(crate) fn press(&mut self, channel: u8, amount: f32) {
        self.channel(channel).pressure = super::within(amount, 0.0, 1.0);
    }

    pub(crate) fn control(&mut self, index: u8, number: u8, value: u8) {
        let (channel, value) = (self.channel(index), value.min(127));
        match (number, channel.parameter) {
            (MOD_WHEEL, _) => channel.wheel = f32::from(value) / 127.0,
            (PEDAL, _) => channel.has_pedal = value >= 64,
            (PARAMETER, _) => channel.parameter[0] = value,
            (FINE_PARAMETER, _) => channel.parameter[1] = value,
            (RESET, _) => {
                *channel = Channel { bend_semitones: channel.bend_semitones, ..Channel::default() }
            }
            (DATA, BEND_RANGE) => self.set_bend_range(index, |_| value.into()),
            (FINE_DATA, BEND_RANGE) => {
                self.set_bend_range(index, |old| old.floor() + f32::from(value.min(99)) / 100.0)
            }
            (DATA, MPE_ZONE)
                if matches!(index, 0 | 15) && (value > 0 || self.zone == Some(index)) =>
            {
                self.zone = (value > 0).then_some(index);
                self.forget_bend_ranges();
            }
            _ if UNREGISTERED.contains(&number) => self.channel(index).parameter = NO_PARAMETER,
            _ => {}
        }
    }

    /// The members of an announced zone share one range.
    fn set_bend_range(&mut self, index: u8, range: impl Fn(f32) -> f32) {
        let new = Some(range(self.channel(index).bend_semitones.unwrap_or(0.0)));
        for (each, channel) in (0..).zip(&mut self.channels) {
            if each == index & 15
                || self.zone.is_some_and(|master| ![each, index].contains(&master))
            {
                channel.bend_semitones = new;
            }
        }
    }

    /// The knob then decides again.
    pub(crate) fn forget_bend_ranges(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.bend_semitones = None);
    }

    /// The channel that controls all notes, under MPE.
    pub(crate) fn master(&self, knobs: &Values) -> Option<u8> {
        self.zone.or(knobs.is_on(knobs::MPE).then_some(0))
    }

    /// What a note's own channel asks of it, and what a master channel adds.
    pub(super) fn controls(&self, index: u8, knobs: &Values) -> [Controls; 2] {
        let read = |index: u8, semitones: f32| {
            let channel = &self.channels[usize::from(index & 15)];
            Controls {
                bend_semitones: channel.bend * channel.bend_semitones.unwrap_or(semitones),
                push: channel.wheel.max(channel.pressure),
                has_pedal: channel.has_pedal,
            }
        };
        let range = knobs.get(knobs::BEND_RANGE);
        match self.master(knobs).filter(|&master| master != index) {
            Some(master) => [read(index, MPE_BEND_SEMITONES), read(master, range)],
            None => [read(index, range), Controls::default()],
        }
    }
}

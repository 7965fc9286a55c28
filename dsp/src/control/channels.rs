//! The wheels and pedals of the sixteen MIDI channels.

use crate::base::ChannelId;
use crate::bus::{Fader, Faders};
use crate::math::clamp_or_zero;

/// How far a member channel bends its notes, unless it is told otherwise.
const MPE_BEND_SEMITONES: f32 = 48.0;

/// Numbers of controllers.
const MOD_WHEEL: u8 = 1;
const DATA: u8 = 6;
const VOLUME: u8 = 7;
const PAN: u8 = 10;
const EXPRESSION: u8 = 11;
const FINE_DATA: u8 = 38;
const SUSTAIN: u8 = 64;
const SOSTENUTO: u8 = 66;
const SOFT_PEDAL: u8 = 67;
const TIMBRE: u8 = 74;
const UNREGISTERED: std::ops::RangeInclusive<u8> = 98..=99;
const FINE_PARAMETER: u8 = 100;
const PARAMETER: u8 = 101;
pub(crate) const RESET: u8 = 121;

/// The number of a registered parameter, as its two controllers give it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Parameter {
    msb: u8,
    lsb: u8,
}

const BEND_RANGE: Parameter = Parameter { msb: 0, lsb: 0 };
const FINE_TUNING: Parameter = Parameter { msb: 0, lsb: 1 };
const COARSE_TUNING: Parameter = Parameter { msb: 0, lsb: 2 };
const MPE_ZONE: Parameter = Parameter { msb: 0, lsb: 6 };
const NO_PARAMETER: Parameter = Parameter { msb: 127, lsb: 127 };

/// The value that leaves the pan and the tuning as they are.
const CENTRE: u8 = 64;

/// Which pedals are down.
#[derive(Clone, Copy, Default)]
pub(super) struct Pedals {
    pub sustain: bool,
    pub sostenuto: bool,
    pub soft: bool,
}

/// What a player's hands and feet set. "Reset all controllers" clears it.
#[derive(Clone, Copy)]
struct Performance {
    bend: f32,
    wheel: f32,
    pressure: f32,
    timbre: f32,
    expression: f32,
    pedals: Pedals,
    /// The registered parameter that data goes to.
    parameter: Parameter,
}

impl Default for Performance {
    fn default() -> Self {
        Self {
            bend: 0.0,
            wheel: 0.0,
            pressure: 0.0,
            timbre: 0.0,
            expression: 1.0,
            pedals: Pedals::default(),
            parameter: NO_PARAMETER,
        }
    }
}

#[derive(Clone, Copy)]
struct Channel {
    performance: Performance,
    volume: f32,
    pan: f32,
    bend_semitones: Option<f32>,
    coarse_tuning: u8,
    /// These are the upper and the lower seven bits of a range of a semitone to each side.
    fine_tuning_msb: u8,
    fine_tuning_lsb: u8,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            performance: Performance::default(),
            volume: 1.0,
            pan: 0.0,
            bend_semitones: None,
            coarse_tuning: CENTRE,
            fine_tuning_msb: CENTRE,
            fine_tuning_lsb: 0,
        }
    }
}

impl Channel {
    /// `range_semitones` is the wheel's, unless a registered parameter has set that.
    fn expression(&self, range_semitones: f32) -> Expression {
        let Performance { bend, wheel, pressure, timbre, .. } = self.performance;
        let fine_steps = f32::from(self.fine_tuning_msb) + f32::from(self.fine_tuning_lsb) / 128.0;
        let fine = fine_steps / f32::from(CENTRE) - 1.0;
        let tuning = f32::from(self.coarse_tuning) - f32::from(CENTRE) + fine;
        Expression {
            bend_semitones: bend * self.bend_semitones.unwrap_or(range_semitones) + tuning,
            push: wheel.max(pressure),
            pressure,
            timbre,
        }
    }

    /// Volume and expression follow General MIDI's curve of 40·log₁₀.
    fn fader(&self) -> Fader {
        Fader { gain: (self.volume * self.performance.expression).powi(2), pan: self.pan }
    }
}

/// What a channel asks of the pitch, the intensity and the modulation of its notes.
#[derive(Clone, Copy, Default)]
pub(super) struct Expression {
    pub bend_semitones: f32,
    /// From 0 to 1: the mod wheel or the pressure, whichever is further.
    pub push: f32,
    pub pressure: f32,
    pub timbre: f32,
}

/// A note follows its own channel and, under MPE, the master channel too.
pub(super) struct ChannelExpression {
    pub own: Expression,
    pub master: Expression,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct ChannelSettings {
    /// The pitch wheel reaches this far, unless a registered parameter has said otherwise.
    pub bend_semitones: f32,
    pub is_mpe: bool,
}

#[derive(Default)]
pub(crate) struct Channels {
    pub(super) settings: ChannelSettings,
    channels: [Channel; 16],
    /// The master channel of a zone that a controller has announced.
    zone: Option<u8>,
    pub key_tunings: KeyTunings,
}

/// Each key lies so many semitones from where the patch has it.
#[derive(Clone, Copy)]
pub(crate) struct KeyTunings([f32; 128]);

impl Default for KeyTunings {
    fn default() -> Self {
        Self([0.0; 128])
    }
}

impl KeyTunings {
    pub(crate) fn set(&mut self, key: u8, semitones: f32) {
        self.0[usize::from(key.min(127))] = clamp_or_zero(semitones, -120.0, 120.0);
    }

    pub(super) fn get(&self, key: u8) -> f32 {
        self.0[usize::from(key.min(127))]
    }
}

impl Channels {
    fn get(&self, index: u8) -> &Channel {
        &self.channels[usize::from(index & 15)]
    }

    fn channel(&mut self, index: u8) -> &mut Channel {
        &mut self.channels[usize::from(index & 15)]
    }

    pub(crate) fn bend(&mut self, channel: u8, amount: f32) {
        self.channel(channel).performance.bend = clamp_or_zero(amount, -1.0, 1.0);
    }

    pub(crate) fn press(&mut self, channel: u8, amount: f32) {
        self.channel(channel).performance.pressure = clamp_or_zero(amount, 0.0, 1.0);
    }

    pub(crate) fn control(&mut self, index: u8, number: u8, value: u8) {
        let value = value.min(127);
        let amount = f32::from(value) / 127.0;
        let is_down = value >= CENTRE;
        let channel = self.channel(index);
        let performance = &mut channel.performance;
        match (number, performance.parameter) {
            (MOD_WHEEL, _) => performance.wheel = amount,
            (TIMBRE, _) => performance.timbre = amount,
            (VOLUME, _) => channel.volume = amount,
            (PAN, _) => channel.pan = (f32::from(value.max(1)) - f32::from(CENTRE)) / 63.0,
            (EXPRESSION, _) => performance.expression = amount,
            (SUSTAIN, _) => performance.pedals.sustain = is_down,
            (SOSTENUTO, _) => performance.pedals.sostenuto = is_down,
            (SOFT_PEDAL, _) => performance.pedals.soft = is_down,
            (PARAMETER, _) => performance.parameter.msb = value,
            (FINE_PARAMETER, _) => performance.parameter.lsb = value,
            (RESET, _) => *performance = Performance::default(),
            (DATA, FINE_TUNING) => {
                channel.fine_tuning_msb = value;
                channel.fine_tuning_lsb = 0;
            }
            (FINE_DATA, FINE_TUNING) => channel.fine_tuning_lsb = value,
            (DATA, COARSE_TUNING) => channel.coarse_tuning = value,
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
            _ if UNREGISTERED.contains(&number) => {
                self.channel(index).performance.parameter = NO_PARAMETER
            }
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

    /// Lets the `bend_range` knob decide again.
    pub(crate) fn forget_bend_ranges(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.bend_semitones = None);
    }

    /// The channel that controls all notes, under MPE.
    pub(crate) fn master(&self) -> Option<u8> {
        self.zone.or(self.settings.is_mpe.then_some(0))
    }

    /// The master channel, if this one is a member of its zone.
    pub(super) fn master_of(&self, index: u8) -> Option<u8> {
        self.master().filter(|&master| master != index)
    }

    pub(super) fn expression(&self, index: u8) -> ChannelExpression {
        let own = self.get(index);
        let range = self.settings.bend_semitones;
        match self.master_of(index) {
            Some(master) => ChannelExpression {
                own: own.expression(MPE_BEND_SEMITONES),
                master: self.get(master).expression(range),
            },
            None => ChannelExpression { own: own.expression(range), master: Expression::default() },
        }
    }

    /// The pedals that are down on a channel or on its master.
    pub(super) fn pedals(&self, index: u8) -> Pedals {
        let master = self.master_of(index).unwrap_or(index);
        let [own, master] = [index, master].map(|each| self.get(each).performance.pedals);
        Pedals {
            sustain: own.sustain || master.sustain,
            sostenuto: own.sostenuto || master.sostenuto,
            soft: own.soft || master.soft,
        }
    }

    pub(super) fn faders(&self) -> Faders {
        let mut faders = Faders::default();
        for (index, channel) in (0..).zip(&self.channels) {
            let master = self.master_of(index).map_or(Fader::UNITY, |it| self.get(it).fader());
            faders.set(ChannelId::new(index), channel.fader().then(master));
        }
        faders
    }
}

//! Routes from a source to a knob, and the envelopes that are drawn for them.

use std::fmt::{self, Display, Formatter};

use crate::base::{Error, ErrorKind, ensure};
use crate::knobs::{Knob, LFOS, MACROS, Scope};

/// What moves a knob. Numbers count from 0, and the names in files from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// One of eight, from 0 to 1.
    Macro(u8),
    /// One of four, from −1 to 1.
    Lfo(u8),
    /// One of the part's two drawn [envelopes](crate::Patch::envelopes).
    Envelope(u8),
    /// A note's velocity, from 0 to 1.
    Velocity,
    /// A note's key: 0 at note 60, and 1 four octaves up.
    Key,
    /// A number from −1 to 1 for each note.
    Random,
    /// The pressure on a note or its channel, from 0 to 1.
    Pressure,
    /// A note's brightness, or controller 74 on its channel, from 0 to 1.
    Timbre,
    /// The part's gusts and waves: 0 at the usual speed, and 1 at twice that.
    Gusts,
    /// The MIDI controller with this number, from 0 to 1. The mod wheel is number 1.
    Controller(u8),
}

impl Source {
    /// Every source.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        let singles =
            [Self::Velocity, Self::Key, Self::Random, Self::Pressure, Self::Timbre, Self::Gusts];
        let macros = (0..MACROS as u8).map(Self::Macro);
        let lfos = (0..LFOS as u8).map(Self::Lfo);
        macros
            .chain(lfos)
            .chain((0..2).map(Self::Envelope))
            .chain(singles)
            .chain((0..120).map(Self::Controller))
    }

    /// The source that is written so, such as `lfo_1` or `cc_21`. The error lists them.
    pub fn find(id: &str) -> Result<Self, Error> {
        let name = id.trim().to_lowercase();
        let found = Self::all()
            .find(|source| source.to_string() == name)
            .or((name == "cc_1").then_some(Self::Controller(1)));
        found.ok_or_else(|| {
            let all = "macro_1 to macro_8, lfo_1 to lfo_4, envelope_1, envelope_2, velocity, key, random, pressure, timbre, gusts, mod_wheel, and cc_0 to cc_119";
            Error::new(ErrorKind::InvalidValue, format!("there is no source {id:?}; there are {all}"))
        })
    }
}

/// Its name in files.
impl Display for Source {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match *self {
            Self::Macro(index) => write!(f, "macro_{}", u32::from(index) + 1),
            Self::Lfo(index) => write!(f, "lfo_{}", u32::from(index) + 1),
            Self::Envelope(index) => write!(f, "envelope_{}", u32::from(index) + 1),
            Self::Velocity => f.write_str("velocity"),
            Self::Key => f.write_str("key"),
            Self::Random => f.write_str("random"),
            Self::Pressure => f.write_str("pressure"),
            Self::Timbre => f.write_str("timbre"),
            Self::Gusts => f.write_str("gusts"),
            Self::Controller(1) => f.write_str("mod_wheel"),
            Self::Controller(number) => write!(f, "cc_{number}"),
        }
    }
}

/// One route from a source to a knob.
///
/// ```
/// use fracas_dsp::{Knob, Modulation, Patch, Source};
///
/// let mut patch = Patch::default();
/// patch.modulation.push(Modulation::new(Source::Velocity, Knob::find("hardness")?, 0.4));
/// patch.check()?;
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Modulation {
    /// What moves the knob.
    pub source: Source,
    /// A [continuous](Knob::is_continuous) knob of the part. The first part's routes also reach the instrument's.
    pub target: Knob,
    /// How far a source of 1 moves the knob, as a share of its whole travel: from −2 to 2.
    pub amount: f32,
    /// A second source, which multiplies the first.
    pub times: Option<Source>,
    /// Once its controller has moved, it counts from the knob's lowest value, and not from where the knob stands.
    pub takes_over: bool,
}

impl Modulation {
    /// The most routes in a part.
    pub const MAX_ROUTES: usize = 64;

    /// A route that adds to the knob.
    pub fn new(source: Source, target: Knob, amount: f32) -> Self {
        Self { source, target, amount, times: None, takes_over: false }
    }

    pub(crate) fn check(&self, is_in_first_part: bool) -> Result<(), Error> {
        let Self { source, target, amount, times, takes_over } = *self;
        for source in times.into_iter().chain([source]) {
            ensure!(Source::all().any(|known| known == source), "there is no source {source}");
        }
        ensure!(target.is_continuous(), "{target:?} is not continuous, so it cannot be modulated");
        ensure!(
            is_in_first_part || target.scope() != Scope::Instrument,
            "{target:?} belongs to the whole instrument, so only the top level can modulate it"
        );
        ensure!((-2.0..=2.0).contains(&amount), "the amount is {amount}; it must be from -2 to 2");
        ensure!(
            !takes_over || matches!(source, Source::Controller(_)),
            "only a controller can take a knob over, and not {source}"
        );
        Ok(())
    }
}

/// A line that each note follows from its start.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// Seconds and values from −1 to 1, in the order of time. Past its ends, the line is level.
    pub points: Vec<[f32; 2]>,
    /// A note waits at this time for as long as it is held.
    pub hold_s: Option<f32>,
}

impl Envelope {
    /// The most points.
    pub const MAX_POINTS: usize = 64;

    /// A line through these points, which waits nowhere.
    pub fn new(points: Vec<[f32; 2]>) -> Self {
        Self { points, hold_s: None }
    }

    /// Its value at a time.
    pub fn at(&self, time_s: f32) -> f32 {
        let after = self.points.partition_point(|[at_s, _]| *at_s <= time_s);
        match (after.checked_sub(1).map(|before| self.points[before]), self.points.get(after)) {
            (Some([from_s, from]), Some([to_s, to])) => {
                from + (to - from) * (time_s - from_s) / (to_s - from_s)
            }
            (Some([_, value]), None) | (None, Some(&[_, value])) => value,
            (None, None) => 0.0,
        }
    }

    pub(crate) fn duration_s(&self) -> f32 {
        self.points.last().map_or(0.0, |[time_s, _]| *time_s)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let count = self.points.len();
        ensure!(
            count <= Self::MAX_POINTS,
            TooLarge,
            "it has {count} points; the limit is {}",
            Self::MAX_POINTS
        );
        let mut last_s = 0.0;
        for (number, [time_s, value]) in (1..).zip(&self.points) {
            ensure!(
                (last_s..=600.0).contains(time_s),
                "point {number} is at {time_s} s; it must be from {last_s} to 600"
            );
            ensure!(
                (-1.0..=1.0).contains(value),
                "point {number} has the value {value}; it must be from -1 to 1"
            );
            last_s = *time_s;
        }
        ensure!(
            self.hold_s.is_none_or(|hold_s| (0.0..=last_s).contains(&hold_s)),
            "hold_s must be from 0 to {last_s}"
        );
        Ok(())
    }
}

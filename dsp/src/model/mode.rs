//! A mode, and the ways in which a strike of modes can be played.

use super::LOWEST_HZ;
use crate::base::{Error, ensure};
use crate::math::NEPERS_PER_T60;

pub(crate) const MAX_MODES_PER_STRIKE: usize = 65_536;

/// One way in which an object rings: `gain`·e^(−`decay_per_s`·t)·sin(2π·`frequency_hz`·t + `phase_rad`).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// Modes at or above half the sample rate are left out.
    pub frequency_hz: f64,
    /// The amplitude at the strike. It may be negative.
    pub gain: f32,
    /// Zero rings for ever.
    pub decay_per_s: f32,
    /// Zero for an ideal strike. Modes from a recording need theirs to give back its attack.
    pub phase_rad: f32,
}

impl Mode {
    /// A mode with this decay rate.
    pub fn new(frequency_hz: f64, gain: f32, decay_per_s: f32) -> Self {
        Self { frequency_hz, gain, decay_per_s, phase_rad: 0.0 }
    }

    /// A mode that falls by 60 dB in `t60_s` seconds.
    pub fn with_t60(frequency_hz: f64, gain: f32, t60_s: f32) -> Self {
        Self::new(frequency_hz, gain, NEPERS_PER_T60 / t60_s)
    }

    /// The seconds in which the mode falls by 60 dB.
    pub fn t60_s(&self) -> f32 {
        NEPERS_PER_T60 / self.decay_per_s
    }
}

/// How a strike's modes become samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModalWindow {
    /// A time-domain attack and a frequency-domain tail.
    #[default]
    Optimal,
    /// Time-domain resonators throughout.
    Exact,
    /// Bonneel's Hann window. As with the next two, the strike starts with the next frame.
    Hann,
    /// Bonneel's Hann window, with four sub-windows in the first frame to keep the attack.
    Attack,
    /// Bonneel's rectangular window, with a short blend between frames.
    Rectangular,
}

impl ModalWindow {
    /// In the order of the knob's choices.
    #[doc(hidden)]
    pub const ALL: [Self; 5] =
        [Self::Optimal, Self::Exact, Self::Hann, Self::Attack, Self::Rectangular];
}

/// How a strike is played. It keeps these for as long as it rings.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Strike {
    /// Its gain in the left and the right channel. The default is one in both.
    pub gains: [f32; 2],
    /// How it becomes samples.
    pub window: ModalWindow,
    /// Bins a mode under Bonneel's three windows: an odd number up to 15. The default is 5.
    pub bins: usize,
}

impl Default for Strike {
    fn default() -> Self {
        Self { gains: [1.0; 2], window: ModalWindow::default(), bins: 5 }
    }
}

impl Mode {
    /// Says why a patch cannot hold this mode, if it cannot.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        let Self { frequency_hz, gain, decay_per_s, phase_rad } = *self;
        ensure!(phase_rad.abs() <= 1e3, "the phase is {phase_rad}; it must be from -1000 to 1000");
        ensure!(
            frequency_hz > LOWEST_HZ.into() && frequency_hz <= 1e7,
            "the frequency is {frequency_hz} Hz; it must be above {LOWEST_HZ} and at most 10000000"
        );
        ensure!(gain.abs() <= 1e6, "the gain is {gain}; it must be from -1000000 to 1000000");
        ensure!(
            decay_per_s >= 0.0 && decay_per_s.is_finite(),
            "the decay is {decay_per_s} per second; it must be finite, and 0 or more"
        );
        Ok(())
    }
}

//! Objects that ring in their modes: strikes in, samples out.
//!
//! The sum is eq. 1 of Bonneel, Drettakis, Tsingos, Viaud-Delmon and James, "Fast Modal Sounds with
//! Scalable Frequency-Domain Synthesis" (2008), and as there, it is taken in the frequency domain. By
//! default we use the frames of [`crate::spectral`] instead of the paper's, and begin each strike in
//! the time domain, which keeps its attack exact.
//!
//! A mode has no running state. Its amplitude and phase at any age follow from four numbers, so the
//! two domains always agree, and no rounding piles up. Objects that change while they ring do not fit
//! that, so they move to the resonators of [`live`].

mod bins;
mod budget;
mod chain;
mod free_list;
mod group;
mod live;
mod mixer;
mod overlap;
mod pool;
mod resonators;
mod staging;
mod store;
mod voice;
mod voices;

pub(crate) use budget::{Guest, MOST_GUESTS, Schedule, cost, masking_band};
pub(crate) use live::{LiveBank, Steering};
pub use pool::ImpactPool;
pub(crate) use staging::AUDIBLE_HALVINGS;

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

/// The amplitude falls by this many nepers in 60 dB.
pub(crate) const NEPERS_PER_T60: f32 = 3.0 * std::f32::consts::LN_10;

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
    pub(crate) tag: Option<Tag>,
}

/// Names the note that a strike belongs to.
pub(crate) type Tag = std::num::NonZeroU64;

impl Default for Strike {
    fn default() -> Self {
        Self { gains: [1.0; 2], window: ModalWindow::default(), bins: 5, tag: None }
    }
}

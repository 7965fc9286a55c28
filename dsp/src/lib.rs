//! Real-time synthesis of sounds that are struck, shattered, burning or blowing.
//!
//! A [`Patch`] says what a sound is, and an [`Instrument`] plays it:
//!
//! ```
//! use fracas_dsp::{Config, Event, Hit, Instrument, Mode, Object, Patch};
//!
//! let mut patch = Patch::default();
//! let modes = vec![Mode::with_t60(1051.0, 1.0, 1.4), Mode::with_t60(1849.0, 0.6, 1.1)];
//! patch.objects.push(Object::new("glass", modes));
//! let mut instrument = Instrument::new(&patch, &Config::new(48_000.0))?;
//!
//! // On the audio thread:
//! let (mut left, mut right) = ([0.0; 512], [0.0; 512]);
//! instrument.handle(Event::Hit(Hit::new(60.0, 0.8)));
//! instrument.process(&mut left, &mut right);
//! # assert!(left[instrument.latency_samples() + 1] > 0.0);
//! # Ok::<(), fracas_dsp::Error>(())
//! ```
//!
//! The engines, [`NoiseBank`], [`ImpactPool`] and [`PartialBank`], can also be used alone. The crate has
//! no files, threads, locks or `unsafe`.
//!
//! What this reference shows goes on working in every later release. Items that are hidden from it serve
//! Fracas's own editor and command, and may change.
//!
//! # Where things live
//!
//! | Module | Job |
//! |---|---|
//! | `patch` | What a sound is: knobs, curves and objects, to and from text |
//! | `prepared` | A patch made ready for the audio thread |
//! | `instrument`, `layers` | Events in, audio out: joins the rest |
//! | `play` | Notes, wheels, gusts and scatters to band knots and strikes |
//! | `noise` | Knots to samples |
//! | `modal` | Strikes to samples |
//! | `partials` | Tracks to samples |
//! | `spectral` | The frames and windows that those two share |
//! | `clips` | Recordings to samples |
//! | `space` | Places, and their way to stereo or binaural |
//! | `output` | Levels, alignment and the limiter |
//! | `cost` | What each kind of work counts as |
//! | `simd`, `fft`, `fade`, `linear`, `random`, `resample`, `erb` | Shared arithmetic |

#![forbid(unsafe_code)]

mod activity;
mod clips;
mod config;
mod cost;
mod erb;
mod error;
mod event;
mod fade;
mod fft;
mod instrument;
mod layers;
mod linear;
mod modal;
mod noise;
mod output;
mod partials;
mod patch;
mod play;
mod prepared;
mod random;
mod resample;
mod simd;
mod space;
mod spectral;

pub use activity::Activity;
pub use config::Config;
pub use error::Error;
pub use event::{Event, Hit, Note, Notes};
pub use instrument::Instrument;
pub use modal::{ImpactPool, ModalWindow, Mode, Strike};
pub use noise::{NoiseBank, NoiseEngine};
pub use partials::{
    Motion, NoiseEnvelopes, PartialBank, PartialWindow, Partials, Track, TrackPoint,
};
pub use patch::{
    Body, Clip, Curve, Hrtf, Knob, KnobScale, Material, Object, Patch, Residual, Shape, Take,
    Tuning,
};
pub use prepared::{PreparedPatch, Preparer};
pub use simd::SimdLevel;
#[doc(hidden)]
pub use {activity::Landing, patch::Setting};

/// Runs the manual's example.
#[cfg(doctest)]
#[doc = include_str!("../../docs/library.md")]
struct Manual;

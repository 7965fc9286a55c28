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
//! no files, threads or `unsafe`. Only constructors take a lock, to share their tables.
//!
//! What this reference shows goes on working in every later release. Items that are hidden from it serve
//! Fracas's own editor and command, and may change.
//!
//! # Where things live
//!
//! A folder uses only those above it.
//!
//! | Folder | Job |
//! |---|---|
//! | `math` | SIMD, FFTs, random numbers, resampling, ramps and delays |
//! | `base` | Errors, the configuration, ticks, and who owns a sound |
//! | `knobs` | The one table of knobs |
//! | `model` | Plain data: modes, objects, curves, clips, HRTFs, tunings and tracks |
//! | `patch` | A whole sound, and its form as text |
//! | `bus` | All that an engine knows of the outputs |
//! | `engines` | Commands in, samples out: noise, modes, resonators, tracks and recordings |
//! | `space` | Where sounds lie, and their way to stereo or binaural |
//! | `rack` | One of each engine and the space, with the budget and the output |
//! | `prepare` | Parts made ready, off the audio thread |
//! | `control` | Events, MIDI channels, voices, gusts and emitters |
//! | `exciters` | What a voice does: it strikes, scatters, rubs, hisses, crackles and whistles |
//! | `part` | The parts, each of which modulates its knobs and turns its voices into the rack's commands |
//! | `instrument` | Joins the parts and the rack, and makes whole patches ready for them |

#![forbid(unsafe_code)]

mod base;
mod bus;
mod control;
mod engines;
mod exciters;
mod instrument;
mod knobs;
mod math;
mod model;
mod part;
mod patch;
mod prepare;
mod rack;
mod space;

pub use base::{Config, Error, ErrorKind};
pub use control::{Contact, ContactSound, Emitter, Event, Hit, Note, Notes};
pub use engines::modal::ImpactPool;
#[doc(hidden)]
pub use engines::modal::RunJobs;
pub use engines::noise::NoiseBank;
pub use engines::tracks::PartialBank;
pub use instrument::{Instrument, PreparedPatch, Preparer};
pub use knobs::{Knob, KnobScale};
pub use math::simd::SimdLevel;
pub use model::{
    Body, Clip, Curve, Hrtf, Material, ModalWindow, Mode, Motion, NoiseEngine, NoiseEnvelopes,
    Object, PartialWindow, Partials, Residual, Shape, Strike, Take, Track, TrackPoint, Tuning,
};
#[doc(hidden)]
pub use model::{Mesh, Vertex};
#[doc(hidden)]
pub use patch::Setting;
pub use patch::{Envelope, Modulation, Patch, Source};
#[doc(hidden)]
pub use rack::PartPowers;
pub use rack::{Activity, Landing};

/// Runs the manual's example.
#[cfg(doctest)]
#[doc = include_str!("../../docs/games.md")]
struct Manual;

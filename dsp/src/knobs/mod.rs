//! The one table of knobs. The host's parameters, a patch's keys, `--set`, the editor and the manual come from it.

mod bands;
mod knob;
mod scope;
mod table;
mod taper;
mod values;

pub(crate) use bands::{BAND_KNOBS, KnobBands, band, band_octaves, band_position};
pub use knob::{Knob, KnobScale};
pub(crate) use scope::{LFOS, MACROS, Scope, lfo, macro_knob, strip};
pub(crate) use table::*;
pub(crate) use taper::Taper;
pub(crate) use values::{KnobSet, KnobValues};

//! The entry points that hosts look for.
//!
//! The framework does nearly all the work of both formats. We wrap its instances for what it leaves out: it cannot
//! mark a project as changed, it announces a latency only from the audio thread or with a second restart, it
//! learns of a VST3 export late or never, it knows the tail only after a block, and it cannot do without a buffer.

mod clap;
mod outputs;
mod vst3;

use crate::{Effect, Instrument};

fn start_logging() -> bool {
    nice_plug::wrapper::setup_logger::<Instrument>();
    nice_plug::wrapper::setup_logger::<Effect>();
    true
}

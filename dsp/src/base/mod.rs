//! What every later folder shares: errors, the configuration, the grid of ticks, and who owns a sound.

mod config;
pub(crate) mod cost;
mod error;
mod owner;
mod tick;

pub use config::Config;
pub(crate) use config::{DEFAULT_MAX_MODES, RATES_HZ, check_rate};
pub(crate) use error::ensure;
pub use error::{Error, ErrorKind};
pub(crate) use owner::{ChannelId, EmitterSlot, NOTE_SLOTS, NoteId, Owner, PartId};
pub(crate) use tick::{BASE_FRAME, BASE_TICK, FRAME_TICKS, RAMP_TICKS, Tick, TickMean};

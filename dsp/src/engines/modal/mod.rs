//! Objects that ring in their modes: strikes in, samples out.
//!
//! The sum is eq. 1 of Bonneel, Drettakis, Tsingos, Viaud-Delmon and James, "Fast Modal Sounds with
//! Scalable Frequency-Domain Synthesis" (2008), and as there, it is taken in the frequency domain. By
//! default we use the frames of [`spectral`](super::shared::spectral) instead of the paper's, and begin each strike in
//! the time domain, which keeps its attack exact.
//!
//! A mode has no running state. Its amplitude and phase at any age follow from four numbers, so the
//! two domains always agree, and no rounding piles up. Objects that change while they ring do not fit
//! that, so the rack hands them over to the resonators.

mod arena;
mod bins;
mod budget;
mod builder;
mod crew;
mod free_list;
mod group_list;
mod mixer;
mod overlap;
mod pool;
mod strike;
mod strikes;
mod time_domain;
mod travel;

pub(crate) use budget::prices::{LEAST_STRIKE, MODE_BIRTH, most_births};
pub use crew::RunJobs;
pub(crate) use mixer::PoolBuses;
pub use pool::ImpactPool;

//! Recordings, played at any speed beside the modes.
//!
//! Bonneel et al. mix recordings as spectra, in the frames of their modes. We mix them as samples: that is
//! half as many numbers, a recording can start at any sample, and it can be transposed. As in the paper,
//! each one's energy and tonality are computed ahead, for the budget and the masking.

mod bank;
mod clip;
mod profile;

pub(crate) use bank::{PlayRequest, Sampler};
pub(crate) use clip::PreparedClip;

//! How a sound outside the pool takes part in the pool's budget and masking.

use crate::math::Stereo;
use crate::math::simd::{Block, LANES};

/// The masking has bands of equal width on the Bark scale, one in each lane.
pub(crate) const BARKS_PER_BAND: f32 = 25.0 / LANES as f32;

/// A frame has room for so many claims.
pub(crate) const MOST_CLAIMS: usize = 512;

/// By Zwicker and Terhardt's formula.
pub(crate) fn masking_band(frequency_hz: f32) -> usize {
    let bark =
        13.0 * (0.00076 * frequency_hz).atan() + 3.5 * (frequency_hz / 7500.0).powi(2).atan();
    ((bark / BARKS_PER_BAND) as usize).min(LANES - 1)
}

/// A sound that masks, is masked and takes bins. It plays whole or not at all.
pub(crate) struct BudgetClaim {
    /// Its power in each [`masking_band`] stays within these bounds.
    pub least_powers: Block,
    pub most_powers: Block,
    pub tonality: f32,
    pub ears: Stereo<f32>,
    pub bins: usize,
    /// The budget writes its decision here.
    pub is_awake: bool,
}

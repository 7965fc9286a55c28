//! The power in each band. Independent noises add in power, so any number of them can share one bank.

use super::{BANDS, BandLevels};
use crate::math::Stereo;

pub(crate) type StereoBandPowers = Stereo<BandLevels>;

/// The sum over all bands.
pub(crate) fn total_power(powers: &BandLevels) -> f32 {
    let mut sums = [0.0; 16];
    for bands in powers.as_chunks::<16>().0 {
        sums.iter_mut().zip(bands).for_each(|(sum, power)| *sum += power);
    }
    sums.iter().sum()
}

/// Shares a power between the two bands around a position, unless it lies past the last.
pub(crate) fn add_between(bands: &mut BandLevels, position: f32, power: f32) {
    let position = position.max(1.0);
    if let Some([below, above]) =
        bands.get_mut(position as usize..).and_then(<[f32]>::first_chunk_mut)
    {
        *below += power * (1.0 - position.fract());
        *above += power * position.fract();
    }
}

/// Adds a source's powers to both channels, with a gain on its amplitude in each.
pub(crate) fn add_in_stereo(
    source: &BandLevels,
    gains: Stereo<f32>,
    powers: &mut StereoBandPowers,
) {
    for (powers, gain) in powers.each_mut().zip(gains) {
        powers.iter_mut().zip(source).for_each(|(power, source)| *power += source * (gain * gain));
    }
}

/// A spectrum as the power under each band's lower edge, and under the last one's upper edge.
pub(crate) struct BandSums([f64; BANDS + 1]);

impl BandSums {
    pub(crate) fn new(powers: &BandLevels) -> Self {
        let mut sums = [0.0; BANDS + 1];
        (0..BANDS).for_each(|band| sums[band + 1] = sums[band] + f64::from(powers[band]));
        Self(sums)
    }

    /// Writes the spectrum with every frequency multiplied. Each peak keeps its power, so a whistle does not
    /// flutter as it glides across the bands. Past its ends, the spectrum stays level.
    pub(crate) fn transpose(&self, ratio: f32, to: &mut BandLevels) {
        // Band p lies from p − ½ to p + ½. Places are in fixed point, which is far quicker to take apart.
        const ONE: f64 = (1_u64 << 32) as f64;
        let step = (f64::from(ratio).recip().min(1e6) * ONE) as i64;
        let under = |place: i64| {
            let band = (place >> 32).clamp(0, BANDS as i64 - 1);
            let [below, above] = [self.0[band as usize], self.0[band as usize + 1]];
            below + (above - below) * ((place - (band << 32)) as f64 / ONE)
        };
        let mut place = (ONE as i64 - step) / 2;
        let mut before = under(place);
        for power in to.iter_mut() {
            place += step;
            let sum = under(place);
            *power = (sum - std::mem::replace(&mut before, sum)) as f32;
        }
        to.iter_mut().for_each(|power| *power = power.max(0.0));
    }
}

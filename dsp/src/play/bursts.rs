//! Short bursts of noise: crackles, and the clicks of strikes.
//!
//! Bursts add in power, and those that decay alike can be kept as one sum. So any number of them costs
//! the same to play.

use super::{Coarse, band_octaves};
use crate::modal::NEPERS_PER_T60;

use crate::patch::knobs::BAND_KNOBS;
use crate::random::Random;

/// Factors on the decay time of the short, the middling and the long bursts.
pub(crate) const LENGTHS: [f32; 3] = [0.35, 1.0, 3.0];

/// Power densities below this are zero.
const FLOOR: f32 = 1e-13;

pub(crate) struct Burst {
    /// Its RMS amplitude at the start, in each channel.
    pub amplitudes: [f32; 2],
    /// Its spectrum is a hill around this frequency, so many octaves wide.
    pub centre_hz: f32,
    pub octaves: f32,
    /// The most that it differs from that from band to band, in doublings of power.
    pub ripple: f32,
    /// An index into [`LENGTHS`].
    pub length: usize,
}

/// Power over that of flat noise with an RMS of one, for each channel.
type Densities = [Coarse; 2];

pub(crate) struct Bursts {
    /// For each length: the mean over the present tick, and that over the next.
    sums: [[Densities; 2]; LENGTHS.len()],
    is_silent: bool,
    /// Each band knob's octaves over 1 kHz, and its part of flat noise's power.
    octaves: Coarse,
    shares: Coarse,
    tick_s: f32,
}

impl Bursts {
    pub(crate) fn new(tick_s: f32) -> Self {
        let octaves = band_octaves();
        let centre_hz = |band: usize| 1000.0 * octaves[band.min(BAND_KNOBS - 1)].exp2();
        let shares = std::array::from_fn(|band| {
            (centre_hz(band + 1) - centre_hz(band.saturating_sub(1))) / 48_000.0
        });
        Self { sums: Default::default(), is_silent: true, octaves, shares, tick_s }
    }

    pub(crate) fn clear(&mut self) {
        (self.sums, self.is_silent) = (Default::default(), true);
    }

    /// They end with the present tick.
    pub(crate) fn cut(&mut self) {
        self.sums.iter_mut().for_each(|[_, next]| *next = Densities::default());
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// `left` is the part of the tick that is still to come. Middling bursts fall by 60 dB in `t60_s`.
    pub(crate) fn add(&mut self, burst: &Burst, t60_s: f32, left: f32, random: &mut Random) {
        let centre = (burst.centre_hz / 1000.0).log2();
        let hill = self.octaves.map(|octave| {
            let distance = (octave - centre) / burst.octaves;
            // Its skirts fall by 6 dB an octave below, and ever faster above.
            let skirt = if distance < 0.0 { 2.0 } else { 2.5 + 0.5 * (octave - centre) };
            (skirt * burst.octaves * (1.0 - distance.hypot(1.0)) + burst.ripple * random.signed())
                .max(-40.0)
                .exp2()
        });
        let power: f32 = hill.iter().zip(self.shares).map(|(hill, share)| hill * share).sum();
        let decay = self.decay(burst.length, t60_s);
        let means = super::first_knots(decay, left);
        for (densities, mean) in self.sums[burst.length].iter_mut().zip(means) {
            for (bands, amplitude) in densities.iter_mut().zip(burst.amplitudes) {
                let factor =
                    Some((amplitude * mean).powi(2) / power.max(1e-6)).filter(|it| *it > FLOOR);
                for (band, hill) in bands.iter_mut().zip(hill) {
                    *band += factor.unwrap_or(0.0) * hill;
                }
            }
        }
        self.is_silent = false;
    }

    /// Ends the tick, and adds their densities over it, times `factor`.
    pub(crate) fn take(&mut self, t60_s: f32, factor: f32, out: &mut Densities) {
        if self.is_silent {
            return;
        }
        self.is_silent = true;
        for length in 0..LENGTHS.len() {
            let decay = self.decay(length, t60_s);
            // As in any room, the high bands die first.
            let falls =
                self.octaves.map(|octave| (-2.0 * decay * (1.0 + 0.15 * octave.max(0.0))).exp());
            let [present, next] = &mut self.sums[length];
            for ((out, present), next) in out.iter_mut().zip(present).zip(next) {
                for band in 0..BAND_KNOBS {
                    out[band] += factor * present[band];
                    present[band] = if next[band] > FLOOR { next[band] } else { 0.0 };
                    next[band] = present[band] * falls[band];
                    self.is_silent &= present[band] == 0.0;
                }
            }
        }
    }

    /// In nepers a tick.
    fn decay(&self, length: usize, t60_s: f32) -> f32 {
        (NEPERS_PER_T60 * self.tick_s / (t60_s * LENGTHS[length])).min(10.0)
    }
}

//! A sound in a few numbers, from which its distance to another follows.
//!
//! Each block of samples is summed under a few fixed patterns of random signs. The squared difference of two
//! such sums is, on average, the squared difference of the two blocks, sample by sample.

use crate::random::Random;

/// Samples of each channel.
pub(crate) const BLOCK: usize = 2048;

const PATTERNS: usize = 4;

pub(crate) struct Fingerprint(Vec<[f32; PATTERNS]>);

impl Fingerprint {
    pub(crate) fn of([left, right]: &[Vec<f32>; 2]) -> Self {
        let mut random = Random::new(0);
        let block = |(left, right): (&[f32], &[f32])| {
            let mut sums = [0.0; PATTERNS];
            for &sample in left.iter().chain(right) {
                let signs = random.bits();
                for (pattern, sum) in sums.iter_mut().enumerate() {
                    *sum += f64::from(if signs >> pattern & 1 == 0 { sample } else { -sample });
                }
            }
            sums.map(|sum| sum as f32)
        };
        Self(left.chunks(BLOCK).zip(right.chunks(BLOCK)).map(block).collect())
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Self {
        let sums: Vec<_> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Self(sums.as_chunks().0.to_vec())
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        self.0.as_flattened().iter().flat_map(|sum| sum.to_le_bytes()).collect()
    }

    /// The energy of the difference from `wanted` over that of `wanted`, in decibels, within the first blocks.
    pub(crate) fn error_db(&self, wanted: &Self, blocks: usize) -> f64 {
        assert_eq!(self.0.len(), wanted.0.len());
        let pairs = self.0[..blocks].as_flattened().iter().zip(wanted.0.as_flattened());
        let mut error = 0.0;
        let mut energy = f64::MIN_POSITIVE;
        for (&got, &wanted) in pairs {
            error += f64::from(got - wanted).powi(2);
            energy += f64::from(wanted).powi(2);
        }
        10.0 * (error / energy).log10()
    }
}

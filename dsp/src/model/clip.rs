//! A recording that is played as it is.

use super::pcm::Pcm;
use crate::base::{Error, RATES_HZ, check_rate, ensure};

/// One channel of audio, held in sixteen bits under its own peak. A copy shares the samples.
///
/// ```
/// use fracas_dsp::{Clip, Object, Patch};
///
/// let chirp: Vec<_> = (0..4800).map(|n| 0.5 * (1e-4 * (n * n) as f32).sin()).collect();
/// let mut patch = Patch::default();
/// patch.objects.push(Object::from_clip("chirp", Clip::new(48_000.0, &chirp)?));
/// # Ok::<(), fracas_dsp::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Clip {
    pub(crate) sample_rate_hz: f64,
    pub(crate) pcm: Pcm,
}

impl Clip {
    /// The most samples: 87 s at 48 kHz.
    pub const MAX_SAMPLES: usize = 1 << 22;

    /// The rate is from 1,000 to 768,000, and the samples must not all be silent.
    pub fn new(sample_rate_hz: f64, samples: &[f32]) -> Result<Self, Error> {
        Self::check_length(samples.len())?;
        Self::from_pcm(sample_rate_hz, Pcm::new(samples)?)
    }

    pub(crate) fn from_pcm(sample_rate_hz: f64, pcm: Pcm) -> Result<Self, Error> {
        check_rate(sample_rate_hz, RATES_HZ)?;
        Self::check_length(pcm.values().len())?;
        Ok(Self { sample_rate_hz, pcm })
    }

    fn check_length(count: usize) -> Result<(), Error> {
        let limit = Self::MAX_SAMPLES;
        ensure!(count <= limit, TooLarge, "the clip has {count} samples; the limit is {limit}");
        Ok(())
    }

    /// As they are played.
    pub fn samples(&self) -> impl ExactSizeIterator<Item = f32> {
        self.pcm.values()
    }

    /// How long it lasts at note 60.
    pub fn duration_s(&self) -> f64 {
        self.samples().len() as f64 / self.sample_rate_hz
    }
}

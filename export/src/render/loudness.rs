//! Integrated loudness, as ITU-R BS.1770 has it.

use anyhow::Result;
use ebur128::{EbuR128, Mode};

use super::player::Stereo;
use crate::audio::{Channels, Format};

/// The standard measures in blocks of this length. A shorter sound is filled up with silence.
const BLOCK_S: f64 = 0.4;

pub(super) struct Meter {
    meter: EbuR128,
    format: Format,
    frames: usize,
}

impl Meter {
    pub(super) fn new(format: Format) -> Result<Self> {
        Ok(Self {
            meter: EbuR128::new(format.channels.count().into(), format.rate_hz, Mode::I)?,
            format,
            frames: 0,
        })
    }

    pub(super) fn add(&mut self, [left, right]: &Stereo) -> Result<()> {
        self.frames += left.len();
        if self.format.channels == Channels::Mono {
            let mean: Vec<_> =
                left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect();
            return Ok(self.meter.add_frames_f32(&mean)?);
        }
        Ok(self.meter.add_frames_planar_f32(&[left, right])?)
    }

    /// In LUFS. `None` for a sound under the standard's gate of −70.
    pub(super) fn finish(mut self) -> Result<Option<f64>> {
        let missing =
            ((BLOCK_S * f64::from(self.format.rate_hz)) as usize + 16).saturating_sub(self.frames);
        self.add(&[vec![0.0; missing], vec![0.0; missing]])?;
        Ok(Some(self.meter.loudness_global()?).filter(|lufs| lufs.is_finite()))
    }
}

//! Impulse responses, which are taken as they are: with their delay, and at their own rate.

use anyhow::{Result, ensure};
use fracas_dsp::{Clip, Patch};

use super::AudioFile;
use crate::{Progress, Remarks};

/// The end is cut where all that follows has less than this part of the energy.
const INAUDIBLE: f64 = 1e-10;

impl AudioFile {
    pub(crate) fn read_impulse_response(
        self,
        remarks: &mut Remarks,
        progress: &mut Progress,
    ) -> Result<Clip> {
        let mut excerpt = self.decode(remarks, progress)?;
        let mut channels = excerpt.take_channels(remarks)?;
        if channels.len() > 2 {
            remarks.warn(format!(
                "It has {} channels; the first two were taken as the left and the right.",
                channels.len()
            ));
            channels.truncate(2);
        }
        let rate_hz = f64::from(excerpt.layout().rate_hz);
        let length = audible_length(&channels);
        let delay = (excerpt.start_s() * rate_hz).round() as usize;
        ensure!(
            (delay + length) as f64 <= Patch::MAX_RESPONSE_S * rate_hz,
            "the impulse response lasts longer than the limit of {} s; fade it out sooner",
            Patch::MAX_RESPONSE_S
        );
        let channels: Vec<_> = channels
            .iter()
            .map(|channel| [&vec![0.0; delay], &channel[..length]].concat())
            .collect();
        Ok(Clip::with_channels(rate_hz, &channels.iter().map(Vec::as_slice).collect::<Vec<_>>())?)
    }
}

fn audible_length(channels: &[Vec<f32>]) -> usize {
    let power = |frame: usize| {
        channels.iter().map(|channel| f64::from(channel[frame]).powi(2)).sum::<f64>()
    };
    let frames = 0..channels[0].len();
    let mut spare = INAUDIBLE * frames.clone().map(power).sum::<f64>();
    let is_needed = |frame: &usize| {
        spare -= power(*frame);
        spare < 0.0
    };
    frames.rev().find(is_needed).map_or(1, |last| last + 1)
}

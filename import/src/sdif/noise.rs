//! Noise envelopes: `1ENV` spectra, and the amplitudes of `1DIS` white noise.

use anyhow::{Result, ensure};
use fracas_dsp::{Curve, NoiseEnvelopes, Partials};

use super::frames::{Frame, Matrix};
use crate::Remarks;

/// Finer spectra are averaged down to the number of noise bands.
const MOST_FREQUENCIES: usize = 513;

/// White noise with an RMS of one lies this far above the flat noise of a patch.
const UNIT_NOISE_DB: f64 = 20.0;

struct Spectrum {
    time_s: f64,
    highest_hz: f64,
    powers: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Noise {
    /// Only the first stream of each kind is read.
    streams: [Option<u32>; 2],
    spectra: Vec<Spectrum>,
    amplitudes: Vec<(f64, f64)>,
    /// From the last `IENV`: the highest bin's frequency, and the kind of scale.
    layout: Option<[f64; 2]>,
}

impl Noise {
    fn is_read(&mut self, kind: usize, frame: &Frame, remarks: &mut Remarks) -> bool {
        let is_first = *self.streams[kind].get_or_insert(frame.stream) == frame.stream;
        if !is_first {
            remarks.add("Skipped the noise of all streams but the first.");
        }
        is_first
    }

    pub(super) fn add_layout(&mut self, matrix: &Matrix) -> Result<()> {
        self.layout = matrix.rows(1)?.next();
        Ok(())
    }

    pub(super) fn add_amplitude(
        &mut self,
        frame: &Frame,
        matrix: &Matrix,
        remarks: &mut Remarks,
    ) -> Result<()> {
        if self.is_read(0, frame, remarks) {
            self.amplitudes
                .extend(matrix.rows(2)?.take(1).map(|[_, amplitude]| (frame.time_s, amplitude)));
        }
        Ok(())
    }

    pub(super) fn add_spectrum(
        &mut self,
        frame: &Frame,
        matrix: &Matrix,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let [highest_hz, scale] = self.layout.unwrap_or_else(|| {
            remarks.add("The 1ENV spectra state no range, so they were taken to end at 22050 Hz.");
            [22_050.0, 0.0]
        });
        if scale != 0.0 {
            remarks.add("Skipped 1ENV spectra that are not on a linear frequency scale.");
        } else if self.is_read(1, frame, remarks)
            && self
                .spectra
                .last()
                .is_none_or(|last| last.time_s.to_bits() != frame.time_s.to_bits())
        {
            ensure!((1.0..=1e6).contains(&highest_hz), "a spectrum ends at {highest_hz} Hz");
            let gain = frame
                .matrices
                .iter()
                .find(|matrix| &matrix.signature == b"1GAI" && !matrix.is_empty());
            let [gain] = gain
                .map(|matrix| matrix.rows(1))
                .transpose()?
                .and_then(|mut rows| rows.next())
                .unwrap_or([1.0]);
            let values: Vec<_> = matrix.rows(1)?.map(|[value]| value).collect();
            ensure!(
                values.iter().all(|value| *value >= 0.0),
                "a 1ENV spectrum has values below zero; it must hold amplitudes, not decibels"
            );
            self.spectra.push(Spectrum {
                time_s: frame.time_s,
                highest_hz,
                powers: values.iter().map(|value| (value * gain).powi(2)).collect(),
            });
        }
        Ok(())
    }

    /// A spectrum filters white noise with an RMS of one, or of the last `1DIS` amplitude.
    pub(super) fn finish(mut self) -> Result<NoiseEnvelopes> {
        self.amplitudes.sort_by(|a, b| a.0.total_cmp(&b.0));
        if self.spectra.is_empty() {
            self.spectra.extend(self.amplitudes.iter().map(|&(time_s, _)| Spectrum {
                time_s,
                highest_hz: 22_050.0,
                powers: vec![1.0],
            }));
        }
        self.spectra.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        self.spectra.dedup_by_key(|spectrum| spectrum.time_s);
        let mut envelopes = NoiseEnvelopes::default();
        let Some(count) = self
            .spectra
            .iter()
            .map(|spectrum| spectrum.powers.len().clamp(2, MOST_FREQUENCIES))
            .max()
        else {
            return Ok(envelopes);
        };
        ensure!(
            (count + 1) * self.spectra.len() <= Partials::MAX_LEVELS,
            "the noise has more than the limit of {} levels",
            Partials::MAX_LEVELS
        );
        let step_hz = self.spectra.iter().map(|spectrum| spectrum.highest_hz).fold(0.0, f64::max)
            / (count - 1) as f64;
        // One more frequency, just past the end, closes the spectrum.
        envelopes.frequencies_hz = (0..count)
            .map(|index| index as f64)
            .chain([count as f64 - 0.99])
            .map(|index| (index * step_hz) as f32)
            .collect();
        for spectrum in &self.spectra {
            let so_far = self.amplitudes.partition_point(|&(time_s, _)| time_s <= spectrum.time_s);
            let amplitude = self
                .amplitudes
                .get(so_far.saturating_sub(1))
                .map_or(1.0, |&(_, amplitude)| amplitude);
            let level_db = |index: usize| {
                let db = 10.0
                    * (spectrum.power_around(index as f64 * step_hz, step_hz)
                        * amplitude
                        * amplitude)
                        .log10()
                    + UNIT_NOISE_DB;
                (((db * 10.0).round() / 10.0) as f32).clamp(Curve::RANGE_DB[0], Curve::RANGE_DB[1])
            };
            envelopes.frames.push((
                spectrum.time_s,
                (0..count).map(level_db).chain([Curve::RANGE_DB[0]]).collect(),
            ));
        }
        // A lone spectrum has no length of its own, so it lasts a second.
        if let [(time_s, levels)] = &envelopes.frames[..] {
            envelopes.frames.push((time_s + 1.0, levels.clone()));
        }
        Ok(envelopes)
    }
}

impl Spectrum {
    /// The mean of the bins within half a step, or else the nearest one.
    fn power_around(&self, frequency_hz: f64, step_hz: f64) -> f64 {
        let last = self.powers.len() - 1;
        let bin = |hz: f64| hz / self.highest_hz * last as f64;
        let from = bin(frequency_hz - step_hz / 2.0).ceil() as usize;
        let to = (bin(frequency_hz + step_hz / 2.0) as usize).min(last);
        match self.powers.get(from..=to) {
            _ if frequency_hz > self.highest_hz * 1.000_001 => 0.0,
            Some(powers) if !powers.is_empty() => powers.iter().sum::<f64>() / powers.len() as f64,
            _ => self.powers[(bin(frequency_hz).round() as usize).min(last)],
        }
    }
}

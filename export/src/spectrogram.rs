//! Pictures of sounds: a waveform above a spectrogram.

use std::f32::consts::PI;
use std::path::Path;

use anyhow::Result;
use realfft::RealFftPlanner;

use crate::canvas::{Canvas, Colour, blend};

const PICTURE_WIDTH: usize = 1200;
const LEFT: usize = 56;
const RIGHT: usize = 20;
const TITLE_HEIGHT: usize = 30;
const WAVE_HEIGHT: usize = 64;
const PLOT_HEIGHT: usize = 300;
const PANEL_HEIGHT: usize = TITLE_HEIGHT + WAVE_HEIGHT + PLOT_HEIGHT + 30;

const LOWEST_HZ: f32 = 40.0;
const HIGHEST_HZ: f32 = 20_000.0;
const RANGE_DB: f32 = 80.0;

const WAVE: Colour = [120, 190, 230];
const HEAT: [Colour; 6] =
    [[4, 4, 12], [48, 20, 96], [136, 36, 116], [218, 76, 72], [250, 162, 48], [252, 250, 200]];

/// One sound in a picture.
pub struct Panel<'a> {
    /// Written above it.
    pub title: &'a str,
    /// One channel.
    pub samples: &'a [f32],
}

/// Draws each panel, two in a row if there are several. The colours span 80 dB down from each one's
/// loudest point.
pub fn write_spectrograms(path: &Path, sample_rate_hz: f32, panels: &[Panel]) -> Result<()> {
    let columns = panels.len().clamp(1, 2);
    let mut canvas = Canvas::new(PICTURE_WIDTH, PANEL_HEIGHT * panels.len().div_ceil(columns))?;
    for (index, panel) in panels.iter().enumerate() {
        let x = index % columns * PICTURE_WIDTH / columns + LEFT;
        let y = index / columns * PANEL_HEIGHT;
        let plot = Plot {
            samples: panel.samples,
            sample_rate_hz,
            x,
            width: PICTURE_WIDTH / columns - LEFT - RIGHT,
        };
        canvas.label(panel.title, x, y + TITLE_HEIGHT / 2, 0.0);
        plot.waveform(&mut canvas, y + TITLE_HEIGHT);
        plot.spectrogram(&mut canvas, y + TITLE_HEIGHT + WAVE_HEIGHT)?;
        plot.axes(&mut canvas, y + TITLE_HEIGHT + WAVE_HEIGHT);
    }
    canvas.write(path)
}

struct Plot<'a> {
    samples: &'a [f32],
    sample_rate_hz: f32,
    x: usize,
    width: usize,
}

impl Plot<'_> {
    fn sample_at(&self, column: usize) -> usize {
        column * self.samples.len() / self.width
    }

    fn highest_hz(&self) -> f32 {
        HIGHEST_HZ.min(self.sample_rate_hz / 2.0)
    }

    fn waveform(&self, canvas: &mut Canvas, top: usize) {
        let peak = self.samples.iter().fold(1e-9, |peak: f32, sample| peak.max(sample.abs()));
        let row = |sample: f32| ((1.0 - sample / peak) * (WAVE_HEIGHT - 6) as f32 / 2.0) as usize;
        for column in 0..self.width {
            let part = self
                .samples
                .iter()
                .take(self.sample_at(column + 1) + 1)
                .skip(self.sample_at(column));
            let rows = part.map(|&sample| row(sample));
            for y in rows.clone().min().unwrap_or(1)..=rows.max().unwrap_or(0) {
                canvas.paint(self.x + column, top + y, WAVE, 1.0);
            }
        }
    }

    fn spectrogram(&self, canvas: &mut Canvas, top: usize) -> Result<()> {
        // Short sounds get short windows, so that their transients show.
        let window =
            (self.samples.len() / 40).clamp(256, (self.sample_rate_hz / 24.0) as usize + 256);
        let size = 4 * window.next_power_of_two();
        let plan = RealFftPlanner::new().plan_fft_forward(size);
        let mut signal = plan.make_input_vec();
        let mut bins = plan.make_output_vec();
        let bin_at = |row: usize| {
            let frequency_hz =
                LOWEST_HZ * (self.highest_hz() / LOWEST_HZ).powf(row as f32 / PLOT_HEIGHT as f32);
            ((frequency_hz / self.sample_rate_hz * size as f32).round() as usize).min(size / 2)
        };
        let mut powers = Vec::with_capacity(self.width * PLOT_HEIGHT);
        for column in 0..self.width {
            signal.fill(0.0);
            for (n, value) in signal[..window].iter_mut().enumerate() {
                let sample = (self.sample_at(column) + n)
                    .checked_sub(window / 2)
                    .and_then(|at| self.samples.get(at));
                *value = sample.unwrap_or(&0.0) * (PI * n as f32 / window as f32).sin().powi(4);
            }
            plan.process(&mut signal, &mut bins)?;
            powers.extend((0..PLOT_HEIGHT).map(|row| {
                bins[bin_at(row)..=bin_at(row + 1)]
                    .iter()
                    .map(|bin| bin.norm_sqr())
                    .fold(0.0, f32::max)
            }));
        }
        let loudest = powers.iter().copied().fold(1e-20, f32::max);
        for (index, power) in powers.into_iter().enumerate() {
            let heat = (1.0 + 10.0 * (power / loudest).log10() / RANGE_DB).clamp(0.0, 0.999)
                * (HEAT.len() - 1) as f32;
            let colour = blend(HEAT[heat as usize], HEAT[heat as usize + 1], heat.fract());
            canvas.paint(
                self.x + index / PLOT_HEIGHT,
                top + PLOT_HEIGHT - 1 - index % PLOT_HEIGHT,
                colour,
                1.0,
            );
        }
        Ok(())
    }

    fn axes(&self, canvas: &mut Canvas, top: usize) {
        for (frequency_hz, text) in
            [(100.0, "100 Hz"), (300.0, "300"), (1e3, "1 kHz"), (3e3, "3"), (1e4, "10 kHz")]
        {
            let height = (frequency_hz / LOWEST_HZ).log(self.highest_hz() / LOWEST_HZ);
            if height <= 1.0 {
                canvas.label(
                    text,
                    self.x - 6,
                    top + ((1.0 - height) * PLOT_HEIGHT as f32) as usize,
                    1.0,
                );
            }
        }
        let length_ms = self.samples.len() as f32 / self.sample_rate_hz * 1e3;
        let mut steps_ms =
            (0..8).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let step_ms = steps_ms
            .find(|&step| step as f32 * (self.width / 70) as f32 >= length_ms)
            .unwrap_or(usize::MAX);
        for time_ms in (0..length_ms as usize).step_by(step_ms) {
            let x = self.x + (time_ms as f32 / length_ms * self.width as f32) as usize;
            canvas.label(&format!("{} s", time_ms as f32 / 1e3), x, top + PLOT_HEIGHT + 14, 0.5);
        }
    }
}

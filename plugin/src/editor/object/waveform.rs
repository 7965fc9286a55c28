//! A sample, where another object has its modes.

use egui::{Rect, Ui};
use fracas_dsp::Clip;

use crate::editor::theme;
use crate::editor::widgets::{Axis, Plot};

const COLUMNS: usize = 600;

pub(super) struct Waveform {
    /// One for each column.
    peaks: Vec<f32>,
    duration_s: f64,
}

impl Waveform {
    pub(super) fn of(clip: &Clip) -> Self {
        let mut peaks = vec![0.0; COLUMNS];
        let length = clip.samples().len();
        for (index, sample) in clip.samples().enumerate() {
            let peak = &mut peaks[index * COLUMNS / length];
            *peak = sample.abs().max(*peak);
        }
        Self { peaks, duration_s: clip.duration_s() }
    }

    pub(super) fn show(&self, ui: &Ui, area: Rect) {
        let Self { peaks, duration_s } = self;
        let highest = peaks.iter().copied().fold(1e-9, f32::max);
        let axes = [Axis::linear(0.0, COLUMNS as f32), Axis::linear(-highest, highest)];
        let plot = Plot::new(ui, area, axes[0], axes[1]).without_foot();
        for (column, &peak) in peaks.iter().enumerate() {
            let ends = [-peak, peak].map(|value| plot.at(column as f32 + 0.5, value));
            plot.painter.line_segment(ends, (1.0, theme::SET));
        }
        plot.caption(&format!(
            "A sample of {duration_s:.2} s  ·  peak {:.1} dB",
            20.0 * highest.log10()
        ));
    }
}

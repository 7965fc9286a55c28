//! The last seconds of sound, by time and frequency. It stands still during silence, so a short sound can be studied.

use std::collections::VecDeque;

use egui::{Color32, Mesh, Rect, Ui};

use super::{Axis, Plot};
use crate::editor::live::{FLOOR_DB, Live};
use crate::editor::theme;

const SPAN_S: f32 = 4.0;
const ROWS: usize = 128;

/// Columns lie at least this far apart. A longer gap than the second was silence.
const LEAST_STEP_S: f64 = 0.02;
const MOST_STEP_S: f64 = 0.1;

/// The colours run over so many decibels, down from the loudest that is shown.
const RANGE_DB: f32 = 75.0;

struct Column {
    age_s: f32,
    levels_db: [f32; ROWS],
}

#[derive(Default)]
pub(in crate::editor) struct Spectrogram {
    columns: VecDeque<Column>,
    last_s: f64,
}

impl Spectrogram {
    pub(in crate::editor) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub(in crate::editor) fn show(&mut self, ui: &Ui, area: Rect, live: &Live) -> Plot {
        self.follow(live);
        let plot = Plot::new(ui, area, Axis::linear(SPAN_S, 0.0), Axis::HEARING);
        let top_db = self.columns.iter().flat_map(|column| column.levels_db).fold(0.0, f32::max);
        let mut mesh = Mesh::default();
        for (number, column) in (0_u32..).zip(&self.columns) {
            for (row, level_db) in (0_u32..).zip(column.levels_db) {
                let brightness = (1.0 + (level_db - top_db) / RANGE_DB).max(0.0);
                mesh.colored_vertex(plot.at(column.age_s, row_hz(row as f32)), colour(brightness));
                if number > 0 && row > 0 {
                    let here = number * ROWS as u32 + row;
                    let before = here - ROWS as u32;
                    mesh.add_triangle(here, here - 1, before);
                    mesh.add_triangle(here - 1, before - 1, before);
                }
            }
        }
        plot.painter.add(mesh);
        plot.frequency_grid();
        for age_s in [3.0, 2.0, 1.0] {
            plot.column(age_s, &format!("{age_s} s ago"));
        }
        plot
    }

    fn follow(&mut self, live: &Live) {
        let step_s = (live.now_s - self.last_s).abs();
        if step_s < LEAST_STEP_S || live.spectrum_db.iter().all(|db| *db <= FLOOR_DB) {
            return;
        }
        self.last_s = live.now_s;
        self.columns.iter_mut().for_each(|column| column.age_s += step_s.min(MOST_STEP_S) as f32);
        self.columns.retain(|column| column.age_s <= SPAN_S);
        let level_db =
            |row: usize| live.level_db([-0.5, 0.5].map(|edge| row_hz(row as f32 + edge)));
        self.columns.push_back(Column { age_s: 0.0, levels_db: std::array::from_fn(level_db) });
    }
}

fn row_hz(row: f32) -> f32 {
    Axis::HEARING.value(row / (ROWS - 1) as f32)
}

fn colour(brightness: f32) -> Color32 {
    let whiteness = (3.0 * brightness - 2.0).max(0.0);
    theme::HEARD
        .lerp_to_gamma(Color32::WHITE, whiteness)
        .gamma_multiply((1.5 * brightness * brightness).min(1.0))
}

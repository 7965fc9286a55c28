//! The tracks and the noise envelopes over time, with a play head.

use egui::{Color32, ColorImage, Rect, Sense, TextureHandle, TextureOptions, Ui, pos2};
use fracas_dsp::Patch;

use crate::editor::session::{Session, knob};
use crate::editor::theme;
use crate::editor::widgets::{Axis, DECK_HEIGHT, Plot, Side, canvas, cut, deck};
use crate::worker::{Computed, Worker};

/// Tracks may have a million points, so they are drawn once, into a picture of this size.
const SIZE: [usize; 2] = [1600, 760];

/// The range of levels that it shows.
const RANGE_DB: f32 = 66.0;

#[derive(Default)]
pub(super) struct Partials {
    /// For a revision of the patch, and the index of a part.
    picture: Computed<(u64, usize), TextureHandle>,
}

impl Partials {
    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, worker: &mut Worker) {
        let live = session.live;
        let mut area = ui.max_rect();
        deck(ui, session, cut(&mut area, Side::Bottom, DECK_HEIGHT), &["Partials", "Envelope"]);
        let duration_s = session.part().partials.duration_s() as f32;
        let plot = Plot::new(ui, area, Axis::linear(0.0, duration_s.max(1e-3)), Axis::HEARING);
        if duration_s == 0.0 {
            return plot
                .hint("This part has no tracks. Import a recording, or an SDIF or SPEAR file.");
        }
        let index = session.part_index();
        let draw = || {
            let patch = session.patch.clone();
            let context = ui.ctx().clone();
            worker.start(move |_| {
                let image = picture(patch.parts().nth(index).unwrap_or(&patch));
                Ok(context.load_texture("partials", image, TextureOptions::LINEAR))
            })
        };
        let revision = session.shared.document().revision();
        if let Some(texture) = self.picture.get((revision, index), draw) {
            let whole = Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0));
            plot.painter.image(texture.id(), plot.area, whole, Color32::WHITE);
        }
        plot.frequency_grid();
        let step_s = [1.0, 2.0, 5.0]
            .map(|digit| digit * 10_f32.powf((duration_s / 8.0 / digit).log10().ceil()))
            .into_iter()
            .fold(f32::MAX, f32::min);
        for time_s in
            (1..).map(|step| step as f32 * step_s).take_while(|time_s| *time_s < 0.97 * duration_s)
        {
            plot.column(time_s, &format!("{} s", (time_s * 1e4).round() / 1e4));
        }
        let response = canvas(ui, plot.area, "Tracks", Sense::click_and_drag());
        if response.double_clicked() {
            session.reset(knob("start"));
        } else if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| response.is_pointer_button_down_on())
        {
            session.set(knob("start"), plot.values(pointer)[0] / duration_s);
        }
        let heads = [
            (Some(session.value(knob("start")) * duration_s), theme::SET),
            (live.report.activity.position_s.map(|time_s| time_s as f32), theme::TEXT),
        ];
        for (time_s, colour) in heads {
            if let Some(time_s) = time_s {
                plot.painter.vline(plot.at(time_s, 1.0).x, plot.area.y_range(), (1.5, colour));
            }
        }
        response.on_hover_text(
            "Click to set where notes start. The white line is the newest note's play head.",
        );
    }
}

/// Tracks in amber, over the noise in blue.
fn picture(patch: &Patch) -> ColorImage {
    let [width, height] = SIZE;
    let duration_s = patch.partials.duration_s();
    let mut image = ColorImage::filled(SIZE, Color32::TRANSPARENT);
    let levels = noise_levels(patch);
    let loudest_db = levels.iter().copied().fold(f32::MIN, f32::max);
    for (pixel, db) in image.pixels.iter_mut().zip(levels) {
        *pixel = theme::HEARD.gamma_multiply(
            strength(db - loudest_db).powi(2)
                * if patch.partials.tracks.is_empty() { 1.0 } else { 0.16 },
        );
    }
    let points = || patch.partials.tracks.iter().flat_map(|track| &track.points);
    let loudest = points().map(|point| point.amplitude.abs()).fold(1e-9, f32::max);
    for pair in patch.partials.tracks.iter().flat_map(|track| track.points.windows(2)) {
        let [from, to] = [pair[0], pair[1]].map(|point| {
            let y = (1.0 - Axis::HEARING.part(point.frequency_hz as f32)).clamp(-1.0, 2.0);
            pos2((point.time_s / duration_s) as f32 * (width - 1) as f32, y * height as f32)
        });
        let steps = (to - from).abs().max_elem().ceil().max(1.0);
        for along in (0..steps as usize).map(|step| step as f32 / steps) {
            let place = from.lerp(to, along);
            let amplitude = pair[0].amplitude + (pair[1].amplitude - pair[0].amplitude) * along;
            let colour =
                theme::SET.gamma_multiply(strength(20.0 * (amplitude.abs() / loudest).log10()));
            for y in [place.y - 1.0, place.y, place.y + 1.0]
                .into_iter()
                .filter(|y| (0.0..height as f32).contains(y))
            {
                let pixel = &mut image[(place.x as usize, y as usize)];
                *pixel = if colour.r() > pixel.r() { colour } else { *pixel };
            }
        }
    }
    image
}

fn strength(db: f32) -> f32 {
    (1.0 + db / RANGE_DB).max(0.0)
}

/// For each pixel, the loudest that the envelopes are there, with the curve. Empty if there are none.
fn noise_levels(patch: &Patch) -> Vec<f32> {
    let [width, height] = SIZE;
    let envelopes = &patch.partials.envelopes;
    let duration_s = patch.partials.duration_s();
    let frames = &envelopes.frames;
    let frequencies_hz = &envelopes.frequencies_hz;
    let column = |x: usize| -> Vec<f32> {
        let [first, last] = [x, x + 1].map(|x| {
            frames.partition_point(|frame| frame.0 < x as f64 / width as f64 * duration_s)
        });
        let within = frames.get(first..last.max(first + 1)).unwrap_or_default();
        (0..frequencies_hz.len())
            .map(|band| within.iter().map(|frame| frame.1[band]).fold(-240.0, f32::max))
            .collect()
    };
    let columns: Vec<_> = (0..width).filter(|_| !frames.is_empty()).map(column).collect();
    let row = |y: usize| {
        let hz = Axis::HEARING.value(1.0 - y as f32 / height as f32);
        let above = frequencies_hz
            .partition_point(|each| *each < hz)
            .min(frequencies_hz.len().saturating_sub(1));
        let below = above.saturating_sub(1);
        let share = if above > below {
            ((hz - frequencies_hz[below]) / (frequencies_hz[above] - frequencies_hz[below]))
                .min(1.0)
        } else {
            0.0
        };
        // The picture leans by 3 dB an octave, as the ear does.
        let colour_db = patch.noise_curve.at(hz) + 3.0 * hz.log2();
        columns
            .iter()
            .map(move |levels| colour_db + levels[below] + (levels[above] - levels[below]) * share)
    };
    (0..height).flat_map(row).collect()
}

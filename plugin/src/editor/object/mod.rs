//! An object, drawn as it vibrates. A click strikes it, and a drag scrapes or bows it.

mod figure;
mod picture;
mod shapes;
mod touch;
mod waveform;

use egui::{Align2, PointerButton, Pos2, Rect, Response, Sense, Ui, Vec2, vec2};
use fracas_dsp::Object;

use super::live::meter_share;
use super::session::Session;
use super::theme;
use super::widgets::{Side, canvas, chip, cut, line};
use crate::worker::{Computed, Worker};
use figure::Figure;
use picture::Picture;
use touch::Rub;
pub(super) use touch::Target;
use waveform::Waveform;

/// The angles from which it is first seen.
const USUAL_TURN: Vec2 = vec2(-0.45, 0.5);

/// A drag of so many points a second is the fastest rub. Its speed follows the pointer's within this time.
const FASTEST_DRAG: f32 = 500.0;
const SMOOTHING_S: f32 = 0.12;

const RIPPLE_S: f64 = 0.4;

enum Look {
    Figure(Figure),
    Waveform(Waveform),
}

/// Where and when something happened.
#[derive(Clone, Copy, Default)]
struct Moment<T> {
    place: T,
    time_s: f64,
}

#[derive(Default)]
pub(super) struct ObjectView {
    /// The object that is drawn, and how many others have been before it.
    drawn: (Object, u64),
    look: Computed<u64, Look>,
    /// How far the user has turned it.
    turn: Vec2,
    rub: Rub,
    speed: f32,
    /// The last strike or rub, at its value of the `position` knob.
    struck: Moment<f32>,
    /// Whether the part's last strike was on another of its objects.
    is_another_heard: bool,
    ripple: Option<Moment<Pos2>>,
}

impl ObjectView {
    /// The object must exist.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        worker: &mut Worker,
        area: Rect,
        target: Target,
    ) {
        let patch = session.patch.clone();
        let Some(object) =
            patch.parts().nth(target.part).and_then(|part| part.objects.get(target.object))
        else {
            return;
        };
        if self.drawn.0 != *object {
            self.drawn = (object.clone(), self.drawn.1 + 1);
        }
        ui.painter().rect_filled(area, theme::ROUNDING, theme::WELL);
        let response = canvas(ui, area, "Object to strike", Sense::click_and_drag());
        self.follow_strikes(session, target);
        let mut look = std::mem::take(&mut self.look);
        let start = || {
            let object = object.clone();
            let part_name = session.part_at(target.part).part_name().to_owned();
            worker.start(move |_| {
                let waveform = object.clip.as_ref().map(Waveform::of);
                Ok(waveform
                    .map_or_else(|| Look::Figure(Figure::of(&object, &part_name)), Look::Waveform))
            })
        };
        match look.get(self.drawn.1, start) {
            Some(Look::Figure(figure)) => self.show_figure(ui, session, &response, figure, target),
            Some(Look::Waveform(waveform)) => {
                waveform.show(ui, area);
                if response.on_hover_text("Click to play the sample.").clicked() {
                    target.strike(session, None);
                }
            }
            None => {}
        }
        self.look = look;
    }

    fn follow_strikes(&mut self, session: &Session, target: Target) {
        let newest = session.live.landings.iter().rfind(|(_, landing)| landing.part == target.part);
        if let Some((time_s, landing)) = newest.filter(|(time_s, _)| *time_s > self.struck.time_s) {
            let objects = &session.part_at(target.part).objects;
            let key_of = |index: usize| objects.get(index).map(|object| object.key);
            self.is_another_heard = key_of(landing.object) != key_of(target.object);
            // Under a shower of strikes it would never get past its first swing.
            if *time_s > self.struck.time_s + 0.25 {
                self.struck = Moment { place: landing.spot, time_s: *time_s };
            }
        }
    }

    fn show_figure(
        &mut self,
        ui: &Ui,
        session: &mut Session,
        response: &Response,
        figure: &Figure,
        target: Target,
    ) {
        let now_s = session.live.now_s;
        // A window that has been opened again has a new clock.
        self.struck.time_s = self.struck.time_s.min(now_s);
        let size = if self.is_another_heard {
            0.0
        } else {
            meter_share(session.live.parts[target.part].modes)
        };
        let mut motions = if size > 0.0 {
            figure.motions(self.struck.place, (now_s - self.struck.time_s) as f32)
        } else {
            Vec::new()
        };
        motions.iter_mut().for_each(|motion| *motion *= 1.5 * size);
        let mut area = response.rect.shrink(8.0);
        let name = theme::note(&session.part_at(target.part).objects[target.object].name);
        line(ui, area.left_top(), Align2::LEFT_TOP, area.width(), name);
        let foot = cut(&mut area, Side::Bottom, 18.0);
        area.min.y += 14.0;
        let turn = USUAL_TURN + self.turn;
        let painter = ui.painter_at(response.rect);
        Picture::new(figure, &motions, turn, area).paint(&painter);
        if let Some(pointer) = response.interact_pointer_pos() {
            let position = Picture::new(figure, &[], turn, area).position_at(pointer);
            self.touch(ui, session, response, position, target);
        }
        self.ripple.take_if(|ripple| !(0.0..RIPPLE_S).contains(&(now_s - ripple.time_s)));
        if let Some(Moment { place, time_s }) = self.ripple {
            let age = ((now_s - time_s) / RIPPLE_S) as f32;
            painter.circle_stroke(
                place,
                3.0 + 26.0 * age,
                (2.0, theme::TEXT.gamma_multiply(1.0 - age)),
            );
            ui.ctx().request_repaint();
        }
        self.choose_rub(ui, foot);
        response.clone().on_hover_text(
            "Click the object to strike it there. Drag on it to scrape or bow: faster is louder. A right drag turns it.",
        );
    }

    /// `position` is where the pointer is on the object, if it is.
    fn touch(
        &mut self,
        ui: &Ui,
        session: &mut Session,
        response: &Response,
        position: Option<f32>,
        target: Target,
    ) {
        if response.dragged_by(PointerButton::Secondary) {
            self.turn += 0.012 * response.drag_delta();
        } else if response.clicked() && position.is_some() {
            target.strike(session, position);
            self.ripple = response
                .interact_pointer_pos()
                .map(|place| Moment { place, time_s: session.live.now_s });
        } else if response.dragged_by(PointerButton::Primary) {
            let step_s = ui.input(|input| input.unstable_dt).clamp(0.004, SMOOTHING_S);
            let points = position.map_or(0.0, |_| response.drag_delta().length());
            let before = if response.drag_started() { 0.0 } else { self.speed };
            self.speed = egui::lerp(
                before..=(points / step_s / FASTEST_DRAG).min(2.0),
                step_s / SMOOTHING_S,
            );
            self.struck.place = position.unwrap_or(self.struck.place);
            self.is_another_heard = false;
            target.rub(session, self.rub, self.struck.place, self.speed.min(1.0));
            ui.ctx().request_repaint();
        }
    }

    fn choose_rub(&mut self, ui: &Ui, mut area: Rect) {
        for (rub, label, about) in [
            (Rub::Bow, "Bow", ["Drag to bow", "A drag on the object bows it."]),
            (Rub::Scrape, "Scrape", ["Drag to scrape", "A drag on the object scrapes it."]),
        ] {
            let place = cut(&mut area, Side::Right, 46.0);
            area.max.x += 5.0;
            if chip(ui, place, label, about, (self.rub == rub).then_some(theme::DIM)) {
                self.rub = rub;
            }
        }
        line(
            ui,
            area.left_center(),
            Align2::LEFT_CENTER,
            area.width(),
            theme::note("Click, or drag to"),
        );
    }
}

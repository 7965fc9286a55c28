//! The menu of a right click on a knob: its routes, MIDI learn and its lock.
//!
//! What a knob has learnt is a route of modulation, which takes the knob over.

use egui::{Response, Ui};
use fracas_dsp::{Knob, Modulation, Source};

use super::routes;
use super::session::Session;
use super::sources::{source_name, usual_sources};
use super::widgets::context_menu;
use crate::shared::Message;

pub(super) fn offer(response: &Response, session: &mut Session, knob: Knob) {
    if !knob.is_continuous() {
        return;
    }
    context_menu(response, |ui| {
        let item = |ui: &mut Ui, label: &str| {
            let is_clicked = ui.button(label).clicked();
            if is_clicked {
                ui.close();
            }
            is_clicked
        };
        if item(ui, "Learn a MIDI controller") {
            session.shared.last_controller.take();
            session.selection.learner = Some(knob);
            session.say(Message::News(format!(
                "Move a controller, and it will turn {}.",
                knob.name()
            )));
        }
        ui.menu_button("Modulate with", |ui| {
            for source in usual_sources() {
                if routes::can_move(session, source, knob)
                    && item(ui, &source_name(source, &session.patch))
                {
                    routes::connect(session, source, knob);
                }
            }
        });
        for route in routes::to(session, knob).copied().collect::<Vec<_>>() {
            let name = source_name(route.source, &session.patch);
            let label = match route.takes_over {
                true => format!("Forget {name}"),
                false => format!("Remove {name}, {:+.1} %", 100.0 * route.amount),
            };
            if item(ui, &label) {
                routes::edit(session, knob, |routes| routes.retain(|other| *other != route));
            }
        }
        let locked = &mut session.selection.locked;
        if item(ui, if locked.contains(&knob) { "Unlock" } else { "Lock against Mutate" })
            && !locked.remove(&knob)
        {
            locked.insert(knob);
        }
    });
}

/// Gives a knob that waits the controller that has been moved. Dismissing the message ends the wait.
pub(super) fn learn(session: &mut Session) {
    if session.shared.document().message.is_none() {
        session.selection.learner = None;
    }
    let Some(knob) = session.selection.learner else { return };
    let Some(number) = session.shared.last_controller.take() else { return };
    session.selection.learner = None;
    session.say(Message::News(format!("Controller {number} now turns {}.", knob.name())));
    let mut learnt = Modulation::new(Source::Controller(number), knob, 1.0);
    learnt.takes_over = true;
    routes::edit(session, knob, |routes| {
        routes.retain(|route| !(route.takes_over && route.target == knob));
        routes.push(learnt);
    });
}

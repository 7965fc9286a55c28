//! MIDI learn. What a knob has learnt is a route of modulation, which takes the knob over.

use egui::Response;
use fracas_dsp::{Knob, Modulation, Patch, Source};

use super::session::Session;
use crate::shared::Message;

fn is_learnt(route: &Modulation, knob: Knob) -> bool {
    route.takes_over && route.target == knob
}

fn edit_routes(session: &mut Session, knob: Knob, change: impl FnOnce(&mut Vec<Modulation>)) {
    let change = |part: &mut Patch| change(&mut part.modulation);
    if knob.is_global() { session.edit(change) } else { session.edit_part(change) }
}

/// The menu of a right click on a knob's control.
pub(super) fn offer(response: &Response, session: &mut Session, knob: Knob) {
    if !knob.is_continuous() {
        return;
    }
    response.context_menu(|ui| {
        if ui.button("Learn a MIDI controller").clicked() {
            session.shared.last_controller.take();
            session.history.learner = Some(knob);
            session.say(Message::News(format!(
                "Move a controller, and it will turn {}.",
                knob.name()
            )));
        }
        let owner = if knob.is_global() { &session.patch } else { session.part() };
        let learnt =
            owner.modulation.iter().find(|route| is_learnt(route, knob)).map(|route| route.source);
        if learnt.is_some_and(|source| ui.button(format!("Forget {source}")).clicked()) {
            edit_routes(session, knob, |routes| routes.retain(|route| !is_learnt(route, knob)));
        }
    });
}

/// Gives a knob that waits the controller that has been moved. Dismissing the message ends the wait.
pub(super) fn update(session: &mut Session) {
    if session.shared.document().message.is_none() {
        session.history.learner = None;
    }
    let Some(knob) = session.history.learner else { return };
    let Some(number) = session.shared.last_controller.take() else { return };
    session.history.learner = None;
    session.say(Message::News(format!("Controller {number} now turns {}.", knob.name())));
    let mut learnt = Modulation::new(Source::Controller(number), knob, 1.0);
    learnt.takes_over = true;
    edit_routes(session, knob, |routes| {
        routes.retain(|route| !is_learnt(route, knob));
        routes.push(learnt);
    });
}

//! The pages. Each is a picture that can be touched, over the knobs that belong to it.

mod engine;
mod impacts;
mod modulation;
mod noise;
mod partials;
mod parts;
mod play;
mod scatter;
pub(super) mod settings;
mod space;
mod touch;

use egui::Ui;

use super::dialogs::Dialogs;
use super::files::Files;
use super::object::ObjectView;
use super::session::Session;
use crate::window_state::Page;

#[derive(Default)]
pub(super) struct Pages {
    object: ObjectView,
    play: play::Play,
    noise: noise::Noise,
    impacts: impacts::Impacts,
    touch: touch::Touch,
    partials: partials::Partials,
    modulation: modulation::Modulation,
    engine: engine::Engine,
}

impl Pages {
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        files: &mut Files,
        dialogs: &mut Dialogs,
    ) {
        let page = session.page();
        ui.push_id(page.name(), |ui| match page {
            Page::Play => self.play.show(ui, session, &mut self.object, files),
            Page::Noise => self.noise.show(ui, session),
            Page::Impacts => self.impacts.show(ui, session, &mut self.object, &mut files.worker),
            Page::Touch => self.touch.show(ui, session),
            Page::Scatter => scatter::show(ui, session),
            Page::Space => space::show(ui, session, dialogs),
            Page::Partials => self.partials.show(ui, session, &mut files.worker),
            Page::Parts => parts::show(ui, session),
            Page::Modulation => self.modulation.show(ui, session),
            Page::Engine => self.engine.show(ui, session, &mut files.worker, dialogs),
        });
    }

    /// Forgets the pictures that belong to a window.
    pub(super) fn close(&mut self) {
        self.partials = partials::Partials::default();
    }
}

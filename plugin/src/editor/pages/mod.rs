//! The pages. Each is a picture that can be touched, over the knobs that belong to it.

mod engine;
mod impacts;
mod modulation;
mod noise;
mod partials;
mod parts;
mod scatter;
mod settings;
mod space;
mod touch;

use egui::Ui;

use super::dialogs::Dialogs;
use super::files::Files;
use super::live::Live;
use super::session::Session;
use crate::window_state::Page;

#[derive(Default)]
pub(super) struct Pages {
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
        live: &Live,
        files: &mut Files,
        dialogs: &mut Dialogs,
    ) {
        let page = session.shared.document().window.page;
        ui.push_id(page.name(), |ui| match page {
            Page::Noise => self.noise.show(ui, session, live),
            Page::Impacts => self.impacts.show(ui, session, live),
            Page::Touch => self.touch.show(ui, session, live),
            Page::Scatter => scatter::show(ui, session, live),
            Page::Space => space::show(ui, session, dialogs),
            Page::Partials => self.partials.show(ui, session, live),
            Page::Parts => parts::show(ui, session, files),
            Page::Modulation => self.modulation.show(ui, session),
            Page::Engine => self.engine.show(ui, session, &mut files.worker, dialogs),
        });
    }

    /// Forgets the pictures that belong to a window.
    pub(super) fn close(&mut self) {
        self.partials = partials::Partials::default();
    }
}

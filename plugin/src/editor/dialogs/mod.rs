//! The file chooser and the form for saving. Both are drawn in the editor's own window, so neither can block a
//! host or get lost behind it.

mod chooser;
mod options;
mod save;

use egui::{Frame, Id, Modal, Ui};
use fracas_dsp::Patch;

use super::files::Files;
use super::session::Session;
use super::theme;
use chooser::Chooser;
use save::Form;

/// What a file is chosen for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// Whatever its content makes it.
    Import,
    ImpulseResponse,
}

enum Open {
    Chooser(Purpose),
    Save(Form),
}

#[derive(Default)]
pub(super) struct Dialogs {
    open: Option<Open>,
    /// It stays in the folder where it was left.
    chooser: Chooser,
}

impl Dialogs {
    pub(super) fn choose_file(&mut self, purpose: Purpose) {
        self.chooser.refresh();
        self.open = Some(Open::Chooser(purpose));
    }

    pub(super) fn save(&mut self, patch: &Patch) {
        self.open = Some(Open::Save(Form::new(patch)));
    }

    pub(super) fn show(&mut self, ui: &mut Ui, session: &mut Session, files: &mut Files) {
        let Some(open) = &mut self.open else { return };
        let frame = Frame::new()
            .fill(theme::CARD)
            .corner_radius(8)
            .inner_margin(16)
            .stroke((1.0, theme::LINE));
        let modal = Modal::new(Id::unique("dialog")).frame(frame).show(ui.ctx(), |ui| match open {
            Open::Chooser(purpose) => self.chooser.show(ui, files, *purpose),
            Open::Save(form) => form.show(ui, session, files),
        });
        if modal.inner || modal.should_close() {
            self.open = None;
        }
    }
}

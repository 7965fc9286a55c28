//! The forms for importing, saving and exporting, and the system's file dialog.

mod chooser;
mod export;
mod options;
mod save;
mod system;

use std::path::{Path, PathBuf};

use baseview::PlatformHandle;
use egui::{Frame, Id, Modal, Ui};
use fracas_dsp::Patch;

use super::files::Files;
use super::session::Session;
use super::theme;
use crate::repaint::Repaint;
use chooser::Chooser;
use save::Form;
use system::Owner;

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
    Export,
}

#[derive(Default)]
pub(super) struct Dialogs {
    open: Option<Open>,
    /// It stays in the folder where it was left.
    chooser: Chooser,
    export: export::Form,
    /// Without a window there is no system dialog.
    owner: Option<Owner>,
}

fn home() -> PathBuf {
    dirs::home_dir().unwrap_or_else(|| ".".into())
}

/// A path as people paste it: perhaps in quotes, or from `~`. One that begins nowhere begins at home.
fn typed_path(text: &str) -> PathBuf {
    let path = Path::new(text.trim().trim_matches('"'));
    home().join(path.strip_prefix("~").unwrap_or(path))
}

impl Dialogs {
    pub(super) fn belong_to(&mut self, window: Option<PlatformHandle>, repaint: &Repaint) {
        self.owner = window.map(|window| Owner { window, repaint: repaint.clone() });
    }

    pub(super) fn export(&mut self, session: &Session) {
        self.export.follow(session);
        self.open = Some(Open::Export);
    }

    pub(super) fn choose_file(&mut self, purpose: Purpose) {
        self.chooser.begin(self.owner.as_ref(), purpose);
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
            Open::Export => self.export.show(ui, session, files, self.owner.as_ref()),
        });
        if modal.inner || modal.should_close() {
            self.open = None;
        }
    }
}

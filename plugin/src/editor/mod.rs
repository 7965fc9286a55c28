//! The editor. Drawing is plain functions of a [`Session`], so tests can drive it without a window.
//!
//! | Module | Job |
//! |---|---|
//! | `window` | Opens the [`View`] in a host |
//! | `session`, `history`, `selection` | Every change goes through these, to the host, the audio thread and undo |
//! | `side`, `browser`, `strip`, `header`, `footer`, `keyboard` | What is always there |
//! | `pages`, `dialogs`, `object` | What comes and goes |
//! | `sources`, `routes`, `knob_menu` | Modulation at the knobs |
//! | `layers`, `zones`, `mutate` | What is worked out from a patch |
//! | `files`, `export`, `favourites`, `audition`, `live` | Work on other threads, and the sound as it plays |
//! | `widgets`, `theme` | The parts that all these are made of |

mod audition;
mod browser;
mod dialogs;
mod export;
mod favourites;
mod files;
mod footer;
mod header;
mod history;
mod keyboard;
mod knob_menu;
mod layers;
mod live;
mod mutate;
mod object;
mod pages;
mod routes;
mod selection;
mod session;
mod side;
mod sources;
mod strip;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod window;
mod zones;

use std::path::PathBuf;
use std::sync::Arc;

use baseview::PlatformHandle;
use egui::{Align2, CentralPanel, FontId, Id, LayerId, Order, Panel, Ui};
use nice_plug::context::gui::ParamSetter;

use crate::shared::Shared;
use crate::window_state::LEAST_SIZE;
use crate::worker::Job;
use browser::Browser;
use dialogs::Dialogs;
use files::Files;
use history::History;
use keyboard::Keyboard;
use live::Live;
use pages::Pages;
use selection::Selection;
use session::Session;
pub(crate) use window::Window;

struct View {
    shared: Arc<Shared>,
    history: History,
    selection: Selection,
    files: Files,
    live: Live,
    browser: Browser,
    keyboard: Keyboard,
    pages: Pages,
    dialogs: Dialogs,
    /// The worker that prepares a patch for the audio thread, and the revision that it was started for.
    delivery: Option<Job<()>>,
    revision: u64,
}

impl View {
    /// `folder` holds the user's own patches.
    fn new(shared: Arc<Shared>, folder: PathBuf) -> Self {
        Self {
            history: History::default(),
            selection: Selection::default(),
            files: Files::new(folder, shared.editor_open.repaint.clone()),
            live: Live::default(),
            browser: Browser::default(),
            keyboard: Keyboard::default(),
            pages: Pages::default(),
            dialogs: Dialogs::default(),
            delivery: None,
            revision: 0,
            shared,
        }
    }

    /// The system's file dialogs belong to the `window`.
    fn open(&mut self, window: Option<PlatformHandle>) {
        self.shared.editor_open.set(true);
        self.dialogs.belong_to(window, &self.shared.editor_open.repaint);
        self.files.scan();
    }

    fn close(&mut self, setter: &ParamSetter) {
        let mut session =
            Session::new(&self.shared, setter, &mut self.history, &mut self.selection, &self.live);
        session.rest();
        self.files.audition.stop(&session);
        self.shared.solo.clear();
        self.shared.deliver();
        self.shared.editor_open.set(false);
        self.dialogs.belong_to(None, &self.shared.editor_open.repaint);
        self.pages.close();
    }

    fn show(&mut self, ui: &mut Ui, setter: &ParamSetter) {
        self.deliver();
        let is_delivered = self.delivery.is_none() && !self.files.is_opening();
        self.live.update(ui, &self.shared, self.selection.part);
        let mut session =
            Session::new(&self.shared, setter, &mut self.history, &mut self.selection, &self.live);
        self.files.audition.update(ui, &session, is_delivered);
        self.files.update(&mut session);
        knob_menu::learn(&mut session);
        widgets::at_least(ui, LEAST_SIZE.into(), |ui| {
            let side =
                Panel::left("side").frame(theme::side()).resizable(false).exact_size(side::WIDTH);
            side.show_separator_line(false).show(ui, |ui| {
                side::show(ui, &mut session, &mut self.browser, &mut self.files, &mut self.dialogs);
            });
            Panel::top("header").frame(theme::bar()).show_separator_line(false).show(ui, |ui| {
                header::show(ui, &mut session);
            });
            Panel::bottom("footer").frame(theme::bar()).show_separator_line(false).show(ui, |ui| {
                footer::show(ui, &mut session, &mut self.files, &mut self.keyboard);
            });
            CentralPanel::default().frame(theme::page()).show(ui, |ui| {
                self.pages.show(ui, &mut session, &mut self.files, &mut self.dialogs);
            });
        });
        self.dialogs.show(ui, &mut session, &mut self.files);
        offer_drop(ui);
        if let Some(size) = widgets::resize_corner(ui) {
            self.shared.document().window.resize(size.into());
        }
        // A drag is one action, and so is a key that repeats.
        if !ui.input(|input| input.pointer.any_down() || input.keys_down.iter().any(is_step)) {
            session.rest();
        }
        self.deliver();
    }

    /// Has the worker prepare the newest patch, once it is done with the last.
    fn deliver(&mut self) {
        Job::finish(&mut self.delivery);
        let revision = self.shared.document().revision();
        if self.delivery.is_none() && revision != self.revision {
            let shared = self.shared.clone();
            self.revision = revision;
            self.delivery = Some(self.files.worker.start(move |_| {
                shared.deliver();
                Ok(())
            }));
        }
    }
}

fn is_step(key: &egui::Key) -> bool {
    use egui::Key::*;
    matches!(key, ArrowUp | ArrowDown | ArrowLeft | ArrowRight | PageUp | PageDown)
}

/// Covers the window while files are held over it.
fn offer_drop(ui: &Ui) {
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("drop")));
        let window = ui.ctx().content_rect();
        painter.rect_filled(window, 0, theme::WELL.gamma_multiply(0.85));
        painter.text(
            window.center(),
            Align2::CENTER_CENTER,
            "Drop to import",
            FontId::proportional(24.0),
            theme::SET,
        );
    }
}

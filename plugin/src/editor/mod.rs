//! The editor. Drawing is plain functions of a [`Session`], so tests can drive it without a window.
//!
//! | Module | Job |
//! |---|---|
//! | `window`, `main_thread`, `first_frame` | Opens the [`View`] in a host |
//! | `session`, `history` | Every change goes through these, to the host, the audio thread and undo |
//! | `header`, `browser`, `footer`, `keyboard`, `learn` | What is always there |
//! | `pages`, `dialogs` | What comes and goes |
//! | `files`, `live` | Work on other threads: opening and saving, and the sound as it plays |
//! | `widgets`, `theme` | The parts that all these are made of |

mod browser;
mod dialogs;
mod files;
#[cfg(target_os = "linux")]
mod first_frame;
mod footer;
mod header;
mod history;
mod keyboard;
mod learn;
mod live;
mod main_thread;
mod pages;
mod session;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;
mod window;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{CentralPanel, Panel, Ui};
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
use session::Session;
pub(crate) use window::Window;

struct View {
    shared: Arc<Shared>,
    history: History,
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

    fn open(&mut self) {
        self.shared.editor_open.set(true);
        self.files.scan();
    }

    fn close(&mut self, setter: &ParamSetter) {
        let mut session = Session::new(&self.shared, setter, &mut self.history);
        session.rest();
        self.shared.deliver();
        self.shared.editor_open.set(false);
        self.pages.close();
    }

    fn show(&mut self, ui: &mut Ui, setter: &ParamSetter) {
        let mut session = Session::new(&self.shared, setter, &mut self.history);
        self.live.update(ui, &self.shared);
        self.files.update(&mut session);
        learn::update(&mut session);
        widgets::at_least(ui, LEAST_SIZE.into(), |ui| {
            Panel::left("browser")
                .frame(theme::side())
                .resizable(false)
                .exact_size(184.0)
                .show_separator_line(false)
                .show(ui, |ui| {
                    self.browser.show(ui, &mut session, &mut self.files);
                });
            Panel::top("header").frame(theme::bar()).show_separator_line(false).show(ui, |ui| {
                header::show(ui, &mut session, &mut self.dialogs);
            });
            Panel::bottom("footer").frame(theme::bar()).show_separator_line(false).show(ui, |ui| {
                footer::show(ui, &mut session, &mut self.files, &self.live, &mut self.keyboard);
            });
            CentralPanel::default().frame(theme::page()).show(ui, |ui| {
                self.pages.show(ui, &mut session, &self.live, &mut self.files, &mut self.dialogs);
            });
        });
        self.dialogs.show(ui, &mut session, &mut self.files);
        if let Some(size) = widgets::resize_corner(ui) {
            self.shared.document().window.resize(size.into());
        }
        if !ui.input(|input| input.pointer.any_down()) {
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

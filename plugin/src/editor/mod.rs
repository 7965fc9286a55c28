//! The editor. Drawing is plain functions of a [`View`], so tests can drive it without a window.

mod bands;
mod controls;
mod engine;
mod knobs;
mod modes;
#[cfg(test)]
mod tests;
mod theme;

use std::sync::Arc;

use egui::{Align, CentralPanel, Layout, Panel, ScrollArea, Ui};
use nice_plug::context::gui::{GuiContext, ParamSetter};
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use crate::shared::Shared;
use controls::{Controls, Gestures};

const SIZE: [f32; 2] = [1040.0, 760.0];

pub(crate) type Window = EguiEditor<App>;

pub(crate) fn window(shared: Arc<Shared>) -> Option<Window> {
    let state = EguiEditorState::from_size(LogicalSize::new(SIZE[0], SIZE[1]), 1.0);
    let app = App { view: View::new(shared), host: None };
    create_egui_editor(
        state,
        RepaintNotifier::new(),
        EguiNiceSettings::new().with_tile("Fracas"),
        app,
    )
}

pub(crate) struct App {
    view: View,
    host: Option<GuiContext>,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        if let Some(host) = &self.host {
            self.view.show(ui, &host.param_setter());
        }
    }
}

struct View {
    shared: Arc<Shared>,
    gestures: Gestures,
}

impl View {
    fn new(shared: Arc<Shared>) -> Self {
        Self { shared, gestures: Gestures::default() }
    }

    fn show(&mut self, ui: &mut Ui, setter: &ParamSetter) {
        let mut controls = Controls::new(&self.shared.params, setter, &mut self.gestures);
        if let Some(problem) = self.shared.document().problem.clone() {
            Panel::bottom("problem").show(ui, |ui| ui.colored_label(theme::WARNING, problem));
        }
        Panel::top("bands").frame(theme::panel()).show(ui, |ui| {
            ui.horizontal(|ui| {
                theme::heading(ui, "Noise bands");
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    engine::show(ui, &mut self.shared.document())
                });
            });
            bands::show(ui, &mut controls);
        });
        Panel::right("modes").frame(theme::panel()).resizable(false).exact_size(380.0).show(
            ui,
            |ui| {
                theme::heading(ui, "Modes");
                modes::show(ui, &mut self.shared.document());
            },
        );
        CentralPanel::default().frame(theme::panel()).show(ui, |ui| {
            ScrollArea::vertical().show(ui, |ui| knobs::show_all(ui, &mut controls));
        });
        if !ui.input(|input| input.pointer.any_down()) {
            controls.end_gestures();
        }
    }
}

//! The choice of noise engine. It is a setting of the patch, so the host does not see it.

use egui::{ComboBox, Ui};
use fracas_dsp::NoiseEngine;

use super::theme;
use crate::shared::Document;

pub(super) fn show(ui: &mut Ui, document: &mut Document) {
    let mut chosen = document.patch().noise_engine;
    let menu = ComboBox::from_label("Noise Engine").selected_text(chosen.id()).show_ui(ui, |ui| {
        for engine in NoiseEngine::all() {
            if engine == NoiseEngine::Offline {
                theme::heading(ui, "The papers' designs");
            }
            ui.selectable_value(&mut chosen, engine, engine.id());
        }
    });
    menu.response.on_hover_text("How the noise is made. It decides the plugin's latency.");
    if chosen != document.patch().noise_engine {
        let mut patch = document.patch().clone();
        patch.noise_engine = chosen;
        document.edit(patch);
    }
}

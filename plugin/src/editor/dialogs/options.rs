//! What a file does not say about how it is to be imported.

use egui::Ui;
use fracas_dsp::Material;
use fracas_import::{Kind, MeshOptions, Options};

use crate::editor::theme;
use crate::editor::widgets::{menu, titled};

const AUTOMATIC: &str = "automatic";

pub(super) fn show(ui: &mut Ui, Options { kind, mesh }: &mut Options) {
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(theme::GAP, 3.0);
        let about = ["Take a recording as", "An impact becomes modes, a texture endless noise, and partials tracks. A sample is played as it is."];
        choose(ui, about, kind, &Kind::ALL.map(|kind| (kind.id(), kind)));
        let materials: Vec<_> = Material::all().map(|material| (material.id(), material)).collect();
        choose(ui, ["Mesh material", "What a mesh is made of. Otherwise it is steel."], &mut mesh.material, &materials);
        choose(ui, ["Mesh unit", "Otherwise it is metres, or millimetres for a mesh that is more than 5 long."], &mut mesh.unit_m, &MeshOptions::UNITS);
    });
}

fn choose<T: Copy + PartialEq>(
    ui: &mut Ui,
    about: [&str; 2],
    value: &mut Option<T>,
    choices: &[(&str, T)],
) {
    let present =
        choices.iter().find(|choice| Some(choice.1) == *value).map_or(AUTOMATIC, |it| it.0);
    let names = [AUTOMATIC].into_iter().chain(choices.iter().map(|choice| choice.0));
    if let Some(index) = titled(ui, about[0], |ui| menu(ui, about, 116.0, present, names)) {
        *value = index.checked_sub(1).map(|index| choices[index].1);
    }
}

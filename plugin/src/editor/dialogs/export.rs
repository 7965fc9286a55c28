//! The form for exporting.

use egui::{Align, Layout, RichText, Ui};
use fracas_export::{Channels, Depth};

use super::system::{Answer, Owner, SystemDialog, Wanted};
use crate::editor::export::{Export, Kind, listed};
use crate::editor::files::Files;
use crate::editor::session::Session;
use crate::editor::widgets::{Number, button, menu, tab, text, titled};
use crate::editor::{theme, zones};

const WIDTH: f32 = 520.0;

const KINDS: [(Kind, [&str; 2]); 4] = [
    (Kind::Sound, ["This sound", "One note, until it has died away."]),
    (Kind::Variations, ["Variations", "Several takes of the note, each a little different."]),
    (Kind::Loop, ["Seamless loop", "A held note, in a file that joins itself without a seam."]),
    (Kind::Stems, ["Stems", "The mix, and each part alone."]),
];

#[derive(Default)]
pub(super) struct Form {
    export: Export,
    /// The name and the hold were last taken from the patch with this name.
    patch_name: Option<String>,
    dialog: Option<SystemDialog>,
    has_no_dialog: bool,
}

impl Form {
    pub(super) fn follow(&mut self, session: &Session) {
        let patch = session.shared.patch();
        self.export.key = zones::key_for(&patch, session.part_index());
        if self.patch_name.replace(patch.name.clone()).as_ref() != Some(&patch.name) {
            self.export.hold_s = fracas_export::usual_hold_s(&patch);
            self.export.name =
                if patch.name.trim().is_empty() { "sound".into() } else { patch.name };
        }
    }

    /// Returns whether it is done.
    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        files: &mut Files,
        owner: Option<&Owner>,
    ) -> bool {
        ui.set_width(WIDTH);
        ui.label(RichText::new("Export").size(17.0));
        ui.horizontal(|ui| {
            for (kind, about) in KINDS {
                if tab(ui, about, self.export.kind == kind) {
                    self.export.kind = kind;
                }
            }
        });
        ui.label(theme::note(KINDS[self.export.kind as usize].1[1]));
        ui.add_space(4.0);
        ui.horizontal_top(|ui| playing(ui, &mut self.export));
        ui.horizontal_top(|ui| format(ui, &mut self.export));
        ui.horizontal_top(|ui| self.place(ui, owner));
        let path = self.export.path(1);
        ui.label(match &path {
            _ if files.is_exporting() => {
                theme::note("The last export is still running.").color(theme::WARNING)
            }
            Ok(path) => theme::note(format!(
                "It writes {} and replaces nothing: a name that is taken gets a number.",
                listed(&self.export.files(&session.patch, path))
            )),
            Err(error) => theme::note(error.to_string()).color(theme::WARNING),
        });
        let buttons = |ui: &mut Ui| {
            let about =
                ["Write the files", "The work goes on behind the editor, and can be cancelled."];
            let is_ready = path.is_ok() && !files.is_exporting();
            let writes = ui.add_enabled_ui(is_ready, |ui| button(ui, "Export", about)).inner;
            if writes {
                files.export(self.export.clone(), session.shared.patch());
            }
            button(ui, "Cancel", ["Cancel", "Closes this, and writes nothing."]) || writes
        };
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner)
            .inner
    }

    fn place(&mut self, ui: &mut Ui, owner: Option<&Owner>) {
        match SystemDialog::finish(&mut self.dialog) {
            Some(Answer::Chosen(folder)) => self.export.folder = folder,
            Some(Answer::Missing) => self.has_no_dialog = true,
            _ => {}
        }
        let Export { name, folder, .. } = &mut self.export;
        let about = ["File name", "What the files are called."];
        *name = titled(ui, "Name", |ui| text(ui, about, 140.0, name)).unwrap_or(name.clone());
        let title = if self.has_no_dialog {
            "Folder (this system has no dialog: type it)"
        } else {
            "Folder"
        };
        let row = |ui: &mut Ui| {
            let about = ["Folder", "Where they go. It is made if it does not exist."];
            if let Some(typed) = text(ui, about, 290.0, &folder.to_string_lossy()) {
                *folder = super::typed_path(&typed);
            }
            let about = ["Choose a folder", "Opens the system's dialog."];
            if button(ui, "Choose", about) && self.dialog.is_none() {
                self.dialog = owner
                    .map(|owner| SystemDialog::open(owner, Wanted::Folder, "Export to", folder));
            }
        };
        titled(ui, title, |ui| ui.horizontal(row));
    }
}

fn number(ui: &mut Ui, about: [&str; 2], range: [f64; 2], unit: &str, present: f64) -> f64 {
    let decimals = if unit.is_empty() { 0 } else { 2 };
    let field =
        Number { about, range: range[0]..=range[1], speed: 0.1, decimals, unit, usual: None };
    titled(ui, about[0], |ui| field.show(ui, 96.0, present)).unwrap_or(present)
}

fn choice<T: Copy + PartialEq>(
    ui: &mut Ui,
    about: [&str; 2],
    value: &mut T,
    choices: &[(impl AsRef<str>, T)],
) {
    let present = choices.iter().find(|choice| choice.1 == *value).map_or("", |it| it.0.as_ref());
    let names = choices.iter().map(|choice| choice.0.as_ref());
    if let Some(index) = titled(ui, about[0], |ui| menu(ui, about, 96.0, present, names)) {
        *value = choices[index].1;
    }
}

fn playing(ui: &mut Ui, export: &mut Export) {
    let keys: Vec<_> =
        (0..128).map(|key| (format!("{} · {key}", zones::key_name(key)), key)).collect();
    choice(ui, ["Note", "The key that is played."], &mut export.key, &keys);
    let about = ["Velocity", "How hard it is played."];
    export.velocity = number(ui, about, [1.0, 127.0], "", export.velocity.into()).round() as u8;
    if export.kind == Kind::Loop {
        let about = ["Length", "The loop is exactly this long."];
        export.loop_s = number(ui, about, [0.05, 600.0], " s", export.loop_s);
    } else {
        let about = ["Hold", "How long the key stays down."];
        export.hold_s = number(ui, about, [0.0, 3600.0], " s", export.hold_s);
    }
    if export.kind == Kind::Variations {
        let about = ["Takes", "How many files there are."];
        export.variations =
            number(ui, about, [2.0, 1000.0], "", export.variations.into()).round() as u32;
    }
}

fn format(ui: &mut Ui, Export { format, is_flac, loudness_lufs, .. }: &mut Export) {
    choice(
        ui,
        ["Format", "FLAC is smaller, and loses nothing."],
        is_flac,
        &[("WAV", false), ("FLAC", true)],
    );
    let rates =
        [("44.1 kHz", 44_100), ("48 kHz", 48_000), ("96 kHz", 96_000), ("192 kHz", 192_000)];
    choice(ui, ["Sample rate", "Samples a second."], &mut format.rate_hz, &rates);
    let depths = [("16", Depth::Bits16), ("24", Depth::Bits24), ("32 float", Depth::Bits32)];
    choice(
        ui,
        ["Bits", "Floating point cannot clip. In FLAC it becomes 24 bits."],
        &mut format.depth,
        &depths,
    );
    let channels = [("stereo", Channels::Stereo), ("mono", Channels::Mono)];
    choice(ui, ["Channels", "A game engine usually wants mono."], &mut format.channels, &channels);
    let levels = [
        ("as it is", None),
        ("-14 LUFS", Some(-14.0)),
        ("-18 LUFS", Some(-18.0)),
        ("-23 LUFS", Some(-23.0)),
    ];
    choice(
        ui,
        ["Loudness", "Turns each file up or down to this loudness."],
        loudness_lufs,
        &levels,
    );
}

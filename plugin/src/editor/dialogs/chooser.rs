//! Choosing a file, in the system's dialog or else in a list of our own, and then how it is imported.
//!
//! Folders are listed on the worker, since one may lie on a slow drive.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};
use fracas_import::{Options, has_extension};

use super::system::{Answer, Owner, SystemDialog, Wanted};
use super::{Purpose, home, typed_path};
use crate::editor::files::Files;
use crate::editor::theme;
use crate::editor::widgets::{button, text};
use crate::worker::Job;

const WIDTH: f32 = 560.0;
const MOST_ITEMS: usize = 50_000;

struct Item {
    is_folder: bool,
    name: String,
    path: PathBuf,
}

struct Listing {
    folder: PathBuf,
    items: Vec<Item>,
    /// The file that was asked for.
    file: Option<PathBuf>,
}

#[derive(Default)]
pub(super) struct Chooser {
    listing: Option<Listing>,
    /// A folder or a file to go to, and the job that goes there.
    wanted: Option<PathBuf>,
    job: Option<Job<Listing>>,
    problem: Option<String>,
    options: Options,
    dialog: Option<SystemDialog>,
    /// Whether the file comes from the system's dialog, so that we list none.
    uses_system: bool,
    has_no_dialog: bool,
}

impl Purpose {
    /// A title, and what may be chosen.
    fn about(self) -> [&'static str; 2] {
        match self {
            Self::Import => [
                "Import a file",
                "A recording, a folder of takes, a mesh, a mode table, partials, a Scala tuning, an HRTF, or a patch.",
            ],
            Self::ImpulseResponse => {
                ["Load an impulse response", "The recording of a room, in mono or stereo."]
            }
        }
    }
}

/// Of a folder, or of the one that a file is in. Hidden files are left out.
fn list(path: &Path) -> Result<Listing> {
    let path = std::path::absolute(path)?;
    let file = path.is_file().then(|| path.clone());
    let folder = file.as_deref().and_then(Path::parent).unwrap_or(&path).to_owned();
    let item = |entry: std::fs::DirEntry| Item {
        is_folder: entry.path().is_dir(),
        name: entry.file_name().to_string_lossy().into(),
        path: entry.path(),
    };
    let entries =
        folder.read_dir().with_context(|| format!("{} cannot be opened", folder.display()))?;
    let mut items: Vec<_> = entries
        .flatten()
        .take(MOST_ITEMS)
        .map(item)
        .filter(|item| !item.name.starts_with('.'))
        .collect();
    items.sort_by_cached_key(|item| (!item.is_folder, item.name.to_lowercase()));
    Ok(Listing { folder, items, file })
}

impl Chooser {
    pub(super) fn begin(&mut self, owner: Option<&Owner>, purpose: Purpose) {
        let folder = self.listing.as_ref().map_or_else(home, |listing| listing.folder.clone());
        let owner = owner.filter(|_| !self.has_no_dialog);
        self.dialog =
            owner.map(|owner| SystemDialog::open(owner, Wanted::File, purpose.about()[0], &folder));
        self.uses_system = self.dialog.is_some();
        self.wanted = Some(folder);
    }

    /// Takes the answer of the system's dialog. Returns whether there is nothing more to ask.
    fn take_answer(&mut self, files: &mut Files, purpose: Purpose) -> bool {
        match SystemDialog::finish(&mut self.dialog) {
            Some(Answer::Chosen(path)) => {
                let has_no_options =
                    ["toml", "scl", "kbm", "sofa"].iter().any(|it| has_extension(&path, it));
                self.job = Some(Self::go_to(path.clone(), files));
                match purpose {
                    Purpose::ImpulseResponse => files.open_impulse_response(path),
                    Purpose::Import if has_no_options => files.open(path, self.options),
                    Purpose::Import => return false,
                }
                true
            }
            Some(Answer::Cancelled) => true,
            Some(Answer::Missing) => {
                self.has_no_dialog = true;
                self.uses_system = false;
                false
            }
            None => false,
        }
    }

    fn go_to(path: PathBuf, files: &mut Files) -> Job<Listing> {
        files.worker.start(move |_| list(&path))
    }

    /// Returns whether it is done.
    pub(super) fn show(&mut self, ui: &mut Ui, files: &mut Files, purpose: Purpose) -> bool {
        if let Some(path) = self.wanted.take() {
            self.job = Some(Self::go_to(path, files));
        }
        if self.take_answer(files, purpose) {
            return true;
        }
        match Job::finish(&mut self.job) {
            Some(Ok(listing)) => {
                self.listing = Some(listing);
                self.problem = None;
            }
            Some(Err(error)) => self.problem = Some(format!("{error:#}")),
            None => {}
        }
        ui.set_width(WIDTH);
        let imports = purpose == Purpose::Import;
        let [title, note] = purpose.about();
        ui.label(RichText::new(title).size(17.0));
        ui.label(theme::note(note));
        let mut opens = false;
        if self.uses_system {
            self.chosen_file(ui);
        } else {
            self.place(ui);
            let well = egui::Frame::new().fill(theme::WELL).corner_radius(4).inner_margin(4);
            opens = well.show(ui, |ui| self.items(ui)).inner;
        }
        self.problem.iter().for_each(|problem| _ = ui.colored_label(theme::WARNING, problem));
        let file = self.listing.as_ref().and_then(|listing| listing.file.clone());
        let folder = self.listing.as_ref().map(|listing| listing.folder.clone());
        let mut adds = false;
        let mut opens_folder = false;
        let mut is_cancelled = false;
        if imports {
            super::options::show(ui, &mut self.options);
        }
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.add_enabled_ui(file.is_some(), |ui| {
                    opens |= button(ui, "Open", ["Open", "Opens the chosen file."]);
                    adds = imports && button(
                        ui,
                        "Add to patch",
                        [
                            "Add to patch",
                            "Adds its modes or its sample to this patch, as one more object.",
                        ],
                    );
                });
                opens_folder = imports && button(
                    ui,
                    "Open folder",
                    ["Open folder", "Makes one instrument of all recordings in this folder, each on its own key and velocity."],
                );
                is_cancelled =
                    button(ui, "Cancel", ["Cancel", "Closes this, and changes nothing."]);
            });
        });

        match (file, folder) {
            (_, Some(folder)) if opens_folder => files.open(folder, self.options),
            (Some(file), _) if opens && !imports => files.open_impulse_response(file),
            (Some(file), _) if opens => files.open(file, self.options),
            (Some(file), _) if adds => files.add(file, self.options),
            _ => return is_cancelled,
        }
        true
    }

    fn chosen_file(&mut self, ui: &mut Ui) {
        let file = self.listing.as_ref().and_then(|listing| listing.file.as_ref());
        let text = file.map_or("Choose the file in the system's dialog.".into(), |file| {
            file.to_string_lossy()
        });
        ui.add(egui::Label::new(RichText::new(text).color(theme::TEXT)).wrap());
        if button(
            ui,
            "List the files here",
            ["List the files here", "Shows the folder in this window."],
        ) {
            self.uses_system = false;
            self.dialog = None;
        }
    }

    fn place(&mut self, ui: &mut Ui) {
        let folder =
            self.listing.as_ref().map(|listing| listing.folder.clone()).unwrap_or_default();
        ui.horizontal(|ui| {
            if button(ui, "Up", ["Up", "Goes to the folder that this one is in."]) {
                self.wanted = folder.parent().map(Path::to_owned);
            }
            if button(ui, "Home", ["Home", "Goes to your home folder."]) {
                self.wanted = Some(home());
            }
            let about = ["Path", "Type or paste the path of a folder or a file, and press Enter."];
            if let Some(typed) = text(ui, about, ui.available_width(), &folder.to_string_lossy()) {
                self.wanted = Some(typed_path(&typed));
            }
        });
    }

    /// Returns whether a file was double-clicked.
    fn items(&mut self, ui: &mut Ui) -> bool {
        let mut opens = false;
        let count = self.listing.as_ref().map_or(0, |listing| listing.items.len());
        let folder = self.listing.as_ref().map(|listing| listing.folder.clone());
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical()
            .id_salt(folder)
            .auto_shrink(false)
            .min_scrolled_height(330.0)
            .max_height(330.0)
            .show_rows(ui, 22.0, count, |ui, rows| {
                let Some(Listing { items, file, .. }) = &mut self.listing else { return };
                ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                    for item in &items[rows] {
                        let text = if item.is_folder {
                            RichText::new(format!("{}/", item.name)).color(theme::DIM)
                        } else {
                            RichText::new(&item.name)
                        };
                        let response = ui
                            .add(
                                Button::selectable(file.as_ref() == Some(&item.path), text)
                                    .truncate(),
                            )
                            .accessible_name(&item.name);
                        match (response.clicked(), item.is_folder) {
                            (true, true) => self.wanted = Some(item.path.clone()),
                            (true, false) => {
                                opens = file.replace(item.path.clone()).as_ref() == Some(&item.path)
                                    && response.double_clicked()
                            }
                            _ => {}
                        }
                    }
                });
            });
        opens
    }
}

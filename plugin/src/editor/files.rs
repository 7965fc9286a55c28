//! Opening, importing and saving, all on the worker.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fracas_dsp::{Clip, Hrtf, Patch, Tuning};
use fracas_import::{Imported, Options, has_extension};
use nice_plug_egui::RepaintNotifier;

use super::session::{Session, knob};
use crate::library::{self, Entry};
use crate::shared::Message;
use crate::window_state::Page;
use crate::worker::{Job, Status, Worker};

enum Opened {
    Patch(Patch),
    Imported(Imported),
    /// Its object is to join the present patch.
    Addition(Imported),
    /// It is to become further parts of the present patch.
    Parts(Patch),
    Hrtf(Hrtf),
    /// With what its reader had to say.
    ImpulseResponse((Clip, Vec<String>)),
    Tuning(Tuning),
}

pub(super) struct Files {
    pub worker: Worker,
    pub folder: PathBuf,
    pub entries: Vec<Entry>,
    scanning: Option<Job<Vec<Entry>>>,
    opening: Option<Job<Opened>>,
    saving: Option<Job<PathBuf>>,
    /// The scale that a keyboard map lays out.
    scale: Option<PathBuf>,
}

impl Files {
    pub(super) fn new(folder: PathBuf, repaint: RepaintNotifier) -> Self {
        Self {
            worker: Worker::new(repaint),
            folder,
            entries: Vec::new(),
            scanning: None,
            opening: None,
            saving: None,
            scale: None,
        }
    }

    pub(super) fn scan(&mut self) {
        let folder = self.folder.clone();
        self.scanning = Some(self.worker.start(move |status| Ok(library::scan(&folder, status))));
    }

    pub(super) fn choose(&mut self, entry: &Entry, session: &mut Session) {
        self.cancel();
        session.shared.document().message = None;
        match &entry.path {
            Some(path) => self.open(path.clone(), Options::default()),
            None => {
                if let Some(patch) = fracas_assets::find(&entry.name) {
                    session.load(patch);
                }
            }
        }
    }

    /// Adds a patch's parts to the present one.
    pub(super) fn add_parts(&mut self, Entry { name, path, .. }: Entry) {
        self.opening = Some(self.worker.start(move |_| {
            Ok(Opened::Parts(match path {
                Some(path) => fracas_import::read_patch(&path)?,
                None => fracas_assets::find(&name).unwrap_or_default(),
            }))
        }));
    }

    /// Opens a patch, a tuning or a head, or imports anything else.
    pub(super) fn open(&mut self, path: PathBuf, options: Options) {
        if has_extension(&path, "scl") {
            self.scale = Some(path.clone());
        }
        let scale = self.scale.clone();
        self.opening =
            Some(self.worker.start(move |status| open(&path, scale.as_deref(), options, status)));
    }

    pub(super) fn open_impulse_response(&mut self, path: PathBuf) {
        self.opening = Some(self.worker.start(move |_| {
            fracas_import::import_impulse_response(&path).map(Opened::ImpulseResponse)
        }));
    }

    /// Imports an object, and adds it to the patch.
    pub(super) fn add(&mut self, path: PathBuf, options: Options) {
        self.opening = Some(
            self.worker.start(move |status| import(&path, options, status).map(Opened::Addition)),
        );
    }

    /// How far a file has been opened.
    pub(super) fn progress(&self) -> Option<f32> {
        self.opening.as_ref().map(Job::progress)
    }

    pub(super) fn cancel(&mut self) {
        self.opening = None;
    }

    pub(super) fn save(&mut self, path: PathBuf, patch: Patch) {
        self.saving = Some(self.worker.start(move |_| library::save(&path, &patch).map(|()| path)));
    }

    /// Takes in what the worker has finished.
    pub(super) fn update(&mut self, session: &mut Session) {
        if let Some(Ok(entries)) = Job::finish(&mut self.scanning) {
            self.entries = entries;
        }
        match Job::finish(&mut self.saving) {
            Some(Ok(path)) => {
                session.say(Message::News(format!("Saved as {}.", path.display())));
                self.scan();
            }
            Some(Err(error)) => {
                session.say(Message::Problem(format!("The patch was not saved: {error:#}")))
            }
            None => {}
        }
        if let Some(Err(error)) =
            Job::finish(&mut self.opening).map(|opened| opened?.apply(session))
        {
            session.say(Message::Problem(format!("{error:#}")));
        }
    }
}

impl Opened {
    fn apply(self, session: &mut Session) -> Result<()> {
        match self {
            Self::Patch(patch) => session.load(patch),
            Self::Parts(sound) => {
                let first = session.patch.part_count();
                let mut patch = session.shared.patch();
                patch.add_parts(sound)?;
                session.rearrange(patch);
                session.choose_part(first);
            }
            Self::Tuning(tuning) => {
                session.say(Message::News(format!("The keys are tuned to {}.", tuning.name())));
                session.edit_part(|patch| patch.tuning = tuning);
            }
            Self::Hrtf(hrtf) => {
                session.say(Message::News(format!(
                    "The sound is binaural, with the head {}.",
                    hrtf.name()
                )));
                session.edit(|patch| {
                    patch.hrtf = Some(hrtf);
                    _ = patch.set("space", "binaural");
                });
            }
            Self::ImpulseResponse((response, notes)) => {
                let level = knob("room_level");
                let mut patch = session.shared.patch();
                fracas_import::use_impulse_response(&mut patch, response)?;
                session.set(level, patch.knob(level));
                session.edit(|edited| edited.impulse_response = patch.impulse_response);
                session.say(match notes.is_empty() {
                    true => Message::News("The room is now the recorded one.".into()),
                    false => Message::Problem(notes.join(" ")),
                });
            }
            Self::Imported(imported) => {
                let patch = announce(imported, session);
                session.load(patch);
            }
            Self::Addition(imported) => {
                let joined = announce(imported.added_to(session.part().clone())?, session);
                session.edit_part(|patch| *patch = joined);
            }
        }
        Ok(())
    }
}

fn announce(Imported { patch, notes }: Imported, session: &Session) -> Patch {
    session.shared.document().window.page =
        if patch.objects.is_empty() { Page::Partials } else { Page::Impacts };
    let has_warning = notes.iter().any(|note| fracas_import::is_warning(note));
    let text = notes.join(" ");
    session.say(if has_warning { Message::Problem(text) } else { Message::News(text) });
    patch
}

fn import(path: &Path, options: Options, status: &Status) -> Result<Imported> {
    fracas_import::import_with(path, options, |done| status.report(done))
}

fn open(path: &Path, scale: Option<&Path>, options: Options, status: &Status) -> Result<Opened> {
    Ok(if has_extension(path, "toml") {
        Opened::Patch(fracas_import::read_patch(path)?)
    } else if has_extension(path, "scl") || has_extension(path, "kbm") {
        Opened::Tuning(fracas_import::read_tuning(
            scale,
            Some(path).filter(|path| has_extension(path, "kbm")),
        )?)
    } else if has_extension(path, "sofa") {
        Opened::Hrtf(fracas_import::read_hrtf(path)?)
    } else {
        Opened::Imported(import(path, options, status)?)
    })
}

//! Opening, importing, saving and exporting, all on the worker.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use anyhow::Result;
use fracas_dsp::{Clip, Hrtf, Patch, Tuning};
use fracas_import::{Imported, Options, has_extension};

use super::audition::Audition;
use super::export::Export;
use super::favourites::Favourites;
use super::session::{Session, knob};
use crate::library::{self, Entry};
use crate::repaint::Repaint;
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
    pub favourites: Favourites,
    pub audition: Audition,
    /// Files that were dropped together, and wait for the one before them.
    waiting: VecDeque<PathBuf>,
    exporting: Option<Job<Message>>,
    scanning: Option<Job<Vec<Entry>>>,
    opening: Option<Job<Opened>>,
    saving: Option<Job<PathBuf>>,
    /// The scale that a keyboard map lays out.
    scale: Option<PathBuf>,
}

impl Files {
    pub(super) fn new(folder: PathBuf, repaint: Repaint) -> Self {
        Self {
            worker: Worker::new(repaint),
            folder,
            entries: Vec::new(),
            favourites: Favourites::default(),
            audition: Audition::default(),
            waiting: VecDeque::new(),
            exporting: None,
            scanning: None,
            opening: None,
            saving: None,
            scale: None,
        }
    }

    pub(super) fn scan(&mut self) {
        let folder = self.folder.clone();
        self.scanning = Some(self.worker.start(move |status| Ok(library::scan(&folder, status))));
        self.favourites.read(&self.folder, &mut self.worker);
    }

    pub(super) fn choose(&mut self, entry: &Entry, session: &mut Session) {
        self.opening = None;
        self.waiting.clear();
        session.shared.document().message = None;
        let auditions = session.shared.document().window.auditions;
        match auditions {
            true => self.audition.start(session),
            false => self.audition.stop(session),
        }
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

    /// Opens a patch, a tuning or an HRTF, or imports anything else.
    pub(super) fn open(&mut self, path: PathBuf, options: Options) {
        self.open_as(path, options, |opened| opened);
    }

    fn open_as(&mut self, path: PathBuf, options: Options, convert: fn(Opened) -> Opened) {
        if has_extension(&path, "scl") {
            self.scale = Some(path.clone());
        }
        let scale = self.scale.clone();
        let work =
            move |status: &Status| open(&path, scale.as_deref(), options, status).map(convert);
        self.opening = Some(self.worker.start(work));
    }

    /// Opens dropped files. The first sound takes the place of the patch, and each further one becomes a part.
    pub(super) fn open_all(&mut self, mut paths: Vec<PathBuf>) {
        // A keyboard map needs its scale, and both need the sound that they tune.
        paths.sort_by_key(|path| {
            ["sofa", "scl", "kbm"].iter().position(|it| has_extension(path, it))
        });
        if !paths.is_empty() {
            self.open(paths.remove(0), Options::default());
            self.waiting = paths.into();
        }
    }

    pub(super) fn export(&mut self, export: Export, patch: Patch) {
        self.exporting = Some(self.worker.start(move |status| export.write(patch, status)));
    }

    pub(super) fn is_exporting(&self) -> bool {
        self.exporting.is_some()
    }

    pub(super) fn is_opening(&self) -> bool {
        self.opening.is_some()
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

    /// What takes long, and how far it has come.
    pub(super) fn progress(&self) -> Option<(&'static str, f32)> {
        let opened = self.opening.as_ref().map(Job::progress).filter(|done| *done > 0.0);
        let exported = self.exporting.as_ref().map(|job| ("Exporting", job.progress()));
        opened.map(|done| ("Importing", done)).or(exported)
    }

    /// Stops that. Returns what the user should be told.
    pub(super) fn cancel(&mut self) -> Option<Message> {
        self.waiting.clear();
        let was_export = self.opening.take().is_none() && self.exporting.take().is_some();
        let news = "The export was cancelled. Files that were whole by then are kept.";
        was_export.then(|| Message::News(news.into()))
    }

    pub(super) fn save(&mut self, path: PathBuf, patch: Patch) {
        self.saving = Some(self.worker.start(move |_| library::save(&path, patch).map(|()| path)));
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
        if let Some(outcome) = Job::finish(&mut self.exporting) {
            session.say(
                outcome.unwrap_or_else(|error| {
                    Message::Problem(format!("The export failed: {error:#}"))
                }),
            );
        }
        let opened = Job::finish(&mut self.opening).map_or(Ok(()), |opened| opened?.apply(session));
        if let Err(error) = opened.and(self.favourites.update(&self.folder, &mut self.worker)) {
            session.say(Message::Problem(format!("{error:#}")));
            self.waiting.clear();
        }
        if self.opening.is_none()
            && let Some(path) = self.waiting.pop_front()
        {
            self.open_as(path, Options::default(), |opened| match opened {
                Opened::Patch(patch) | Opened::Imported(Imported { patch, .. }) => {
                    Opened::Parts(patch)
                }
                other => other,
            });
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
                session.edit(|patch| patch.tune_parts(&tuning));
            }
            Self::Hrtf(hrtf) => {
                session.say(Message::News(format!(
                    "The sound is binaural, with the HRTF {}.",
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
    session.turn_to(if patch.objects.is_empty() { Page::Partials } else { Page::Impacts });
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
        let tuning = fracas_import::read_tuning(
            scale,
            Some(path).filter(|path| has_extension(path, "kbm")),
        )?;
        Opened::Tuning(tuning)
    } else if has_extension(path, "sofa") {
        Opened::Hrtf(fracas_import::read_hrtf(path)?)
    } else {
        Opened::Imported(import(path, options, status)?)
    })
}

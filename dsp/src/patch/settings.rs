//! The one declaration of every setting.

use super::Patch;
use super::zone::ZONE_SETTINGS;
use crate::base::{Error, ErrorKind};
use crate::model::{NoiseEngine, PartialWindow, Partials};

/// A value of a patch that takes time to apply, so that hosts cannot automate it. [`Patch::set`] reaches it.
#[derive(Clone, Copy)]
pub struct Setting {
    pub(super) id: &'static str,
    pub(super) range: fn() -> String,
    pub(super) get: fn(&Patch) -> String,
    pub(super) set: fn(&mut Patch, &str) -> Option<()>,
}

const WINDOWS: [(&str, PartialWindow); 2] =
    [("optimal", PartialWindow::Optimal), ("kaiser", PartialWindow::Kaiser)];
const SPACES: [(&str, bool); 2] = [("stereo", false), ("binaural", true)];
const BORDERS: [(&str, bool); 2] = [("free", false), ("exact", true)];

fn names<T>(choices: [(&str, T); 2]) -> String {
    choices.map(|(name, _)| name).join(", ")
}

fn name_of<T: PartialEq>(choices: [(&str, T); 2], value: T) -> String {
    choices.into_iter().filter(|choice| choice.1 == value).map(|(name, _)| name).collect()
}

fn named<T>(choices: [(&str, T); 2], text: &str) -> Option<T> {
    choices.into_iter().find(|(name, _)| *name == text).map(|(_, value)| value)
}

pub(super) const SETTINGS: [Setting; 6] = [
    Setting {
        id: "seed",
        range: || format!("0 to {}", u32::MAX),
        get: |patch| patch.seed.to_string(),
        set: |patch, text| text.parse().ok().map(|seed| patch.seed = seed),
    },
    Setting {
        id: "noise_engine",
        range: || NoiseEngine::all().map(NoiseEngine::id).collect::<Vec<_>>().join(", "),
        get: |patch| patch.noise_engine.id().into(),
        set: |patch, text| {
            NoiseEngine::all()
                .find(|engine| engine.id() == text)
                .map(|engine| patch.noise_engine = engine)
        },
    },
    Setting {
        id: "space",
        range: || names(SPACES),
        get: |patch| name_of(SPACES, patch.is_binaural),
        set: |patch, text| named(SPACES, text).map(|is_binaural| patch.is_binaural = is_binaural),
    },
    Setting {
        id: "partials_quality",
        range: || {
            format!("{} to {} dB", Partials::QUALITY_RANGE_DB[0], Partials::QUALITY_RANGE_DB[1])
        },
        get: |patch| patch.partials.quality_db.to_string(),
        set: |patch, text| {
            let [lowest, highest] = Partials::QUALITY_RANGE_DB;
            let db = text.trim_end_matches("db").trim_end().parse().ok();
            db.filter(|db| (lowest..=highest).contains(db)).map(|db| patch.partials.quality_db = db)
        },
    },
    Setting {
        id: "partials_window",
        range: || names(WINDOWS),
        get: |patch| name_of(WINDOWS, patch.partials.window),
        set: |patch, text| named(WINDOWS, text).map(|window| patch.partials.window = window),
    },
    Setting {
        id: "partials_borders",
        range: || names(BORDERS),
        get: |patch| name_of(BORDERS, patch.partials.has_exact_borders),
        set: |patch, text| {
            named(BORDERS, text).map(|are_exact| patch.partials.has_exact_borders = are_exact)
        },
    },
];

impl Setting {
    /// Every setting.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        SETTINGS.into_iter().chain(ZONE_SETTINGS)
    }

    /// Whether the whole instrument has one of it, and not each part its own.
    pub fn is_global(self) -> bool {
        ["seed", "noise_engine", "space"].contains(&self.id)
    }

    /// Its name in files and on the command line, which never changes.
    pub fn id(self) -> &'static str {
        self.id
    }

    /// The values that it takes, in words.
    pub fn range_text(self) -> String {
        (self.range)()
    }

    /// Its value in a patch.
    pub fn text(self, patch: &Patch) -> String {
        (self.get)(patch)
    }

    pub(super) fn apply(self, patch: &mut Patch, text: &str) -> Result<(), Error> {
        (self.set)(patch, &text.trim().to_lowercase()).ok_or_else(|| {
            Error::new(
                ErrorKind::InvalidValue,
                format!("{} cannot be {text:?}; it takes {}", self.id, self.range_text()),
            )
        })
    }
}

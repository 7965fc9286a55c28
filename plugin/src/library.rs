//! The patches that the browser lists: the factory's, and those in the user's folder.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fracas_dsp::{Knob, Patch};
use fracas_import::has_extension;

use crate::worker::Status;

/// The tag that all the user's own patches have.
pub(crate) const OWN_TAG: &str = "mine";

/// This file in the user's folder has the name of one favourite on each line.
const FAVOURITES: &str = "favourites.txt";

const LONGEST_NAME_BYTES: usize = 200;

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: String,
    pub description: String,
    pub tags: Vec<String>,
    /// `None` for a factory patch.
    pub path: Option<PathBuf>,
    /// All that a search looks in, in lower case.
    words: String,
}

impl Entry {
    fn new(Patch { name, description, mut tags, .. }: Patch, path: Option<PathBuf>) -> Self {
        tags.extend(path.as_ref().map(|_| OWN_TAG.to_owned()));
        let stem =
            path.as_deref().and_then(Path::file_stem).map(|stem| stem.to_string_lossy().into());
        let name = stem.filter(|_| name.is_empty()).unwrap_or(name);
        let words = format!("{name} {description} {}", tags.join(" ")).to_lowercase();
        Self { name, description, tags, path, words }
    }

    /// Whether it has each word somewhere. They are in lower case.
    pub(crate) fn has_words(&self, search: &str) -> bool {
        search.split_whitespace().all(|word| self.words.contains(word))
    }

    /// The lower, the better it suits a search: each word counts if it is not in the name, and again if not a tag either.
    pub(crate) fn rank(&self, search: &str) -> usize {
        let name = self.name.to_lowercase();
        let misfit = |word: &str| match name.split(['-', '_', ' ']).any(|own| own == word) {
            true => 0,
            false => 2 - usize::from(self.tags.iter().any(|tag| tag == word)),
        };
        search.split_whitespace().map(misfit).sum()
    }

    pub(crate) fn family(&self) -> &str {
        if self.path.is_some() { OWN_TAG } else { self.tags.first().map_or("", String::as_str) }
    }
}

/// A name as it stands among the favourites.
pub(crate) fn on_one_line(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub(crate) fn favourites(folder: &Path) -> Result<BTreeSet<String>> {
    let path = folder.join(FAVOURITES);
    if !fs::metadata(&path).is_ok_and(|file| file.len() > 0) {
        return Ok(BTreeSet::new());
    }
    let text = fracas_import::read_text(&path)?;
    Ok(text.lines().map(on_one_line).filter(|name| !name.is_empty()).collect())
}

/// Adds names to the file or takes them out. Those that other instances have added stay. Returns all of them.
pub(crate) fn change_favourites(
    folder: &Path,
    changes: Vec<(String, bool)>,
) -> Result<BTreeSet<String>> {
    let mut names = favourites(folder)?;
    for (name, is_favourite) in changes {
        _ = if is_favourite { names.insert(name) } else { names.remove(&name) };
    }
    make_folder(folder)?;
    let text: String = names.iter().flat_map(|name| [name, "\n"]).collect();
    fracas_export::write_text(&folder.join(FAVOURITES), &text)?;
    Ok(names)
}

pub(crate) fn user_folder() -> PathBuf {
    dirs::data_dir().unwrap_or_else(std::env::temp_dir).join("Fracas").join("patches")
}

/// The user's patches by name, and then the factory's. One that cannot be read is listed too, and says why
/// when it is opened.
pub(crate) fn scan(folder: &Path, status: &Status) -> Vec<Entry> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|file| file.path());
    let patches = paths.filter(|path| path.is_file() && has_extension(path, "toml"));
    let read = |path: PathBuf| {
        Entry::new(fracas_import::read_patch(&path).unwrap_or_default(), Some(path))
    };
    let mut entries: Vec<_> =
        patches.take_while(|_| status.report(0.0).is_continue()).map(read).collect();
    entries.sort_by_key(|entry| entry.name.to_lowercase());
    entries.extend(fracas_assets::all().map(|patch| Entry::new(patch, None)));
    entries
}

/// Whatever the name, this is that of a plain file, on any system.
pub(crate) fn file_stem(name: &str) -> Result<String> {
    const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
    ensure!(!name.trim().is_empty(), "It needs a name.");
    ensure!(name.len() <= LONGEST_NAME_BYTES, "The name is too long.");
    let is_plain = |c: char| c.is_alphanumeric() || " -_(),'&+#".contains(c);
    let stem: String = name.trim().chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    let is_device =
        DEVICES.contains(&stem.to_lowercase().trim_end_matches(|c: char| c.is_numeric()));
    Ok(stem + if is_device { "_" } else { "" })
}

/// Where a patch of this name is saved.
pub(crate) fn path_for(folder: &Path, name: &str) -> Result<PathBuf> {
    Ok(folder.join(file_stem(name)? + ".toml"))
}

pub(crate) fn make_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))
}

/// A host hands a typed 0.5 back as 0.50000006, which would fill the file with knobs that nobody has turned.
fn without_rounding_error(value: f32) -> f32 {
    let short = format!("{value:.3e}").parse().unwrap_or(value);
    if (value - short).abs() <= 4e-6 * value.abs() { short } else { value }
}

pub(crate) fn save(path: &Path, mut patch: Patch) -> Result<()> {
    Knob::all().for_each(|knob| patch.set_knob(knob, without_rounding_error(patch.knob(knob))));
    make_folder(path.parent().unwrap_or(path))?;
    fracas_export::write_text(path, &patch.to_toml())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saved_patch_has_no_rounding_errors_of_the_host() {
        let [mut rounded, mut typed] = [Patch::default(), Patch::default()];
        for (id, by_host, by_user) in [
            ("decay", "0.50000006", "0.5"),
            ("scatter_density", "899.9999", "900"),
            ("whistle_pitch", "523.2511", "523.2511"),
        ] {
            rounded.set(id, by_host).unwrap();
            typed.set(id, by_user).unwrap();
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("own.toml");
        save(&path, rounded).unwrap();
        assert_eq!(std::fs::read_to_string(path).unwrap(), typed.to_toml());
    }

    #[test]
    fn no_name_leads_outside_the_folder() {
        for (name, file) in [
            ("../../up", "______up"),
            ("/etc/x", "_etc_x"),
            ("C:\\x", "C__x"),
            ("..", "__"),
            ("COM1", "COM1_"),
            (" Glöckchen 2 ", "Glöckchen 2"),
        ] {
            assert_eq!(
                path_for(Path::new("own"), name).unwrap(),
                Path::new("own").join(format!("{file}.toml"))
            );
        }
        assert!(path_for(Path::new("own"), " ").is_err());
    }
}

//! The patches that the browser lists: the factory's, and those in the user's folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fracas_dsp::Patch;
use fracas_import::has_extension;

use crate::worker::Status;

/// The tag that all the user's own patches have.
pub(crate) const OWN_TAG: &str = "mine";

const LONGEST_NAME_BYTES: usize = 200;

#[derive(Clone)]
pub(crate) struct Entry {
    pub name: String,
    pub description: String,
    pub tags: Vec<String>,
    /// `None` for a factory patch.
    pub path: Option<PathBuf>,
}

impl Entry {
    fn new(Patch { name, description, mut tags, .. }: Patch, path: Option<PathBuf>) -> Self {
        tags.extend(path.as_ref().map(|_| OWN_TAG.to_owned()));
        let stem =
            path.as_deref().and_then(Path::file_stem).map(|stem| stem.to_string_lossy().into());
        Self { name: stem.filter(|_| name.is_empty()).unwrap_or(name), description, tags, path }
    }

    /// Whether it has the tag, and each word somewhere.
    pub(crate) fn matches(&self, tag: Option<&str>, search: &str) -> bool {
        let text =
            format!("{} {} {}", self.name, self.description, self.tags.join(" ")).to_lowercase();
        tag.is_none_or(|tag| self.tags.iter().any(|own| own == tag))
            && search.to_lowercase().split_whitespace().all(|word| text.contains(word))
    }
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

/// Where a patch of this name is saved. Whatever the name, it is a plain file in the folder, on any system.
pub(crate) fn path_for(folder: &Path, name: &str) -> Result<PathBuf> {
    const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
    ensure!(!name.trim().is_empty(), "A patch needs a name.");
    ensure!(name.len() <= LONGEST_NAME_BYTES, "The name is too long.");
    let is_plain = |c: char| c.is_alphanumeric() || " -_(),'&+#".contains(c);
    let stem: String = name.trim().chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    let is_device =
        DEVICES.contains(&stem.to_lowercase().trim_end_matches(|c: char| c.is_numeric()));
    Ok(folder.join(format!("{stem}{}.toml", if is_device { "_" } else { "" })))
}

pub(crate) fn save(path: &Path, patch: &Patch) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    fracas_export::write_text(path, &patch.to_toml())
}

#[cfg(test)]
mod tests {
    use super::*;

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

//! Writing a file so that a failure leaves the old one as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// A temporary file, which takes the place of another once it is finished.
pub(crate) struct PendingFile {
    temporary: NamedTempFile,
    target: Target,
    path: PathBuf,
}

enum Target {
    File(PathBuf, Option<fs::Permissions>),
    /// A pipe or a device is written to, not replaced.
    Device(File),
}

impl PendingFile {
    pub(crate) fn new(path: &Path) -> Result<Self> {
        let open = || {
            let target = match fs::metadata(path) {
                Ok(old) if old.is_file() => {
                    ensure!(!old.permissions().readonly(), "the file is read-only");
                    Target::File(path.canonicalize()?, Some(old.permissions()))
                }
                Ok(_) => Target::Device(File::create(path)?),
                Err(_) => Target::File(path.into(), None),
            };
            let temporary = match &target {
                Target::File(path, _) => beside(path)?,
                Target::Device(_) => NamedTempFile::new()?,
            };
            Ok(Self { temporary, target, path: path.into() })
        };
        naming(path, open())
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// It must be flushed before the file is finished.
    pub(crate) fn writer(&self) -> Result<BufWriter<File>> {
        Ok(BufWriter::with_capacity(1 << 16, self.temporary.as_file().try_clone()?))
    }

    pub(crate) fn finish(self) -> Result<()> {
        let Self { mut temporary, target, path } = self;
        let finish = || {
            match target {
                Target::File(path, permissions) => {
                    if let Some(permissions) = permissions {
                        temporary.as_file().set_permissions(permissions)?;
                    }
                    temporary.as_file().sync_all()?;
                    temporary.persist(path)?;
                }
                Target::Device(mut device) => {
                    temporary.rewind()?;
                    io::copy(&mut temporary, &mut device)?;
                }
            }
            Ok(())
        };
        naming(&path, finish())
    }
}

fn beside(path: &Path) -> Result<NamedTempFile> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    Ok(tempfile::Builder::new()
        .prefix(".fracas-")
        .make_in(folder, |path| File::create_new(path))?)
}

pub(crate) fn naming<T>(path: &Path, outcome: Result<T>) -> Result<T> {
    outcome.with_context(|| format!("cannot write {}", path.display()))
}

/// Lets `fill` write a temporary file, which then takes the place of `path`.
pub(crate) fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> Result<()>,
) -> Result<()> {
    let file = PendingFile::new(path)?;
    let mut writer = naming(path, file.writer())?;
    naming(path, fill(&mut writer).and_then(|()| Ok(writer.flush()?)))?;
    drop(writer);
    file.finish()
}

/// Writes UTF-8 text.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_whole(path, |file| Ok(file.write_all(text.as_bytes())?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("work.toml");
        write_text(&path, "old").unwrap();
        let outcome: Result<()> = write_whole(&path, |file| {
            file.write_all(&[b'x'; 100_000])?;
            anyhow::bail!("the disk is full")
        });
        assert!(format!("{:#}", outcome.unwrap_err()).ends_with("work.toml: the disk is full"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

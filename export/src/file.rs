//! Writing a file so that a failure leaves the old one as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Lets `fill` write a temporary file, which then takes the place of `path`.
pub(crate) fn write_whole<T>(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
) -> Result<T> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        let value = fill(&mut writer)?;
        writer.flush()?;
        anyhow::Ok(value)
    };
    let write = || match fs::metadata(path) {
        Ok(old) if old.is_file() => {
            ensure!(!old.permissions().readonly(), "the file is read-only");
            replace(&path.canonicalize()?, Some(old.permissions()), fill)
        }
        // A pipe or a device is written to, not replaced.
        Ok(_) => {
            let mut target = File::create(path)?;
            let mut temporary = tempfile::tempfile()?;
            let value = fill(&temporary)?;
            temporary.rewind()?;
            io::copy(&mut temporary, &mut target)?;
            Ok(value)
        }
        Err(_) => replace(path, None, fill),
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

fn replace<T>(
    path: &Path,
    permissions: Option<fs::Permissions>,
    fill: impl FnOnce(&File) -> Result<T>,
) -> Result<T> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    let temporary = tempfile::Builder::new()
        .prefix(".fracas-")
        .make_in(folder, |path| File::create_new(path))?;
    let value = fill(temporary.as_file())?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(path)?;
    Ok(value)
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

//! `fracas combine`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use fracas_dsp::Patch;

#[derive(Args)]
pub(crate) struct Options {
    /// Factory names or patch files. After an @ come the keys that play one, such as bell@60-127, or snare@38
    #[arg(value_name = "SOUND[@LOW-HIGH]", required = true)]
    sounds: Vec<PathBuf>,
    /// The patch to write
    #[arg(short, long, value_name = "OUT.toml")]
    output: PathBuf,
}

pub(crate) fn run(Options { sounds, output }: &Options) -> Result<()> {
    let mut whole: Option<Patch> = None;
    for argument in sounds {
        let (path, keys) = split(argument);
        crate::keep_inputs(output, Some(&path).filter(|path| path.is_file()))?;
        let mut sound = crate::load(&path)?;
        if let Some(keys) = keys {
            confine(&mut sound, keys).with_context(|| argument.display().to_string())?;
        }
        match &mut whole {
            Some(whole) => {
                tell_differences(whole, &sound, &path);
                let tags = sound
                    .tags
                    .iter()
                    .filter(|tag| !whole.tags.contains(tag))
                    .cloned()
                    .collect::<Vec<_>>();
                whole.tags.extend(tags);
                whole.add_parts(sound).with_context(|| argument.display().to_string())?;
            }
            None => {
                sound.move_volume_to_parts();
                sound.name_part(0, sound.part_name().into());
                whole = Some(sound);
            }
        }
    }
    let mut whole = whole.unwrap_or_default();
    whole.description = whole.parts().map(Patch::part_name).collect::<Vec<_>>().join(", ");
    whole.name = output.file_stem().unwrap_or_default().to_string_lossy().into();
    whole.check()?;
    fracas_export::write_text(output, &whole.to_toml())
}

/// A file's own name may hold an @.
fn split(argument: &Path) -> (PathBuf, Option<&str>) {
    match argument.to_str().filter(|_| !argument.is_file()).and_then(|text| text.rsplit_once('@')) {
        Some((sound, keys)) => (sound.into(), Some(keys)),
        None => (argument.into(), None),
    }
}

/// A sound that gets a single key is played there as it is written, as a drum would be, unless it has a drum on that key.
fn confine(sound: &mut Patch, text: &str) -> Result<()> {
    let wanted = crate::sound::keys(text).map_err(|message| anyhow!(message))?;
    let is_one_drum = wanted.len() == 1 && !text.contains('-');
    let mut is_heard = false;
    for index in 0..sound.part_count() {
        let Some(part) = sound.part_mut(index) else { continue };
        let low = *part.keys().start().max(wanted.start());
        let high = *part.keys().end().min(wanted.end());
        is_heard |= low <= high;
        if low > high {
            sound.set(&format!("part{}.mute", index + 1), "on")?;
            continue;
        }
        if is_one_drum && part.keys().len() > 1 {
            part.set("root", text)?;
        }
        part.set("keys", &format!("{low}-{high}"))?;
    }
    ensure!(is_heard, "none of its parts has those keys");
    Ok(())
}

/// The first sound decides what all parts must share.
fn tell_differences(whole: &Patch, sound: &Patch, path: &Path) {
    for setting in
        fracas_dsp::Setting::all().filter(|setting| setting.is_global() && setting.id() != "seed")
    {
        let [kept, own] = [whole, sound].map(|patch| setting.text(patch));
        if kept != own {
            eprintln!(
                "fracas: {}: its {} is {own}, but all parts share the first sound's, {kept}",
                path.display(),
                setting.id()
            );
        }
    }
}

//! Which keys play a patch's parts.

use fracas_dsp::{Patch, Setting};

pub(super) fn find_setting(id: &str) -> Setting {
    Setting::all().find(|setting| setting.id() == id).expect("the tests draw every page")
}

/// A part's setting as text.
pub(super) fn setting(part: &Patch, id: &str) -> String {
    find_setting(id).text(part)
}

/// The index of the part whose notes set this one off.
pub(super) fn set_off_by(part: &Patch) -> Option<usize> {
    let number: usize = setting(part, "trigger_by").parse().ok()?;
    number.checked_sub(1).filter(|_| setting(part, "trigger") != "keys")
}

/// The parts that keys play, each with its index.
pub(super) fn played(patch: &Patch) -> impl Iterator<Item = (usize, &Patch)> {
    patch.parts().enumerate().filter(|(index, part)| set_off_by(part).is_none_or(|by| by == *index))
}

/// The key on which a part sounds as it is written.
pub(super) fn root(part: &Patch) -> u8 {
    setting(part, "root").parse().unwrap_or(60)
}

/// The keys that show a part best: those of its drums, or else the one nearest to its root.
pub(super) fn usual_keys(part: &Patch) -> Vec<u8> {
    let zone = part.keys();
    let drums =
        part.objects.iter().filter_map(|object| object.key).filter(|key| zone.contains(key));
    let mut keys: Vec<_> = drums.collect();
    keys.dedup();
    if keys.is_empty() {
        keys.push(root(part).clamp(*zone.start(), *zone.end()));
    }
    keys
}

/// A key that makes the part with this index sound, if need be through the parts that set it off.
pub(super) fn key_for(patch: &Patch, index: usize) -> u8 {
    let part = |index| patch.parts().nth(index).unwrap_or(patch);
    let chain = std::iter::successors(Some(index), |index| set_off_by(part(*index)));
    usual_keys(part(chain.take(Patch::MAX_PARTS).last().unwrap_or(index)))[0]
}

/// Note 60 is C4.
pub(super) fn key_name(key: u8) -> String {
    const NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", NAMES[usize::from(key % 12)], i32::from(key / 12) - 1)
}

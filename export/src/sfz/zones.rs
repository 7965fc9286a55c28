//! Which keys and velocities can share a sample.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use anyhow::Result;
use fracas_dsp::{Instrument, Patch, Setting, Tuning};

use super::{Sfz, note};

/// A patch that has the whole keyboard is sampled over these keys.
const USUAL_KEYS: RangeInclusive<u8> = 24..=96;

/// A key is played for so many blocks of so many samples, to learn whether it sounds as its neighbour does.
const TRIAL_BLOCKS: usize = 48;
const TRIAL_BLOCK: usize = 512;

/// SFZ's choke groups are numbers. Those from here on are the parts', and those below are one more than a key.
const FIRST_PART_GROUP: u32 = 200;

pub(super) struct Zone {
    keys: RangeInclusive<u8>,
    /// The key that is sampled.
    pub root: u8,
    is_transposed: bool,
    group: Option<u32>,
    off_by: Option<u32>,
}

impl Zone {
    pub(super) fn opcodes(&self) -> String {
        let keys = format!(
            "lokey={} hikey={} pitch_keycenter={}",
            self.keys.start(),
            self.keys.end(),
            self.root
        );
        let others = [
            (!self.is_transposed).then(|| " pitch_keytrack=0".into()),
            self.group.map(|group| format!(" group={group}")),
            self.off_by.map(|group| format!(" off_by={group}")),
        ];
        std::iter::once(keys).chain(others.into_iter().flatten()).collect()
    }
}

/// One key, as it was tried.
struct Trial {
    key: u8,
    sound: Vec<f32>,
    /// A bit for each part that has the key.
    parts: u32,
    /// It has an object or a tuning of its own.
    is_special: bool,
}

fn is_drum(patch: &Patch, key: u8) -> bool {
    patch.parts().any(|part| {
        part.keys().contains(&key) && part.objects.iter().any(|object| object.key == Some(key))
    })
}

fn setting(part: &Patch, id: &str) -> String {
    Setting::all().filter(|setting| setting.id() == id).map(|setting| setting.text(part)).collect()
}

fn default_keys(patch: &Patch) -> Vec<u8> {
    let has_key = |part: &Patch, key: u8| {
        let keys = part.keys();
        let is_kit =
            !part.objects.is_empty() && part.objects.iter().all(|object| object.key.is_some());
        let is_open_ended = (*keys.start() == 0 && key < *USUAL_KEYS.start())
            || (*keys.end() == 127 && key > *USUAL_KEYS.end());
        setting(part, "trigger") == "keys"
            && keys.contains(&key)
            && !is_kit
            && (!is_open_ended || keys.len() < 24)
    };
    let keys: Vec<_> = (0..128)
        .filter(|&key| is_drum(patch, key) || patch.parts().any(|part| has_key(part, key)))
        .collect();
    if keys.is_empty() { USUAL_KEYS.collect() } else { keys }
}

pub(super) fn zones(patch: &Patch, sfz: &Sfz) -> Result<Vec<Zone>> {
    let mut instrument = Instrument::new(patch, &sfz.performance(&[], None).config)?;
    let is_retuned = patch.parts().any(|part| part.tuning != Tuning::default());
    let trial = |key: u8| {
        instrument.reset();
        instrument.handle(note(key, 127));
        let mut sound = vec![0.0; TRIAL_BLOCKS * TRIAL_BLOCK];
        sound
            .chunks_mut(TRIAL_BLOCK)
            .for_each(|block| instrument.process(block, &mut [0.0; TRIAL_BLOCK]));
        let parts = patch
            .parts()
            .enumerate()
            .map(|(index, part)| u32::from(part.keys().contains(&key)) << index)
            .sum();
        let is_heard = !instrument.is_silent() || sound.iter().any(|sample| *sample != 0.0);
        is_heard.then(|| Trial { key, sound, parts, is_special: is_retuned || is_drum(patch, key) })
    };
    let keys = sfz.keys.clone().map_or_else(|| default_keys(patch), Iterator::collect);
    let trials: Vec<_> = keys.into_iter().filter_map(trial).collect();
    let runs = trials.chunk_by(|a, b| {
        a.key + 1 == b.key && a.parts == b.parts && !a.is_special && !b.is_special
    });
    let mut zones = Vec::new();
    for run in runs {
        let is_transposed = run.iter().any(|trial| trial.sound != run[0].sound);
        for keys in run.chunks(if is_transposed { sfz.step.max(1).into() } else { run.len() }) {
            let root = keys[keys.len() / 2].key;
            let [group, off_by] = choking(patch, root);
            zones.push(Zone {
                keys: keys[0].key..=keys[keys.len() - 1].key,
                root,
                is_transposed,
                group,
                off_by,
            });
        }
    }
    Ok(zones)
}

/// A key's own group, and the one that cuts it off.
fn choking(patch: &Patch, key: u8) -> [Option<u32>; 2] {
    let parts = || patch.parts().enumerate().filter(|(_, part)| part.keys().contains(&key));
    let of_part = parts().find_map(|(index, part)| match setting(part, "choke").parse::<u32>() {
        Ok(group) => Some(FIRST_PART_GROUP + group),
        Err(_) => (setting(part, "mono") == "on").then_some(2 * FIRST_PART_GROUP + index as u32),
    });
    let objects = || parts().flat_map(|(_, part)| &part.objects);
    let group = |key: u8| u32::from(key) + 1;
    let chokes =
        objects().filter(|object| object.key == Some(key)).find_map(|object| object.chokes);
    let is_choked = objects().any(|object| object.chokes == Some(key));
    [of_part.or(chokes.map(group)), of_part.or(is_choked.then(|| group(key)))]
}

/// So many even layers, split further wherever a part's velocities end.
pub(super) fn layers(patch: &Patch, zone: &Zone, count: u8) -> Vec<RangeInclusive<u8>> {
    let even = (1..=u32::from(count)).map(|layer| (127 * layer / u32::from(count)) as u8);
    let parts =
        patch.parts().filter(|part| part.keys().contains(&zone.root)).map(Patch::velocities);
    let tops: BTreeSet<_> = even
        .chain(parts.flat_map(|span| [span.start().saturating_sub(1), *span.end()]))
        .filter(|top| *top > 0)
        .collect();
    tops.iter().scan(1, |low, &top| Some(std::mem::replace(low, top + 1)..=top)).collect()
}

//! Puts takes on keys and velocities, by their names or else by their sound.

use fracas_dsp::Take;

use super::names::{self, Name};
use crate::Remarks;

/// Takes that are this near in pitch are of one note.
const SAME_NOTE_SEMITONES: f32 = 0.6;

/// Takes of one note that are within this factor in level, 3 dB, are of one velocity.
const SAME_LAYER: f32 = 1.41;

/// What was measured in one take.
#[derive(Clone, Copy)]
pub(super) struct Measures {
    pub pitch: Option<f32>,
    pub level: f32,
}

/// Where one take goes.
#[derive(Clone, Copy)]
pub(super) struct Zone {
    pub take: Take,
    /// In a kit.
    pub key: Option<u8>,
    /// Brings it to the level of its note's loudest layer. Velocity then sets the level without steps.
    pub gain: f32,
}

pub(super) fn zones(names: &[Name], measures: &[Measures], remarks: &mut Remarks) -> Vec<Zone> {
    let (pitches, is_kit) = pitches(names, measures, remarks);
    let named = names::velocities(names);
    let mut zones: Vec<_> = pitches
        .iter()
        .map(|&pitch| Zone {
            take: Take::new(pitch, 127),
            key: is_kit.then_some(pitch as u8),
            gain: 1.0,
        })
        .collect();
    let level = |index: usize| measures[index].level;
    for mut note in groups(pitches.len(), |index| pitches[index], |a, b| a == b) {
        note.sort_by(|a, b| level(*b).total_cmp(&level(*a)));
        let mut layer_level = level(note[0]);
        for &index in &note {
            if level(index) * SAME_LAYER < layer_level {
                layer_level = level(index);
            }
            // The level goes with the square of the velocity.
            let measured = (127.0 * (layer_level / level(note[0])).sqrt()).round().max(1.0) as u8;
            zones[index].take.velocity = named.as_ref().map_or(measured, |named| named[index]);
        }
        let layer_mean = |velocity: u8| {
            let layer = note.iter().filter(|&&index| zones[index].take.velocity == velocity);
            layer.clone().map(|&index| level(index)).sum::<f32>() / layer.count() as f32
        };
        let means: Vec<_> =
            note.iter().map(|&index| layer_mean(zones[index].take.velocity)).collect();
        let loudest = means.iter().copied().fold(0.0, f32::max);
        note.iter().zip(means).for_each(|(&index, mean)| zones[index].gain = loudest / mean);
    }
    if zones.iter().any(|zone| zone.take.velocity != 127) {
        remarks.add(format!(
            "Took the velocities from their {}.",
            if named.is_some() { "names" } else { "levels" }
        ));
    }
    zones
}

/// The indices up to `count` in the order of their values, split where neighbours are not alike.
fn groups(
    count: usize,
    value: impl Fn(usize) -> f32,
    are_alike: impl Fn(f32, f32) -> bool,
) -> Vec<Vec<usize>> {
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by(|a, b| value(*a).total_cmp(&value(*b)));
    order.chunk_by(|a, b| are_alike(value(*a), value(*b))).map(<[usize]>::to_vec).collect()
}

fn median(mut values: Vec<f32>) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Each take's pitch, and whether those are the keys of a kit.
fn pitches(names: &[Name], measures: &[Measures], remarks: &mut Remarks) -> (Vec<f32>, bool) {
    // How far the takes sound over these keys, if most of them agree on a number of octaves.
    let octaves_over = |keys: &[u8]| {
        let offsets = keys
            .iter()
            .zip(measures)
            .filter_map(|(key, measures)| Some(measures.pitch? - f32::from(*key)));
        let octaves = (median(offsets.clone().collect())? / 12.0).round();
        let agreeing =
            offsets.filter(|offset| (offset - 12.0 * octaves).abs() < SAME_NOTE_SEMITONES).count();
        (3 * agreeing > 2 * keys.len() && octaves.abs() <= 2.0).then_some(octaves)
    };
    let tuned = names::keys(names)
        .or_else(|| names::first_numbers(names).filter(|keys| octaves_over(keys).is_some()));
    if let Some(keys) = tuned {
        remarks.add("Took the keys from their names, with middle C as C4.");
        if let Some(octaves) = octaves_over(&keys).filter(|octaves| *octaves != 0.0) {
            let way = if octaves > 0.0 { "above" } else { "below" };
            remarks.add(format!(
                "They sound {} semitones {way} their names; tune={} puts them in tune with the keys.",
                12.0 * octaves.abs(),
                -12.0 * octaves
            ));
        }
        return (keys.into_iter().map(f32::from).collect(), false);
    }
    if let Some(keys) = names::drum_keys(names) {
        remarks.add("Took the numbers in their names as the keys of a kit.");
        return (keys.into_iter().map(f32::from).collect(), true);
    }
    (measured_pitches(measures, remarks), false)
}

fn measured_pitches(measures: &[Measures], remarks: &mut Remarks) -> Vec<f32> {
    let found: Vec<_> = measures.iter().filter_map(|measures| measures.pitch).collect();
    let Some(usual) = median(found.clone()).filter(|_| 3 * found.len() > 2 * measures.len()) else {
        remarks.add("They have no clear pitch, so all of them sound as recorded at note 60.");
        return vec![60.0; measures.len()];
    };
    remarks.add("Took the keys from their pitches.");
    let own = |index: usize| measures[index].pitch.unwrap_or(usual).clamp(0.0, 127.0);
    let mut pitches = vec![0.0; measures.len()];
    for note in groups(measures.len(), own, |low, high| high - low < SAME_NOTE_SEMITONES) {
        let pitch = (100.0 * own(note[note.len() / 2])).round() / 100.0;
        note.into_iter().for_each(|index| pitches[index] = pitch);
    }
    pitches
}

/// The indices of at most so many takes, in order. Repeats give way first, then layers, and then notes: each time
/// the take that another stands in for best.
pub(super) fn thinned(zones: &[Zone], most: usize) -> Vec<usize> {
    let mut kept: Vec<_> = (0..zones.len()).collect();
    while kept.len() > most {
        // How far its nearest stand-in is, and then how few others its note has.
        let loss = |index: usize| {
            let own = zones[index].take;
            let others =
                kept.iter().filter(|other| **other != index).map(|other| zones[*other].take);
            let distance = |other: Take| {
                (
                    (100.0 * (other.pitch - own.pitch).abs()) as u32,
                    other.velocity.abs_diff(own.velocity),
                )
            };
            let siblings = others.clone().filter(|other| other.pitch == own.pitch).count();
            (others.map(distance).min(), usize::MAX - siblings, own.velocity)
        };
        let least = (0..kept.len()).rev().min_by_key(|place| loss(kept[*place]));
        kept.remove(least.unwrap_or(0));
    }
    kept.sort_by(|a, b| {
        let [a, b] = [a, b].map(|index| zones[*index].take);
        a.pitch.total_cmp(&b.pitch).then(a.velocity.cmp(&b.velocity))
    });
    kept
}

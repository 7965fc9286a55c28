//! A patch's objects, ready to be struck, and which of them a key plays.

use std::sync::Arc;

use super::mallet::CLIP_GAIN;
use crate::clips::Tape;
use crate::patch::{Resonance, knobs};
use crate::{Object, SimdLevel};

/// One object.
pub(crate) struct Struck {
    /// From the most energy to the least, so that a strike under a budget can take only the first.
    pub(super) resonances: Vec<Resonance>,
    /// How far each lies over the fundamental.
    pub(super) octaves: Vec<f32>,
    /// The square root of their summed power.
    pub(super) amplitude: f32,
    /// That of the mode that rings longest, on the lowest note.
    pub slowest_decay_per_s: f32,
    pub(super) strongest_hz: f64,
    /// What it plays in place of modes.
    pub tape: Option<Arc<Tape>>,
    pub source: Object,
}

impl Struck {
    fn new(object: &Object, simd: SimdLevel) -> Self {
        let power = |each: &Resonance| each.gain_at(knobs::POSITION.default_value()).powi(2);
        let energy = |each: &Resonance| power(each) / each.mode.decay_per_s.max(1e-3);
        let (mut resonances, fundamental_hz) = (object.resonances(), object.fundamental_hz());
        resonances.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
        let decays = resonances.iter().map(|each| each.mode.decay_per_s - each.friction_per_s);
        let tape = object.clip.as_ref().map(|clip| Arc::new(Tape::new(clip, simd)));
        let strongest_hz = resonances.first().map_or(0.0, |each| each.mode.frequency_hz);
        Self {
            strongest_hz: tape.as_ref().map_or(strongest_hz, |tape| tape.strongest_hz().into()),
            octaves: resonances
                .iter()
                .map(|each| (each.mode.frequency_hz / fundamental_hz).log2() as f32)
                .collect(),
            amplitude: tape
                .as_ref()
                .map_or(resonances.iter().map(power).sum::<f32>().sqrt(), |tape| {
                    CLIP_GAIN * tape.peak
                }),
            slowest_decay_per_s: decays.fold(f32::INFINITY, f32::min),
            resonances,
            tape,
            source: object.clone(),
        }
    }
}

/// All objects. A copy shares them.
#[derive(Clone, Default)]
pub(crate) struct Kit(Vec<Arc<Struck>>);

impl Kit {
    /// A kit of these objects, which shares those that this one has already.
    pub(crate) fn changed_to(&self, objects: &[Object], simd: SimdLevel) -> Self {
        let known =
            |object: &Object| self.0.iter().find(|struck| struck.source == *object).cloned();
        Self(
            objects
                .iter()
                .map(|object| known(object).unwrap_or_else(|| Struck::new(object, simd).into()))
                .collect(),
        )
    }

    pub(crate) fn get(&self, index: usize) -> Option<&Struck> {
        self.0.get(index).map(Arc::as_ref)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Struck> + Clone {
        self.0.iter().map(Arc::as_ref)
    }

    /// The objects that a key's scatter draws from: those on the key, or else those without one.
    pub(crate) fn scattered(&self, key: u8) -> impl Iterator<Item = usize> + Clone {
        let wanted = self.has(key).then_some(key);
        self.all()
            .enumerate()
            .filter(move |(_, each)| each.source.key == wanted)
            .map(|(index, _)| index)
    }

    /// The objects that a key strikes: those on the key, or else the first without one.
    pub(crate) fn struck(&self, key: u8) -> impl Iterator<Item = usize> + Clone {
        self.scattered(key).take(if self.has(key) { usize::MAX } else { 1 })
    }

    /// Whether the key has objects of its own, which it does not transpose.
    pub(crate) fn has(&self, key: u8) -> bool {
        self.all().any(|each| each.source.key == Some(key))
    }
}

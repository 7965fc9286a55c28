//! A patch's objects, ready to be struck, and which of them a key plays.

use std::f32::consts::SQRT_2;
use std::sync::Arc;

use super::residual::PreparedResidual;
use super::wash::WashLaw;
use crate::base::Config;
use crate::engines::sampler::PreparedClip;
use crate::knobs;
use crate::math::pitch_ratio;
use crate::model::{Object, Resonance, Take};

/// The amplitude of a mode with a gain of one at full velocity, before panning. It leaves room for an
/// object's many modes to add up.
pub(crate) const STRIKE_GAIN: f32 = 0.25;

/// A recording's gain over a mode's. At full velocity in the centre, each channel then has it as it is.
pub(crate) const CLIP_GAIN: f32 = SQRT_2 / STRIKE_GAIN;

const MOST_PARTNERS: usize = 3;

pub(crate) struct PreparedObject {
    /// From the most energy to the least, so that a strike under a budget can take only the first.
    pub resonances: Vec<Resonance>,
    /// How far each lies over the fundamental.
    pub octaves: Vec<f32>,
    /// The square root of their summed power.
    pub amplitude: f32,
    /// This is the decay of the mode that rings longest, on the lowest note.
    pub slowest_decay_per_s: f32,
    pub strongest_hz: f64,
    /// If its strongest modes are harmonics, as a string's are, this is their fundamental.
    pub harmonic_hz: Option<f64>,
    pub wash: Option<WashLaw>,
    /// What it plays in place of modes: each channel of a recording.
    pub clips: Vec<Arc<PreparedClip>>,
    pub residual: Option<PreparedResidual>,
    /// The factor on its frequencies that brings a take to note 60.
    pub transposition: f64,
    pub source: Object,
}

impl PreparedObject {
    fn new(object: &Object, config: &Config) -> Self {
        let power = |each: &Resonance| each.gain_at(knobs::POSITION.default_value()).powi(2);
        let energy = |each: &Resonance| power(each) / each.mode.decay_per_s.max(1e-3);
        let mut resonances = object.resonances();
        let fundamental_hz = object.fundamental_hz();
        resonances.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
        let decays = resonances.iter().map(|each| each.mode.decay_per_s - each.friction_per_s);
        let channels = object
            .clip
            .iter()
            .flat_map(|clip| (0..clip.channel_count()).map(move |channel| (clip, channel)));
        let clips: Vec<_> = channels
            .map(|(clip, channel)| Arc::new(PreparedClip::new(clip, channel, config.simd)))
            .collect();
        let clip = clips.iter().max_by(|a, b| a.peak.total_cmp(&b.peak));
        let strongest_hz = resonances.first().map_or(0.0, |each| each.mode.frequency_hz);
        Self {
            strongest_hz: clip.map_or(strongest_hz, |clip| clip.strongest_hz().into()),
            harmonic_hz: is_harmonic(&resonances, fundamental_hz).then_some(fundamental_hz),
            wash: WashLaw::of(&resonances),
            octaves: resonances
                .iter()
                .map(|each| (each.mode.frequency_hz / fundamental_hz).log2() as f32)
                .collect(),
            amplitude: match clip {
                Some(clip) => CLIP_GAIN * clip.peak,
                // A shaker may be all noise, and must still count as struck.
                None if resonances.is_empty() && object.residual.is_some() => 1.0,
                None => resonances.iter().map(power).sum::<f32>().sqrt(),
            },
            slowest_decay_per_s: decays.fold(f32::INFINITY, f32::min),
            resonances,
            clips,
            residual: object
                .residual
                .as_ref()
                .map(|residual| PreparedResidual::new(residual, config)),
            transposition: object
                .take
                .filter(|_| object.key.is_none())
                .map_or(1.0, |take| pitch_ratio(take.pitch).recip()),
            source: object.clone(),
        }
    }
}

/// Whether each of the first four harmonics has a mode within a quarter of a semitone, and no strong mode lies between.
fn is_harmonic(resonances: &[Resonance], fundamental_hz: f64) -> bool {
    let harmonic = |each: &Resonance| {
        let ratio = each.mode.frequency_hz / fundamental_hz;
        ((ratio / ratio.round() - 1.0).abs() < 0.015).then_some(ratio.round())
    };
    let has = |number: f64| resonances.iter().any(|each| harmonic(each) == Some(number));
    [1.0, 2.0, 3.0, 4.0].into_iter().all(has)
        && resonances.iter().take(4).all(|each| harmonic(each).is_some())
}

/// What a note's objects are chosen by.
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub key: u8,
    /// This is the pitch that the tuning gives the key.
    pub pitch: f32,
    /// From 0 to 1.
    pub velocity: f32,
}

impl Choice {
    /// How far a take is from it: first in cents, and then in velocity. Between two, the lower wins.
    fn misfit(self, take: Take, is_on_key: bool) -> [u32; 4] {
        let cents = |pitch: f32| if is_on_key { 0 } else { (100.0 * pitch).round() as u32 };
        let velocity = u32::from(take.velocity);
        let wanted = (127.0 * self.velocity).round() as u32;
        [
            cents(take.pitch).abs_diff(cents(self.pitch)),
            cents(take.pitch),
            velocity.abs_diff(wanted),
            velocity,
        ]
    }
}

/// All objects. A copy shares them.
#[derive(Clone, Default)]
pub(crate) struct ObjectSet(Vec<Arc<PreparedObject>>);

impl ObjectSet {
    /// A set of these objects, which shares those that the `known` sets have already.
    pub(crate) fn new(objects: &[Object], known: &[Self], config: &Config) -> Self {
        let known = |object: &Object| {
            known.iter().flat_map(|set| &set.0).find(|known| known.source == *object).cloned()
        };
        Self(
            objects
                .iter()
                .map(|object| {
                    known(object).unwrap_or_else(|| PreparedObject::new(object, config).into())
                })
                .collect(),
        )
    }

    pub(crate) fn get(&self, index: usize) -> Option<&PreparedObject> {
        self.0.get(index).map(Arc::as_ref)
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &PreparedObject> + Clone {
        self.0.iter().map(Arc::as_ref)
    }

    /// The objects on a key, or else those without one.
    fn reached(&self, key: u8) -> impl Iterator<Item = (usize, &Object)> + Clone {
        let wanted = self.has_key(key).then_some(key);
        self.all()
            .map(|each| &each.source)
            .enumerate()
            .filter(move |(_, object)| object.key == wanted)
    }

    /// The objects that a scatter draws from. Of the takes, those are the ones that suit the note best.
    pub(crate) fn scattered(&self, choice: Choice) -> impl Iterator<Item = usize> + Clone {
        let misfit = move |object: &Object| Some(choice.misfit(object.take?, object.key.is_some()));
        let best = self.reached(choice.key).filter_map(|(_, object)| misfit(object)).min();
        let suited = self
            .reached(choice.key)
            .filter(move |(_, object)| object.take.is_none() || misfit(object) == best);
        suited.map(|(index, _)| index)
    }

    /// The objects that a note strikes: those on its key, or else the first without one. Of the takes that suit it,
    /// it strikes the one whose `turn` it is.
    pub(crate) fn struck(
        &self,
        choice: Choice,
        turn: usize,
    ) -> impl Iterator<Item = usize> + Clone {
        let is_take = |index: &usize| self.0[*index].source.take.is_some();
        let mut takes = self.scattered(choice).filter(is_take);
        let count = takes.clone().count();
        let take = takes.nth(turn % count.max(1));
        let struck =
            self.scattered(choice).filter(move |index| !is_take(index) || Some(*index) == take);
        struck.take(if self.has_key(choice.key) { usize::MAX } else { 1 })
    }

    /// The objects that ring with one that is played, though nothing strikes them. On a kit's key, all are struck.
    pub(crate) fn partners(&self, played: usize) -> impl Iterator<Item = usize> {
        let is_free = |object: &Object| object.key.is_none();
        let has_partners = self.get(played).is_some_and(|object| is_free(&object.source));
        let is_partner = move |index: &usize| {
            let PreparedObject { source, resonances, .. } = &*self.0[*index];
            *index != played && is_free(source) && source.take.is_none() && !resonances.is_empty()
        };
        (0..self.0.len()).filter(is_partner).take(if has_partners { MOST_PARTNERS } else { 0 })
    }

    /// Whether the key has objects of its own, which it does not transpose.
    pub(crate) fn has_key(&self, key: u8) -> bool {
        self.all().any(|each| each.source.key == Some(key))
    }
}

//! How long a part sounds on after its last note ends.

use std::f32::consts::LN_2;

use super::Part;
use super::settings::PartSettings;
use crate::control::release_tail_s;
use crate::engines::shared::AUDIBLE_HALVINGS;
use crate::exciters::{BurstLength, SIZE_OCTAVES, ScatterKind};
use crate::math::pitch_ratio;
use crate::prepare::{ObjectSet, PreparedObject};
use crate::rack::LONGEST_WAIT_S;

/// A loud burst falls this many times 60 dB before it ends.
const BURST_T60S: f32 = 2.5;

impl Part {
    /// The longest that it sounds on with these settings, or `None` for a drone.
    pub(super) fn tail_s(&self, settings: &PartSettings) -> Option<f32> {
        let prepared = &self.setup.prepared;
        if settings.is_drone {
            return None;
        }
        let release_s =
            release_tail_s(settings.voice.release_s * prepared.bands.longest_time_factor());
        let is_scattered = settings.scatter.kind != ScatterKind::Off;
        let last_strike_s = if is_scattered {
            release_s.max(settings.scatter.length_s)
        } else if settings.contact.rubbing_gain > 0.0
            || settings.contact.input_gain > 0.0
            || settings.bow_gain > 0.0
        {
            release_s
        } else {
            0.0
        };
        let largest_piece = if is_scattered {
            (SIZE_OCTAVES / 2.0 * settings.scatter.size_spread).exp2()
        } else {
            1.0
        };
        let wait_s = if settings.has_budget { LONGEST_WAIT_S } else { 0.0 };
        let ring_s = ring_s(&prepared.objects, settings) * largest_piece;
        let click_s = burst_s(settings.strike.click_gain, settings.strike.click_t60_s);
        let crackle_s = burst_s(settings.crackles.gain, settings.crackles.t60_s);
        let bubble_s = settings.bubbles.longest_s(settings.voice.tune_semitones);
        Some(
            (last_strike_s + wait_s + ring_s.max(click_s)).max(release_s + crackle_s.max(bubble_s)),
        )
    }
}

fn burst_s(gain: f32, t60_s: f32) -> f32 {
    if gain > 0.0 { BURST_T60S * BurstLength::Long.factor() * t60_s } else { 0.0 }
}

/// The longest that one strike lasts, on any object and the lowest key.
fn ring_s(objects: &ObjectSet, settings: &PartSettings) -> f32 {
    let longest_s = |prepared: &PreparedObject| {
        let object = &prepared.source;
        let modes_s = AUDIBLE_HALVINGS * LN_2 / prepared.slowest_decay_per_s;
        let residual_s =
            object.residual.as_ref().map_or(0.0, |residual| residual.duration_s() as f32);
        let root = object.take.map_or(60.0, |take| take.pitch);
        let lowest_pitch =
            settings.voice.tune_semitones + if object.key.is_some() { 60.0 } else { 60.0 - root };
        let clip_s = object
            .clip
            .as_ref()
            .map_or(0.0, |clip| (clip.duration_s() / pitch_ratio(lowest_pitch)) as f32);
        (modes_s.max(residual_s) * settings.mallet.ring).max(clip_s)
    };
    objects.all().map(longest_s).fold(0.0, f32::max) * settings.mallet.size
}

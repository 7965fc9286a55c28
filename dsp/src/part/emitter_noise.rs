//! The noise of a part's emitters, each of which goes to its own place.
//!
//! A steady noise is the same from tick to tick, and working it out costs far more than adding it. So each emitter's is
//! kept until its level has moved, or for a frame at most.

use super::noise::{NoiseSources, note_amplitude, note_weights};
use super::{Rack, Setup, Voices, tracks};
use crate::base::{ChannelId, Config, EmitterSlot, FRAME_TICKS};
use crate::engines::noise::{BANDS, BandLevels};
use crate::math::{Reserved, Stereo};

/// A steady noise is worked out anew once its amplitude has moved by this part, which is a quarter of a decibel.
const LEVEL_STEP: f32 = 0.03;

#[derive(Clone)]
struct Steady {
    slot: EmitterSlot,
    powers: BandLevels,
    /// They were worked out for this amplitude. The other is that of the tick that has ended.
    made_for: f32,
    amplitude: f32,
}

impl Default for Steady {
    fn default() -> Self {
        Self { slot: EmitterSlot::new(0), powers: [0.0; BANDS], made_for: 0.0, amplitude: 0.0 }
    }
}

pub(super) struct EmitterNoise {
    steady: Reserved<Steady>,
    /// A bit for each slot that has had notes, and whose noise may go on.
    sounding: u128,
    ticks: usize,
}

impl EmitterNoise {
    pub(super) fn new(config: &Config) -> Self {
        Self { steady: Reserved::new(config.emitter_slots()), sounding: 0, ticks: 0 }
    }

    pub(super) fn reset(&mut self) {
        self.steady.clear();
        self.sounding = 0;
        self.ticks = 0;
    }

    /// Sends the noise of the tick that has ended, where the part's noise has this gain.
    pub(super) fn send(
        &mut self,
        sources: &mut NoiseSources,
        voices: &Voices,
        gain: f32,
        setup: &Setup,
        rack: &mut Rack,
    ) {
        self.ticks += 1;
        let mut with_notes = 0_u128;
        let steady = self.steady.filled();
        let notes = || voices.active().filter_map(|voice| Some((voice, voice.note.emitter?)));
        for (voice, slot) in notes().filter(|(_, slot)| rack.has_emitter(*slot)) {
            let own = &mut steady[slot.index()];
            if std::mem::replace(&mut own.slot, slot) != slot {
                own.made_for = f32::NAN;
            }
            let controls = voice.controls;
            own.amplitude +=
                note_amplitude(voice, gain, voices, setup) * controls.envelope * controls.force();
            with_notes |= 1 << slot.index();
        }
        self.sounding |= with_notes;
        let t60_s = setup.settings.crackles.t60_s;
        let crackle_gain = gain * voices.faders.get(ChannelId::new(0)).gain;
        let factors = sources.colour.band_powers().map(|power| power * crackle_gain * crackle_gain);
        let has_tracks = tracks::has_noise(setup, rack);
        let sounding = self.sounding;
        for (index, own) in steady.iter_mut().enumerate().filter(|(at, _)| sounding >> at & 1 == 1)
        {
            let amplitude = std::mem::take(&mut own.amplitude);
            let is_fresh = (amplitude - own.made_for).abs() <= LEVEL_STEP * amplitude;
            if !is_fresh || (self.ticks + index).is_multiple_of(FRAME_TICKS) {
                own.made_for = amplitude;
                own.powers = [0.0; BANDS];
                for (voice, _) in notes().filter(|(_, slot)| *slot == own.slot) {
                    if amplitude > 0.0 && !tracks::shapes_noise(voice, setup, rack) {
                        let amplitude = note_amplitude(voice, gain, voices, setup);
                        let weights = note_weights(voice, amplitude, &mut sources.colour, setup);
                        let map = &setup.prepared.bands;
                        sources.colour.add(voice.controls.shift, &weights, map, &mut own.powers);
                    }
                }
            }
            let densities = sources.crackles.take_at(own.slot, t60_s, &factors);
            if amplitude == 0.0 && densities.is_none() && !has_tracks {
                self.sounding &= with_notes | !(1 << index);
                continue;
            }
            let mut powers = own.powers;
            densities.iter().for_each(|own| setup.prepared.bands.add_densities(own, &mut powers));
            if has_tracks {
                let add = |more: &BandLevels, gains: Stereo<f32>| {
                    let factor = gains.power() / 2.0;
                    powers.iter_mut().zip(more).for_each(|(power, more)| *power += factor * more);
                };
                let colour = &mut sources.colour;
                tracks::each_noise(
                    Some(own.slot),
                    voices,
                    colour,
                    setup,
                    rack.tracks(setup.id),
                    add,
                );
            }
            rack.send_emitter_noise(own.slot, &mut powers);
        }
    }
}

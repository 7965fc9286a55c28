//! The noise's colour: the band knobs times the patch's curve, shifted and tilted for each note.

use crate::base::{Tick, TickMean};
use crate::control::VoiceControls;
use crate::engines::noise::{BANDS, BandLevels, BandSums};
use crate::knobs::{BAND_KNOBS, KnobBands, band_octaves};
use crate::math::flush_below;
use crate::prepare::BandMap;

/// The tilt that a doubling of the speed adds, in dB an octave.
const TILT_PER_SPEED: f32 = 1.2;

pub(crate) struct NoiseColour {
    gains: [TickMean; BAND_KNOBS],
    /// The gains that `power` was made from, unless it is out of date.
    made_from: Option<KnobBands>,
    power: BandLevels,
    sums: BandSums,
    /// The same at the last shift that was asked for. Most often, all notes have the same one.
    shifted: BandLevels,
    shift: Option<f32>,
    octaves: KnobBands,
    /// The last tilt that was asked for, and its factors.
    tilt: f32,
    tilted: KnobBands,
    may_change: bool,
}

impl NoiseColour {
    pub(crate) fn new() -> Self {
        Self {
            gains: Default::default(),
            made_from: None,
            may_change: true,
            power: [0.0; BANDS],
            sums: BandSums::new(&[0.0; BANDS]),
            shifted: [0.0; BANDS],
            shift: None,
            octaves: band_octaves(),
            tilt: 0.0,
            tilted: [1.0; BAND_KNOBS],
        }
    }

    pub(crate) fn set_gain(&mut self, knob: usize, gain: f32, tick: Tick) {
        self.gains[knob].set(gain, tick);
        self.may_change = true;
    }

    /// The band knobs' factors on the power, over the tick that has ended.
    pub(crate) fn band_powers(&self) -> KnobBands {
        self.made_from.unwrap_or([1.0; BAND_KNOBS])
    }

    pub(crate) fn map_changed(&mut self) {
        self.made_from = None;
        self.may_change = true;
    }

    pub(crate) fn end_tick(&mut self, map: &BandMap) {
        if !std::mem::take(&mut self.may_change) {
            return;
        }
        let gains = self.gains.each_mut().map(|gain| gain.take().powi(2));
        if self.made_from.replace(gains) != Some(gains) {
            for ((power, curve), gain) in
                self.power.iter_mut().zip(&map.power).zip(&map.spread(&gains))
            {
                *power = curve * gain;
            }
            self.sums = BandSums::new(&self.power);
            self.shift = None;
        }
        // A knob that moved within this tick has another mean in the next.
        self.may_change =
            self.gains.iter().zip(gains).any(|(gain, mean)| gain.value().powi(2) != mean);
    }

    /// A note's factors on the power at each band knob, over the tick that has ended.
    pub(crate) fn weights(
        &mut self,
        controls: &VoiceControls,
        amplitude: f32,
        tilt_db_per_octave: f32,
    ) -> KnobBands {
        let tilt = tilt_db_per_octave + TILT_PER_SPEED * controls.speed.max(0.01).log2();
        if std::mem::replace(&mut self.tilt, tilt) != tilt {
            self.tilted = self.octaves.map(|octave| (tilt / 3.0103 * octave).exp2());
        }
        let force = controls.force();
        let power = |envelope: f32| flush_below((envelope * amplitude * force).powi(2), 1e-18);
        let envelopes = controls.bands.unwrap_or([controls.envelope; BAND_KNOBS]);
        std::array::from_fn(|knob| power(envelopes[knob]) * self.tilted[knob])
    }

    /// Adds the noise of notes that have the same shift, by the sum of their [weights](Self::weights).
    pub(crate) fn add(
        &mut self,
        shift: f32,
        weights: &KnobBands,
        map: &BandMap,
        powers: &mut BandLevels,
    ) {
        let bands = powers.iter_mut().zip(self.shifted(shift));
        if *weights == [weights[0]; BAND_KNOBS] {
            bands.for_each(|(power, colour)| *power += colour * weights[0]);
        } else {
            bands
                .zip(&map.spread(weights))
                .for_each(|((power, colour), factor)| *power += colour * factor);
        }
    }

    fn shifted(&mut self, shift: f32) -> &BandLevels {
        if shift == 1.0 {
            return &self.power;
        }
        if self.shift.replace(shift) != Some(shift) {
            self.sums.transpose(shift, &mut self.shifted);
        }
        &self.shifted
    }
}

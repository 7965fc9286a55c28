//! The noise's colour: the band knobs times the patch's curve, shifted and tilted for each note.

use super::{BandMap, Coarse, Flow, TickMean, band_octaves};
use crate::noise::{BANDS, Levels};
use crate::patch::Values;
use crate::patch::knobs::{self, BAND_KNOBS};

/// The tilt that a doubling of the speed adds, in dB an octave.
const TILT_PER_SPEED: f32 = 1.2;

pub(crate) struct Spectrum {
    gains: [TickMean; BAND_KNOBS],
    /// The gains that `power` was made from, unless it is out of date.
    made_from: Option<Coarse>,
    power: Levels,
    sums: Sums,
    /// The same at the last shift that was asked for. Most often, all notes have the same one.
    shifted: Levels,
    shift: Option<f32>,
    octaves: Coarse,
}

impl Spectrum {
    pub(crate) fn new() -> Self {
        Self {
            gains: Default::default(),
            made_from: None,
            power: [0.0; BANDS],
            sums: [0.0; BANDS + 1],
            shifted: [0.0; BANDS],
            shift: None,
            octaves: band_octaves(),
        }
    }

    /// `left` is the part of the tick that is still to come.
    pub(crate) fn set_gain(&mut self, knob: usize, gain: f32, left: f32) {
        self.gains[knob].set(gain, left);
    }

    /// The band knobs' factors on the power, over the tick that has ended.
    pub(crate) fn band_powers(&self) -> Coarse {
        self.made_from.unwrap_or([1.0; BAND_KNOBS])
    }

    pub(crate) fn map_changed(&mut self) {
        self.made_from = None;
    }

    pub(crate) fn end_tick(&mut self, map: &BandMap) {
        let gains = self.gains.each_mut().map(|gain| gain.take().powi(2));
        if self.made_from.replace(gains) != Some(gains) {
            for ((power, curve), gain) in
                self.power.iter_mut().zip(&map.power).zip(map.spread(&gains))
            {
                *power = curve * gain;
            }
            self.sums = sums(&self.power);
            self.shift = None;
        }
    }

    /// Adds a note's noise over the tick that has ended, times `amplitude`.
    pub(crate) fn add(
        &mut self,
        flow: &Flow,
        amplitude: f32,
        knobs: &Values,
        map: &BandMap,
        powers: &mut Levels,
    ) {
        let tilt = knobs.get(knobs::TILT) + TILT_PER_SPEED * flow.speed.max(0.01).log2();
        let power = |envelope: f32| {
            Some((envelope * amplitude * flow.force()).powi(2))
                .filter(|it| *it > 1e-18)
                .unwrap_or(0.0)
        };
        let mut coarse = flow.bands.unwrap_or([flow.envelope; BAND_KNOBS]).map(power);
        if tilt != 0.0 {
            for (power, octave) in coarse.iter_mut().zip(self.octaves) {
                *power *= (tilt / 3.0103 * octave).exp2();
            }
        }
        let bands = powers.iter_mut().zip(self.shifted(flow.shift));
        if coarse == [coarse[0]; BAND_KNOBS] {
            bands.for_each(|(power, colour)| *power += colour * coarse[0]);
        } else {
            bands
                .zip(map.spread(&coarse))
                .for_each(|((power, colour), factor)| *power += colour * factor);
        }
    }

    fn shifted(&mut self, shift: f32) -> &Levels {
        if shift == 1.0 {
            return &self.power;
        }
        if self.shift.replace(shift) != Some(shift) {
            stretch(&self.sums, shift, &mut self.shifted);
        }
        &self.shifted
    }
}

/// The power under each band's lower edge, and under the last one's upper edge.
pub(super) type Sums = [f64; BANDS + 1];

pub(super) fn sums(powers: &Levels) -> Sums {
    let mut sums = [0.0; BANDS + 1];
    (0..BANDS).for_each(|band| sums[band + 1] = sums[band] + f64::from(powers[band]));
    sums
}

/// Multiplies every frequency, and keeps the power of each peak. Past its ends, a spectrum stays level.
pub(super) fn stretch(sums: &Sums, ratio: f32, to: &mut Levels) {
    // Band p lies from p − ½ to p + ½.
    let step = f64::from(ratio).recip();
    let under = |edge: i32| {
        let place = (f64::from(edge) - 0.5) * step + 0.5;
        let band = (place as i32).clamp(0, BANDS as i32 - 1);
        let [below, above] = [sums[band as usize], sums[band as usize + 1]];
        below + (above - below) * (place - f64::from(band))
    };
    let mut before = under(0);
    for (edge, power) in (1..).zip(to) {
        let sum = under(edge);
        *power = (sum - std::mem::replace(&mut before, sum)).max(0.0) as f32;
    }
}

//! The noise's colour: the band knobs times the patch's curve, shifted and tilted for each note.

use super::gate::Stretches;
use super::{Coarse, Flow, TickMean, band_octaves};
use crate::noise::{BANDS, Levels};
use crate::patch::Values;
use crate::patch::knobs::{self, BAND_KNOBS};
use crate::{Curve, Patch};

/// The distance between bands at 48 kHz. Curves are read on this grid at every rate, and then moved to
/// the real bands in power, so that a narrow peak keeps its level.
const GRID_HZ: f64 = 46.875;

/// The power of flat noise up to 24 kHz, with every level at 0 dB: −20 dBFS.
const FLAT_POWER: f64 = 0.01;

/// The tilt that a doubling of the speed adds, in dB an octave.
const TILT_PER_SPEED: f32 = 1.2;

/// A curve can make a time at most 2 to the power of this longer or shorter.
const MOST_DOUBLINGS: f32 = 8.0;

/// What a patch's curves and the sample rate fix for each band.
pub(crate) struct BandMap {
    power: Levels,
    /// A band's part of the power of flat noise.
    share: f32,
    /// The knob below each band, and the share of the one above.
    knobs: [(u8, f32); BANDS],
    stretches: Option<Stretches>,
}

impl BandMap {
    pub(crate) fn new(patch: &Patch, spacing_hz: f64) -> Self {
        let on_grid = |point: f64| {
            let db = patch.noise_curve.at((point * GRID_HZ) as f32);
            if db > Curve::RANGE_DB[0] { 10_f64.powf(f64::from(db) / 10.0) } else { 0.0 }
        };
        let share = spacing_hz / GRID_HZ / BANDS as f64;
        let power = |band: usize| {
            let point = band as f64 * spacing_hz / GRID_HZ;
            let density = on_grid(point.floor()) * (1.0 - point.fract())
                + on_grid(point.floor() + 1.0) * point.fract();
            (density * FLAT_POWER * share) as f32
        };
        let knobs = |band: usize| {
            let position =
                knobs::band_position(band as f64 * spacing_hz).clamp(0.0, (BAND_KNOBS - 1) as f64);
            let below = (position as usize).min(BAND_KNOBS - 2);
            (below as u8, (position - below as f64) as f32)
        };
        let stretches = band_octaves().map(|octave| {
            let doublings = |curve: &Curve| curve.at(1000.0 * octave.exp2());
            [&patch.attack_curve, &patch.decay_curve]
                .map(|curve| doublings(curve).clamp(-MOST_DOUBLINGS, MOST_DOUBLINGS).exp2())
        });
        Self {
            power: std::array::from_fn(power),
            share: share as f32,
            knobs: std::array::from_fn(knobs),
            stretches: (stretches != [[1.0; 2]; BAND_KNOBS]).then_some(stretches),
        }
    }

    /// Present if the bands have times of their own.
    pub(super) fn stretches(&self) -> Option<&Stretches> {
        self.stretches.as_ref()
    }

    /// The largest factor on the release.
    pub(crate) fn longest_stretch(&self) -> f32 {
        self.stretches.iter().flatten().map(|[_, decay]| *decay).fold(1.0, f32::max)
    }

    /// A value for each band, from those at the band knobs' centres.
    fn spread<'a>(&'a self, coarse: &'a Coarse) -> impl Iterator<Item = f32> {
        // The remainders change nothing, and spare the checks of the bounds.
        self.knobs.iter().map(|&(below, share)| {
            let [below, above] =
                [below, below + 1].map(|knob| coarse[usize::from(knob) % BAND_KNOBS]);
            below * (1.0 - share) + above * share
        })
    }

    /// Adds noise that has these densities, where one is that of flat noise with an RMS of one.
    pub(crate) fn add_densities(&self, densities: &Coarse, powers: &mut Levels) {
        powers
            .iter_mut()
            .zip(self.spread(densities))
            .for_each(|(power, density)| *power += density * self.share);
    }
}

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
            (0..BANDS).for_each(|band| {
                self.sums[band + 1] = self.sums[band] + f64::from(self.power[band])
            });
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
type Sums = [f64; BANDS + 1];

/// Multiplies every frequency, and keeps the power of each peak. Past its ends, a spectrum stays level.
fn stretch(sums: &Sums, ratio: f32, to: &mut Levels) {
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

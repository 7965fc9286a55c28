//! From notes and knobs to what the engines take: band knots and strikes.
//!
//! [`Voices`] holds the notes. At the end of each tick it gives each one a [`Flow`], from its gate, the
//! wheels and the gusts. The flow drives the note's spectrum, whistle, crackles, scatter and contact.
//!
//! A knot is the mean of the wanted envelope over one tick. Notes, bursts and blurred strikes are
//! independent sources, so they add in power, for each channel, into the one knot.

mod band_map;
mod blur;
mod bursts;
mod channels;
mod contact;
mod crackles;
mod envelopes;
mod gate;
mod gusts;
mod mallet;
mod residuals;
mod roaming;
mod scatter;
mod spectrum;
mod struck;
mod voice;
mod voices;
mod whistle;

pub(crate) use band_map::BandMap;
pub(crate) use blur::Blur;
pub(crate) use bursts::{Burst, Bursts, LENGTHS as BURST_LENGTHS};
pub(crate) use channels::Channels;
pub(crate) use contact::Contact;
pub(crate) use crackles::Crackles;
pub(crate) use envelopes::add_envelopes;
pub(crate) use gate::tail_s as release_tail_s;
pub(crate) use gusts::Gusts;
pub(crate) use mallet::Mallet;
pub(crate) use residuals::Residuals;
pub(crate) use roaming::Roaming;
pub(crate) use scatter::{Kind as ScatterKind, Piece, SIZE_OCTAVES, Scatter};
pub(crate) use spectrum::Spectrum;
pub(crate) use struck::{Choice, Kit, Struck};
pub(crate) use voice::{Flow, Stage, Voice};
pub(crate) use voices::Voices;
pub(crate) use whistle::Whistle;

use crate::Knob;
use crate::noise::Levels;
use crate::patch::knobs::BAND_KNOBS;

/// The power of each band in the left and the right channel.
pub(crate) type Powers = [Levels; 2];

/// A value at the centre of each band knob.
pub(crate) type Coarse = [f32; BAND_KNOBS];

/// How far each of those centres lies over 1 kHz.
fn band_octaves() -> Coarse {
    let mut centres = Knob::all().filter_map(Knob::band_centre_hz);
    std::array::from_fn(|_| centres.next().map_or(0.0, |hz| (hz / 1000.0).log2() as f32))
}

/// Shares a power between the two bands around a position, unless it lies past the last.
pub(crate) fn add_between(bands: &mut Levels, position: f32, power: f32) {
    let position = position.max(1.0);
    if let Some([below, above]) =
        bands.get_mut(position as usize..).and_then(<[f32]>::first_chunk_mut)
    {
        *below += power * (1.0 - position.fract());
        *above += power * position.fract();
    }
}

/// Adds a source's powers to both channels, with a gain on its amplitude in each.
pub(crate) fn add_in_stereo(source: &Levels, gains: [f32; 2], powers: &mut Powers) {
    for (powers, gain) in powers.iter_mut().zip(gains) {
        powers.iter_mut().zip(source).for_each(|(power, source)| *power += source * (gain * gain));
    }
}

/// The nearest value in a range that holds zero, which NaN gives.
fn within(value: f32, lowest: f32, highest: f32) -> f32 {
    if value.is_nan() { 0.0 } else { value.clamp(lowest, highest) }
}

/// The amplitude at a velocity from 0 to 1: General MIDI's curve of 40·log₁₀.
pub(crate) fn loudness(velocity: f32) -> f32 {
    if velocity > 1e-3 { velocity.min(1.0).powi(2) } else { 0.0 }
}

/// What a MIDI pitch multiplies frequencies by.
pub(crate) fn pitch_ratio(pitch: f32) -> f64 {
    ((f64::from(pitch) - 60.0) / 12.0).exp2()
}

/// The means over this tick and the next of an amplitude that starts at one, with `left` of this tick to go, and
/// falls by `decay` nepers a tick.
fn first_knots(decay: f32, left: f32) -> [f32; 2] {
    let mean = |part: f32| -(-decay * part).exp_m1() / decay;
    [mean(left), (-decay * left).exp() * mean(1.0)]
}

/// The mean over the present tick of a value that moves in steps.
#[derive(Clone, Copy, Default)]
pub(crate) struct TickMean {
    value: f32,
    mean: f32,
}

impl TickMean {
    /// `left` is the part of the tick that is still to come.
    pub(crate) fn set(&mut self, value: f32, left: f32) {
        self.mean = if left == 1.0 { value } else { self.mean + (value - self.value) * left };
        self.value = value;
    }

    /// Ends the tick.
    pub(crate) fn take(&mut self) -> f32 {
        std::mem::replace(&mut self.mean, self.value)
    }

    pub(crate) fn value(&self) -> f32 {
        self.value
    }
}

//! The measured responses of a head.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex64;

use super::pcm::Pcm;
use crate::base::{Error, check_rate, ensure};
use crate::math::{Direction, Fade, peak, separation};

/// A direction, to the right, ahead and up; and the impulse responses of the left and the right ear.
type Measurement = ([f32; 3], [Vec<f32>; 2]);

/// What is kept before the sound reaches the nearer ear, and in all. The rest is the room.
const LEAD_S: f64 = 0.000_25;
const LENGTH_S: f64 = 0.004_25;

/// The sound has reached an ear at this part of its peak.
const ONSET: f32 = 0.2;

const MOST_DIRECTIONS: usize = 2048;
const RATES_HZ: [f64; 2] = [8e3, 192e3];

/// Head-related transfer functions, which take the place of the head model in `space = "binaural"`.
///
/// They are cut to 4 ms from where the sound reaches the nearer ear, thinned to 2,048 directions, and brought
/// to the loudness of stereo. A copy shares them.
#[derive(Clone, Debug, PartialEq)]
pub struct Hrtf {
    pub(crate) name: String,
    pub(crate) sample_rate_hz: f64,
    pub(crate) directions: Arc<[Direction]>,
    /// For each direction, the left ear's and then the right's.
    pub(crate) taps: Pcm,
}

impl Hrtf {
    /// Each measurement is a direction, to the right, ahead and up, with the impulse responses of the left
    /// and the right ear. Of several in one direction, the first is kept. The rate is from 8,000 to 192,000.
    pub fn new(
        name: impl Into<String>,
        sample_rate_hz: f64,
        measurements: impl IntoIterator<Item = ([f32; 3], [Vec<f32>; 2])>,
    ) -> Result<Self, Error> {
        check_rate(sample_rate_hz, RATES_HZ)?;
        let mut all = Vec::new();
        for (number, ([x, y, z], ears)) in (1..).zip(measurements) {
            let length = x.hypot(y).hypot(z);
            ensure!(length.is_normal(), "measurement {number} has no direction");
            all.push(([x, y, z].map(|part| part / length), trimmed(&ears, sample_rate_hz)));
        }
        let kept = thinned(&all);
        ensure!(!kept.is_empty(), "there are no measurements");
        let responses = || kept.iter().flat_map(|(_, ears)| ears);
        let power = responses().map(|taps| heard_power(taps, sample_rate_hz)).sum::<f64>();
        ensure!(power.is_normal(), "the responses are silent, or not finite");
        let gain = (kept.len() as f64 / power).sqrt();
        let taps: Vec<_> =
            responses().flatten().map(|&tap| (f64::from(tap) * gain) as f32).collect();
        let directions = kept.iter().map(|(direction, _)| *direction).collect();
        Self::from_parts(name.into(), sample_rate_hz, directions, Pcm::new(&taps, 16)?)
    }

    pub(crate) fn from_parts(
        name: String,
        sample_rate_hz: f64,
        directions: Vec<Direction>,
        taps: Pcm,
    ) -> Result<Self, Error> {
        check_rate(sample_rate_hz, RATES_HZ)?;
        let count = directions.len();
        let found = taps.values().len();
        ensure!(
            count <= MOST_DIRECTIONS,
            TooLarge,
            "there are {count} directions; the limit is {MOST_DIRECTIONS}"
        );
        let is_unit = |direction: &Direction| separation(*direction, *direction).abs() < 1e-3;
        ensure!(directions.iter().all(is_unit), "a direction has a length other than one");
        let wanted = 2 * count * samples(LENGTH_S, sample_rate_hz);
        ensure!(found == wanted, "the data has {found} samples; {count} directions need {wanted}");
        Ok(Self { name, sample_rate_hz, directions: directions.into(), taps })
    }

    /// What the editor calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tap at which the sound reaches the nearer ear.
    pub(crate) fn lead(&self) -> usize {
        samples(LEAD_S, self.sample_rate_hz)
    }

    /// The taps of one ear.
    pub(crate) fn length(&self) -> usize {
        samples(LENGTH_S, self.sample_rate_hz)
    }
}

fn samples(time_s: f64, sample_rate_hz: f64) -> usize {
    (time_s * sample_rate_hz).round() as usize
}

/// Both ears move alike, which keeps the time between them.
fn trimmed(ears: &[Vec<f32>; 2], sample_rate_hz: f64) -> [Vec<f32>; 2] {
    let [lead, length] = [LEAD_S, LENGTH_S].map(|time_s| samples(time_s, sample_rate_hz));
    let peak = peak(ears.iter().flatten());
    let onsets = ears.iter().filter_map(|ear| ear.iter().position(|tap| tap.abs() >= ONSET * peak));
    let onset = onsets.min().unwrap_or(0);
    ears.each_ref().map(|ear| {
        let tap = |t: usize| (onset + t).checked_sub(lead).and_then(|index| ear.get(index));
        let fade = |t: usize| Fade::In.gain((4.0 * (length - t) as f32 / length as f32).min(1.0));
        (0..length).map(|t| tap(t).map_or(0.0, |tap| tap * fade(t))).collect()
    })
}

/// Leaves out those that lie nearest to others. No more than the limit can all lie 6° apart.
fn thinned(all: &[Measurement]) -> Vec<&Measurement> {
    let apart = |degrees: f32| {
        let least = 1.0 - degrees.to_radians().cos();
        let mut kept = Vec::<&Measurement>::new();
        for each in all {
            if kept.iter().rev().all(|other| separation(each.0, other.0) > least) {
                kept.push(each);
            }
            if kept.len() > MOST_DIRECTIONS {
                return None;
            }
        }
        Some(kept)
    };
    [0.4, 1.9, 2.9, 3.9, 4.9, 6.0].into_iter().find_map(apart).unwrap_or_default()
}

/// The mean power gain over the half octaves from 250 Hz to 4 kHz.
fn heard_power(taps: &[f32], sample_rate_hz: f64) -> f64 {
    const STEPS: i32 = 9;
    let at = |step: i32| {
        let turn = Complex64::cis(TAU * 250.0 * 2_f64.sqrt().powi(step) / sample_rate_hz);
        taps.iter().fold(Complex64::ZERO, |sum, &tap| sum * turn + f64::from(tap)).norm_sqr()
    };
    (0..STEPS).map(at).sum::<f64>() / f64::from(STEPS)
}

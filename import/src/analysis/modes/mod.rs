//! A hit as decaying sinusoids.
//!
//! Each round looks for the modes that would take the most out of what is left ([`search`]), and fits every
//! mode together with its nearest neighbours ([`fit`]), which is what parts a beating pair. At the end, all
//! gains and phases are fitted together ([`balance`]).

mod balance;
mod fit;
mod search;

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use anyhow::Result;
use fracas_dsp::Mode;
use realfft::num_complex::Complex64;

use super::significant;
use crate::Progress;
use crate::audio::{RATE, rumble};
use crate::fft::{Fft, quick_size_within};
use fit::Fitter;
use search::Search;

/// The modes that each round may add. The last rounds only improve them.
const ROUNDS: [usize; 14] = [4, 8, 12, 20, 28, 36, 40, 44, 64, 80, 80, 96, 0, 0];

/// By this round the strong modes are known.
const MENDING_ROUND: usize = 3;

/// The amplitude in each channel of a mode with a gain of one, at full velocity.
const UNIT: f64 = 0.25 * std::f64::consts::FRAC_1_SQRT_2;

/// A mode is worked out for so many samples at a time.
const RUN: usize = 64;

/// Twice the real part of `amplitude`·e^(`rate`·n) at sample n.
#[derive(Clone, Copy)]
struct Pole {
    rate: Complex64,
    amplitude: Complex64,
}

impl Pole {
    /// Nepers a sample.
    fn decay(self) -> f64 {
        -self.rate.re
    }

    /// Over so many samples.
    fn energy(self, length: usize) -> f64 {
        2.0 * self.amplitude.norm_sqr() * unit_energy(self.decay(), length)
    }

    /// The part of one's energy that the other can stand in for, if neither lasts over `length`.
    fn overlap(self, other: Self, length: usize) -> f64 {
        let [ours, theirs] = [self, other].map(|pole| pole.decay() + 1.5 / length as f64);
        4.0 * ours * theirs / ((ours + theirs).powi(2) + (self.rate.im - other.rate.im).powi(2))
    }

    /// The real and the imaginary parts of e^(`rate`·n) over one run.
    fn run(self) -> (Vec<f32>, Vec<f32>) {
        let pole = self.rate.exp();
        let powers = std::iter::successors(Some(Complex64::ONE), |power| Some(power * pole));
        powers.take(RUN).map(|power| (power.re as f32, power.im as f32)).unzip()
    }

    /// e^(`rate`·n) times `start` at the start of each run, until that is too small to matter.
    fn run_starts(self, start: Complex64) -> impl Iterator<Item = Complex64> {
        let stride = (self.rate * RUN as f64).exp();
        let states = std::iter::successors(Some(start), move |state| Some(state * stride));
        states.take_while(|state| state.norm_sqr() >= 1e-13)
    }

    fn subtract_from(self, samples: &mut [f32]) {
        let (re, im) = self.run();
        for (run, state) in samples.chunks_mut(RUN).zip(self.run_starts(2.0 * self.amplitude)) {
            let a = state.re as f32;
            let b = state.im as f32;
            run.iter_mut()
                .zip(re.iter().zip(&im))
                .for_each(|(sample, (re, im))| *sample -= a * re - b * im);
        }
    }

    /// The sum of the samples times e^(`rate`·n).
    fn product(self, samples: &[f32]) -> Complex64 {
        let (re, im) = self.run();
        let dot = |run: &[f32], part: &[f32]| run.iter().zip(part).map(|(a, b)| a * b).sum::<f32>();
        let runs = samples.chunks(RUN).zip(self.run_starts(Complex64::ONE));
        runs.map(|(run, state)| state * Complex64::new(dot(run, &re).into(), dot(run, &im).into()))
            .sum()
    }

    fn mode(self) -> Mode {
        let frequency_hz = significant(self.rate.im / TAU * RATE as f64, 8);
        let [gain, decay_per_s] = [2.0 * self.amplitude.norm() / UNIT, self.decay() * RATE as f64]
            .map(|value| significant(value, 5) as f32);
        let mut mode = Mode::new(frequency_hz, gain, decay_per_s);
        mode.phase_rad = ((((self.amplitude.arg() + FRAC_PI_2 + PI).rem_euclid(TAU) - PI) * 1e4)
            .round()
            / 1e4) as f32;
        mode
    }
}

/// The sum of e^(−2·`decay`·n).
fn unit_energy(decay: f64, length: usize) -> f64 {
    (-2.0 * decay * length as f64).exp_m1() / (-2.0 * decay).exp_m1()
}

fn without(samples: &[f32], poles: &[Pole]) -> Vec<f32> {
    let mut rest = samples.to_vec();
    poles.iter().for_each(|pole| pole.subtract_from(&mut rest));
    rest
}

/// The modes from the strongest down, and what they leave of the hit, which starts at the first sample.
pub(super) fn extract(hit: &[f32], progress: &mut Progress) -> Result<(Vec<Mode>, Vec<f32>)> {
    let fitted = &hit[..2 * quick_size_within(hit.len() / 2)];
    let mut fft = Fft::new();
    let mut poles = Vec::new();
    let length = fitted.len();
    if length < 32 {
        return Ok((Vec::new(), hit.to_vec()));
    }
    let search = Search::new(&mut fft, fitted);
    let mut fitter = Fitter::new(fitted);
    let mut hit = hit.to_vec();
    for (round, most) in ROUNDS.into_iter().enumerate() {
        progress.report(0.2 + 0.6 * round as f32 / ROUNDS.len() as f32)?;
        if round == MENDING_ROUND {
            mend(&mut hit, &mut poles, &mut fft);
        }
        let rest = without(&hit[..length], &poles);
        fitter.set_rest(fft.forward(rest.iter().copied(), length));
        let mut is_done = vec![false; poles.len() + most];
        let floor = search.floor(&mut fft, &rest);
        for pole in search.candidates(&mut fft, &rest, &floor, most) {
            poles.push(pole);
            let newest = poles.len() - 1;
            for index in fitter.improve(&mut poles, newest) {
                is_done[index] = true;
            }
        }
        for index in 0..poles.len() {
            if !is_done[index] {
                for index in fitter.improve(&mut poles, index) {
                    is_done[index] = true;
                }
            }
        }
        for index in (0..poles.len()).rev() {
            let worth = search.least_energy(poles[index].rate.im, &floor) / 2.0;
            fitter.drop_if_needless(&mut poles, index, worth);
        }
    }
    drop_hum(&mut poles, length);
    let rest = without(&hit, &poles);
    balance::improve(&mut poles, &rest);
    poles.sort_by(|a, b| b.energy(length).total_cmp(&a.energy(length)));
    Ok((poles.iter().map(|pole| pole.mode()).collect(), without(&hit, &poles)))
}

/// A mode's sudden start reaches down into the rumble, which was filtered out. This gives that part of the
/// ringing modes back to the hit, and forgets the low thuds that stood in for it.
fn mend(hit: &mut [f32], poles: &mut Vec<Pole>, fft: &mut Fft) {
    poles.retain(|pole| pole.rate.im > (10.0 * pole.decay()).min(TAU * 300.0 / RATE as f64));
    let negated = without(&vec![0.0; hit.len()], poles);
    hit.iter_mut().zip(rumble(&negated, fft)).for_each(|(sample, negated)| *sample -= negated);
}

/// A faint line that hardly decays was in the room before the hit.
fn drop_hum(poles: &mut Vec<Pole>, length: usize) {
    let strongest = poles.iter().map(|pole| pole.amplitude.norm()).fold(0.0, f64::max);
    poles.retain(|pole| {
        pole.amplitude.norm() > 0.1 * strongest * (-3.0 * pole.decay() * length as f64).exp()
    });
}

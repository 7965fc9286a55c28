//! Makes the end of a sound lead into an earlier place in it.
//!
//! The last stretch fades into the stretch that lies one loop before, so the jump itself is from one sample to its own
//! successor. Noise fades at equal power. A tone would cancel itself on the way, so its phase is turned from that of one
//! stretch to that of the other, and it fades at equal amplitude.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use realfft::num_complex::Complex32;

use super::player::Stereo;
use super::stft::{Spectrum, Stft};

const LONGEST_FADE_S: f64 = 2.0;

/// A fade spans at least so many frames, which is enough to tell a tone from noise.
const LEAST_FRAMES: usize = 24;
const LONGEST_FRAME_S: f64 = 0.17;

/// A bin holds a tone if the two stretches are at least this coherent in it.
const TONAL: f32 = 0.55;

/// In samples.
#[derive(Clone, Copy)]
pub(crate) struct Seam {
    period: usize,
    fade: usize,
    frame: usize,
}

/// How the two stretches are alike in one bin.
#[derive(Clone, Copy, Default)]
struct Likeness {
    coherence: f32,
    /// The earlier is ahead by this angle.
    angle: f32,
}

impl Seam {
    pub(crate) fn new(period: usize, rate_hz: f64) -> Self {
        let fade = (period / 2).min((LONGEST_FADE_S * rate_hz) as usize);
        let frame =
            1 << (2 * fade / LEAST_FRAMES).min((LONGEST_FRAME_S * rate_hz) as usize).max(2).ilog2();
        Self { period, fade: fade / frame * frame, frame }
    }

    /// A loop needs this much sound before its start.
    pub(crate) fn lead(self) -> usize {
        self.fade
    }

    /// Changes the end of each track so that its last `period` samples are a loop. The first track decides what is a
    /// tone, so that the others still add up to it.
    pub(crate) fn close(self, tracks: &mut [Stereo]) {
        let stft = Stft::new(self.frame);
        let Some(likeness) = tracks.first().map(|mix| self.compare(mix, &stft)) else { return };
        for channel in tracks.as_flattened_mut() {
            let start = channel.len() - self.fade;
            let mut faded = vec![0.0; self.fade + self.frame];
            let frames: Vec<_> = self.frames(channel, &stft).collect();
            for (index, [late, early]) in frames.iter().enumerate() {
                // The two frames at each end are pure, so that the samples there stay as they are.
                let progress =
                    ((index as f32 - 1.0) / (frames.len() as f32 - 3.0).max(1.0)).clamp(0.0, 1.0);
                let bins = late.iter().zip(early).zip(&likeness);
                stft.add(
                    bins.map(|((late, early), likeness)| likeness.blend(*late, *early, progress))
                        .collect(),
                    &mut faded[index * self.frame / 2..],
                );
            }
            channel[start..].copy_from_slice(&faded[self.frame / 2..][..self.fade]);
        }
    }

    /// The spectra of the last stretch, and of that one loop before it. The outer frames reach half over their ends.
    fn frames(self, channel: &[f32], stft: &Stft) -> impl Iterator<Item = [Spectrum; 2]> {
        let hop = self.frame / 2;
        (0..=self.fade).step_by(hop).map(move |centre| {
            [channel.len(), channel.len() - self.period].map(|end| {
                let stretch = &channel[end - self.fade..end];
                stft.analyse(
                    (centre..centre + self.frame)
                        .map(|n| stretch.get(n.wrapping_sub(hop)).copied().unwrap_or(0.0)),
                )
            })
        })
    }

    fn compare(self, mix: &Stereo, stft: &Stft) -> Vec<Likeness> {
        let mut sums = vec![(Complex32::ZERO, 0.0); self.frame / 2 + 1];
        for [late, early] in mix.iter().flat_map(|channel| self.frames(channel, stft)) {
            for ((cross, power), (late, early)) in sums.iter_mut().zip(late.iter().zip(early)) {
                *cross += late.conj() * early;
                *power += (late.norm_sqr() + early.norm_sqr()) / 2.0;
            }
        }
        let mut below = Likeness::default();
        let likeness = |(cross, power): (Complex32, f32)| {
            let coherence = cross.norm() / power.max(1e-30);
            // The bins of one tone must all turn the same way round.
            let is_opposed = (cross.arg() - below.angle).abs() > 1.5 * PI;
            let angle = cross.arg() + if is_opposed { TAU.copysign(below.angle) } else { 0.0 };
            below =
                if coherence > TONAL { Likeness { coherence, angle } } else { Likeness::default() };
            below
        };
        sums.into_iter().map(likeness).collect()
    }
}

impl Likeness {
    fn blend(self, late: Complex32, early: Complex32, progress: f32) -> Complex32 {
        let (rising, falling) = (FRAC_PI_2 * progress).sin_cos();
        let turn = Complex32::cis(self.angle * progress);
        let sum = falling * late * turn + rising * early * turn * Complex32::cis(-self.angle);
        sum / (1.0 + 2.0 * self.coherence * rising * falling).sqrt()
    }
}

//! A way through a patch's noise envelopes that never ends and never repeats.
//!
//! It follows them from the start. From their end on, it plays spans from random places, each one chosen
//! to go on from the last at a like level and colour.

use crate::math::Random;
use crate::model::NoiseEnvelopes;

/// A span lasts between these times, and no more than a part of the whole.
const SHORTEST_SPAN_S: f64 = 0.5;
const LONGEST_SPAN_S: f64 = 2.5;
const LONGEST_PART: f64 = 0.4;

const FADE_S: f64 = 0.06;

/// So many places are tried for each span. They are compared over the time before them.
const TRIES: usize = 6;
const COMPARED_S: f64 = 0.2;

/// Each span runs up to this much faster or slower, so that no rhythm comes back exactly.
const DRIFT: f64 = 0.15;

#[derive(Clone, Copy, Default)]
pub(crate) struct TextureCursor {
    time_s: f64,
    /// The span before the last jump fades out from this time in the envelopes.
    old_time_s: f64,
    /// So much of the envelopes' time is left until the next jump, and until the fade ends.
    left_s: f64,
    fade_left_s: f64,
    speed: f64,
    random: Random,
}

impl TextureCursor {
    pub(crate) fn new(start_s: f64, duration_s: f64, random: Random) -> Self {
        Self {
            time_s: start_s,
            old_time_s: start_s,
            left_s: duration_s - start_s,
            fade_left_s: 0.0,
            speed: 1.0,
            random,
        }
    }

    /// Times in the envelopes, each with its share of the power.
    pub(crate) fn places(&self, duration_s: f64) -> impl Iterator<Item = (f64, f32)> {
        let old = (self.fade_left_s / fade_s(duration_s)) as f32;
        [self.time_s, self.old_time_s]
            .map(|time_s| time_s.min(duration_s))
            .into_iter()
            .zip([1.0 - old, old])
            .filter(|(_, share)| *share > 0.0)
    }

    /// Moves on by this much of the envelopes' time.
    pub(crate) fn advance(&mut self, step_s: f64, envelopes: &NoiseEnvelopes, duration_s: f64) {
        let step_s = step_s * self.speed;
        self.time_s += step_s;
        self.old_time_s += step_s;
        self.left_s -= step_s;
        self.fade_left_s = (self.fade_left_s - step_s).max(0.0);
        if self.left_s <= 0.0 {
            self.jump(envelopes, duration_s);
        }
    }

    fn jump(&mut self, envelopes: &NoiseEnvelopes, duration_s: f64) {
        let from_s = self.time_s.min(duration_s);
        let fade_s = fade_s(duration_s);
        let mut unit = || f64::from(self.random.unit());
        let longest_s = LONGEST_SPAN_S.min(LONGEST_PART * duration_s);
        let length_s = longest_s * (SHORTEST_SPAN_S / LONGEST_SPAN_S).powf(unit());
        let tries = [(); TRIES].map(|()| unit() * (duration_s - length_s - fade_s));
        // The place that it is at would always be the most alike.
        let cost = |to_s: f64| {
            ((to_s - from_s).abs() < longest_s / 2.0, distance(envelopes, from_s, to_s).to_bits())
        };
        let to_s = tries.into_iter().min_by_key(|&to_s| cost(to_s)).unwrap_or(0.0);
        self.speed = 1.0 + DRIFT * (2.0 * unit() - 1.0);
        self.time_s = to_s;
        self.old_time_s = from_s;
        self.left_s = length_s;
        self.fade_left_s = fade_s;
    }
}

fn fade_s(duration_s: f64) -> f64 {
    FADE_S.min(0.05 * duration_s).max(1e-9)
}

/// How unlike the mean levels are that lead up to two times.
fn distance(envelopes: &NoiseEnvelopes, a_s: f64, b_s: f64) -> f32 {
    const LOOKS: usize = 8;
    let frames = &envelopes.frames;
    let levels = |time_s: f64| -> [&[f32]; LOOKS] {
        std::array::from_fn(|look| {
            let index = frames.partition_point(|frame| {
                frame.0 < time_s - COMPARED_S * look as f64 / LOOKS as f64
            });
            frames.get(index).or(frames.last()).map_or(&[][..], |frame| &frame.1)
        })
    };
    let a = levels(a_s);
    let b = levels(b_s);
    let difference = |band: usize| a.iter().zip(&b).map(|(a, b)| a[band] - b[band]).sum::<f32>();
    (0..a[0].len()).map(|band| difference(band).powi(2)).sum()
}

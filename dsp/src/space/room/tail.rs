//! The room's late sound: a feedback delay network, after Jot and Chaigne, "Digital Delay Networks for Designing
//! Artificial Reverberators" (1991).
//!
//! Its lines keep their lengths in any room, so that no knob can make it click or ring. The lengths are spread as the
//! times between random events are. Sound then leaves it at an even rate from the start, and even a short decay is straight.

use std::f32::consts::{PI, TAU};
use std::ops::Range;

use crate::base::Config;
use crate::math::simd::*;
use crate::math::{Edges, NEPERS_PER_T60, Random, Reserved, flush_signed};

pub(super) const LINES: usize = 32;

const SHORTEST_S: f32 = 0.003;
const MEAN_S: f32 = 0.04;

/// The bass and the treble have half of their own decay here. The middle has its own exactly at the last.
const LOWS_HZ: f32 = 200.0;
const HIGHS_HZ: f32 = 5000.0;
const MIDDLE_HZ: f32 = 1000.0;

/// A shelf of one pole that is deeper than this, in nepers, would reach far into the middle.
const DEEPEST_SHELF: f32 = 3.0;

/// Pairs of lines are turned into each other, up to this often a second. That loses nothing, and keeps the network's
/// modes from standing out in a long decay.
const TURNS_HZ: f32 = 0.16;

/// What has less power than this is cleared, before it becomes subnormal.
const VANISHING: f32 = 1e-24;

/// The times in which the bands fall by 60 dB.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Decays {
    pub lows_s: f32,
    pub middle_s: f32,
    pub highs_s: f32,
}

/// A filter of one pole and one zero for each line.
/// It is the input and its low-passed copy, each with a gain, so its state stays right when those change.
#[derive(Clone, Copy, Default)]
struct Shelves {
    direct: [f32; LINES],
    passed: [f32; LINES],
    rate: [f32; LINES],
    state: [f32; LINES],
}

impl Shelves {
    /// Gives a line these gains at DC and at Nyquist. Returns its gain at a frequency. Both frequencies are the tangents
    /// of half their angles.
    fn set(&mut self, line: usize, [low, high]: [f32; 2], corner: f32, probe: f32) -> f32 {
        let pole = corner * (high / low).sqrt();
        self.direct[line] = high;
        self.passed[line] = low - high;
        self.rate[line] = pole / (1.0 + pole);
        (high * probe).hypot(low * pole) / probe.hypot(pole)
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, at: usize) -> Shelf<S> {
        Shelf {
            direct: load(simd, &self.direct, at),
            passed: load(simd, &self.passed, at),
            rate: load(simd, &self.rate, at),
            state: load(simd, &self.state, at),
        }
    }
}

/// One vector of [`Shelves`].
struct Shelf<S: Simd> {
    direct: Floats<S>,
    passed: Floats<S>,
    rate: Floats<S>,
    state: Floats<S>,
}

/// The losses of one vector of lines, during a tick.
struct Filter<S: Simd> {
    shelves: [Shelf<S>; 2],
    gain: Floats<S>,
    gain_step: Floats<S>,
}

impl<S: Simd> Filter<S> {
    #[inline(always)]
    fn new(
        simd: S,
        bass: &Shelves,
        treble: &Shelves,
        gains: &Edges<[f32; LINES]>,
        at: usize,
        tick: f32,
    ) -> Self {
        let gain = load(simd, &gains.start, at);
        Self {
            shelves: [bass.load(simd, at), treble.load(simd, at)],
            gain,
            gain_step: (load(simd, &gains.end, at) - gain) * tick.recip(),
        }
    }

    #[inline(always)]
    fn process(&mut self, input: Floats<S>) -> Floats<S> {
        let mut sample = input * self.gain;
        self.gain += self.gain_step;
        for shelf in &mut self.shelves {
            let difference = sample - shelf.state;
            let low = difference.mul_add(shelf.rate, shelf.state);
            shelf.state = difference.mul_add(shelf.rate, low);
            sample = low.mul_add(shelf.passed, sample * shelf.direct);
        }
        sample
    }
}

pub(super) struct Tail {
    samples: Reserved<f32>,
    /// Each line is a ring in a span of those, with the place at which it is read and then written.
    lines: [(Range<usize>, usize); LINES],
    shelves: [Shelves; 2],
    gains: Edges<[f32; LINES]>,
    /// Each pair has turned so far, and turns so much in a tick.
    angles: [f32; LINES / 2],
    turns: [f32; LINES / 2],
    /// These hold a tick of every line: line by line, and sample by sample.
    rows: Aligned,
    frames: Vec<[f32; LINES]>,
    config: Config,
}

fn first_angles<const PAIRS: usize>() -> [f32; PAIRS] {
    std::array::from_fn(|pair| (2.4 * pair as f32) % TAU)
}

impl Tail {
    pub(super) fn new(config: &Config) -> Self {
        let mut random = Random::new(1, 0);
        let mut end = 0;
        let lines = std::array::from_fn(|index| {
            // Neighbours in the matrix get lengths that lie far apart.
            let rank = index * 13 % LINES;
            let seconds = SHORTEST_S
                - MEAN_S * (1.0 - (rank as f32 + 0.3 + 0.4 * random.unit()) / LINES as f32).ln();
            let samples = (seconds * config.sample_rate_hz as f32) as usize;
            let start = end;
            end += samples.max(config.tick_samples() + rank);
            (start..end, 0)
        });
        Self {
            samples: Reserved::new(end),
            lines,
            shelves: Default::default(),
            gains: Edges::both([0.0; LINES]),
            angles: first_angles(),
            turns: std::array::from_fn(|_| {
                TAU * TURNS_HZ
                    * config.tick_s()
                    * (0.6 + 0.4 * random.unit()).copysign(random.signed())
            }),
            rows: Aligned::zeros(LINES * config.tick_samples()),
            frames: vec![[0.0; LINES]; config.tick_samples()],
            config: *config,
        }
    }

    pub(super) fn wake(&mut self) {
        self.samples.filled();
    }

    pub(super) fn clear(&mut self) {
        self.samples.fill(0.0);
        self.lines.iter_mut().for_each(|(_, place)| *place = 0);
        self.shelves.iter_mut().for_each(|shelves| shelves.state = [0.0; LINES]);
        self.gains = Edges::both([0.0; LINES]);
        self.angles = first_angles();
    }

    /// The gain at which an input gives each output its own energy.
    pub(super) fn input_gain(&self, decay_s: f32) -> f32 {
        let total_s = self.samples.len() as f32 / self.config.sample_rate_hz as f32;
        let per_s = 2.0 * NEPERS_PER_T60 / decay_s;
        (total_s * per_s * (per_s * SHORTEST_S).exp()).sqrt()
    }

    pub(super) fn set_decays(&mut self, decays: Decays) {
        let rate_hz = self.config.sample_rate_hz as f32;
        let [lows, highs, middle] =
            [LOWS_HZ, HIGHS_HZ, MIDDLE_HZ].map(|hz| (PI * (hz / rate_hz).min(0.45)).tan());
        let [bass, treble] = &mut self.shelves;
        for (line, (span, _)) in self.lines.iter().enumerate() {
            let nepers = |decay_s: f32| NEPERS_PER_T60 * span.len() as f32 / rate_hz / decay_s;
            let shelf = |decay_s: f32| {
                (nepers(decays.middle_s) - nepers(decay_s))
                    .clamp(-DEEPEST_SHELF, DEEPEST_SHELF)
                    .exp()
            };
            let [low, high] = [decays.lows_s, decays.highs_s].map(shelf);
            let leaked = bass.set(line, [low, 1.0], lows, middle)
                * treble.set(line, [1.0, high], highs, middle);
            // No frequency may ring for longer than twice the longest of the three.
            let highest = (-nepers(2.0 * decays.middle_s.max(decays.lows_s).max(decays.highs_s)))
                .exp()
                / low.max(1.0)
                / high.max(1.0);
            self.gains.end[line] =
                ((-nepers(decays.middle_s)).exp() / leaked).min(highest).max(1e-6);
        }
    }

    /// A tick of one output. They are all independent.
    pub(super) fn output(&self, index: usize) -> &[f32] {
        &self.rows[(1 + index) * self.frames.len()..][..self.frames.len()]
    }

    /// Makes the next tick of the outputs, and takes one for each line from `inputs`. Returns the mean power of the lines.
    #[inline(always)]
    pub(super) fn process<S: Simd>(&mut self, simd: S, inputs: &mut [f32]) -> f32 {
        let tick = self.frames.len();
        for ((span, place), row) in self.lines.iter().zip(self.rows.chunks_exact_mut(tick)) {
            let samples = &self.samples[span.clone()];
            let (head, rest) = row.split_at_mut((samples.len() - *place).min(tick));
            head.copy_from_slice(&samples[*place..][..head.len()]);
            rest.copy_from_slice(&samples[..rest.len()]);
        }
        transpose(simd, &self.rows, tick, self.frames.as_flattened_mut());
        let power = self.filter_and_turn(simd);
        transpose(simd, self.frames.as_flattened(), LINES, &mut self.rows);
        if power < VANISHING {
            self.rows.fill(0.0);
        }
        hadamard(simd, &mut self.rows);
        hadamard(simd, inputs);
        for (((span, place), row), input) in self
            .lines
            .iter_mut()
            .zip(self.rows.chunks_exact(tick))
            .zip(inputs.chunks_exact_mut(tick))
        {
            let samples = &mut self.samples[span.clone()];
            input.iter_mut().zip(row).for_each(|(input, sample)| *input += sample);
            let (head, rest) = input.split_at((samples.len() - *place).min(tick));
            samples[*place..][..head.len()].copy_from_slice(head);
            samples[..rest.len()].copy_from_slice(rest);
            *place = (*place + tick) % samples.len();
        }
        power
    }

    #[inline(always)]
    fn filter_and_turn<S: Simd>(&mut self, simd: S) -> f32 {
        const HALF: usize = LINES / 2;
        let tick = self.frames.len() as f32;
        let [mut sines, mut cosines, mut steps] = [[0.0; HALF]; 3];
        for pair in 0..HALF {
            (sines[pair], cosines[pair]) = self.angles[pair].sin_cos();
            steps[pair] = self.turns[pair] / tick;
            let angle = self.angles[pair] + self.turns[pair];
            self.angles[pair] = if angle.abs() > TAU { angle - TAU.copysign(angle) } else { angle };
        }
        let [bass, treble] = &mut self.shelves;
        let mut power = splat(simd, 0.0);
        for at in parts::<S>() {
            let halves = [at, HALF + at];
            let mut filters = [
                Filter::new(simd, bass, treble, &self.gains, halves[0], tick),
                Filter::new(simd, bass, treble, &self.gains, halves[1], tick),
            ];
            let mut turn =
                Complex::<S> { re: load(simd, &cosines, at), im: load(simd, &sines, at) };
            let step = load(simd, &steps, at);
            let change = Complex::<S> { re: -turn.im * step, im: turn.re * step };
            for frame in &mut self.frames {
                let re = filters[0].process(load(simd, frame, halves[0]));
                let im = filters[1].process(load(simd, frame, halves[1]));
                let pair = Complex { re, im }.times(turn);
                turn = turn.plus(change);
                power += pair.re.mul_add(pair.re, pair.im * pair.im);
                store(pair.re, frame, halves[0]);
                store(pair.im, frame, halves[1]);
            }
            for (filter, at) in filters.iter().zip(halves) {
                store(filter.shelves[0].state, &mut bass.state, at);
                store(filter.shelves[1].state, &mut treble.state, at);
            }
        }
        self.gains.start = self.gains.end;
        for state in bass.state.iter_mut().chain(&mut treble.state) {
            *state = flush_signed(*state, 1e-15);
        }
        power.reduce_sum() / tick / LINES as f32
    }
}

/// Mixes equally long rows, one for each line, without changing their power.
#[inline(always)]
fn hadamard<S: Simd>(simd: S, rows: &mut [f32]) {
    let length = rows.len() / LINES;
    for at in (0..length).step_by(width::<S>()) {
        let mut column = [splat(simd, 0.0); LINES];
        for (line, value) in column.iter_mut().enumerate() {
            *value = load(simd, rows, line * length + at) * (LINES as f32).sqrt().recip();
        }
        butterflies::<S, 1>(&mut column);
        butterflies::<S, 2>(&mut column);
        butterflies::<S, 4>(&mut column);
        butterflies::<S, 8>(&mut column);
        butterflies::<S, 16>(&mut column);
        for (line, value) in column.into_iter().enumerate() {
            store(value, rows, line * length + at);
        }
    }
}

/// The stride is a constant, so that this is unrolled.
#[inline(always)]
fn butterflies<S: Simd, const STRIDE: usize>(column: &mut [Floats<S>; LINES]) {
    for pair in 0..LINES / 2 {
        let first = pair / STRIDE * 2 * STRIDE + pair % STRIDE;
        let [a, b] = [column[first], column[first + STRIDE]];
        (column[first], column[first + STRIDE]) = (a + b, a - b);
    }
}

//! The room as it is computed: echoes and a tail, both read from the last moments of its input.

use std::f32::consts::FRAC_1_SQRT_2;

use super::RoomSettings;
use super::echoes::{LONGEST_S, Tap, Taps};
use super::tail::{Decays, LINES, Tail};
use crate::base::Config;
use crate::math::simd::*;
use crate::math::{Edges, Fade, Reserved, flush_signed};
use crate::space::ambisonics::diffuse_gain;

/// The input is smeared by all-pass filters with these delays and this gain.
const SMEARING_S: [f32; 4] = [0.00061, 0.00137, 0.00229, 0.00401];
const SMEARING_GAIN: f32 = 0.62;

/// New taps fade in over so many ticks. They are made once the source has moved this far.
const FADE_TICKS: usize = 32;
const STILL_M: f32 = 0.2;

/// The decays go this part of the way to where they are wanted in each tick.
const DECAY_GLIDE: f32 = 0.02;

/// The room has fallen silent at this power, which is 110 dB down.
const FLOOR: f32 = 1e-11;

pub(super) struct Model {
    /// These are rings of the input, as it is and smeared. Their length is a power of two, and the tick begins at `now`.
    inputs: [Reserved<f32>; 2],
    now: usize,
    smearing: [(Vec<f32>, usize); SMEARING_S.len()],
    taps: Edges<Taps>,
    /// The taps were made for these, so many ticks ago.
    made_for: Option<(RoomSettings, [f32; 3])>,
    age: usize,
    tail: Tail,
    decays: Decays,
    /// This holds a tick for each of the tail's lines.
    feeds: Aligned,
    /// The input has been silent for so many samples, and the taps reach so far back.
    quiet: usize,
    reach: usize,
    config: Config,
}

impl Model {
    pub(super) fn new(config: &Config) -> Self {
        let samples = |seconds: f32| (seconds * config.sample_rate_hz as f32) as usize + 1;
        let ring = || {
            Reserved::new((samples(LONGEST_S) + LINES + config.tick_samples()).next_power_of_two())
        };
        Self {
            inputs: [ring(), ring()],
            now: 0,
            smearing: SMEARING_S.map(|seconds| (vec![0.0; samples(seconds)], 0)),
            taps: Edges::both(Taps::silent()),
            made_for: None,
            age: 0,
            tail: Tail::new(config),
            decays: Decays { lows_s: 1.0, middle_s: 1.0, highs_s: 1.0 },
            feeds: Aligned::zeros(LINES * config.tick_samples()),
            quiet: 0,
            reach: 0,
            config: *config,
        }
    }

    /// Writes its memory, if it has not yet. It must be awake to [process](Self::process).
    pub(super) fn wake(&mut self) {
        self.inputs.iter_mut().for_each(|ring| _ = ring.filled());
        self.tail.wake();
    }

    pub(super) fn clear(&mut self) {
        self.inputs.iter_mut().for_each(|ring| ring.fill(0.0));
        self.smearing.iter_mut().for_each(|(samples, _)| samples.fill(0.0));
        self.now = 0;
        self.tail.clear();
        self.made_for = None;
        self.reach = 0;
    }

    /// Adds a tick to each channel. Returns whether there is more to come.
    pub(super) fn process(
        &mut self,
        input: &[f32],
        settings: &RoomSettings,
        source: [f32; 3],
        channels: &mut [Vec<f32>],
    ) -> bool {
        self.follow(settings, source);
        self.take(input);
        let power = run!(self.config.simd, self => render(channels));
        self.now = (self.now + input.len()) % self.inputs[0].len();
        self.age += 1;
        // The tail's longest line may hold sound that has not yet been measured.
        self.quiet = if power > FLOOR { 0 } else { self.quiet + input.len() };
        self.quiet < self.reach + (0.2 * self.config.sample_rate_hz) as usize
    }

    fn follow(&mut self, settings: &RoomSettings, source: [f32; 3]) {
        let is_new = self.made_for.is_none();
        let glide = |now_s: f32, wanted_s: f32| {
            if is_new || (now_s / wanted_s - 1.0).abs() < 1e-3 {
                wanted_s
            } else {
                now_s * (wanted_s / now_s).powf(DECAY_GLIDE)
            }
        };
        let decays = Decays {
            lows_s: glide(self.decays.lows_s, settings.decay_s * settings.lows),
            middle_s: glide(self.decays.middle_s, settings.decay_s),
            highs_s: glide(self.decays.highs_s, settings.decay_s * settings.highs),
        };
        if std::mem::replace(&mut self.decays, decays) != decays || is_new {
            self.tail.set_decays(decays);
        }
        let shape = RoomSettings { gain: 0.0, ..*settings };
        let is_stale = |(old, place): (RoomSettings, [f32; 3])| {
            old != shape || place.iter().zip(source).any(|(old, new)| (old - new).abs() > STILL_M)
        };
        if is_new || (self.age >= FADE_TICKS && self.made_for.is_some_and(is_stale)) {
            let taps =
                Taps::new(settings, source, self.tail.input_gain(settings.decay_s), &self.config);
            self.reach = taps.echoes.iter().map(|tap| tap.delay).fold(self.reach, usize::max);
            self.taps.start = std::mem::replace(&mut self.taps.end, taps);
            self.made_for = Some((shape, source));
            self.age = if is_new { FADE_TICKS } else { 0 };
        }
    }

    fn take(&mut self, input: &[f32]) {
        if input.iter().any(|sample| *sample != 0.0) {
            self.quiet = 0;
        }
        self.inputs
            .iter_mut()
            .for_each(|ring| ring[self.now..][..input.len()].copy_from_slice(input));
        for (memory, place) in &mut self.smearing {
            for sample in &mut self.inputs[1][self.now..][..input.len()] {
                let inner = *sample + SMEARING_GAIN * memory[*place];
                *sample = memory[*place] - SMEARING_GAIN * inner;
                memory[*place] = flush_signed(inner, 1e-15);
                *place = if *place + 1 == memory.len() { 0 } else { *place + 1 };
            }
        }
    }

    #[inline(always)]
    fn render<S: Simd>(&mut self, simd: S, channels: &mut [Vec<f32>]) -> f32 {
        let tick = self.config.tick_samples();
        let ages = [self.age, self.age + 1]
            .map(|age| Fade::In.gain((age as f32 / FADE_TICKS as f32).min(1.0)));
        self.feeds.fill(0.0);
        for (taps, [from, to]) in
            [(&self.taps.start, ages.map(|share| 1.0 - share)), (&self.taps.end, ages)]
        {
            if from + to == 0.0 {
                continue;
            }
            for (tap, feed) in taps.lines.iter().zip(self.feeds.chunks_exact_mut(tick)) {
                add_tap(&self.inputs, self.now, tap, [from * tap.gains, to * tap.gains], feed);
            }
            for tap in &taps.echoes {
                for (channel, gain) in channels.iter_mut().zip(tap.gains) {
                    if gain != 0.0 {
                        add_tap(&self.inputs, self.now, tap, [from * gain, to * gain], channel);
                    }
                }
            }
        }
        let power = self.tail.process(simd, &mut self.feeds);
        for (index, channel) in channels.iter_mut().enumerate() {
            let gain =
                if self.config.ambisonic_order > 0 { diffuse_gain(index) } else { FRAC_1_SQRT_2 };
            channel
                .iter_mut()
                .zip(self.tail.output(index))
                .for_each(|(out, sample)| *out += gain * sample);
        }
        power
    }
}

/// Adds a tick of a tap, with a gain that goes from one value to another.
#[inline(always)]
fn add_tap<G>(
    inputs: &[Reserved<f32>; 2],
    now: usize,
    tap: &Tap<G>,
    [from, to]: [f32; 2],
    out: &mut [f32],
) {
    let ring = &inputs[usize::from(tap.is_smeared)];
    let (later, first) = ring.split_at(now.wrapping_sub(tap.delay) & (ring.len() - 1));
    let step = (to - from) / out.len() as f32;
    let (head, rest) = out.split_at_mut(first.len().min(out.len()));
    let middle = from + step * head.len() as f32;
    for (out, samples, start) in [(head, first, from), (rest, later, middle)] {
        if step == 0.0 {
            out.iter_mut().zip(samples).for_each(|(out, sample)| *out += start * sample);
            continue;
        }
        for (t, (out, sample)) in out.iter_mut().zip(samples).enumerate() {
            *out += (start + step * t as i32 as f32) * sample;
        }
    }
}

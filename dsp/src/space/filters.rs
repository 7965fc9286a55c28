//! Each cluster through the responses of both ears, by overlap-save in parts of one tick.
//!
//! The clusters are summed as spectra, so all of them share the inverse FFTs.

use super::responses::{LEAD_TICKS, PARTS};
use super::{Buses, CLUSTERS, Direction, Responses, separation};
use crate::Config;
use crate::fade::Fade;
use crate::fft::{ForwardFft, InverseFft};
use crate::simd::*;

/// The separation of directions 1° apart. A cluster that turns less keeps its filter.
const STILL: f32 = 1.5e-4;

/// The real parts of its bins, then the imaginary ones.
type Spectrum = Aligned;

/// For each ear, the spectrum of each part of a response.
type Filter = [[Spectrum; PARTS]; 2];

struct Channel {
    /// The last two ticks.
    input: Vec<f32>,
    /// What `input` was in the last ticks, the newest first.
    past: [Spectrum; PARTS],
    /// Ticks until all of that is zero.
    ringing: usize,
    /// The filter, and the one that it fades from if it is turning.
    filters: [Filter; 2],
    is_turning: bool,
    /// The first filter's place among the responses, and the direction that it was last chosen for.
    response: Option<(usize, Direction)>,
}

pub(super) struct Filters {
    channels: [Channel; CLUSTERS],
    forward: ForwardFft,
    inverse: InverseFft,
    sum: Spectrum,
    output: Vec<[f32; 2]>,
    is_silent: bool,
    simd: SimdLevel,
}

impl Filters {
    pub(super) fn new(config: &Config) -> Self {
        let tick = config.tick();
        let zeros = Aligned::zeros(2 * (tick + LANES));
        let parts = || std::array::from_fn(|_| zeros.clone());
        Self {
            channels: std::array::from_fn(|_| Channel {
                input: vec![0.0; 2 * tick],
                past: parts(),
                ringing: 0,
                filters: [[parts(), parts()], [parts(), parts()]],
                is_turning: false,
                response: None,
            }),
            forward: ForwardFft::new(2 * tick),
            inverse: InverseFft::new(2 * tick),
            output: vec![[0.0; 2]; tick],
            is_silent: true,
            simd: config.simd,
            sum: zeros,
        }
    }

    pub(super) fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.input.fill(0.0);
            channel.past.iter_mut().for_each(|spectrum| spectrum.fill(0.0));
            (channel.ringing, channel.is_turning) = (0, false);
        }
        self.output.fill([0.0; 2]);
        self.is_silent = true;
    }

    pub(super) fn forget_responses(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.response = None);
    }

    pub(super) fn output(&self) -> &[[f32; 2]] {
        &self.output
    }

    pub(super) fn lag(&self) -> usize {
        ((1.0 + LEAD_TICKS) * self.output.len() as f64) as usize
    }

    pub(super) fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Gives a silent cluster its direction, from the start of this tick.
    pub(super) fn start(&mut self, cluster: usize, responses: &Responses, direction: Direction) {
        let (channel, response) = (&mut self.channels[cluster], responses.nearest(direction));
        (channel.response, channel.is_turning) = (Some((response, direction)), false);
        self.design(cluster, responses, response);
    }

    /// Ends the last frame's turns.
    pub(super) fn settle(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.is_turning = false);
    }

    /// Fades a cluster to a direction over the frame that begins.
    pub(super) fn turn(&mut self, cluster: usize, responses: &Responses, direction: Direction) {
        let channel = &mut self.channels[cluster];
        if channel.response.is_some_and(|(_, last)| separation(last, direction) < STILL) {
            return;
        }
        let response = responses.nearest(direction);
        if channel.response.replace((response, direction)).is_none_or(|(last, _)| last != response)
        {
            channel.filters.swap(0, 1);
            channel.is_turning = true;
            self.design(cluster, responses, response);
        }
    }

    fn design(&mut self, cluster: usize, responses: &Responses, response: usize) {
        let (channel, tick) = (&mut self.channels[cluster], self.output.len());
        for (spectra, taps) in channel.filters[0].iter_mut().zip(responses.ears(response)) {
            for (spectrum, part) in spectra.iter_mut().zip(taps.chunks(tick)) {
                transform(&mut self.forward, part, 1.0 / tick as f32, spectrum);
                // The inverse takes amplitudes, and these two bins have no mirror images to share theirs with.
                [0, tick].into_iter().for_each(|bin| spectrum[bin] /= 2.0);
            }
        }
    }

    /// Takes the tick that has ended, and makes the output of the next.
    pub(super) fn process(&mut self, buses: &Buses) {
        let tick = self.output.len();
        for (cluster, channel) in self.channels.iter_mut().enumerate() {
            let samples = buses.cluster(cluster);
            channel.ringing = samples.map_or(channel.ringing.saturating_sub(1), |_| PARTS + 2);
            if channel.ringing > 0 {
                channel.input.copy_within(tick.., 0);
                match samples {
                    Some(samples) => channel.input[tick..].copy_from_slice(samples),
                    None => channel.input[tick..].fill(0.0),
                }
                channel.past.rotate_right(1);
                transform(&mut self.forward, &channel.input, 1.0, &mut channel.past[0]);
            }
        }
        let mut ringing = self.channels.iter().filter(|channel| channel.ringing > 0).peekable();
        let was_silent = std::mem::replace(&mut self.is_silent, ringing.peek().is_none());
        let is_turning = ringing.any(|channel| channel.is_turning);
        if !was_silent {
            self.output.fill([0.0; 2]);
        }
        for ear in (0..2).filter(|_| is_turning) {
            self.add(ear, Fade::In, buses);
            self.add(ear, Fade::Out, buses);
        }
        if !self.is_silent && !is_turning {
            (0..2).for_each(|ear| self.add(ear, Fade::None, buses));
        }
    }

    /// What fades out passes through the filters from before the turns.
    fn add(&mut self, ear: usize, fade: Fade, buses: &Buses) {
        self.sum.fill(0.0);
        for channel in self.channels.iter().filter(|channel| channel.ringing > 0) {
            let filter = &channel.filters[usize::from(fade == Fade::Out && channel.is_turning)];
            run!(self.simd, add_products(&channel.past, &filter[ear], &mut self.sum));
        }
        let (tick, (re, im)) = (self.output.len(), self.sum.split_at(self.sum.len() / 2));
        self.inverse.add(0, &re[..=tick], &im[..=tick]);
        let samples = &self.inverse.finish()[tick..];
        for (index, (out, sample)) in self.output.iter_mut().zip(samples).enumerate() {
            out[ear] += fade.gain(buses.progress(index)) * sample;
        }
    }
}

fn transform(fft: &mut ForwardFft, samples: &[f32], factor: f32, spectrum: &mut [f32]) {
    let (re, im) = spectrum.split_at_mut(spectrum.len() / 2);
    for ((re, im), bin) in re.iter_mut().zip(im).zip(fft.of(samples.iter().copied())) {
        (*re, *im) = (factor * bin.re, factor * bin.im);
    }
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, a: &[Spectrum; PARTS], b: &[Spectrum; PARTS], sum: &mut [f32]) {
    let half = sum.len() / 2;
    for at in (0..half).step_by(width::<S>()) {
        let mut total = bins(simd, sum, at);
        for (a, b) in a.iter().zip(b) {
            total = total.plus(bins(simd, a, at).times(bins(simd, b, at)));
        }
        store(total.re, sum, at);
        store(total.im, sum, half + at);
    }
}

#[inline(always)]
fn bins<S: Simd>(simd: S, spectrum: &[f32], at: usize) -> Complex<S> {
    Complex { re: load(simd, spectrum, at), im: load(simd, spectrum, spectrum.len() / 2 + at) }
}

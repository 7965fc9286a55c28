//! Each cluster through the responses of both ears, by overlap-save in parts of one tick.
//!
//! The clusters are summed as spectra, so all of them share the inverse FFTs.

use super::hrirs::{HrirTable, LEAD_TICKS, PARTS};
use crate::base::Config;
use crate::bus::{Buses, CLUSTERS};
use crate::math::simd::*;
use crate::math::{Direction, Fade, ForwardFft, InverseFft, Stereo, separation};

/// The separation of directions 1° apart. A cluster that turns less keeps its filter.
const STILL: f32 = 1.5e-4;

/// The real parts of its bins, then the imaginary ones.
type Spectrum = Aligned;

/// For each ear, the spectrum of each part of a response.
type Filter = Stereo<[Spectrum; PARTS]>;

struct Channel {
    /// The last two ticks.
    input: Vec<f32>,
    /// What `input` was in the last ticks, the newest first.
    past: [Spectrum; PARTS],
    /// Ticks until all of that is zero.
    ringing: usize,
    filter: Filter,
    /// While the cluster turns, it fades from this filter. A sudden change would click.
    old_filter: Filter,
    is_turning: bool,
    /// The filter's place among the responses, and the direction that it was last chosen for.
    response: Option<(usize, Direction)>,
}

pub(crate) struct BinauralConvolver {
    /// There are none until a patch is binaural.
    channels: Vec<Channel>,
    forward: ForwardFft,
    inverse: InverseFft,
    sum: Spectrum,
    output: Vec<Stereo<f32>>,
    is_silent: bool,
    simd: SimdLevel,
}

impl BinauralConvolver {
    pub(crate) fn new(config: &Config, is_needed: bool) -> Self {
        let tick = config.tick_samples();
        let zeros = Aligned::zeros(2 * (tick + LANES));
        let parts = || std::array::from_fn(|_| zeros.clone());
        let channel = |_| Channel {
            input: vec![0.0; 2 * tick],
            past: parts(),
            ringing: 0,
            filter: Stereo::both(parts()),
            old_filter: Stereo::both(parts()),
            is_turning: false,
            response: None,
        };
        Self {
            channels: (0..if is_needed { CLUSTERS } else { 0 }).map(channel).collect(),
            forward: ForwardFft::new(2 * tick),
            inverse: InverseFft::new(2 * tick),
            output: vec![Stereo::SILENT; tick],
            is_silent: true,
            simd: config.simd,
            sum: zeros,
        }
    }

    pub(crate) fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.input.fill(0.0);
            channel.past.iter_mut().for_each(|spectrum| spectrum.fill(0.0));
            channel.ringing = 0;
            channel.is_turning = false;
        }
        self.output.fill(Stereo::SILENT);
        self.is_silent = true;
    }

    /// Comes with a new head, and takes the channels that were brought with it if it has none.
    pub(crate) fn load(&mut self, brought: &mut Self) {
        if self.channels.is_empty() {
            std::mem::swap(&mut self.channels, &mut brought.channels);
        }
        self.channels.iter_mut().for_each(|channel| channel.response = None);
    }

    pub(crate) fn output(&self) -> &[Stereo<f32>] {
        &self.output
    }

    pub(crate) fn lag(&self) -> usize {
        ((1.0 + LEAD_TICKS) * self.output.len() as f64) as usize
    }

    pub(crate) fn is_silent(&self) -> bool {
        self.is_silent
    }

    /// Gives a silent cluster its direction, from the start of this tick.
    pub(crate) fn start(&mut self, cluster: usize, responses: &HrirTable, direction: Direction) {
        let channel = &mut self.channels[cluster];
        let response = responses.nearest(direction);
        channel.response = Some((response, direction));
        channel.is_turning = false;
        self.design(cluster, responses, response);
    }

    /// Ends the last frame's turns.
    pub(crate) fn settle(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.is_turning = false);
    }

    /// Fades a cluster to a direction over the frame that begins.
    pub(crate) fn turn(&mut self, cluster: usize, responses: &HrirTable, direction: Direction) {
        let channel = &mut self.channels[cluster];
        if channel.response.is_some_and(|(_, last)| separation(last, direction) < STILL) {
            return;
        }
        let response = responses.nearest(direction);
        if channel.response.replace((response, direction)).is_none_or(|(last, _)| last != response)
        {
            std::mem::swap(&mut channel.filter, &mut channel.old_filter);
            channel.is_turning = true;
            self.design(cluster, responses, response);
        }
    }

    fn design(&mut self, cluster: usize, responses: &HrirTable, response: usize) {
        let channel = &mut self.channels[cluster];
        let tick = self.output.len();
        for (spectra, taps) in channel.filter.each_mut().zip(responses.ears(response)) {
            for (spectrum, part) in spectra.iter_mut().zip(taps.chunks(tick)) {
                transform(&mut self.forward, part, 1.0 / tick as f32, spectrum);
                // The inverse takes amplitudes, and these two bins have no mirror images to share theirs with.
                [0, tick].into_iter().for_each(|bin| spectrum[bin] /= 2.0);
            }
        }
    }

    /// Takes the tick that has ended, and makes the output of the next.
    pub(crate) fn process(&mut self, buses: &Buses) {
        if self.is_silent && buses.are_clusters_silent() {
            return;
        }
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
            self.output.fill(Stereo::SILENT);
        }
        if is_turning {
            self.add(Fade::In, buses);
            self.add(Fade::Out, buses);
        } else if !self.is_silent {
            self.add(Fade::None, buses);
        }
    }

    fn add(&mut self, fade: Fade, buses: &Buses) {
        self.add_ear(|filter| &filter.left, |sample| &mut sample.left, fade, buses);
        self.add_ear(|filter| &filter.right, |sample| &mut sample.right, fade, buses);
    }

    /// What fades out passes through the filters from before the turns.
    fn add_ear(
        &mut self,
        ear_filter: impl Fn(&Filter) -> &[Spectrum; PARTS],
        ear_sample: impl Fn(&mut Stereo<f32>) -> &mut f32,
        fade: Fade,
        buses: &Buses,
    ) {
        self.sum.fill(0.0);
        for channel in self.channels.iter().filter(|channel| channel.ringing > 0) {
            let is_old = fade == Fade::Out && channel.is_turning;
            let filter = if is_old { &channel.old_filter } else { &channel.filter };
            run!(self.simd, add_products(&channel.past, ear_filter(filter), &mut self.sum));
        }
        let tick = self.output.len();
        let (re, im) = self.sum.split_at(self.sum.len() / 2);
        self.inverse.add(0, &re[..=tick], &im[..=tick]);
        let samples = &self.inverse.finish()[tick..];
        for (index, (out, sample)) in self.output.iter_mut().zip(samples).enumerate() {
            *ear_sample(out) += fade.gain(buses.progress(index)) * sample;
        }
    }
}

fn transform(fft: &mut ForwardFft, samples: &[f32], factor: f32, spectrum: &mut [f32]) {
    let (re, im) = spectrum.split_at_mut(spectrum.len() / 2);
    for ((re, im), bin) in re.iter_mut().zip(im).zip(fft.of(samples.iter().copied())) {
        *re = factor * bin.re;
        *im = factor * bin.im;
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

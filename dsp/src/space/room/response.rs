//! A recorded room: an impulse response, convolved without latency.

use std::f32::consts::FRAC_1_SQRT_2;

use fft_convolver::TwoStageFFTConvolver;

use crate::base::{Config, Error, ErrorKind};
use crate::math::resample::Sinc;
use crate::model::Clip;
use crate::space::ambisonics::harmonics;

/// All but the start of a response is convolved in blocks of so many ticks.
const TAIL_TICKS: usize = 32;

/// The left and the right of a response lie to these sides in Ambisonics.
const SIDES: [[f32; 3]; 2] = [[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]];

#[derive(Clone)]
pub(crate) struct Response {
    pub source: Clip,
    /// There is one for each of its channels.
    convolvers: Vec<TwoStageFFTConvolver<f32>>,
    samples: Vec<f32>,
    /// The input has been silent for so many samples, and the response is so long.
    quiet: usize,
    length: usize,
    is_ambisonic: bool,
}

impl Response {
    /// It is brought to the instrument's rate, and to the energy of a single sample.
    pub(crate) fn new(source: &Clip, config: &Config) -> Result<Self, Error> {
        let speed = source.sample_rate_hz / config.sample_rate_hz;
        let channels: Vec<_> = (0..source.channel_count())
            .map(|index| resampled(source.channel(index).collect(), speed))
            .collect();
        let energy = channels.iter().flatten().map(|tap| f64::from(*tap).powi(2)).sum::<f64>()
            / channels.len() as f64;
        let gain = energy.max(1e-20).sqrt().recip() as f32;
        let convolver = |taps: &Vec<f32>| {
            let mut convolver = TwoStageFFTConvolver::default();
            let taps: Vec<_> = taps.iter().map(|tap| tap * gain).collect();
            let outcome =
                convolver.init(config.tick_samples(), TAIL_TICKS * config.tick_samples(), &taps);
            outcome.map(|()| convolver).map_err(|error| {
                Error::new(
                    ErrorKind::InvalidValue,
                    format!("the impulse response cannot be used: {error}"),
                )
            })
        };
        Ok(Self {
            source: source.clone(),
            convolvers: channels.iter().map(convolver).collect::<Result<_, _>>()?,
            samples: vec![0.0; config.tick_samples()],
            quiet: 0,
            length: channels[0].len(),
            is_ambisonic: config.ambisonic_order > 0,
        })
    }

    pub(crate) fn clear(&mut self) {
        self.convolvers.iter_mut().for_each(TwoStageFFTConvolver::reset);
        self.quiet = 0;
    }

    /// Adds a tick to each channel. Returns whether there is more to come.
    pub(super) fn process(&mut self, input: &[f32], channels: &mut [Vec<f32>]) -> bool {
        self.quiet =
            if input.iter().any(|sample| *sample != 0.0) { 0 } else { self.quiet + input.len() };
        for (side, direction) in SIDES.into_iter().enumerate() {
            // A response of one channel gives both sides the same samples.
            if let Some(convolver) = self.convolvers.get_mut(side) {
                let outcome = convolver.process(input, &mut self.samples);
                debug_assert!(outcome.is_ok(), "both are one tick long");
            }
            for (index, (channel, share)) in
                channels.iter_mut().zip(harmonics(direction)).enumerate()
            {
                let gain = FRAC_1_SQRT_2
                    * if self.is_ambisonic { share } else { f32::from(index == side) };
                channel
                    .iter_mut()
                    .zip(&self.samples)
                    .for_each(|(out, sample)| *out += gain * sample);
            }
        }
        self.quiet < self.length
    }
}

fn resampled(taps: Vec<f32>, speed: f64) -> Vec<f32> {
    if speed == 1.0 {
        return taps;
    }
    let sinc = Sinc::shared();
    let reach = Sinc::reach(speed as f32);
    let padded = [vec![0.0; reach], taps, vec![0.0; reach]].concat();
    let count = ((padded.len() - 2 * reach) as f64 / speed).ceil() as usize;
    let read = |index: usize| {
        let place = index as f64 * speed;
        let around = padded.get(place as usize + 1..).and_then(|rest| rest.get(..2 * reach));
        around.map_or(0.0, |around| sinc.read(around, place.fract() as f32, speed as f32))
    };
    (0..count).map(read).collect()
}

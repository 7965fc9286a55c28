//! The end of a sound that is cut off, faded so that it does not click.

use std::ops::Range;

use fracas_dsp::{Config, Instrument};

use crate::Outputs;

/// A fade also ends within the latency. A host drops that much from the head of an export, and the old sound with it.
const LONGEST_S: f64 = 0.005;

pub(crate) struct Fade {
    outputs: [[Vec<f32>; 2]; Config::MAX_OUTPUTS],
    /// Whether the last block had each output.
    is_taken: [bool; Config::MAX_OUTPUTS],
    /// The samples that are still to be played.
    rest: Range<usize>,
    /// Whether the instrument's last block ended in a sound that has not been caught yet.
    is_sounding: bool,
}

impl Fade {
    pub(crate) fn new(sample_rate_hz: f64) -> Self {
        let channel = |_| vec![0.0; (LONGEST_S * sample_rate_hz) as usize];
        Self {
            outputs: std::array::from_fn(|_| std::array::from_fn(channel)),
            is_taken: Default::default(),
            rest: 0..0,
            is_sounding: false,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.rest = 0..0;
        self.is_sounding = false;
    }

    /// Takes the next samples of an instrument that is about to start afresh.
    pub(crate) fn catch(&mut self, instrument: &mut Instrument) {
        if !std::mem::take(&mut self.is_sounding) {
            return;
        }
        let length = self.outputs[0][0].len().min(instrument.latency_samples());
        self.outputs.as_flattened_mut().iter_mut().for_each(|channel| channel.fill(0.0));
        let mut outputs = Outputs::default();
        for ((output, own), is_taken) in
            outputs.iter_mut().zip(&mut self.outputs).zip(self.is_taken)
        {
            *output =
                own.each_mut().map(|channel| &mut channel[..if is_taken { length } else { 0 }]);
        }
        instrument.process_outputs(&mut outputs, false);
        for channel in outputs.as_flattened_mut() {
            for (from_end, sample) in channel.iter_mut().rev().enumerate() {
                *sample *= from_end as f32 / length as f32;
            }
        }
        self.rest = 0..length;
    }

    /// Adds the fade to a block that the instrument has just played.
    pub(crate) fn add_to(&mut self, outputs: &mut Outputs) {
        let length = outputs[0][0].len();
        if length == 0 {
            return;
        }
        self.is_taken = outputs.each_ref().map(|[left, _]| !left.is_empty());
        let channels = outputs.as_flattened_mut();
        self.is_sounding =
            channels.iter().any(|channel| channel.last().is_some_and(|last| *last != 0.0));
        for (block, fade) in channels.iter_mut().zip(self.outputs.as_flattened()) {
            block
                .iter_mut()
                .zip(&fade[self.rest.clone()])
                .for_each(|(sample, fade)| *sample += fade);
        }
        self.rest.start += length.min(self.rest.len());
    }
}

//! The one room. It takes one channel from all that sounds, and gives back one for each of the output's.
//!
//! It works a tick at a time, and still adds no latency: all its input is known a tick ahead, as the strikes wait
//! for the noise anyway.

mod echoes;
mod model;
mod response;
mod tail;

pub(crate) use response::Response;

use crate::base::Config;
use crate::engines::noise::LONGEST_LATENCY_KNOTS;
use crate::math::{Ramp, Stereo, flush_signed};
use model::Model;

/// A loud sound takes so many of the room's decays to fall silent.
const TAIL_DECAYS: f32 = 2.7;

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct RoomSettings {
    pub gain: f32,
    pub decay_s: f32,
    pub size_m: f32,
    /// These are factors on the decay.
    pub lows: f32,
    pub highs: f32,
    /// This share of the power is in the echoes.
    pub early: f32,
}

pub(crate) struct Room {
    settings: RoomSettings,
    level: Ramp,
    model: Model,
    /// The first takes the model's place. The second waits until the room has faded out, and then holds the one that
    /// is done with.
    responses: [Option<Response>; 2],
    is_changing: bool,
    /// The input that is still to come. Its length is a power of two, and the next tick begins at `now`.
    waiting: Vec<f32>,
    now: usize,
    /// Anything in it lies within so many samples.
    pending: usize,
    is_ringing: bool,
    /// What is left of the time in which a [cut](Self::cut) acts.
    cut_ticks: usize,
    input: Vec<f32>,
    channels: Vec<Vec<f32>>,
}

impl Room {
    pub(super) fn new(config: &Config, response: Option<Response>) -> Self {
        let tick = vec![0.0; config.tick_samples()];
        Self {
            settings: RoomSettings::default(),
            level: Ramp::new(config.ramp_samples()),
            model: Model::new(config),
            responses: [response, None],
            is_changing: false,
            waiting: vec![0.0; ((LONGEST_LATENCY_KNOTS + 1) * tick.len()).next_power_of_two()],
            now: 0,
            pending: 0,
            is_ringing: false,
            cut_ticks: 0,
            channels: vec![tick.clone(); config.channels()],
            input: tick,
        }
    }

    pub(super) fn reset(&mut self) {
        self.waiting.fill(0.0);
        self.pending = 0;
        self.cancel_cut();
        self.stop();
    }

    pub(super) fn is_on(&self) -> bool {
        self.settings.gain > 0.0
    }

    pub(super) fn set(&mut self, settings: RoomSettings) {
        self.settings = settings;
        if self.is_on() {
            self.model.wake();
        }
    }

    /// Sounds have been cut off. It fades out if its input then ends within so many samples.
    pub(crate) fn cut(&mut self, samples: usize) {
        self.cut_ticks = samples / self.input.len();
    }

    /// A sound starts, which must ring in it however short it is.
    pub(crate) fn cancel_cut(&mut self) {
        self.cut_ticks = 0;
    }

    /// The response that it plays, or is about to.
    pub(crate) fn response(&self) -> Option<&Response> {
        self.responses[usize::from(self.is_changing)].as_ref()
    }

    /// Takes this response if it is another, and leaves in its place one that is done with.
    pub(crate) fn load(&mut self, response: &mut Option<Response>) {
        if self.response().map(|own| &own.source) != response.as_ref().map(|new| &new.source) {
            std::mem::swap(&mut self.responses[1], response);
            self.is_changing = true;
            if !self.is_ringing {
                self.stop();
            }
        }
    }

    pub(crate) fn is_silent(&self) -> bool {
        !self.is_ringing && self.pending == 0
    }

    /// The longest that it rings on with these settings.
    pub(crate) fn tail_s(&self, settings: &RoomSettings) -> f32 {
        match self.response() {
            _ if settings.gain == 0.0 => 0.0,
            Some(response) => response.source.duration_s() as f32 + 0.1,
            None => {
                TAIL_DECAYS * settings.decay_s * settings.lows.max(settings.highs).max(1.0)
                    + 2.0 * echoes::LONGEST_S
                    + 0.2
            }
        }
    }

    /// Takes what the routes have sent in the tick that has ended, which is heard after this latency.
    pub(super) fn send(&mut self, samples: &[f32], latency_samples: usize) {
        let mask = self.waiting.len() - 1;
        let first = self.now + latency_samples - samples.len();
        samples
            .iter()
            .enumerate()
            .for_each(|(t, sample)| self.waiting[(first + t) & mask] += sample);
        self.pending = self.pending.max(latency_samples);
    }

    /// Takes the next tick of some noise that has no place. That has its latency already.
    pub(crate) fn send_noise(&mut self, samples: &[Stereo<f32>]) {
        if self.is_on() {
            self.waiting[self.now..].iter_mut().zip(samples).for_each(|(sum, sample)| {
                *sum += (sample.left + sample.right) * std::f32::consts::FRAC_1_SQRT_2
            });
            self.pending = self.pending.max(samples.len());
        }
    }

    /// Makes the next tick of each channel, unless that is silent. The echoes are those of a source at this position.
    pub(super) fn process(&mut self, source: [f32; 3]) -> Option<&[Vec<f32>]> {
        let is_cut = self.cut_ticks > 0 && self.is_ringing && self.pending == 0;
        self.cut_ticks = self.cut_ticks.saturating_sub((!is_cut).into());
        if self.is_silent() {
            return None;
        }
        for (input, waiting) in self.input.iter_mut().zip(&mut self.waiting[self.now..]) {
            *input = flush_signed(std::mem::take(waiting), 1e-10);
        }
        self.now = (self.now + self.input.len()) % self.waiting.len();
        self.pending = self.pending.saturating_sub(self.input.len());
        self.level.move_to(if self.is_changing || is_cut { 0.0 } else { self.settings.gain });
        if !self.is_ringing {
            if self.input.iter().all(|sample| *sample == 0.0) {
                return None;
            }
            self.level.settle();
            self.is_ringing = true;
        }
        self.channels.iter_mut().for_each(|channel| channel.fill(0.0));
        let goes_on = match &mut self.responses[0] {
            Some(response) => response.process(&self.input, &mut self.channels),
            None => self.model.process(&self.input, &self.settings, source, &mut self.channels),
        };
        self.level.fill(&mut self.input);
        for channel in &mut self.channels {
            channel.iter_mut().zip(&self.input).for_each(|(sample, gain)| *sample *= gain);
        }
        if !goes_on || self.level.value() == 0.0 {
            self.stop();
        }
        Some(&self.channels)
    }

    fn stop(&mut self) {
        if std::mem::take(&mut self.is_ringing) {
            self.responses[0].as_mut().map_or_else(|| self.model.clear(), Response::clear);
        }
        if std::mem::take(&mut self.is_changing) {
            self.responses.swap(0, 1);
        }
    }
}

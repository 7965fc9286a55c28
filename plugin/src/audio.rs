//! The audio thread's side of the plugin.

use fracas_dsp::{Config, Error, Event, Instrument, Knob};
use triple_buffer::Output;

use crate::monitor::Probe;
use crate::params::HostParams;
use crate::shared::{Connection, Delivery, Shared};

/// The sound that a loaded state cuts off fades over this time.
const FADE_S: f64 = 0.005;

pub(crate) struct Audio {
    instrument: Instrument,
    deliveries: Output<Option<Delivery>>,
    probe: Probe,
    /// The parameters, as they were last read.
    values: Vec<f32>,
    /// As [`Delivery::loads`], for the patch that is playing.
    loads: u64,
    /// The end of the sound that was cut off, and how much of it has been played.
    fade: [Vec<f32>; 2],
    faded: usize,
    is_sounding: bool,
    has_input: bool,
    /// Whether the host's transport ran in the last block.
    was_rolling: bool,
}

impl Audio {
    pub(crate) fn new(
        shared: &Shared,
        sample_rate_hz: f64,
        has_input: bool,
    ) -> Result<Self, Error> {
        let Connection { instrument, deliveries, probe, loads } =
            shared.connect(&Config::new(sample_rate_hz))?;
        let length = (FADE_S * sample_rate_hz) as usize;
        Ok(Self {
            instrument,
            deliveries,
            probe,
            values: vec![0.0; Knob::all().len()],
            loads,
            fade: [vec![0.0; length], vec![0.0; length]],
            faded: length,
            is_sounding: false,
            has_input,
            was_rolling: false,
        })
    }

    pub(crate) fn latency_samples(&self) -> u32 {
        self.instrument.latency_samples() as u32
    }

    pub(crate) fn tail_samples(&self) -> Option<u32> {
        self.instrument.tail_samples()?.try_into().ok()
    }

    pub(crate) fn reset(&mut self, params: &HostParams) {
        (self.faded, self.is_sounding) = (self.fade[0].len(), false);
        self.catch_up(params);
        self.instrument.reset();
    }

    /// Not every host resets its plugins for an export, so a take begins whenever the transport starts. Only an
    /// export may cut a sound off for that.
    pub(crate) fn follow_transport(&mut self, is_rolling: bool, is_export: bool) {
        if !std::mem::replace(&mut self.was_rolling, is_rolling) && is_rolling {
            self.instrument.begin_take(is_export);
        }
    }

    /// `events` come in order, each with its sample in the block.
    pub(crate) fn process(
        &mut self,
        params: &HostParams,
        events: impl Iterator<Item = (usize, Event)>,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        self.catch_up(params);
        let began = self.probe.begin(&mut self.instrument);
        let process = if self.has_input { Instrument::process_input } else { Instrument::process };
        let mut done = 0;
        for (sample, event) in events {
            let sample = sample.clamp(done, left.len());
            process(&mut self.instrument, &mut left[done..sample], &mut right[done..sample]);
            self.instrument.handle(event);
            done = sample;
        }
        process(&mut self.instrument, &mut left[done..], &mut right[done..]);
        self.is_sounding = left.last().into_iter().chain(right.last()).any(|&sample| sample != 0.0);
        for (channel, fade) in [&mut *left, right].into_iter().zip(&self.fade) {
            channel.iter_mut().zip(&fade[self.faded..]).for_each(|(sample, fade)| *sample += fade);
        }
        self.faded = (self.faded + left.len()).min(self.fade[0].len());
        if let Some(began) = began {
            self.probe.report(began, &mut self.instrument, left, right);
        }
    }

    /// Takes in the newest patch and parameters. While a state loads, they may not belong together, and the
    /// patch keeps its own knobs.
    fn catch_up(&mut self, params: &HostParams) {
        let mut starts_afresh = false;
        let is_steady = params.is_steady_during(|| {
            starts_afresh = self.take_delivery();
            Knob::all().for_each(|knob| self.values[knob.index()] = params.modulated(knob));
        });
        for (knob, &value) in Knob::all().zip(&self.values) {
            if is_steady && value != self.instrument.knob(knob) {
                self.instrument.handle(Event::Knob(knob, value));
            }
        }
        if starts_afresh {
            self.instrument.reset();
        }
    }

    /// Returns whether another sound has been loaded. Hosts load a state without calling `reset`.
    fn take_delivery(&mut self) -> bool {
        let is_new = self.deliveries.update();
        let Some(delivery) = self.deliveries.output_buffer_mut().as_mut().filter(|_| is_new) else {
            return false;
        };
        let is_load = std::mem::replace(&mut self.loads, delivery.loads) != delivery.loads;
        if is_load && self.is_sounding {
            render_fade(&mut self.instrument, &mut self.fade);
            self.faded = 0;
        }
        self.instrument.load(&mut delivery.patch);
        is_load
    }
}

fn render_fade(instrument: &mut Instrument, [left, right]: &mut [Vec<f32>; 2]) {
    instrument.process(left, right);
    for channel in [left, right] {
        let length = channel.len() as f32;
        channel
            .iter_mut()
            .rev()
            .enumerate()
            .for_each(|(from_end, sample)| *sample *= from_end as f32 / length);
    }
}

//! The audio thread's side of the plugin.

use fracas_dsp::{Config, Error, Event, Instrument, Knob};
use triple_buffer::Output;

use crate::fade::Fade;
use crate::monitor::Probe;
use crate::params::HostParams;
use crate::shared::{Connection, Delivery, Shared};

pub(crate) struct Audio {
    instrument: Instrument,
    deliveries: Output<Option<Delivery>>,
    probe: Probe,
    /// The parameters, as they were last read.
    values: Vec<f32>,
    /// As [`Delivery::loads`], for the patch that is playing.
    loads: u64,
    fade: Fade,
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
        Ok(Self {
            instrument,
            deliveries,
            probe,
            values: vec![0.0; Knob::all().len()],
            loads,
            fade: Fade::new(sample_rate_hz),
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
        self.fade.reset();
        self.catch_up(params);
        self.instrument.reset();
    }

    /// Some hosts neither reset their plugins for an export nor announce one, so all that is random starts afresh
    /// whenever the transport starts. Only an export may cut off what someone is playing.
    pub(crate) fn follow_transport(
        &mut self,
        params: &HostParams,
        is_rolling: bool,
        is_export: bool,
    ) {
        if !std::mem::replace(&mut self.was_rolling, is_rolling) && is_rolling {
            self.catch_up(params);
            if is_export || self.instrument.is_unattended() {
                self.fade.catch(&mut self.instrument);
                self.instrument.restart();
            }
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
        self.fade.add_to(left, right);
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
        if is_load {
            self.fade.catch(&mut self.instrument);
        }
        self.instrument.load(&mut delivery.patch);
        is_load
    }
}

//! The audio thread's side of the plugin.

use std::time::Instant;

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
    sample_rate_hz: f64,
    pub has_input: bool,
    /// Whether the host's transport ran in the last block.
    was_rolling: bool,
}

impl Audio {
    pub(crate) fn new(shared: &Shared, sample_rate_hz: f64) -> Result<Self, Error> {
        let Connection { instrument, deliveries, probe, loads } =
            shared.connect(&Config::new(sample_rate_hz))?;
        Ok(Self {
            instrument,
            deliveries,
            probe,
            values: vec![0.0; Knob::all().len()],
            loads,
            fade: Fade::new(sample_rate_hz),
            sample_rate_hz,
            has_input: false,
            was_rolling: false,
        })
    }

    pub(crate) fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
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
    /// when the transport starts in silence. Only an export may cut off what is sounding.
    pub(crate) fn follow_transport(
        &mut self,
        params: &HostParams,
        is_rolling: bool,
        is_export: bool,
    ) {
        if !std::mem::replace(&mut self.was_rolling, is_rolling) && is_rolling {
            self.catch_up(params);
            if is_export || self.instrument.is_silent() {
                self.fade.catch(&mut self.instrument);
                self.instrument.restart();
            }
        }
    }

    /// Begins to fill a block, which holds the input if there is one.
    pub(crate) fn begin<'a>(
        &'a mut self,
        params: &HostParams,
        left: &'a mut [f32],
        right: &'a mut [f32],
    ) -> Block<'a> {
        self.catch_up(params);
        let began = self.probe.begin(&mut self.instrument);
        Block { audio: self, left, right, done: 0, began }
    }

    /// Takes in the newest patch and parameters. Those of a sound that is still on its way are not yet meant for
    /// the one that is playing.
    fn catch_up(&mut self, params: &HostParams) {
        let starts_afresh = self.take_delivery();
        let are_ours = params.read_modulated(&mut self.values) == self.loads;
        for (knob, &value) in Knob::all().zip(&self.values) {
            if are_ours && value != self.instrument.knob(knob) {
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

/// A block that is being filled.
pub(crate) struct Block<'a> {
    audio: &'a mut Audio,
    left: &'a mut [f32],
    right: &'a mut [f32],
    /// The samples that are filled.
    done: usize,
    /// Present while the editor wants a report.
    began: Option<Instant>,
}

impl Block<'_> {
    /// Events come in order, each with its sample in the block.
    pub(crate) fn play(&mut self, sample: usize, event: Event) {
        self.fill(sample);
        self.audio.instrument.handle(event);
    }

    pub(crate) fn finish(mut self) {
        self.fill(self.left.len());
        let Self { audio, left, right, began, .. } = self;
        audio.fade.add_to(left, right);
        if let Some(began) = began {
            audio.probe.report(began, &mut audio.instrument, left, right);
        }
    }

    fn fill(&mut self, until: usize) {
        let span = self.done..until.clamp(self.done, self.left.len());
        self.done = span.end;
        let process =
            if self.audio.has_input { Instrument::process_input } else { Instrument::process };
        process(&mut self.audio.instrument, &mut self.left[span.clone()], &mut self.right[span]);
    }
}

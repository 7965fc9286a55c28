//! The audio thread's side of the plugin: a renderer that follows the host's parameters and transport.

use fracas_dsp::{Config, Error, Event, Knob};
use fracas_runtime::{Block, Renderer};

use crate::params::HostParams;
use crate::shared::Shared;

pub(crate) struct Audio {
    pub renderer: Renderer,
    /// The parameters, as they were last read.
    values: Vec<f32>,
    sample_rate_hz: f64,
    /// Whether the host's transport ran in the last block.
    was_rolling: bool,
}

impl Audio {
    pub(crate) fn new(shared: &Shared, sample_rate_hz: f64) -> Result<Self, Error> {
        Ok(Self {
            renderer: shared.connect(&Config::new(sample_rate_hz))?,
            values: vec![0.0; Knob::all().len()],
            sample_rate_hz,
            was_rolling: false,
        })
    }

    pub(crate) fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
    }

    pub(crate) fn tail_samples(&self) -> Option<u32> {
        self.renderer.instrument().tail_samples()?.try_into().ok()
    }

    pub(crate) fn reset(&mut self, params: &HostParams) {
        self.update(params);
        self.renderer.reset();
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
            self.update(params);
            if is_export || self.renderer.instrument().is_silent() {
                self.renderer.restart();
            }
        }
    }

    /// Begins to fill a block, which holds the input if there is one.
    pub(crate) fn begin<'a>(
        &'a mut self,
        shared: &Shared,
        left: &'a mut [f32],
        right: &'a mut [f32],
    ) -> Block<'a> {
        self.update(&shared.params);
        self.renderer.is_metered = shared.editor_open.get();
        self.renderer.begin(left, right)
    }

    /// Takes in the newest patch and parameters. Those of a sound that is still on its way are not yet meant for
    /// the one that is playing.
    fn update(&mut self, params: &HostParams) {
        self.renderer.update(|instrument, loads| {
            if params.read_modulated(&mut self.values) != loads {
                return;
            }
            for (knob, &value) in Knob::all().zip(&self.values) {
                if value != instrument.knob(knob) {
                    instrument.handle(Event::Knob(knob, value));
                }
            }
        });
    }
}

//! The audio thread's side of the plugin: a renderer that follows the host's parameters and transport.

use fracas_dsp::{Config, Error, Event, Knob, Patch};
use fracas_runtime::{Block, Outputs, Renderer};

use crate::shared::Shared;
use crate::solo::mute_knobs;

pub(crate) struct Audio {
    pub renderer: Renderer,
    /// The parameters, as they were last read.
    values: Vec<f32>,
    /// The instrument's knobs have been turned to these. It is not a number where that is not known.
    turned: Vec<f32>,
    mutes: [Knob; Patch::MAX_PARTS],
    config: Config,
    /// Whether the host's transport ran in the last block.
    was_rolling: bool,
}

impl Audio {
    pub(crate) fn new(shared: &Shared, config: &Config) -> Result<Self, Error> {
        Ok(Self {
            renderer: shared.connect(config)?,
            values: vec![0.0; Knob::all().len()],
            turned: vec![f32::NAN; Knob::all().len()],
            mutes: mute_knobs(),
            config: *config,
            was_rolling: false,
        })
    }

    pub(crate) fn is_made_for(&self, config: &Config) -> bool {
        self.config.sample_rate_hz == config.sample_rate_hz && self.config.outputs == config.outputs
    }

    pub(crate) fn tail_samples(&self) -> Option<u32> {
        self.renderer.instrument().tail_samples()?.try_into().ok()
    }

    pub(crate) fn reset(&mut self, shared: &Shared) {
        self.update(shared);
        self.renderer.reset();
        shared.host.set_tail_samples(self.tail_samples());
    }

    /// Some hosts neither reset their plugins for an export nor announce one, so all that is random starts afresh
    /// when the transport starts in silence. Only an export may cut off what is sounding.
    pub(crate) fn follow_transport(&mut self, shared: &Shared, is_rolling: bool, is_export: bool) {
        if !std::mem::replace(&mut self.was_rolling, is_rolling) && is_rolling {
            self.update(shared);
            if is_export || self.renderer.instrument().is_silent() {
                self.renderer.restart();
            }
        }
    }

    /// Begins to fill a block, which holds the input if there is one.
    pub(crate) fn begin<'a>(&'a mut self, shared: &Shared, outputs: Outputs<'a>) -> Block<'a> {
        self.update(shared);
        self.renderer.is_metered = shared.editor_open.get();
        self.renderer.begin_outputs(outputs)
    }

    /// Takes in the newest patch and parameters. Those of a sound that is still on its way are not yet meant for
    /// the one that is playing.
    fn update(&mut self, shared: &Shared) {
        self.renderer.update(|instrument, loads, is_new_patch| {
            if is_new_patch {
                self.turned.fill(f32::NAN);
            }
            if shared.params.read_modulated(&mut self.values) != loads {
                return;
            }
            for (part, mute) in self.mutes.iter().enumerate() {
                if let Some(is_soloed) = shared.solo.of(part) {
                    self.values[mute.index()] = f32::from(!is_soloed);
                }
            }
            for ((knob, &value), turned) in Knob::all().zip(&self.values).zip(&mut self.turned) {
                if value != *turned {
                    *turned = value;
                    if knob.clamp(value) != instrument.knob(knob) {
                        instrument.handle(Event::Knob(knob, knob.clamp(value)));
                    }
                }
            }
        });
    }
}

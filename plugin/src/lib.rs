//! Fracas as a VST3 and CLAP plugin: a thin shell around [`fracas_dsp::Instrument`].
//!
//! `params` makes a host parameter of every knob, `shared` holds the rest of the patch and sends it to
//! the audio thread, `state` saves and loads both, `audio` plays through `fracas_runtime`, and `editor`
//! draws. `worker` does what takes long, such as reading the `library`. `formats` has the
//! entry points, which link each instance to its `host`.

mod audio;
mod editor;
mod events;
mod formats;
mod host;
mod library;
mod order;
mod params;
mod remote;
mod shared;
mod state;
#[cfg(test)]
mod tests;
mod window_state;
mod worker;

use std::sync::Arc;

use nice_plug::prelude::*;

use audio::Audio;
use host::HostLink;
use order::Order;
use shared::Shared;

/// The same instrument as two plugins, since many hosts give audio only to an effect.
struct Fracas<const IS_EFFECT: bool> {
    shared: Arc<Shared>,
    /// Present once the plugin has been active.
    audio: Option<Audio>,
    /// Only VST3 needs it.
    order: Option<Order>,
}

type Instrument = Fracas<false>;
type Effect = Fracas<true>;

impl<const IS_EFFECT: bool> Default for Fracas<IS_EFFECT> {
    fn default() -> Self {
        let patch = if IS_EFFECT { fracas_assets::effect_init() } else { fracas_assets::init() };
        let shared = Arc::new(Shared::new(patch, HostLink::for_new_instance()));
        Self { shared, audio: None, order: None }
    }
}

const WITHOUT_INPUT: AudioIOLayout = layout("Instrument", None);
const WITH_INPUT: AudioIOLayout = layout("With audio input", NonZeroU32::new(2));

/// The input is a main one, as the framework's VST3 wrapper cannot take a side chain without that.
const fn layout(name: &'static str, main_input_channels: Option<NonZeroU32>) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels,
        main_output_channels: NonZeroU32::new(2),
        names: PortNames {
            layout: Some(name),
            main_input: Some("Exciter"),
            ..PortNames::const_default()
        },
        ..AudioIOLayout::const_default()
    }
}

impl<const IS_EFFECT: bool> Plugin for Fracas<IS_EFFECT> {
    const NAME: &'static str = if IS_EFFECT { "Fracas FX" } else { "Fracas" };
    const VENDOR: &'static str = "Fracas";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        if IS_EFFECT { &[WITH_INPUT] } else { &[WITHOUT_INPUT, WITH_INPUT] };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    const INPUT_EVENT_CAPACITY: usize = 16_384;

    type Editor = editor::Window;
    type SysExMessage = ();
    // We have a worker of our own.
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.shared.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        Some(editor::Window::new(self.shared.clone()))
    }

    fn filter_state(state: &mut PluginState) {
        state::hold_back_parameters(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let sample_rate_hz = config.sample_rate.into();
        self.order = (context.plugin_api() == PluginApi::Vst3).then(Order::new);
        self.shared.host.set_export(config.process_mode == ProcessMode::Offline);
        // A host restarts a plugin for every change of latency. Designing it anew would stall the editor.
        self.audio =
            self.audio.take().filter(|audio| audio.sample_rate_hz() == sample_rate_hz).or_else(
                || {
                    Audio::new(&self.shared, sample_rate_hz)
                        .inspect_err(|error| nice_error!("{error}"))
                        .ok()
                },
            );
        let Some(audio) = &mut self.audio else { return false };
        audio.renderer.has_input = layout.main_input_channels.is_some();
        self.shared.deliver();
        audio.reset(&self.shared.params);
        true
    }

    fn reset(&mut self) {
        if let Some(audio) = &mut self.audio {
            audio.reset(&self.shared.params);
        }
        if let Some(order) = &mut self.order {
            order.clear();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(audio), [left, right]) = (&mut self.audio, buffer.as_slice()) else {
            return ProcessStatus::Error("the plugin is not active with a stereo output");
        };
        let Shared { params, host, .. } = &*self.shared;
        audio.follow_transport(params, context.transport().playing, host.is_export());
        let samples = left.len();
        let mut block = audio.begin(&self.shared, left, right);
        if let Some(clock) = events::clock(context.transport()) {
            block.play(0, clock);
        }
        let events = std::iter::from_fn(|| context.next_event())
            .filter_map(|event| Some((event.timing() as usize, events::translate(event)?)));
        match &mut self.order {
            Some(order) => order.sort(events, samples, |sample, event| block.play(sample, event)),
            None => events.for_each(|(sample, event)| block.play(sample, event)),
        }
        if block.finish() {
            self.shared.editor_open.repaint.request_repaint();
        }
        audio.tail_samples().map_or(ProcessStatus::KeepAlive, ProcessStatus::Tail)
    }
}

impl<const IS_EFFECT: bool> ClapPlugin for Fracas<IS_EFFECT> {
    const CLAP_ID: &'static str =
        if IS_EFFECT { "org.fracas.fracas-fx" } else { "org.fracas.fracas" };
    const CLAP_DESCRIPTION: Option<&'static str> = Some(if IS_EFFECT {
        "Objects that your audio sets ringing"
    } else {
        "Sounds that are struck, shattered, burning or blowing"
    });
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = if IS_EFFECT {
        &[ClapFeature::AudioEffect, ClapFeature::Filter, ClapFeature::Stereo]
    } else {
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo]
    };

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        remote::add_pages(&self.shared.params, context);
    }
}

impl<const IS_EFFECT: bool> Vst3Plugin for Fracas<IS_EFFECT> {
    const VST3_CLASS_ID: [u8; 16] =
        if IS_EFFECT { *b"FracasResonators" } else { *b"FracasInstrument" };
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = if IS_EFFECT {
        &[Vst3SubCategory::Fx, Vst3SubCategory::Filter, Vst3SubCategory::Stereo]
    } else {
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo]
    };
}

/// Opens the editor without a host, on JACK or the system's audio. Returns whether that worked.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> bool {
    nice_export_standalone::<Instrument>()
}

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
mod mts;
mod note_modulation;
mod order;
mod params;
mod remote;
mod repaint;
mod shared;
mod solo;
mod state;
#[cfg(test)]
mod tests;
mod window_state;
mod worker;

use std::sync::Arc;

use fracas_dsp::{Config, Event};
use fracas_runtime::Outputs;
use nice_plug::prelude::*;

use audio::Audio;
use host::HostLink;
use note_modulation::NoteModulation;
use order::Order;
use shared::Shared;

/// The same instrument as two plugins, since many hosts give audio only to an effect.
struct Fracas<const IS_EFFECT: bool> {
    shared: Arc<Shared>,
    /// Present once the plugin has been active.
    audio: Option<Audio>,
    /// Only VST3 needs it.
    order: Option<Order>,
    /// Only CLAP does.
    note_modulation: NoteModulation,
    /// Present while there is audio, if MTS-ESP is installed.
    tuning: Option<mts::Client>,
}

type Instrument = Fracas<false>;
type Effect = Fracas<true>;

impl<const IS_EFFECT: bool> Default for Fracas<IS_EFFECT> {
    fn default() -> Self {
        let patch = if IS_EFFECT { fracas_assets::effect_init() } else { fracas_assets::init() };
        let shared = Arc::new(Shared::new(patch, HostLink::for_new_instance()));
        Self {
            shared,
            audio: None,
            order: None,
            note_modulation: NoteModulation::new(),
            tuning: None,
        }
    }
}

const STEREO: AudioIOLayout = layout("Stereo", None);
const EIGHT_OUTPUTS: AudioIOLayout = AudioIOLayout {
    aux_output_ports: &[new_nonzero_u32(2); Config::MAX_OUTPUTS - 1],
    names: PortNames {
        layout: Some("Instrument"),
        aux_outputs: &[
            "Output 2", "Output 3", "Output 4", "Output 5", "Output 6", "Output 7", "Output 8",
        ],
        ..STEREO.names
    },
    ..STEREO
};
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
        if IS_EFFECT { &[WITH_INPUT] } else { &[EIGHT_OUTPUTS, WITH_INPUT, STEREO] };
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
        let mut wanted = Config::new(config.sample_rate.into());
        wanted.outputs = 1 + layout.aux_output_ports.len();
        wanted.max_emitters = 0;
        self.order = (context.plugin_api() == PluginApi::Vst3).then(Order::new);
        self.shared.host.set_export(config.process_mode == ProcessMode::Offline);
        // A host restarts a plugin for every change of latency. Designing it anew would stall the editor.
        if !self.audio.as_ref().is_some_and(|audio| audio.is_made_for(&wanted)) {
            self.audio =
                Audio::new(&self.shared, &wanted).inspect_err(|error| nice_error!("{error}")).ok();
            self.tuning = mts::Client::connect();
        }
        let Some(audio) = &mut self.audio else { return false };
        audio.renderer.has_input = layout.main_input_channels.is_some();
        self.shared.deliver();
        audio.reset(&self.shared);
        true
    }

    fn reset(&mut self) {
        if let Some(audio) = &mut self.audio {
            audio.reset(&self.shared);
        }
        if let Some(order) = &mut self.order {
            order.clear();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        further: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let (Some(audio), [left, right]) = (&mut self.audio, buffer.as_slice()) else {
            return ProcessStatus::Error("the plugin is not active with a stereo output");
        };
        let host = &self.shared.host;
        audio.follow_transport(&self.shared, context.transport().playing, host.is_export());
        let samples = left.len();
        let mut outputs = Outputs::default();
        outputs[0] = [left, right];
        for ((index, output), buffer) in
            outputs.iter_mut().enumerate().skip(1).zip(further.outputs.iter_mut())
        {
            if let ([left, right], true) = (buffer.as_slice(), host.takes_output(index)) {
                *output = [left, right];
            }
        }
        let mut block = audio.begin(&self.shared, outputs);
        if let Some(clock) = events::clock(context.transport()) {
            block.play(0, clock);
        }
        if let Some(tuning) = &mut self.tuning {
            tuning.follow(|event| block.play(0, event));
        }
        let format = context.plugin_api();
        let translate = |event| events::translate(event, format, &self.shared.params);
        let events = std::iter::from_fn(|| context.next_event())
            .filter_map(|event| Some((event.timing() as usize, translate(event)?)));
        let play = |sample, event| {
            if let Event::Controller { number, .. } = event {
                self.shared.last_controller.tell(number, &self.shared.editor_open);
            }
            if !self.tuning.as_ref().is_some_and(|tuning| tuning.leaves_out(&event)) {
                block.play(sample, event);
            }
        };
        match &mut self.order {
            Some(order) => order.sort(events, samples, play),
            None => self.note_modulation.sort(events, play),
        }
        if block.finish() {
            self.shared.editor_open.repaint.request();
        }
        let last_sample = samples.saturating_sub(1) as u32;
        self.note_modulation.report_ends(audio.renderer.instrument(), last_sample, |event| {
            _ = context.try_send_event(event)
        });
        let tail_samples = audio.tail_samples();
        host.set_tail_samples(tail_samples);
        tail_samples.map_or(ProcessStatus::KeepAlive, ProcessStatus::Tail)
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

    const CLAP_POLY_MODULATION_CONFIG: Option<PolyModulationConfig> = Some(PolyModulationConfig {
        max_voice_capacity: note_modulation::MOST_NOTES,
        supports_overlapping_voices: true,
    });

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

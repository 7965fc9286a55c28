//! Fracas as a VST3 and CLAP plugin: a thin shell around [`fracas_dsp::Instrument`].
//!
//! `params` makes a host parameter of every knob, `shared` holds the rest of the patch and sends it to
//! the audio thread, `state` saves and loads both, `audio` plays, and `editor` draws what
//! `monitor` hears. `worker` does what takes long, such as reading the `library`.

mod audio;
mod editor;
mod events;
mod fade;
mod library;
mod monitor;
mod params;
mod placement;
mod remote;
mod shared;
mod state;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;

use nice_plug::prelude::*;

use audio::Audio;
use shared::Shared;

struct Fracas {
    shared: Arc<Shared>,
    /// Present while the plugin is active.
    audio: Option<Audio>,
    is_export: bool,
}

impl Default for Fracas {
    fn default() -> Self {
        Self { shared: Arc::new(Shared::new()), audio: None, is_export: false }
    }
}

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

impl Plugin for Fracas {
    const NAME: &'static str = "Fracas";
    const VENDOR: &'static str = "Fracas";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        &[layout("Instrument", None), layout("With audio input", NonZeroU32::new(2))];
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
        self.is_export = config.process_mode == ProcessMode::Offline;
        self.audio = Audio::new(
            &self.shared,
            config.sample_rate.into(),
            layout.main_input_channels.is_some(),
        )
        .inspect_err(|error| nice_error!("{error}"))
        .ok();
        self.audio
            .as_ref()
            .inspect(|audio| context.set_latency_samples(audio.latency_samples()))
            .is_some()
    }

    fn reset(&mut self) {
        if let Some(audio) = &mut self.audio {
            audio.reset(&self.shared.params);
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
        audio.follow_transport(&self.shared.params, context.transport().playing, self.is_export);
        let clock = events::clock(context.transport()).map(|clock| (0, clock));
        let events = std::iter::from_fn(|| context.next_event());
        let events =
            events.filter_map(|event| Some((event.timing() as usize, events::translate(event)?)));
        audio.process(&self.shared.params, clock.into_iter().chain(events), left, right);
        // The framework tells a VST3 host of a change at once, and asks a CLAP host for a restart.
        context.set_latency_samples(audio.latency_samples());
        audio.tail_samples().map_or(ProcessStatus::KeepAlive, ProcessStatus::Tail)
    }
}

impl ClapPlugin for Fracas {
    const CLAP_ID: &'static str = "org.fracas.fracas";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Sounds that are struck, shattered, burning or blowing");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo];

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        remote::add_pages(&self.shared.params, context);
    }
}

impl Vst3Plugin for Fracas {
    const VST3_CLASS_ID: [u8; 16] = *b"FracasInstrument";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth, Vst3SubCategory::Stereo];
}

/// Opens the editor without a host, on JACK or the system's audio. Returns whether that worked.
#[cfg(feature = "standalone")]
pub fn run_standalone() -> bool {
    nice_export_standalone::<Fracas>()
}

nice_export_clap!(Fracas);
nice_export_vst3!(Fracas);

//! A small CLAP host that renders without a sound card, and a smaller one for VST3.

pub mod guard;
mod player;
mod scale;
pub mod vst3;
#[cfg(any(windows, target_os = "linux"))]
mod window;

use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};

use anyhow::{Context, Result, ensure};
use clack_extensions::audio_ports_activation::{PluginAudioPortsActivation, SampleSize};
use clack_extensions::audio_ports_config::PluginAudioPortsConfig;
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl, PluginLatency};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;

pub use player::{Cue, Player};
pub use scale::play_scale;
#[cfg(any(windows, target_os = "linux"))]
pub use window::Window;

/// The longest block that the plugin is told to expect.
pub const MAX_BLOCK: usize = 16_384;

/// A state as the plugin saves it: its length in eight bytes, and then JSON.
pub fn state(json: &serde_json::Value) -> Vec<u8> {
    let text = json.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

struct Handlers;

impl HostHandlers for Handlers {
    type Shared<'a> = Inbox;
    type MainThread<'a> = Inbox;
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Inbox) {
        extensions.register::<HostLatency>().register::<HostGui>().register::<HostState>();
    }
}

/// Something that the plugin tells its host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// It wants to be deactivated and activated again.
    Restart,
    /// The host should ask for the latency again.
    LatencyChanged,
    /// The project needs saving.
    ProjectChanged,
}

#[derive(Clone)]
struct Inbox(Sender<Notice>);

impl SharedHandler<'_> for Inbox {
    fn request_restart(&self) {
        _ = self.0.send(Notice::Restart);
    }

    // This host always processes, and always calls back after a render.
    fn request_process(&self) {}

    fn request_callback(&self) {}
}

// Its windows keep the size that they open with, until it closes them.
impl HostGuiImpl for Inbox {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Err(HostError::Message("this host does not resize"))
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl MainThreadHandler<'_> for Inbox {}

impl HostLatencyImpl for Inbox {
    fn changed(&self) {
        _ = self.0.send(Notice::LatencyChanged);
    }
}

impl HostStateImpl for Inbox {
    fn mark_dirty(&self) {
        _ = self.0.send(Notice::ProjectChanged);
    }
}

/// One instance of a plugin.
pub struct Host {
    player: Option<Player>,
    instance: PluginInstance<Handlers>,
    notices: Receiver<Notice>,
    has_input: bool,
}

impl Host {
    /// Makes an instance of the instrument.
    pub fn load(bundle: &Path) -> Result<Self> {
        Self::load_nth(bundle, 0)
    }

    /// Makes an instance of the effect.
    pub fn load_effect(bundle: &Path) -> Result<Self> {
        let mut host = Self::load_nth(bundle, 1)?;
        host.has_input = true;
        Ok(host)
    }

    fn load_nth(bundle: &Path, index: u32) -> Result<Self> {
        #[expect(unsafe_code, reason = "a plugin is foreign code")]
        // SAFETY: the bundle is the one that this workspace builds.
        let entry = unsafe { PluginEntry::load(bundle) }?;
        let factory = entry.get_plugin_factory().context("the bundle has no factory")?;
        let id = factory
            .plugin_descriptor(index)
            .and_then(|plugin| plugin.id())
            .context("the bundle has no plugin")?;
        let info = HostInfo::new("Fracas xtask", "Fracas", "", env!("CARGO_PKG_VERSION"))?;
        let (sender, notices) = mpsc::channel();
        Ok(Self {
            player: None,
            instance: PluginInstance::<Handlers>::new(
                |_| Inbox(sender),
                Inbox::clone,
                &entry,
                id,
                &info,
            )?,
            notices,
            has_input: false,
        })
    }

    /// Activates the plugin, anew if it was active.
    pub fn start(&mut self, sample_rate: f64) -> Result<()> {
        self.stop();
        let configuration = PluginAudioConfiguration {
            sample_rate,
            min_frames_count: 1,
            max_frames_count: MAX_BLOCK as u32,
        };
        let stopped = self.instance.activate(|_, _| (), configuration)?;
        let started = guard::real_time(|| stopped.start_processing().ok())?;
        let processor = started.context("the plugin refused to start")?;
        self.player = Some(Player {
            processor,
            has_input: self.has_input,
            ended: Vec::new(),
            busy: Default::default(),
        });
        Ok(())
    }

    fn stop(&mut self) {
        if let Some(Player { processor, .. }) = self.player.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&self) -> Result<E> {
        self.instance
            .plugin_shared_handle()
            .get_extension()
            .with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }

    /// What the plugin has told the host since the last call.
    pub fn notices(&self) -> Vec<Notice> {
        self.notices.try_iter().collect()
    }

    /// The latency that the plugin reports, in samples.
    pub fn latency(&mut self) -> Result<usize> {
        Ok(self.extension::<PluginLatency>()?.get(&self.instance.plugin_handle()) as usize)
    }

    /// The tail that the plugin reports, in samples, or `None` if it has no end.
    pub fn tail(&mut self) -> Result<Option<usize>> {
        let tail = self.extension::<PluginTail>()?;
        Ok(match tail.get(&self.player()?.processor.plugin_handle()) {
            TailLength::Finite(samples) => Some(samples as usize),
            TailLength::Infinite => None,
        })
    }

    /// Each parameter's name and id.
    pub fn parameters(&mut self) -> Result<Vec<(String, ClapId)>> {
        let params = self.extension::<PluginParams>()?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = ParamInfoBuffer::new();
        let describe = |index| {
            params
                .get_info(&plugin, index, &mut buffer)
                .map(|info| (String::from_utf8_lossy(info.name).into(), info.id))
        };
        (0..params.count(&plugin))
            .map(describe)
            .collect::<Option<_>>()
            .context("a parameter has no description")
    }

    /// The cue that sets the parameter with this name to the value that a user would type.
    pub fn setting(&mut self, name: &str, text: &str) -> Result<Cue> {
        let (_, id) = self
            .parameters()?
            .into_iter()
            .find(|(each, _)| each == name)
            .with_context(|| format!("there is no parameter {name}"))?;
        let value = self.extension::<PluginParams>()?.text_to_value(
            &self.instance.plugin_handle(),
            id,
            &std::ffi::CString::new(text)?,
        );
        Ok(Cue::Set(id, value.with_context(|| format!("{name} cannot be {text}"))?))
    }

    /// The name of each page of remote controls, and how many it has.
    pub fn pages(&mut self) -> Result<Vec<(String, usize)>> {
        let pages = self.extension::<PluginRemoteControls>()?;
        let plugin = self.instance.plugin_handle();
        let mut buffer = RemoteControlsPageBuffer::new();
        let describe = |index| {
            let page = pages.get(&plugin, index, &mut buffer)?;
            Some((
                String::from_utf8_lossy(page.page_name).into(),
                page.param_ids.iter().flatten().count(),
            ))
        };
        (0..pages.count(&plugin))
            .map(describe)
            .collect::<Option<_>>()
            .context("a page has no description")
    }

    /// Stops the plugin, and chooses its second layout, which has an input.
    pub fn choose_input(&mut self) -> Result<()> {
        self.stop();
        self.extension::<PluginAudioPortsConfig>()?
            .select(&self.instance.plugin_handle(), ClapId::new(1))?;
        self.has_input = true;
        Ok(())
    }

    /// Stops the plugin, and says that nobody listens to one of its outputs.
    pub fn switch_off_output(&mut self, index: u32) -> Result<()> {
        self.stop();
        let activation = self.extension::<PluginAudioPortsActivation>()?;
        let mut plugin = self.instance.inactive_plugin_handle().context("the plugin is active")?;
        ensure!(
            activation.set_active_audio_inactive(
                &mut plugin,
                false,
                index,
                false,
                SampleSize::Float32
            ),
            "the plugin refused"
        );
        Ok(())
    }

    /// Says that an export begins or ends, and restarts the plugin, as it then asks.
    pub fn set_export(&mut self, is_export: bool, sample_rate: f64) -> Result<()> {
        let mode = if is_export { RenderMode::Offline } else { RenderMode::Realtime };
        self.extension::<PluginRender>()?.set(&self.instance.plugin_handle(), mode)?;
        self.start(sample_rate)
    }

    /// The state, as a project would hold it.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(bytes)
    }

    /// Loads a state.
    pub fn restore(&mut self, mut bytes: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut bytes)?)
    }

    /// The next `length` samples of both channels. The cues are in order, each with its sample.
    pub fn render(
        &mut self,
        cues: &[(usize, Cue)],
        length: usize,
        block: usize,
    ) -> Result<[Vec<f32>; 2]> {
        self.render_input(cues, &vec![0.0; length], block)
    }

    /// The same, with audio for both channels of the input, if it was chosen.
    pub fn render_input(
        &mut self,
        cues: &[(usize, Cue)],
        input: &[f32],
        block: usize,
    ) -> Result<[Vec<f32>; 2]> {
        let mut channels = [Vec::new(), Vec::new()];
        for (start, input) in (0..).step_by(block).zip(input.chunks(block)) {
            let due =
                cues.iter().filter(|(sample, _)| (start..start + input.len()).contains(sample));
            let parts =
                self.player()?.block(due.map(|&(sample, cue)| (sample - start, cue)), input)?;
            channels.iter_mut().zip(parts).for_each(|(channel, part)| channel.extend(part));
        }
        #[cfg(any(windows, target_os = "linux"))]
        window::pass_on_messages();
        self.instance.call_on_main_thread_callback();
        Ok(channels)
    }

    /// For single blocks.
    pub fn player(&mut self) -> Result<&mut Player> {
        self.player.as_mut().context("the plugin is not active")
    }

    /// Calls `audio` again and again on a thread of its own, for as long as `main` takes.
    pub fn while_playing(
        &mut self,
        mut audio: impl FnMut(&mut Player) + Send,
        main: impl FnOnce(&mut Self),
    ) -> Result<()> {
        let mut player = self.player.take().context("the plugin is not active")?;
        std::thread::scope(|scope| {
            // It is dropped even if `main` panics.
            let (_alive, ended) = mpsc::channel::<()>();
            let player = &mut player;
            scope.spawn(move || {
                guard::allow_for_a_new_thread();
                while ended.try_recv() != Err(mpsc::TryRecvError::Disconnected) {
                    audio(player);
                }
            });
            main(self);
        });
        self.player = Some(player);
        Ok(())
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        self.stop();
    }
}

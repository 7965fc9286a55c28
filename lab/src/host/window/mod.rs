//! The plugin's editor in a window of the host's, which can be clicked and looked at.

#[cfg_attr(target_os = "linux", path = "x11.rs")]
#[cfg_attr(windows, path = "win32.rs")]
mod native;
#[cfg(target_os = "linux")]
mod xdnd;

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiConfiguration, GuiSize, PluginGui};

use super::{Cue, Host, state};
pub use native::Window;
pub(super) use native::pass_on_messages;

const RATE: f64 = 48_000.0;
const BLOCK: usize = 500;

impl Host {
    /// An active plugin with this patch, whose editor will open with this width, height, zoom and page.
    pub fn showing(bundle: &Path, patch: &str, window: &str) -> Result<Self> {
        let mut host = Self::load(bundle)?;
        let fields = serde_json::json!({"patch": patch, "editor": window});
        host.restore(&state(&serde_json::json!({"params": {}, "fields": fields})))?;
        host.start(RATE)?;
        Ok(host)
    }

    /// Plays these cues, and goes on at the pace of the clock, as an editor expects. Returns the left channel.
    pub fn play_for(&mut self, cues: &[Cue], length: Duration) -> Result<Vec<f32>> {
        let start = Instant::now();
        let mut cues: Vec<_> = cues.iter().map(|cue| (0, *cue)).collect();
        let mut heard = Vec::new();
        while (heard.len() as f64) < length.as_secs_f64() * RATE {
            heard.extend(&self.render(&std::mem::take(&mut cues), BLOCK, BLOCK)?[0]);
            let played = Duration::from_secs_f64(heard.len() as f64 / RATE);
            std::thread::sleep(played.saturating_sub(start.elapsed()));
        }
        Ok(heard)
    }

    /// Opens the editor, so many pixels from the left edge of the screen.
    pub fn open_editor(&mut self, left: i16) -> Result<Window> {
        self.open_editor_with(left, false)
    }

    /// The same as Ardour does it: the editor gets a size a moment before it is shown.
    pub fn open_editor_sized_first(&mut self, left: i16) -> Result<Window> {
        self.open_editor_with(left, true)
    }

    fn open_editor_with(&mut self, left: i16, is_sized_first: bool) -> Result<Window> {
        let gui = self.extension::<PluginGui>()?;
        let plugin = self.instance.plugin_handle();
        gui.create(&plugin, GuiConfiguration { api_type: native::API, is_floating: false })?;
        let size = gui.get_size(&plugin).context("the editor has no size")?;
        let window = Window::open(left, [size.width as u16, size.height as u16])?;
        #[expect(unsafe_code, reason = "the plugin cannot check the handle")]
        // SAFETY: the window exists, and `close_editor` ends the editor before it.
        unsafe { gui.set_parent(&plugin, window.handle()) }?;
        if is_sized_first {
            gui.set_size(&plugin, GuiSize { width: size.width + 2, ..size })?;
            std::thread::sleep(Duration::from_millis(200));
        }
        gui.show(&plugin)?;
        #[cfg(all(windows, target_env = "gnu"))]
        window.lift_editor()?;
        Ok(window)
    }

    /// Closes the editor, and then its window.
    pub fn close_editor(&mut self, window: Window) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.instance.plugin_handle());
        window.close()
    }
}

impl Window {
    /// What it shows, as a PNG file.
    pub fn picture(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0].into(), self.size[1].into());
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::High);
        encoder.write_header()?.write_image_data(self.pixels()?.as_flattened())?;
        Ok(bytes)
    }
}

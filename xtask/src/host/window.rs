//! The plugin's editor in an X11 window, which can be clicked and looked at.

use std::time::Duration;

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    self, ConnectionExt as _, CreateWindowAux, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

use super::Host;

/// The host's window around an open editor.
pub struct Window {
    display: RustConnection,
    root: u32,
    id: u32,
    left: i16,
    /// In pixels.
    pub size: [u16; 2],
}

impl Host {
    /// Opens the editor on the display that `DISPLAY` names, so many pixels from its left edge.
    pub fn open_editor(&mut self, left: i16) -> Result<Window> {
        self.open_editor_with(left, false)
    }

    /// The same as Ardour does it: the editor gets a size a moment before it is shown.
    pub fn open_editor_sized_first(&mut self, left: i16) -> Result<Window> {
        self.open_editor_with(left, true)
    }

    fn open_editor_with(&mut self, left: i16, is_sized_first: bool) -> Result<Window> {
        let (display, screen) =
            x11rb::connect(None).context("there is no X display; `xvfb-run` gives one")?;
        let gui = self.extension::<PluginGui>()?;
        let plugin = self.instance.plugin_handle();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false })?;
        let size = gui.get_size(&plugin).context("the editor has no size")?;
        let size = [size.width as u16, size.height as u16];
        let root = display.setup().roots[screen].root;
        let id = display.generate_id()?;
        let unmanaged = CreateWindowAux::new().override_redirect(1);
        display.create_window(
            0,
            id,
            root,
            left,
            0,
            size[0],
            size[1],
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &unmanaged,
        )?;
        display.map_window(id)?.check()?;
        #[expect(unsafe_code, reason = "the plugin cannot check the handle")]
        // SAFETY: the window exists, and `close_editor` ends the editor before it.
        unsafe {
            gui.set_parent(&plugin, clack_extensions::gui::Window::from_x11_handle(id.into()))
        }?;
        if is_sized_first {
            gui.set_size(
                &plugin,
                GuiSize { width: u32::from(size[0]) + 2, height: size[1].into() },
            )?;
            std::thread::sleep(Duration::from_millis(200));
        }
        gui.show(&plugin)?;
        Ok(Window { display, root, id, left, size })
    }

    /// Closes the editor, and then its window.
    pub fn close_editor(&mut self, window: Window) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.instance.plugin_handle());
        Ok(window.display.destroy_window(window.id)?.check()?)
    }
}

impl Window {
    /// Red, green and blue, row by row.
    pub fn pixels(&self) -> Result<Vec<[u8; 3]>> {
        let image = self
            .display
            .get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, self.size[0], self.size[1], !0)?
            .reply()?;
        Ok(image.data.chunks_exact(4).map(|pixel| [pixel[2], pixel[1], pixel[0]]).collect())
    }

    /// Moves the pointer to a pixel.
    pub fn point_at(&self, [x, y]: [i16; 2]) -> Result<()> {
        Ok(self
            .display
            .xtest_fake_input(xproto::MOTION_NOTIFY_EVENT, 0, 0, self.root, self.left + x, y, 0)?
            .check()?)
    }

    /// Presses or releases the pointer's first button.
    pub fn press(&self, is_down: bool) -> Result<()> {
        let event = if is_down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT };
        Ok(self.display.xtest_fake_input(event, 1, 0, self.root, 0, 0, 0)?.check()?)
    }
}

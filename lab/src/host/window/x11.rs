//! The host's window on the X display that `DISPLAY` names.

use anyhow::{Context, Result};
use clack_extensions::gui::{self, GuiApiType};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    self, ConnectionExt as _, CreateWindowAux, ImageFormat, WindowClass,
};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

pub(super) const API: GuiApiType = GuiApiType::X11;

/// On X11 the editor has a thread of its own.
pub(in crate::host) fn pass_on_messages() {}

/// The host's window around an open editor.
pub struct Window {
    pub(super) display: RustConnection,
    root: u32,
    pub(super) id: u32,
    left: i16,
    /// In pixels.
    pub size: [u16; 2],
}

impl Window {
    pub(super) fn open(left: i16, size: [u16; 2]) -> Result<Self> {
        let (display, screen) =
            x11rb::connect(None).context("there is no X display; `xvfb-run` gives one")?;
        let root = display.setup().roots[screen].root;
        let id = display.generate_id()?;
        let unmanaged = CreateWindowAux::new().override_redirect(1);
        let [width, height] = size;
        display.create_window(
            0,
            id,
            root,
            left,
            0,
            width,
            height,
            0,
            WindowClass::INPUT_OUTPUT,
            0,
            &unmanaged,
        )?;
        display.map_window(id)?.check()?;
        Ok(Self { display, root, id, left, size })
    }

    pub(super) fn handle(&self) -> gui::Window<'static, 'static> {
        gui::Window::from_x11_handle(self.id.into())
    }

    pub(super) fn close(self) -> Result<()> {
        Ok(self.display.destroy_window(self.id)?.check()?)
    }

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

    /// Presses and releases the key with this X keysym.
    pub fn tap(&self, keysym: u32) -> Result<()> {
        let xproto::Setup { min_keycode, max_keycode, .. } = *self.display.setup();
        let map =
            self.display.get_keyboard_mapping(min_keycode, max_keycode - min_keycode)?.reply()?;
        let index =
            map.keysyms.iter().position(|each| *each == keysym).context("there is no such key")?;
        let code = min_keycode + (index / usize::from(map.keysyms_per_keycode)) as u8;
        for event in [xproto::KEY_PRESS_EVENT, xproto::KEY_RELEASE_EVENT] {
            self.display.xtest_fake_input(event, code, 0, self.root, 0, 0, 0)?.check()?;
        }
        Ok(())
    }

    /// Presses or releases the pointer's first button.
    pub fn press(&self, is_down: bool) -> Result<()> {
        let event = if is_down { xproto::BUTTON_PRESS_EVENT } else { xproto::BUTTON_RELEASE_EVENT };
        Ok(self.display.xtest_fake_input(event, 1, 0, self.root, 0, 0, 0)?.check()?)
    }
}

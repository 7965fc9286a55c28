//! The host's window on Windows.

#![expect(unsafe_code, reason = "Win32 is a C interface")]

use std::ptr::{null, null_mut};

use anyhow::{Result, ensure};
use clack_extensions::gui::{self, GuiApiType};
use windows_sys::Win32::Foundation::HWND;
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

pub(super) const API: GuiApiType = GuiApiType::WIN32;

// A DAW starts OLE itself. Otherwise OLE would be unloaded with the plugin, while this thread still has a part in it.
#[link(name = "ole32")]
unsafe extern "system" {
    fn OleInitialize(reserved: *const std::ffi::c_void) -> i32;
}

/// The editor runs on the host's main thread, and does nothing until that passes its messages on.
pub(in crate::host) fn pass_on_messages() {
    // An editor that draws slowly always has another frame waiting.
    const MOST_MESSAGES: usize = 8;
    let mut message = MSG::default();
    // SAFETY: the message outlives each call.
    unsafe {
        for _ in 0..MOST_MESSAGES {
            if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
                TranslateMessage(&message);
                DispatchMessageW(&message);
            }
        }
    }
}

/// The host's window around an open editor.
pub struct Window {
    handle: HWND,
    left: i16,
    /// In pixels.
    pub size: [u16; 2],
}

impl Window {
    pub(super) fn open(left: i16, size: [u16; 2]) -> Result<Self> {
        let [width, height] = size.map(i32::from);
        // SAFETY: its argument must be null.
        ensure!(unsafe { OleInitialize(null()) } >= 0, "OLE could not be started");
        let style = WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN;
        // SAFETY: the class is one of the system's, and every other pointer may be null.
        let handle = unsafe {
            CreateWindowExW(
                WS_EX_TOPMOST,
                w!("STATIC"),
                null(),
                style,
                left.into(),
                0,
                width,
                height,
                null_mut(),
                null_mut(),
                null_mut(),
                null(),
            )
        };
        ensure!(!handle.is_null(), "no window could be opened");
        Ok(Self { handle, left, size })
    }

    pub(super) fn handle(&self) -> gui::Window<'static, 'static> {
        // SAFETY: the host destroys an editor before it closes the window that the editor lies in.
        unsafe { gui::Window::from_win32_hwnd(self.handle) }
    }

    /// Makes the editor a window of its own, in the same place. Wine 8 lets a child window draw with OpenGL, but never
    /// brings that to the screen.
    #[cfg(target_env = "gnu")]
    pub(super) fn lift_editor(&self) -> Result<()> {
        // SAFETY: both windows are this thread's.
        unsafe {
            let editor = GetWindow(self.handle, GW_CHILD);
            ensure!(!editor.is_null(), "the editor is not in the host's window");
            SetParent(editor, null_mut());
            SetWindowLongW(editor, GWL_STYLE, (WS_POPUP | WS_VISIBLE) as i32);
            ShowWindow(self.handle, SW_HIDE);
            SetWindowPos(
                editor,
                HWND_TOPMOST,
                self.left.into(),
                0,
                0,
                0,
                SWP_NOSIZE | SWP_FRAMECHANGED,
            );
        }
        Ok(())
    }

    pub(super) fn close(self) -> Result<()> {
        // SAFETY: the window is this thread's, and is not used again.
        ensure!(unsafe { DestroyWindow(self.handle) } != 0, "the window could not be closed");
        Ok(())
    }

    /// Red, green and blue, row by row, as the screen shows them.
    pub fn pixels(&self) -> Result<Vec<[u8; 3]>> {
        let [width, height] = self.size.map(i32::from);
        let mut format = BITMAPINFO::default();
        format.bmiHeader.biSize = size_of::<BITMAPINFOHEADER>() as u32;
        format.bmiHeader.biWidth = width;
        format.bmiHeader.biHeight = -height;
        format.bmiHeader.biPlanes = 1;
        format.bmiHeader.biBitCount = 32;
        let mut pixels = vec![[0_u8; 4]; (width * height) as usize];
        // SAFETY: `pixels` has the size that `format` describes, and each object is released once.
        let rows = unsafe {
            let screen = GetDC(null_mut());
            let memory = CreateCompatibleDC(screen);
            let bitmap = CreateCompatibleBitmap(screen, width, height);
            SelectObject(memory, bitmap);
            BitBlt(memory, 0, 0, width, height, screen, self.left.into(), 0, SRCCOPY);
            DeleteDC(memory);
            let rows = GetDIBits(
                screen,
                bitmap,
                0,
                height as u32,
                pixels.as_mut_ptr().cast(),
                &mut format,
                DIB_RGB_COLORS,
            );
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
            rows
        };
        ensure!(rows == height, "the screen could not be read");
        Ok(pixels.into_iter().map(|[blue, green, red, _]| [red, green, blue]).collect())
    }

    /// Moves the pointer to a pixel.
    pub fn point_at(&self, [x, y]: [i16; 2]) -> Result<()> {
        // SAFETY: it takes no pointer.
        ensure!(
            unsafe { SetCursorPos((self.left + x).into(), y.into()) } != 0,
            "the pointer could not be moved"
        );
        self.send(MOUSEEVENTF_MOVE)
    }

    /// Presses or releases the pointer's first button.
    pub fn press(&self, is_down: bool) -> Result<()> {
        self.send(if is_down { MOUSEEVENTF_LEFTDOWN } else { MOUSEEVENTF_LEFTUP })
    }

    fn send(&self, action: MOUSE_EVENT_FLAGS) -> Result<()> {
        let mouse = MOUSEINPUT { dwFlags: action, ..Default::default() };
        let input = INPUT { r#type: INPUT_MOUSE, Anonymous: INPUT_0 { mi: mouse } };
        // SAFETY: it is given one input, with its size.
        ensure!(
            unsafe { SendInput(1, &input, size_of::<INPUT>() as i32) } == 1,
            "the input was refused"
        );
        Ok(())
    }
}

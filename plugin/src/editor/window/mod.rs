//! The editor's window in a host. The framework's adapter for egui discards dropped files, so this is our own.
//!
//! | File | Job |
//! |---|---|
//! | here | Opens a window |
//! | [`handler`] | Its frames, its size and its events |
//! | [`input`], [`gl`] | The window library's events to egui's, and egui's shapes to pixels |
//! | [`main_thread`], [`edits`] | The host's hold on it, and what must reach the host on its own thread |
//! | [`frame_times`], `first_frame` | The benchmark's log, and a mend for X11 |

mod edits;
#[cfg(target_os = "linux")]
mod first_frame;
mod frame_times;
mod gl;
mod handler;
mod input;
mod main_thread;

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use baseview::WindowSettings;
use baseview::gl::GlConfig;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};

use super::View;
use crate::library::user_folder;
use crate::shared::Shared;
use crate::window_state::{LEAST_SIZE, WindowState};
use handler::Handler;
use main_thread::Handle;

const LEAST: LogicalSize<f32> = LogicalSize::new(LEAST_SIZE[0], LEAST_SIZE[1]);
const HINT: ResizeHint = ResizeHint::RESIZABLE.with_min_logical_size(LEAST);

pub(crate) struct Window {
    shared: Arc<Shared>,
    /// It outlasts the openings, and so do its history and its import.
    kept: Arc<Mutex<Kept>>,
}

struct Kept {
    view: View,
    /// The system's scale, as it was last seen.
    scale: f64,
}

fn lock(kept: &Mutex<Kept>) -> MutexGuard<'_, Kept> {
    kept.lock().unwrap_or_else(PoisonError::into_inner)
}

fn zoomed(WindowState { size: [width, height], zoom, .. }: WindowState) -> Size {
    LogicalSize::new(width * zoom, height * zoom).into()
}

impl Window {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        let view = View::new(shared.clone(), user_folder());
        Self { kept: Arc::new(Mutex::new(Kept { view, scale: 1.0 })), shared }
    }
}

impl Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let settings = WindowSettings::new()
            .with_title("Fracas")
            .with_size(zoomed(self.shared.document().window))
            .with_resizable(true)
            .with_min_size::<Size>(Size::from(LEAST))
            .with_parent(parent.as_ref())
            .with_wait_for_parent(wait_for_parent)
            .with_fallback_scale_factor(fallback_scale)
            .with_gl_config(GlConfig::default());
        let shared = self.shared.clone();
        let kept = self.kept.clone();
        main_thread::spawn(host, context, &self.shared, |host, context, main_thread| {
            let handler = move |window| Handler::new(window, shared, kept, context, main_thread);
            baseview::Window::create_with_host(settings, handler, host)
        })
    }

    fn size(&self) -> NativeSize<u32> {
        let size = zoomed(self.shared.document().window);
        NativeSize::from_size(size, lock(&self.kept).scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        HINT
    }

    #[expect(unsafe_code, reason = "the trait's method is unsafe")]
    unsafe fn assume_standalone_in_process(&self) {
        // SAFETY: the framework promises what the window library asks: that this process is our own.
        unsafe { baseview::assume_standalone_in_process() }
    }
}

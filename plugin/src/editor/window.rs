//! The editor's window in a host.

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{Editor, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, create_egui_editor,
};

#[cfg(target_os = "linux")]
use super::first_frame::FirstFrame;
use super::main_thread::{self, Handle, MainThread};
use super::{View, theme};
use crate::library::user_folder;
use crate::shared::Shared;
use crate::window_state::{LEAST_SIZE, WindowState};

const HINT: ResizeHint =
    ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(LEAST_SIZE[0], LEAST_SIZE[1]));

/// The framework's editor takes its size once, before a project is loaded. So each opening gets a new one.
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
        Self {
            kept: Arc::new(Mutex::new(Kept {
                view: View::new(shared.clone(), user_folder()),
                scale: 1.0,
            })),
            shared,
        }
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
        let window = self.shared.document().window;
        let state = EguiEditorState::from_size(
            LogicalSize::new(window.size[0], window.size[1]),
            window.zoom,
        );
        let settings = EguiNiceSettings::new().with_tile("Fracas").with_resize_hint(HINT);
        main_thread::spawn(host, self.shared.host.clone(), |host, main_thread| {
            lock(&self.kept).view.open();
            let opening = Opening {
                shared: self.shared.clone(),
                kept: self.kept.clone(),
                host: context.clone(),
                main_thread,
                #[cfg(target_os = "linux")]
                first_frame: None,
            };
            let editor = create_egui_editor(
                state,
                self.shared.editor_open.repaint.clone(),
                settings,
                opening,
            );
            editor.ok_or("there is no editor")?.spawn(
                parent,
                wait_for_parent,
                fallback_scale,
                context,
                host,
            )
        })
    }

    fn size(&self) -> NativeSize<u32> {
        let size = zoomed(self.shared.document().window);
        NativeSize::from_size(size, lock(&self.kept).scale)
    }

    fn resize_hint(&self) -> ResizeHint {
        HINT
    }
}

/// The editor for as long as one window is open.
struct Opening {
    shared: Arc<Shared>,
    kept: Arc<Mutex<Kept>>,
    host: GuiContext,
    main_thread: MainThread,
    /// Present until the window has been drawn.
    #[cfg(target_os = "linux")]
    first_frame: Option<FirstFrame>,
}

impl NiceEguiApp for Opening {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        lock(&self.kept).scale = frame.baseview_window().size().scale_factor;
        #[cfg(target_os = "linux")]
        {
            self.first_frame = FirstFrame::request(frame.baseview_window());
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        #[cfg(target_os = "linux")]
        drop(self.first_frame.take());
        let before = zoomed(self.shared.document().window);
        lock(&self.kept).view.show(ui, &self.host.param_setter());
        let after = zoomed(self.shared.document().window);
        if after != before {
            self.main_thread.request_size(after, frame.baseview_window().size().scale_factor);
        }
        if self.shared.host.has_news() {
            self.main_thread.wake();
        }
        // The host keeps its own keys, such as the space bar, unless text is being typed.
        let own = ["z", "Z", "y", "Delete", "Backspace", "Escape"]
            .into_iter()
            .flat_map(str::parse::<Key>);
        let is_typing = ui.ctx().egui_wants_keyboard_input();
        frame.set_key_capture(if is_typing {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::CaptureKeys(own.collect())
        });
    }

    fn resized(&mut self, size: WindowSize) {
        let window = &mut self.shared.document().window;
        window.resize([size.logical.width as f32, size.logical.height as f32]);
    }
}

// The framework never says that the editor was closed, but it drops this with the window.
impl Drop for Opening {
    fn drop(&mut self) {
        lock(&self.kept).view.close(&self.host.param_setter());
    }
}

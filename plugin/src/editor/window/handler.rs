//! One open window. The window library may call back into it from any call that it makes, so nothing is borrowed
//! across those.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use baseview::{
    Event, EventStatus, HandlerError, MouseCursor, MouseEvent, TimerHandle, WindowContext,
    WindowEvent, WindowHandler, WindowSize,
};
use egui::{CursorIcon, OutputCommand, PlatformOutput, Pos2, RawInput, Rect, ViewportId, vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::Size;

#[cfg(target_os = "linux")]
use super::first_frame::FirstFrame;
use super::frame_times::FrameTimes;
use super::gl::Gl;
use super::input::{Focus, Input};
use super::main_thread::MainThread;
use super::{Kept, lock, zoomed};
use crate::editor::theme;
use crate::shared::Shared;

/// Other threads' requests for a frame are looked at this often.
const POLL: Duration = Duration::from_millis(16);

pub(super) struct Handler {
    window: WindowContext,
    shared: Arc<Shared>,
    kept: Arc<Mutex<Kept>>,
    host: GuiContext,
    main_thread: MainThread,
    egui: egui::Context,
    gl: RefCell<Gl>,
    input: RefCell<Input>,
    opened: Instant,
    /// The size that the window has, or has asked for.
    size: Cell<Size>,
    cursor: Cell<CursorIcon>,
    frame_times: FrameTimes,
    _timer: TimerHandle,
    /// Present until the window has been drawn.
    #[cfg(target_os = "linux")]
    first_frame: Cell<Option<FirstFrame>>,
}

impl Handler {
    pub(super) fn new(
        window: WindowContext,
        shared: Arc<Shared>,
        kept: Arc<Mutex<Kept>>,
        host: GuiContext,
        main_thread: MainThread,
    ) -> Result<Self, HandlerError> {
        let gl = Gl::new(&window)?.into();
        let timer = window.create_timer(POLL)?;
        let egui = egui::Context::default();
        theme::apply(&egui);
        let waker = window.waker();
        egui.set_request_repaint_callback(move |request| waker.request_redraw_after(request.delay));
        lock(&kept).scale = window.scale_factor();
        lock(&kept).view.open(Some(window.platform_handle()));
        shared.editor_open.repaint.request();
        let size = zoomed(shared.document().window).into();
        Ok(Self {
            #[cfg(target_os = "linux")]
            first_frame: FirstFrame::request(&window).into(),
            window,
            shared,
            kept,
            host,
            main_thread,
            egui,
            gl,
            input: Input::new().into(),
            opened: Instant::now(),
            size,
            cursor: Cell::default(),
            frame_times: FrameTimes::new(),
            _timer: timer,
        })
    }

    fn pixels_per_point(&self) -> f32 {
        self.window.scale_factor() as f32 * self.shared.document().window.zoom
    }

    fn take_input(&self, [width, height]: [u32; 2]) -> RawInput {
        let mut input = self.input.borrow_mut();
        let size = vec2(width as f32, height as f32) / self.pixels_per_point();
        let mut raw = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, size)),
            max_texture_side: Some(self.gl.borrow().max_texture_side()),
            time: Some(self.opened.elapsed().as_secs_f64()),
            events: input.take_frame(),
            hovered_files: input.has_files_over.then(Default::default).into_iter().collect(),
            ..RawInput::default()
        };
        if !input.events.is_empty() {
            self.shared.editor_open.repaint.request();
        }
        raw.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(self.pixels_per_point());
        raw
    }

    fn act_on(&self, output: PlatformOutput) -> Result<(), HandlerError> {
        for command in output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        if self.cursor.replace(output.cursor_icon) != output.cursor_icon {
            self.window.set_mouse_cursor(cursor(output.cursor_icon))?;
        }
        let size = zoomed(self.shared.document().window);
        if self.size.replace(size) != size {
            // A host that refuses leaves the window as it is, which then scrolls.
            _ = self.window.resize(size);
            self.main_thread.request_size(size, self.window.scale_factor());
            self.window.request_redraw();
        }
        if self.shared.host.has_news() {
            self.main_thread.wake();
        }
        Ok(())
    }

    fn focus(&self) -> Focus {
        match (self.egui.text_edit_focused(), self.egui.egui_wants_keyboard_input()) {
            (true, _) => Focus::Text,
            (_, true) => Focus::Control,
            _ => Focus::Nothing,
        }
    }
}

fn cursor(icon: CursorIcon) -> MouseCursor {
    match icon {
        CursorIcon::Text => MouseCursor::Text,
        CursorIcon::Grab | CursorIcon::PointingHand => MouseCursor::Hand,
        CursorIcon::Grabbing => MouseCursor::HandGrabbing,
        CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
        CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
        CursorIcon::ResizeVertical => MouseCursor::NsResize,
        _ => MouseCursor::Default,
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        #[cfg(target_os = "linux")]
        drop(self.first_frame.take());
        let began = Instant::now();
        let pixels = self.window.size().physical.into();
        let mut dropped = std::mem::take(&mut self.input.borrow_mut().dropped);
        let mut output = self.egui.run_ui(self.take_input(pixels), |ui| {
            let view = &mut lock(&self.kept).view;
            view.files.open_all(std::mem::take(&mut dropped));
            view.show(ui, &self.host.param_setter());
        });
        let scale = output.pixels_per_point;
        let triangles = self.egui.tessellate(std::mem::take(&mut output.shapes), scale);
        let own = began.elapsed();
        self.gl.borrow_mut().paint(pixels, scale, &triangles, &mut output.textures_delta)?;
        self.frame_times.add(own, began.elapsed() - own);
        self.act_on(output.platform_output)
    }

    fn poll(&self) {
        if self.shared.editor_open.repaint.take_request() {
            self.window.request_redraw();
        }
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.poll();
    }

    fn resized(&self, size: WindowSize) -> Result<(), HandlerError> {
        let window = &mut self.shared.document().window;
        let [width, height] = [size.logical.width, size.logical.height];
        window.resize([width as f32 / window.zoom, height as f32 / window.zoom]);
        self.size.set(zoomed(*window));
        self.shared.editor_open.repaint.request();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        // A window inside a host's does not get the keyboard by being clicked.
        if matches!(event, Event::Mouse(MouseEvent::ButtonPressed { .. }))
            && !self.window.has_focus()
        {
            _ = self.window.focus();
        }
        self.window.request_redraw();
        let mut input = self.input.borrow_mut();
        match event {
            Event::Mouse(event) => input.mouse(event, self.pixels_per_point()),
            Event::Keyboard(event) => input.key(&event, self.focus()),
            Event::Window(WindowEvent::Unfocused) => {
                input.events.push(egui::Event::WindowFocused(false));
                EventStatus::Captured
            }
            _ => EventStatus::Ignored,
        }
    }
}

// The framework never says that the editor was closed, but this is dropped with the window.
impl Drop for Handler {
    fn drop(&mut self) {
        lock(&self.kept).view.close(&self.host.param_setter());
    }
}

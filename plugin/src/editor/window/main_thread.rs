//! What the window needs done on the host's main thread: passing on news and edits, and asking for a new size.
//!
//! On X11 the window library resizes its own window, and tells the host of whatever size comes of that. In a GTK
//! host such as Ardour the window's parent refuses, so the host is told the old size. There we ask the host
//! ourselves, and keep the library's reports from it.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex, mpsc};

use baseview::{HandlerError, WindowSize};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    SpawnedEditor,
};
use nice_plug::prelude::PluginApi;

use super::HINT;
use super::edits::{self, Edits};
use crate::host::HostLink;
use crate::repaint::Repaint;
use crate::shared::Shared;

const IS_X11: bool = cfg!(not(any(windows, target_os = "macos")));

/// A size, and the system's scale.
type Request = (Size, f64);

/// The host's methods, for the window library and for us.
#[derive(Clone)]
struct Callbacks(Rc<RefCell<Box<dyn HostCallbacks>>>);

#[derive(Clone)]
struct Caller(Arc<Mutex<Box<dyn HostMainThreadCaller>>>);

impl Callbacks {
    fn ask(&self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        // The host may answer one request with a resize that leads to another.
        self.0.try_borrow_mut().map_or(Ok(()), |mut host| host.request_resize(size, scale))
    }
}

impl baseview::host::HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        if IS_X11 {
            return Ok(());
        }
        self.ask(size.physical.into(), size.scale_factor).map_err(HandlerError::from_boxed)
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.0.try_borrow_mut() {
            host.destroyed();
        }
    }
}

impl baseview::host::HostMainThreadCaller for Caller {
    fn call_main_thread(&mut self) {
        self.call();
    }
}

impl Caller {
    fn call(&self) {
        if let Ok(mut host) = self.0.try_lock() {
            host.call_main_thread();
        }
    }
}

/// The window's end, which may be on any thread.
pub(super) struct MainThread {
    requests: mpsc::Sender<Request>,
    caller: Option<Caller>,
}

impl MainThread {
    pub(super) fn request_size(&self, size: Size, scale: f64) {
        if IS_X11 && self.caller.is_some() {
            _ = self.requests.send((size, scale));
            self.wake();
        }
    }

    /// Has it look at the requests, and at the news for the host.
    pub(super) fn wake(&self) {
        self.caller.iter().for_each(Caller::call);
    }
}

/// Passes on the last news when it is dropped.
struct News(Arc<HostLink>);

impl Drop for News {
    fn drop(&mut self) {
        self.0.notify();
    }
}

pub(crate) struct Handle(Repaint);

/// The main thread's end.
pub(crate) struct Native {
    window: baseview::Window,
    requests: mpsc::Receiver<Request>,
    callbacks: Option<Callbacks>,
    /// These come after the window, which may have edits and news as it closes.
    edits: Option<Edits>,
    news: News,
}

/// Opens a window through `spawn`, which gets the host's methods, the context for its edits, and its way to the main
/// thread.
pub(super) fn spawn(
    host: Option<HostMethods>,
    context: GuiContext,
    shared: &Shared,
    spawn: impl FnOnce(
        Option<baseview::host::Host>,
        GuiContext,
        MainThread,
    ) -> Result<baseview::Window, baseview::Error>,
) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
    let share = |host: HostMethods| {
        (
            Callbacks(Rc::new(host.callbacks.into())),
            Caller(Arc::new(host.main_thread_caller.into())),
        )
    };
    let methods = host.map(share);
    let (sender, requests) = mpsc::channel();
    let host = methods.clone().map(|(callbacks, caller)| {
        baseview::host::Host::new().with_callbacks(callbacks).with_main_thread(caller)
    });
    let (callbacks, caller) = methods.unzip();
    let (context, edits) = match caller.clone() {
        Some(caller) if IS_X11 && context.plugin_api() == PluginApi::Vst3 => {
            let (context, edits) = edits::queued(context, move || caller.call());
            (context, Some(edits))
        }
        _ => (context, None),
    };
    let window = spawn(host, context, MainThread { requests: sender, caller })?;
    Ok(SpawnedEditor {
        handle: Handle(shared.editor_open.repaint.clone()),
        window: Native { window, requests, callbacks, edits, news: News(shared.host.clone()) },
    })
}

impl EditorHandle for Handle {
    type Window = Native;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, native: &Native) {
        native.window.host_main_thread_callback();
        native.edits.iter().for_each(Edits::pass_on);
        native.news.0.notify();
        if let Some(((size, scale), callbacks)) =
            native.requests.try_iter().last().zip(native.callbacks.as_ref())
        {
            _ = callbacks.ask(size, scale);
        }
    }

    fn run_until_closed(native: Native) -> Result<(), Self::Error> {
        native.window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, native: &Native) -> Result<(), Self::Error> {
        native.window.set_parent(&parent)
    }

    fn show(&self, native: &Native) -> Result<(), Self::Error> {
        self.0.request();
        native.window.show()
    }

    fn hide(&self, native: &Native) -> Result<(), Self::Error> {
        native.window.hide()
    }

    fn set_size(&self, size: NativeSize<u32>, native: &Native) -> Result<(), Self::Error> {
        native.window.resize(size)
    }

    fn adjust_size(&self, size: NativeSize<u32>, native: &Native) -> Option<NativeSize<u32>> {
        let present = native.window.size();
        Some(HINT.adjust_size(
            size,
            NativeSize::from_logical_or_physical(present.logical, present.physical),
            present.scale_factor,
        ))
    }

    fn set_fallback_scale_factor(&self, scale: f64, native: &Native) -> Result<(), Self::Error> {
        native.window.suggest_fallback_scale_factor(scale)
    }

    fn state_changed(&self) {
        self.0.request();
    }

    fn param_value_changed(&self, _: &str, _: f32) {
        self.0.request();
    }

    fn param_modulation_changed(&self, _: &str, _: f32) {
        self.0.request();
    }
}

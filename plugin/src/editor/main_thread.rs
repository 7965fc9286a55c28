//! What the window needs done on the host's main thread: passing on news, and asking for a new size.
//!
//! On X11 the window library resizes its own window, and tells the host of whatever size comes of that. In a GTK
//! host such as Ardour the window's parent refuses, so the host is told the old size. There we ask the host
//! ourselves, and keep the library's reports from it.

use std::cell::RefCell;
use std::error::Error;
use std::rc::Rc;
use std::sync::{Arc, Mutex, mpsc};

use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle,
    SpawnedEditor,
};
use nice_plug_egui::{EguiEditorHandle, baseview};

use crate::host::HostLink;

const WE_ASK: bool = cfg!(not(any(windows, target_os = "macos")));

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

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        if WE_ASK { Ok(()) } else { self.ask(size, scale) }
    }

    fn destroyed(&mut self) {
        if let Ok(mut host) = self.0.try_borrow_mut() {
            host.destroyed();
        }
    }
}

impl HostMainThreadCaller for Caller {
    fn call_main_thread(&mut self) {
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
    pub(super) fn request_size(&mut self, size: Size, scale: f64) {
        if WE_ASK && self.caller.is_some() {
            _ = self.requests.send((size, scale));
            self.wake();
        }
    }

    /// Has it look at the requests, and at the news for the host.
    pub(super) fn wake(&mut self) {
        if let Some(caller) = &mut self.caller {
            caller.call_main_thread();
        }
    }
}

/// Passes on the last news when it is dropped.
struct News(Arc<HostLink>);

impl Drop for News {
    fn drop(&mut self) {
        self.0.notify();
    }
}

pub(crate) struct Handle(EguiEditorHandle);

/// The main thread's end.
pub(crate) struct Native {
    window: baseview::Window,
    requests: mpsc::Receiver<Request>,
    callbacks: Option<Callbacks>,
    /// It comes after the window, which may have news as it closes.
    news: News,
}

/// Opens a window through `spawn`, which gets the host's methods and its way to the main thread.
pub(super) fn spawn(
    host: Option<HostMethods>,
    link: Arc<HostLink>,
    spawn: impl FnOnce(
        Option<HostMethods>,
        MainThread,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>>,
) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
    let share = |host: HostMethods| {
        (
            Callbacks(Rc::new(host.callbacks.into())),
            Caller(Arc::new(host.main_thread_caller.into())),
        )
    };
    let shared = host.map(share);
    let (sender, requests) = mpsc::channel();
    let host = shared.clone().map(|(callbacks, caller)| HostMethods {
        callbacks: Box::new(callbacks),
        main_thread_caller: Box::new(caller),
    });
    let (callbacks, caller) = shared.unzip();
    let SpawnedEditor { handle, window } = spawn(host, MainThread { requests: sender, caller })?;
    Ok(SpawnedEditor {
        handle: Handle(handle),
        window: Native { window, requests, callbacks, news: News(link) },
    })
}

impl EditorHandle for Handle {
    type Window = Native;
    type Error = baseview::Error;

    fn host_main_thread_callback(&self, native: &Native) {
        self.0.host_main_thread_callback(&native.window);
        native.news.0.notify();
        if let Some(((size, scale), callbacks)) =
            native.requests.try_iter().last().zip(native.callbacks.as_ref())
        {
            _ = callbacks.ask(size, scale);
        }
    }

    fn run_until_closed(native: Native) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(native.window)
    }

    fn set_parent(&self, parent: ParentWindowHandle, native: &Native) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &native.window)
    }

    fn show(&self, native: &Native) -> Result<(), Self::Error> {
        self.0.show(&native.window)
    }

    fn hide(&self, native: &Native) -> Result<(), Self::Error> {
        self.0.hide(&native.window)
    }

    fn set_size(&self, size: NativeSize<u32>, native: &Native) -> Result<(), Self::Error> {
        self.0.set_size(size, &native.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, native: &Native) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &native.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, native: &Native) -> Result<(), Self::Error> {
        self.0.set_fallback_scale_factor(scale, &native.window)
    }

    fn state_changed(&self) {
        self.0.state_changed();
    }

    fn param_value_changed(&self, id: &str, travel: f32) {
        self.0.param_value_changed(id, travel);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset);
    }
}

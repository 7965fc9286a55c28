//! The editor's turns of knobs, on their way to a VST3 host. That wants them on its main thread, and on X11 the window
//! has a thread of its own.

#![expect(unsafe_code, reason = "the framework marks its setters so")]

use std::sync::{Arc, mpsc};

use nice_plug::context::gui::{GuiContext, GuiContextInner};
use nice_plug::prelude::{ParamPtr, PluginApi, PluginState};

enum Edit {
    Begin,
    Set(f32),
    End,
}

/// The window's end.
struct Sender<W> {
    edits: mpsc::Sender<(ParamPtr, Edit)>,
    wake: W,
    host: GuiContext,
}

/// The main thread's end. It passes on the last edits when it is dropped.
pub(super) struct Edits {
    edits: mpsc::Receiver<(ParamPtr, Edit)>,
    host: GuiContext,
}

/// Returns the context for the window. `wake` must lead to [`Edits::pass_on`] on the main thread.
pub(super) fn queued(
    host: GuiContext,
    wake: impl Fn() + Send + Sync + 'static,
) -> (GuiContext, Edits) {
    let (sender, edits) = mpsc::channel();
    let sender = Sender { edits: sender, wake, host: host.clone() };
    (GuiContext::new(Arc::new(sender)), Edits { edits, host })
}

impl Edits {
    pub(super) fn pass_on(&self) {
        for (param, edit) in self.edits.try_iter() {
            // SAFETY: the parameters live as long as the plugin, which outlasts its window.
            unsafe {
                match edit {
                    Edit::Begin => self.host.raw_begin_set_parameter(param),
                    Edit::Set(value) => self.host.raw_set_parameter_normalized(param, value),
                    Edit::End => self.host.raw_end_set_parameter(param),
                }
            }
        }
    }
}

impl Drop for Edits {
    fn drop(&mut self) {
        self.pass_on();
    }
}

impl<W: Fn()> Sender<W> {
    fn send(&self, param: ParamPtr, edit: Edit) {
        _ = self.edits.send((param, edit));
        (self.wake)();
    }
}

impl<W: Fn() + Send + Sync + 'static> GuiContextInner for Sender<W> {
    fn plugin_api(&self) -> PluginApi {
        self.host.plugin_api()
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.send(param, Edit::Begin);
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, value: f32) {
        self.send(param, Edit::Set(value));
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.send(param, Edit::End);
    }

    fn get_state(&self) -> PluginState {
        self.host.get_state()
    }

    fn set_state(&self, state: PluginState) {
        self.host.set_state(state);
    }

    fn request_restart(&self) {
        self.host.request_restart();
    }
}

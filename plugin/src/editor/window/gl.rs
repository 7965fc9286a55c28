//! Paints egui's triangles with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{ClippedPrimitive, TexturesDelta};
use egui_glow::{Painter, glow};

pub(super) struct Gl {
    context: GlContext,
    painter: Painter,
}

/// Does some work with the context current. A host may use OpenGL on the same thread, so it is never left so.
#[expect(unsafe_code, reason = "switching contexts is unsafe")]
fn while_current<T>(context: &GlContext, work: impl FnOnce() -> T) -> Result<T, HandlerError> {
    // SAFETY: the context belongs to this thread's window, and no other thread has it.
    unsafe { context.make_current()? };
    let outcome = work();
    // SAFETY: it has just been made current here.
    unsafe { context.make_not_current()? };
    Ok(outcome)
}

impl Gl {
    #[expect(unsafe_code, reason = "loading OpenGL's functions is unsafe")]
    pub(super) fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let context =
            window.gl_context().ok_or_else(|| std::io::Error::other("there is no OpenGL"))?;
        let painter = while_current(&context, || {
            // SAFETY: the addresses are those of the context that is current.
            let functions = unsafe {
                glow::Context::from_loader_function_cstr(|name| context.get_proc_address(name))
            };
            Painter::new(Arc::new(functions), "", None, true)
        })??;
        Ok(Self { context, painter })
    }

    pub(super) fn max_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub(super) fn paint(
        &mut self,
        pixels: [u32; 2],
        pixels_per_point: f32,
        triangles: &[ClippedPrimitive],
        textures: &mut TexturesDelta,
    ) -> Result<(), HandlerError> {
        Ok(while_current(&self.context, || {
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            self.painter.paint_and_update_textures(pixels, pixels_per_point, triangles, textures);
            self.context.swap_buffers()
        })??)
    }
}

impl Drop for Gl {
    fn drop(&mut self) {
        _ = while_current(&self.context, || self.painter.destroy());
    }
}

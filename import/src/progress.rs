//! How far an import has come, and the way to stop it.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};

pub(crate) struct Progress<'a>(pub &'a mut dyn FnMut(f32) -> ControlFlow<()>);

impl Progress<'_> {
    /// `done` runs from 0 to 1.
    pub(crate) fn report(&mut self, done: f32) -> Result<()> {
        ensure!(self.0(done).is_continue(), "the import was cancelled");
        Ok(())
    }
}

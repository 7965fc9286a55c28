//! How far an import has come, and the way to stop it.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Sender};

use anyhow::{Context, Result, ensure};
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

const CANCELLED: &str = "the import was cancelled";

pub(crate) struct Progress<'a>(pub &'a mut dyn FnMut(f32) -> ControlFlow<()>);

impl Progress<'_> {
    /// `done` runs from 0 to 1.
    pub(crate) fn report(&mut self, done: f32) -> Result<()> {
        ensure!(self.0(done).is_continue(), CANCELLED);
        Ok(())
    }

    /// Lets `work` use all cores through `rayon`. The threads end with it, as none may outlive a plugin.
    pub(crate) fn on_all_cores<T: Send>(
        &mut self,
        work: impl FnOnce(&SharedProgress) -> Result<T> + Send,
    ) -> Result<T> {
        let is_cancelled = AtomicBool::new(false);
        let (done, reports) = mpsc::channel();
        let shared = SharedProgress { done, is_cancelled: &is_cancelled };
        let mut outcome = None;
        let mut most = 0.0_f32;
        let watch = |pool: &ThreadPool| {
            pool.in_place_scope(|scope| {
                let outcome = &mut outcome;
                scope.spawn(move |_| *outcome = Some(work(&shared)));
                reports.iter().try_for_each(|done| {
                    most = most.max(done);
                    self.report(most).inspect_err(|_| is_cancelled.store(true, Relaxed))
                })
            })
        };
        ThreadPoolBuilder::new().build_scoped(ThreadBuilder::run, watch)??;
        outcome.context(CANCELLED)?
    }
}

/// How work on several threads tells how far it has come.
pub(crate) struct SharedProgress<'a> {
    done: Sender<f32>,
    is_cancelled: &'a AtomicBool,
}

impl SharedProgress<'_> {
    pub(crate) fn report(&self, done: f32) -> Result<()> {
        _ = self.done.send(done);
        ensure!(!self.is_cancelled.load(Relaxed), CANCELLED);
        Ok(())
    }
}

//! One render on all cores.

use anyhow::Result;
use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPoolBuilder};

/// Lets the instruments of `work` use all cores. The threads end with it, as none may outlive a plugin.
pub(super) fn on_all_cores<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    ThreadPoolBuilder::new().build_scoped(ThreadBuilder::run, |pool| pool.install(work))?
}

/// Outside [`on_all_cores`], it runs them one after another.
pub(super) fn run_jobs(jobs: &mut [&mut (dyn FnMut() + Send)]) {
    match rayon::current_thread_index() {
        Some(_) => jobs.par_iter_mut().for_each(|job| job()),
        None => jobs.iter_mut().for_each(|job| job()),
    }
}

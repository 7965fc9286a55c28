//! Numbered takes of one sound, rendered on all cores.

use std::num::NonZero;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;

use anyhow::Result;

use crate::progress::Progress;

/// Calls `render` for takes 1 to `count`. The first error stops the rest.
pub(crate) fn render_all<T: Send>(
    count: u32,
    render: impl Fn(u32) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicU32::new(1);
    let done = AtomicU32::new(0);
    let progress = Progress::new("takes");
    let work = || {
        let takes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let outcomes = takes.take_while(|&take| take <= count).map(|take| {
            let outcome = render(take).inspect_err(|_| next.store(count + 1, Ordering::Relaxed))?;
            progress.show((done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / count as f32);
            Ok(outcome)
        });
        outcomes.collect::<Result<Vec<_>>>()
    };
    let cores = thread::available_parallelism().map_or(1, NonZero::get).min(count as usize);
    thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        let mut outcomes = Vec::new();
        for worker in workers {
            outcomes
                .extend(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
        }
        Ok(outcomes)
    })
}

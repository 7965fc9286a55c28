//! Numbered takes of one sound, rendered on all cores.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread;

use anyhow::Result;
use fracas_dsp::Patch;

use super::{Render, Watch, numbered};

/// A take's progress is counted in so many steps.
const STEPS: u32 = 1000;

/// The name of one of so many takes, from 1. The numbers are equally long, so that the names sort.
pub fn take_path(path: &Path, take: u32, count: u32) -> PathBuf {
    numbered(path, take as usize, count.to_string().len().max(2))
}

impl Render {
    /// As [`write`](Self::write) for so many takes, from the patch's seed upwards. The first error stops the rest.
    pub fn write_takes(
        &self,
        patch: &Patch,
        count: u32,
        path: &Path,
        picture: Option<&Path>,
        watch: Watch,
    ) -> Result<Vec<String>> {
        let next = AtomicU32::new(1);
        let steps_done = AtomicU32::new(0);
        let write = |take: u32| {
            let mut patch = patch.clone();
            patch.seed = patch.seed.wrapping_add(take - 1);
            let own_steps = AtomicU32::new(0);
            let watch_all = |done: f32| -> ControlFlow<()> {
                let steps = (done * STEPS as f32) as u32;
                let more = steps.saturating_sub(own_steps.fetch_max(steps, Ordering::Relaxed));
                let all = steps_done.fetch_add(more, Ordering::Relaxed) + more;
                watch(all as f32 / (count * STEPS) as f32)
            };
            let picture = picture.map(|path| take_path(path, take, count));
            self.write_one(&patch, &take_path(path, take, count), picture.as_deref(), &watch_all)
                .inspect_err(|_| next.store(count + 1, Ordering::Relaxed))
        };
        let work = || {
            let takes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            takes.take_while(|&take| take <= count).map(write).collect::<Result<Vec<_>>>()
        };
        let cores = thread::available_parallelism().map_or(1, NonZero::get).min(count as usize);
        thread::scope(|scope| {
            let workers: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
            let mut warnings = Vec::new();
            for worker in workers {
                let own = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                warnings.extend(own.concat());
            }
            warnings.sort();
            warnings.dedup();
            Ok(warnings)
        })
    }
}

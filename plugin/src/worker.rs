//! Slow work, on threads of our own.
//!
//! The framework's task thread is shared by all instances, and takes the host down if one of them is removed
//! with a task queued. Ours are cancelled and joined when their instance goes.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread::{self, JoinHandle};

use anyhow::{Result, anyhow};

use crate::repaint::Repaint;

/// What a job and its owner know of each other.
pub(crate) struct Status {
    percent: AtomicU8,
    is_cancelled: AtomicBool,
    repaint: Repaint,
}

impl Status {
    /// `done` runs from 0 to 1.
    pub(crate) fn report(&self, done: f32) -> ControlFlow<()> {
        let percent = (100.0 * done) as u8;
        if self.percent.swap(percent, Ordering::Relaxed) != percent {
            self.repaint.request();
        }
        if self.is_cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}

/// Dropping it cancels the work, and does not wait for it.
pub(crate) struct Job<T> {
    outcome: Receiver<Result<T>>,
    status: Arc<Status>,
}

impl<T> Job<T> {
    pub(crate) fn progress(&self) -> f32 {
        f32::from(self.status.percent.load(Ordering::Relaxed)) / 100.0
    }

    /// If the job in the slot has ended, empties the slot and gives the outcome.
    pub(crate) fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        let outcome = match slot.as_ref()?.outcome.try_recv() {
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => {
                Err(anyhow!("the work stopped on a fault in Fracas"))
            }
            Ok(outcome) => outcome,
        };
        *slot = None;
        Some(outcome)
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.status.cancel();
    }
}

pub(crate) struct Worker {
    threads: Vec<(JoinHandle<()>, Arc<Status>)>,
    repaint: Repaint,
}

impl Worker {
    pub(crate) fn new(repaint: Repaint) -> Self {
        Self { threads: Vec::new(), repaint }
    }

    pub(crate) fn start<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Status) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        self.threads.retain(|(thread, _)| !thread.is_finished());
        let status = Arc::new(Status {
            percent: 0.into(),
            is_cancelled: false.into(),
            repaint: self.repaint.clone(),
        });
        let (sender, outcome) = mpsc::channel();
        let own = status.clone();
        let spawned = thread::Builder::new().name("Fracas worker".into()).spawn(move || {
            _ = sender.send(work(&own));
            own.repaint.request();
        });
        self.threads.extend(spawned.ok().map(|thread| (thread, status.clone())));
        Job { outcome, status }
    }

    #[cfg(test)]
    pub(crate) fn wait(&mut self) {
        self.threads.drain(..).for_each(|(thread, _)| thread.join().unwrap());
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.threads.iter().for_each(|(_, status)| status.cancel());
        self.threads.drain(..).for_each(|(thread, _)| _ = thread.join());
    }
}

/// Something that the worker makes anew when its key changes. The last one stays until then.
pub(crate) struct Computed<K, T> {
    key: Option<K>,
    job: Option<Job<T>>,
    value: Option<T>,
}

impl<K, T> Default for Computed<K, T> {
    fn default() -> Self {
        Self { key: None, job: None, value: None }
    }
}

impl<K: PartialEq, T> Computed<K, T> {
    /// One job runs at a time, so that a drag does not start one in each frame.
    pub(crate) fn get(&mut self, key: K, start: impl FnOnce() -> Job<T>) -> Option<&mut T> {
        if let Some(Ok(value)) = Job::finish(&mut self.job) {
            self.value = Some(value);
        }
        if self.job.is_none() && self.key.as_ref() != Some(&key) {
            self.key = Some(key);
            self.job = Some(start());
        }
        self.value.as_mut()
    }

    /// Whether the last value is that of the last key.
    pub(crate) fn is_fresh(&self) -> bool {
        self.job.is_none()
    }
}

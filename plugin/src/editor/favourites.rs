//! The patches that the user has starred. The worker reads and writes their file.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use crate::library::{self, on_one_line};
use crate::worker::{Job, Worker};

#[derive(Default)]
pub(super) struct Favourites {
    names: BTreeSet<String>,
    /// These are shown already, and wait to be written.
    changes: Vec<(String, bool)>,
    job: Option<Job<BTreeSet<String>>>,
}

impl Favourites {
    pub(super) fn contains(&self, name: &str) -> bool {
        self.names.contains(&on_one_line(name))
    }

    pub(super) fn toggle(&mut self, name: &str) {
        let name = on_one_line(name);
        let is_favourite = !self.names.remove(&name) && self.names.insert(name.clone());
        self.changes.push((name, is_favourite));
    }

    pub(super) fn read(&mut self, folder: &Path, worker: &mut Worker) {
        let folder = folder.to_owned();
        self.job.get_or_insert_with(|| worker.start(move |_| library::favourites(&folder)));
    }

    pub(super) fn update(&mut self, folder: &Path, worker: &mut Worker) -> Result<()> {
        if let Some(names) =
            Job::finish(&mut self.job).transpose()?.filter(|_| self.changes.is_empty())
        {
            self.names = names;
        }
        if self.job.is_none() && !self.changes.is_empty() {
            let folder = folder.to_owned();
            let changes = std::mem::take(&mut self.changes);
            self.job = Some(worker.start(move |_| library::change_favourites(&folder, changes)));
        }
        Ok(())
    }
}

//! Tables that all instruments in a process share.

use std::sync::{Arc, Mutex, PoisonError};

/// A cache forgets its oldest table beyond these. Whoever uses that table keeps it.
const MOST_TABLES: usize = 16;

/// Designs each table once. It takes a lock, so only constructors may use it.
pub(crate) struct Cache<K, V>(Mutex<Vec<(K, Arc<V>)>>);

impl<K: PartialEq, V> Cache<K, V> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// The `key` must hold all that the design depends on.
    pub(crate) fn get(&self, key: K, design: impl FnOnce() -> V) -> Arc<V> {
        let mut tables = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, table)) = tables.iter().find(|(own, _)| *own == key) {
            return table.clone();
        }
        if tables.len() == MOST_TABLES {
            tables.remove(0);
        }
        let table = Arc::new(design());
        tables.push((key, table.clone()));
        table
    }
}

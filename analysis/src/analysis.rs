//! The snapshot, and the types that its answers share. Each feature adds its own methods.

use std::{
    panic::AssertUnwindSafe,
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    FileId, Language, TextEdit, TextRange, TextSize,
    db::{Database, Db},
    graph::reachable,
};

/// The files of a [`Host`](crate::Host) at one moment.
///
/// The host's next change cancels it and waits for it to be dropped, so copy out what a long task
/// needs. Offsets that are out of range or inside a character are harmless.
pub struct Analysis {
    db: Database,
    files: Arc<Vec<FileId>>,
    /// salsa forgets a cancellation that comes between two queries.
    is_cancelled: Arc<AtomicBool>,
}

/// The files changed, or the asker gave up, before the answer was ready.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the analysis was cancelled")]
pub struct Cancelled;

/// An answer, unless it was [`Cancelled`].
pub type Cancellable<T> = Result<T, Cancelled>;

/// Cancels the queries of one snapshot, from any thread.
#[derive(Clone)]
pub struct Canceller(Arc<AtomicBool>, salsa::CancellationToken);

/// An offset in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FilePosition {
    /// The file.
    pub file: FileId,
    /// In bytes.
    pub offset: TextSize,
}

/// A range in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileRange {
    /// The file.
    pub file: FileId,
    /// In bytes.
    pub range: TextRange,
}

/// Changes to one file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileEdit {
    /// The file.
    pub file: FileId,
    /// In order and disjoint, all against the present text.
    pub edits: Vec<TextEdit>,
}

impl Canceller {
    /// Makes the running query and all later ones answer [`Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
        self.1.cancel();
    }
}

impl Clone for Analysis {
    fn clone(&self) -> Analysis {
        Analysis::new(self.db.clone(), Arc::clone(&self.files))
    }
}

impl Analysis {
    pub(crate) fn new(db: Database, files: Arc<Vec<FileId>>) -> Analysis {
        Analysis { db, files, is_cancelled: Arc::default() }
    }

    /// A handle that cancels this snapshot and no other.
    pub fn canceller(&self) -> Canceller {
        Canceller(Arc::clone(&self.is_cancelled), self.db.cancellation_token())
    }

    /// Every file that is open or has been read.
    pub fn files(&self) -> Vec<FileId> {
        self.files.to_vec()
    }

    /// The path by which a file was opened or first read.
    pub fn path(&self, file: FileId) -> &Path {
        file.0.path(&self.db)
    }

    /// The text of a file.
    pub fn text(&self, file: FileId) -> &str {
        file.document(&self.db).text()
    }

    /// The language of a file, as set or detected.
    pub fn language(&self, file: FileId) -> Language {
        file.language(&self.db)
    }

    /// The other files that import this one, directly or not.
    pub fn dependents(&self, file: FileId) -> Cancellable<Vec<FileId>> {
        self.query(|_| {
            let found = self.with_importers([file]);
            self.files.iter().copied().filter(|it| *it != file && found.contains(it)).collect()
        })
    }

    /// Some files, and all that import one of them, directly or not.
    pub(crate) fn with_importers(
        &self,
        files: impl IntoIterator<Item = FileId>,
    ) -> FxHashSet<FileId> {
        let mut importers: FxHashMap<FileId, Vec<FileId>> = FxHashMap::default();
        for &importer in self.files.iter() {
            for target in importer.imports(&self.db) {
                importers.entry(target).or_default().push(importer);
            }
        }
        reachable(files, |file| importers.remove(&file).unwrap_or_default())
    }

    pub(crate) fn query<'a, T>(&'a self, answer: impl FnOnce(&'a dyn Db) -> T) -> Cancellable<T> {
        // While the database is attached, salsa keeps a cancellation in force.
        let run = AssertUnwindSafe(|| {
            self.db.attach(|_| {
                self.db.unwind_if_revision_cancelled();
                (!self.is_cancelled.load(Relaxed)).then(|| answer(&self.db))
            })
        });
        salsa::Cancelled::catch(run).ok().flatten().ok_or(Cancelled)
    }
}

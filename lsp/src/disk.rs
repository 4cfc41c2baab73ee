//! Following the changes to files that are not open.
//!
//! The disk is polled, because not every client watches files and none watches outside its folders.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, SystemTime},
};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::{session::Session, tasks::offload};

const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// What tells one content of a regular file from the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Stamp {
    modified: SystemTime,
    pub(crate) bytes: u64,
}

impl Stamp {
    pub(crate) fn of(path: &Path) -> Option<Stamp> {
        let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Stamp { modified: metadata.modified().ok()?, bytes: metadata.len() })
    }

    /// Such a file is not read unasked: those of `/proc` claim to be empty, and some never end.
    pub(crate) fn is_empty(&self) -> bool {
        self.bytes == 0
    }
}

/// What was last seen at each path that the analysis has read, or has looked for in vain.
#[derive(Default)]
pub(crate) struct Stamps(Mutex<FxHashMap<PathBuf, Option<Stamp>>>);

impl Stamps {
    /// Spares a file its second reading. The stamp must be older than the first.
    pub(crate) fn note(&self, path: PathBuf, stamp: Stamp) {
        self.0.lock().entry(path).or_insert(Some(stamp));
    }
}

/// Polls for as long as the server runs.
pub(crate) async fn follow(session: Arc<Session>) {
    loop {
        tokio::time::sleep(POLL_INTERVAL).await;
        let session = session.clone();
        _ = offload(move || catch_up(&session)).await;
    }
}

/// Forgets the files that nothing needs any more, and reads the others again if they have changed.
pub(crate) fn catch_up(session: &Session) {
    let mut stamps = session.stamps.0.lock();
    let paths = session.workspace.lock().disk_paths();
    let before = std::mem::take(&mut *stamps);
    stamps.extend(paths.iter().map(|path| (path.clone(), Stamp::of(path))));
    // One that is seen for the first time may have changed since it was read.
    let suspects = stamps.iter().filter(|&(path, now)| before.get(path) != Some(now));
    let suspects: Vec<_> = suspects.map(|(path, _)| path.clone()).collect();
    // One that was seen before may have been read by a request already, with nobody told.
    let changed: Vec<_> = suspects.iter().filter(|&path| before.contains_key(path)).collect();
    // The next search reads these again, within its bounds.
    changed.iter().for_each(|path| session.search.release(path));
    if session.workspace.lock().refresh(&suspects) || !changed.is_empty() {
        session.changes.everything();
    }
}

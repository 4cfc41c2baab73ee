//! Reading the workspace's folders, for a question that is about all their files. Nothing is read
//! before such a question is asked.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use hvmls_analysis::source_files;
use hvmls_runtime::format_size;
use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, Uri},
};

use crate::{
    disk::{self, Stamp},
    session::Session,
    tasks::offload,
    workspace::Lease,
};

/// The most that is read unasked from files that are not open, for one request. The analysis of
/// ordinary code takes 30 to 70 times its size, and that of the densest far more.
pub(crate) const MAX_UNASKED_BYTES: u64 = 8 << 20;

/// The other bounds of one search.
const MAX_FILES: usize = 2000;
const MAX_TIME: Duration = Duration::from_secs(10);

/// The folders, and what the last search found in them.
#[derive(Default)]
pub(crate) struct Search {
    pub(crate) folders: Mutex<Vec<PathBuf>>,
    found: Mutex<FxHashMap<PathBuf, Lease>>,
    /// Held by the search that is under way.
    turn: Arc<tokio::sync::Mutex<()>>,
    has_warned: AtomicBool,
}

impl Search {
    pub(crate) fn release(&self, path: &Path) {
        self.found.lock().remove(path);
    }
}

/// Loads the source files of the folders.
pub(crate) async fn load_folders(session: &Arc<Session>) -> Vec<Lease> {
    let (search, searcher) = (&session.search, session.clone());
    let walking = async {
        let turn = search.turn.clone().lock_owned().await;
        offload(move || {
            let _turn = turn;
            walk(&searcher)
        })
        .await
    };
    let gap = match tokio::time::timeout(MAX_TIME, walking).await {
        Ok(Ok(gap)) => gap,
        Ok(Err(error)) => Some(error.message.into()),
        Err(_) => Some(bounds()),
    };
    let leases = search.found.lock().values().cloned().collect();
    if let Some(gap) = gap.filter(|_| !search.has_warned.swap(true, Relaxed)) {
        let message =
            format!("Symbols, references and renames miss some files that are not open: {gap}.");
        session.show(MessageType::WARNING, &message).await;
    }
    leases
}

/// Loads the files that may import a document, if its language has imports. Positions in the
/// document must still hold afterwards, so this fails if it was edited meanwhile.
pub(crate) async fn load_importers(session: &Arc<Session>, uri: &Uri) -> Result<Vec<Lease>> {
    let Ok(lease) = session.lease(uri) else { return Ok(Vec::new()) };
    let (file, revision) = (*lease, session.revision(*lease));
    let language = session.query(file, move |_, snapshot| Ok(snapshot.analysis.language(file)));
    let leases = if language.await?.has_imports() { load_folders(session).await } else { vec![] };
    session.ensure_revision(file, revision).map(|()| leases)
}

fn bounds() -> String {
    let (size, seconds) = (format_size(MAX_UNASKED_BYTES), MAX_TIME.as_secs());
    format!("hvmls reads at most {MAX_FILES} files or {size} of a workspace, for {seconds} s")
}

/// Returns why a file was left out, if any was.
fn walk(session: &Session) -> Option<String> {
    disk::catch_up(session);
    let Search { folders, found, .. } = &session.search;
    let (folders, started) = (folders.lock().clone(), Instant::now());
    let (mut seen, mut room, mut gap) = (FxHashSet::default(), MAX_UNASKED_BYTES, None);
    for (index, path) in folders.iter().flat_map(|it| source_files(it)).enumerate() {
        if index == MAX_FILES || started.elapsed() > MAX_TIME {
            gap = Some(bounds());
            break;
        }
        let Ok(path) = path.map_err(|error| gap = Some(error.to_string())) else { continue };
        // One folder may lie inside another.
        let is_new = |stamp: &Stamp| !stamp.is_empty() && !seen.contains(&path);
        let Some(stamp) = Stamp::of(&path).filter(is_new) else { continue };
        let Some(left) = room.checked_sub(stamp.bytes) else {
            gap = Some(bounds());
            continue;
        };
        room = left;
        let known = session.workspace.lock().lease_known(&path);
        let load = || {
            let lease = session.workspace.lock().load(&path).ok()?;
            session.stamps.note(path.clone(), stamp);
            Some(lease)
        };
        if let Some(lease) = known.or_else(load) {
            found.lock().insert(path.clone(), lease);
            seen.insert(path);
        }
    }
    found.lock().retain(|path, _| seen.contains(path));
    session.workspace.lock().forget_unused();
    gap
}

//! Files that are not open: finding them, following their changes, and writing temporary ones.
//!
//! The disk is polled, because not every client watches files and none watches outside its folders.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant, SystemTime},
};

use hvmls_analysis::source_files;
use hvmls_runtime::format_size;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tempfile::TempDir;
use tower_lsp_server::{
    jsonrpc::Result,
    ls_types::{MessageType, Uri},
};

use crate::session::{Session, offload};

const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// The bounds of one search of the workspace's folders.
const MAX_FILES: usize = 2000;
const MAX_BYTES: u64 = 32 << 20;
const MAX_SEARCH_TIME: Duration = Duration::from_secs(10);

/// What tells one content of a file from the next; none if there is no regular file.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// What the server remembers of the disk.
#[derive(Default)]
pub(crate) struct Disk {
    stamps: Mutex<FxHashMap<PathBuf, Stamp>>,
    /// Held by the search that is under way.
    search: Arc<tokio::sync::Mutex<()>>,
    has_warned: AtomicBool,
    temporary: Mutex<Option<TempDir>>,
}

impl Disk {
    /// Writes a file that lasts until [`Disk::remove_temporary`]. The name may be any text.
    pub(crate) fn write_temporary(
        &self,
        name: &str,
        extension: &str,
        content: &str,
    ) -> io::Result<PathBuf> {
        let mut folder = self.temporary.lock();
        let folder = match &mut *folder {
            Some(folder) if folder.path().is_dir() => folder,
            folder => folder.insert(TempDir::with_prefix("hvmls-")?),
        };
        let safe =
            name.chars().take(60).map(|it| if it.is_ascii_alphanumeric() { it } else { '_' });
        // The prefix also keeps a definition called `con` or `nul` from naming a Windows device.
        let path = folder.path().join(format!("hvm-{}.{extension}", safe.collect::<String>()));
        fs::write(&path, content)?;
        Ok(path)
    }

    pub(crate) fn remove_temporary(&self) {
        self.temporary.lock().take();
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

/// Reads again each file that the analysis has read and that has changed since.
pub(crate) fn catch_up(session: &Session) {
    let paths = session.workspace.lock().disk_paths();
    let mut stamps = session.disk.stamps.lock();
    let before = std::mem::take(&mut *stamps);
    let mut has_changed = false;
    for path in paths {
        let now = stamp(&path);
        if before.get(&path) != Some(&now) {
            // One that is seen for the first time may have changed since it was read. One that was
            // seen before may have been read by a request already, with nobody told.
            has_changed |= session.workspace.lock().refresh(&path) || before.contains_key(&path);
        }
        stamps.insert(path, now);
    }
    if has_changed {
        session.changes.everything();
    }
}

/// Loads the source files of the workspace's folders, for a question that is about all of them.
/// Nothing is searched before such a question is asked.
pub(crate) async fn search_folders(session: &Arc<Session>) {
    let searcher = session.clone();
    let search = async {
        let turn = session.disk.search.clone().lock_owned().await;
        offload(move || {
            let _turn = turn;
            load_folders(&searcher)
        })
        .await
    };
    let is_complete = tokio::time::timeout(MAX_SEARCH_TIME, search).await == Ok(Ok(true));
    if !is_complete && !session.disk.has_warned.swap(true, Relaxed) {
        let message = format!(
            "hvmls reads at most {MAX_FILES} files or {} of a workspace, for at most {} s. \
             Symbols, references and renames leave out the files beyond that unless they are open.",
            format_size(MAX_BYTES),
            MAX_SEARCH_TIME.as_secs()
        );
        session.show(MessageType::WARNING, &message).await;
    }
}

/// Returns whether every file was within the bounds.
fn load_folders(session: &Session) -> bool {
    catch_up(session);
    let folders = session.workspace.lock().folders.clone();
    let started = Instant::now();
    let (mut room, mut is_complete) = (MAX_BYTES, true);
    for (index, path) in folders.iter().flat_map(|it| source_files(it)).flatten().enumerate() {
        if index == MAX_FILES || started.elapsed() > MAX_SEARCH_TIME {
            return false;
        }
        let now @ Some((_, size)) = stamp(&path) else { continue };
        let Some(left) = room.checked_sub(size) else {
            is_complete = false;
            continue;
        };
        room = left;
        session.disk.stamps.lock().entry(path).or_insert_with_key(|path| {
            _ = session.workspace.lock().load(path);
            now
        });
    }
    is_complete
}

/// Loads the files that may import a document, if its language has imports. Positions in the
/// document must still hold afterwards, so this fails if it was edited meanwhile.
pub(crate) async fn find_importers(session: &Arc<Session>, uri: &Uri) -> Result<()> {
    let Ok(file) = session.file(uri) else { return Ok(()) };
    let revision = session.revision(file);
    let language = session.query(file, move |_, snapshot| Ok(snapshot.analysis.language(file)));
    if language.await?.has_imports() {
        search_folders(session).await;
    }
    session.ensure_revision(file, revision)
}

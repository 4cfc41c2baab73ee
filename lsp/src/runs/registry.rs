//! Which runs are under way, and which definitions were run lately.

use std::{collections::VecDeque, sync::Arc};

use hvmls_analysis::FileId;
use parking_lot::Mutex;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio_util::sync::CancellationToken;
use tower_lsp_server::ls_types::ProgressToken;

use super::{Purpose, Request, progress};
use crate::{session::Session, workspace::Lease};

/// More runs than this wait their turn. A test explorer may start hundreds.
const MAX_WORKERS: usize = 8;

/// How many definitions keep their last result in their lens.
const MAX_RECENT: usize = 64;

/// The runs of a session.
pub(crate) struct Runs {
    state: Mutex<State>,
    turns: Semaphore,
}

#[derive(Default)]
struct State {
    issued: u64,
    active: Vec<Active>,
    recent: VecDeque<(FileId, String)>,
}

/// A run that has not ended.
pub(crate) struct Active {
    pub(crate) id: u64,
    pub(crate) file: Option<FileId>,
    pub(crate) name: Option<String>,
    /// Names its progress: the client's token, or else one of ours.
    pub(crate) token: ProgressToken,
    purpose: Purpose,
    cancellation: CancellationToken,
}

impl Default for Runs {
    fn default() -> Runs {
        Runs { state: Mutex::default(), turns: Semaphore::new(MAX_WORKERS) }
    }
}

impl Runs {
    /// Tells the matching runs to stop, and counts them.
    pub(crate) fn cancel(&self, matches: impl Fn(&Active) -> bool) -> usize {
        let state = self.state.lock();
        state
            .active
            .iter()
            .filter(|run| matches(run))
            .inspect(|run| run.cancellation.cancel())
            .count()
    }

    /// The names of a file's definitions that are running.
    pub(crate) fn running(&self, file: FileId) -> Vec<String> {
        let state = self.state.lock();
        let runs = state.active.iter().filter(|run| run.file == Some(file));
        runs.filter_map(|run| run.name.clone()).collect()
    }

    /// The names of a file's definitions that were started lately.
    pub(crate) fn recent(&self, file: FileId) -> Vec<String> {
        let state = self.state.lock();
        state.recent.iter().filter(|it| it.0 == file).map(|it| it.1.clone()).collect()
    }

    pub(super) async fn turn(&self) -> SemaphorePermit<'_> {
        self.turns.acquire().await.expect("it is never closed")
    }
}

/// A run's place in the registry, which it leaves when this is dropped.
pub(super) struct Ticket {
    pub(super) id: u64,
    pub(super) cancellation: CancellationToken,
    purpose: Purpose,
    lease: Option<Lease>,
    session: Arc<Session>,
}

impl Ticket {
    pub(super) fn issue(
        session: &Arc<Session>,
        request: &Request,
        lease: Option<Lease>,
        name: Option<String>,
    ) -> Ticket {
        let mut state = session.runs.state.lock();
        state.issued += 1;
        let (id, cancellation) = (state.issued, CancellationToken::new());
        let (file, purpose) = (lease.as_deref().copied(), request.purpose);
        let token = request.token.clone().unwrap_or_else(|| progress::token(id));
        let run = Active { id, file, name, token, purpose, cancellation: cancellation.clone() };
        state.active.push(run);
        Ticket { id, cancellation, purpose, lease, session: session.clone() }
    }

    pub(super) fn file(&self) -> Option<FileId> {
        self.lease.as_deref().copied()
    }

    /// Settles which definition this run is of. Of its runs for one purpose, only the newest goes on.
    pub(super) fn take_over(&self, name: Option<&str>) {
        let (Some(file), Some(name)) = (self.file(), name) else { return };
        let mut state = self.session.runs.state.lock();
        let mut is_newest = true;
        for run in state.active.iter_mut().rev() {
            if run.id == self.id {
                run.name = Some(name.to_owned());
            }
            let is_same = (run.file, run.name.as_deref(), run.purpose)
                == (Some(file), Some(name), self.purpose);
            if is_same && !std::mem::take(&mut is_newest) {
                run.cancellation.cancel();
            }
        }
        let this = (file, name.to_owned());
        state.recent.retain(|other| *other != this);
        state.recent.push_front(this);
        state.recent.truncate(MAX_RECENT);
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.session.runs.state.lock().active.retain(|run| run.id != self.id);
    }
}

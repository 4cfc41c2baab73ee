//! Work that blocks, done for a future that may be dropped.

use tower_lsp_server::jsonrpc::{Error, Result};

use crate::error;

/// Does long work on a thread where it holds nobody up.
pub(crate) async fn offload<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work).await.map_err(|error| match error.try_into_panic() {
        Ok(panic) => error::panicked(&*panic),
        Err(_) => Error::request_cancelled(),
    })
}

/// tower-lsp cancels a request by dropping its future, which does not stop a thread. This tells it.
pub(crate) struct OnDrop<F: Fn()>(pub(crate) F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

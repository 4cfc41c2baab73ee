//! The language server of hvmls, the worker processes that it starts, and the debug adapter.
//!
//! Invariant: this crate knows documents, positions, scheduling and processes. It never knows how a
//! language is parsed or reduced, and protocol types go no further than here.
//!
//! # The way of a message
//!
//! `transport` reads it and calls `server`, which passes it to one of the `features` or `commands`.
//! These put their question to a `snapshot` of the `workspace`, through the `session`. What the user
//! did not ask to run goes to `evaluation`; what they did goes to `runs` and a `worker`. Both fill
//! one cache. After an edit, `changes` sends the diagnostics.
//!
//! # tower-lsp
//!
//! We use `tower-lsp-server`, the maintained fork. The original stopped at 0.20, and is tied to old
//! versions of `tower` and of the protocol's types. The fork gives us routing, the life cycle,
//! `$/cancelRequest` and the client's handle. Its message loop, `Server`, we replace:
//!
//! - It polls up to four handlers at a time and promises no order among them, so a request can
//!   overtake the edits before it once a handler waits for anything; and four long runs would stall
//!   the server. Our loop runs each handler to its first `await` before it reads on, and an edit has
//!   none.
//! - `exit` has to end the process though standard input stays open. The fork stops reading then, but
//!   goes on waiting for handlers that wait for the client. Our loop returns at once, and reads on a
//!   thread that nobody joins.
//! - One malformed message ends its input, no message is too large for it, and a panic in a handler
//!   ends the process.

mod capabilities;
mod changes;
mod commands;
mod configuration;
mod dap;
mod disk;
mod display;
mod document;
mod error;
mod evaluation;
mod features;
mod framing;
mod manual;
mod markup;
mod parent;
mod runs;
mod server;
mod session;
mod settings;
mod snapshot;
mod text;
mod transport;
mod wording;
mod worker;
mod workspace;

use std::{
    io::{self, BufReader, BufWriter},
    sync::Arc,
};

use tokio_util::sync::CancellationToken;
use tower_lsp_server::{
    LspService,
    ls_types::notification::{Notification, WorkDoneProgressCancel},
};

pub use crate::{dap::debug, manual::Manual, worker::work};
use crate::{server::Server, session::Session};

/// Serves one client on standard input and output; true if it shut down before it left.
///
/// Threads may still be running when this returns. The caller is to end the process.
pub fn serve(manual: Manual) -> anyhow::Result<bool> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(3)
        .max_blocking_threads(16)
        .enable_all()
        .build()?;
    let orphaned = CancellationToken::new();
    let (service, socket) = LspService::build(|client| Server {
        session: Arc::new(Session::new(client, manual)),
        orphaned: orphaned.clone(),
    })
    .custom_method(WorkDoneProgressCancel::METHOD, Server::cancel_progress)
    .finish();
    let session = service.inner().session.clone();
    let input = BufReader::with_capacity(1 << 16, io::stdin());
    let output = BufWriter::with_capacity(1 << 16, io::stdout());
    let serving = transport::serve(service, socket, input, output);
    let has_shut_down = runtime.block_on(orphaned.run_until_cancelled(serving));
    session.disk.remove_temporary();
    // Freeing a large analysis would only delay the exit.
    std::mem::forget(session);
    runtime.shutdown_background();
    Ok(has_shut_down == Some(true))
}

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
//! one cache. After an edit, `changes` sends the diagnostics. Files that are not open are read by
//! `search` or for the request that names them, and `disk` follows them for as long as they are needed.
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
mod document;
mod error;
mod evaluation;
mod extensions;
mod features;
mod framing;
mod json;
mod manual;
mod markup;
mod parent;
mod runs;
mod search;
mod server;
mod session;
mod settings;
mod snapshot;
mod tasks;
mod temporary;
mod text;
mod transport;
mod wording;
mod worker;
mod workspace;

use std::io::{self, BufReader, BufWriter};

use tower_lsp_server::{
    LspService,
    ls_types::notification::{Notification, WorkDoneProgressCancel},
};

use crate::server::Server;
pub use crate::{dap::debug, manual::Manual, worker::work};

/// Serves one client on standard input and output; true if it shut down before it left.
///
/// Threads may still be running when this returns. The caller is to end the process.
pub fn serve(manual: Manual) -> anyhow::Result<bool> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(3)
        .max_blocking_threads(16)
        .enable_all()
        .build()?;
    let (service, socket) = LspService::build(|client| Server::new(client, manual))
        .custom_method(WorkDoneProgressCancel::METHOD, Server::cancel_progress)
        .finish();
    let Server { session, orphaned } = service.inner().clone();
    let input = BufReader::with_capacity(1 << 16, io::stdin());
    let output = BufWriter::with_capacity(1 << 16, io::stdout());
    let serving = transport::serve(service, socket, input, output);
    let has_shut_down = runtime.block_on(orphaned.run_until_cancelled(serving));
    session.temporary.remove();
    // Freeing a large analysis would only delay the exit.
    std::mem::forget(session);
    runtime.shutdown_background();
    Ok(has_shut_down == Some(true))
}

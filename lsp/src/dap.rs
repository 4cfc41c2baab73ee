//! The debug adapter: one pure run, stepped both ways.
//!
//! One thread reads requests. The other answers them, and between answers moves the run on by a
//! slice, so an endless program can be paused. `adapter` is the session's state machine, `debuggee`
//! joins a timeline to its source, and `inspection` turns a moment of it into frames and variables.

mod adapter;
mod breakpoints;
mod connection;
mod debuggee;
mod inspection;
mod motion;
pub(crate) mod narration;

use std::{
    io::{self, BufReader},
    sync::mpsc::TryRecvError,
};

use self::adapter::Adapter;

/// Serves one debugging session on standard input and output, until the client disconnects or leaves.
pub fn debug() -> anyhow::Result<()> {
    let requests = connection::listen(BufReader::new(io::stdin()));
    let mut adapter = Adapter::default();
    while !adapter.is_disconnected() {
        let request = if adapter.is_moving() {
            requests.try_recv()
        } else {
            requests.recv().map_err(Into::into)
        };
        match request {
            Ok(Ok(request)) => adapter.serve(&request),
            Ok(Err(complaint)) => adapter.outbox.output("important", &complaint),
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => break,
        }
        adapter.advance();
        adapter.outbox.flush(&mut io::stdout().lock())?;
    }
    Ok(())
}

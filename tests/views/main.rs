//! The diagram, the debugger and the profiler, through the built binary.

mod adapter;
#[allow(dead_code, reason = "the server's own tests use the rest")]
#[path = "../lsp/client.rs"]
mod client;
mod debugger;
mod graph;
mod lazy;
mod lenses;
mod programs;
mod whole_runs;

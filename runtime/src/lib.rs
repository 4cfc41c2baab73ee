//! Evaluates checked programs within limits.
//!
//! Invariant: this crate reduces checked books only. It never sees source text, syntax trees,
//! salsa or the protocol, and whatever a program does ends in a [`Report`], never in a panic.
//! `unsafe` is allowed by name in `sync`, `native` and the modules that each engine lists.

pub mod net;
pub mod term;
pub mod trace;

mod budget;
mod console;
mod evaluate;
mod limits;
mod monitor;
mod native;
mod options;
mod report;
#[cfg_attr(all(test, feature = "model-check"), path = "sync/model.rs")]
mod sync;
#[cfg(test)]
mod testing;

pub use crate::{
    console::{Console, StandardConsole},
    evaluate::{Context, Program, evaluate},
    limits::{Limits, format_size, parse_size},
    monitor::{Meter, Monitor},
    native::jit_support,
    options::{Backend, Options},
    report::{Message, Report, Status, Stop},
};

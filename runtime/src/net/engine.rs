//! The CPU engine: a heap of two-word cells, reduced by one [`Worker`] for each thread.
//!
//! Invariant: ports are linear. A port that points to a cell has one holder (a wire has two, which
//! meet in its atomic word), and the holder that consumes it frees the cell. [`Book`] guarantees
//! this at the start and every rule preserves it. Ports never leave a [`Machine`]'s lifetime.
//!
//! `unsafe` is confined to [`port`], which dereferences cells, and `jit::bridge`, which calls
//! compiled code and is called by it. `model` checks the threads' part of this with loom.
//!
//! [`Book`]: super::Book

mod bulk;
mod heap;
mod jit;
mod machine;
#[cfg(all(test, feature = "model-check"))]
mod model;
mod packed;
mod port;
mod readback;
mod scheduler;
mod sharing;
mod template;
mod worker;

pub(super) use self::{
    jit::Tier,
    machine::{Crew, Machine},
    packed::Fields,
    port::Port,
    template::Templates,
    worker::{Halt, Worker},
};

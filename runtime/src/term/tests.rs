//! Tests of the engine through books alone. The languages' own tests start from text.

mod agreement;
mod bounds;
#[cfg(feature = "model-check")]
mod model;
mod random;

use std::{io, num::NonZeroUsize};

use super::{Book, run::evaluate_with, tuning::Tuning};
use crate::{Backend, Console, Context, Options, Report};

/// Collects, compiles, shares work and unwinds the system's stack all the time.
const RESTLESS: Tuning = Tuning {
    nursery: 256,
    growth: 1,
    chunk: 16,
    slice: 7,
    worthwhile_task: 0,
    search_cost: 1,
    solo_start: 0,
    warm_up: 40,
    hot_calls: 3,
    native_stack: 2 << 10,
};

#[derive(Default)]
struct Recording(Vec<u8>);

impl Console for Recording {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    fn write_output(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.extend(bytes);
        Ok(())
    }

    fn write_error(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_output(bytes)
    }
}

fn on(backend: Backend, threads: usize, options: &Options) -> Options {
    Options { backend, threads: NonZeroUsize::new(threads), ..options.clone() }
}

/// Runs a book with a console, and records what it writes.
fn run(book: &Book, options: &Options, tuning: Tuning) -> Report {
    let mut console = Recording::default();
    let context = Context { console: Some(&mut console), ..Context::default() };
    let report = evaluate_with(book, options, context, tuning);
    Report { stdout: String::from_utf8(console.0).unwrap(), ..report }
}

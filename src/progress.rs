//! The line that shows a long run's progress on a terminal.

use std::{
    sync::mpsc::{self, RecvTimeoutError::Timeout, Sender},
    thread::{self, JoinHandle},
    time::Duration,
};

use hvmls_runtime::Monitor;
use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::streams::Stream;

/// A run that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_millis(400);
const FRAME: Duration = Duration::from_millis(100);

/// Shown until dropped.
pub(crate) struct Progress(Option<Spinner>);

struct Spinner {
    bar: ProgressBar,
    /// Dropped to end the thread.
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

impl Progress {
    pub(crate) fn start(monitor: &Monitor) -> Progress {
        Progress(Stream::Stderr.is_terminal().then(|| Spinner::start(monitor.clone())).flatten())
    }

    /// Prints whole lines above the progress line.
    pub(crate) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.0 {
            Some(spinner) => spinner.bar.suspend(print),
            None => print(),
        }
    }

    /// Leaves the terminal to the program, whose half-written line a redraw would erase.
    pub(crate) fn give_way(&self) {
        if let Some(spinner) = self.0.as_ref().filter(|it| !it.bar.is_finished()) {
            spinner.bar.finish_and_clear();
        }
    }
}

impl Spinner {
    fn start(monitor: Monitor) -> Option<Spinner> {
        let style =
            ProgressStyle::with_template("{spinner} {msg} in {elapsed}; Ctrl-C stops").ok()?;
        let bar = ProgressBar::hidden().with_style(style);
        let (shown, (stop, stopped)) = (bar.clone(), mpsc::channel());
        let spin = move || {
            if stopped.recv_timeout(PATIENCE) == Err(Timeout) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
            }
            while stopped.recv_timeout(FRAME) == Err(Timeout) && !shown.is_finished() {
                shown.set_message(format!("{} interactions", HumanCount(monitor.interactions())));
                shown.tick();
            }
        };
        Some(Spinner { bar, stop, thread: thread::Builder::new().spawn(spin).ok()? })
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.give_way();
        if let Some(Spinner { stop, thread, .. }) = self.0.take() {
            drop(stop);
            _ = thread.join();
        }
    }
}

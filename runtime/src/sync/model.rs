//! `sync.rs` over loom, which runs the real engines under every schedule of their threads and every
//! reordering that Rust's memory model allows, and reports races and deadlocks.

#![allow(unsafe_code)]

use std::{
    cell::RefCell,
    fmt::Debug,
    ops::{Deref, DerefMut},
    sync::{Arc, mpsc},
    time::Duration,
};

pub(crate) use loom::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use rustc_hash::FxHashMap;

thread_local! {
    /// The model of each word of the heap that this execution has touched, by address. All of
    /// loom's threads run on one of the system's.
    static WORDS: RefCell<FxHashMap<usize, Box<AtomicU64>>> = RefCell::default();
}

/// One run of a program.
pub(crate) struct Run<T> {
    pub(crate) outcome: T,
    /// Whether another thread than the first did some of the work.
    pub(crate) was_shared: bool,
}

/// Under every schedule with this many preemptions at most, several threads end as one does.
/// `LOOM_MAX_PREEMPTIONS` searches further.
pub(crate) fn check_against_one_thread<T: PartialEq + Debug + Send + Sync + 'static>(
    threads: usize,
    preemptions: usize,
    run: impl Fn(usize) -> Run<T> + Send + Sync + 'static,
) {
    let run = Arc::new(run);
    let explore = |threads| {
        let mut model = loom::model::Builder::new();
        model.preemption_bound.get_or_insert(preemptions);
        model.max_branches = 1 << 16;
        let (run, (sender, runs)) = (run.clone(), mpsc::channel());
        model.check(move || {
            WORDS.take();
            let run = run.clone();
            sender.send(spawn(move || run(threads)).join().unwrap()).unwrap();
        });
        runs.try_iter().collect::<Vec<_>>()
    };
    let (alone, runs) = (explore(1), explore(threads));
    runs.iter().for_each(|run| assert_eq!(run.outcome, alone[0].outcome));
    let shared = runs.iter().filter(|run| run.was_shared).count();
    println!("{} executions, {shared} of them shared", runs.len());
    assert!(shared > 0, "the program shows nothing: its work is never shared");
}

/// A thread with enough stack for an unoptimised engine.
pub(crate) fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> loom::thread::JoinHandle<T> {
    loom::thread::Builder::new().stack_size(1 << 15).spawn(work).unwrap()
}

pub(crate) fn spin_briefly(condition: impl Fn() -> bool) -> bool {
    condition()
}

pub(crate) fn spin_for(_: Duration, condition: impl Fn() -> bool) -> bool {
    condition()
}

fn model_of(word: *mut u64) -> *mut AtomicU64 {
    WORDS.with_borrow_mut(|words| &raw mut **words.entry(word.addr()).or_default())
}

pub(crate) unsafe fn atomic<'a>(word: *mut u64) -> &'a AtomicU64 {
    // SAFETY: The model is boxed, and lives until the next execution.
    unsafe { &*model_of(word) }
}

pub(crate) unsafe fn read(word: *mut u64) -> u64 {
    // SAFETY: As above. If the read races, loom panics.
    unsafe { atomic(word).unsync_load() }
}

pub(crate) unsafe fn write(word: *mut u64, value: u64) {
    // SAFETY: The model is only an index into loom's state, so a copy stands for the same word.
    let mut model = unsafe { model_of(word).read() };
    model.with_mut(|word| *word = value);
}

#[derive(Default)]
pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

pub(crate) struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    held: Option<loom::sync::MutexGuard<'a, T>>,
}

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Mutex<T> {
        Mutex(loom::sync::Mutex::new(value))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard { mutex: self, held: self.0.lock().ok() }
    }
}

impl<T> MutexGuard<'_, T> {
    pub(crate) fn unlocked<R>(guard: &mut Self, meanwhile: impl FnOnce() -> R) -> R {
        guard.held = None;
        let outcome = meanwhile();
        *guard = guard.mutex.lock();
        outcome
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.held.as_ref().unwrap()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.held.as_mut().unwrap()
    }
}

pub(crate) struct Condvar(loom::sync::Condvar);

pub(crate) struct TimedOut;

impl Condvar {
    pub(crate) fn new() -> Condvar {
        Condvar(loom::sync::Condvar::new())
    }

    pub(crate) fn notify_one(&self) {
        self.0.notify_one();
    }

    pub(crate) fn notify_all(&self) {
        self.0.notify_all();
    }

    pub(crate) fn wait<T>(&self, guard: &mut MutexGuard<'_, T>) {
        guard.held = self.0.wait(guard.held.take().unwrap()).ok();
    }

    /// loom has no clock, so the time is up once the others have had a turn.
    pub(crate) fn wait_for<T>(&self, guard: &mut MutexGuard<'_, T>, _: Duration) -> TimedOut {
        MutexGuard::unlocked(guard, loom::thread::yield_now);
        TimedOut
    }

    pub(crate) fn wait_while_for<T>(
        &self,
        guard: &mut MutexGuard<'_, T>,
        mut condition: impl FnMut(&mut T) -> bool,
        time: Duration,
    ) {
        if condition(guard) {
            self.wait_for(guard, time);
        }
    }
}

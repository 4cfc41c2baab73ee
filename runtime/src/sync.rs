//! What the threads of a run synchronise with. `sync/model.rs` takes this file's place when the
//! engines are model-checked.

#![allow(unsafe_code)]

pub(crate) use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

pub(crate) use parking_lot::{Condvar, Mutex, MutexGuard};

/// Watches for a condition for about a microsecond, and tells whether it came true.
pub(crate) fn spin_briefly(condition: impl Fn() -> bool) -> bool {
    (0..64).any(|_| {
        let is_true = condition();
        std::hint::spin_loop();
        is_true
    })
}

/// Watches for a condition for this long, and tells whether it came true.
pub(crate) fn spin_for(time: Duration, condition: impl Fn() -> bool) -> bool {
    let started = Instant::now();
    while !spin_briefly(&condition) {
        if started.elapsed() >= time {
            return false;
        }
        // There may be more threads than cores.
        std::thread::yield_now();
    }
    true
}

/// A word of a heap, as one that other threads may use too.
///
/// # Safety
///
/// The word is aligned and stays mapped for `'a`, and no [`read`] or [`write`] races with its use.
#[inline(always)]
pub(crate) unsafe fn atomic<'a>(word: *mut u64) -> &'a AtomicU64 {
    // SAFETY: The caller's promise.
    unsafe { AtomicU64::from_ptr(word) }
}

/// Reads a word of a heap.
///
/// # Safety
///
/// The word is aligned and mapped, and no other thread is writing it.
#[inline(always)]
pub(crate) unsafe fn read(word: *mut u64) -> u64 {
    // SAFETY: The caller's promise.
    unsafe { word.read() }
}

/// Writes a word of a heap.
///
/// # Safety
///
/// The word is aligned and mapped, and no other thread is using it.
#[inline(always)]
pub(crate) unsafe fn write(word: *mut u64, value: u64) {
    // SAFETY: The caller's promise.
    unsafe { word.write(value) }
}

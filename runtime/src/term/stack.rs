//! A thread's explicit evaluation stack.

#![allow(unsafe_code)]

use std::collections::TryReserveError;

use super::word::Word;

/// A growable stack of words whose top compiled code can move.
///
/// Every word is a term or a frame, so the collector treats it as a plain list of roots.
pub(super) struct Stack {
    top: *mut Word,
    /// A push at or past this grows the stack first. [`Stack::MARGIN`] more words follow it.
    limit: *mut Word,
    /// Owns the memory. Its length is brought up to date only when it grows.
    buffer: Vec<Word>,
}

// SAFETY: The pointers lead only into the buffer, which the stack owns.
unsafe impl Send for Stack {}

impl Stack {
    /// The words that compiled code may push after it has seen the top below the limit.
    pub(super) const MARGIN: usize = 512;
    pub(super) const TOP_OFFSET: usize = std::mem::offset_of!(Stack, top);
    pub(super) const LIMIT_OFFSET: usize = std::mem::offset_of!(Stack, limit);

    pub(super) fn new() -> Stack {
        let buffer = Vec::with_capacity(2 * Stack::MARGIN);
        let mut stack = Stack { top: std::ptr::null_mut(), limit: std::ptr::null_mut(), buffer };
        stack.point_into_buffer();
        stack
    }

    fn point_into_buffer(&mut self) {
        let start = self.buffer.as_mut_ptr();
        self.top = start.wrapping_add(self.buffer.len());
        self.limit = start.wrapping_add(self.buffer.capacity() - Stack::MARGIN);
    }

    #[inline(always)]
    pub(super) fn depth(&self) -> usize {
        (self.top.addr() - self.buffer.as_ptr().addr()) / size_of::<Word>()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, word: Word) {
        self.make_room();
        // SAFETY: The top is below the limit, so inside the buffer.
        unsafe { self.top.write(word) };
        self.top = self.top.wrapping_add(1);
    }

    /// Takes the top word. The machine keeps a bottom frame, so there always is one.
    #[inline(always)]
    pub(super) fn pop(&mut self) -> Word {
        debug_assert!(self.depth() > 0);
        self.top = self.top.wrapping_sub(1);
        // SAFETY: Every word below the top has been written.
        unsafe { self.top.read() }
    }

    /// Leaves the top below the limit.
    #[inline(always)]
    pub(super) fn make_room(&mut self) {
        if self.top >= self.limit {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.update_buffer();
        self.buffer.reserve(self.buffer.len() + Stack::MARGIN + 1);
        self.point_into_buffer();
    }

    /// Grows ahead of need, while running out of memory can still be reported.
    pub(super) fn grow_early(&mut self) -> Result<(), TryReserveError> {
        self.update_buffer();
        let outcome = self.buffer.try_reserve(self.buffer.len() / 4 + Stack::MARGIN + 1);
        self.point_into_buffer();
        outcome
    }

    fn update_buffer(&mut self) {
        // SAFETY: Every word below the top has been written, and the top is inside the buffer.
        unsafe { self.buffer.set_len(self.depth()) };
    }

    pub(super) fn words(&self) -> &[Word] {
        // SAFETY: Every word below the top has been written.
        unsafe { std::slice::from_raw_parts(self.buffer.as_ptr(), self.depth()) }
    }

    pub(super) fn words_mut(&mut self) -> &mut [Word] {
        // SAFETY: Every word below the top has been written.
        unsafe { std::slice::from_raw_parts_mut(self.buffer.as_mut_ptr(), self.depth()) }
    }

    /// Drops all but the lowest `depth` words.
    pub(super) fn truncate(&mut self, depth: usize) {
        self.top = self.buffer.as_mut_ptr().wrapping_add(depth.min(self.depth()));
    }
}

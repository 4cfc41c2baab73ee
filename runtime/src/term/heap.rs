//! The memory that terms live in.
//!
//! One reservation of address space is cut into a nursery and two survivor spaces. Every node is
//! born in the nursery, and a collection copies all that lives into the idle survivor space. So the
//! nursery is always the same addresses, and stays in cache while little is alive.

#![allow(unsafe_code)]

use std::{
    marker::PhantomData,
    ops::Range,
    sync::atomic::Ordering::{AcqRel, Acquire, Release},
};

use memmap2::{MmapOptions, MmapRaw};

use super::word::{Address, Tag, Word};
use crate::sync::{self, AtomicU64};

pub(super) const WORD_BYTES: usize = size_of::<Word>();

/// The words of a huge page.
const HUGE_PAGE: usize = (2 << 20) / WORD_BYTES;

/// Reserved address space, of which only what is touched takes memory.
pub(super) struct Arena {
    map: MmapRaw,
    /// The words of each of the three spaces.
    span: usize,
}

impl Arena {
    /// The most words that a space can have, as an address has 32 bits.
    const LARGEST_SPAN: usize = (1 << 32) / 3 / HUGE_PAGE * HUGE_PAGE;

    /// Reserves spaces of `wanted` words, or of as many as the system allows if that is `least` or
    /// more.
    pub(super) fn reserve(wanted: usize, least: usize) -> Option<Arena> {
        let map = |span: usize| {
            let span = span.next_multiple_of(HUGE_PAGE);
            let map = MmapOptions::new().len(3 * span * WORD_BYTES).no_reserve_swap().map_anon();
            Some(Arena { map: map.ok()?.into(), span })
        };
        let smaller = |&span: &usize| (span > least).then(|| (span / 4 * 3).max(least));
        let mut spans = std::iter::successors(Some(wanted.min(Arena::LARGEST_SPAN)), smaller);
        // Where address space is scarce, a third of it is left for stacks and results.
        let arena = spans.find_map(|span| map(span / 2 * 3).is_some().then(|| map(span))?);
        let arena = arena.filter(|arena| arena.span >= least)?;
        arena.prefer_huge_pages();
        Some(arena)
    }

    pub(super) fn span(&self) -> usize {
        self.span
    }

    pub(super) fn heap(&self) -> Heap<'_> {
        Heap {
            base: self.map.as_mut_ptr().cast(),
            #[cfg(debug_assertions)]
            words: 3 * self.span,
            arena: PhantomData,
        }
    }

    /// A small run stays within the start of each space, and should not pay for clearing 2 MiB.
    fn prefer_huge_pages(&self) {
        #[cfg(target_os = "linux")]
        for space in 0..3 {
            let start = (space * self.span + HUGE_PAGE / 8) * WORD_BYTES;
            let length = (self.span - HUGE_PAGE / 8) * WORD_BYTES;
            // It is only advice: without it everything works, a little slower.
            let _ = self.map.advise_range(memmap2::Advice::HugePage, start, length);
        }
    }

    /// Gives the memory of some dead words back to the system.
    pub(super) fn discard(&self, words: Range<usize>) {
        let start = words.start.next_multiple_of(HUGE_PAGE);
        let end = words.end.next_multiple_of(HUGE_PAGE);
        #[cfg(unix)]
        if start < end {
            let (advice, length) = (memmap2::UncheckedAdvice::DontNeed, (end - start) * WORD_BYTES);
            // SAFETY: The map is anonymous and never borrowed, and the words are dead, so it does
            // not matter that they read as zero from now on.
            let _ = unsafe { self.map.unchecked_advise_range(advice, start * WORD_BYTES, length) };
        }
        #[cfg(not(unix))]
        let _ = (start, end);
    }
}

/// Access to the words of an arena.
///
/// Addresses are not checked in release builds. Each comes from an allocation or from a term, and
/// a term's tag says how large its node is; a checked [`Book`](super::Book) makes only such terms.
/// A node belongs to the one thread that holds the word that points to it. The cells of binders are
/// the exception, and are accessed with [`Heap::load`], [`Heap::store`] and [`Heap::exchange`].
#[derive(Clone, Copy)]
pub(super) struct Heap<'a> {
    base: *mut u64,
    #[cfg(debug_assertions)]
    words: usize,
    arena: PhantomData<&'a Arena>,
}

// SAFETY: The arena is shared by all threads, under the rules above.
unsafe impl Send for Heap<'_> {}

impl<'a> Heap<'a> {
    /// Where the word at address 0 is, for compiled code.
    pub(super) fn base(self) -> usize {
        self.base.expose_provenance()
    }

    #[inline(always)]
    fn pointer(self, address: Address) -> *mut u64 {
        #[cfg(debug_assertions)]
        assert!((address as usize) < self.words, "address {address} is outside the heap");
        self.base.wrapping_add(address as usize)
    }

    #[inline(always)]
    pub(super) fn get(self, address: Address) -> Word {
        // SAFETY: The address is in the arena and no other thread writes to it; see the type.
        Word(unsafe { sync::read(self.pointer(address)) })
    }

    #[inline(always)]
    pub(super) fn set(self, address: Address, word: Word) {
        // SAFETY: The address is in the arena and no other thread accesses it; see the type.
        unsafe { sync::write(self.pointer(address), word.0) }
    }

    /// Starts to fetch a word that will be read soon.
    #[inline(always)]
    pub(super) fn prefetch(self, address: Address) {
        let _pointer = self.base.wrapping_add(address as usize);
        #[cfg(target_arch = "x86_64")]
        // SAFETY: Every x86-64 processor has the instruction, and it never faults.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(_pointer.cast());
        }
    }

    /// The child of a node.
    #[inline(always)]
    pub(super) fn child(self, node: Word, index: u32) -> Word {
        self.get(node.address() + index)
    }

    /// Takes a child out of its node, and leaves a hole.
    #[inline(always)]
    pub(super) fn take(self, address: Address) -> Word {
        let child = self.get(address);
        self.set(address, Word::HOLE);
        child
    }

    #[inline(always)]
    fn atomic(self, address: Address) -> &'a AtomicU64 {
        // SAFETY: The address is in the arena, which is aligned and outlives `'a`. Whenever two
        // threads can reach a word, both come through here.
        unsafe { sync::atomic(self.pointer(address)) }
    }

    #[inline(always)]
    pub(super) fn load(self, cell: Address) -> Word {
        Word(self.atomic(cell).load(Acquire))
    }

    #[inline(always)]
    pub(super) fn store(self, cell: Address, word: Word) {
        self.atomic(cell).store(word.0, Release);
    }

    /// Replaces `old` by `new`, unless another thread has changed the cell.
    #[inline(always)]
    pub(super) fn exchange(self, cell: Address, old: Word, new: Word) -> bool {
        self.atomic(cell).compare_exchange(old.0, new.0, AcqRel, Acquire).is_ok()
    }

    /// The label of a superposition or a dup's variable.
    #[inline(always)]
    pub(super) fn label(self, word: Word) -> u64 {
        if word.is_wide() {
            self.child(word, 1 + u32::from(word.is(Tag::Superposition))).u60()
        } else {
            word.detail().into()
        }
    }
}

//! The words of the heap.

#![allow(unsafe_code)]

use std::{
    num::NonZeroU64,
    sync::atomic::Ordering::{AcqRel, Acquire, Relaxed},
};

use crate::{
    net::{DefId, NodeKind, Number},
    sync::{self, AtomicU64},
};

/// A reference to a tree, in one word. Bits 0 to 2 are its [`Kind`]; the rest depends on that.
///
/// | Kind | Bits 3 to 47 | Bits 48 to 63 |
/// |---|---|---|
/// | number | a packed [`Number`] | zero |
/// | reference | the definition's index plus one; zero is the eraser | zero |
/// | packed constructor | its cell, if it has fields | its shape, below [`Port::ORIGINS`] |
/// | operator | its cell | `ORIGINS` plus the definition that it came from, if that fits |
/// | wire, other nodes | its cell | zero |
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(in crate::net) struct Port(NonZeroU64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Number,
    Reference,
    Wire,
    Packed,
    Constructor,
    Duplicator,
    Operator,
    Switch,
}

/// All of a node's port but the address of its cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Header(pub(super) u64);

impl Header {
    pub(super) const WIRE: Header = Header(Kind::Wire as u64);
    pub(super) const CONSTRUCTOR: Header = Header(Kind::Constructor as u64);
    pub(super) const DUPLICATOR: Header = Header(Kind::Duplicator as u64);

    pub(super) fn node(kind: NodeKind, origin: Option<DefId>) -> Header {
        match kind {
            NodeKind::Constructor => Header::CONSTRUCTOR,
            NodeKind::Duplicator => Header::DUPLICATOR,
            NodeKind::Switch => Header(Kind::Switch as u64),
            NodeKind::Operator => {
                let origin = origin.map_or(0, |id| u64::from(id.0) + Port::ORIGINS);
                let origin = if origin <= u16::MAX.into() { origin } else { 0 };
                Header(origin << Port::LABEL_SHIFT | Kind::Operator as u64)
            }
        }
    }

    pub(super) fn packed(shape: u16) -> Header {
        Header(u64::from(shape) << Port::LABEL_SHIFT | Kind::Packed as u64)
    }

    /// The definition that an operator node was written in.
    pub(super) fn origin(self) -> Option<DefId> {
        (self.0 >> Port::LABEL_SHIFT).checked_sub(Port::ORIGINS).map(|index| DefId(index as u32))
    }

    #[inline(always)]
    pub(super) fn at(self, cell: Cell) -> Port {
        Port(cell.0 | self.0)
    }

    /// The port of a packed constructor that has no fields.
    pub(super) fn without_cell(self) -> Port {
        Port::from_bits(self.0).expect("a header holds a kind")
    }
}

impl Port {
    pub(in crate::net) const ERASER: Port = Port(NonZeroU64::MIN);
    pub(super) const KIND_MASK: u64 = 7;
    /// The bits that are zero in exactly the numbers, references and erasers.
    pub(super) const NOT_NULLARY_MASK: u64 = 6;
    pub(super) const ADDRESS_MASK: u64 = (1 << Port::LABEL_SHIFT) - 8;
    pub(super) const LABEL_SHIFT: u32 = 48;
    /// The first label that is no shape, so that a label alone identifies a packed constructor.
    pub(super) const ORIGINS: u64 = 1 << 10;

    #[inline(always)]
    pub(in crate::net) fn number(number: Number) -> Port {
        Port::from_bits(number.bits().into()).unwrap_or(Port::ERASER)
    }

    pub(super) fn reference(definition: DefId) -> Port {
        Port(Port::ERASER.0 | (u64::from(definition.0) + 1) << 3)
    }

    #[inline(always)]
    pub(super) fn from_bits(bits: u64) -> Option<Port> {
        NonZeroU64::new(bits).map(Port)
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.0.get()
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        use Kind::*;
        match self.bits() & Port::KIND_MASK {
            0 => Number,
            1 => Reference,
            2 => Wire,
            3 => Packed,
            4 => Constructor,
            5 => Duplicator,
            6 => Operator,
            _ => Switch,
        }
    }

    #[inline(always)]
    pub(super) fn is_nullary(self) -> bool {
        self.bits() & Port::NOT_NULLARY_MASK == 0
    }

    #[inline(always)]
    pub(in crate::net) fn as_number(self) -> Option<Number> {
        (self.kind() == Kind::Number).then(|| Number::from_engine(self.bits() as u32))
    }

    #[inline(always)]
    pub(in crate::net) fn as_reference(self) -> Option<DefId> {
        let is_reference = self.kind() == Kind::Reference && self != Port::ERASER;
        is_reference.then(|| DefId((self.bits() >> 3) as u32 - 1))
    }

    /// The shape of a packed constructor.
    #[inline(always)]
    pub(super) fn label(self) -> u16 {
        (self.bits() >> Port::LABEL_SHIFT) as u16
    }

    #[inline(always)]
    pub(super) fn header(self) -> Header {
        Header(self.bits() & !Port::ADDRESS_MASK)
    }

    /// The cell of a wire, of a node, or of a packed constructor with fields.
    #[inline(always)]
    pub(super) fn cell(self) -> Cell {
        debug_assert!(!self.is_nullary() && self.bits() & Port::ADDRESS_MASK != 0);
        // SAFETY: Such a port was made by `Header::at` from the nonzero address of a cell.
        Cell(unsafe { NonZeroU64::new_unchecked(self.bits() & Port::ADDRESS_MASK) })
    }
}

/// The address of two words in the heap.
///
/// | Use | First word | Second word |
/// |---|---|---|
/// | node | left child | right child |
/// | wire | what its first end was linked to, or zero | a [`Stamp`] |
/// | free | | the next free cell, or zero |
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Cell(NonZeroU64);

/// What marks a cell as a wire, and says how old the wire is. No port has these bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stamp(u64);

impl Stamp {
    pub(super) const OLDEST: Stamp = Stamp(0xFFFE << Port::LABEL_SHIFT | Kind::Wire as u64);
    /// Readback replaces a wire's age by its name.
    const NAMED: u64 = 0xFFFF << Port::LABEL_SHIFT | Kind::Wire as u64;

    #[inline(always)]
    pub(super) fn next(self) -> Stamp {
        Stamp((self.0 + 8) & Port::ADDRESS_MASK | Stamp::OLDEST.0)
    }

    pub(super) fn named(name: u32) -> Stamp {
        Stamp(Stamp::NAMED | u64::from(name) << 3)
    }

    pub(super) fn name(self) -> Option<u32> {
        (self.0 & !Port::ADDRESS_MASK == Stamp::NAMED).then_some((self.0 >> 3) as u32)
    }
}

impl Cell {
    pub(super) const BYTES: usize = 16;
    pub(super) const RIGHT_OFFSET: i32 = 8;

    /// The cell at an address inside a mapping of the heap.
    pub(super) fn at(address: usize) -> Cell {
        Cell(NonZeroU64::new(address as u64).expect("no mapping starts at address zero"))
    }

    #[inline(always)]
    pub(super) fn address(self) -> u64 {
        self.0.get()
    }

    /// The bare address, as a plan keeps a spare cell among its ports.
    pub(super) fn as_register(self) -> Port {
        Port(self.0)
    }

    #[inline(always)]
    fn word<'a>(self, index: usize) -> &'a AtomicU64 {
        let first = std::ptr::with_exposed_provenance_mut::<u64>(self.address() as usize);
        // SAFETY: Cells come only from the heap's mappings, which are aligned and stay mapped for
        // as long as the machine lives. Every access from Rust is atomic, so none can race.
        unsafe { sync::atomic(first.wrapping_add(index)) }
    }

    #[inline(always)]
    pub(super) fn children(self) -> (Port, Port) {
        let (left, right) = (self.word(0).load(Relaxed), self.word(1).load(Relaxed));
        debug_assert!(left != 0 && right != 0);
        // SAFETY: The caller holds a node, and both words of a node are ports.
        unsafe { (Port(NonZeroU64::new_unchecked(left)), Port(NonZeroU64::new_unchecked(right))) }
    }

    #[inline(always)]
    pub(super) fn set_left(self, left: Port) {
        self.word(0).store(left.bits(), Relaxed);
    }

    #[inline(always)]
    pub(super) fn set_right(self, right: Port) {
        self.word(1).store(right.bits(), Relaxed);
    }

    #[inline(always)]
    pub(super) fn set_children(self, left: Port, right: Port) {
        self.set_left(left);
        self.set_right(right);
    }

    /// Makes this a wire with neither end linked.
    #[inline(always)]
    pub(super) fn make_wire(self, stamp: Stamp) {
        self.word(0).store(0, Relaxed);
        self.word(1).store(stamp.0, Relaxed);
    }

    #[inline(always)]
    pub(super) fn stamp(self) -> Stamp {
        Stamp(self.word(1).load(Relaxed))
    }

    /// Whether a cell of unknown use is a wire.
    pub(super) fn is_wire(self) -> bool {
        self.stamp().0 & Stamp::OLDEST.0 == Stamp::OLDEST.0
            && self.stamp().0 & Port::KIND_MASK == Kind::Wire as u64
    }

    /// What the wire's other end was linked to. Acquires the tree along with its port.
    #[inline(always)]
    pub(super) fn arrived(self) -> Option<Port> {
        Port::from_bits(self.word(0).load(Acquire))
    }

    /// Offers a tree to the wire's other end, unless that end was first.
    #[inline(always)]
    pub(super) fn exchange(self, port: Port) -> Option<Port> {
        Port::from_bits(self.word(0).swap(port.bits(), AcqRel))
    }

    #[inline(always)]
    pub(super) fn next_free(self) -> Option<Cell> {
        NonZeroU64::new(self.word(1).load(Relaxed)).map(Cell)
    }

    #[inline(always)]
    pub(super) fn set_next_free(self, next: Option<Cell>) {
        self.word(1).store(next.map_or(0, Cell::address), Relaxed);
    }
}

/// A port built from a constant part and the address of a cell, or zero.
#[inline(always)]
pub(super) fn relocate(constant: Port, address: u64) -> Port {
    Port(constant.0 | address)
}

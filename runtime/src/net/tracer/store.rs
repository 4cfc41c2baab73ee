//! The tracer's ports, and where its nodes and wires are kept.

use crate::{
    net::{DefId, NodeKind, Number},
    trace::Frame,
};

/// A tree, and the call that wrote it. One word: the frame is the high half, and the low half is a
/// number or an index above a three-bit tag.
#[derive(Clone, Copy)]
pub(super) struct Port(u64);

#[derive(Clone, Copy)]
pub(super) enum Leaf {
    Eraser,
    Number(Number),
    Reference(DefId),
    Wire(u32),
    Node(NodeKind, u32),
}

impl Port {
    /// Belongs to the entry's frame.
    pub(super) const ERASER: Port = Port(1);

    #[inline(always)]
    pub(super) fn new(leaf: Leaf, frame: Frame) -> Port {
        let low = match leaf {
            Leaf::Number(number) => number.bits(),
            Leaf::Eraser => 1,
            Leaf::Reference(id) => id.0 << 3 | 2,
            Leaf::Wire(index) => index << 3 | 3,
            Leaf::Node(kind, index) => index << 3 | 4 | kind as u32,
        };
        Port((frame.index() as u64) << 32 | u64::from(low))
    }

    #[inline(always)]
    pub(super) fn leaf(self) -> Leaf {
        use NodeKind::{Constructor, Duplicator, Operator, Switch};
        let (low, index) = (self.0 as u32, self.0 as u32 >> 3);
        if low & 7 == 3 {
            Leaf::Wire(index)
        } else if low & 4 != 0 {
            let kind = match low & 3 {
                0 => Constructor,
                1 => Duplicator,
                2 => Operator,
                _ => Switch,
            };
            Leaf::Node(kind, index)
        } else if low & 7 == 0 {
            Leaf::Number(Number::from_engine(low))
        } else if low & 7 == 2 {
            Leaf::Reference(DefId(index))
        } else {
            Leaf::Eraser
        }
    }

    #[inline(always)]
    pub(super) fn frame(self) -> Frame {
        Frame::at((self.0 >> 32) as u32)
    }
}

/// The frame is no part of what a port is.
impl PartialEq for Port {
    fn eq(&self, other: &Port) -> bool {
        self.0 as u32 == other.0 as u32
    }
}

#[derive(Clone)]
pub(super) struct Arena<T> {
    pub(super) slots: Vec<T>,
    pub(super) free: Vec<u32>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Arena { slots: Vec::new(), free: Vec::new() }
    }
}

impl<T> Arena<T> {
    /// Leaves half of a port's indices spare, which no one step can use up.
    pub(super) fn is_full(&self) -> bool {
        self.slots.len() >= 1 << 28
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, value: T) -> u32 {
        let Some(index) = self.free.pop() else {
            self.slots.push(value);
            return self.slots.len() as u32 - 1;
        };
        self.slots[index as usize] = value;
        index
    }
}

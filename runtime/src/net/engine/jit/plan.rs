//! What a specialised function does at run time: a tree of straight blocks, joined by questions.

use std::sync::{OnceLock, atomic::AtomicU32};

use super::symbolic::State;
use crate::net::{
    DefId, Form, NodeKind,
    engine::port::{Header, Kind, Port},
};

/// A question with more answers than this treats the others as [`Answer::Missing`].
const MAX_ANSWERS: usize = 12;

/// A value of a running function. The arguments come first, then each step's results in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Register(pub(super) u32);

impl Register {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Constant(Port),
    Register(Register),
}

/// The low byte of a number that is no symbol: its type, or its partial operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Tag(pub(super) u8);

impl Tag {
    pub(super) fn of(number: Port) -> Tag {
        Tag(number.bits() as u8)
    }

    /// A number with this tag and the payload one, which no operation fails on.
    pub(super) fn sample(self) -> Port {
        Port::from_bits(1 << 8 | u64::from(self.0)).expect("the payload is not zero")
    }
}

/// A definition, and the number of arguments that it is specialised for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Callee {
    pub(super) definition: DefId,
    pub(super) arity: usize,
}

#[derive(Debug)]
pub(super) struct Call {
    pub(super) callee: Callee,
    pub(super) arguments: Vec<Operand>,
}

/// Calls that do not depend on each other.
#[derive(Debug)]
pub(super) struct Fork(pub(super) Vec<Call>);

#[derive(Debug)]
pub(super) enum Step {
    /// Gives the result, whose tag is known. Each operand comes with a number of its form.
    Operate {
        operands: [(Operand, Port); 2],
        result: Tag,
        node: Header,
    },
    /// Gives one less than a positive number.
    Predecessor(Register),
    /// Gives the address of a node's cell, which is now spare, and its two children.
    Open {
        node: Register,
        header: Header,
    },
    /// Frees a spare cell.
    Release(Register),
    /// Gives a node, in a spare cell if there is one.
    Make {
        header: Header,
        left: Operand,
        right: Operand,
        spare: Option<Register>,
    },
    /// Gives a new wire.
    Wire,
    Link(Operand, Operand),
    Erase(Register),
    /// Gives two copies.
    Copy(Register),
    NoteUnsafeClone(DefId),
    /// Gives each call's result.
    Call(Fork),
}

pub(super) struct Block {
    pub(super) steps: Vec<Step>,
    pub(super) end: End,
}

/// A path's interactions are counted all at once, where it ends.
pub(super) enum End {
    Return { value: Operand, interactions: u32 },
    TailCall { call: Call, interactions: u32 },
    Ask(Box<Question>),
}

/// "What is this value that meets this node?"
pub(super) struct Question {
    pub(super) subject: Register,
    /// The subject's tag, if an earlier question found it to be a number.
    pub(super) tag: Option<Tag>,
    pub(super) asker: NodeKind,
    /// The registers that any answer may still need.
    pub(super) live: Vec<Register>,
    /// Where specialising left off.
    pub(super) state: State,
    /// Filled from the front and never changed, so threads read them without a lock.
    pub(super) arms: [OnceLock<Box<Arm>>; MAX_ANSWERS],
    pub(super) missing: OnceLock<Box<Arm>>,
    /// How often the subject came behind a wire, or unpacked.
    pub(super) unsettled: AtomicU32,
}

pub(super) struct Arm {
    pub(super) answer: Answer,
    pub(super) taken: AtomicU32,
    pub(super) block: Block,
}

/// The answers to one question exclude each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    /// This very reference, eraser, symbol or zero.
    Exactly(Port),
    /// To a switch, a number with this tag that is not zero; to any other node, any such number.
    Number(Tag),
    /// A packed constructor with this label.
    Packed(u16),
    /// A constructor node.
    Pair,
    /// To a duplicator, anything but a number or a wire.
    Data,
    /// A wire that leads nowhere yet, or something unforeseen: the interpreter's business.
    Missing,
}

impl Question {
    pub(super) fn answer(&self, value: Port) -> Answer {
        if let Some(number) = value.as_number() {
            let is_symbol = matches!(number.form(), Form::Operator(_) | Form::Cast(_));
            let is_zero_case = self.asker == NodeKind::Switch && number.payload() == 0;
            let tag = Tag::of(value);
            return if is_symbol || is_zero_case {
                Answer::Exactly(value)
            } else {
                Answer::Number(tag)
            };
        }
        match value.kind() {
            Kind::Wire => Answer::Missing,
            _ if self.asker == NodeKind::Duplicator => Answer::Data,
            Kind::Reference => Answer::Exactly(value),
            Kind::Packed => Answer::Packed(value.label()),
            Kind::Constructor => Answer::Pair,
            _ => Answer::Missing,
        }
    }

    /// The arm for a value that needs no settling, if its answer has been met.
    #[inline(always)]
    pub(super) fn known_arm(&self, value: Port) -> Option<&Arm> {
        self.known_arms().find(|arm| match arm.answer {
            Answer::Exactly(port) => value == port,
            Answer::Number(tag) => {
                Tag::of(value) == tag && (self.asker != NodeKind::Switch || value.bits() > 0xFF)
            }
            Answer::Packed(label) => value.label() == label,
            Answer::Pair => value.kind() == Kind::Constructor,
            Answer::Data => !matches!(value.kind(), Kind::Number | Kind::Wire),
            Answer::Missing => false,
        })
    }

    /// The answers met so far, [`Answer::Missing`] aside.
    pub(super) fn known_arms(&self) -> impl Iterator<Item = &Arm> {
        self.arms.iter().map_while(|arm| arm.get().map(Box::as_ref))
    }
}

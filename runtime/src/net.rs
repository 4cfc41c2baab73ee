//! HVM2: interaction nets, and their strict evaluation.

mod book;
mod gpu;
mod number;
mod print;
mod tree;

pub use self::{
    book::{Book, BookError, Definition},
    gpu::{Gpu, GpuSession, Normalised},
    number::{DivisionByZero, Form, Number, NumberType, Operator},
    tree::{DefId, Net, Node, NodeId, NodeKind, Redex, Tree, WireId},
};

pub(crate) fn evaluate(_: &Book, _: &crate::Options, _: crate::Context<'_>) -> crate::Report {
    crate::Report::refused("backend-unavailable", "this build has no engine for HVM2")
}

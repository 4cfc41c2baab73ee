//! HVM2: interaction nets, and their strict evaluation.

pub mod random;

mod book;
mod decode;
mod effects;
mod engine;
mod gpu;
mod number;
mod print;
mod rules;
mod run;
#[cfg(test)]
mod tests;
mod tracer;
mod tree;

pub use self::{
    book::{Book, BookError, Definition},
    effects::IO_MAGIC,
    gpu::{Gpu, GpuSession, Normalised},
    number::{DivisionByZero, Form, Number, NumberType, Operator},
    rules::Rule,
    tree::{DefId, Net, Node, NodeId, NodeKind, Redex, Tree, WireId},
};
pub(crate) use self::{run::evaluate, tracer::tracer};

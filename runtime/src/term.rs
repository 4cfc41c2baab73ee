//! The term languages, and their lazy evaluation.
//!
//! A [`Book`] is loaded as a `program` of `template`s. Each thread's `machine` reduces `word`s in
//! one `heap`, whose `spaces` a copying collector (`collect`) keeps small. Threads meet in a `team`.
//! Hot functions go through `compile`, results through `print`, and a debugger's run through
//! `trace`. `run` ties it all together.
//!
//! Invariant: back ends, thread counts and collections never change a result or a count. `unsafe`
//! is confined to `heap`, `stack` and `machine::native`.

mod arithmetic;
mod book;
mod collect;
mod compile;
mod heap;
mod machine;
mod number;
mod print;
mod program;
mod run;
mod spaces;
mod stack;
mod team;
mod template;
#[cfg(test)]
mod tests;
mod trace;
mod tuning;
mod word;
mod world;

pub use self::{
    book::{
        Body, BodyBuilder, Book, BookError, Builtin, Constructor, ConstructorId, Function,
        FunctionId, Language, Pattern, Priority, Rule, Term, TermId, VariableId,
    },
    number::{Number, Operator},
};
pub(crate) use self::{run::evaluate, trace::tracer};

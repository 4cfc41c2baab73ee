//! The term languages, and their lazy evaluation.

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

//! The term languages, and their lazy evaluation.

mod book;
mod number;

pub use self::{
    book::{
        Body, BodyBuilder, Book, BookError, Builtin, Constructor, ConstructorId, Function,
        FunctionId, Language, Pattern, Priority, Rule, Term, TermId, VariableId,
    },
    number::{Number, Operator},
};

pub(crate) fn evaluate(_: &Book, _: &crate::Options, _: crate::Context<'_>) -> crate::Report {
    crate::Report::refused("backend-unavailable", "this build has no engine for term languages")
}

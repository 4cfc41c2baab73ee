//! The term languages, and their lazy evaluation.

/// A checked book of a term language.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Book {}

pub(crate) fn evaluate(book: &Book, _: &crate::Options, _: crate::Context<'_>) -> crate::Report {
    match *book {}
}

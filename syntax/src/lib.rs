//! Lossless, error-tolerant syntax trees for the HVM languages.
//!
//! A [`Document`] is a sequence of *items*: one definition each, with the comments that belong to
//! it. Every item is parsed by itself into a [`Tree`], so damage stays inside it and an edit costs
//! only the items that it touches.
//!
//! Invariants: a tree's text is its item's, for any input; parsing never fails; nothing recurses
//! as deep as its input; time and memory are in proportion to the text. This crate knows nothing of
//! files or of what a name means.

mod detection;
mod document;
mod edit;
mod format;
mod grammar;
mod kind;
mod languages;
mod limits;
pub mod lines;
mod parser;
#[cfg(test)]
mod testing;
mod tree;

pub use rowan::{TextRange, TextSize};

pub use crate::{
    document::{Document, Splice},
    edit::TextEdit,
    format::format,
    kind::{Kind, TokenClass},
    languages::*,
    limits::{Excess, LARGEST_FILE},
    tree::{Element, Event, Node, Repair, SyntaxError, Token, Tree},
};

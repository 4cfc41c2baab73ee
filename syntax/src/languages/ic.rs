//! The Interaction Calculus: a file is one term, and the lets and dups that open it are its items.

mod items;
mod layout;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

pub use self::lexer::{is_name, is_name_character};
use crate::{
    grammar::{Grammar, listed},
    term::kind,
};

pub(crate) static GRAMMAR: Grammar = Grammar {
    name: "ic",
    title: "Interaction Calculus",
    extensions: &["ic"],
    has_imports: false,
    can_collapse: true,
    kinds: kind::KINDS,
    item_length: items::item_length,
    lex: |text| listed(lexer::tokens(text)),
    item: parser::item,
    expression: parser::expression,
    layout: layout::layout,
};

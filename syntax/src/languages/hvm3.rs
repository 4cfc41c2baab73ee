//! HVM3: functions, data types and matches over the Interaction Calculus.

mod items;
mod layout;
mod lexer;
mod literals;
mod parser;
#[cfg(test)]
mod tests;

pub use self::{
    lexer::{is_name_character, is_variable_name},
    literals::{characters, number},
};
use crate::{
    grammar::{Grammar, listed},
    term::kind,
};

pub(crate) static GRAMMAR: Grammar = Grammar {
    name: "hvm3",
    title: "HVM3",
    extensions: &["hvm", "hvm3"],
    has_imports: true,
    can_collapse: true,
    kinds: kind::KINDS,
    item_length: items::item_length,
    lex: |text| listed(lexer::tokens(text)),
    item: parser::item,
    expression: parser::expression,
    layout: layout::layout,
};

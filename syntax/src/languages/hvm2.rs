//! HVM2: books of interaction nets.

pub mod ast;
pub mod kind;

mod items;
mod layout;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

pub use self::lexer::{is_definition_name, is_name_byte, is_wire_name};
use crate::grammar::{Grammar, listed};

pub(crate) static GRAMMAR: Grammar = Grammar {
    name: "hvm2",
    title: "HVM2",
    extensions: &["hvm", "hvm2"],
    has_imports: false,
    can_collapse: false,
    kinds: kind::KINDS,
    item_length: items::item_length,
    lex: |text| listed(lexer::tokens(text)),
    item: parser::item,
    expression: parser::expression,
    layout: layout::layout,
};

//! HVM1: rewrite rules over lambda terms.

pub mod ast;
pub mod kind;

mod items;
mod layout;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

pub use self::lexer::{is_name, is_name_byte, is_variable};
use crate::grammar::{Grammar, listed};

pub(crate) static GRAMMAR: Grammar = Grammar {
    name: "hvm1",
    title: "HVM1",
    extensions: &["hvm1", "hvm"],
    can_collapse: false,
    has_imports: false,
    kinds: kind::KINDS,
    item_length: items::item_length,
    lex: |text| listed(lexer::tokens(text)),
    item: parser::item,
    expression: parser::expression,
    layout: layout::layout,
};

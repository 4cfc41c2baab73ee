//! The tokens that the Interaction Calculus and HVM3 write alike.

use std::ops::Range;

use super::kind::*;
use crate::Kind;

/// The one-character token at the start of a text that is not empty.
pub(crate) fn sign(text: &str) -> (Kind, usize) {
    let kind = match text.chars().next() {
        Some('λ') => LAMBDA_SIGN,
        Some('\\') => LOST_LAMBDA,
        Some('*') => ERASER,
        Some('!') => BANG,
        Some('+') => PLUS,
        Some('=') => EQUALS,
        Some('.') => DOT,
        Some(',') => COMMA,
        Some(':') => COLON,
        Some(';') => SEMICOLON,
        Some('(') => L_PAREN,
        Some(')') => R_PAREN,
        Some('{') => L_BRACE,
        Some('}') => R_BRACE,
        _ => Kind::ERROR,
    };
    (kind, text.ceil_char_boundary(1))
}

/// The kind and place of each token that is not trivia.
pub(crate) fn code(
    tokens: impl Iterator<Item = (Kind, usize)> + Clone,
) -> impl Iterator<Item = (Kind, Range<usize>)> + Clone {
    let spans = tokens.scan(0, |end, (kind, length)| {
        *end += length;
        Some((kind, *end - length..*end))
    });
    spans.filter(|(kind, _)| !kind.is_trivia())
}

//! The tokens that the Interaction Calculus and HVM3 write alike.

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

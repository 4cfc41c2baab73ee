//! HVM2's tokens.

use super::kind::*;
use crate::{
    Kind,
    grammar::{run_length, tokens_by, trivia},
};

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 19] = [
    ":<<", ":>>", ":-", ":/", ":%", "<<", ">>", "+", "-", "*", "/", "%", "=", "!", "<", ">", "&",
    "|", "^",
];

/// Whether a byte can be part of a name.
pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'-' | b'/' | b'$')
}

/// Whether a text can follow `@`.
pub fn is_definition_name(text: &str) -> bool {
    !text.is_empty() && name_length(text) == text.len()
}

/// Whether a text can name a wire.
pub fn is_wire_name(text: &str) -> bool {
    !text.is_empty() && token(text, Kind::END) == (NAME, text.len())
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = (Kind, usize)> + Clone {
    tokens_by(text, token)
}

/// The first token of a text that is not empty. Signs and words mean other things within `[ ]`.
fn token(text: &str, previous: Kind) -> (Kind, usize) {
    if let Some(trivia) = trivia(text) {
        return trivia;
    }
    let first = text.as_bytes()[0];
    if previous == L_BRACKET {
        if let Some(symbol) = SYMBOLS.iter().find(|&symbol| text.starts_with(symbol)) {
            return (SYMBOL, symbol.len());
        }
        if matches!(&text[..name_length(text)], "u24" | "i24" | "f24") {
            return (CAST, 3);
        }
    }
    let is_literal_byte = |byte: u8| byte.is_ascii_alphanumeric() || b"+-._".contains(&byte);
    if matches!(first, b'0'..=b'9' | b'+' | b'-') || (previous == SYMBOL && is_literal_byte(first))
    {
        return (LITERAL, run_length(text, is_literal_byte));
    }
    // The reference allows spaces inside `@name`, `$(`, `?(` and `&!`.
    let second = || 1 + run_length(&text[1..], |byte| matches!(byte, b' ' | b'\t'));
    let pair = |with: char| text[second()..].starts_with(with).then(|| second() + 1);
    let single = match first {
        b'@' => match name_length(&text[second()..]) {
            0 => AT,
            length => return (REFERENCE, second() + length),
        },
        b'$' if let Some(length) = pair('(') => return (DOLLAR_PAREN, length),
        b'?' if let Some(length) = pair('(') => return (QUESTION_PAREN, length),
        b'&' => return (AMPERSAND, pair('!').unwrap_or(1)),
        b'*' => ERASER,
        b'=' => EQUALS,
        b'~' => TILDE,
        b'(' => L_PAREN,
        b')' => R_PAREN,
        b'{' => L_BRACE,
        b'}' => R_BRACE,
        b'[' => L_BRACKET,
        b']' => R_BRACKET,
        _ if first != b'$' && is_name_byte(first) => return (NAME, name_length(text)),
        _ => return (Kind::ERROR, text.ceil_char_boundary(1)),
    };
    (single, 1)
}

fn name_length(text: &str) -> usize {
    if text.starts_with("//") { 0 } else { run_length(text, is_name_byte) }
}

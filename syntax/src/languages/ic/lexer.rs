//! The tokens of the Interaction Calculus.

use crate::{
    Kind,
    grammar::{run_length, tokens_by, trivia},
    term::{errors::garbled_lambda, kind::*, tokens::sign},
};

/// Whether a character can be part of a name.
pub fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '$')
}

/// Whether a text can name a variable.
pub fn is_name(text: &str) -> bool {
    tokens(text).next() == Some((NAME, text.len()))
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = (Kind, usize)> + Clone {
    tokens_by(text, |text, _| token(text))
}

fn token(text: &str) -> (Kind, usize) {
    if let Some(trivia) = trivia(text) {
        return trivia;
    }
    if let Some(length) = garbled_lambda(text) {
        return (LOST_LAMBDA, length);
    }
    // No switch is on `x.`, and `ë` is the Greek code page's `λ` read as a Western one.
    if let Some(rest) = ["??", "?", "ë"].iter().find_map(|sign| text.strip_prefix(sign))
        && name_length(rest) > 0
        && rest[name_length(rest)..].starts_with('.')
    {
        return (LOST_LAMBDA, text.len() - rest.len());
    }
    match text.as_bytes()[0] {
        b'0'..=b'9' => (NUMBER, name_length(text)),
        b'&' => (LABEL_SIGN, 1),
        b'?' => (MATCH_SIGN, 1),
        first if is_name_character(first.into()) => (NAME, name_length(text)),
        _ => sign(text),
    }
}

fn name_length(text: &str) -> usize {
    run_length(text, |byte| is_name_character(byte.into()))
}

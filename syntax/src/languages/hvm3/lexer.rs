//! HVM3's tokens.

use super::literals::number;
use crate::{
    Kind,
    grammar::{run_length, trivia},
    term::{errors::garbled_lambda, kind::*, tokens::sign},
};

/// Whether a character can be part of a name. `λ` is a letter like any other.
pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$' | '&')
}

/// Whether a text can name a variable.
pub fn is_variable_name(text: &str) -> bool {
    tokens(text).next() == Some((NAME, text.len()))
}

/// Whether a character makes an operator when it touches a `(`.
pub(super) fn is_operator_character(character: char) -> bool {
    "+-*/%=!<>&|^".contains(character)
}

/// What the tokens so far mean for the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    ItemStart,
    AfterImport,
    /// Right after `@name`, where a `(` opens arguments.
    AfterReference,
    /// Right after any other `(`.
    AfterParenthesis,
    Elsewhere,
}

pub(super) fn tokens(mut text: &str) -> impl Iterator<Item = (Kind, usize)> + Clone {
    let mut context = Context::ItemStart;
    std::iter::from_fn(move || {
        (!text.is_empty()).then(|| {
            let (kind, length) = token(text, context);
            context = match (kind, context) {
                (Kind::WHITESPACE | Kind::COMMENT, Context::ItemStart) => context,
                (Kind::WHITESPACE, Context::AfterImport) if length <= line_length(text) => context,
                (IMPORT_KEYWORD, _) => Context::AfterImport,
                (REFERENCE, _) => Context::AfterReference,
                (L_PAREN, _) if context != Context::AfterReference => Context::AfterParenthesis,
                _ => Context::Elsewhere,
            };
            text = &text[length..];
            (kind, length)
        })
    })
}

fn token(text: &str, context: Context) -> (Kind, usize) {
    if let Some(trivia) = trivia(text) {
        return trivia;
    }
    if context == Context::AfterImport {
        let line = &text[..line_length(text)];
        let comment = [" //", "\t//"].iter().filter_map(|start| line.find(start)).min();
        return (PATH, line[..comment.unwrap_or(line.len())].trim_ascii_end().len());
    }
    if context == Context::AfterParenthesis && text.starts_with(is_operator_character) {
        let is_pair = ["==", "!=", "<=", ">=", "<<", ">>"].iter().any(|it| text.starts_with(it));
        return (OPERATOR, 1 + usize::from(is_pair));
    }
    if let Some(length) = garbled_lambda(text) {
        return (LOST_LAMBDA, length);
    }
    let first = text.chars().next().unwrap_or_default();
    let rest = &text[first.len_utf8()..];
    let kind = match first {
        '@' => return (REFERENCE, 1 + name_length(rest)),
        '#' => return (TAG, 1 + name_length(rest)),
        '"' => return (STRING, quoted_length(text, ends_string)),
        '\'' => return (CHARACTER, quoted_length(text, |_| true)),
        '?' => return (LOST_LAMBDA, run_length(text, |byte| byte == b'?')),
        // No label starts so, and measuring a run of these again for each would take quadratic time.
        '&' if rest.starts_with(['&', 'λ']) => AMPERSAND,
        '&' if rest[name_length(rest)..].starts_with('{') => LABEL_SIGN,
        '&' => AMPERSAND,
        '~' => MATCH_SIGN,
        '↑' | '↓' => ARROW,
        '[' => L_BRACKET,
        ']' => R_BRACKET,
        _ if first != 'λ' && is_name_character(first) => {
            let word = &text[..name_length(text)];
            let kind = match (word, context) {
                ("import", Context::ItemStart) => IMPORT_KEYWORD,
                ("data", Context::ItemStart) => DATA_KEYWORD,
                ("log", _) => LOG_KEYWORD,
                _ if number(word).is_some() => NUMBER,
                _ => NAME,
            };
            return (kind, word.len());
        }
        _ => return sign(text),
    };
    (kind, first.len_utf8())
}

fn name_length(text: &str) -> usize {
    text.find(|character| !is_name_character(character)).unwrap_or(text.len())
}

fn line_length(text: &str) -> usize {
    run_length(text, |byte| !matches!(byte, b'\n' | b'\r'))
}

/// A string may hold line breaks, but one that is left open must spare the next definition.
fn ends_string(next_line: &str) -> bool {
    ["@", "!@", "//", "data ", "import "].iter().any(|start| next_line.starts_with(start))
}

/// Up to the closing quote or, without trailing space, up to a line that ends the literal.
fn quoted_length(text: &str, is_ended_by: fn(&str) -> bool) -> usize {
    let bytes = text.as_bytes();
    let mut is_escaped = false;
    for (index, &byte) in bytes.iter().enumerate().skip(1) {
        if byte == bytes[0] && !is_escaped {
            return index + 1;
        }
        if matches!(byte, b'\n' | b'\r') && is_ended_by(&text[index + 1..]) {
            return text[..index].trim_ascii_end().len();
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    text.trim_ascii_end().len()
}

//! HVM1's tokens.

use super::kind::*;
use crate::{
    Kind,
    grammar::{run_length, tokens_by, trivia},
    lines,
    term::errors::garbled_lambda,
};

/// Longer operators come before their prefixes.
const OPERATORS: [&str; 16] =
    ["<<", ">>", "<=", ">=", "==", "!=", "+", "-", "*", "/", "%", "&", "|", "^", "<", ">"];

/// Whether a byte can be part of a name or a variable.
pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$')
}

/// Whether a text can name a function or a constructor.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && token(text, Kind::END) == (NAME, text.len())
}

/// Whether a text can name a variable, wherever that stands.
pub fn is_variable(text: &str) -> bool {
    !text.is_empty() && token(text, R_BRACE) == (VARIABLE, text.len())
}

pub(super) fn tokens(text: &str) -> impl Iterator<Item = (Kind, usize)> + Clone {
    tokens_by(text, token)
}

/// The first token of a text that is not empty.
fn token(text: &str, previous: Kind) -> (Kind, usize) {
    if let Some(trivia) = trivia(text) {
        return trivia;
    }
    let single = match text.as_bytes()[0] {
        first if is_name_byte(first) => return word(text, previous),
        b'(' => L_PAREN,
        b')' => R_PAREN,
        b'{' => L_BRACE,
        b'}' => R_BRACE,
        b'[' => L_BRACKET,
        b']' => R_BRACKET,
        b';' => SEMICOLON,
        b',' => COMMA,
        b'@' | b'\\' => LAMBDA_SIGN,
        b'?' if text[1..].starts_with(|it: char| it.is_ascii_lowercase() || "_$*".contains(it)) => {
            LAMBDA_SIGN
        }
        b'*' if previous == LAMBDA_SIGN => STAR,
        b'=' if !text.starts_with("==") => EQUALS,
        b'!' if !text.starts_with("!=") => BANG,
        b'"' => return (STRING, string_length(text)),
        b'`' => return (STRING, text[1..].find('`').map_or(text.len(), |end| end + 2)),
        b'\'' => return (CHARACTER, character_length(text)),
        b'%' if previous != L_PAREN => {
            let start = 1 + run_length(&text[1..], |byte| matches!(byte, b' ' | b'\t'));
            match run_length(&text[start..], is_name_byte) {
                0 => OPERATOR,
                length => return (SYMBOL, start + length),
            }
        }
        _ if let Some(length) = garbled_lambda(text) => return (LAMBDA_SIGN, length),
        _ if text.starts_with('λ') => return (LAMBDA_SIGN, 'λ'.len_utf8()),
        _ => {
            return match OPERATORS.iter().find(|&operator| text.starts_with(operator)) {
                Some(operator) => (OPERATOR, operator.len()),
                None => (Kind::ERROR, text.ceil_char_boundary(1)),
            };
        }
    };
    (single, 1)
}

fn word(text: &str, previous: Kind) -> (Kind, usize) {
    let (word, rest) = text.split_at(run_length(text, is_name_byte));
    let kind = match word.as_bytes()[0] {
        b'A'..=b'Z' => NAME,
        b'0'..=b'9' | b'.' => NUMBER,
        // The words are not reserved: where their construct cannot start, they are variables.
        _ if previous == LAMBDA_SIGN || rest.starts_with([')', ']', ',', ';']) => VARIABLE,
        _ => match word {
            "let" => LET_WORD,
            "dup" => DUP_WORD,
            "ask" => ASK_WORD,
            "if" => IF_WORD,
            "else" if previous == R_BRACE => ELSE_WORD,
            _ => VARIABLE,
        },
    };
    (kind, word.len())
}

/// One character in quotes, which may itself be a quote; or else a word that was meant as one.
fn character_length(text: &str) -> usize {
    let after_one = text.ceil_char_boundary(2);
    if text[after_one..].starts_with('\'') {
        return after_one + 1;
    }
    let end = 1 + run_length(&text[1..], |byte| is_name_byte(byte) || byte == b'\\');
    end + usize::from(text[end..].starts_with('\''))
}

/// A string can span lines. One that is still being typed must not swallow the rules below it, so
/// it ends, unclosed, above the first line that starts one.
fn string_length(text: &str) -> usize {
    let (mut start, mut end) = (1, 1);
    // Looking no further than the quote keeps a line of many strings linear.
    let closed = text[1..].find('"').map(|quote| quote + 2);
    for line in lines::inclusive(&text[1..closed.unwrap_or(text.len())]) {
        if start > 1 && starts_rule(line) {
            return end;
        }
        if !line.trim_ascii().is_empty() && (start == 1 || !line.trim_ascii().starts_with("//")) {
            end = start + line.trim_ascii_end().len();
        }
        start += line.len();
    }
    closed.unwrap_or(end)
}

/// Whether a line of a string, up to any quote, looks like `Name = …` or `(Name …) = …`.
fn starts_rule(line: &str) -> bool {
    let is_capital = |text: &str| text.starts_with(|first: char| first.is_ascii_uppercase());
    // A quote right after other text closes the string; after a space or a bracket it opens one.
    let before_quote = line.strip_suffix('"');
    let opens_string = before_quote.is_some_and(|it| it.ends_with([' ', '(', '[', '{', ',', '\'']));
    let Some((head, body)) = line.split_once('=') else {
        return opens_string && line.strip_prefix('(').is_some_and(is_capital);
    };
    let head = head.trim_ascii_end();
    let is_head = match head.strip_prefix('(') {
        Some(call) => is_capital(call) && call.ends_with(')'),
        None => is_capital(head) && head.bytes().all(is_name_byte),
    };
    is_head && (opens_string || before_quote.is_none() || body.contains('='))
}

//! Syntax errors that every term language can have.

use crate::{SyntaxError, TextEdit, Token};

/// The length of what a wrong encoding makes of `λ`, if a text starts with that. Whether a `?` or a
/// `\` stands for one depends on the language.
pub(crate) fn garbled_lambda(text: &str) -> Option<usize> {
    // UTF-8 read as Windows-1252, Windows-1251, Windows-1253, code page 437 and Mac Roman.
    let misread = ["Î»", "О»", "Ξ»", "╬╗", "Œª"].into_iter().find(|it| text.starts_with(it));
    let replaced = text.len() - text.trim_start_matches('\u{fffd}').len();
    misread.map(str::len).or((replaced > 0).then_some(replaced))
}

/// The error for a token that stands in place of `λ`.
pub(crate) fn lost_lambda(token: Token<'_>) -> SyntaxError {
    let message = if token.text == "\\" {
        "a lambda is written `λ`, not `\\`".to_owned()
    } else {
        let shown = &token.text[..token.text.floor_char_boundary(12)];
        format!(
            "this `{shown}` was probably a `λ`, lost when the file was saved in an encoding \
             without it; put it back and save the file as UTF-8"
        )
    };
    SyntaxError::new(token.range, message)
        .repair("Replace with `λ`", TextEdit::replace(token.range, "λ"))
}

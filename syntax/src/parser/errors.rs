//! The syntax errors that every language can have.

use super::Parser;
use crate::{SyntaxError, TextEdit, TextRange, Token};

impl Parser<'_> {
    /// For a current token that is not what the grammar wants.
    pub(crate) fn expected(&self, wanted: &str) -> SyntaxError {
        let Token { text, range, .. } = self.token();
        let message = match text.chars().next() {
            None => format!("expected {wanted}"),
            // These may look like a space, like another sign or like nothing.
            Some(odd) if !odd.is_ascii_graphic() && !odd.is_alphanumeric() => {
                format!("expected {wanted}, found the character U+{:04X}", u32::from(odd))
            }
            Some(_) => {
                let shown = &text[..text.floor_char_boundary(40)];
                let more = if shown.len() < text.len() { "…" } else { "" };
                format!("expected {wanted}, found `{shown}{more}`")
            }
        };
        SyntaxError::new(range, message)
    }

    /// For something that should have come right after the last token taken.
    pub(crate) fn missing(&self, wanted: &str) -> SyntaxError {
        SyntaxError::new(TextRange::empty(self.previous_end), format!("expected {wanted}"))
    }

    /// For a closing bracket where none is open.
    pub(crate) fn stray_closer(&self) -> SyntaxError {
        let Token { text, range, .. } = self.token();
        SyntaxError::new(range, format!("this `{text}` closes nothing"))
            .repair(format!("Remove `{text}`"), TextEdit::replace(range, ""))
    }

    /// For a closing bracket of another sort than the one that is open.
    pub(crate) fn wrong_closer(&self, opener: &str, closer: &str) -> SyntaxError {
        self.expected(&format!("`{closer}` to close `{opener}`"))
            .repair(format!("Close with `{closer}`"), TextEdit::replace(self.token().range, closer))
    }

    /// For brackets that are left open, given the innermost and the text that would close them all.
    pub(crate) fn unclosed(&self, opener: &str, ending: String) -> SyntaxError {
        let closers: String = ending.matches([')', '}', ']']).collect();
        let (wanted, title) = match closers.len() {
            1 => (format!("`{closers}` to close `{opener}`"), "Close the bracket"),
            count => (format!("{count} closing brackets"), "Close the brackets"),
        };
        self.missing(&wanted).repair(title, TextEdit::insert(self.previous_end, ending))
    }
}

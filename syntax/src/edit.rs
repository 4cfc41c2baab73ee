//! Changes to text.

use crate::{TextRange, TextSize};

/// A replacement of some text.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TextEdit {
    /// What goes.
    pub range: TextRange,
    /// What takes its place.
    pub text: String,
}

impl TextEdit {
    /// Replaces a range.
    pub fn replace(range: TextRange, text: impl Into<String>) -> TextEdit {
        TextEdit { range, text: text.into() }
    }

    /// Inserts at an offset.
    pub fn insert(offset: TextSize, text: impl Into<String>) -> TextEdit {
        TextEdit::replace(TextRange::empty(offset), text)
    }

    /// The shortest single edit from one text to another, if they differ. It never cuts a CR LF
    /// in two, as editors have no position there.
    pub fn between(old: &str, new: &str) -> Option<TextEdit> {
        if old == new {
            return None;
        }
        let can_cut = |at: usize| {
            old.is_char_boundary(at) && !(old[..at].ends_with('\r') && old[at..].starts_with('\n'))
        };
        let same = |(old, new): &(u8, u8)| old == new;
        let prefix = old.bytes().zip(new.bytes()).take_while(same).count();
        let start = (0..=prefix).rfind(|&at| can_cut(at))?;
        let from_end = old[start..].bytes().rev().zip(new[start..].bytes().rev());
        let end =
            (old.len() - from_end.take_while(same).count()..=old.len()).find(|&at| can_cut(at))?;
        let range = TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32));
        Some(TextEdit::replace(range, &new[start..new.len() - (old.len() - end)]))
    }

    /// A text after edits that are in order and do not overlap.
    pub fn apply(text: &str, edits: &[TextEdit]) -> String {
        let mut edited = String::with_capacity(text.len());
        let mut copied = 0;
        for edit in edits {
            edited.push_str(&text[copied..edit.range.start().into()]);
            edited.push_str(&edit.text);
            copied = edit.range.end().into();
        }
        edited + &text[copied..]
    }

    /// The same edit, in a text that has this much more in front.
    pub fn shifted(self, by: TextSize) -> TextEdit {
        TextEdit { range: self.range + by, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_edit_between_two_texts_cuts_no_character_or_line_end() {
        for (old, new, start, end, text) in [
            ("a λ b", "a μ b", 2, 4, "μ"),
            ("a\r\nb", "a\rb", 1, 3, "\r"),
            ("a\r\nb", "a\nb", 1, 3, "\n"),
            ("aa", "aaa", 2, 2, "a"),
        ] {
            let edit = TextEdit::between(old, new).unwrap();
            assert_eq!(edit, TextEdit::replace(TextRange::new(start.into(), end.into()), text));
            assert_eq!(TextEdit::apply(old, &[edit]), new);
        }
    }
}

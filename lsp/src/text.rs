//! A document's text, and the one place where positions become byte offsets and back.

use hvmls_analysis::{TextEdit, TextRange, TextSize};
use ropey::Rope;
use tower_lsp_server::ls_types::{self as lsp, Position, Range};

/// What the `character` of a position counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

impl Encoding {
    pub(crate) fn width(self, text: &str) -> u32 {
        match self {
            Encoding::Utf8 => text.len() as u32,
            Encoding::Utf16 => text.encode_utf16().count() as u32,
        }
    }
}

/// Text as a client addresses it. A copy is cheap, and keeps its content.
#[derive(Debug, Clone, Default)]
pub(crate) struct Text {
    rope: Rope,
    encoding: Encoding,
}

impl Text {
    pub(crate) fn new(text: &str, encoding: Encoding) -> Text {
        Text { rope: Rope::from_str(text), encoding }
    }

    pub(crate) fn len(&self) -> usize {
        self.rope.len_bytes()
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Replaces a range that came from [`Text::span`].
    pub(crate) fn replace(&mut self, range: TextRange, text: &str) {
        let start = self.rope.byte_to_char(range.start().into());
        self.rope.remove(start..self.rope.byte_to_char(range.end().into()));
        self.rope.insert(start, text);
    }

    /// A position past the end of its line or of the text means that end; one inside a character
    /// means the character's start.
    pub(crate) fn offset(&self, position: Position) -> TextSize {
        let Some(line) = self.rope.get_line(position.line as usize) else {
            return TextSize::new(self.len() as u32);
        };
        let mut ending = line.bytes_at(line.len_bytes()).reversed();
        let ending = ending.by_ref().take_while(|byte| matches!(byte, b'\r' | b'\n')).count();
        let column = position.character as usize;
        let chars = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes() - ending)),
            Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu() - ending)),
        };
        let offset = self.rope.line_to_byte(position.line as usize) + line.char_to_byte(chars);
        TextSize::new(offset as u32)
    }

    pub(crate) fn span(&self, range: Range) -> TextRange {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        TextRange::new(start.min(end), start.max(end))
    }

    pub(crate) fn position(&self, offset: TextSize) -> Position {
        let offset = usize::from(offset).min(self.len());
        let line = self.rope.byte_to_line(offset);
        let start = self.rope.line_to_byte(line);
        let units = |offset| self.rope.char_to_utf16_cu(self.rope.byte_to_char(offset));
        let column = match self.encoding {
            Encoding::Utf8 => offset - start,
            Encoding::Utf16 => units(offset) - units(start),
        };
        Position::new(line as u32, column as u32)
    }

    pub(crate) fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub(crate) fn edit(&self, edit: TextEdit) -> lsp::TextEdit {
        lsp::TextEdit::new(self.range(edit.range), edit.text)
    }

    /// Converts offsets that never decrease, in one pass over the text from `start`.
    pub(crate) fn walk_from(&self, start: TextSize) -> impl FnMut(TextSize) -> Position {
        let mut offset = usize::from(start).min(self.len());
        let mut position = self.position(start);
        let mut bytes = self.rope.bytes_at(offset).peekable();
        move |target| {
            while offset < usize::from(target) {
                let Some(byte) = bytes.next() else { break };
                offset += 1;
                match (byte, self.encoding) {
                    (b'\r', _) if bytes.peek() == Some(&b'\n') => position.character += 1,
                    (b'\r' | b'\n', _) => position = Position::new(position.line + 1, 0),
                    (0x80..0xC0, Encoding::Utf16) => {}
                    (0xF0.., Encoding::Utf16) => position.character += 2,
                    _ => position.character += 1,
                }
            }
            position
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    fn offset(text: &str, encoding: Encoding, line: u32, character: u32) -> u32 {
        Text::new(text, encoding).offset(Position::new(line, character)).into()
    }

    #[test]
    fn stray_positions_find_the_nearest_place() {
        assert_eq!(offset("ab\r\ncd", Encoding::Utf16, 0, u32::MAX), 2);
        assert_eq!(offset("ab\rcd", Encoding::Utf8, 1, 9), 5);
        assert_eq!(offset("ab\n", Encoding::Utf8, u32::MAX, 0), 3);
        assert_eq!(offset("a😀b", Encoding::Utf16, 0, 2), 1);
        assert_eq!(offset("a😀b", Encoding::Utf16, 0, 3), 5);
        assert_eq!(offset("a😀b", Encoding::Utf8, 0, 3), 1);
    }

    #[test]
    fn only_the_protocols_three_line_ends_end_a_line() {
        assert_eq!(offset("a\u{2028}\u{85}\x0c\x0bb\nc", Encoding::Utf16, 1, 0), 10);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn every_conversion_agrees(source in "[aλ€😀\r\n]{0,40}", is_utf8: bool) {
            let text = Text::new(&source, if is_utf8 { Encoding::Utf8 } else { Encoding::Utf16 });
            let mut walk = text.walk_from(0.into());
            for index in (0..=source.len()).filter(|&index| source.is_char_boundary(index)) {
                let offset = TextSize::new(index as u32);
                prop_assert_eq!(walk(offset), text.position(offset));
                if !(source[..index].ends_with('\r') && source[index..].starts_with('\n')) {
                    prop_assert_eq!(text.offset(text.position(offset)), offset);
                }
            }
        }
    }
}

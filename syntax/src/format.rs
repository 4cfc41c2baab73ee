//! The formatter's common half: it rewrites white space and keeps every token and comment.

use crate::{Kind, Language, Tree, lines};

/// What a language wants before a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Gap {
    pub(crate) spacing: Spacing,
    /// The token's level of indentation if it starts a line, as it must after a comment.
    pub(crate) level: usize,
    /// Whether a line break of the author's stands here in place of the spacing.
    pub(crate) keeps_break: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spacing {
    Touch,
    Space,
    /// As many spaces as the author wrote, and at least one, so that columns stay aligned.
    Kept,
    Line,
}

/// The width past which a layout should leave the author's line breaks alone.
pub(crate) const LINE_WIDTH: usize = 100;

/// Deeper levels look alike, so that the output stays proportional to the input.
const DEEPEST_LEVEL: usize = 20;

/// The formatted text of an item, or `None` for one with syntax errors, which is left as it is.
///
/// Blank lines are kept, one at most in a row, and none before the first item of a file.
pub fn format(language: Language, item: &Tree, is_first: bool, line_end: &str) -> Option<String> {
    if !item.errors().is_empty() {
        return None;
    }
    let mut gaps = (language.grammar().layout)(item.root()).into_iter().peekable();
    let level_after_code = usize::from(gaps.peek().is_some());
    let mut text = String::with_capacity(item.root().range().len().into());
    let (mut breaks, mut spaces, mut is_started) = (0, 0, false);
    for token in item.root().tokens() {
        if token.kind == Kind::WHITESPACE {
            if is_first && !is_started && token.text.starts_with('\u{feff}') {
                text.push('\u{feff}');
            }
            breaks = lines::breaks(token.text);
            spaces = if breaks == 0 { token.text.len() } else { 0 };
            continue;
        }
        let gap = if token.kind == Kind::COMMENT {
            let level = gaps.peek().map_or(level_after_code, |next| next.level);
            Gap { spacing: Spacing::Space, level, keeps_break: true }
        } else {
            gaps.next()?
        };
        if !is_started {
            text.push_str(if breaks > 0 && !is_first { line_end } else { "" });
        } else if gap.spacing == Spacing::Line || (breaks > 0 && gap.keeps_break) {
            text.extend(std::iter::repeat_n(line_end, breaks.clamp(1, 2)));
            text.extend(std::iter::repeat_n("  ", gap.level.min(DEEPEST_LEVEL)));
        } else if gap.spacing == Spacing::Space {
            text.push(' ');
        } else if gap.spacing == Spacing::Kept {
            text.extend(std::iter::repeat_n(' ', spaces.max(1)));
        }
        (breaks, spaces, is_started) = (0, 0, true);
        if token.kind == Kind::COMMENT {
            text.push_str(token.text.trim_ascii_end());
            if let Some(next) = gaps.peek_mut() {
                next.spacing = Spacing::Line;
            }
        } else {
            text.push_str(token.text);
        }
    }
    text.push_str(if is_started { line_end } else { "" });
    Some(text)
}

//! Where HVM2's items end.

use super::{kind::*, lexer::tokens};
use crate::{
    grammar::{code, item_boundary},
    lines,
};

/// An item ends before the next `@name =`, whatever state it is in. It also ends before a head
/// that is still being typed at the start of a line, so that the definition above stays whole.
pub(super) fn item_length(text: &str) -> usize {
    let mut code = code(tokens(text)).peekable();
    let Some(mut previous) = code.next() else { return text.len() };
    let mut depth = 0usize;
    while let Some((kind, span)) = code.next() {
        let next = code.peek().map(|(kind, _)| *kind);
        let is_after_tree = || depth == 0 && (is_leaf(previous.0) || is_closer(previous.0));
        let is_head = match kind {
            REFERENCE if next == Some(EQUALS) => true,
            REFERENCE | AT => {
                next != Some(TILDE) && is_after_tree() && lines::starts_line(text, span.start)
            }
            NAME => next == Some(EQUALS) && lines::starts_line(text, span.start),
            _ => false,
        };
        if is_head {
            return item_boundary(text, previous.1.end, span.start);
        }
        depth = (depth + usize::from(is_opener(kind))).saturating_sub(is_closer(kind).into());
        previous = (kind, span);
    }
    item_boundary(text, previous.1.end, text.len())
}

//! Where the items of the Interaction Calculus end.

use super::lexer::tokens;
use crate::{
    grammar::{code, item_boundary},
    lines,
    term::kind::*,
};

/// An item is whole lines. It ends with the `;` of a let that opens the file, and, so that damage
/// stays inside it, where a `;` ends a line or a `!` starts one although no term allows that.
pub(super) fn item_length(text: &str) -> usize {
    let mut rest = code(tokens(text));
    let Some(mut previous) = rest.next() else { return text.len() };
    // For the top and each open bracket: its sort, and how many lets there await their `;`.
    let mut levels = vec![(BANG, 0usize)];
    let (mut is_definition, mut is_between) = (false, true);
    for (kind, span) in rest {
        let is_top = levels.len() == 1;
        if std::mem::take(&mut is_between) {
            is_definition = previous.0 == BANG;
        }
        let mut is_end = false;
        match (previous.0, levels.last_mut()) {
            (BANG, Some((_, lets))) => *lets += 1,
            (SEMICOLON, Some((bracket, 0))) => is_end = *bracket != L_BRACE,
            (SEMICOLON, Some((_, lets))) => {
                *lets -= 1;
                is_between = is_top && is_definition && *lets == 0;
                is_end = is_between;
            }
            (L_PAREN | L_BRACE, _) => levels.push((previous.0, 0)),
            (R_PAREN | R_BRACE, _) if !is_top => _ = levels.pop(),
            _ => {}
        }
        let is_after_term = matches!(previous.0, NAME | NUMBER | ERASER | R_PAREN | R_BRACE);
        is_end |= kind == BANG && is_after_term && levels.len() == 1;
        if is_end && lines::breaks(&text[previous.1.end..span.start]) > 0 {
            return item_boundary(text, previous.1.end, span.start);
        }
        previous = (kind, span);
    }
    item_boundary(text, previous.1.end, text.len())
}

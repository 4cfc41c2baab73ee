//! Where HVM3's items end.

use std::ops::Range;

use super::lexer::tokens;
use crate::{
    Kind, Language,
    grammar::{code, item_boundary},
    lines,
    term::kind::*,
};

/// A doubtful boundary is settled by parsing up to it. So few tries keep the cost linear.
const MOST_TRIES: usize = 4;

/// An item ends before the head of the next, whatever state it is in. A whole item also ends before
/// what may be a head that is still being typed.
pub(super) fn item_length(text: &str) -> usize {
    let mut rest = code(tokens(text));
    let Some((first, mut previous)) = rest.next() else { return text.len() };
    let (mut depth, mut tries) = (0usize, 0);
    let mut is_own_name = first == BANG;
    while let Some((kind, span)) = rest.next() {
        let word = &text[span.clone()];
        let is_keyword = kind == NAME && matches!(word, "data" | "import");
        let starts_line = || lines::starts_line(text, span.start);
        let is_head = match kind {
            PATH => false,
            _ if first == IMPORT_KEYWORD => true,
            REFERENCE => !is_own_name && defines(text, &span, rest.clone()),
            BANG => {
                let mut after = rest.clone();
                after.next().is_some_and(|(kind, name)| {
                    kind == REFERENCE
                        && lines::breaks(&text[span.end..name.start]) == 0
                        && defines(text, &name, after)
                })
            }
            _ => is_keyword && starts_line() && declares(word, &text[span.end..]),
        };
        let may_be_head = is_keyword || (kind == REFERENCE && starts_line());
        let mut follows_whole_item = || {
            tries += 1;
            tries <= MOST_TRIES
                && Language::Hvm3.parse_item(&text[..previous.end]).errors().is_empty()
        };
        if is_head || (may_be_head && depth == 0 && follows_whole_item()) {
            return item_boundary(text, previous.end, span.start);
        }
        depth = (depth + usize::from(is_opener(kind))).saturating_sub(is_closer(kind).into());
        (previous, is_own_name) = (span, false);
    }
    item_boundary(text, previous.end, text.len())
}

/// Whether `=`, or parameters and `=`, follow a reference. No term goes on so.
fn defines(
    text: &str,
    name: &Range<usize>,
    mut rest: impl Iterator<Item = (Kind, Range<usize>)>,
) -> bool {
    match rest.next() {
        Some((EQUALS, _)) => true,
        Some((L_PAREN, span)) if span.start == name.end => {
            let is_parameter = |(kind, span): &(Kind, Range<usize>)| match *kind {
                NAME => {
                    !(matches!(&text[span.clone()], "data" | "import")
                        && lines::starts_line(text, span.start))
                }
                kind => matches!(kind, BANG | AMPERSAND | COMMA | NUMBER | LOG_KEYWORD),
            };
            let mut after = rest.skip_while(is_parameter).map(|(kind, _)| kind);
            after.next() == Some(R_PAREN) && after.next() == Some(EQUALS)
        }
        _ => false,
    }
}

/// Whether the rest of its line shows `data` or `import` to be a keyword, and no variable.
fn declares(keyword: &str, after: &str) -> bool {
    let line = lines::inclusive(after).next().unwrap_or_default();
    let mut rest = code(tokens(line)).map(|(kind, _)| kind);
    line.starts_with([' ', '\t'])
        && match keyword {
            "data" => rest.next() == Some(NAME) && rest.next() == Some(L_BRACE),
            _ => rest.next().is_some_and(|kind| !is_closer(kind)),
        }
}

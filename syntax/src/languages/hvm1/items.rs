//! Where one rule ends and the next begins.
//!
//! Line breaks mean nothing in HVM1, but `=` gives a rule away: that of a `let`, `dup` or `ask`
//! follows a variable, and that of a rule follows a `Name` or a `)`.

use std::ops::Range;

use super::{kind::*, lexer::tokens};
use crate::{
    Kind,
    grammar::{code, item_boundary},
    lines,
};

/// An item ends before the next head and its `=`, whatever state it is in. A complete rule also
/// ends before anything in the first column, so that it stays whole while the next is being typed.
pub(super) fn item_length(text: &str) -> usize {
    let mut code = code(tokens(text)).peekable();

    // The trivia before each open bracket; the item's first token has none that could be cut.
    let mut open: Vec<(Kind, Option<Range<usize>>)> = Vec::new();
    let mut progress = Progress::default();
    let mut code_end = None;
    while let Some((kind, span)) = code.next() {
        let gap = code_end.map(|end| end..span.start);
        let is_before_equals = code.peek().is_some_and(|(next, _)| *next == EQUALS);
        let starts_line = || lines::starts_line(text, span.start);
        let is_binder = progress.binders > 0;
        let cut = match kind {
            _ if is_closer(kind) => match open.pop() {
                Some((L_PAREN, gap)) if kind == R_PAREN && is_before_equals => gap,
                _ => None,
            },
            _ if progress.is_complete() && open.is_empty() && starts_line() => gap.clone(),
            NAME if is_before_equals && (!is_binder || starts_line()) => gap.clone(),
            _ => None,
        };
        if let Some(gap) = cut {
            return item_boundary(text, gap.start, gap.end);
        }
        if is_opener(kind) {
            open.push((kind, gap));
        }
        progress.advance(kind, is_before_equals, open.is_empty());
        code_end = Some(span.end);
    }
    code_end.map_or(text.len(), |end| item_boundary(text, end, text.len()))
}

/// How far a rule has come.
#[derive(Default)]
struct Progress {
    /// How many terms its body still lacks outside any bracket; `None` within the head.
    terms: Option<usize>,
    /// How many of the next tokens may be binders.
    binders: usize,
}

impl Progress {
    fn is_complete(&self) -> bool {
        self.terms == Some(0)
    }

    fn advance(&mut self, kind: Kind, is_before_equals: bool, is_outermost: bool) {
        let is_binder = self.binders > 0 || is_before_equals;
        self.binders = match kind {
            LAMBDA_SIGN | LET_WORD => 1,
            ASK_WORD => 0,
            DUP_WORD => 2,
            VARIABLE | NAME => self.binders.saturating_sub(1),
            _ => 0,
        };
        match &mut self.terms {
            None => self.terms = (kind == EQUALS).then_some(1),
            Some(terms) if is_outermost => match kind {
                LET_WORD | DUP_WORD | ASK_WORD => *terms += 1,
                IF_WORD => *terms += 2,
                VARIABLE | NAME if is_binder => {}
                _ if is_leaf(kind) || is_closer(kind) => *terms = terms.saturating_sub(1),
                _ => {}
            },
            Some(_) => {}
        }
    }
}

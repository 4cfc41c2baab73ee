//! How HVM1 is laid out: the author breaks the lines, and they are indented by their structure.

use super::kind::*;
use crate::{
    Event, Kind, Node,
    format::{Gap, Spacing},
};

/// The indentation of a line.
#[derive(Clone, Copy, Default)]
struct Line {
    level: usize,
    /// As the author wrote it, in bytes.
    written: usize,
}

/// A node around the token in hand.
struct Open {
    kind: Kind,
    /// The line on which it starts, once its first token is known.
    line: Option<Line>,
    terms: usize,
    /// How many terms it has in all.
    size: usize,
}

pub(super) fn layout(item: Node<'_>) -> Vec<Gap> {
    let (mut gaps, mut open) = (Vec::new(), Vec::<Open>::new());
    let (mut line, mut previous) = (Line::default(), Kind::END);
    let mut indentation = None;
    for event in item.walk() {
        let token = match event {
            Event::Enter(node) => {
                count_term(&mut open, node.kind());
                let size = super::ast::terms(node).count();
                open.push(Open { kind: node.kind(), line: None, terms: 0, size });
                continue;
            }
            Event::Leave(_) => {
                open.pop();
                continue;
            }
            Event::Token(token) if token.kind.is_trivia() => {
                indentation = token.text.rfind(['\n', '\r']).map(|end| token.text.len() - end - 1);
                continue;
            }
            Event::Token(token) => token,
        };
        count_term(&mut open, token.kind);
        let started = open.iter().rposition(|node| node.line.is_some());
        let parent = started.map(|index| &open[index]);
        let mut level = 0;
        if let (Some(parent), Some(written)) = (parent, indentation.take()) {
            level = level_within(parent, token.kind, written);
            line = Line { level, written };
        }
        let spacing = match parent {
            Some(parent) => spacing(parent.kind, previous, token.kind),
            None => Spacing::Line,
        };
        gaps.push(Gap { spacing, level, keeps_break: !matches!(token.kind, COMMA | SEMICOLON) });
        open[started.map_or(0, |index| index + 1)..].iter_mut().for_each(|it| it.line = Some(line));
        (previous, indentation) = (token.kind, None);
    }
    gaps
}

fn count_term(open: &mut [Open], kind: Kind) {
    if let Some(parent) = open.last_mut() {
        parent.terms += usize::from(is_term(kind));
    }
}

/// The level of a token that starts a line.
fn level_within(parent: &Open, token: Kind, written: usize) -> usize {
    let Line { level, written: parent_written } = parent.line.unwrap_or_default();
    let is_last = parent.terms == parent.size;
    let is_flush = match parent.kind {
        _ if is_closer(token) => true,
        IF => matches!(token, ELSE_WORD | L_BRACE),
        LET | DUP | ASK => is_last,
        // A chain of continuations that is written flush would otherwise become a staircase.
        CALL | APPLICATION | LAMBDA => is_last && written <= parent_written,
        _ => false,
    };
    // Only a rule or a closing bracket starts in the first column.
    if is_flush && (level > 0 || is_closer(token)) { level } else { level + 1 }
}

fn spacing(parent: Kind, previous: Kind, token: Kind) -> Spacing {
    match (previous, token) {
        (L_BRACE, _) | (_, R_BRACE) if parent == BLOCK => Spacing::Space,
        (LAMBDA_SIGN | BANG, _) | (_, COMMA | SEMICOLON) => Spacing::Touch,
        // Rules are often written as a table.
        (_, EQUALS) => Spacing::Kept,
        _ if is_opener(previous) || is_closer(token) => Spacing::Touch,
        _ => Spacing::Space,
    }
}

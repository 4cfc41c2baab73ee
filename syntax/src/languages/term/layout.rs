//! The layout of terms: the author chooses where lines break, and nesting how far they are indented.

use super::kind::{is_chain, is_closer};
use crate::{
    Event, Kind, Node, TextSize, Token,
    format::{Gap, Spacing},
    lines,
};

/// A node whose first token has been placed.
struct Frame {
    kind: Kind,
    /// The level of the line on which it starts.
    line: usize,
    /// Where the body of a chain starts, and the level that the chain has at the start of a line.
    body: Option<(TextSize, usize)>,
}

/// The gap before each token of an item. `spacing` separates two tokens on one line, given the
/// innermost node that holds both.
pub(crate) fn indented(
    item: Node<'_>,
    spacing: fn(Token<'_>, Token<'_>, Kind) -> Spacing,
) -> Vec<Gap> {
    let (mut gaps, mut frames) = (Vec::new(), Vec::<Frame>::new());
    let mut entered: Vec<Node<'_>> = Vec::new();
    let (mut previous, mut line, mut is_broken) = (None, 0, false);
    for event in item.walk() {
        match event {
            Event::Enter(node) | Event::Leave(node) if node.kind() == Kind::ROOT => {}
            Event::Enter(node) => entered.push(node),
            Event::Leave(_) => _ = entered.pop().is_some() || frames.pop().is_some(),
            Event::Token(token) if token.kind.is_trivia() => {
                is_broken |= lines::breaks(token.text) > 0;
            }
            Event::Token(token) => {
                let level = frames.last().map_or(0, |parent| match parent.body {
                    Some((start, level)) if start == token.range.start() => level,
                    _ => parent.line + usize::from(!is_closer(token.kind)),
                });
                let parent = frames.last().map_or(Kind::ROOT, |parent| parent.kind);
                let spacing = previous.map_or(Spacing::Line, |it| spacing(it, token, parent));
                if std::mem::take(&mut is_broken) || spacing == Spacing::Line {
                    line = level;
                }
                frames.extend(entered.drain(..).map(|node| {
                    let body = is_chain(node.kind()).then(|| node.children().last());
                    let body = body.flatten().map(|body| (body.range().start(), level));
                    Frame { kind: node.kind(), line, body }
                }));
                gaps.push(Gap { spacing, level, keeps_break: true });
                previous = Some(token);
            }
        }
    }
    gaps
}

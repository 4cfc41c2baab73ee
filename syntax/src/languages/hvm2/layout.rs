//! How HVM2 is laid out: the root beside the name, and each redex on a line of its own.

use super::kind::*;
use crate::{
    Kind, Node,
    format::{Gap, LINE_WIDTH, Spacing},
};

pub(super) fn layout(item: Node<'_>) -> Vec<Gap> {
    let mut gaps: Vec<Gap> = Vec::new();
    let (mut line_start, mut width) = (0, 0);
    let (mut previous, mut depth) = (Kind::END, 0);
    for token in item.tokens().filter(|token| !token.kind.is_trivia()) {
        depth -= usize::from(is_closer(token.kind));
        let (spacing, level) = match token.kind {
            _ if gaps.is_empty() => (Spacing::Line, 0),
            AMPERSAND => (Spacing::Line, 1),
            kind if is_closer(kind) || is_opener(previous) || previous == SYMBOL => {
                (Spacing::Touch, 2 + depth)
            }
            _ => (Spacing::Space, 2 + depth),
        };
        if spacing == Spacing::Line {
            keep_breaks_if_wide(&mut gaps[line_start..], width);
            (line_start, width) = (gaps.len(), 2 * level);
        }
        gaps.push(Gap { spacing, level, keeps_break: false });
        width += token.text.len() + usize::from(spacing == Spacing::Space);
        depth += usize::from(is_opener(token.kind));
        previous = token.kind;
    }
    keep_breaks_if_wide(&mut gaps[line_start..], width);
    gaps
}

/// Only its author knows where a long tree is best broken.
fn keep_breaks_if_wide(line: &mut [Gap], width: usize) {
    line.iter_mut().for_each(|gap| gap.keeps_break = width > LINE_WIDTH);
}

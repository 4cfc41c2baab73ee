//! The spaces of the Interaction Calculus: as few as in its results, but around `=` and in a switch.

use crate::{
    Kind, Node, Token,
    format::{Gap, Spacing},
    term::{kind::*, layout::indented},
};

pub(super) fn layout(item: Node<'_>) -> Vec<Gap> {
    indented(item, spacing)
}

fn spacing(previous: Token<'_>, next: Token<'_>, parent: Kind) -> Spacing {
    match (previous.kind, next.kind) {
        (L_PAREN, _) | (_, R_PAREN | R_BRACE) => Spacing::Touch,
        (EQUALS | SEMICOLON | COLON, _) | (_, EQUALS) => Spacing::Space,
        _ if parent == APPLICATION => Spacing::Space,
        _ => Spacing::Touch,
    }
}

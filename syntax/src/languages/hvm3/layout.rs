//! The spaces of HVM3.

use super::lexer::is_operator_character;
use crate::{
    Kind, Node, Token,
    format::{Gap, Spacing},
    term::{kind::*, layout::indented},
};

pub(super) fn layout(item: Node<'_>) -> Vec<Gap> {
    indented(item, spacing)
}

fn spacing(previous: Token<'_>, next: Token<'_>, parent: Kind) -> Spacing {
    let touches = match (previous.kind, next.kind) {
        // Touching, the sign would be read as an operator.
        (L_PAREN, _) if parent == APPLICATION => !next.text.starts_with(is_operator_character),
        (L_BRACE, R_BRACE) => true,
        (L_BRACE, _) | (_, R_BRACE) => !matches!(parent, MATCH | DATA),
        (_, L_BRACE) => !matches!(parent, MATCH | DATA),
        (L_PAREN | L_BRACKET, _) | (_, R_PAREN | R_BRACKET) => true,
        (_, COMMA | SEMICOLON | COLON | DOT | PLUS) => true,
        (LAMBDA_SIGN | AMPERSAND | LABEL_SIGN | MATCH_SIGN | ARROW | PLUS, _) => true,
        (REFERENCE, L_PAREN) => {
            matches!(parent, CALL | DEFINITION) && previous.range.end() == next.range.start()
        }
        (BANG, BANG) => parent == STRICT_LET && previous.range.end() == next.range.start(),
        (BANG, _) => matches!(parent, MOVE | BINDER | DEFINITION),
        (EQUALS, _) | (_, EQUALS) => parent == MOVE,
        _ => false,
    };
    if touches { Spacing::Touch } else { Spacing::Space }
}

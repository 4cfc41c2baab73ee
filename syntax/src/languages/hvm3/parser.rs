//! HVM3's grammar. An item reports one error at most.

use super::literals::characters;
use crate::{
    Kind, SyntaxError, TextEdit, TextRange, TextSize, Token,
    parser::Parser,
    term::{
        kind::*,
        machine::{Commas, Contents, Machine, Terms, leftovers, term},
    },
};

const TERMS: Terms = Terms { starts: starts_term, parse: any_term };

const MANY_TERMS: Contents = Contents {
    starts: starts_term,
    parse: term,
    element: "a term",
    counts: (0, usize::MAX),
    rule: "",
    commas: Commas::Never,
};
const ELEMENTS: Contents = Contents { commas: Commas::Optional, ..MANY_TERMS };
const APPLIED: Contents = Contents {
    counts: (1, usize::MAX),
    rule: "parentheses hold a function and its arguments, and these are empty",
    ..MANY_TERMS
};
const OPERANDS: Contents =
    Contents { counts: (2, 2), rule: "an operator takes exactly two operands", ..MANY_TERMS };
const SIDES: Contents =
    Contents { counts: (2, 2), rule: "a superposition has exactly two sides", ..ELEMENTS };

const FIELD_BINDERS: Contents =
    Contents { starts: starts_binder, parse: binder, element: "a name", ..MANY_TERMS };
const COPIES: Contents = Contents {
    counts: (2, 2),
    rule: "a duplication binds exactly two names",
    commas: Commas::Optional,
    ..FIELD_BINDERS
};
const PARAMETER_LIST: Contents = Contents {
    starts: |kind| kind == BANG || starts_binder(kind),
    parse: parameter,
    element: "a parameter",
    ..ELEMENTS
};
const FIELD_NAMES: Contents =
    Contents { starts: |kind| kind == NAME, parse: |m| m.p.bump(), ..FIELD_BINDERS };
const VARIANTS: Contents = Contents {
    starts: |kind| kind == TAG,
    parse: |m| tagged(m, VARIANT, &FIELD_NAMES),
    element: "a constructor, such as `#Pair{a b}`,",
    ..MANY_TERMS
};
const ARMS: Contents = Contents {
    starts: |kind| matches!(kind, TAG | NUMBER) || starts_binder(kind),
    parse: |m| m.open(ARM, &[pattern, colon, term, semicolon]),
    element: "an arm, such as `#Name: term` or `0: term`,",
    counts: (1, usize::MAX),
    rule: "a match needs at least one arm",
    commas: Commas::Never,
};

pub(super) fn item(p: &mut Parser<'_>) {
    Machine::run(p, &TERMS, |m| match m.p.kind() {
        Kind::END => {}
        IMPORT_KEYWORD => m.node(IMPORT, &[path]),
        DATA_KEYWORD => {
            m.then(&[|m| leftovers(m, "the next definition")]);
            m.node(DATA, &[type_name, |m| m.braces(&VARIANTS, "the type's constructors")]);
        }
        REFERENCE => definition(m),
        BANG if m.p.kind_ahead(1) == REFERENCE => definition(m),
        _ => leftovers(m, "a definition such as `@main = 1`, `data` or `import`"),
    });
}

pub(super) fn expression(p: &mut Parser<'_>) {
    Machine::run(p, &TERMS, |m| {
        m.open(EXPRESSION, &[term, |m| leftovers(m, "nothing after the term")])
    });
}

fn path(m: &mut Machine<'_, '_>) {
    if !m.p.eat(PATH) {
        m.p.error(|p| p.missing("the path of a file after `import`"));
    }
}

fn type_name(m: &mut Machine<'_, '_>) {
    if !m.p.eat(NAME) {
        m.complain("the name of the type");
    }
}

fn definition(m: &mut Machine<'_, '_>) {
    m.open(DEFINITION, &[equals, term, |m| leftovers(m, "the next definition")]);
    m.p.eat(BANG);
    sigil_and_name(m);
    if m.p.at(L_PAREN) {
        if !m.touches() {
            unwanted_space(m, "the `(` of parameters has to touch the name");
        }
        m.open(PARAMETERS, &[|m| m.group(&PARAMETER_LIST)]);
    }
}

fn starts_term(kind: Kind) -> bool {
    matches!(kind, NAME | NUMBER | ERASER | CHARACTER | STRING | REFERENCE | TAG | LOG_KEYWORD)
        || matches!(kind, LAMBDA_SIGN | LOST_LAMBDA | ARROW | MATCH_SIGN | BANG)
        || matches!(kind, L_PAREN | L_BRACKET | LABEL_SIGN | AMPERSAND)
}

fn any_term(m: &mut Machine<'_, '_>) {
    match m.p.kind() {
        CHARACTER | STRING => {
            if let Some(error) = literal_error(m.p.token()) {
                m.p.error(|_| error);
            }
            m.p.bump();
        }
        LAMBDA_SIGN | LOST_LAMBDA => m.node(LAMBDA, &[binder, |m| _ = m.p.eat(DOT), term]),
        ARROW => m.node(MARK, &[term]),
        LOG_KEYWORD => m.node(LOG, &[term, term]),
        MATCH_SIGN => m.node(MATCH, &[term, moves, |m| m.braces(&ARMS, "the arms of the match")]),
        L_PAREN if m.p.kind_ahead(1) == OPERATOR => m.open(OPERATION, &[operation]),
        L_PAREN => m.open(APPLICATION, &[|m| m.group(&APPLIED)]),
        L_BRACKET => m.open(LIST, &[|m| m.group(&ELEMENTS)]),
        TAG => tagged(m, CONSTRUCTION, &MANY_TERMS),
        REFERENCE => {
            m.open(CALL, &[]);
            sigil_and_name(m);
            if m.p.at(L_PAREN) && m.touches() {
                m.group(&ELEMENTS);
            }
        }
        AMPERSAND if m.p.kind_ahead(1) == NAME => m.node(MARKED_USE, &[|m| m.p.bump()]),
        LABEL_SIGN | AMPERSAND => m.open(SUPERPOSITION, &[label, sides]),
        BANG => binding(m),
        _ => m.p.bump(),
    }
}

/// A let of either sort, or a duplication.
fn binding(m: &mut Machine<'_, '_>) {
    let ahead = [1, 2, 3, 4].map(|distance| m.p.kind_ahead(distance));
    m.then(&[|m| m.p.finish()]);
    m.then(&[term, semicolon, term]);
    let kind = match ahead {
        [BANG, NAME, EQUALS, _] | [BANG, AMPERSAND, NAME, EQUALS] => {
            m.then(&[|m| m.p.bump(), binder, equals]);
            STRICT_LET
        }
        [BANG, ..] => {
            m.then(&[|m| m.p.bump()]);
            STRICT_LET
        }
        [LABEL_SIGN, ..] | [AMPERSAND, L_BRACE | NUMBER, ..] | [AMPERSAND, NAME, L_BRACE, _] => {
            m.then(&[label, |m| m.open(BINDERS, &[|m| m.braces(&COPIES, "two names")]), equals]);
            DUPLICATION
        }
        _ => {
            m.then(&[binder, equals]);
            LET
        }
    };
    m.p.start(kind);
    m.p.bump();
}

fn operation(m: &mut Machine<'_, '_>) {
    m.group(&OPERANDS);
    let Token { text, range, .. } = m.p.token();
    let is_label =
        matches!([m.p.kind_ahead(1), m.p.kind_ahead(2)], [L_BRACE, _] | [NAME | NUMBER, L_BRACE]);
    if text == "=" {
        let error = SyntaxError::new(range, "equality is written `==`");
        m.p.error(|_| error.repair("Change to `==`", TextEdit::replace(range, "==")));
    } else if text == "!" || (text == "&" && is_label) {
        let message =
            format!("a `{text}` that touches `(` is read as an operator; put a space before it");
        let space = TextEdit::insert(range.start(), " ");
        m.p.error(|_| SyntaxError::new(range, message).repair("Insert a space", space));
    }
    m.p.bump();
}

fn label(m: &mut Machine<'_, '_>) {
    m.node(LABEL, &[|m| _ = m.p.eat(NUMBER) || m.p.eat(NAME)]);
}

fn sides(m: &mut Machine<'_, '_>) {
    if m.p.at(L_BRACE) && !m.touches() {
        unwanted_space(m, "the `{` of a superposition has to touch its label");
    }
    m.braces(&SIDES, "the two sides of a superposition");
}

fn moves(m: &mut Machine<'_, '_>) {
    if m.p.at(BANG) {
        m.then(&[moves]);
        m.node(MOVE, &[binder, moved_value]);
    }
}

fn moved_value(m: &mut Machine<'_, '_>) {
    if m.p.eat(EQUALS) {
        term(m);
    }
}

fn pattern(m: &mut Machine<'_, '_>) {
    match m.p.kind() {
        TAG => tagged(m, PATTERN, &FIELD_BINDERS),
        NUMBER if m.p.kind_ahead(1) == PLUS => m.node(PATTERN, &[|m| m.p.bump(), binder]),
        NUMBER => m.node(PATTERN, &[]),
        _ => m.open(PATTERN, &[binder]),
    }
}

/// `#Name`, and its braces if it has them.
fn tagged(m: &mut Machine<'_, '_>, kind: Kind, contents: &'static Contents) {
    m.open(kind, &[]);
    sigil_and_name(m);
    if m.p.at(L_BRACE) {
        m.group(contents);
    }
}

fn starts_binder(kind: Kind) -> bool {
    matches!(kind, NAME | AMPERSAND | LABEL_SIGN)
}

fn binder(m: &mut Machine<'_, '_>) {
    m.p.start(BINDER);
    bound_name(m);
}

fn parameter(m: &mut Machine<'_, '_>) {
    m.p.start(BINDER);
    m.p.eat(BANG);
    bound_name(m);
}

fn bound_name(m: &mut Machine<'_, '_>) {
    _ = m.p.eat(AMPERSAND) || m.p.eat(LABEL_SIGN);
    if !m.p.eat(NAME) {
        m.complain(if m.p.at(LOG_KEYWORD) { "a name that is not reserved" } else { "a name" });
    }
    m.p.finish();
}

fn sigil_and_name(m: &mut Machine<'_, '_>) {
    let Token { text, range, .. } = m.p.token();
    if text.len() == 1 {
        m.p.error(|_| SyntaxError::new(range, format!("expected a name right after `{text}`")));
    }
    m.p.bump();
}

fn equals(m: &mut Machine<'_, '_>) {
    m.p.expect(EQUALS, "=", "and a value");
}

fn colon(m: &mut Machine<'_, '_>) {
    m.p.expect(COLON, ":", "after the pattern of an arm");
}

fn semicolon(m: &mut Machine<'_, '_>) {
    m.p.eat(SEMICOLON);
}

fn unwanted_space(m: &mut Machine<'_, '_>, message: &str) {
    m.p.error(|p| {
        let (error, (gap, trivia)) = (SyntaxError::new(p.token().range, message), p.gap());
        if trivia.contains("//") {
            return error;
        }
        error.repair("Remove the space", TextEdit::replace(gap, ""))
    });
}

fn literal_error(Token { kind, text, range }: Token<'_>) -> Option<SyntaxError> {
    let at = |offset: usize| range.start() + TextSize::new(offset as u32);
    Some(match characters(text) {
        Ok(values) if kind == STRING || values.len() == 1 => return None,
        Ok(_) => {
            SyntaxError::new(range, "single quotes hold one character; a string is written in `\"`")
        }
        Err(place) if place.is_empty() => {
            let line = text.split(['\n', '\r']).next().unwrap_or(text);
            let quote = TextEdit::insert(at(line.len()), &text[..1]);
            SyntaxError::new(TextRange::new(at(0), at(line.len())), "this quote is never closed")
                .repair("Close the quote", quote)
        }
        Err(place) => SyntaxError::new(
            TextRange::new(at(place.start), at(place.end)),
            r#"this is no escape; there are \\ \/ \" \' \n \r \t \b \f \0 and \uXXXX"#,
        ),
    })
}

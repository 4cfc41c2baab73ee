//! The grammar of the Interaction Calculus. An item reports one error at most.

use crate::{
    Kind,
    parser::Parser,
    term::{
        kind::*,
        machine::{Commas, Contents, Machine, Terms, leftovers, term},
    },
};

const TERMS: Terms = Terms { starts: starts_term, parse: any_term };

const APPLIED: Contents = Contents {
    starts: starts_term,
    parse: term,
    element: "a term",
    counts: (1, usize::MAX),
    rule: "parentheses hold a function and its arguments, and these are empty",
    commas: Commas::Never,
};
const SIDES: Contents = Contents {
    counts: (2, 2),
    rule: "a superposition has exactly two sides",
    commas: Commas::Required,
    ..APPLIED
};
const COPIES: Contents = Contents {
    starts: |kind| kind == NAME,
    parse: binder,
    element: "a name",
    rule: "a duplication binds exactly two names",
    ..SIDES
};
const ARMS: Contents = Contents {
    starts: |kind| matches!(kind, NUMBER | PLUS),
    parse: |m| m.open(ARM, &[|m| m.node(PATTERN, &[]), colon, term, semicolon]),
    element: "an arm, `0: term;` or `+: term;`,",
    counts: (2, 2),
    rule: "a switch has two arms, as in `?n{0: zero; +: more;}`",
    commas: Commas::Never,
};

/// Lets and dups without their bodies, then perhaps the term that they lead to.
pub(super) fn item(p: &mut Parser<'_>) {
    fn rest(m: &mut Machine<'_, '_>) {
        match m.p.kind() {
            Kind::END => {}
            BANG => m.then(&[binding, |m| m.p.finish(), rest]),
            _ => whole_term(m),
        }
    }
    Machine::run(p, &TERMS, rest);
}

pub(super) fn expression(p: &mut Parser<'_>) {
    Machine::run(p, &TERMS, |m| m.open(EXPRESSION, &[whole_term]));
}

fn whole_term(m: &mut Machine<'_, '_>) {
    m.then(&[term, |m| leftovers(m, "nothing after the term")]);
}

fn starts_term(kind: Kind) -> bool {
    matches!(kind, NAME | NUMBER | ERASER | LAMBDA_SIGN | LOST_LAMBDA | L_PAREN | L_BRACE)
        || matches!(kind, LABEL_SIGN | BANG | PLUS | MATCH_SIGN)
}

fn any_term(m: &mut Machine<'_, '_>) {
    match m.p.kind() {
        LAMBDA_SIGN | LOST_LAMBDA => m.node(LAMBDA, &[binder, dot, term]),
        L_PAREN => m.open(APPLICATION, &[|m| m.group(&APPLIED)]),
        LABEL_SIGN | L_BRACE => {
            m.open(
                SUPERPOSITION,
                &[label, |m| m.braces(&SIDES, "the two sides of a superposition")],
            );
        }
        BANG => m.then(&[binding, term, |m| m.p.finish()]),
        PLUS => m.node(SUCCESSOR, &[term]),
        MATCH_SIGN => m.node(SWITCH, &[term, |m| m.braces(&ARMS, "the arms of the switch")]),
        _ => m.p.bump(),
    }
}

/// A let or a duplication up to its `;`. The node stays open.
fn binding(m: &mut Machine<'_, '_>) {
    m.then(&[|m| m.p.expect(EQUALS, "=", "and a value"), term, semicolon]);
    if matches!(m.p.kind_ahead(1), LABEL_SIGN | L_BRACE) {
        m.p.start(DUPLICATION);
        m.then(&[label, |m| m.open(BINDERS, &[|m| m.braces(&COPIES, "two names")])]);
    } else {
        m.p.start(LET);
        m.then(&[binder]);
    }
    m.p.bump();
}

fn label(m: &mut Machine<'_, '_>) {
    if m.p.at(LABEL_SIGN) {
        m.node(LABEL, &[|m| _ = m.p.eat(NUMBER)]);
    }
}

fn binder(m: &mut Machine<'_, '_>) {
    m.p.start(BINDER);
    if !m.p.eat(NAME) {
        m.complain("a name");
    }
    m.p.finish();
}

fn dot(m: &mut Machine<'_, '_>) {
    m.p.expect(DOT, ".", "after the variable of a lambda");
}

fn colon(m: &mut Machine<'_, '_>) {
    m.p.expect(COLON, ":", "after the pattern of an arm");
}

fn semicolon(m: &mut Machine<'_, '_>) {
    m.p.expect(SEMICOLON, ";", "after the term");
}

//! HVM1's grammar. Each side of a rule reports one error at most.

mod errors;

use super::{ast::quoted, kind::*};
use crate::{Kind, Token, parser::Parser, term::errors::lost_lambda};

pub(super) fn item(p: &mut Parser<'_>) {
    if p.at(Kind::END) {
        return;
    }
    let start = p.token();
    // `(f x)` is reported at its variable, once the parenthesis is open.
    if !matches!((start.kind, p.kind_ahead(1)), (NAME, _) | (L_PAREN, NAME | VARIABLE)) {
        p.error(errors::no_rule);
    }
    p.start(RULE);
    p.start(HEAD);
    term(p, Place::Head);
    if start.kind == NAME && starts_term(p.kind()) {
        p.skip_until(|kind| kind == EQUALS);
        p.error(|p| errors::bare_head(p, start));
    }
    p.finish();
    if p.eat(EQUALS) {
        p.recovered();
    } else {
        p.error(|p| errors::missing_equals(p, "after the left side of a rule"));
        if is_closer(p.kind()) {
            p.skip_until(|kind| !is_closer(kind));
            p.eat(EQUALS);
        }
    }
    body(p);
    p.finish();
}

pub(super) fn expression(p: &mut Parser<'_>) {
    p.start(EXPRESSION);
    body(p);
    p.finish();
}

/// One term. Whatever follows it is an error, but is parsed so that its names still resolve.
fn body(p: &mut Parser<'_>) {
    term(p, Place::Body);
    if starts_term(p.kind()) {
        p.error(errors::second_term);
    }
    while !p.at(Kind::END) {
        if starts_term(p.kind()) {
            term(p, Place::Body);
        } else {
            p.error(errors::stray);
            p.skip_until(starts_term);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Head,
    Body,
}

/// What remains to be parsed. A stack of these takes the place of recursion.
#[derive(Clone, Copy)]
enum Task<'a> {
    Term,
    /// The rest of a bracketed node.
    Contents(Group<'a>),
    /// Takes this token if it is there.
    Optional(Kind),
    Block,
    Else,
    Finish,
}

/// A node whose closing bracket has not come yet.
#[derive(Clone, Copy)]
struct Group<'a> {
    kind: Kind,
    bracket: Token<'a>,
    terms: usize,
}

impl Group<'_> {
    fn closer(&self) -> (Kind, &'static str) {
        match self.bracket.kind {
            L_BRACE => (R_BRACE, "}"),
            L_BRACKET => (R_BRACKET, "]"),
            _ => (R_PAREN, ")"),
        }
    }

    /// How many terms it has to hold, and the rule that says so.
    fn size(&self) -> Option<(usize, &'static str)> {
        match self.kind {
            OPERATION => Some((2, "an operator takes two operands")),
            SUPERPOSITION => Some((2, "a superposition has two sides")),
            BLOCK => Some((1, "a branch of `if` is one term")),
            _ => None,
        }
    }
}

fn term(p: &mut Parser<'_>, place: Place) {
    let mut tasks = Vec::with_capacity(16);
    if place == Place::Head && p.at(L_PAREN) && p.kind_ahead(1) == VARIABLE {
        open(p, APPLICATION, &mut tasks);
        p.error(errors::no_rule);
    } else {
        tasks.push(Task::Term);
    }
    while let Some(task) = tasks.pop() {
        match task {
            Task::Term => begin_term(p, place, &mut tasks),
            Task::Contents(group) => contents(p, place, group, &mut tasks),
            Task::Optional(kind) => _ = p.eat(kind),
            Task::Block if p.at(L_BRACE) => open(p, BLOCK, &mut tasks),
            Task::Block => p.error(|p| p.expected("a branch in braces: `if c { a } else { b }`")),
            Task::Else if p.eat(ELSE_WORD) => {}
            Task::Else => p.error(|p| p.expected("`else`, which every `if` has")),
            Task::Finish => p.finish(),
        }
    }
}

/// Parses a term up to its first subterm, and leaves tasks for the rest.
fn begin_term<'a>(p: &mut Parser<'a>, place: Place, tasks: &mut Vec<Task<'a>>) {
    let kind = match (p.kind(), p.at(L_PAREN).then(|| p.kind_ahead(1))) {
        (token, _) if is_leaf(token) => return leaf(p, place),
        (_, Some(NAME)) => CALL,
        (_, Some(OPERATOR)) => OPERATION,
        (L_PAREN, _) => APPLICATION,
        (L_BRACE, _) => SUPERPOSITION,
        (L_BRACKET, _) => LIST,
        (LAMBDA_SIGN, _) => LAMBDA,
        (BANG, _) => STRICT,
        (LET_WORD, _) => LET,
        (DUP_WORD, _) => DUP,
        (ASK_WORD, _) => ASK,
        (IF_WORD, _) => IF,
        (token, _) => {
            p.error(errors::no_term);
            if matches!(token, Kind::ERROR | OPERATOR) {
                p.skip_until(|kind| !matches!(kind, Kind::ERROR | OPERATOR));
                tasks.push(Task::Term);
            }
            return;
        }
    };
    if place == Place::Head && !matches!(kind, CALL | LIST | STRICT | APPLICATION) {
        p.error(|p| errors::no_pattern(p.token().range));
    }
    if kind == LAMBDA && !matches!(p.token().text, "λ" | "@") {
        p.error(|p| lost_lambda(p.token()));
    }
    if is_opener(p.kind()) {
        return open(p, kind, tasks);
    }
    p.start(kind);
    p.bump();
    tasks.push(Task::Finish);
    match kind {
        STRICT => tasks.push(Task::Term),
        LAMBDA => {
            binder(p, kind);
            tasks.push(Task::Term);
        }
        IF => tasks.extend([Task::Block, Task::Else, Task::Block, Task::Term]),
        _ => {
            if kind != ASK || p.kind_ahead(1) == EQUALS {
                (0..1 + usize::from(kind == DUP)).for_each(|_| binder(p, kind));
                if !p.eat(EQUALS) {
                    p.error(|p| errors::missing_equals(p, "before the value"));
                }
            }
            tasks.extend([Task::Term, Task::Optional(SEMICOLON), Task::Term]);
        }
    }
}

fn open<'a>(p: &mut Parser<'a>, kind: Kind, tasks: &mut Vec<Task<'a>>) {
    tasks.push(Task::Contents(Group { kind, bracket: p.token(), terms: 0 }));
    p.start(kind);
    p.bump();
    if kind == OPERATION {
        p.bump();
    }
}

fn contents<'a>(p: &mut Parser<'a>, place: Place, group: Group<'a>, tasks: &mut Vec<Task<'a>>) {
    let token = p.kind();
    if starts_term(token) {
        // In a pattern, parentheses without a name can only wrap another pattern.
        if place == Place::Head && group.kind == APPLICATION && group.terms == 1 {
            p.error(|_| errors::no_pattern(group.bracket.range));
        } else if group.size().is_some_and(|(size, _)| size == group.terms) {
            p.error(|p| errors::too_many(p, &group));
        }
        tasks.push(Task::Contents(Group { terms: group.terms + 1, ..group }));
        tasks.extend((group.kind == LIST).then_some(Task::Optional(COMMA)));
        tasks.push(Task::Term);
    } else if is_closer(token) {
        if token != group.closer().0 {
            p.error(|p| errors::wrong_closer(p, &group));
        } else if group.size().is_some_and(|(size, _)| group.terms < size) {
            p.error(|p| errors::too_few(p, &group));
        }
        p.bump();
        p.finish();
    } else if matches!(token, EQUALS | Kind::END) {
        let outer = tasks.iter().rev().filter_map(|task| match task {
            Task::Contents(group) => Some(group),
            _ => None,
        });
        p.error(|p| errors::unclosed(p, &group, outer));
        p.finish();
    } else {
        p.error(errors::no_term);
        p.skip_until(|kind| starts_term(kind) || is_closer(kind) || kind == EQUALS);
        tasks.push(Task::Contents(group));
    }
}

fn leaf(p: &mut Parser<'_>, place: Place) {
    let token = p.token();
    match token.kind {
        STRING if quoted(token).is_none() => p.error(errors::unclosed_string),
        CHARACTER if quoted(token).is_none_or(|text| text.chars().count() != 1) => {
            p.error(errors::no_character);
        }
        VARIABLE if place == Place::Head && token.text.starts_with('$') => {
            p.error(errors::scopeless);
        }
        _ => {}
    }
    p.bump();
}

fn binder(p: &mut Parser<'_>, construct: Kind) {
    match p.kind() {
        VARIABLE if construct == LET && p.token().text.starts_with('$') => {
            p.error(errors::scopeless)
        }
        VARIABLE | STAR => {}
        NAME => p.error(errors::capital_binder),
        _ => return p.error(|p| p.expected("a variable, such as `x`")),
    }
    p.start(BINDER);
    p.bump();
    p.finish();
}

fn starts_term(token: Kind) -> bool {
    is_leaf(token)
        || is_opener(token)
        || matches!(token, LAMBDA_SIGN | BANG | LET_WORD | DUP_WORD | ASK_WORD | IF_WORD)
}

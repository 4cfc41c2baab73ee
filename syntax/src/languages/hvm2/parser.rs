//! HVM2's grammar. The root and each redex report one error at most.

use super::kind::*;
use crate::{Kind, SyntaxError, TextEdit, Token, parser::Parser};

const A_TREE: &str = "a tree, such as `a`, `*`, `@name`, `1` or `(a b)`";
const A_REDEX: &str = "`&` before a redex, or the next definition";

pub(super) fn item(p: &mut Parser<'_>) {
    match p.kind() {
        Kind::END => return,
        REFERENCE => {}
        AT => p.error(nameless),
        NAME if p.kind_ahead(1) == EQUALS => p.error(|p| {
            let range = p.token().range;
            SyntaxError::new(range, "the name of a definition starts with `@`")
                .repair("Insert `@`", TextEdit::insert(range.start(), "@"))
        }),
        _ => {
            p.error(|p| p.expected("a definition, such as `@main = 1`"));
            return p.skip_until(|_| false);
        }
    }
    p.start(DEFINITION);
    p.bump();
    p.expect(EQUALS, "=", "after the name of a definition");
    tree(p);
    redexes(p);
    p.finish();
}

pub(super) fn expression(p: &mut Parser<'_>) {
    p.start(EXPRESSION);
    if p.at(REFERENCE) && starts_tree(p.kind_ahead(1)) {
        p.start(CALL);
        while starts_tree(p.kind()) {
            tree(p);
        }
        p.finish();
    } else {
        tree(p);
    }
    redexes(p);
    p.finish();
}

fn redexes(p: &mut Parser<'_>) {
    while !p.at(Kind::END) {
        if p.at(AMPERSAND) {
            p.recovered();
        } else if starts_tree(p.kind()) {
            p.error(|p| {
                p.expected(A_REDEX)
                    .repair("Insert `&`", TextEdit::insert(p.token().range.start(), "& "))
            });
        } else {
            p.error(stray);
            p.skip_until(|kind| kind == AMPERSAND || starts_tree(kind));
            continue;
        }
        p.start(REDEX);
        p.eat(AMPERSAND);
        tree(p);
        p.expect(TILDE, "~", "between the two trees of a redex");
        tree(p);
        p.finish();
    }
}

/// A node whose closing bracket has not come yet.
struct Open<'a> {
    bracket: Token<'a>,
    children: usize,
}

impl Open<'_> {
    fn closer(&self) -> (Kind, &'static str) {
        if self.bracket.kind == L_BRACE { (R_BRACE, "}") } else { (R_PAREN, ")") }
    }

    fn explain(&self, error: SyntaxError) -> SyntaxError {
        error.related(self.bracket.range, "the node opens here")
    }
}

fn tree(p: &mut Parser<'_>) {
    if !starts_tree(p.kind()) {
        let is_cut_short = matches!(p.kind(), AMPERSAND | Kind::END);
        return p.error(|p| if is_cut_short { p.missing(A_TREE) } else { p.expected(A_TREE) });
    }
    let mut open: Vec<Open<'_>> = Vec::new();
    loop {
        let kind = p.kind();
        if starts_tree(kind) {
            if let Some(parent) = open.last_mut() {
                if parent.children == 2 {
                    p.error(|p| third_child(p, parent));
                }
                parent.children += 1;
            }
            if let Some(node) = opened_by(kind) {
                open.push(Open { bracket: p.token(), children: 0 });
                p.start(node);
                p.bump();
            } else {
                leaf(p);
            }
        } else if is_closer(kind)
            && let Some(node) = open.pop()
        {
            close(p, &node);
        } else if matches!(kind, AMPERSAND | TILDE | Kind::END) {
            p.error(|p| unclosed(p, &open));
            open.drain(..).for_each(|_| p.finish());
        } else {
            p.error(|p| {
                p.expected(if open.last().is_some_and(|node| node.children < 2) {
                    A_TREE
                } else {
                    "a closing bracket"
                })
            });
            p.skip_until(|kind| kind != Kind::ERROR && kind != EQUALS);
        }
        if open.is_empty() {
            return;
        }
    }
}

fn leaf(p: &mut Parser<'_>) {
    if p.at(AT) {
        p.error(nameless);
    }
    if !p.at(L_BRACKET) {
        return p.bump();
    }
    p.start(BRACKETED);
    p.bump();
    if p.eat(SYMBOL) {
        p.eat(LITERAL);
    } else if !p.eat(CAST) {
        p.error(|p| p.expected("an operator such as `+`, or `u24`, `i24` or `f24`"));
        _ = p.eat(LITERAL) || p.eat(NAME);
    }
    if !p.eat(R_BRACKET) {
        p.error(|p| {
            p.missing("`]` to close the operator")
                .repair("Close the bracket", TextEdit::insert(p.previous_end(), "]"))
        });
    }
    p.finish();
}

fn close(p: &mut Parser<'_>, node: &Open<'_>) {
    let (kind, closer) = node.closer();
    if !p.at(kind) {
        p.error(|p| node.explain(p.wrong_closer(node.bracket.text, closer)));
    } else if node.children < 2 {
        p.error(|p| {
            let message = format!(
                "a node has two children, and this one has {}; write `*` for one that is not used",
                ["none", "one"][node.children]
            );
            node.explain(SyntaxError::new(p.token().range, message))
                .repair("Fill with `*`", TextEdit::insert(p.previous_end(), filling(node)))
        });
    }
    p.bump();
    p.finish();
}

fn starts_tree(kind: Kind) -> bool {
    is_leaf(kind) || is_opener(kind)
}

/// Erasers for the children that a node lacks.
fn filling(node: &Open<'_>) -> &'static str {
    ["* *", " *", ""][node.children.min(2)]
}

fn nameless(p: &Parser<'_>) -> SyntaxError {
    SyntaxError::new(p.token().range, "expected a name after `@`")
}

fn third_child(p: &Parser<'_>, parent: &Open<'_>) -> SyntaxError {
    let closer = parent.closer().1;
    let message = format!(
        "a node has only two children; close it with `{closer}`, or nest the rest as in `(a (b c))`"
    );
    parent.explain(SyntaxError::new(p.token().range, message))
}

fn unclosed(p: &Parser<'_>, open: &[Open<'_>]) -> SyntaxError {
    let innermost = &open[open.len() - 1];
    let closers = open.iter().rev().flat_map(|node| [filling(node), node.closer().1]);
    innermost.explain(p.unclosed(innermost.bracket.text, closers.collect()))
}

fn stray(p: &Parser<'_>) -> SyntaxError {
    if is_closer(p.kind()) { p.stray_closer() } else { p.expected(A_REDEX) }
}

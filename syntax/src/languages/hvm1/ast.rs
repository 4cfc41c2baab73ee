//! Typed views of HVM1's trees. Any part may be missing.

use super::kind::*;
use crate::{Element, Node, Token};

/// A rule.
#[derive(Clone, Copy)]
pub struct Rule<'a>(pub Node<'a>);

impl<'a> Rule<'a> {
    /// The rule of an item, given its root.
    pub fn of(root: Node<'a>) -> Option<Rule<'a>> {
        root.child(RULE)?.node().map(Rule)
    }

    /// The left side.
    pub fn head(self) -> Option<Node<'a>> {
        self.0.child(HEAD)?.node()
    }

    /// The left side, if it names a function.
    pub fn call(self) -> Option<Call<'a>> {
        Call::of(terms(self.head()?).next()?)
    }

    /// The right side.
    pub fn body(self) -> Option<Element<'a>> {
        terms(self.0).next()
    }
}

/// `(Name term …)`, or a `Name` alone.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// The function or constructor.
    pub name: Token<'a>,
    /// The call with its parentheses, if it has any.
    pub whole: Element<'a>,
}

impl<'a> Call<'a> {
    /// The call that a term is.
    pub fn of(whole: Element<'a>) -> Option<Call<'a>> {
        let name = match whole {
            Element::Token(token) if token.kind == NAME => token,
            Element::Node(node) if node.kind() == CALL => node.child(NAME)?.token()?,
            _ => return None,
        };
        Some(Call { name, whole })
    }

    /// The terms after the name.
    pub fn arguments(self) -> impl Iterator<Item = Element<'a>> {
        self.whole.node().into_iter().flat_map(|node| terms(node).skip(1))
    }
}

/// The children of a node that are terms. A call's name is its first.
pub fn terms(node: Node<'_>) -> impl Iterator<Item = Element<'_>> {
    node.elements().filter(|child| is_term(child.kind()))
}

/// What stands between the quotes of a string or a character, if it is closed.
pub fn quoted(token: Token<'_>) -> Option<&str> {
    let (quote, rest) = token.text.split_at_checked(1)?;
    rest.strip_suffix(quote)
}

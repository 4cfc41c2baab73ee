//! Typed views of HVM2's trees. Any part may be missing from half-typed text.

use super::kind::*;
use crate::{Element, Node, Token};

/// A definition, or the expression of `--expr` or an example.
#[derive(Clone, Copy)]
pub struct Net<'a>(pub Node<'a>);

/// `& left ~ right`
#[derive(Clone, Copy)]
pub struct Redex<'a>(pub Node<'a>);

impl<'a> Net<'a> {
    /// The net of an item or an expression.
    pub fn of(root: Node<'a>) -> Option<Net<'a>> {
        root.children()
            .find(|child| matches!(child.kind(), DEFINITION | EXPRESSION))?
            .node()
            .map(Net)
    }

    /// The `@name` that a definition starts with.
    pub fn head(self) -> Option<Token<'a>> {
        let first = self.0.children().next()?.token()?;
        (self.0.kind() == DEFINITION && first.kind != AT).then_some(first)
    }

    /// The root tree, or the [`CALL`] in its place.
    pub fn root(self) -> Option<Element<'a>> {
        let mut after_head = self.0.children().skip(usize::from(self.0.kind() == DEFINITION));
        after_head.find(|child| is_tree(child) || child.kind() == CALL)
    }

    /// The redexes, in order.
    pub fn redexes(self) -> impl Iterator<Item = Redex<'a>> {
        self.0.children().filter(|child| child.kind() == REDEX).filter_map(Element::node).map(Redex)
    }
}

impl<'a> Redex<'a> {
    /// Whether it is written `&!`.
    pub fn is_parallel(self) -> bool {
        self.0
            .child(AMPERSAND)
            .and_then(Element::token)
            .is_some_and(|mark| mark.text.ends_with('!'))
    }

    /// Both trees, if both are there.
    pub fn sides(self) -> Option<[Element<'a>; 2]> {
        let mut trees = subtrees(self.0);
        Some([trees.next()?, trees.next()?])
    }
}

/// The trees among a node's children.
pub fn subtrees(node: Node<'_>) -> impl Iterator<Item = Element<'_>> {
    node.elements().filter(is_tree)
}

/// The name in a [`REFERENCE`] or a definition's head, without its `@`.
pub fn name(token: Token<'_>) -> &str {
    token.text.trim_start_matches(['@', ' ', '\t'])
}

fn is_tree(element: &Element<'_>) -> bool {
    is_leaf(element.kind())
        || matches!(element.kind(), CONSTRUCTOR | DUPLICATOR | OPERATOR | SWITCH | BRACKETED)
}

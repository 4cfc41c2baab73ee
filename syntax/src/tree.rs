//! Syntax trees, and borrowed views of them.
//!
//! Trees are rowan's green trees. Its cursors are not used: each shares ownership of the tree, and
//! the last one dropped would free it by recursion.

use rowan::{GreenNode, GreenNodeData, NodeOrToken};

use crate::{Kind, TextEdit, TextRange, TextSize};

/// A parsed item or expression. Its offsets count from its own start.
pub struct Tree {
    /// Present until the tree is dropped.
    green: Option<GreenNode>,
    errors: Vec<SyntaxError>,
}

/// A place where the text leaves the grammar.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    /// The token at fault; empty where something is missing.
    pub range: TextRange,
    /// What is wrong, and how to mend it.
    pub message: String,
    /// Another place that explains the error, such as the bracket left open.
    pub related: Option<(TextRange, String)>,
    /// The likely correction.
    pub repair: Option<Repair>,
}

/// An edit that mends a syntax error.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Repair {
    /// What it does, as a menu entry.
    pub title: String,
    /// The change.
    pub edit: TextEdit,
}

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: impl Into<String>) -> SyntaxError {
        SyntaxError { range, message: message.into(), related: None, repair: None }
    }

    pub(crate) fn related(self, range: TextRange, message: impl Into<String>) -> SyntaxError {
        SyntaxError { related: Some((range, message.into())), ..self }
    }

    pub(crate) fn repair(self, title: impl Into<String>, edit: TextEdit) -> SyntaxError {
        SyntaxError { repair: Some(Repair { title: title.into(), edit }), ..self }
    }
}

impl Tree {
    pub(crate) fn new(green: GreenNode, errors: Vec<SyntaxError>) -> Tree {
        Tree { green: Some(green), errors }
    }

    /// The node of kind [`Kind::ROOT`].
    pub fn root(&self) -> Node<'_> {
        let green = self.green.as_ref().expect("only `drop` takes the root");
        Node { green, start: TextSize::new(0) }
    }

    /// The syntax errors, in the order of the text.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        // rowan frees children by recursion, which is harmless only in a short text. Elsewhere,
        // holding on to the children first makes each node the end of its own drop.
        const SHORT: TextSize = TextSize::new(256);
        let mut pending: Vec<_> = self.green.take().into_iter().collect();
        while let Some(node) = pending.pop() {
            if node.text_len() > SHORT {
                pending.extend(
                    node.children().filter_map(|child| Some(child.into_node()?.to_owned())),
                );
            }
        }
    }
}

/// A node of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    green: &'a GreenNodeData,
    start: TextSize,
}

/// A leaf of a [`Tree`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token<'a> {
    /// What it is.
    pub kind: Kind,
    /// What it says.
    pub text: &'a str,
    /// Where it is.
    pub range: TextRange,
}

/// A child of a node.
#[derive(Clone, Copy)]
pub enum Element<'a> {
    /// One that has children itself.
    Node(Node<'a>),
    /// A leaf.
    Token(Token<'a>),
}

/// A step of [`Node::walk`].
#[derive(Clone, Copy)]
pub enum Event<'a> {
    /// Before a node's children.
    Enter(Node<'a>),
    /// A leaf, which may be trivia.
    Token(Token<'a>),
    /// After a node's children.
    Leave(Node<'a>),
}

impl<'a> Node<'a> {
    /// What it is.
    pub fn kind(self) -> Kind {
        Kind(self.green.kind().0)
    }

    /// From its first token to its last. Only the root starts or ends with trivia.
    pub fn range(self) -> TextRange {
        TextRange::at(self.start, self.green.text_len())
    }

    /// Its children, trivia included.
    pub fn elements(self) -> impl Iterator<Item = Element<'a>> {
        let mut next = self.start;
        self.green.children().map(move |child| {
            let range = TextRange::at(next, child.text_len());
            next = range.end();
            match child {
                NodeOrToken::Node(green) => Element::Node(Node { green, start: range.start() }),
                NodeOrToken::Token(token) => {
                    Element::Token(Token { kind: Kind(token.kind().0), text: token.text(), range })
                }
            }
        })
    }

    /// Its children, without trivia.
    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        self.elements().filter(|child| !child.kind().is_trivia())
    }

    /// Its first child of a kind.
    pub fn child(self, kind: Kind) -> Option<Element<'a>> {
        self.elements().find(|child| child.kind() == kind)
    }

    /// This node and everything below it, in the order of the text.
    pub fn walk(self) -> impl Iterator<Item = Event<'a>> {
        let mut open = Vec::with_capacity(16);
        open.push((self, self.elements()));
        std::iter::once(Event::Enter(self)).chain(std::iter::from_fn(move || {
            Some(match open.last_mut()?.1.next() {
                Some(Element::Token(token)) => Event::Token(token),
                Some(Element::Node(node)) => {
                    open.push((node, node.elements()));
                    Event::Enter(node)
                }
                None => Event::Leave(open.pop()?.0),
            })
        }))
    }

    /// Every token below it, trivia included.
    pub fn tokens(self) -> impl Iterator<Item = Token<'a>> {
        self.walk().filter_map(|event| match event {
            Event::Token(token) => Some(token),
            _ => None,
        })
    }

    /// This node, then each element down to the token at an offset. Between two tokens the later
    /// is taken, unless it is trivia.
    pub fn path_to(self, offset: TextSize) -> Vec<Element<'a>> {
        let mut path = vec![Element::Node(self)];
        while let Some(&Element::Node(node)) = path.last() {
            let touching = node.elements().filter(|child| child.range().contains_inclusive(offset));
            match touching
                .max_by_key(|child| (!child.kind().is_trivia(), child.kind() == Kind::COMMENT))
            {
                Some(child) => path.push(child),
                None => break,
            }
        }
        path
    }

    /// The token that ends [`Node::path_to`].
    pub fn token_at(self, offset: TextSize) -> Option<Token<'a>> {
        self.path_to(offset).pop()?.token()
    }
}

impl<'a> Element<'a> {
    /// What it is.
    pub fn kind(self) -> Kind {
        match self {
            Element::Node(node) => node.kind(),
            Element::Token(token) => token.kind,
        }
    }

    /// Where it is.
    pub fn range(self) -> TextRange {
        match self {
            Element::Node(node) => node.range(),
            Element::Token(token) => token.range,
        }
    }

    /// The node, if it is one.
    pub fn node(self) -> Option<Node<'a>> {
        match self {
            Element::Node(node) => Some(node),
            Element::Token(_) => None,
        }
    }

    /// The token, if it is one.
    pub fn token(self) -> Option<Token<'a>> {
        match self {
            Element::Node(_) => None,
            Element::Token(token) => Some(token),
        }
    }
}

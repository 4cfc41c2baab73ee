//! Says what a normal form encodes, where that is plain: Bend's strings, lists and constructors,
//! tuples, and lambda terms.

mod lambda;

use std::fmt::Write;

use super::{Book, Form, IO_MAGIC, Net, Node, NodeKind, NumberType, Tree, effects::CALL};

/// A tree, and the net that it is part of.
#[derive(Clone, Copy)]
struct Place<'a> {
    book: &'a Book,
    net: &'a Net,
    tree: Tree,
}

/// `((tag (a (b r))) r)`
struct Variant<'a> {
    tag: u32,
    /// The constructor's name, if its tag is a reference `@name/tag`.
    name: Option<&'a str>,
    fields: Vec<Place<'a>>,
}

impl<'a> Place<'a> {
    fn at(self, tree: Tree) -> Place<'a> {
        Place { tree, ..self }
    }

    /// The definition behind a reference, if it needs no evaluation.
    fn expanded(self) -> Place<'a> {
        match self.tree {
            Tree::Reference(id) if self.book[id].net.redexes.is_empty() => {
                Place { net: &self.book[id].net, tree: self.book[id].net.root, ..self }
            }
            _ => self,
        }
    }

    fn constructor(self) -> Option<Node> {
        let Tree::Node(id) = self.tree else { return None };
        Some(self.net.node(id)).filter(|node| node.kind == NodeKind::Constructor)
    }

    fn u24(self) -> Option<u32> {
        let Tree::Number(number) = self.expanded().tree else { return None };
        (number.form() == Form::Typed(NumberType::U24)).then_some(number.payload())
    }

    /// The elements of a right-nested tuple.
    fn elements(mut self) -> Vec<Place<'a>> {
        let mut elements = Vec::new();
        while let Some(node) = self.constructor() {
            elements.push(self.at(node.left));
            self = self.at(node.right);
        }
        elements.push(self);
        elements
    }

    /// The application `(tag (a (b r)))` in what may be a variant, and the `r` that must end it.
    fn application(self) -> Option<(Node, Tree)> {
        let top = self.constructor().filter(|top| matches!(top.right, Tree::Wire(_)))?;
        Some((self.at(top.left).constructor()?, top.right))
    }

    fn variant(self) -> Option<Variant<'a>> {
        let (application, result) = self.application()?;
        let tag = self.at(application.left);
        let name = match tag.tree {
            Tree::Reference(id) => self.book[id].name.strip_suffix("/tag"),
            _ => None,
        };
        let (tag, mut fields) = (tag.u24()?, self.at(application.right).elements());
        (fields.pop()?.tree == result).then_some(Variant { tag, name, fields })
    }

    /// A variant, or a reference to one that has no fields, which cannot lead back to itself.
    fn datum(self) -> Option<Variant<'a>> {
        let has_no_fields = |(application, result): (Node, Tree)| application.right == result;
        let is_constant = self.expanded().application().is_some_and(has_no_fields);
        if is_constant { self.expanded().variant() } else { self.variant() }
    }
}

/// Whether a result is `IO/Call` or `IO/Done`.
pub(super) fn is_action(book: &Book, net: &Net) -> bool {
    let magic = |variant: Variant<'_>| {
        let pair = variant.fields.first().filter(|_| variant.tag <= CALL)?.expanded().elements();
        pair.into_iter().map(Place::u24).collect::<Option<Vec<u32>>>()
    };
    let root = Place { book, net, tree: net.root };
    root.expanded().variant().and_then(magic).is_some_and(|pair| pair == IO_MAGIC)
}

enum Piece<'a> {
    Text(&'static str),
    Value(Place<'a>),
}

/// What the result encodes; nothing if that is unclear, just what the result says, or longer than
/// `most` bytes.
pub(super) fn describe(book: &Book, net: &Net, most: usize) -> Option<String> {
    let root = Place { book, net, tree: net.root };
    if root.constructor().is_none() && root.datum().is_none() {
        return None;
    }
    let closed = lambda::closed_nodes(net);
    let is_closed = |place: Place<'_>| lambda::is_closed(&closed, place.tree);
    let (mut text, mut pieces) = (String::new(), vec![Piece::Value(root)]);
    while let Some(piece) = pieces.pop() {
        let room = most.checked_sub(text.len())?;
        let place = match piece {
            Piece::Text(piece) => {
                text.push_str(piece);
                continue;
            }
            Piece::Value(place) => place,
        };
        let (brackets, parts) = if let Some(variant) = place.datum() {
            describe_variant(variant, &mut text)
        } else if let Some(node) = place.constructor() {
            if !is_closed(place) {
                return None;
            } else if !is_closed(place.at(node.left)) {
                text += &lambda::describe(book, net, place.tree, room)?;
                continue;
            }
            let (mut parts, mut rest) = (Vec::new(), place);
            while let Some(node) = rest.constructor().filter(|it| is_closed(place.at(it.left))) {
                parts.push(place.at(node.left));
                rest = place.at(node.right);
            }
            // `(* (a a))` is far more often a lambda that ignores its argument than a pair.
            if parts.iter().all(|it| it.tree == Tree::Eraser)
                && rest.constructor().is_some()
                && rest.datum().is_none()
            {
                text += &lambda::describe(book, net, place.tree, room)?;
                continue;
            }
            parts.push(rest);
            (["(", ")"], parts)
        } else {
            text += &lambda::atom(book, place.tree)?;
            continue;
        };
        text.push_str(brackets[0]);
        pieces.push(Piece::Text(brackets[1]));
        for (index, part) in parts.into_iter().enumerate().rev() {
            pieces.push(Piece::Value(part));
            pieces.extend((index > 0).then_some(Piece::Text(", ")));
        }
    }
    Some(text)
}

/// Writes what comes before a variant's parts, and gives the parts with their brackets.
fn describe_variant<'a>(
    variant: Variant<'a>,
    text: &mut String,
) -> ([&'static str; 2], Vec<Place<'a>>) {
    let family = variant.name.and_then(|name| name.split_once('/')).map(|(family, _)| family);
    if let Some(family @ ("List" | "String")) = family {
        let (elements, rest) = chain(&variant, family);
        let characters = elements.iter().map(|it| it.u24().and_then(char::from_u32));
        match (rest, characters.collect::<Option<String>>()) {
            (None, Some(string)) if family == "String" => {
                _ = write!(text, "{string:?}");
                return (["", ""], Vec::new());
            }
            (None, _) => return (["[", "]"], elements),
            (Some(rest), _) => {
                // The last part is the list's tail, which was left unevaluated.
                _ = write!(text, "{family}/Cons*");
                return (["(", ")"], elements.into_iter().chain([rest]).collect());
            }
        }
    }
    _ = match variant.name {
        Some(name) => write!(text, "{name}"),
        None => write!(text, "#{}", variant.tag),
    };
    (if variant.fields.is_empty() { ["", ""] } else { ["(", ")"] }, variant.fields)
}

/// The elements of a list, and its tail if that is not the family's `Nil`.
fn chain<'a>(first: &Variant<'a>, family: &str) -> (Vec<Place<'a>>, Option<Place<'a>>) {
    let is = |variant: &Variant<'_>, constructor, fields| {
        let name = variant.name.and_then(|name| name.split_once('/'));
        name == Some((family, constructor)) && variant.fields.len() == fields
    };
    let (mut elements, mut cell) = (Vec::new(), first.fields.clone());
    while let [head, tail] = cell[..] {
        elements.push(head);
        match tail.datum() {
            Some(next) if is(&next, "Cons", 2) || is(&next, "Nil", 0) => cell = next.fields,
            _ => return (elements, Some(tail)),
        }
    }
    elements.extend(cell);
    (elements, None)
}

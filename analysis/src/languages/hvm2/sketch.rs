//! A definition's net for drawing. It is read from the syntax, so a broken one gives what parses.

use std::collections::VecDeque;

use hvmls_syntax::{
    Element,
    hvm2::{ast, kind},
};
use hvmls_views::{Part, Shape, Sketch};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ENTRY, reading::node_kind};
use crate::{
    Analysis, Cancellable, Definition, Entry, FileId, Language, Refusal, RefusalKind, Severity,
    TextRange, book::Book, code, facts::Key, item::Placed,
};

impl Analysis {
    /// The net of a definition, or of the entry. Its spans are bytes of the file.
    pub fn sketch(
        &self,
        file: FileId,
        name: Option<&str>,
    ) -> Cancellable<Result<(Definition, Sketch), Refusal>> {
        let refusal = |message| {
            let (kind, code) = (RefusalKind::UnknownDefinition, code::UNKNOWN_DEFINITION);
            Refusal { kind, code, message, diagnostics: Vec::new() }
        };
        if self.language(file) != Language::Hvm2 {
            let language = self.language(file).title();
            return Ok(Err(refusal(format!("only HVM2 has nets to draw, and this is {language}"))));
        }
        let Some(definition) = self.definition_named(file, name.unwrap_or(ENTRY))? else {
            // A run's refusal says which name was probably meant.
            let entry = name.map_or(Entry::Main, |name| Entry::Definition(name.to_owned()));
            let why = self.program(file, &entry)?.err();
            return Ok(Err(why.unwrap_or_else(|| refusal("there is no such net".to_owned()))));
        };
        self.query(|db| {
            let book = Book::of(db, file);
            let symbol = book.resolve(&Key::function(&definition.name));
            let sketch = symbol.map(|symbol| read(book, symbol.locate(db).0)).unwrap_or_default();
            let label = definition.label.clone();
            Ok((definition, Sketch { label, ..sketch }))
        })
    }
}

fn read(book: Book<'_>, item: Placed<'_>) -> Sketch {
    let tree = item.item.tree();
    let mut sketch = Sketch { is_partial: !tree.errors().is_empty(), ..Sketch::default() };
    let Some(net) = ast::Net::of(tree.root()) else { return sketch };
    let problems = item.facts().problems.iter().filter(|it| it.severity == Severity::Error);
    let errors: FxHashSet<_> = problems.map(|problem| problem.range).collect();

    let mut tops = VecDeque::from([Slot::new(net.root(), net.0.range())]);
    for redex in net.redexes() {
        let mut sides = ast::subtrees(redex.0);
        tops.extend([(); 2].map(|()| Slot::new(sides.next(), redex.0.range())));
    }
    let mut wires = FxHashMap::default();
    let mut pending = Vec::new();
    while let Some(Slot { tree, range }) = pending.pop().or_else(|| tops.pop_front()) {
        let text = &item.text[range];
        let shape = match tree.map(|tree| (tree, tree.kind())) {
            Some((tree, kind)) if let (Some(kind), Some(node)) = (node_kind(kind), tree.node()) => {
                let mut children = ast::subtrees(node);
                let [left, right] = [(); 2].map(|()| Slot::new(children.next(), range));
                pending.extend([right, left]);
                // A third child is drawn apart, joined to nothing.
                let apart = children.flat_map(|child| [Some(child), None]);
                tops.extend(apart.map(|tree| Slot::new(tree, range)));
                Shape::Node(kind)
            }
            Some((_, kind::NAME)) => Shape::Wire(*wires.entry(text).or_insert_with(|| {
                sketch.wire_names.push(text.to_owned());
                sketch.wire_names.len() as u32 - 1
            })),
            Some((tree, kind::REFERENCE)) if let Some(token) = tree.token() => {
                Shape::Reference(ast::name(token).to_owned())
            }
            Some((_, kind::ERASER)) => Shape::Eraser,
            Some((_, kind::LITERAL | kind::BRACKETED)) => Shape::Number(text.to_owned()),
            _ => Shape::Missing,
        };
        let is_faulty = match &shape {
            Shape::Reference(name) => book.resolve(&Key::function(name)).is_none(),
            Shape::Number(_) => errors.contains(&range),
            shape => *shape == Shape::Missing,
        };
        let span = range + item.start;
        sketch.parts.push(Part {
            shape,
            span: Some(span.start().into()..span.end().into()),
            is_faulty,
        });
    }
    sketch
}

/// A place for a tree.
struct Slot<'a> {
    tree: Option<Element<'a>>,
    /// The tree's text, or else that of what lacks it.
    range: TextRange,
}

impl<'a> Slot<'a> {
    fn new(tree: Option<Element<'a>>, around: TextRange) -> Slot<'a> {
        Slot { tree, range: tree.map_or(around, Element::range) }
    }
}

//! HVM2: what its nets mean.

mod checks;
mod explain;
mod fixes;
mod lower;
mod number;
mod reading;
mod recursion;
mod refactor;
mod sketch;
#[cfg(test)]
mod tests;
mod writing;

use hvmls_runtime::{
    Program,
    net::{Net, NodeKind},
};
use hvmls_syntax::{
    Tree,
    hvm2::{self as syntax, ast, kind},
};

use self::reading::{Reading, Shape};
use crate::{
    Block, Diagnostic, FileId, SymbolKind, TextRange, TextSize,
    book::Book,
    code,
    facts::{Declaration, Facts, Header, Key, Reference},
    item::{Item, Placed},
    program::Reach,
    semantics::{Rewrite, Semantics, Wanted},
};

const ENTRY: &str = "main";

/// A long list is also a spine of constructors, but nobody calls it.
const MOST_PARAMETERS: usize = 32;

pub(super) struct Hvm2;

/// What is kept of an item that has no syntax errors.
struct Body {
    /// A reference's id is its index among the item's references.
    net: Net,
    /// The references that are expanded as soon as the definition is.
    eager: Vec<u32>,
}

impl Semantics for Hvm2 {
    fn entry_name(&self) -> &'static str {
        ENTRY
    }

    fn sigil(&self, _: SymbolKind) -> &'static str {
        "@"
    }

    fn is_valid_name(&self, kind: Option<SymbolKind>, name: &str) -> bool {
        if kind.is_some() { syntax::is_definition_name(name) } else { syntax::is_wire_name(name) }
    }

    fn variable_pattern(&self) -> &'static str {
        r"[A-Za-z_./][A-Za-z0-9_./$-]*"
    }

    fn facts(&self, tree: &Tree) -> Facts {
        let Some(net) = ast::Net::of(tree.root()) else { return Facts::default() };
        let mut reading = Reading::new(net);
        let mut facts =
            Facts { problems: std::mem::take(&mut reading.problems), ..Facts::default() };
        facts.declarations.extend(declaration(net, &reading));
        if tree.errors().is_empty() {
            checks::check(&reading, &mut facts.problems);
            let body =
                Body { net: lower::net(&reading), eager: recursion::eager_references(&reading) };
            facts.body = Some(Box::new(body));
        }
        Facts { references: reading.references, occurrences: reading.occurrences, ..facts }
    }

    fn has_item_checks(&self, _: &Facts) -> bool {
        false
    }

    fn check_book(&self, book: Book<'_>) -> Vec<(FileId, Diagnostic)> {
        recursion::check(book)
    }

    fn lower(&self, _: Book<'_>, reach: &Reach<'_>) -> Result<Program, (&'static str, String)> {
        lower::program(reach).map_err(|bug| (code::INTERNAL_ERROR, bug))
    }

    fn wanted(&self, item: &Item, offset: TextSize) -> Option<Wanted> {
        writing::wanted(item, offset)
    }

    fn call_at(&self, item: &Item, offset: TextSize) -> Option<(Key, usize)> {
        writing::call_at(item, offset)
    }

    fn explain(&self, item: &Item, offset: TextSize) -> Option<(TextRange, Vec<Block>)> {
        explain::explain(item, offset)
    }

    fn skeleton(&self, _: &Item, reference: &Reference) -> Option<String> {
        Some(format!("@{} = *", reference.key.name))
    }

    fn rewrites(&self, book: Book<'_>, item: Placed<'_>, selection: TextRange) -> Vec<Rewrite> {
        let Some(reading) = Reading::of(item.item) else { return Vec::new() };
        let mut rewrites = fixes::fixes(&reading, selection);
        rewrites.extend(refactor::refactorings(book, item.item, &reading, selection));
        rewrites
    }
}

fn declaration(net: ast::Net<'_>, reading: &Reading<'_>) -> Option<Declaration> {
    let head = net.head()?;
    let root = net.root();
    let is_constructor = |tree: &hvmls_syntax::Element<'_>| tree.kind() == kind::CONSTRUCTOR;

    // A function `(a (b r))` is a spine of constructors; its result counts as the last parameter.
    let mut parameters = Vec::new();
    let mut rest = root.filter(is_constructor);
    while let Some(tree) = rest.take() {
        match tree.node().filter(|_| is_constructor(&tree) && parameters.len() < MOST_PARAMETERS) {
            Some(node) => {
                let mut children = ast::subtrees(node);
                parameters.extend(children.next().map(|child| child.range()));
                rest = children.next();
            }
            None => parameters.push(tree.range()),
        }
    }

    let mut root_parts =
        reading.parts.iter().take_while(|part| part.top == 0).map(|part| part.shape);
    let is_function = root_parts.next() == Some(Shape::Node(NodeKind::Constructor))
        && root_parts.any(|shape| matches!(shape, Shape::Wire(_)));
    Some(Declaration {
        header: Header { key: Key::function(ast::name(head)), arity: None, parent: None },
        range: net.0.range(),
        name_range: head.range,
        signature: head.range.cover(root.map_or(head.range, |root| root.range())),
        parameters,
        is_runnable: true,
        is_closed: !is_function || ast::name(head) == ENTRY,
    })
}

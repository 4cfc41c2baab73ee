//! The facts of some lets and dups, of the term that follows them, or of an expression.

use hvmls_syntax::{Element, Kind, Node, Tree, term::kind::*};
use rustc_hash::FxHashSet;

use crate::{
    Language, TextRange,
    book::Book,
    facts::{Declaration, Facts, Header, Key, Problem, Reference},
    languages::term::{
        reading::{Reading, binders, subterms},
        scopes::{Strays, Variables, is_global},
        shape::Shape,
    },
};

/// The name of the term that ends a file. No variable can have it.
pub(super) const MAIN: &str = "main term";

/// An item as a part of its file's one term.
pub(super) struct Body {
    /// Only the uses that a binder of this item encloses are resolved.
    pub(super) variables: Variables,
    /// The binders whose scope is the rest of the file.
    pub(super) defined: Vec<u32>,
    /// The values of the definitions, then the term.
    pub(super) shapes: Vec<Shape>,
    /// What follows the file's term to complete these definitions.
    pub(super) closing: Box<[Shape]>,
    /// How much of the lists above belongs to the definitions.
    pub(super) before_term: Extent,
    pub(super) term: Option<TextRange>,
    /// From the first token to the last.
    pub(super) range: TextRange,
    pub(super) is_whole: bool,
    is_expression: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) binders: usize,
    pub(super) uses: usize,
    pub(super) shapes: usize,
}

impl Body {
    pub(super) fn has_definitions(&self) -> bool {
        !self.defined.is_empty()
    }

    pub(super) fn whole(&self) -> Extent {
        extent(&self.variables, &self.shapes)
    }
}

fn extent(variables: &Variables, shapes: &[Shape]) -> Extent {
    Extent { binders: variables.binders.len(), uses: variables.uses.len(), shapes: shapes.len() }
}

pub(super) fn facts(tree: &Tree) -> Facts {
    let expression = tree.root().child(EXPRESSION).and_then(Element::node);
    let top = expression.unwrap_or(tree.root());
    let Some(range) = top.children().map(Element::range).reduce(TextRange::cover) else {
        return Facts::default();
    };
    let mut reading = Reading::new(Language::Ic, top);
    let (mut defined, mut closings, mut declarations) = (Vec::new(), Vec::new(), Vec::new());
    let mut parts = subterms(top).peekable();
    while let Some(Element::Node(node)) =
        parts.next_if(|it| expression.is_none() && matches!(it.kind(), LET | DUPLICATION))
    {
        let (ids, closing) = reading.definition(node);
        let names = ids.iter().map(|&id| &reading.scopes.variables.binders[id as usize]);
        declarations.extend(
            names.filter(|it| !it.name.is_empty()).map(|it| definition(&it.name, it.range, node)),
        );
        defined.extend(ids);
        closings.push(closing);
    }
    let before_term = extent(&reading.scopes.variables, &reading.shapes);
    let term = parts.peek().map(|term| term.range());
    reading.terms(
        parts.chain(top.child(Kind::ERROR).and_then(Element::node).into_iter().flat_map(subterms)),
    );

    let Reading { mut shapes, scopes, problems, .. } = reading;
    let (mut variables, is_whole) = (scopes.finish(), tree.errors().is_empty());
    let mut facts = Facts {
        declarations,
        problems: if is_whole { problems } else { Vec::new() },
        ..Facts::default()
    };
    name_variables(&variables, &defined, &mut facts);
    if let Some(term) = term.filter(|term| expression.is_none() && !term.is_empty()) {
        facts.declarations.push(declaration(MAIN, TextRange::empty(term.start()), term, true));
    }
    facts.declarations.sort_by_key(|it| (it.name_range.start(), it.name_range.end()));
    let closing = closings.into_iter().rev().flatten().collect();
    variables.shrink_to_fit();
    shapes.shrink_to_fit();
    let is_expression = expression.is_some();
    let body = Body {
        variables,
        defined,
        shapes,
        closing,
        before_term,
        term,
        range,
        is_whole,
        is_expression,
    };
    Facts { body: Some(Box::new(body)), ..facts }
}

/// Sorts the variables into the item's own and those that it shares with the rest of the file.
fn name_variables(variables: &Variables, defined: &[u32], facts: &mut Facts) {
    let mut own = variables.clone();
    own.pair_globals();
    let mut is_shared = vec![false; own.binders.len()];
    defined.iter().for_each(|&id| is_shared[id as usize] = true);
    let is_used: FxHashSet<u32> = own.uses.iter().filter_map(|it| it.binder).collect();
    for (id, binder) in (0..).zip(&own.binders) {
        if is_global(&binder.name)
            && !is_used.contains(&id)
            && !std::mem::replace(&mut is_shared[id as usize], true)
        {
            facts.declarations.push(declaration(&binder.name, binder.range, binder.range, false));
        }
    }
    let references =
        own.uses.extract_if(.., |it| it.binder.is_none_or(|id| is_shared[id as usize]));
    facts.references.extend(references.map(|it| Reference {
        key: Key::function(&it.name),
        range: it.range,
        arity: None,
    }));
    let shared = own.binders.iter_mut().zip(is_shared).filter(|(_, is_shared)| *is_shared);
    shared.for_each(|(binder, _)| binder.range = TextRange::default());
    facts.occurrences = own.occurrences();
}

fn declaration(
    name: &str,
    name_range: TextRange,
    range: TextRange,
    is_runnable: bool,
) -> Declaration {
    let header = Header { key: Key::function(name), arity: None, parent: None };
    Declaration {
        header,
        range,
        name_range,
        signature: range,
        parameters: Vec::new(),
        is_runnable,
        is_closed: is_runnable,
    }
}

/// The variables of the lambdas that a value starts with serve as its parameters.
fn definition(name: &str, name_range: TextRange, node: Node<'_>) -> Declaration {
    const MOST_PARAMETERS: usize = 32;
    fn lambda(node: Node<'_>) -> Option<Node<'_>> {
        subterms(node).next()?.node().filter(|it| it.kind() == LAMBDA)
    }
    let lambdas = std::iter::successors(lambda(node), |&it| lambda(it)).take(MOST_PARAMETERS);
    let parameters: Vec<_> = lambdas.flat_map(binders).map(Node::range).collect();
    Declaration {
        is_closed: parameters.is_empty(),
        parameters,
        ..declaration(name, name_range, node.range(), true)
    }
}

/// The problems of an expression's variables, which may also be the book's names.
pub(super) fn check_expression(book: Book<'_>, facts: &Facts) -> Vec<Problem> {
    let Some(body) = facts.body::<Body>().filter(|body| body.is_expression && body.is_whole) else {
        return Vec::new();
    };
    let mut variables = body.variables.clone();
    variables
        .uses
        .retain(|it| it.binder.is_some() || book.index_of(&Key::function(&it.name)).is_none());
    variables.resolve(Strays::Adopted)
}

//! The facts of an import, a type, a definition or an expression.

use hvmls_syntax::{Element, Kind, Node, Token, Tree, term::kind::*};

use super::{Body, labels::Counts};
use crate::{
    Language, SymbolKind, TextRange,
    facts::{Declaration, Facts, Header, Import, Key, Name},
    languages::term::{
        reading::{Reading, binders, nodes, token},
        scopes::Strays,
    },
    spelling::clip,
};

pub(super) fn facts(tree: &Tree) -> Facts {
    let Some(item) = tree.root().children().find_map(Element::node) else {
        return Facts::default();
    };
    match item.kind() {
        IMPORT => {
            let import =
                token(item, PATH).map(|path| Import { path: path.text.into(), range: path.range });
            Facts { imports: import.into_iter().collect(), ..Facts::default() }
        }
        DATA => Facts { declarations: data(item), ..Facts::default() },
        DEFINITION | EXPRESSION => term(item, tree.errors().is_empty()),
        _ => Facts::default(),
    }
}

fn term(item: Node<'_>, is_whole: bool) -> Facts {
    let mut reading = Reading::new(Language::Hvm3, item);
    let parameters: Vec<u32> = binders(item).map(|it| reading.declare(Some(it))).collect();
    reading.body(item, &parameters);
    let generated = reading.generated_labels();
    let Reading { mut shapes, scopes, mut references, mut full_matches, mut problems, .. } =
        reading;
    let mut variables = scopes.finish();
    problems.extend(variables.resolve(Strays::AdoptedOnce));
    let mut facts = Facts { occurrences: variables.occurrences(), ..Facts::default() };
    facts.declarations.extend(definition(item));
    if !is_whole {
        // What is missing may be just what would make the rest right.
        references.iter_mut().for_each(|reference| reference.arity = None);
        return Facts { references, ..facts };
    }

    // Text that a match repeats has its mistakes only once.
    problems.sort_by_key(|problem| (problem.range.start(), problem.code));
    problems.dedup_by_key(|problem| (problem.range, problem.code));
    full_matches.sort_by_key(|it| it.sign.start());
    full_matches.dedup_by_key(|it| it.sign);
    shapes.shrink_to_fit();
    variables.shrink_to_fit();
    let automatic = variables.binders.iter().map(|it| it.count.saturating_sub(1)).sum();
    let strict = binders(item).map(|it| it.child(BANG).is_some()).collect();
    let body =
        Body { strict, shapes, variables, full_matches, labels: Counts { generated, automatic } };
    Facts { references, problems, body: Some(Box::new(body)), ..facts }
}

fn definition(item: Node<'_>) -> Option<Declaration> {
    let name = token(item, REFERENCE)?;
    let list = nodes(item, PARAMETERS).next();
    let parameters: Vec<TextRange> = binders(item).map(Node::range).collect();
    let is_value = parameters.is_empty();
    Some(Declaration {
        range: item.range(),
        signature: name.range.cover(list.map_or(name.range, Node::range)),
        is_runnable: is_value,
        is_closed: is_value && (name.text == "@main" || item.child(LAMBDA).is_none()),
        ..declaration(SymbolKind::Function, name, list.unwrap_or(item), parameters)?
    })
}

fn data(item: Node<'_>) -> Vec<Declaration> {
    let name = token(item, NAME);
    let parent = name.map(|it| Name::from(clip(it.text, 80)));
    let constructors = nodes(item, VARIANT).filter_map(|variant| {
        let fields = variant.children().filter(|it| it.kind() == NAME).map(Element::range);
        let mut constructor =
            declaration(SymbolKind::Constructor, token(variant, TAG)?, variant, fields.collect())?;
        constructor.header.parent = parent.clone();
        Some(constructor)
    });
    let own = name.and_then(|name| declaration(SymbolKind::Type, name, item, Vec::new()));
    own.into_iter().chain(constructors).collect()
}

/// A declaration that is all signature. While its brackets are half typed, it has no arity.
fn declaration(
    kind: SymbolKind,
    name: Token<'_>,
    node: Node<'_>,
    parameters: Vec<TextRange>,
) -> Option<Declaration> {
    let key = Key { kind, name: name.text.trim_start_matches(['@', '#']).into() };
    let count = |test: fn(Kind) -> bool| node.children().filter(|it| test(it.kind())).count();
    let arity = (kind != SymbolKind::Type && count(is_opener) == count(is_closer))
        .then_some(parameters.len() as u32);
    (!key.name.is_empty()).then(|| Declaration {
        header: Header { key, arity, parent: None },
        range: node.range(),
        name_range: name.range,
        signature: node.range(),
        parameters,
        is_runnable: false,
        is_closed: false,
    })
}

//! What fits at the cursor, which call it is in, and what an unknown name would be declared as.

use hvmls_syntax::{Element, hvm3::is_name_character, term::kind::*};

use super::{LIST_TYPE, is_list_constructor};
use crate::{
    Completion, CompletionKind, SymbolKind, TextRange, TextSize,
    facts::{Key, Reference},
    item::Item,
    languages::term::{
        reading::subterms,
        writing::{Place, lambda_or_arrow_completion, operator_completions, word_at},
    },
    semantics::Wanted,
};

pub(super) fn wanted(item: &Item, offset: TextSize) -> Option<Wanted> {
    let is_literal =
        |it: &hvmls_syntax::Token<'_>| matches!(it.kind, STRING | CHARACTER | PATH | NUMBER);
    let token = item.tree().root().token_at(offset);
    if token.filter(is_literal).is_some_and(|it| it.range.start() < offset) {
        return None;
    }
    if let Some(signs) = lambda_or_arrow_completion(&item.text, offset) {
        return Some(signs);
    }
    let word = word_at(&item.text, offset, is_name_character);
    let sigil =
        item.text[..word.start().into()].chars().next_back().filter(|&it| "@#".contains(it));
    let range = word.cover_offset(word.start() - TextSize::new(sigil.is_some().into()));
    let place = Place::new(item.tree(), range.start());
    let keyword = |text, meaning| Completion::new(text, CompletionKind::Keyword, meaning);
    let (symbols, variables, others): (&[SymbolKind], _, _) = match (sigil, place.previous) {
        (None, None) if !item.is_expression => (
            &[],
            vec![],
            vec![keyword("data", "declare a type"), keyword("import", "read another file")],
        ),
        (_, None) if !item.is_expression => return None,
        _ if place.wants_new_name() => return None,
        (Some('@'), _) => (&[SymbolKind::Function], vec![], vec![]),
        (Some(_), _) => (&[SymbolKind::Constructor], vec![], vec![]),
        (None, Some(operator)) if operator.kind == OPERATOR && operator.range.end() == offset => {
            return Some(Wanted {
                range: operator.range,
                others: operator_completions(),
                ..Wanted::default()
            });
        }
        (None, previous) => {
            let mut others = vec![
                keyword("λ", "a function of one variable"),
                keyword("log", "print a term, and go on"),
            ];
            if previous.is_some_and(|it| it.kind == L_PAREN && it.range.end() == offset)
                && place.innermost() != CALL
            {
                others.extend(operator_completions());
            }
            (&[SymbolKind::Function, SymbolKind::Constructor], place.variables(), others)
        }
    };
    Some(Wanted { range, symbols, variables, others })
}

pub(super) fn call_at(item: &Item, offset: TextSize) -> Option<(Key, usize)> {
    let place = Place::new(item.tree(), offset);
    let is_call = |node: &&hvmls_syntax::Node<'_>| {
        let is_past_opener =
            node.children().any(|it| is_opener(it.kind()) && it.range().end() <= offset);
        matches!(node.kind(), CALL | CONSTRUCTION | PATTERN) && is_past_opener
    };
    let call = *place.within.iter().rfind(is_call)?;
    let name = call.children().next()?.token()?;
    let kind = if name.kind == TAG { SymbolKind::Constructor } else { SymbolKind::Function };
    Some((Key { kind, name: name.text[1..].into() }, place.terms_before(call)))
}

pub(super) fn skeleton(item: &Item, reference: &Reference) -> Option<String> {
    if is_list_constructor(&reference.key) {
        return Some(LIST_TYPE.into());
    }
    let name = &reference.key.name;
    let names = argument_names(item, reference.range).join(" ");
    let within = |opener, closer| {
        if names.is_empty() { String::new() } else { format!("{opener}{names}{closer}") }
    };
    Some(match reference.key.kind {
        SymbolKind::Function => format!("@{name}{} = *", within('(', ')')),
        _ => format!("data {name} {{ #{name}{} }}", within('{', '}')),
    })
}

/// A different name for each argument of a call, its own if it is a variable.
fn argument_names(item: &Item, callee: TextRange) -> Vec<String> {
    let path = item.tree().root().path_to(callee.start());
    let Some(call) = path.into_iter().rev().find_map(Element::node) else { return Vec::new() };
    let fields = call.children().filter(|it| it.kind() == BINDER);
    let (mut taken, mut tried) = (rustc_hash::FxHashSet::default(), 0);
    let name = |(index, argument): (usize, Element<'_>)| {
        let is_name = [NAME, BINDER].contains(&argument.kind());
        let own =
            is_name.then(|| item.text[argument.range()].trim_start_matches(['&', '$']).to_owned());
        let made = (index.max(tried) + 1..).inspect(|&it| tried = it).map(|it| format!("x{it}"));
        own.into_iter()
            .chain(made)
            .find(|name| hvmls_syntax::hvm3::is_variable_name(name) && taken.insert(name.clone()))
    };
    subterms(call).chain(fields).enumerate().filter_map(name).collect()
}
